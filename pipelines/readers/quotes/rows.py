"""Telling the rows of a grid apart: figures, headers and text."""

from pipelines.readers.formats import Cell, Grid, cell_text
from pipelines.readers.numbers import is_blank, parse_number
from pipelines.readers.quotes.cells import is_number, split_markers
from pipelines.readers.quotes.headers import ColumnName, column_name
from pipelines.readers.quotes.insurers import may_be_insurer
from pipelines.readers.quotes.label import SHARED_FACTS, Doubt, Label, combine
from pipelines.readers.quotes.lines import is_key_and_value, is_sentence
from pipelines.readers.quotes.wording import Wording
from pipelines.readers.words import header_key

# A header that names this many columns heads records: one row is plainly one case.
FEWEST_IN_A_RECORD = 3
_LOOK_AHEAD = 6


def _is_age(number: float) -> bool:
    return 18 <= number <= 110


def _is_premium(number: float) -> bool:
    return number >= 5000 and number % 500 == 0


def _is_period(number: float) -> bool:
    return 0 <= number <= 30 and number.is_integer()


def _figure(cell: Cell) -> float:
    try:
        return parse_number(cell)
    except ValueError:
        return -1.0


def mapped_header(wording: Wording, text: str) -> str:
    """A header, or what `headers` in the settings says that it means."""
    for header, meaning in (wording.options.headers or {}).items():
        if (header_key(header) or header) == (header_key(text) or text):
            return meaning
    return text


class Rows:
    """Questions about the rows of one grid, which are given by their indexes."""

    def __init__(self, grid: Grid, wording: Wording) -> None:
        self.grid = grid
        self.wording = wording

    def filled(self, index: int) -> dict[int, Cell]:
        return {
            column: cell for column, cell in enumerate(self.grid.rows[index]) if cell is not None
        }

    def figures(self, index: int) -> list[int]:
        return [column for column, cell in self.filled(index).items() if is_number(cell)]

    def _text(self, cell: Cell) -> str:
        return mapped_header(self.wording, split_markers(cell_text(cell), {})[0])

    def name(self, cell: Cell) -> ColumnName | None:
        if not isinstance(cell, str) or is_number(cell):
            return None
        text = self._text(cell)
        return column_name(text) or column_name(text.replace("\\", "/").partition("/")[0])

    def label(self, cell: Cell) -> Label:
        return self.wording.label(self._text(cell))

    def is_recognised(self, cell: Cell) -> bool:
        label = self.label(cell)
        return label.problem is None or bool(label.facts) or may_be_insurer(cell_text(cell))

    def heads_records(self, header: list[int]) -> bool:
        cells = self.filled(header[-1]).values() if header else ()
        return sum(self.name(cell) is not None for cell in cells) >= FEWEST_IN_A_RECORD

    def is_text(self, index: int) -> bool:
        """Whether the row is a title or a footnote, whatever stands around it."""
        cells = list(self.filled(index).values())
        if len(cells) == 1:
            return not is_number(cells[0])
        return is_key_and_value(self.wording, cells) or is_sentence(cells)

    def is_data(self, index: int, above: int | None, in_records: bool) -> bool:
        """Whether the row holds amounts. `above` is the last row that did."""
        cells = list(self.filled(index).values())
        if not any(map(is_number, cells)):
            return False
        if in_records and len(cells) >= FEWEST_IN_A_RECORD and not self.name(cells[0]):
            return 2 * len(cells) > self.grid.width or not self.is_text(index)
        return not self.is_text(index) and not self._is_header_of_figures(index, above)

    def _is_header_of_figures(self, index: int, above: int | None) -> bool:
        """Such as "Company, 55, 60, 65": ages or premiums, unlike the figures around them."""
        cells, figures = self.filled(index), self.figures(index)
        first = next(iter(cells))
        if self.name(cells[first]):
            return True
        if figures[0] == first and first == self._first_column(self._next_figures(index)):
            return False
        numbers = [_figure(cells[column]) for column in figures]
        below = self._next_figures(index)
        if below is None or not all(number.is_integer() for number in numbers):
            return False
        has_no_stub = figures[0] == first and (
            above is None or self.grid.rows[above][first] is None or above < index - 1
        )
        for is_like in (_is_age, _is_premium, _is_period):
            if all(map(is_like, numbers)):
                around = [self.grid.rows[row] for row in (above, below) if row is not None]
                others = [_figure(row[column]) for row in around for column in figures]
                is_unlike = not any(map(is_like, others)) and max(others) > 0
                is_run = len(numbers) > 1 and is_like is not _is_period
                return (has_no_stub and above is None) or (is_unlike and (is_run or has_no_stub))
        return False

    def _first_column(self, index: int | None) -> int | None:
        return None if index is None else next(iter(self.filled(index)))

    def _next_figures(self, index: int) -> int | None:
        below = range(index + 1, min(index + 1 + _LOOK_AHEAD, len(self.grid.rows)))
        return next((row for row in below if self.figures(row)), None)

    def is_header(self, index: int, data: int, earlier: list[int] | None) -> bool:
        """Whether the row names the columns of the row `data`, in place of any `earlier` header."""
        cells, figures = self.filled(index), self.figures(data)
        first, *others = cells
        if len(cells) < 2 or self.is_text(index):
            return False
        if any(isinstance(cells[column], str) and is_blank(cells[column]) for column in others):
            return False
        if any(map(self.name, cells.values())):
            return True
        if earlier and any(map(self.name, list(self.filled(earlier[-1]).values())[1:])):
            return False
        if earlier and cells == self.filled(earlier[-1]):
            return True
        recognised = sum(self.is_recognised(cells[column]) for column in others)
        if first > min(self.filled(data)):
            return not earlier or recognised > 0 or bool(self.figures(index))
        covers = max(cells) >= max(figures)
        return covers and (2 * recognised >= len(others) or bool(self.figures(index)))

    def is_upper_header(self, index: int, lower: int, data: int) -> bool:
        """Whether the row labels groups of the columns that the row `lower` heads."""
        cells, below = self.filled(index), self.grid.rows[lower]
        leftmost = min(min(self.filled(data)), min(self.filled(lower)))
        amounts = (at for at in self.figures(data) if at > leftmost and not self.name(below[at]))
        start = next(amounts, leftmost + 1)
        stubs = [column for column in cells if column < start]
        over = [column for column in cells if column >= start]
        if len(cells) > 1 and self.is_text(index):
            return False
        is_corner = all(
            (self.name(cells[at]) and (over or below[at] is None))
            or (at > leftmost and self.name(f"{cell_text(cells[at])} {cell_text(below[at])}"))
            for at in stubs
        )
        if stubs and not is_corner:
            together = combine(map(self.label, cells.values()), "")
            differ = any(isinstance(value, Doubt) for value in together.stated.values())
            return differ and len(cells) > 1 and bool(over) and self._is_spread(cells, lower)
        if stubs or len(over) > 1 or self.name(cells[over[0]]):
            return True
        label = self.label(cells[over[0]])
        spans = [span for span in self.grid.merged if (span.top, span.left) == (index, over[0])]
        if spans:
            return over[0] > start or spans[0].right < max(self.filled(lower))
        return over[0] > start and label.is_understood and bool(set(label.facts) - SHARED_FACTS)

    def _is_spread(self, cells: dict[int, Cell], lower: int) -> bool:
        """Whether the cells reach across the table, as the pieces of a split title do not."""
        return max(cells) - min(cells) >= len(cells) or max(cells) == max(self.filled(lower))
