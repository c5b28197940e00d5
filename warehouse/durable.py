"""Puts files in place so that a crash leaves the old one or the new one, whole."""

import os
from pathlib import Path


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def move_into_place(finished: Path, target: Path) -> None:
    _sync(finished, os.O_RDWR)
    finished.replace(target)
    # Windows cannot open a folder, and journals the rename itself.
    if os.name == "posix":
        _sync(target.parent, os.O_RDONLY)


def write_whole(target: Path, text: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        move_into_place(partial, target)
    finally:
        partial.unlink(missing_ok=True)
