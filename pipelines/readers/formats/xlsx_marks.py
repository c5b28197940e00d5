"""What calamine does not report of an xlsx sheet: its extent, errors and percent formats."""

import re
import zipfile
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from pipelines.readers.formats import limits
from pipelines.readers.formats.grid import UNCALCULATED, Cell, Percent, is_percent_format
from pipelines.readers.formats.xml import parse_xml, refuse_entities
from pipelines.readers.reading import Source

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_PREFIX = re.compile(rb"<(\w+):sheetData")
_FILLED_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_ERROR = re.compile(rb'<c ([^>]*\bt="e"[^>]*)(?<!/)>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_NO_RESULT = re.compile(rb"<c ([^>]*)><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v>(0?)</v>)?</c>")
_SLICE_BYTES = 1 << 23


@dataclass
class Marks:
    """Cells of one sheet, by row and column index."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    percents: list[tuple[int, int]] = field(default_factory=list)

    def apply(self, rows: list[list[Cell]]) -> None:
        for (row, column), error in self.errors.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([None] * (column + 1 - len(rows[row])))
            rows[row][column] = error
        for row, column in self.percents:
            value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
            if isinstance(value, float):
                rows[row][column] = Percent(value)


def scan_workbook(source: Source, archive: zipfile.ZipFile) -> dict[str, Marks]:
    """Marks by sheet name. Refuses a sheet that is too large before calamine allocates it."""
    sheets = _sheet_names(source, archive)
    styles = _percent_styles(source, archive)
    # Programs that cannot calculate save 0 for each result, and ask Excel to recalculate.
    zeros_are_false = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    marks = {}
    for member in archive.namelist():
        if member.endswith((".xml", ".rels")):
            content = archive.read(member)
            refuse_entities(source.name, content)
            if sheet := sheets.get(member.lower()):
                marks[sheet] = _scan_sheet(source, sheet, content, styles, zeros_are_false)
    return marks


def _sheet_names(source: Source, archive: zipfile.ZipFile) -> dict[str, str]:
    links = parse_xml(source.name, archive.read("xl/_rels/workbook.xml.rels"))
    members = {link.get("Id"): str(PurePosixPath("/xl", link.get("Target", ""))) for link in links}
    return {
        members[value].lstrip("/").lower(): sheet.get("name", "")
        for sheet in parse_xml(source.name, archive.read("xl/workbook.xml")).iter("sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in members
    }


def _percent_styles(source: Source, archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = parse_xml(source.name, archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.get("numFmtId", "")
        for custom in styles.iterfind("numFmts/numFmt")
        if is_percent_format(custom.get("formatCode", ""))
    }
    used = styles.iterfind("cellXfs/xf")
    return [index for index, style in enumerate(used) if style.get("numFmtId") in formats]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _position(attributes: bytes) -> tuple[int, int] | None:
    address = _ADDRESS.search(attributes)
    return (int(address[2]) - 1, _column_number(address[1]) - 1) if address else None


def _extent(content: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. The sheet's own claim is often wrong."""
    height = width = 0
    for start in range(0, len(content), _SLICE_BYTES):
        if filled := _FILLED_CELL.findall(content, start, start + _SLICE_BYTES + 1000):
            letters, rows = map(set, zip(*filled, strict=True))
            height, width = max(height, *map(int, rows)), max(width, *map(_column_number, letters))
    if not height:
        # Addresses are optional; without them, cells follow one another.
        lines = content.split(b"<row")
        return len(lines), max(line.count(b"<c") for line in lines)
    return height, width


def _scan_sheet(
    source: Source, sheet: str, content: bytes, percent_styles: list[int], zeros_are_false: bool
) -> Marks:
    if prefix := _PREFIX.search(content, 0, 20_000):
        content = content.replace(b"<%b:" % prefix[1], b"<").replace(b"</%b:" % prefix[1], b"</")
    limits.check_dimensions(source, sheet, *_extent(content))
    marks = Marks()
    if b't="e"' in content:
        for attributes, error in _ERROR.findall(content):
            if position := _position(attributes):
                marks.errors[position] = error.decode(errors="replace") or "#ERROR"
    if b"</f>" in content:
        for attributes, zero in _NO_RESULT.findall(content):
            # A formula may rightly give empty text.
            is_missing = zeros_are_false if zero else b't="str"' not in attributes
            if is_missing and (position := _position(attributes)):
                marks.errors[position] = UNCALCULATED
    if percent_styles:
        styles = "|".join(map(str, percent_styles)).encode()
        found = re.findall(rb'<c ([^>]*\bs="(?:%b)"[^>]*)(?<!/)>' % styles, content)
        marks.percents = list(filter(None, map(_position, found)))
    return marks
