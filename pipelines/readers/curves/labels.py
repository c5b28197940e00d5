"""What the headers, titles and cells of a table of yields mean."""

import datetime
import re

from pipelines.readers.context import Facts, split_scale
from pipelines.readers.dates import AmbiguousDate, find_date
from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.words import header_key

COLUMNS = {
    "curve": "str",
    "date": "datetime64[us]",
    "years": "float64",
    "rate": "float64",
    "kind": "str",
    "compounding": "str",
    "is_published": "bool",
    "is_monthly_average": "bool",
}
KEY_HEADERS = {
    "curve": "curve_name name",
    "date": "curve_date as_of as_of_date as_at observation_date valuation_date time_period day",
    "years": "year tenor term maturity tenor_years term_years maturity_years years_to_maturity "
    "maturity_in_years term_in_years tenor_in_years",
    "months": "tenor_months term_months maturity_months months_to_maturity",
    "kind": "type rate_type curve_type",
    "compounding": "compounding_convention compounding_frequency",
}
_WORDS = {
    "kind": {
        "zero": r"zero(?:_coupon)?|spot",
        "par": r"par|constant_maturity",
        "forward": r"forwards?|fwd",
    },
    "compounding": {
        "semiannual": r"semi_?annual(?:ly)?|half_yearly|bond_equivalent",
        "continuous": r"continuous(?:ly)?",
        "annual": r"annual(?:ly)?|yearly",
    },
}
_FILLER = re.compile(r"rates?|yields?|interest|value|in|compounded|compounding|effective|p|a|curve")
_TENOR = re.compile(
    r"'?(\d+(?:[.,]\d+)?|[.,]\d+)[-_ ]?"
    r"(?:(?P<years>y|yrs?|years?)|(?P<months>m|mos?|mths?|months?)|(?P<weeks>w|wks?|weeks?)"
    r"|(?P<days>d|days?))?\.?",
    re.IGNORECASE,
)
_PER_YEAR = {"years": 1, "months": 12, "weeks": 365 / 7, "days": 365}


def parse_tenor(cell: Cell, bare_unit: str = "years") -> float:
    """Years, from 10, "10Y", "6 Mo" or "13 weeks"."""
    if isinstance(cell, float):
        return cell / _PER_YEAR[bare_unit]
    found = _TENOR.fullmatch(cell_text(cell))
    if not found:
        raise ValueError(f'"{cell_text(cell)}" is not a tenor, such as 10, 10Y or 6M')
    unit = next((unit for unit in _PER_YEAR if found[unit]), bare_unit)
    return float(found[1].replace(",", ".")) / _PER_YEAR[unit]


def is_tenor(cell: Cell) -> bool:
    # Larger numbers are calendar years or dates' serial numbers.
    found = _TENOR.fullmatch(cell_text(cell))
    return found is not None and parse_tenor(cell) <= 600


def _split_words(key: str) -> tuple[Facts, str]:
    facts = {}
    for name, words in _WORDS.items():
        named = []
        for word, pattern in words.items():
            key, count = re.subn(rf"(?<![a-z])(?:{pattern})(?![a-z])", "", key)
            named += [word] if count else []
        if len(named) == 1:
            facts[name] = named[0]
    return facts, key


def _words_in(text: str) -> Facts:
    key = header_key(text)
    facts = split_scale(text)[0] | _split_words(key)[0]
    # "Annual yields" may only mean that they are stated per year.
    if facts.get("compounding") == "annual" and not re.search("compound|effective", key):
        del facts["compounding"]
    return facts


def _is_understood(text: str) -> bool:
    rest = _split_words(header_key(split_scale(text)[1]))[1]
    return all(map(_FILLER.fullmatch, filter(None, rest.split("_"))))


def header_facts(text: str) -> Facts | None:
    """What a header such as "Spot rate (%)" says. None unless every word is understood."""
    return _words_in(text) if header_key(text) and _is_understood(text) else None


def parse_word(name: str, cell: Cell) -> str:
    """A cell of the `kind` or `compounding` column."""
    word = _split_words(header_key(cell))[0].get(name)
    if word and _is_understood(cell_text(cell)):
        return word
    raise ValueError(f'"{cell_text(cell)}" is not one of {", ".join(_WORDS[name])}')


def title_facts(order: str | None, text: str) -> Facts:
    """What a title, a sheet's name or a file's name says. Other words are passed over."""
    facts = _words_in(text)
    try:
        if found := find_date(text, order):
            facts["date"] = found.date
    except AmbiguousDate as error:
        # Kept, so that a date from farther away does not take its place.
        facts["date"] = error
    return facts


def first_of_month(cell: Cell) -> datetime.date | None:
    found = re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", cell_text(cell))
    return datetime.date(int(found[1]), int(found[2]), 1) if found else None
