"""Every file ever loaded, kept under its checksum."""

import hashlib
import shutil
from pathlib import Path

from warehouse.durable import move_into_place
from warehouse.workspace import Workspace


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def archived_path(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive / sha256


def add_to_archive(workspace: Workspace, path: Path, sha256: str) -> bool:
    """Archives a file, unless it has gone or changed since its checksum was taken."""
    copy = workspace.scratch / "arriving"
    try:
        shutil.copyfile(path, copy)
    except FileNotFoundError:
        return False
    if checksum(copy) != sha256:
        return False
    workspace.archive.mkdir(exist_ok=True)
    move_into_place(copy, archived_path(workspace, sha256))
    return True
