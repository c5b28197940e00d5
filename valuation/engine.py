"""Three ways to value quotes, which agree to rounding and differ in what work they share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from valuation.cash_flows import Leg, Streams
from valuation.discounting import Discounter
from valuation.irr import solve_forces
from valuation.irr_series import Blend, forces_by_series

MOST_KINKS = 1500


class Quotes(NamedTuple):
    """`curves` has one array for each discounter. With no `cost` there is no IRR."""

    price: np.ndarray
    cost: np.ndarray | None
    discounters: Sequence[Discounter]
    curves: Sequence[np.ndarray]


class Results(NamedTuple):
    """Per unit of the first payment. `value` and `timed_value` have one row a discounter."""

    value: np.ndarray
    timed_value: np.ndarray
    force: np.ndarray

    @classmethod
    def blank(cls, discounters: int, quotes: int) -> "Results":
        value, timed_value = np.zeros((2, discounters, quotes))
        return cls(value, timed_value, np.full(quotes, np.nan))


def value_each(streams: Streams, quotes: Quotes) -> Results:
    """Each quote has its own shape, and its own row of flows."""
    legs = streams.legs(quotes.price[:, None])
    value, timed_value, force = Results.blank(len(quotes.curves), len(quotes.price))
    for leg in legs:
        timed = leg.amounts * leg.years_after_first
        for row, discounter in enumerate(quotes.discounters):
            factors = discounter.factors(leg, quotes.curves[row], streams.shapes.is_real[0])
            total = np.vecdot(factors, leg.amounts)
            value[row] += total
            timed_value[row] += np.vecdot(factors, timed) + total * leg.first_month / 12
    if quotes.cost is not None:
        force = forces_by_series(legs, quotes.cost)
        unusual = np.flatnonzero(np.isnan(force))
        if unusual.size:
            force[unusual] = solve_forces([leg.take(unusual) for leg in legs], quotes.cost[unusual])
    return Results(value, timed_value, force)


def value_fixed_flows(streams: Streams, quotes: Quotes, counts: np.ndarray) -> Results:
    """Shapes with the same dates, whose flows are the same at any price, and `counts` quotes each.

    A force is NaN where the quote needs `value_each`.
    """
    (leg,) = streams.legs(np.ones((len(counts), 1)))
    shape_rows = np.repeat(np.arange(len(counts)), counts)
    results = _look_up([leg.shared_dates()], streams.shapes.is_real[0], quotes, shape_rows, None)
    if quotes.cost is not None:
        for row, end in enumerate(counts.cumsum()):
            own = slice(end - counts[row], end)
            results.force[own] = forces_by_series([leg.take(np.array([row]))], quotes.cost[own])
    return results


def value_by_price(streams: Streams, quotes: Quotes) -> Results | None:
    """One shape whose flows depend on the price; None if valuing each quote is less work.

    Flows are linear in the price between kinks, so their value at the kinks gives each quote's
    exactly. A force is NaN where the quote needs `value_each`.
    """
    price = quotes.price
    knots = _knots(streams, price.min(), price.max() * (1 + 1e-6))
    if len(knots) > min(len(price), MOST_KINKS):
        return None
    lower = np.searchsorted(knots[1:-1], price, side="right")
    blend = Blend(lower, (price - knots[lower]) / np.diff(knots)[lower])
    legs = streams.legs(knots[:, None])
    results = _look_up(legs, streams.shapes.is_real[0], quotes, *blend)
    if quotes.cost is not None:
        results.force[:] = forces_by_series(legs, quotes.cost, blend)
    return results


def _look_up(
    legs: Sequence[Leg], is_real: bool, quotes: Quotes, rows: np.ndarray, share: np.ndarray | None
) -> Results:
    """Values every row of flows on every curve in one matrix product, and picks each quote's."""
    results = Results.blank(len(quotes.curves), len(quotes.price))
    parts = [_parts(leg) for leg in legs]
    for basis, discounter in enumerate(quotes.discounters):
        used, columns = discounter.narrow(quotes.curves[basis])
        tables = np.zeros((2, len(legs[0].amounts), len(used)))
        for leg, leg_parts in zip(legs, parts, strict=True):
            factors = discounter.factors(leg, used, is_real)
            for dates, amounts in leg_parts:
                tables += (amounts @ factors[:, dates].T).reshape(2, -1, len(used))
        cells = rows * len(used) + columns
        for table, result in zip(tables, (results.value, results.timed_value), strict=True):
            result[basis] = table.take(cells)
            if share is not None:
                result[basis] += share * (table.take(cells + len(used)) - result[basis])
    return results


def _knots(streams: Streams, lowest: float, highest: float) -> np.ndarray:
    # No two knots lie far apart, so that an absurd price cannot cost its neighbours any digits.
    span = np.log(highest / lowest)
    steps = int(span) + 1
    ladder = lowest * np.exp(span * np.arange(steps + 1) / steps)
    return np.union1d(ladder, streams.kinks(lowest, highest))


def _parts(leg: Leg) -> list[tuple[slice, np.ndarray]]:
    """Dates, with their amounts above their amounts × time.

    Refunds and tax relief end long before the payments do, and one row serves the dates after.
    """
    times = leg.first_month[0] / 12 + leg.years_after_first
    varying = np.flatnonzero((leg.amounts[1:] != leg.amounts[0]).any(axis=0))
    split = varying[-1] + 1 if varying.size else 0
    parts = ((slice(split), leg.amounts[:, :split]), (slice(split, None), leg.amounts[:1, split:]))
    return [
        (dates, np.concatenate([amounts, amounts * times[dates]]))
        for dates, amounts in parts
        if amounts.any()
    ]
