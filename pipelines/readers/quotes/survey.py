"""Working out the layout of every table in a file, and what stands around each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from pipelines.readers.dates import date_order
from pipelines.readers.formats import cell_text
from pipelines.readers.quotes import context
from pipelines.readers.quotes.blocks import Block, unmerged
from pipelines.readers.quotes.columns import Planner
from pipelines.readers.quotes.context import Fact, Outer, Surroundings
from pipelines.readers.quotes.heading import read_headings
from pipelines.readers.quotes.hints import unread_terms
from pipelines.readers.quotes.label import UNIT_FACTS, Label
from pipelines.readers.quotes.layout import Layout
from pipelines.readers.quotes.tables import Sheet
from pipelines.readers.quotes.wording import Wording, wording_for
from pipelines.readers.reading import Source

_CONSEQUENCES = {
    "escalation_rate": "indexation",
    "second_age": "lives",
    "survivor_share": "lives",
    "start_age": "deferral_years",
}
_NUMERIC_DATE = re.compile(r"\d\d?[-/._]\d\d?[-/._]\d{2,4}")


@dataclass
class Surveyed:
    layout: Layout
    # Can be walked more than once.
    blocks: Iterable[Block]
    around: Surroundings
    said: set[Fact]


def survey(
    source: Source, sheets: list[Sheet], body: Iterable[Block] | None = None
) -> list[Surveyed]:
    """`body` stands in for the rows of a file's only table, where they are too many for a grid."""
    wording = _dated_wording(source, sheets)
    names = context.name_labels(source, wording)
    remarks = [outer for sheet in sheets for outer in context.remark_labels(sheet, wording)]
    remarks = [replace(outer, label=replace(outer.label, note="")) for outer in remarks]
    sheet_labels = _sheet_labels(sheets, wording)
    tables = []
    for sheet in sheets:
        grid, rows = sheet.grid, unmerged(sheet.grid)
        for table, around in zip(sheet.tables, context.surround(sheet, wording), strict=True):
            around.inherited = [*sheet_labels[grid.sheet], *around.inherited]
            if grid.sheet and sum(bool(other.tables) for other in sheets) > 1:
                name = context.unknown_name(wording, grid.sheet) or Label()
                around.likely_insurer.append(Outer(name, f'the name of sheet "{grid.sheet}"'))
            blocks = [Block.of(grid, rows, table.body)] if body is None else body
            first = next(iter(blocks))
            outers = [*around.titles, *around.footnotes, *around.inherited, *names]
            has_insurer = any("insurer" in outer.label.stated for outer in outers)
            plan = Planner(
                source,
                wording,
                read_headings(grid, table.header, rows, wording, around.marked),
                first,
                has_insurer or source.options.insurer is not None,
            ).make()
            header_rows = [grid.row_numbers[index] for index in table.header]
            layout = Layout(source.options, wording, grid.sheet, header_rows, plan, around.marked)
            layout.settle_notation(source, blocks, outers)
            # What the table says only matters if there are other labels to weigh against it.
            has_terms = any(
                one.text or set(one.label.facts) - {"quote_date"} for one in (*outers, *remarks)
            )
            is_weighed = has_terms or len(sheets) > 1 or len(sheet.tables) > 1
            said = layout.said(first) if is_weighed or source.options.second_age else set()
            tables.append(Surveyed(layout, blocks, around, said))
    said_anywhere = {fact for table in tables for fact in table.said} | {
        fact
        for table in tables
        for outer in (*table.around.titles, *sheet_labels[table.layout.sheet])
        for fact in outer.label.facts.items()
    }
    for surveyed in tables:
        surveyed.layout.outers = _outers(source, surveyed, names, remarks, said_anywhere)
    return tables


def _outers(
    source: Source, table: Surveyed, names: list[Outer], remarks: list[Outer], anywhere: set[Fact]
) -> list[Outer]:
    options, around, plan = source.options, table.around, table.layout.plan
    # A name is the loosest of labels, so it never fills the gaps in a column.
    columns = _with_consequences(plan.names) | (UNIT_FACTS if plan.is_tidy else set())
    # Prose about a term that the tables themselves give only explains them.
    given = columns | {name for name, _ in table.said}
    prose = [outer.text for outer in (*around.titles, *around.footnotes)]
    unread = unread_terms(table.layout.wording, prose).without(given)
    names = [replace(outer, label=outer.label.without(columns)) for outer in names]
    outers = [
        *context.weigh_titles(around.titles, table.said, options),
        *context.weigh_footnotes(around.footnotes, anywhere, options),
        *context.weigh_titles(around.inherited, table.said, options),
        *context.weigh_titles(names, anywhere, options),
        *context.weigh_footnotes(remarks, anywhere, options),
        context.settings_label(options, anywhere),
        Outer(Label({}, context.unit_label(options).implied), context.SETTINGS),
        Outer(unread, "a title or footnote"),
    ]
    outers += [] if "insurer" in plan.names else around.likely_insurer
    return [outer for outer in outers if outer.label != Label()]


def _with_consequences(columns: set[str]) -> set[str]:
    """The columns, and the facts that follow from them."""
    return columns | {fact for name, fact in _CONSEQUENCES.items() if name in columns}


def _sheet_labels(sheets: list[Sheet], wording: Wording) -> dict[str | None, list[Outer]]:
    """What each sheet's name says. Where one is an insurer's, unknown ones are insurers' too."""
    names = [sheet.grid.sheet for sheet in sheets if sheet.tables and sheet.grid.sheet]
    labels = {name: replace(wording.sentence(name), note="") for name in names}
    if any("insurer" in label.stated for label in labels.values()):
        labels = {name: context.unknown_name(wording, name) or labels[name] for name in names}
    outers = {name: [Outer(label, f'the name of sheet "{name}"')] for name, label in labels.items()}
    return {None: [], **outers}  # type: ignore[dict-item]


def _dated_wording(source: Source, sheets: list[Sheet]) -> Wording:
    """A date such as 03/04/2024 in a title or header is settled by its fellows, if they can."""
    texts = [line.text for sheet in sheets for line in sheet.lines]
    for sheet in sheets:
        header = {index for table in sheet.tables for index in table.header}
        texts += [sheet.grid.sheet or ""]
        texts += [cell_text(cell) for index in header for cell in sheet.grid.rows[index]]
    order = date_order(_NUMERIC_DATE.findall(" ".join(texts)), source.options.date_order)
    return wording_for(source.options.model_copy(update={"date_order": order}))
