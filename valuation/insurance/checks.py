"""Refuses impossible parameters by name, so that no model answers with a NaN."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from valuation.errors import CannotValue

# Outside this range powers of consumption overflow a float.
RISK_AVERSION_RANGE = (0.1, 25.0)


def require_between(name: str, value: float, lowest: float, highest: float, hint: str = "") -> None:
    if not lowest <= value <= highest:
        given = "not a number" if math.isnan(value) else f"{value:g}"
        raise CannotValue(
            f"{name} must be from {lowest:g} to {highest:g}, but is {given}. {hint}".strip()
        )


def require_rate(name: str, value: float, lowest: float = -0.2, highest: float = 0.5) -> None:
    require_between(name, value, lowest, highest, "Write a decimal: 0.03 for 3%.")


def require_word(name: str, word: str, words: tuple[str, ...]) -> None:
    if word not in words:
        raise CannotValue(f'{name} is one of {", ".join(words)}, not "{word}".')


def require_risk_aversion(value: float) -> None:
    require_between("risk aversion", value, *RISK_AVERSION_RANGE, "1 is log utility.")


def is_log_utility(risk_aversion: float) -> bool:
    # Any nearer to 1, the power formulas lose more to rounding than the log formulas are off.
    return abs(risk_aversion - 1) < 1e-6


@contextmanager
def finite_arithmetic() -> Iterator[None]:
    """Parameters that are each possible can still be too extreme together."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            yield
    except (FloatingPointError, OverflowError, ZeroDivisionError) as error:
        raise CannotValue(
            "these parameters are too extreme together to compute with. "
            "Bring risk aversion nearer to 1, or the rates nearer to 0."
        ) from error
