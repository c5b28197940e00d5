"""Values any number of quotes on one mortality basis and several discountings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from valuation.discounting import Discounter, Discounting
from valuation.engine import Results, value_each, value_together
from valuation.errors import CannotValue
from valuation.mortality import MortalityBasis
from valuation.portfolio import VALUED, Portfolio
from valuation.refunds import LONGEST_YEARS, years_to_repay
from valuation.shapes import INSTALLMENT, Shapes, distinct_rows
from valuation.tax import IncomeTax

__all__ = ["NO_NOMINAL_CURVE", "NO_REAL_CURVE", "Book", "Discounting", "Values"]

NO_NOMINAL_CURVE = "There is no nominal discount curve for the quote. Give a curve or a rate."
NO_REAL_CURVE = "There is no real discount curve for the inflation-linked quote. Give one."
NO_PRICE = "The premium and the payment must be above 0. Correct the quote."
NEVER_REPAID = (
    f"Installments could take over {LONGEST_YEARS} years to repay the premium. "
    "Check the payment, escalation_rate and survivor_share."
)

FEWEST_TOGETHER = 64
# Both bound memory, and keep the working arrays within the processor's cache.
MOST_TOGETHER = 32_768
CELLS_IN_BLOCK = 100_000


@dataclass(frozen=True, eq=False)
class Values:
    """One entry a quote. An unvalued quote has NaN, and reasons[reason_index] says why."""

    epdv: np.ndarray
    irr: np.ndarray
    duration_years: np.ndarray
    reason_index: np.ndarray
    reasons: list[str]


class Book:
    """Quote i is the contract `contracts.iloc[contract_index[i]]` paying `payment[i]`.

    `contracts` has the vocabulary's terms, with defaults filled, and `quote_year`.
    """

    def __init__(
        self, contracts: pd.DataFrame, contract_index: np.ndarray, payment: np.ndarray
    ) -> None:
        contract_index = np.asarray(contract_index, dtype=np.intp)
        self.payment = np.asarray(payment, dtype=float)
        if contract_index.shape != self.payment.shape:
            raise CannotValue("A book needs one contract_index for each payment.")
        every_contract = Shapes.from_frame(contracts)
        first_rows, shape_of_contract = distinct_rows(every_contract.columns())
        self.shapes = every_contract.take(first_rows)
        # The narrowest type lets NumPy sort by radix.
        narrow = np.min_scalar_type(len(self.shapes))
        self.shape_index = shape_of_contract.astype(narrow)[contract_index]
        premium = contracts["premium"].to_numpy(dtype=float, na_value=np.nan)[contract_index]
        with np.errstate(all="ignore"):
            self.price = premium / self.payment
        self.has_price = (self.payment > 0) & (self.price > 0) & np.isfinite(self.price)
        self.by_shape = np.argsort(self.shape_index, kind="stable")

    def __len__(self) -> int:
        return len(self.payment)

    def value(
        self,
        mortality: MortalityBasis | None,
        discountings: Sequence[Discounting],
        *,
        tax: IncomeTax | None = None,
        premium_tax: float = 0.0,
        with_irr: bool = True,
    ) -> list[Values]:
        """One `Values` for each discounting. Without `with_irr`, `irr` is NaN."""
        if not -1 < premium_tax < math.inf:
            raise CannotValue(f"premium_tax of {premium_tax} is not a rate. 0.52% is 0.0052.")
        run = Valuation(self, mortality, discountings, tax)
        results = run.results(1 + premium_tax if with_irr else None)
        with np.errstate(over="ignore"):
            irr = tax.rate_before_tax(results.force) if tax else np.expm1(results.force)
        values = []
        for row, discounter in enumerate(run.discounters):
            reason_index = run.reason_index_on(discounter)
            unvalued = reason_index != VALUED
            epdv, duration = results.value[row], results.timed_value[row]
            epdv[unvalued] = np.nan
            with np.errstate(invalid="ignore"):
                duration /= epdv
            epdv *= self.payment
            reasons = list(run.portfolio.reasons.numbers)
            values.append(
                Values(epdv, np.where(unvalued, np.nan, irr), duration, reason_index, reasons)
            )
        return values


class Valuation:
    """One pass over a book: sorts its quotes into groups and blocks, and values each."""

    def __init__(
        self,
        book: Book,
        mortality: MortalityBasis | None,
        discountings: Sequence[Discounting],
        tax: IncomeTax | None,
    ) -> None:
        self.book = book
        self.portfolio = portfolio = Portfolio(book.shapes, mortality, tax)
        self.reason_index = portfolio.reason_index[book.shape_index]
        portfolio.reasons.note(self.reason_index, ~book.has_price, NO_PRICE)
        self.years = portfolio.years[book.shape_index]
        self._allow_for_installments()
        deferrals = book.shapes.deferral_years[portfolio.reason_index == VALUED]
        horizon = math.ceil(deferrals.max(initial=0)) + math.ceil(self.years.max(initial=0)) + 1
        self.discounters = [Discounter(each, portfolio.tax_rate, horizon) for each in discountings]
        for discounter in self.discounters:
            index = discounter.curve_index
            if index.shape != book.payment.shape or (
                index.size and not 0 <= index.min() <= index.max() < discounter.count
            ):
                raise CannotValue("curve_index must point each quote to one of the curves given.")

    def reason_index_on(self, discounter: Discounter) -> np.ndarray:
        reason_index = self.reason_index.copy()
        is_real = self.book.shapes.is_real[self.book.shape_index]
        for curves, needed, reason in (
            (discounter.real, is_real, NO_REAL_CURVE),
            (discounter.nominal, ~is_real | discounter.yearly_indexation, NO_NOMINAL_CURVE),
        ):
            if curves.is_missing.any():
                lacking = needed & curves.is_missing[discounter.curve_index]
                self.portfolio.reasons.note(reason_index, lacking, reason)
        return reason_index

    def results(self, cost_per_price: float | None) -> Results:
        book = self.book
        value, timed_value = np.full((2, len(self.discounters), len(book)), np.nan)
        results = Results(value, timed_value, np.full(len(book), np.nan))

        def store(quotes: np.ndarray, found: Results) -> None:
            for row in range(len(self.discounters)):
                value[row][quotes] = found.value[row]
                timed_value[row][quotes] = found.timed_value[row]
            results.force[quotes] = found.force

        def inputs(quotes: np.ndarray) -> tuple:
            curves = [discounter.curve_index[quotes] for discounter in self.discounters]
            return book.price[quotes], self.discounters, curves, cost_per_price

        usable = self.reason_index == VALUED
        ordered = book.by_shape if usable.all() else book.by_shape[usable[book.by_shape]]
        counts = np.bincount(book.shape_index[usable], minlength=len(book.shapes))
        ends = counts.cumsum()
        singly = [ordered[np.repeat(counts < FEWEST_TOGETHER, counts)]]
        for shape in np.flatnonzero(counts >= FEWEST_TOGETHER):
            alike = ordered[ends[shape] - counts[shape] : ends[shape]]
            streams = self.portfolio.streams(np.array([shape]), self.years[alike].max())
            for quotes in np.array_split(alike, math.ceil(len(alike) / MOST_TOGETHER)):
                found = value_together(streams, *inputs(quotes))
                if found is None:
                    singly.append(quotes)
                    continue
                store(quotes, found)
                if cost_per_price is not None:
                    singly.append(quotes[np.isnan(found.force)])
        for quotes in self._blocks(np.concatenate(singly)):
            streams = self.portfolio.streams(book.shape_index[quotes], self.years[quotes].max())
            store(quotes, value_each(streams, *inputs(quotes)))
        return results

    def _allow_for_installments(self) -> None:
        book = self.book
        repaid = (book.shapes.refund == INSTALLMENT)[book.shape_index]
        quotes = np.flatnonzero(repaid & (self.reason_index == VALUED))
        years = years_to_repay(book.shapes, book.shape_index[quotes], book.price[quotes])
        too_long = years > LONGEST_YEARS
        if too_long.any():
            self.reason_index[quotes[too_long]] = self.portfolio.reasons.number(NEVER_REPAID)
        self.years[quotes] = np.maximum(self.years[quotes], np.where(too_long, 0, years))

    def _blocks(self, quotes: np.ndarray) -> Iterator[np.ndarray]:
        """Quotes that can share arrays, with those of like length together."""
        if quotes.size == 0:
            return
        shapes, rows = self.book.shapes, self.book.shape_index[quotes]
        keys = (shapes.per_year, shapes.refund, shapes.is_real, shapes.has_second_life)
        kinds = distinct_rows(keys)[1][rows]
        order = np.lexsort((-self.years[quotes], kinds))
        for alike in np.split(quotes[order], np.flatnonzero(np.diff(kinds[order])) + 1):
            start = 0
            while start < len(alike):
                size = int(CELLS_IN_BLOCK / (12 * max(self.years[alike[start]], 10)))
                yield alike[start : start + size]
                start += size
