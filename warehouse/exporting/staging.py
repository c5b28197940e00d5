"""Lets files appear whole or not at all, and never among a workspace's own."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import MoneysworthError, UsageError
from warehouse.durable import move_into_place
from warehouse.workspace import Workspace

_PREFIX = ".moneysworth-partial-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


@contextmanager
def staged_in(folder: Path, workspace: Workspace) -> Iterator[Path]:
    """A hidden folder to write in. Its files move to `folder` once all are complete."""
    _refuse_workspace_folders(folder, workspace)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(folder)
        with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=folder) as staging:
            yield Path(staging)
            moves = {path: folder / path.name for path in sorted(Path(staging).iterdir())}
            for target in moves.values():
                if target.is_dir():
                    raise UsageError(f"{target} is a folder. Move it, or write somewhere else.")
            for finished, target in moves.items():
                move_into_place(finished, target)
    except OSError as error:
        raise MoneysworthError(
            f"Cannot write to {folder}: {error.strerror or error}. Check that it is a folder with "
            "room, that you may write there, and that no program holds its files open."
        ) from None


def _refuse_workspace_folders(folder: Path, workspace: Workspace) -> None:
    resolved = folder.resolve()
    around = (Workspace(parent) for parent in resolved.parents)
    for owner in (workspace, *(each for each in around if each.settings_file.is_file())):
        # An inbox's folders may be links to a shared drive.
        for own in (owner.inbox, *owner.inbox.glob("*"), owner.archive, owner.private):
            if resolved.is_relative_to(own.resolve()):
                raise UsageError(
                    f"{folder} is inside {own}, where a refresh would take the files for its own. "
                    f"Write somewhere else, such as {workspace.root / 'exports'}."
                )


def _remove_abandoned(folder: Path) -> None:
    """What a killed process left. A recent folder may belong to one that still runs."""
    for left in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(left)
