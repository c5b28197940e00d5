"""A table's header rows, as the texts that stand over each column."""

import re
from dataclasses import dataclass, field

from pipelines.readers.formats import Cell, Grid, cell_text
from pipelines.readers.quotes.cells import split_markers
from pipelines.readers.quotes.headers import ColumnName, column_name, sex_of_age
from pipelines.readers.quotes.label import Label
from pipelines.readers.quotes.rows import mapped_header
from pipelines.readers.quotes.wording import Wording


@dataclass
class Heading:
    """What stands over one column. `texts` are by header row, counted from the top."""

    index: int
    typed: str
    texts: dict[int, str]
    # What the footnotes of its markers say.
    noted: Label = field(default_factory=Label)
    name: ColumnName | None = None
    # The column that a corner such as "Age \ Premium" names for the rest of its row.
    across: ColumnName | None = None
    # The sexes in a header such as "Male age", or a corner such as "Male age / Female age".
    sexes: list[str] = field(default_factory=list)
    # The settings say what it means.
    is_mapped: bool = False

    @property
    def last(self) -> str:
        return next(reversed(self.texts.values()), "")


def read_headings(
    grid: Grid,
    header: list[int],
    rows: list[list[Cell]],
    wording: Wording,
    footnotes: dict[str, Label],
) -> list[Heading]:
    """`rows` are the grid's rows with merged ranges filled."""
    cells = [list(rows[index]) for index in header]
    for level, index in enumerate(header[:-1]):
        if not any(span.top == index and span.right > span.left for span in grid.merged):
            _spread_right(cells, level)
    headings = []
    for column in range(grid.width):
        heading = Heading(column, "", {})
        for level, row in enumerate(cells):
            typed = " ".join(cell_text(row[column]).split())
            unmarked, noted = split_markers(typed, footnotes)
            text = mapped_header(wording, unmarked)
            heading.is_mapped |= text != unmarked
            if text and text != heading.last:
                heading.typed = f"{heading.typed} {typed}".strip()
                heading.texts[level] = text
                heading.noted = noted.over(heading.noted)
        whole = mapped_header(wording, heading.typed)
        if whole != heading.typed:
            heading.texts, heading.is_mapped = {len(cells) - 1: whole}, True
        _name(heading)
        headings.append(heading)
    return headings


def _name(heading: Heading) -> None:
    heading.name = column_name(" ".join(heading.texts.values())) or column_name(heading.last)
    if heading.name:
        return
    parts = re.split(r"[\\/]", heading.last, maxsplit=1)
    names = [ColumnName("age") if sex_of_age(part) else column_name(part) for part in parts]
    if all(names):
        heading.name, heading.across = names[0], names[-1] if len(names) > 1 else None
        heading.sexes = list(filter(None, map(sex_of_age, parts)))
        if heading.name == heading.across == ColumnName("age"):
            heading.across = ColumnName("second_age")


def _spread_right(cells: list[list[Cell]], level: int) -> None:
    """Text loses merged cells, so an upper label also covers the empty cells to its right."""
    row, lower = cells[level], list(zip(*cells[level + 1 :], strict=True))
    leftmost = min(at for line in cells for at, cell in enumerate(line) if cell is not None)
    label: Cell = None
    covered: list[tuple[Cell, ...]] = []
    for column, cell in enumerate(row):
        under = lower[column]
        is_headed = any(part is not None for part in under)
        if cell is not None:
            is_corner = column_name(cell_text(cell)) and (
                column == leftmost or column_name(cell_text(under[-1]))
            )
            label, covered = (cell if is_headed and not is_corner else None), [under]
            continue
        is_new_group = column > 0 and any(
            above[column] != above[column - 1] for above in cells[:level]
        )
        is_repeat = level == len(cells) - 2 and under in covered
        if not is_headed or is_new_group or is_repeat:
            label = None
        row[column] = label
        covered.append(under)
