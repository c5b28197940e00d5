import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from tests.warehouse.exporting.awkward import make_awkward
from tests.workspaces import Study


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Shared by these tests: read it, never change it."""
    return make_awkward(tmp_path_factory.mktemp("awkward"))


@pytest.fixture
def own_awkward(awkward, tmp_path):
    return Study(shutil.copytree(awkward.root, tmp_path / "copy"))


@dataclass(frozen=True)
class Database:
    port: int
    password: str
    name: str = "postgres"
    user: str = "owner"

    @property
    def address(self):
        return f"postgresql://{self.user}@127.0.0.1:{self.port}/{self.name}"

    def connect(self):
        import psycopg

        return psycopg.connect(self.address, password=self.password, autocommit=True)

    def run(self, sql):
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def new_user(self):
        user = replace(self, user=f"user_{secrets.token_hex(4)}")
        self.run(f"create user {user.user} password '{self.password}'")
        return user


@pytest.fixture(scope="session")
def cluster(needs):
    """A PostgreSQL server of the tests' own, on loopback, that asks for a password."""
    installed = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    binaries = Path(needs(next(filter(None, installed), None), "PostgreSQL")).resolve().parent
    # PostgreSQL refuses to run as root, and its own user cannot enter pytest's folders.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *args):
            command = [binaries / program, "-D", "data", *args]
            subprocess.run(command, check=True, cwd=folder, user=user, stdout=subprocess.DEVNULL)

        password = f"s3cret@/:{secrets.token_hex(8)}"
        Path(folder, "password").write_text(password)
        if user:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, user)
        login = ["--username=owner", "--auth=scram-sha-256", "--pwfile=password"]
        run("initdb", *login, "--encoding=UTF8", "--locale=C", "--no-sync")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")
        try:
            yield Database(port, password)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


@pytest.fixture
def postgres(cluster, monkeypatch, tmp_path):
    """An empty database, with its password in PGPASSWORD and no other address to be found."""
    for name in [*os.environ]:
        if name.startswith("PG") or name == "MONEYSWORTH_POSTGRES_URL":
            monkeypatch.delenv(name)
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))
    monkeypatch.setenv("PGPASSWORD", cluster.password)
    database = replace(cluster, name=f"test_{secrets.token_hex(4)}")
    cluster.run(f"create database {database.name}")
    return database
