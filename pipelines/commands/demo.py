from pathlib import Path

from pipelines import terminal
from pipelines.commands.options import PrefectOption, WorkspaceOption


def demo(workspace: WorkspaceOption = Path("demo"), prefect: PrefectOption = False) -> None:
    """Build a workspace of published figures, refresh it, and print the three main tables."""
    from pipelines import flows
    from pipelines.demo import make_demo, show_tour
    from pipelines.running import run_flow

    made = make_demo(workspace)
    terminal.tell(f"Building the demo in {made.root}", "dim")
    report = run_flow(flows.refresh, made, prefect=prefect)
    for line in (*report.problems(), *report.results()):
        terminal.tell(line, "dim")
    show_tour(made, workspace)
