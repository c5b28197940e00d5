"""The demo runs outside the checkout, from what pip installs."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.workspaces import ROOT


def pip(*args):
    offline = ("--quiet", "--no-deps", "--no-build-isolation", "--no-index")
    subprocess.run([sys.executable, "-m", "pip", *map(str, args), *offline], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_demo_runs_anywhere(source, tmp_path, needs):
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        needs(shutil.which("git") and (ROOT / ".git").exists(), "a git checkout")
        requirement = f"git+{ROOT.as_uri()}"
    site = tmp_path / "site"
    pip("install", requirement, "--target", site)
    assert not (site / "sql").exists()
    assert (site / "warehouse" / "sql" / "migrations").is_dir()

    def run(*command):
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
        return subprocess.run([sys.executable, *command], capture_output=True, text=True, **options)

    located = run("-c", "from warehouse.sql_files import SQL_FOLDER; print(SQL_FOLDER)")
    assert located.stdout.startswith(str(site))
    done = run(site / "bin" / "moneysworth", "demo")
    assert done.returncode == 0, done.stderr
    assert "0.821" in done.stdout
    assert (tmp_path / "demo" / "warehouse.duckdb").is_file()
