"""Refusing a quote file, with the settings that would mend it."""

import datetime
import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from pipelines.readers.mending import Remarked, add_setting, example
from pipelines.readers.quotes.assembly import Assembled
from pipelines.readers.quotes.layout import Layout, ambiguous_date
from pipelines.readers.quotes.report import RowTexts, describe
from pipelines.readers.reading import Reading, Source
from pipelines.readers.words import header_key
from schemas.errors import FileRefused
from schemas.vocabulary import WORDS

_EXAMPLES = {
    "quote_date": example(datetime.date(2025, 1, 31), "the day of the quotes"),
    "market": example("us", "the name of one of your [markets]"),
    "insurer": example("Market survey", "any name"),
    "age": example(65, "the age at purchase"),
    "premium": example(100_000, "the sum that buys the income"),
    "escalation_rate": example(0.03, "the yearly increase, as a decimal"),
    "guarantee_years": example(10, "years, or 0 for none"),
    "deferral_years": example(5, "years, or 0 for none"),
    "term_years": example(10, "years"),
    "survivor_share": example(0.5, "from 0 to 1"),
    "unit": example("annual_income", ("payment", "monthly_income", "annual_income", "payout_rate")),
    **{
        name: example(word, WORDS[name])
        for name, word in {
            "sex": "unisex",
            "frequency": "monthly",
            "timing": "arrears",
            "indexation": "level",
            "refund": "cash",
            "health": "standard",
        }.items()
    },
}
_MARKETS_IN_NAMES = {"us": "us", "usa": "us", "uk": "uk", "canadian": "ca"}
_CURRENCIES = {"uk": r"£|\bGBP\b", "ca": r"\bCA?\$|\bCAD\b", "us": r"\bUS\$|\bUSD\b"}
_ROWS_TO_SEARCH = 20


class Incomplete(FileRefused):
    """The file has quotes, but none is complete. `values` are those that it does give."""

    def __init__(self, message: str, found: Reading, values: dict[str, list[object]]) -> None:
        super().__init__(message)
        self.found, self.values = found, values


def refuse_if_unusable(
    source: Source, layouts: list[Layout], result: Assembled, row_texts: RowTexts
) -> None:
    """A file with no usable quote is refused, unless its rows have their own faults to show."""
    if any(table.num_rows for table in result.tables):
        return
    if "date_order" in (doubt := result.lacking.get("quote_date") or ""):
        raise ambiguous_date(source, doubt)
    if not result.lacking:
        if not result.set_aside:
            raise no_quotes(source)
        return
    lacking = {**dict.fromkeys(result.missing), **result.lacking}
    causes = list(dict.fromkeys(filter(None, lacking.values())))
    if missing := [fact for fact, doubt in lacking.items() if not doubt]:
        causes.append(f"neither the file nor the settings give {', '.join(missing)}")
    settings = {fact: _EXAMPLES[fact] for fact in lacking if fact in _EXAMPLES}
    if "market" in settings:
        texts = row_texts([place for place, _ in result.set_aside[:_ROWS_TO_SEARCH]])
        texts += [outer.text for layout in layouts for outer in layout.outers]
        texts += [amount.header for layout in layouts for amount in layout.plan.amounts]
        settings["market"] = _likely_market(source.name, texts) or settings["market"]
    fix = "Or reword it in the file." if "[[files]]" in causes[-1] else "Reword it in the file."
    if settings:
        fix = "Put it in the file or, with the true values in place of any examples, "
        fix += add_setting(source.name, **settings)
    message = f"{source.name}: {'; '.join(causes)}. {fix}"
    given = {name: [] if name in lacking else found for name, found in result.given.items()}
    raise Incomplete(message, describe(layouts, result), given)


def _likely_market(file_name: str, texts: Iterable[str]) -> Remarked | None:
    text = " ".join(texts)
    for market, pattern in _CURRENCIES.items():
        if sign := re.search(pattern, text):
            return Remarked(market, f"going by the {sign[0]} in the file")
    for word in header_key(str(PurePosixPath(file_name).with_suffix(""))).split("_"):
        if word in _MARKETS_IN_NAMES:
            return Remarked(_MARKETS_IN_NAMES[word], "going by the file's name")
    return None


def no_quotes(source: Source) -> FileRefused:
    return FileRefused(
        f"{source.name}: no quotes were found. A table needs a header, such as Insurer, Age and "
        "Payment, above rows of figures; headers in [[files]] can say what other headers mean. "
        f"If the file holds no quotes, {add_setting(source.name, ignore=True)}"
    )
