"""Numbers as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from pipelines.readers.formats.grid import UNCALCULATED, Cell, Percent

DecimalMark = Literal[".", ","]

_BLANKS = {"n/a", "na", "n.a.", "n.a", "n/a.", "#n/a", "nd", "null", "nan", "<na>", "\\n"}
_CURRENCY = r"(?:(?:US|CA|AU|NZ|[CA])?\$|[£€¥₹]|USD|GBP|EUR|CAD|AUD|NZD|CHF)"
_NUMBER = re.compile(
    rf"'?(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>[-+])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<exponent>e[-+]?[0-9]+)?"
    rf" ?(?:(?P<percent>%)|(?P<after>{_CURRENCY}))?(?(open)\))"
    r" ?(?:p\.? ?a\.?|per annum)?",
    re.IGNORECASE,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])(?:\d{{2,3}}\1)*\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_SAME_MEANING = str.maketrans("−–’０１２３４５６７８９．，％－", "--'0123456789.,%-")


def is_blank(cell: Cell) -> bool:
    """Empty, or one of the ways of writing "no figure": dashes, dots, n/a."""
    if isinstance(cell, str):
        return not cell.strip("-–—−‐.… \xa0") or cell.strip().casefold() in _BLANKS
    return cell is None


def is_percent(cell: Cell) -> bool:
    """Whether the cell shows a % sign, so that `parse_number` already gives a fraction."""
    return isinstance(cell, Percent) or (isinstance(cell, str) and "%" in cell)


def _match(text: str) -> re.Match[str] | None:
    if not text.isascii():
        text = "".join(
            " " if letter.isspace() else letter
            for letter in text.translate(_SAME_MEANING)
            if unicodedata.category(letter) != "Cf"
        )
    return _NUMBER.fullmatch(text.strip())


def decimal_mark(cells: Iterable[Cell], setting: str | None = None) -> DecimalMark:
    """The decimal mark of a column: the setting, else the one that most of its values prove.

    With no proof, 6,240 is taken for thousands and 4.125 for a decimal, but €6.240, 6.240 and
    100.000 could be either and raise a ValueError.
    """
    if setting:
        return "," if setting == "," else "."
    proofs = {".": 0, ",": 0}
    doubtful: list[re.Match[str]] = []
    for cell in dict.fromkeys(cells):
        if not isinstance(cell, str) or cell.isdigit() or not (found := _match(cell)):
            continue
        fitting = [mark for mark, form in _DIGITS.items() if form.fullmatch(found["digits"])]
        if len(fitting) == 1:
            proofs[fitting[0]] += 1
        elif fitting and (marks := set(found["digits"]) & set(proofs)):
            # Nobody writes thousands in a percentage or before an exponent.
            if found["percent"] or found["exponent"]:
                proofs[marks.pop()] += 1
            else:
                doubtful.append(found)
    if any(proofs.values()):
        return "," if proofs[","] > proofs["."] else "."
    for found in doubtful:
        if _could_be_either(found):
            digits = found["digits"]
            raise ValueError(
                f'"{found.string}" could be {re.sub("[.,]", "", digits)} or '
                f"{float(digits.replace(',', '.')):g}. Say which mark is the decimal one with "
                'decimal = "." or decimal = "," in [[files]]'
            )
    return "."


def _could_be_either(found: re.Match[str]) -> bool:
    # Money has two decimals, and a last zero is more often a round sum's than a decimal's.
    is_money = bool(found["before"] or found["after"])
    return "." in found["digits"] and (is_money or found["digits"].endswith("0"))


def parse_number(cell: Cell, decimal: str = ".") -> float:
    """The cell's finite value, as a fraction if it has a % sign. Otherwise a ValueError."""
    if isinstance(cell, str):
        number = _parse_text(cell, decimal)
    elif isinstance(cell, float | int):
        number = float(cell)
    else:
        raise ValueError("is empty" if cell is None else f'"{cell}" is a date, not a number')
    if not math.isfinite(number):
        raise ValueError(f'"{cell}" is not a finite number')
    return number


def _parse_text(text: str, decimal: str) -> float:
    if decimal == "." and text.isascii() and text.removeprefix("-").replace(".", "", 1).isdigit():
        return float(text)
    if text == UNCALCULATED:
        raise ValueError("is a formula with no saved result (open the workbook and save it again)")
    found = _match(text)
    signs = [found[name] for name in ("open", "sign", "inner_sign") if found[name]] if found else []
    if not found or len(signs) > 1:
        raise ValueError(f'"{text}" is not a number')
    if not _DIGITS[decimal].fullmatch(found["digits"]):
        raise ValueError(f'"{text}" is not a number where the decimal mark is "{decimal}"')
    digits = re.sub(rf"[^0-9{decimal}]", "", found["digits"]).replace(",", ".")
    # Moving the exponent keeps 4.1% equal to 0.041, which dividing by 100 does not.
    exponent = int((found["exponent"] or "e0")[1:]) - (2 if found["percent"] else 0)
    number = float(f"{digits}e{exponent}")
    return -number if signs and signs[0] != "+" else number
