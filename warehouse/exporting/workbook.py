"""One Excel workbook, with a sheet for each view."""

import datetime
import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from schemas.errors import UsageError
from warehouse.exporting.destinations import Progress
from warehouse.exporting.snapshot import ExportedView, Snapshot
from warehouse.spreadsheet_text import write_text

# A sheet has 2^20 rows, and the header takes one.
MOST_ROWS = 2**20 - 1
_LONGEST_SHEET_NAME = 31
# Excel has no earlier dates, and counts a 29 February 1900 that never was.
_FIRST_EXCEL_YEAR = 1901
_WIDTHS = {"varchar": 26, "timestamp": 19, "date": 11}


@contextmanager
def new_workbook(path: Path, *, row_by_row: bool = False) -> Iterator[xlsxwriter.Workbook]:
    """With `row_by_row`, rows must be written in order, and memory stays flat."""
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as parts:
        options = {"constant_memory": row_by_row, "tmpdir": parts, "use_zip64": True}
        book = xlsxwriter.Workbook(path, options)
        yield book
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def write_views(snapshot: Snapshot, path: Path, progress: Progress) -> dict[str, int]:
    rows = {view.name: snapshot.count(view) for view in snapshot.views}
    if too_long := [f"{name} has {count:,}" for name, count in rows.items() if count > MOST_ROWS]:
        raise UsageError(
            f"An Excel sheet holds {MOST_ROWS:,} rows, but {', '.join(too_long)}. No workbook was "
            "written. Choose smaller views with --view NAME, or export as parquet or csv."
        )
    with new_workbook(path, row_by_row=True) as book:
        for view in snapshot.views:
            progress(view.name)
            _write_sheet(book, snapshot, view)
    return rows


def _write_sheet(book: xlsxwriter.Workbook, snapshot: Snapshot, view: ExportedView) -> None:
    sheet = book.add_worksheet(view.name[:_LONGEST_SHEET_NAME])
    bold = book.add_format({"bold": True, "bottom": 1})
    date_styles = {
        datetime.date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    for index, column in enumerate(view.columns):
        sheet.set_column(index, index, max(len(column.name) + 4, _WIDTHS.get(column.sql_type, 10)))
        write_text(sheet, 0, index, column.name, bold)
    row = 0
    for batch in snapshot.batches(view):
        for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            row += 1
            for index, value in enumerate(values):
                if value is not None:
                    _write_value(sheet, row, index, value, date_styles)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(view.columns) - 1)


def _write_value(sheet: Any, row: int, column: int, value: Any, date_styles: dict) -> None:
    if isinstance(value, str):
        write_text(sheet, row, column, value)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, datetime.date):
        if value.year < _FIRST_EXCEL_YEAR:
            write_text(sheet, row, column, str(value))
        else:
            sheet.write_datetime(row, column, value, date_styles[type(value)])
    elif math.isfinite(value):
        sheet.write_number(row, column, value)
    else:
        write_text(sheet, row, column, str(value))
