"""A workspace's name in Prefect."""

import hashlib
import re
from pathlib import Path


def workspace_slug(folder: str | Path) -> str:
    """The folder's name, and enough of a digest that two workspaces can share one server."""
    root = Path(folder).expanduser().resolve()
    digest = hashlib.sha256(bytes(root)).hexdigest()[:6]
    return "-".join([*re.findall("[a-z0-9]+", root.name.lower()), digest])
