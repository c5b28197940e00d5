"""One writer at a time. The system frees the lock when its holder dies."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock

from warehouse.workspace import Workspace


@contextmanager
def writing_lock(workspace: Workspace) -> Iterator[None]:
    """Holds the lock, with an empty scratch folder."""
    workspace.private.mkdir(exist_ok=True)
    with FileLock(workspace.private / "lock"):
        shutil.rmtree(workspace.scratch, ignore_errors=True)
        workspace.scratch.mkdir()
        try:
            yield
        finally:
            shutil.rmtree(workspace.scratch, ignore_errors=True)
