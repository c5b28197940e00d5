"""The stages that every change goes through: load, build, value, audit, publish."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from pipelines.derived import derive_all
from pipelines.engine import progress, task
from pipelines.inbox import InboxFile
from pipelines.loading.planning import archive_new_files
from pipelines.loading.stages import load_files
from pipelines.loading.standing import settle_quotes
from pipelines.mapping import computing_on
from pipelines.report import Report
from pipelines.summarizing import summarize
from pipelines.valuing.context import Context
from pipelines.valuing.stages import value_all
from pipelines.version import build
from schemas.settings.parsing import parse_settings
from warehouse import auditing, ledger, publishing
from warehouse.migrating import migrate
from warehouse.store import Store, open_for_writing
from warehouse.views import install_views
from warehouse.workspace import Workspace


def update(
    workspace: Workspace,
    settings_text: str,
    files: Sequence[InboxFile] = (),
    *,
    retracted_load_id: int | None = None,
    from_scratch: bool = False,
) -> Report:
    """Brings the warehouse up to the ledger, these files and the settings. Needs the lock."""
    settings = parse_settings(settings_text)
    copy = publishing.make_private_copy(workspace, empty=from_scratch)
    with open_for_writing(copy) as store, computing_on(settings.compute, workspace):
        upgraded = any([migrate(store), install_views(store)])
        store.run("create temporary table changed_dates (quote_date date)")
        first_new_load = store.value("select coalesce(max(load_id), 0) + 1 from store.loads")

        missed = ledger.entries_after(workspace, _last_refresh(store)[0])
        load_files(store, workspace, [load for entry in missed for load in entry.loads])
        _record(store, missed)

        last_id, *last_run = _last_refresh(store)
        now = datetime.now(UTC).replace(tzinfo=None).isoformat(timespec="seconds")
        entry = ledger.Entry(last_id + 1, now, build(), _without_passwords(settings_text))
        entry.retracted_load_id = retracted_load_id
        entry.loads = archive_new_files(store, workspace, settings, files, entry.refresh_id)
        is_news = bool(entry.loads or retracted_load_id) or last_run != [build(), entry.settings]
        if not (is_news or missed or upgraded):
            return Report()
        load_files(store, workspace, entry.loads)
        _record(store, [entry] if is_news else [])

        retracted = [each.retracted_load_id for each in (*missed, entry) if each.retracted_load_id]
        settle_quotes(store, settings, first_new_load, retracted)
        context = Context(store, settings)
        value_all(context)
        derive_all(context)
        context.mortality.keep_soa_tables()
        entry.valuations = context.valuations
        store.run(
            "update store.refreshes set valuations = $valuations where refresh_id = $refresh_id",
            valuations=entry.valuations,
            refresh_id=entry.refresh_id,
        )
        audit(store)
        report = summarize(store, first_new_load, entry.valuations)
    publish(workspace, copy, entry if is_news else None)
    return report


@task
def audit(store: Store) -> None:
    progress("Auditing")
    auditing.audit(store)


@task
def publish(workspace: Workspace, copy: Path, entry: ledger.Entry | None) -> None:
    if entry:
        ledger.write_entry(workspace, entry)
    publishing.publish(workspace, copy)


def _last_refresh(store: Store) -> tuple[int, str, str]:
    found = store.rows(
        "select refresh_id, version, settings from store.refreshes order by refresh_id desc limit 1"
    )
    return tuple(found[0]) if found else (0, "", "")


def _record(store: Store, entries: list[ledger.Entry]) -> None:
    rows = pd.DataFrame([vars(entry) for entry in entries])
    store.append("store.refreshes", rows.drop(columns="loads", errors="ignore"))


def _without_passwords(settings_text: str) -> str:
    """Settings refuse an address with a password, but a comment could still hold one."""
    return re.sub(r"(://[^:/@\s]*:)\S*@", r"\1***@", settings_text)
