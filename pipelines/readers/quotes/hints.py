"""Noticing that a title or footnote states a term in words that no phrase matches.

Such a term must not take its default unseen. It becomes a doubt, which any other label settles.
"""

import re
from collections.abc import Iterable

from pipelines.readers.quotes.label import Doubt, Label
from pipelines.readers.quotes.lines import sentences_of
from pipelines.readers.quotes.wording import Wording

# A cut, ¦, is often all that is left of "monthly payments".
_PAYMENTS = (
    r"(?:(?:payments?|payouts?|income|pensions?|annuit(?:y|ies)|benefits?|amounts?)"
    r"(?! (?:rate|quote|price|sale|market|index|table))|^ ?¦(?= +[a-z]))"
)
_SPAN = r"(?:\d+(?:\.\d+)? (?:[a-z]+ )?(?:year|month)|decades?)"
_SHARE = r"(?:\d+%|half|thirds?|quarters?|\d/\d|in full)"
_PRICES = r"(?:inflation|prices|price index|cost of living)"
_SURVIVOR = r"(?:spous\w+|widow\w*|surviv\w+|partner|depend[ae]nt|wife|husband|reversion\w*)"
_RISES = (
    r"(?:(?:go|step|move)(?:e?s|ing)? up|grow(?:s|ing)?|ris(?:es?|ing)|increas(?:es?|ing)"
    r"|(?:is|are|be) (?:increased|raised)|up(?:rat|lift)\w*|climbs?|compound\w*)"
)


def _near(first: str, second: str) -> str:
    return rf"{first}(?![a-z])(?:(?!\brates\b).){{0,45}}?\b{second}"


def _together(one: str, other: str) -> str:
    return f"{_near(one, other)}|{_near(other, one)}"


_LINKED = rf"(?<!falls )(?:with|to|by|against|tracks?|follows?) .{{0,15}}{_PRICES}"
_STARTS = r"(?:start|begin|commenc)\w*"
_START_AGE = r"(?:age \d\d|birthday|from [5-9]\d\b(?!%))"
_AT_ONCE = (
    r"(?:up ?front|ahead|at (?:the )?outset|straight ?away|right away|on day 1"
    r"|(?:day|date) of purchase|purchase date|(?:start|beginning) of (?:each|every|the period))"
)
# For each fact, what to call it and the wordings that seem to state it.
_CUES = {
    "guarantee_years": (
        "a guarantee",
        _together("(?:guarantee|certain|assured|protected|beneficiar\\w+|estate)", _SPAN),
        _near(_near(_PAYMENTS, "(?:minimum|at least)"), _SPAN),
        _near(_SPAN, "whichever"),
        r"guarantee period\W+(?:of |is )?\d+",
    ),
    "indexation": (
        "an increase",
        rf"{_near(_PAYMENTS, _RISES)}(?! with age)",
        _near(_PAYMENTS, _LINKED),
        _near(r"\d+%", "(?:uplift|step up|increments?|adjustments?)"),
        r"escalat\w+|indexation|cola|uprat\w+|real terms|price (?:linked|indexed)",
    ),
    "lives": (
        "a second life",
        _together(_SURVIVOR, _SHARE),
        rf"{_SURVIVOR} (?:continuation|pension|benefit)(?: is)? included",
    ),
    "deferral_years": (
        "a deferral",
        _near(_near(_PAYMENTS, _STARTS), f"(?:{_SPAN}|{_START_AGE})"),
        rf"payable {_START_AGE}",
        _together(r"(?<!tax )(?:defer\w*|delay\w*|postpon\w+|waiting period)", _SPAN),
        r"defer\w*(?: period)?\W+(?:of |is )?\d+",
    ),
    "timing": ("when payments are made", _near(f"(?:{_PAYMENTS}|paid|payable)", _AT_ONCE)),
    "refund": (
        "a refund",
        _near("(?:premium|capital|balance|purchase price)", "(?:refunded|returned|repaid)"),
        "money back guarantee",
    ),
}
_HINTS = [
    (name, what, re.compile(rf"(?<![a-z])(?:{'|'.join(cues)})(?![a-z])"))
    for name, (what, *cues) in _CUES.items()
]
# These are about the offer, the firm or the buyer, or else deny the term.
_ABOUT_ELSE = re.compile(
    r"\b(?:(?:rate|quote|quotation|price|offer)s? (?:is |are )?(?:guarantee|lock|held|valid)"
    r"|no|not|never|without|history|business|experience|surrender|cancel\w*|costs|adds)\b"
)


def unread_terms(wording: Wording, texts: Iterable[str]) -> Label:
    """A doubt for each term that one of the texts seems to state, though it could not be read."""
    doubts: dict[str, Doubt] = {}
    for sentence in (sentence for text in texts for sentence in sentences_of(text)):
        for rest in wording.unread_clauses(sentence):
            for name, what, pattern in () if _ABOUT_ELSE.search(rest) else _HINTS:
                if pattern.search(rest):
                    doubts.setdefault(name, _doubt(sentence, name, what))
    return Label({}, doubts)


def _doubt(sentence: str, name: str, what: str) -> Doubt:
    reason = f'"{sentence}" seems to state {what}, in words that are not understood'
    if name == "lives":
        # No setting makes all of a file's quotes joint, but a product's terms do.
        words = sentence.rstrip(".")
        reason += (
            f': say so in [[files]], as in products = {{ "{words}" = {{ survivor_share = 0.5 }} }}'
        )
    return Doubt(reason)
