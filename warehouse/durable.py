"""Puts files in place so that a crash leaves the old one or the new one, whole."""

import os
from pathlib import Path


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_file(path: Path) -> None:
    _sync(path, os.O_RDWR)


def rename_durably(synced: Path, target: Path) -> None:
    synced.replace(target)
    # Windows cannot open a folder, and journals the rename itself.
    if os.name == "posix":
        _sync(target.parent, os.O_RDONLY)


def move_into_place(finished: Path, target: Path) -> None:
    sync_file(finished)
    rename_durably(finished, target)


def write_whole(target: Path, text: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        move_into_place(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial_files(folder: Path) -> None:
    """Removes what a kill left of `write_whole`."""
    for partial in folder.glob(".*.partial"):
        partial.unlink(missing_ok=True)


def signature(path: Path) -> list[int]:
    """Changes whenever the file is written or replaced."""
    stat = path.stat()
    return [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]
