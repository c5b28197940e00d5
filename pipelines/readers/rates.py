"""A block's rates, one to a row, whether they stood in one column or many."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pipelines.readers.blocks import Block, Headers
from pipelines.readers.context import Facts
from pipelines.readers.findings import Findings
from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.numbers import decimal_mark, is_blank, is_percent, parse_number

DIVISORS = {"decimal": 1, "percent": 100, "per_1000": 1_000, "per_100000": 100_000}


def named_columns(block: Block, headers: Headers) -> dict[int, str]:
    names = {column: headers.name(cell) for column, cell in enumerate(block.headers)}
    return {column: name for column, name in names.items() if name}


def one_column_each(findings: Findings, block: Block, named: Mapping[int, str]) -> dict[str, int]:
    """Columns by name, less the empty ones. Two of one name must hold the same."""
    columns: dict[str, int] = {}
    for column, name in named.items():
        cells = block.cells(column)
        if all(cell is None for cell in cells):
            continue
        if block.cells(first := columns.setdefault(name, column)) != cells:
            raise findings.refuse(
                block,
                f"{block.describe(first)} and {block.describe(column)} both give {name}, and "
                "differ. Delete or rename one, or put each table on a sheet of its own.",
            )
    return columns


def other_headers(block: Block, used: Iterable[int]) -> list[str]:
    skipped = set(used)
    return [cell_text(cell) for at, cell in enumerate(block.headers) if cell and at not in skipped]


def rows_with_rates(block: Block, columns: Iterable[int]) -> Block:
    """Without the rows that a publisher leaves empty, such as holidays."""
    rows, wanted = block.grid.rows, list(columns)
    kept = [row for row in block.rows if not all(is_blank(rows[row][at]) for at in wanted)]
    return replace(block, rows=kept)


def whole_number(cell: Cell) -> int:
    found = re.fullmatch(r"'?([0-9]{1,6})(?:[.,]0+)?", cell_text(cell))
    if not found:
        raise ValueError(f'"{cell_text(cell)}" is not a whole number')
    return int(found[1])


def _mark(findings: Findings, block: Block, cells: list[Cell], are_counts: bool) -> str:
    setting = findings.source.options.decimal
    if are_counts:
        try:
            return decimal_mark(cells, setting)
        except ValueError as error:
            raise findings.refuse(block, f"{error}.") from None
    # A rate's last mark is its decimal mark: 4,125 is never four thousand percent.
    marks = [cell.rfind(",") - cell.rfind(".") for cell in cells if isinstance(cell, str)]
    commas, points = sum(mark > 0 for mark in marks), sum(mark < 0 for mark in marks)
    return "," if commas > points else "." if points else setting or "."


def melt(
    findings: Findings,
    block: Block,
    by_row: Mapping[str, Sequence[Any]],
    by_column: Mapping[int, Facts],
    label: str = "rate",
) -> pd.DataFrame:
    """One row a cell, with its row's and its column's facts. A blank's `rate` is NaN.

    `is_bare` marks numbers with no % sign. Rows with a rejected cell are left out. `row` and
    `column` index the grid.
    """
    grid, columns = block.grid, list(by_column)
    _reject_overflow(findings, block, max(columns))
    cells = [grid.rows[row][column] for row in block.rows for column in columns]
    rows, places = np.repeat(block.rows, len(columns)), np.tile(columns, len(block.rows))
    are_counts = any(
        facts.get("measure") == "lx" or facts.get("scale") == "per_100000"
        for facts in by_column.values()
    )
    mark = _mark(findings, block, cells, are_counts)
    rates = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        try:
            rates[index] = np.nan if cell is None else parse_number(cell, mark)
        except ValueError as error:
            if not is_blank(cell):
                findings.reject(grid, int(rows[index]), int(places[index]), f"{label} {error}")
    across = pd.DataFrame(list(by_column.values()))
    down = pd.DataFrame(dict(by_row), index=range(len(block.rows)))
    frame = pd.DataFrame(
        {
            **{name: np.tile(across[name].to_numpy(), len(down)) for name in across},
            **{name: np.repeat(down[name].to_numpy(), len(columns)) for name in down},
            "rate": rates,
            "is_bare": np.array([not is_percent(cell) for cell in cells], dtype=bool),
            "row": rows,
            "column": places,
            "source_sheet": findings.sheet(grid),
            "source_row": np.repeat([grid.row_numbers[row] for row in block.rows], len(columns)),
            "source_column": places + 1,
        }
    )
    sheet = findings.sheet(grid)
    rejected = {one.place.row for one in findings.rejections if one.place.sheet == sheet}
    return frame[~frame["source_row"].isin(rejected)] if rejected else frame


def _reject_overflow(findings: Findings, block: Block, last_rate: int) -> None:
    """An unquoted 0,021 in a comma-separated file would otherwise be read as a rate of 0."""
    beyond = max(at for at, cell in enumerate(block.headers) if cell is not None) + 1
    # A header with a second line may rightly be shorter than its rows.
    if not block.grid.lines or beyond == block.grid.width or beyond <= last_rate:
        return
    for row, cell in zip(block.rows, block.cells(beyond), strict=True):
        if cell_text(cell)[:1].isdigit():
            reason = "the row has more values than the header. Put quotes around any with a comma"
            findings.reject(block.grid, row, beyond, reason)


def reject_cells(
    findings: Findings,
    block: Block,
    frame: pd.DataFrame,
    is_bad: pd.Series,
    reason: Callable[[str], str],
) -> pd.DataFrame:
    """The frame without its bad cells. `reason` is given each one's text."""
    for row, column in zip(frame["row"][is_bad], frame["column"][is_bad], strict=True):
        findings.reject(block.grid, row, column, reason(cell_text(block.grid.rows[row][column])))
    return frame[~is_bad]


def reject_blanks(
    findings: Findings, block: Block, frame: pd.DataFrame, is_hole: pd.Series, name: str
) -> pd.DataFrame:
    def reason(text: str) -> str:
        return (
            f"{name} is {f'missing ({text})' if text else 'empty'}. Fill it in, or delete the row"
        )

    return reject_cells(findings, block, frame, is_hole, reason)


def scaled(frame: pd.DataFrame) -> pd.DataFrame:
    """Rates as decimals, by each row's `scale`. A number with a % sign already is one."""
    divisors = frame["scale"].map(DIVISORS).astype(float).where(frame["is_bare"], 1).fillna(1)
    # Rounding removes the division's noise, so 4.22 percent equals a typed 0.0422.
    divided = (frame["rate"] / divisors).round(16)
    return frame.assign(rate=frame["rate"].where(divisors == 1, divided))
