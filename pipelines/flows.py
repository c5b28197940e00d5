"""The flows. Each takes a workspace's folder, and runs with or without Prefect (see engine)."""

from pipelines.inbox import Inbox
from pipelines.report import Report
from warehouse.locking import writing_lock
from warehouse.workspace import Workspace


def refresh(workspace: str) -> Report:
    """Load what is new, value what that affects, audit and publish."""
    space = Workspace.at(workspace)
    with writing_lock(space):
        settings_text, inbox = space.settings_text(), Inbox(space)
        report = Report()
        if not inbox.is_settled(settings_text):
            # Imported here so that a refresh with nothing new never waits for pandas.
            from pipelines.updating import update

            report = update(space, settings_text, inbox.files)
        inbox.remember_settled(settings_text)
    report.warnings += inbox.warnings
    return report
