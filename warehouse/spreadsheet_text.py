"""Keeps text from running as a formula when a spreadsheet opens a CSV file or a workbook."""

from typing import Any

from warehouse.sql_files import quoted_text

# Excel in East Asian locales also takes the full-width signs.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")
LONGEST_CELL = 32_767
_CUT = " [cut here: an Excel cell holds no more]"


def as_spreadsheet_text(text: str) -> str:
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def as_spreadsheet_text_sql(column: str) -> str:
    """The same rule in SQL, for files that DuckDB writes."""
    starts = ", ".join(map(quoted_text, FORMULA_STARTS))
    return f"if(left({column}, 1) in ({starts}), '''' || {column}, {column})"


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Writes to an XlsxWriter sheet a cell that can only ever be text."""
    if len(text) > LONGEST_CELL:
        text = text[: LONGEST_CELL - len(_CUT)] + _CUT
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own XML, and would not escape it.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
