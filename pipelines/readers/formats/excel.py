"""Excel workbooks. Calamine reads the values; `xlsx_marks` adds what it leaves out."""

import zipfile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from pipelines.readers.formats import limits
from pipelines.readers.formats.grid import Grid, Merged, to_cell
from pipelines.readers.formats.xlsx_marks import Marks, scan_workbook
from pipelines.readers.reading import Source
from schemas.errors import FileRefused


def read_xlsx(source: Source) -> list[Grid]:
    with zipfile.ZipFile(source.path) as archive:
        limits.check_archive(source, archive)
        marks = scan_workbook(source, archive)
    return _read_workbook(source, marks)


def read_xls(source: Source) -> list[Grid]:
    limits.check_bytes(source, source.path.stat().st_size, limits.MAX_UNPACKED_BYTES)
    if "EncryptedPackage".encode("utf-16-le") in source.path.read_bytes():
        raise _protected(source)
    return _read_workbook(source, {})


def _protected(source: Source) -> FileRefused:
    return FileRefused(f"{source.name}: is protected by a password. Save it without one.")


def _read_workbook(source: Source, marks: dict[str, Marks]) -> list[Grid]:
    grids = []
    try:
        with source.path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        raise _protected(source) from None
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        values = sheet.to_python(skip_empty_area=False) if sheet.end else []
        rows = [[None if value == "" else to_cell(value) for value in row] for row in values]
        marks.get(about.name, Marks()).apply(rows)
        grid = Grid(about.name, rows, is_hidden=about.visible != SheetVisibleEnum.Visible)
        grid.merged = [
            Merged(top, left, min(bottom, len(rows) - 1), min(right, grid.width - 1))
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
            if top < len(rows) and left < grid.width
        ]
        grids.append(grid)
    return grids
