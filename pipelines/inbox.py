"""Finds the files in the inbox, and remembers enough to see quickly that nothing is new."""

import json
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pipelines.version import fingerprint
from schemas.vocabulary import FILE_KINDS, FileKind
from warehouse.archive import checksum
from warehouse.durable import write_whole
from warehouse.ledger import last_refresh_id
from warehouse.workspace import Workspace

_NOT_DATA_PREFIXES = (".", "~$", "__macosx")
_NOT_DATA_SUFFIXES = ("~", ".tmp", ".part", ".partial", ".crdownload", ".filepart")
_NOT_DATA_NAMES = ("thumbs.db", "desktop.ini")
# Some file systems keep times to two seconds, so a younger file could change unnoticed.
_TRUST_TIMES_AFTER_NS = 2_000_000_000


@dataclass(frozen=True)
class InboxFile:
    kind: FileKind
    name: str
    path: Path
    sha256: str


def _is_data(name: str) -> bool:
    name = name.lower()
    return not (
        name.startswith(_NOT_DATA_PREFIXES)
        or name.endswith(_NOT_DATA_SUFFIXES)
        or name in _NOT_DATA_NAMES
    )


def data_files(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    """Each file below a folder, with its name there. Hidden, lock and partial files are left out."""
    if not folder.is_dir():
        return
    for entry in os.scandir(folder):
        if not _is_data(entry.name):
            continue
        name = prefix + os.fsencode(entry.name).decode(errors="backslashreplace")
        if entry.is_file():
            yield name, Path(entry.path)
        elif entry.is_dir() and not folder.resolve().is_relative_to(Path(entry.path).resolve()):
            yield from data_files(Path(entry.path), f"{name}/")


def _signature(path: Path) -> list[int]:
    stat = path.stat()
    return [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]


class Inbox:
    """The inbox as it is now. What it remembers is only a cache: without it, nothing changes."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._memory_file = workspace.private / "inbox.json"
        try:
            self._memory = json.loads(self._memory_file.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            self._memory = {}
        self._checksums: dict[str, tuple[list[int], str]] = {}
        self.files: list[InboxFile] = []
        self.warnings: list[str] = []
        self._scan()

    def _scan(self) -> None:
        for name, path in sorted(data_files(self._workspace.inbox), key=_in_name_order):
            folder, _, name_in_folder = name.partition("/")
            kind = next((kind for kind in FILE_KINDS if kind == folder.lower()), None)
            if kind is None or not name_in_folder:
                self.warnings.append(
                    f"inbox/{name} is not read. Move it into one of {', '.join(FILE_KINDS)}."
                )
                continue
            try:
                self.files.append(InboxFile(kind, name_in_folder, path, self._checksum(name, path)))
            except FileNotFoundError:
                continue
            except OSError as error:
                self.warnings.append(
                    f"inbox/{name} cannot be opened ({error.strerror}). Close it in other "
                    "programs, or check its permissions; the next refresh tries again."
                )

    def _checksum(self, name: str, path: Path) -> str:
        signature = _signature(path)
        is_old = time.time_ns() - signature[2] > _TRUST_TIMES_AFTER_NS
        known_signature, sha256 = self._memory.get("checksums", {}).get(name, (None, ""))
        if known_signature != signature:
            sha256 = checksum(path)
        if is_old:
            self._checksums[name] = (signature, sha256)
        return sha256

    def _state(self, settings_text: str) -> str:
        warehouse = self._workspace.warehouse_file
        return fingerprint(
            settings_text,
            [(file.kind, file.name, file.sha256) for file in self.files],
            _signature(warehouse) if warehouse.exists() else None,
            last_refresh_id(self._workspace),
        )

    def is_settled(self, settings_text: str) -> bool:
        """Whether the files, settings, code and warehouse are as the last refresh left them."""
        return self._memory.get("settled") == self._state(settings_text)

    def remember_settled(self, settings_text: str) -> None:
        text = json.dumps({"settled": self._state(settings_text), "checksums": self._checksums})
        if text != json.dumps(self._memory):
            write_whole(self._memory_file, text)


def _in_name_order(found: tuple[str, Path]) -> tuple[str, str]:
    return found[0].casefold(), found[0]
