"""The facts that a phrase states, from the words and figures that its pattern caught."""

import re
from collections.abc import Callable
from typing import NamedTuple

from pipelines.readers.quotes.label import LIFE, Doubt, Facts, Label, Value, stating

_LETTER = r"[^\W\d_]"


def years(count: str, unit: str = "year") -> float:
    return float(count) / (12 if unit == "month" else 1)


def share_of(text: str) -> float:
    """A percentage or a fraction, with every rounding of two thirds as the same number."""
    named = {"half": 0.5, "2 thirds": 2 / 3, "full": 1.0}
    if text in named:
        return named[text]
    parts = [part.partition("/") for part in re.findall(r"[\d./]+", text)]
    number = sum(float(above) / (float(below or 1) or 1) for above, _, below in parts)
    share = round(number / 100, 12) if "%" in text else number
    return 2 / 3 if abs(share - 2 / 3) < 0.0005 else share


def _sum(digits: str, scale: str | None = None) -> float:
    return float(digits) * (1 if not scale else 1000 if scale in ("k", "thousand") else 1_000_000)


def _sex(word: str) -> str:
    return "unisex" if word == "unisex" else "female" if word[0] in "fw" else "male"


def person(*parts: str | None, prefix: str = "") -> dict[str, Value]:
    return {
        f"{prefix}{'age' if part[0].isdigit() else 'sex'}": (
            float(part) if part[0].isdigit() else _sex(part)
        )
        for part in parts
        if part
    }


def couple(*parts: str | None) -> Facts:
    half = len(parts) // 2
    return {**person(*parts[:half]), **person(*parts[half:], prefix="second_"), "lives": 2.0}


def guarantee(*span: str) -> Facts | None:
    # A few months is how long a quote is held open, not a guarantee of payments.
    return None if 0 < years(*span) < 1 else {"guarantee_years": years(*span)}


def life_with_guarantee(count: str, unit: str | None) -> Facts:
    return {"guarantee_years": years(count, unit or "year"), "term_years": LIFE}


def term_certain(*span: str) -> Facts:
    return dict.fromkeys(("guarantee_years", "term_years"), years(*span))


def survivor(share: str) -> Facts:
    return {"lives": 2.0, "survivor_share": share_of(share)} if share_of(share) else {"lives": 1.0}


def escalation(percent: str) -> Facts:
    return {"escalation_rate": share_of(percent)} if share_of(percent) else {"indexation": "level"}


def frequency(word: str) -> Facts:
    return {"frequency": word.replace("annually", "annual")}


def unit(word: str) -> Facts:
    return {"unit": f"{word.replace('annually', 'annual')}_income"}


def per_premium(*amount: str) -> Label:
    # Income "per $100,000" is a quote for that premium; "per $1,000" is a rate for any premium.
    per = _sum(*amount)
    return Label({"per": per}, {"premium": per} if per > 1000 else {})


def premium(*amount: str) -> Facts | None:
    return {"premium": _sum(*amount)} if _sum(*amount) >= 1000 else None


def unclear(name: str, why: str) -> Callable[[str], Facts]:
    return lambda text: {name: Doubt(f'"{text}" {why}')}


class Phrase(NamedTuple):
    pattern: re.Pattern[str]
    # Called with the pattern's groups. None leaves the words unread.
    meaning: Callable[..., Facts | Label | None] | Facts | Label

    def read(self, found: re.Match[str]) -> Label | None:
        meant = self.meaning(*found.groups()) if callable(self.meaning) else self.meaning
        return meant if meant is None or isinstance(meant, Label) else stating(meant)


def compiled(
    *phrases: tuple[str, Callable[..., Facts | Label | None] | Facts | Label],
) -> list[Phrase]:
    return [
        Phrase(re.compile(rf"(?<!{_LETTER})(?:{pattern})(?!{_LETTER})"), meaning)
        for pattern, meaning in phrases
    ]
