"""Reading a file that is one long table, in bounded memory.

The file is parsed once, into a temporary file of coded blocks, because its last line can change
the meaning of its first: a footnote, or the one date that shows whether days come before months.
Its few rows that are not plainly records go through the finder of tables, as those of a grid do.
"""

import csv
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import IO

import numpy as np
import pyarrow as pa

from pipelines.readers.formats import Cell, Grid, sniff_format, sniff_text
from pipelines.readers.formats.text import SPACES
from pipelines.readers.quotes.assembly import Assembled, assemble
from pipelines.readers.quotes.blocks import Block, Column, Mask
from pipelines.readers.quotes.cells import is_number
from pipelines.readers.quotes.feeds import Irregular, ParquetFeed, TextFeed
from pipelines.readers.quotes.layout import Layout
from pipelines.readers.quotes.refusals import refuse_if_unusable
from pipelines.readers.quotes.report import make_reading
from pipelines.readers.quotes.rows import FEWEST_IN_A_RECORD, Rows
from pipelines.readers.quotes.survey import survey
from pipelines.readers.quotes.tables import Sheet, find_tables
from pipelines.readers.quotes.wording import wording_for
from pipelines.readers.reading import QuoteReading, Source

Feed = TextFeed | ParquetFeed

_HEAD_SIZES = (4, 200)
_MOST_ODD_ROWS = 100_000
# What an odd row is can depend on the rows around it, so a short table is seen whole.
_MOST_ROWS_SHOWN_WHOLE = 30


@dataclass
class _Spool:
    """Blocks that can be walked again and again. All but the first wait in a temporary file."""

    files: ExitStack
    first: Block | None = None
    file: IO[bytes] | None = None
    positions: list[int] = field(default_factory=list)
    # Rows that turned out to be titles, footnotes or repeated headers.
    dropped: list[int] = field(default_factory=list)

    def add(self, block: Block) -> None:
        if self.first is None:
            self.first = block
            return
        self.file = self.file or self.files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self.positions.append(self.file.tell())
        narrow = [
            Column(one.distinct, one.codes.astype(np.min_scalar_type(len(one.distinct))))
            for one in block.columns
        ]
        pickle.dump(Block(narrow, block.row_numbers), self.file, pickle.HIGHEST_PROTOCOL)

    def _all(self) -> Iterator[Block]:
        if self.first:
            yield self.first
        for position in self.positions:
            assert self.file
            self.file.seek(position)
            yield pickle.load(self.file)

    def __iter__(self) -> Iterator[Block]:
        for block in self._all():
            kept = block.where(~np.isin(block.row_numbers, self.dropped)) if self.dropped else block
            if len(kept.row_numbers):
                yield kept


def read_streamed(source: Source) -> Iterator[QuoteReading]:
    """Raises Irregular, before any reading, if the file is not one long table."""
    with ExitStack() as files:
        spool = _Spool(files)
        try:
            feed = _feed(source)
            layout = _prepare(source, feed, spool)
        # The reader of grids says what is wrong with a damaged file.
        except (pa.ArrowException, csv.Error, UnicodeError) as error:
            raise Irregular from error
        for position, block in enumerate(spool):
            result = Assembled(notes=list(feed.notes))
            assemble(layout, block, result)
            if position == 0 and (result.lacking or not spool.positions):
                refuse_if_unusable(source, [layout], result, feed.row_texts)
            yield make_reading([layout], result, feed.row_texts)


def _feed(source: Source) -> Feed:
    file_format = sniff_format(source)
    if file_format == "parquet":
        return ParquetFeed(source)
    dialect = sniff_text(source) if file_format == "text" else None
    if dialect is None or dialect.separator == SPACES or not dialect.separator.isascii():
        raise Irregular
    return TextFeed(source, dialect)


def _prepare(source: Source, feed: Feed, spool: _Spool) -> Layout:
    wording = wording_for(source.options)
    heads = (find_tables(feed.head(size), wording) for size in _HEAD_SIZES)
    head = next((sheet for sheet in heads if sheet.tables), None)
    if head is None or not head.tables[0].heads_records or len(head.tables[0].header) > 1:
        raise Irregular
    grid, table = head.grid, head.tables[0]
    header = table.header[-1]
    rows = Rows(grid, wording)
    figures = next(filter(None, map(rows.slots, table.body)), [])
    named = next(column for column, cell in rows.filled(header).items() if rows.name(cell))
    outline = dict(zip(grid.row_numbers[: header + 1], grid.rows, strict=False))
    for block in feed.blocks(grid.row_numbers[header], grid.width):
        block, odd = _sort_out(block, figures, named, rows)
        outline.update(odd)
        if len(outline) > _MOST_ODD_ROWS:
            raise Irregular
        spool.add(block)
    sheet = find_tables(Grid(None, list(map(list, outline.values())), list(outline)), wording)
    _check_is_plain(sheet, header)
    body = {sheet.grid.row_numbers[index] for index in sheet.tables[0].body}
    spool.dropped = [row for row in sheet.grid.row_numbers[header + 1 :] if row not in body]
    if next(iter(spool), None) is None:
        raise Irregular
    layout = survey(source, [sheet], spool)[0].layout
    if not layout.plan.amounts:
        raise Irregular
    if spool.positions and not layout.plan.is_tidy and any(map(layout.filled_down, spool)):
        raise Irregular
    return layout


def _check_is_plain(sheet: Sheet, header: int) -> None:
    if len(sheet.tables) != 1 or sheet.strays or sheet.tables[0].header[-1:] != [header]:
        raise Irregular
    # Whether a footnote's marker is used anywhere cannot be seen from the outline.
    if any(line.marker for line in sheet.lines):
        raise Irregular


def _sort_out(
    block: Block, figures: list[int], named: int, rows: Rows
) -> tuple[Block, dict[int, list[Cell]]]:
    """The block less its empty rows, and its odd rows with the record that follows each."""
    filled = np.zeros(len(block.row_numbers), dtype=np.int32)
    for column in block.columns:
        filled += ~column.is_empty()
    if not filled.all():
        block, filled = block.where(filled > 0), filled[filled > 0]
    is_record = np.zeros(len(filled), dtype=bool)
    for index in sorted(figures, key=lambda index: len(block.columns[index].distinct)):
        if not is_record.all():
            is_record |= _is_number(block.columns[index])
    is_shown = ~is_record | (filled < FEWEST_IN_A_RECORD) | (2 * filled < filled.max(initial=0))
    is_header = [rows.name(cell) is not None for cell in block.columns[named].cells]
    is_shown |= np.array(is_header, dtype=bool)[block.columns[named].codes]
    if len(filled) <= _MOST_ROWS_SHOWN_WHOLE and is_shown.any():
        is_shown[:] = True
    is_shown[1:] |= is_shown[:-1].copy()
    is_shown[:1] = True
    shown = zip(*(column.pick(column.codes[is_shown]) for column in block.columns), strict=True)
    # The last column holds only what runs past the header, and must not widen the table.
    cells = (list(row[:-1] if row[-1] is None else row) for row in shown)
    return block, dict(zip(block.row_numbers[is_shown].tolist(), cells, strict=True))


def _is_number(column: Column) -> Mask:
    is_plain = ~np.isnan(column.plain_numbers("."))
    others = np.flatnonzero(~is_plain)
    is_plain[others] = list(map(is_number, column.pick(others)))
    return is_plain[column.codes]
