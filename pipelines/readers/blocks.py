"""The tables in a sheet: each header with its rows, and the titles and footnotes around them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from pipelines.readers.formats import Cell, Grid, cell_text
from pipelines.readers.words import header_key

_NOTE_OPENING = re.compile(r"(?P<word>(?:sources?|notes?)\b.*:)|[*†©#]", re.IGNORECASE)
_FIGURE = re.compile(r"[-+(]?[.,]?\d[-\d.,/% )]*(?:e[-+]?\d+)?", re.IGNORECASE)
# A rate with its fields around it: a row typed with the wrong separator.
_RECORD = re.compile(r"[;\t|][-\d]|,\d[^ ]*,|[ ,]-?0[.,]\d{3}")
_cached_key = lru_cache(maxsize=4096)(header_key)


@dataclass
class Block:
    """`header` and `rows` are indexes into the grid. `titles` run from the nearest upwards."""

    grid: Grid
    header: int
    rows: list[int] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)

    @property
    def headers(self) -> list[Cell]:
        return self.grid.rows[self.header]

    def cells(self, column: int) -> list[Cell]:
        return [self.grid.rows[row][column] for row in self.rows]

    def describe(self, column: int) -> str:
        header = cell_text(self.headers[column])
        return f'column "{header}"' if header else f"column {column + 1}"


class Headers:
    """Says which column a header names, with the user's `headers` setting applied first."""

    def __init__(self, spellings: Mapping[str, str], renamed: Mapping[str, str] | None) -> None:
        self._names = {word: name for name, words in spellings.items() for word in words.split()}
        self._names |= {name: name for name in spellings}
        self._renamed = {header_key(old): new for old, new in (renamed or {}).items()}

    def text(self, cell: Cell) -> str:
        text = cell_text(cell)
        return self._renamed.get(_cached_key(text), text) if self._renamed else text

    def name(self, cell: Cell) -> str | None:
        if not isinstance(cell, str) or (cell[0].isdigit() and not self._renamed):
            return None
        return self._names.get(_cached_key(self.text(cell)))


def find_blocks(grid: Grid, is_header: Callable[[list[Cell]], bool]) -> list[Block]:
    """A header starts a block. So does a line of text between rows, under the same header."""
    _fill_merged_down(grid)
    blocks: list[Block] = []
    texts: list[str] = []
    for index, row in enumerate(grid.rows):
        filled: list[Cell] = [cell for cell in row if cell is not None]
        if not filled:
            continue
        if is_header(row):
            # A block with no rows was the upper line of this header.
            above = blocks.pop() if blocks and not blocks[-1].rows else None
            farther = above.titles if above else blocks[-1].titles if blocks else []
            blocks.append(Block(grid, index, titles=[*reversed(texts), *farther]))
            texts = []
        elif not blocks or _is_caption(filled, grid.lines[index] if grid.lines else ""):
            # As typed, because an unquoted "per 100,000" is two cells.
            texts.append(" ".join(grid.row_text(index).replace('"', "").split()).strip(",;| "))
        elif texts:
            titles = [*reversed(texts), *blocks[-1].titles]
            blocks.append(Block(grid, blocks[-1].header, [index], titles))
            texts = []
        else:
            blocks[-1].rows.append(index)
    for block in blocks:
        block.footnotes = texts
    # A glossary may name the same columns, but has no figures under them.
    return [
        block
        for block in blocks
        if any(is_figure(cell) for row in block.rows for cell in grid.rows[row])
    ]


def is_figure(cell: Cell) -> bool:
    """Whether a cell looks like a number or a date, without working out which."""
    return _FIGURE.fullmatch(cell) is not None if isinstance(cell, str) else cell is not None


def _is_caption(filled: list[Cell], typed: str) -> bool:
    first = filled[0]
    if not isinstance(first, str):
        return False
    if len(filled) > 1:
        if typed.count(", ") == len(filled) - 1 and not any(map(is_figure, filled)):
            return True
        # "Source: ONS, 2020" is a note. A row whose name starts with * still has its figures.
        opening = _NOTE_OPENING.match(first)
        return opening is not None and sum(map(is_figure, filled)) <= bool(opening["word"])
    # A lone "110+" or "5 Yr" is a row without its rate; "a;65;0.1" has the wrong separator.
    return (not first[0].isdigit() or len(first.split()) > 2) and not _RECORD.search(first)


def _fill_merged_down(grid: Grid) -> None:
    for span in grid.merged:
        if span.left == span.right:
            for row in grid.rows[span.top + 1 : span.bottom + 1]:
                row[span.left] = grid.rows[span.top][span.left]
