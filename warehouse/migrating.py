"""Brings a warehouse's tables up to date through the numbered files in sql/migrations."""

from schemas.errors import MoneysworthError
from warehouse.sql_files import sql_in
from warehouse.store import Store


def migrate(store: Store) -> bool:
    """Applies the migrations that the warehouse lacks, and says whether there were any."""
    known = {int(name.partition("_")[0]): sql for name, sql in sql_in("migrations").items()}
    store.run("create schema if not exists store")
    store.run("create table if not exists store.migrations (number integer not null)")
    applied = {number for (number,) in store.rows("select number from store.migrations")}
    if applied - known.keys():
        raise MoneysworthError(
            f"warehouse.duckdb has format {max(applied)}, from a newer moneysworth; this one knows "
            f"formats up to {max(known)}. Nothing was changed. Upgrade moneysworth."
        )
    for number in sorted(known.keys() - applied):
        store.run(known[number])
        store.run("insert into store.migrations values ($number)", number=number)
    return bool(known.keys() - applied)
