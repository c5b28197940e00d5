"""The two ways to value quotes: many of one shape together, or a block of unlike ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from valuation.cash_flows import Leg, Streams
from valuation.discounting import Discounter
from valuation.irr import refine_forces, solve_forces

# Prices at which the IRR is solved outright, to give every other quote a close first guess.
GUESS_POINTS = 12
MOST_KINKS = 1500


class Results(NamedTuple):
    """Per unit of the first payment. `value` and `timed_value` have one row a discounting."""

    value: np.ndarray
    timed_value: np.ndarray
    force: np.ndarray


def value_each(
    streams: Streams,
    price: np.ndarray,
    discounters: Sequence[Discounter],
    curves: Sequence[np.ndarray],
    cost_per_price: float | None,
) -> Results:
    """Each quote has its own row of flows. With no `cost_per_price` there is no IRR."""
    legs = streams.legs(price[:, None])
    value, timed_value = np.zeros((2, len(discounters), len(price)))
    for row, discounter in enumerate(discounters):
        for leg in legs:
            present = discounter.factors(leg, curves[row], streams.shapes.is_real[0])
            present *= leg.amounts
            total = present.sum(axis=1)
            value[row] += total
            timed_value[row] += present @ leg.years_after_first + total * leg.first_month / 12
    if cost_per_price is None:
        return Results(value, timed_value, np.full(len(price), np.nan))
    return Results(value, timed_value, solve_forces(legs, price * cost_per_price))


def value_together(
    streams: Streams,
    price: np.ndarray,
    discounters: Sequence[Discounter],
    curves: Sequence[np.ndarray],
    cost_per_price: float | None,
) -> Results | None:
    """Quotes of a single shape; None if valuing each is less work.

    Flows are linear in the price between kinks, so the value at a few prices on every curve,
    one matrix product, gives each quote's exactly. A force is NaN where it needs `value_each`.
    """
    lowest, highest = price.min(), price.max() * (1 + 1e-6)
    kinks = streams.kinks(lowest, highest)
    if len(kinks) > min(len(price), MOST_KINKS):
        return None
    # No two knots far apart, so that an absurd price cannot cost its neighbours any digits.
    span = np.log(highest / lowest)
    count = max(GUESS_POINTS, int(span) + 2)
    ladder = lowest * np.exp(span * np.arange(count) / (count - 1))
    knots = np.union1d(ladder, kinks)
    legs = streams.legs(knots[:, None])
    is_fixed = streams.is_independent_of_price
    if is_fixed:
        lower, blend = np.zeros(len(price), dtype=np.intp), np.zeros(len(price))
    else:
        lower = np.clip(np.searchsorted(knots, price, side="right") - 1, 0, len(knots) - 2)
        blend = (price - knots[lower]) / np.diff(knots)[lower]

    value, timed_value = np.zeros((2, len(discounters), len(price)))
    for row, discounter in enumerate(discounters):
        is_used = np.zeros(discounter.count, dtype=bool)
        is_used[curves[row]] = True
        used = np.flatnonzero(is_used)
        columns = (is_used.cumsum() - 1)[curves[row]]
        tables = np.zeros((2, 1 if is_fixed else len(knots), len(used)))
        for leg in legs:
            amounts = leg.amounts[: tables.shape[1]]
            timed = amounts * (leg.first_month[0] / 12 + leg.years_after_first)
            factors = discounter.factors(leg, used, streams.shapes.is_real[0])
            tables += (np.concatenate([amounts, timed]) @ factors.T).reshape(tables.shape)
        cells = lower * len(used) + columns
        for table, result in zip(tables, (value, timed_value), strict=True):
            result[row] = table.take(cells)
            if not is_fixed:
                result[row] += blend * (table.take(cells + len(used)) - result[row])

    if cost_per_price is None:
        return Results(value, timed_value, np.full(len(price), np.nan))
    on_ladder = _rows(legs, np.searchsorted(knots, ladder))
    guess = np.interp(
        np.log(price), np.log(ladder), solve_forces(on_ladder, ladder * cost_per_price)
    )
    if is_fixed:
        legs = _rows(legs, np.zeros(1, dtype=np.intp))
    force = refine_forces(legs, lower, blend, price * cost_per_price, guess)
    return Results(value, timed_value, force)


def _rows(legs: Sequence[Leg], rows: np.ndarray) -> list[Leg]:
    return [leg._replace(amounts=leg.amounts[rows]) for leg in legs]
