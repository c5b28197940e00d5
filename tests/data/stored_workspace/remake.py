"""Remakes workspace.tar.xz: a synthetic workspace whose warehouse has only the first migration.

    python -m tests.data.stored_workspace.remake

It stands for what users of the first release have on disk, so once that is out, leave it be.
"""

import shutil
import tarfile
import tempfile
from pathlib import Path

import duckdb

from pipelines import flows
from pipelines.version import build
from tests.workspaces import Study, quotes_csv
from warehouse.sql_files import quoted_text, sql_in
from warehouse.store import STORAGE_VERSION

STORED = Path(__file__).with_name("workspace.tar.xz")
STORED_VERSION = "0.1.0+stored"


def _make_history(study):
    study.drop("quotes/a.csv", quotes_csv({}, {"age": 70}, {"insurer": "Bolt"}, {"age": "old"}))
    study.refresh()
    study.drop("quotes/b.csv", quotes_csv({"payment": 810}))
    study.drop("quotes/c.csv", quotes_csv({"age": 70, "payment": 999}))
    study.refresh()
    flows.retract(str(study.root), 4)


def _keep_the_first_migration_alone(path):
    full = path.rename(path.with_name("full.duckdb"))
    config = {"storage_compatibility_version": STORAGE_VERSION}
    with duckdb.connect(path, config=config) as old:
        old.execute(f"create schema store; {next(iter(sql_in('migrations').values()))}")
        tables = old.sql(
            """select table_name, list(column_name) from duckdb_columns()
            where schema_name = 'store' group by table_name"""
        ).fetchall()
        old.execute(f"attach {quoted_text(str(full))} as everything (read_only)")
        for table, columns in tables:
            names = ", ".join(f'"{column}"' for column in columns)
            old.execute(
                f"insert into store.{table} by name select {names} from everything.store.{table}"
            )
        old.execute(
            f"""create table store.migrations (number integer not null);
            insert into store.migrations values (1);
            update store.refreshes set version = '{STORED_VERSION}';
            -- Fingerprints cover the code, so those of another version match nothing.
            update store.valued_days set fingerprint = 'stored';
            update store.discount_curves set fingerprint = 'stored';
            create schema mine;
            create table mine.notes as select 'Acme' as insurer, 'slow to pay' as note"""
        )
    full.unlink()


def _anonymous(member):
    member.uid, member.gid, member.uname, member.gname, member.mtime = 0, 0, "", "", 0
    return member


def remake():
    with tempfile.TemporaryDirectory() as folder:
        study = Study.simple(folder)
        _make_history(study)
        _keep_the_first_migration_alone(study.workspace.warehouse_file)
        for entry in study.workspace.ledger.iterdir():
            entry.write_text(entry.read_text().replace(build(), STORED_VERSION))
        shutil.rmtree(study.workspace.private)
        with tarfile.open(STORED, "w:xz") as packed:
            packed.add(study.root, ".", filter=_anonymous)


if __name__ == "__main__":
    remake()
