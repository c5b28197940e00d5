"""The write-ahead logs that a client leaves beside the warehouse when it dies.

DuckDB finds a log by its name, so the log must be gone before a new file takes the warehouse's
name. Yet until then it is the only copy of that client's committed work. So the swap parks it
under a name that says which file it belongs to and which file has taken it in.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from warehouse.durable import rename_durably
from warehouse.workspace import WAREHOUSE_FILE, Workspace

# DuckDB's three headers, which every checkpoint changes.
_HEADER_BYTES = 3 * 4096


def logs_in(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{WAREHOUSE_FILE}.wal*"))


def _identity(path: Path) -> str:
    if not path.exists():
        return "none"
    with path.open("rb") as file:
        return hashlib.sha256(file.read(_HEADER_BYTES)).hexdigest()[:16]


def unusable_name(workspace: Workspace, name: str) -> Path:
    """Where to keep a file that cannot be read, in case its owner can salvage it."""
    return workspace.root / f"unusable-{datetime.now(UTC):%Y%m%dT%H%M%S%f}-{name}"


def set_log_aside(workspace: Workspace, log: Path) -> str:
    kept = unusable_name(workspace, log.name.rpartition("-")[2])
    rename_durably(log, kept)
    return (
        f"A write-ahead log did not fit {WAREHOUSE_FILE} and was not applied. It is kept as "
        f"{kept.name}: if no table of your own lacks a change, delete it."
    )


def settle_parked_logs(workspace: Workspace) -> list[str]:
    """Finishes or undoes an interrupted swap. Returns warnings."""
    warnings = []
    for parked in sorted(workspace.root.glob(".parked-*-*-*")):
        _, belongs_to, taken_in_by, name = parked.name.split("-", 3)
        published = _identity(workspace.warehouse_file)
        if published == taken_in_by:
            parked.unlink()
        elif published == belongs_to and not (workspace.root / name).exists():
            rename_durably(parked, workspace.root / name)
        else:
            warnings.append(set_log_aside(workspace, parked))
    return warnings


@contextmanager
def logs_parked(workspace: Workspace, successor: Path) -> Iterator[None]:
    try:
        for log in logs_in(workspace.root):
            owners = f"{_identity(workspace.warehouse_file)}-{_identity(successor)}"
            rename_durably(log, workspace.root / f".parked-{owners}-{log.name}")
        yield
    finally:
        settle_parked_logs(workspace)
