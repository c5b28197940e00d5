import typer

from pipelines.commands.options import EXIT_SET_ASIDE, HERE, PrefectOption, WorkspaceOption
from warehouse.workspace import Workspace


def refresh(workspace: WorkspaceOption = HERE, prefect: PrefectOption = False) -> None:
    """Load what is new in the inbox, value what that affects, and publish."""
    from pipelines import flows
    from pipelines.running import run_flow

    report = run_flow(flows.refresh, Workspace.at(workspace), prefect=prefect)
    report.show()
    if report.set_aside:
        raise typer.Exit(EXIT_SET_ASIDE)
