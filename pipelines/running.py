"""Chooses how a flow runs: under Prefect when a server is there, otherwise in the process."""

import os
from collections.abc import Callable
from typing import Any

from pipelines.engine import Result, as_prefect_flow
from warehouse.workspace import Workspace

QUIET_PREFECT = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
}


def run_flow(
    flow: Callable[..., Result], workspace: Workspace, *args: Any, prefect: bool = False
) -> Result:
    if not prefect and not os.environ.get("PREFECT_API_URL"):
        return flow(str(workspace.root), *args)
    for name, value in QUIET_PREFECT.items():
        os.environ.setdefault(name, value)
    return as_prefect_flow(flow)(str(workspace.root), *args)
