"""Work happens on a private copy, which then replaces the published file in one rename."""

import shutil
from pathlib import Path

from warehouse.durable import move_into_place
from warehouse.workspace import WAREHOUSE_FILE, Workspace


def make_private_copy(workspace: Workspace, *, empty: bool = False) -> Path:
    copy = workspace.scratch / WAREHOUSE_FILE
    if not empty and workspace.warehouse_file.exists():
        shutil.copy(workspace.warehouse_file, copy)
    return copy


def publish(workspace: Workspace, copy: Path) -> None:
    move_into_place(copy, workspace.warehouse_file)
