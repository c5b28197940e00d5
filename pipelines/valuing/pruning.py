"""Keeps a table of results to the rows that are wanted, so that none is worked out twice."""

from collections.abc import Collection, Sequence
from typing import TypeVar

from warehouse.store import Store

Key = TypeVar("Key", bound=tuple)


def prune(store: Store, table: str, columns: Sequence[str], wanted: Collection[Key]) -> list[Key]:
    """Deletes each row whose key, in these columns, is not wanted. Gives the keys still lacking."""
    found = store.rows(f"select rowid, {', '.join(columns)} from {table}")
    stored = {tuple(key): row_id for row_id, *key in found}
    if unwanted := [row_id for key, row_id in stored.items() if key not in wanted]:
        store.run(f"delete from {table} where rowid in (select unnest($ids))", ids=unwanted)
    return [key for key in wanted if key not in stored]
