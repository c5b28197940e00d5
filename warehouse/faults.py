"""Turns faults of the machine into errors that say what happened and what to do."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager

from schemas.errors import MoneysworthError
from warehouse.workspace import WAREHOUSE_FILE, Workspace

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# What a network share or a busy disk answers now and then.
_HICCUPS = (errno.EIO, errno.ESTALE, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT)
# By name, since importing DuckDB would slow a refresh with nothing new.
_DAMAGE = ("IOException", "SerializationException", "FatalException", "CatalogException")


class Blocked(MoneysworthError):
    """Nothing is wrong with the data or the settings, so the same run can succeed later."""


class PassingFault(Blocked):
    """It may be over in seconds."""


class Damaged(MoneysworthError):
    """DuckDB cannot read the file."""


def _explained(error: Exception, workspace: Workspace) -> MoneysworthError | None:
    # SQLAlchemy wraps the driver's errors.
    cause = getattr(error, "orig", None) or error
    is_duckdb = "duckdb" in type(cause).__module__
    if not (is_duckdb or isinstance(cause, OSError)):
        return None
    # DuckDB gives the system's words but not its number.
    if full := next((text for text in map(os.strerror, _NO_ROOM) if text in str(cause)), None):
        return Blocked(
            f"The disk that holds {workspace.root} is full ({full}). Nothing was published and "
            f"nothing is lost. A refresh needs room for a second copy of {WAREHOUSE_FILE} and "
            "the new data: free some space, then run it again."
        )
    if any(os.strerror(number) in str(cause) for number in _HICCUPS):
        return PassingFault(
            f"The disk that holds {workspace.root} did not answer ({cause}). Nothing was "
            "published. Check the disk or the network share, then run it again."
        )
    if is_duckdb and "Trying to read a database file with version number" in str(cause):
        return MoneysworthError(
            f"{WAREHOUSE_FILE} was written by a newer DuckDB than this one. Nothing was changed. "
            "Upgrade moneysworth."
        )
    if is_duckdb and type(cause).__name__ in _DAMAGE:
        detail = str(cause).partition("\n")[0].replace(str(workspace.scratch), str(workspace.root))
        return Damaged(
            f"{WAREHOUSE_FILE} cannot be used: {detail}\nNothing was published. "
            "`moneysworth rebuild` recreates it from the archive."
        )
    return None


@contextmanager
def explaining_faults(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if explained := _explained(error, workspace):
            raise explained from None
        raise
