"""Empties a private copy for a rebuild. Whatever analysts made in it stays as it is."""

from warehouse.history import mend_ledger
from warehouse.migrating import has_table, refuse_newer
from warehouse.publishing import PrivateCopy
from warehouse.store import open_for_writing
from warehouse.workspace import Workspace


def clear_store(workspace: Workspace, copy: PrivateCopy, version: str) -> dict[int, int]:
    """Returns the rows that each load had given, as far as the old warehouse can tell."""
    rows_loaded = {}
    with open_for_writing(copy.path) as store:
        refuse_newer(store, version)
        has_history = has_table(store, "refreshes") and has_table(store, "loads")
        if has_history and mend_ledger(store, workspace):
            loads = store.rows("select load_id, rows_loaded from store.loads")
            rows_loaded = {load.load_id: load.rows_loaded for load in loads}
        # Our views in `main` stay until a store with no record of them installs them afresh.
        store.run("drop schema if exists store cascade")
    return rows_loaded
