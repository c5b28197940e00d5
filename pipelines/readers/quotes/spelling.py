"""One spelling for the many ways in which brokers type the same words and figures."""

import re
import unicodedata

MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"

_COUNTS = {
    word: str(count)
    for count, word in {
        0: "zero",
        1: "one",
        2: "two",
        3: "three",
        4: "four",
        5: "five",
        6: "six",
        7: "seven",
        10: "ten",
        12: "twelve",
        15: "fifteen",
        20: "twenty",
        25: "twenty five",
        30: "thirty",
    }.items()
}
_FRACTIONS = str.maketrans({"⅔": " 2/3", "⅓": " 1/3", "½": " 1/2", "¾": " 3/4", "¼": " 1/4"})
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"['’]s?(?![\w])|[\"“”]", ""),
        (r"[–—−‑‐]", "-"),
        (r"(?<![\w/.])(\d{1,3})[,.' ](\d{3})(?:[,.' ](\d{3}))?(?![\d%])", r"\1\2\3"),
        (r"(?<=\d),(?=\d\d? ?%|00\b)", "."),
        (r"\b(?:us|ca|c)?\$|[£€]|\b(?:usd|gbp|cad|eur)(?![a-z])", "$"),
        (r"\b\d\d?(?::\d\d){1,2}(?: ?[ap]\.?m\b\.?)?|\b1?\d ?[ap]m\b", " "),
        (r"\bp\. ?a\b\.?", " per annum"),
        (r"\bp\. ?m\b\.?", " per month"),
        (r"\bw/o\b", "without"),
        (r"\bw/", "with "),
        (r"&|(?<!\d)\+|\+(?= ?\w)", " and "),
        (r"_|(?<=[a-z%])-(?=\w)|(?<=\d)-(?=[a-z])", " "),
        (r"(?<=\d)(?=[a-z])|(?<=[a-z%])(?=[\d$])|(?<=%)(?=[a-z])", " "),
        (rf"\b(?:{'|'.join(reversed(_COUNTS))})\b", lambda found: _COUNTS[found[0]]),
        (r" ?(?:%|\bper ?cent\b|\bpct\b)", "%"),
        (r"\b(?:years|yrs?)\b\.?|(?<=\d )y\b", "year"),
        (r"\b(?:months|mths?|mos?)\b\.?", "month"),
        (r"\b(?:guaranteed|guarantees|guar|g['’]?tee|gteed|gtd|gte)\b", "guarantee"),
        (r"\b(?:half ?yearly|semi ?annual(?:ly)?|twice a year)\b", "semiannual"),
        (r"\b(?:annually|yearly)\b", "annually"),
        (r"\s+", " "),
    )
]


def respell(text: str) -> str:
    """Lower case, with plain digits, `$` for any currency, and "year" for "yrs" and the like."""
    text = unicodedata.normalize("NFKC", text.translate(_FRACTIONS)).casefold().replace("⁄", "/")
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return text.strip()
