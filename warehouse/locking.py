"""One writer at a time. The system frees the lock when its holder dies."""

import os
import shutil
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from warehouse.durable import remove_partial_files
from warehouse.faults import Blocked
from warehouse.workspace import Workspace


def _try_to_take(lock: FileLock, seconds: float = 0) -> bool:
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        return False
    return True


def _note_file(lock_file: Path) -> Path:
    return lock_file.with_suffix(".holder")


def holder(lock_file: Path) -> str | None:
    """Who holds a lock, or None. Needs no right to write in the workspace."""
    try:
        note = _note_file(lock_file).read_text(encoding="utf-8")
    except OSError:
        return None
    # A killed holder leaves its note behind, so only the lock itself can tell.
    lock = FileLock(lock_file)
    with suppress(OSError):
        if _try_to_take(lock):
            lock.release()
            return None
    return note


@contextmanager
def held(lock_file: Path, purpose: str, if_taken: Callable[[str], None]) -> Iterator[None]:
    """Holds a lock. `if_taken` hears who else has it, and either raises or lets us wait."""
    lock_file.parent.mkdir(exist_ok=True)
    lock, note = FileLock(lock_file), _note_file(lock_file)
    # Long enough to outlast a look by `holder`, and for a new holder to write its note.
    if not _try_to_take(lock, seconds=0.2):
        if_taken(holder(lock_file) or "another moneysworth")
        lock.acquire()
    try:
        # On a full disk the holder must still get in, to clear what a killed one left.
        with suppress(OSError):
            note.write_text(
                f"`moneysworth {purpose}` (process {os.getpid()} on {socket.gethostname()}, "
                f"since {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC)",
                encoding="utf-8",
            )
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        lock.release()


def empty_scratch(workspace: Workspace) -> None:
    shutil.rmtree(workspace.scratch, ignore_errors=True)
    workspace.scratch.mkdir(exist_ok=True)


@contextmanager
def writing_lock(
    workspace: Workspace, purpose: str = "refresh", on_wait: Callable[[str], None] | None = None
) -> Iterator[None]:
    """Holds the lock, and clears what a killed holder left. Without `on_wait` it never waits."""

    def if_taken(other: str) -> None:
        if on_wait is None:
            raise Blocked(
                f"{other} holds the workspace's lock. Nothing was changed. Run this again when "
                "it has finished, or leave out --no-wait."
            )
        on_wait(f"Waiting for {other}, which holds the workspace's lock")

    with held(workspace.lock_file, purpose, if_taken):
        empty_scratch(workspace)
        for folder in (workspace.private, workspace.ledger):
            remove_partial_files(folder)
        try:
            yield
        finally:
            shutil.rmtree(workspace.scratch, ignore_errors=True)
