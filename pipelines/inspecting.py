"""Reads one file exactly as a refresh would, and shows the result instead of loading it."""

import json
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import feather

from pipelines import terminal
from pipelines.loading.frames import read_whole_file
from pipelines.loading.outcome import Outcome, places_of
from pipelines.loading.planning import file_settings
from pipelines.loading.quotes import QuoteOrder, read_quote_files
from pipelines.printing import Format, print_rows
from pipelines.readers.quotes import read_quotes
from pipelines.readers.quotes.refusals import Incomplete
from pipelines.readers.reading import Source
from pipelines.report import ROW_NOUNS, count
from schemas.errors import UsageError
from schemas.settings.files import FileOptions
from schemas.settings.model import Settings
from schemas.settings.parsing import parse_settings
from schemas.vocabulary import FILE_KINDS, REQUIRED_QUOTE_COLUMNS, TERMS, FileKind
from warehouse.workspace import Workspace

_MOST_REJECTIONS = 20
_PLACE = ["source_sheet", "source_row", "source_column"]


@dataclass(frozen=True)
class Inspection:
    kind: FileKind
    outcome: Outcome
    rows: pd.DataFrame
    remarks: list[str]
    # By column, the values of a quote file that is refused for lack of others.
    given: dict[str, list[Any]] = field(default_factory=dict)


def inspect_file(file: Path, folder: Path, kind: FileKind | None) -> Inspection:
    workspace = Workspace(folder.expanduser().resolve())
    if folder != Path():
        Workspace.at(folder)
    path, name, inbox_kind = _locate(file, workspace)
    has_settings = workspace.settings_file.is_file()
    settings = parse_settings(workspace.settings_text()) if has_settings else None
    if known := kind or inbox_kind:
        return _read(known, name, path, settings)
    # Quotes come last: theirs is the most lenient reader.
    tries = [_read(each, name, path, settings) for each in FILE_KINDS[::-1]]
    for inspection in tries[:-1]:
        if inspection.outcome.found.layout:
            return inspection
    quotes = tries[-1]
    if not (len(quotes.rows) or quotes.given.get("premium") or quotes.given.get("insurer")):
        quotes.remarks.append(
            "If it does not hold quotes, say so with --kind life_tables, curves or returns."
        )
    return quotes


def _locate(file: Path, workspace: Workspace) -> tuple[Path, str, FileKind | None]:
    """The file, the name that it would load under, and the inbox folder that holds it."""
    folders = {kind: workspace.inbox / kind for kind in FILE_KINDS}
    bases = (Path.cwd(), workspace.root, workspace.inbox, *folders.values())
    path = next((base / file for base in bases if (base / file).is_file()), None)
    if path is None:
        raise UsageError(f"There is no file {file}, here or in {workspace.inbox}.")
    path = path.parent.resolve() / path.name
    for kind, folder in folders.items():
        if path.is_relative_to(folder):
            return path, path.relative_to(folder).as_posix(), kind
    return path, path.name, None


def _read(kind: FileKind, name: str, path: Path, settings: Settings | None) -> Inspection:
    given = file_settings(settings, kind, name) if settings else {}
    source = Source(name, path, FileOptions.model_validate(given))
    remarks = []
    if settings is None:
        remarks.append("No workspace here, so no [[files]] settings apply; see --workspace.")
    if given.get("ignore"):
        remarks.append("A refresh skips this file, because [[files]] sets ignore = true.")
    if kind != "quotes":
        return Inspection(kind, *read_whole_file((kind, source)), remarks)
    outcome, rows = _read_quotes(source)
    if settings and len(rows):
        remarks += [
            f'Market "{market}" has no settings, so its quotes would wait in unvalued_quotes. Add:'
            f'\n\n[markets.{json.dumps(market)}]\npopulation = "..."  # a [mortality] basis\n'
            'discount = ["..."]  # a [discount] basis'
            for market in sorted(set(rows.market.unique()) - settings.markets.keys())
        ]
    if not outcome.found.layout and (incomplete := _incomplete(source)):
        outcome.found = incomplete.found
        return Inspection(kind, outcome, rows, remarks, incomplete.values)
    return Inspection(kind, outcome, rows, remarks)


def _incomplete(source: Source) -> Incomplete | None:
    """A refresh keeps only a refusal's message, so the file is read again for the rest."""
    with Outcome(source.name).refusing_on_error():
        try:
            next(read_quotes(source), None)
        except Incomplete as refusal:
            return refusal
    return None


def _read_quotes(source: Source) -> tuple[Outcome, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        staged = read_quote_files(QuoteOrder({1: source}, Path(folder)))
        if not staged.parts:
            return staged.outcomes[1], pd.DataFrame()
        rows, contracts = map(feather.read_feather, vars(staged.parts[0]).values())
    columns = ["quote_date", "market", "insurer", *TERMS, "payment", "note", *_PLACE]
    return staged.outcomes[1], rows.merge(contracts, on="digest")[columns]


def show_inspection(inspection: Inspection, most_rows: int) -> None:
    outcome, found = inspection.outcome, inspection.outcome.found
    what = inspection.kind.replace("_", " ")
    layout = f": {found.layout}" if found.layout else ""
    terminal.say(f"{outcome.source_file}, read as {what}{layout}", "bold")
    if len(inspection.rows):
        columns = inspection.rows.drop(columns=_PLACE).items()
        _show_columns({str(name): one.dropna().unique() for name, one in columns}, found.origins)
        _show_rows(inspection.rows, most_rows)
    elif inspection.given:
        _show_columns(inspection.given, found.origins)
    _show_list("Notes", found.notes)
    _show_list(
        f"Set aside ({len(found.rejections):,})",
        [
            f"{rejection.place.within(outcome.source_file)}: {rejection.reason}"
            for rejection in found.rejections[:_MOST_REJECTIONS]
        ],
    )
    if outcome.status == "loaded":
        terminal.say(f"\nA refresh would load {count(outcome.rows, ROW_NOUNS[inspection.kind])}.")
    else:
        terminal.say(f"\nA refresh would not load it.\n{outcome.message}")
    for remark in inspection.remarks:
        terminal.say(f"\n{remark}")


def _show_list(title: str, lines: list[str]) -> None:
    if lines:
        terminal.say(f"\n{title}", "bold")
        for line in lines:
            terminal.say(f"  {line}")


def _text(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _show_columns(columns: Mapping[str, Iterable[Any]], origins: dict[str, str]) -> None:
    lines: list[tuple[str, str, str | None]] = []
    for name, found in columns.items():
        values = sorted(set(found))
        if not values and name in REQUIRED_QUOTE_COLUMNS:
            lines.append((name, "missing", None))
        if not values or name == "note" or name.startswith("is_"):
            continue
        summary = ", ".join(map(_text, values[:6]))
        if len(values) > 6:
            summary = f"{_text(values[0])} to {_text(values[-1])} ({len(values):,} values)"
        lines.append((name, summary, origins.get(name)))
    terminal.say()
    terminal.show_table(("Column", "Values", "From"), lines)


def _show_rows(rows: pd.DataFrame, most_rows: int) -> None:
    """The first rows, without the columns that are the same throughout."""
    if not most_rows:
        return
    varying = [
        name
        for name in rows.columns.drop(_PLACE)
        if name != "note" and (rows[name].nunique(dropna=False) > 1 or name in ("payment", "rate"))
    ]
    first = rows.head(most_rows)
    values = first[varying].astype(object).where(first[varying].notna(), None)
    lines = [
        (
            f"{place.sheet}!" * bool(place.sheet) + (place.cell or f"row {place.row}"),
            *(_text(value) if isinstance(value, pd.Timestamp) else value for value in row),
        )
        for place, row in zip(places_of(first), values.to_numpy(), strict=True)
    ]
    terminal.say(f"\nFirst {count(len(first), 'row')}", "bold")
    print_rows(["Cell", *varying], lines, Format.TABLE)
