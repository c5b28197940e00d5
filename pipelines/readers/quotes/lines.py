"""Titles and footnotes: rows that are text rather than part of a table."""

import re
from dataclasses import dataclass
from itertools import pairwise

from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.quotes.cells import (
    PERIODS,
    SHARES,
    Notation,
    fits,
    is_number,
    marker_key,
    read_cell,
)
from pipelines.readers.quotes.headers import column_name
from pipelines.readers.quotes.label import Doubt, Label
from pipelines.readers.quotes.spelling import MONTH_NAME
from pipelines.readers.quotes.wording import Wording
from pipelines.readers.reading import Place

_MARKED = re.compile(
    r"(\*+|[†‡§]+|[¹²³⁴-⁹]|[(\[][1-9a-e][)\]]|[1-9][.)](?= ))[\s,:=-]*(\S.*)", re.DOTALL
)
_REMARK = re.compile(r"(?i)(?:notes?|sources?|n\.?b\.?|disclaimer|important)\b|[#©]")
_BREAK = re.compile(
    r"(?<=[^\W\d_]{4}[.!?])\s+|(?<=[\d%)][.!?])\s+(?=[A-Z][a-z]* [a-z])|\s*[;\n|]\s*"
    r"|(?:,\s+|\s{2,})(?=[^\W\d_][\w ]{1,25}:)"
)
_KEY_AND_VALUE = re.compile(r"([^:=]{1,40})[:=]\s*(.+?)\.?")
_SUM_START = re.compile(r"[^\W\d_].*[$£€] ?\d{1,3}(?:,\d{3})*$")
_DATE_START = re.compile(rf"(?i)\b{MONTH_NAME}\.? \d\d?[a-z]*$")


@dataclass(frozen=True)
class Line:
    text: str
    place: Place
    # The sign that ties a footnote to the cells that carry it.
    marker: str | None = None
    # Under a header, a line heads the rows that follow, so it is read as strictly as they are.
    is_section: bool = False

    @property
    def is_remark(self) -> bool:
        """Whether it reads like a footnote rather than a title."""
        return bool(self.marker or _REMARK.match(self.text) or self.text.endswith("."))


def make_line(wording: Wording, cells: list[Cell], place: Place) -> Line:
    texts = [cell_text(cell) for cell in cells]
    if is_key_and_value(wording, cells):
        pairs = zip(texts[::2], texts[1::2], strict=True)
        return Line("; ".join(f"{key.rstrip(': ')}: {value}" for key, value in pairs), place)
    text = texts[0]
    for later in texts[1:]:
        is_thousands = re.search(r"\d$", text) and re.match(r"\d{3}\b", later)
        text += ("," if is_thousands else " " if text.endswith(":") else ", ") + later
    marked = _MARKED.fullmatch(text)
    return Line(marked[2], place, marker_key(marked[1])) if marked else Line(text, place)


def is_key_and_value(wording: Wording, cells: list[Cell]) -> bool:
    """Such as "Premium", 100000, perhaps with further pairs."""
    if len(cells) % 2:
        return False
    for key, value in zip(cells[::2], cells[1::2], strict=True):
        if not isinstance(key, str):
            return False
        if key.endswith(":"):
            if is_number(value) and not column_name(key) and wording.label(key).is_understood:
                return False
        else:
            column = column_name(key)
            if not column or column_name(cell_text(value)) or not fits(wording, column, value):
                return False
    return True


def is_sentence(cells: list[Cell]) -> bool:
    """Whether the cells are one line of text that its own commas have split."""
    texts = [cell_text(cell) for cell in cells]
    if (texts[0].endswith(":") or _REMARK.match(texts[0])) and ":" in texts[0]:
        return ": " in texts[0] or not is_number(cells[-1])
    return any(
        (_SUM_START.match(first) and re.match(r"000\b", second))
        or (
            " " in first
            and _DATE_START.search(first)
            and re.match(r"(?:19|20)\d\d\b(?!\.\d)", second)
        )
        for first, second in pairwise(texts)
    )


def sentences_of(text: str) -> list[str]:
    return [sentence for sentence in _BREAK.split(text) if sentence]


def read_line(wording: Wording, text: str) -> list[tuple[str, Label]]:
    """Each sentence of a line, with what it states."""
    read = [(sentence, _read_sentence(wording, sentence)) for sentence in sentences_of(text)]
    return (
        read
        if any(label.facts or label.problem for _, label in read)
        else [(text, Label(note=text))]
    )


def _read_sentence(wording: Wording, text: str) -> Label:
    pair = _KEY_AND_VALUE.fullmatch(text)
    column = column_name(pair[1]) if pair else None
    if not pair or not column:
        return wording.sentence(text)
    notation = Notation(wording.options.decimal or ".", wording.options.date_order)
    label = read_cell(wording, column._replace(may_be_percent=True), pair[2], notation)
    if label.is_understood and (column.name != "premium" or fits(wording, column, pair[2])):
        return label
    prose = wording.sentence(text)
    if label.problem and not prose.facts and column.name in (*PERIODS, *SHARES, "refund"):
        return Label({column.name: Doubt(f'"{text}" is not understood')})
    return prose
