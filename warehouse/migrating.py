"""Brings a warehouse's tables up to date through the numbered files in sql/migrations."""

import re

from schemas.errors import MoneysworthError
from warehouse.sql_files import sql_in
from warehouse.store import Store


def _known() -> dict[int, str]:
    return {int(name.partition("_")[0]): sql for name, sql in sql_in("migrations").items()}


def has_table(store: Store, name: str) -> bool:
    return store.value(
        """select count(*) > 0 from duckdb_tables()
        where schema_name = 'store' and table_name = $name""",
        name=name,
    )


def _applied(store: Store) -> set[int]:
    if not has_table(store, "migrations"):
        return set()
    return {number for (number,) in store.rows("select number from store.migrations")}


def _release(version: str) -> list[int]:
    """The numbers that lead a version, such as [0, 1, 0] of 0.1.0+3fa2c1d9."""
    return [int(part) for part in re.split(r"[^\d.]", version)[0].split(".") if part]


def refuse_newer(store: Store, version: str) -> None:
    """A newer release may keep tables and views that this one would leave out of date."""
    if unknown := _applied(store) - _known().keys():
        raise MoneysworthError(
            f"warehouse.duckdb has format {max(unknown)}, from a newer moneysworth; this one knows "
            f"formats up to {max(_known())}. Nothing was changed. Upgrade moneysworth."
        )
    if has_table(store, "refreshes"):
        last = store.value("select arg_max(version, refresh_id) from store.refreshes") or ""
        if _release(last) > _release(version):
            raise MoneysworthError(
                f"warehouse.duckdb was written by a newer moneysworth ({last}) than this one "
                f"({version}). Nothing was changed. Upgrade moneysworth."
            )


def migrate(store: Store) -> bool:
    """Applies the migrations that the warehouse lacks, and says whether there were any."""
    known, applied = _known(), _applied(store)
    store.run("create schema if not exists store")
    store.run("create table if not exists store.migrations (number integer not null)")
    for number in sorted(known.keys() - applied):
        store.run(known[number])
        store.run("insert into store.migrations values ($number)", number=number)
    return bool(known.keys() - applied)
