"""The warehouse's own copy of the ledger, in `store.refreshes` and `store.loads`."""

import json
from datetime import datetime

import pandas as pd

from warehouse import ledger
from warehouse.store import Store
from warehouse.workspace import Workspace


def last_refresh(store: Store) -> tuple[int, str, str]:
    """Its id, version and settings."""
    found = store.rows(
        "select refresh_id, version, settings from store.refreshes order by refresh_id desc limit 1"
    )
    return tuple(found[0]) if found else (0, "", "")


def next_load_id(store: Store) -> int:
    return store.value("select coalesce(max(load_id), 0) + 1 from store.loads")


def record(store: Store, entries: list[ledger.Entry]) -> None:
    rows = pd.DataFrame([vars(entry) for entry in entries])
    store.append("store.refreshes", rows.drop(columns="loads", errors="ignore"))


def _recorded_entry(store: Store, refresh_id: int) -> ledger.Entry:
    ((refreshed_at, version, settings, retracted_load_id, valuations),) = store.rows(
        """select refreshed_at, version, settings, retracted_load_id, valuations
        from store.refreshes where refresh_id = $refresh_id""",
        refresh_id=refresh_id,
    )
    rows = store.rows(
        """select load_id, refresh_id, kind, source_file, sha256, file_settings
        from store.loads where refresh_id = $refresh_id order by load_id""",
        refresh_id=refresh_id,
    )
    loads = [
        ledger.Load(**row._asdict() | {"file_settings": json.loads(row.file_settings)})
        for row in rows
    ]
    return ledger.Entry(
        refresh_id,
        refreshed_at.isoformat(),
        version,
        settings,
        loads,
        retracted_load_id,
        valuations,
    )


def mend_ledger(store: Store, workspace: Workspace) -> bool:
    """Writes again the entries that the ledger has lost, so that no rebuild drops their loads.

    Returns False, and writes nothing, if the warehouse was not built from this ledger.
    """
    refreshes = store.rows("select refresh_id, refreshed_at from store.refreshes")
    times = {row.refresh_id: row.refreshed_at for row in refreshes}
    lost = {key for key in times if not ledger.entry_path(workspace, key).exists()}
    if shared := max(times.keys() - lost, default=None):
        entry = ledger.read_entry(workspace, shared)
        if datetime.fromisoformat(entry.refreshed_at) != times[shared]:
            return False
    for refresh_id in sorted(lost):
        ledger.write_entry(workspace, _recorded_entry(store, refresh_id))
    return True
