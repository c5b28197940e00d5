"""The record of every change, kept outside the warehouse so that it can be rebuilt.

Writing an entry commits a refresh. A warehouse that lacks entries, because a crash came before
the swap or because the file is an old backup or gone, catches up by replaying them.
"""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from schemas.errors import MoneysworthError
from schemas.vocabulary import FileKind
from warehouse.durable import write_whole
from warehouse.workspace import Workspace

LEDGER_FORMAT = 1


@dataclass(frozen=True)
class Load:
    """An order to read archived bytes under a name and settings."""

    load_id: int
    refresh_id: int
    kind: FileKind
    source_file: str
    sha256: str
    file_settings: dict[str, Any]


@dataclass
class Entry:
    refresh_id: int
    refreshed_at: str
    version: str
    settings: str
    loads: list[Load] = field(default_factory=list)
    retracted_load_id: int | None = None
    valuations: int = 0


def last_refresh_id(workspace: Workspace) -> int:
    names = (path.stem for path in workspace.ledger.glob("*.json"))
    return max((int(name) for name in names if name.isdecimal()), default=0)


def entry_path(workspace: Workspace, refresh_id: int) -> Path:
    return workspace.ledger / f"{refresh_id:06}.json"


def write_entry(workspace: Workspace, entry: Entry) -> None:
    text = json.dumps({"format": LEDGER_FORMAT, **asdict(entry)}, indent=1)
    write_whole(entry_path(workspace, entry.refresh_id), text)


def entries_after(workspace: Workspace, refresh_id: int) -> list[Entry]:
    numbers = range(refresh_id + 1, last_refresh_id(workspace) + 1)
    return [read_entry(workspace, number) for number in numbers]


def read_entry(workspace: Workspace, refresh_id: int) -> Entry:
    path = entry_path(workspace, refresh_id)
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored.pop("format") > LEDGER_FORMAT:
            raise MoneysworthError(
                f"{path} was written by a newer moneysworth ({stored['version']}). Upgrade to it."
            )
        return Entry(**stored | {"loads": [Load(**load) for load in stored["loads"]]})
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise MoneysworthError(
            f"Ledger entry {path} is missing or damaged ({error}). Restore it from a backup. If "
            "warehouse.duckdb is sound, deleting the entry lets moneysworth write it again."
        ) from None
