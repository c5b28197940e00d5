"""One pass over a book: finds what can be valued, and sorts it by the work it can share."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from valuation.cash_flows import Streams
from valuation.discounting import Discounter, Discounting
from valuation.engine import Quotes, Results, value_by_price, value_each, value_fixed_flows
from valuation.errors import CannotValue
from valuation.mortality import MortalityBasis
from valuation.portfolio import VALUED, Portfolio
from valuation.refunds import LONGEST_YEARS, years_to_repay
from valuation.shapes import INSTALLMENT, NO_REFUND, distinct_rows
from valuation.tax import IncomeTax

if TYPE_CHECKING:
    from valuation.book import Book

NO_NOMINAL_CURVE = "There is no nominal discount curve for the quote. Give a curve or a rate."
NO_REAL_CURVE = "There is no real discount curve for the inflation-linked quote. Give one."
NO_PRICE = "The premium and the payment must be above 0. Correct the quote."
NEVER_REPAID = (
    f"Installments could take over {LONGEST_YEARS} years to repay the premium. "
    "Check the payment, escalation_rate and survivor_share."
)

FEWEST_TOGETHER = 64
# These bound memory, and keep the working arrays within the processor's cache.
MOST_TOGETHER = 32_768
SHAPES_TOGETHER = 16
CELLS_IN_BLOCK = 200_000
# Just under the largest allocation that raises glibc's threshold for returning memory.
WORKING_BYTES = 30_000_000


class Valuation:
    def __init__(
        self,
        book: "Book",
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
        is_real = self.book.shapes.is_real
        for curves, needed, reason in (
            (discounter.real, is_real, NO_REAL_CURVE),
            (discounter.nominal, ~is_real | discounter.yearly_indexation, NO_NOMINAL_CURVE),
        ):
            if needed.any() and curves.is_missing.any():
                lacking = needed[self.book.shape_index] & curves.is_missing[discounter.curve_index]
                self.portfolio.reasons.note(reason_index, lacking, reason)
        return reason_index

    def results(self, cost_per_price: float | None) -> Results:
        """With no `cost_per_price` there is no IRR."""
        # Once it has freed a block this large, glibc keeps working arrays for reuse. Until then it
        # returns them to the system after every block, and page faults can double the time.
        np.empty(WORKING_BYTES, dtype=np.uint8)
        book = self.book
        results = Results.blank(len(self.discounters), len(book))

        def given(rows: np.ndarray) -> Quotes:
            price = book.price.take(rows)
            cost = None if cost_per_price is None else price * cost_per_price
            curves = [discounter.curve_index.take(rows) for discounter in self.discounters]
            return Quotes(price, cost, self.discounters, curves)

        def store(rows: np.ndarray, found: Results) -> np.ndarray:
            """Returns the quotes whose IRR is still to find."""
            for basis in range(len(self.discounters)):
                results.value[basis][rows] = found.value[basis]
                results.timed_value[basis][rows] = found.timed_value[basis]
            results.force[rows] = found.force
            return rows[:0] if cost_per_price is None else rows[np.isnan(found.force)]

        crowds, loners = self._crowds()
        singly, fixed = [loners], {}
        for crowd in crowds:
            shape = book.shape_index[crowd[:1]]
            if self.portfolio.tax_rate == 0 and book.shapes.refund[shape[0]] == NO_REFUND:
                fixed[crowd[0]] = crowd
                continue
            streams = self.portfolio.streams(shape, self.years[crowd].max())
            found = value_by_price(streams, given(crowd))
            singly.append(crowd if found is None else store(crowd, found))
        dates = (book.shapes.deferral_months, book.shapes.in_advance, book.shapes.quote_year)
        for leaders in self._blocks(np.array(list(fixed)), dates, SHAPES_TOGETHER):
            rows = np.concatenate([fixed[leader] for leader in leaders])
            counts = np.array([len(fixed[leader]) for leader in leaders])
            singly.append(
                store(rows, value_fixed_flows(self._streams(leaders), given(rows), counts))
            )
        for rows in self._blocks(np.concatenate(singly)):
            store(rows, value_each(self._streams(rows), given(rows)))
        return results

    def _streams(self, quotes: np.ndarray) -> Streams:
        return self.portfolio.streams(self.book.shape_index[quotes], self.years[quotes].max())

    def _crowds(self) -> tuple[list[np.ndarray], np.ndarray]:
        """Runs of many quotes of one shape, and the other quotes that can be valued."""
        book, usable = self.book, self.reason_index == VALUED
        ordered = book.by_shape if usable.all() else book.by_shape[usable[book.by_shape]]
        counts = np.bincount(book.shape_index[usable], minlength=len(book.shapes))
        ends = counts.cumsum()
        crowds = []
        for shape in np.flatnonzero(counts >= FEWEST_TOGETHER):
            alike = ordered[ends[shape] - counts[shape] : ends[shape]]
            crowds += np.array_split(alike, math.ceil(len(alike) / MOST_TOGETHER))
        return crowds, ordered[np.repeat(counts < FEWEST_TOGETHER, counts)]

    def _allow_for_installments(self) -> None:
        book = self.book
        repaid = book.shapes.refund == INSTALLMENT
        if not repaid.any():
            return
        quotes = np.flatnonzero(repaid[book.shape_index] & (self.reason_index == VALUED))
        years = years_to_repay(book.shapes, book.shape_index[quotes], book.price[quotes])
        too_long = years > LONGEST_YEARS
        if too_long.any():
            self.reason_index[quotes[too_long]] = self.portfolio.reasons.number(NEVER_REPAID)
        self.years[quotes] = np.maximum(self.years[quotes], np.where(too_long, 0, years))

    def _blocks(
        self, quotes: np.ndarray, also_shared: Sequence[np.ndarray] = (), most: int | None = None
    ) -> Iterator[np.ndarray]:
        """Quotes that can share arrays, with those of like length together."""
        if quotes.size == 0:
            return
        shapes, rows = self.book.shapes, self.book.shape_index[quotes]
        keys = (shapes.per_year, shapes.refund, shapes.is_real, shapes.has_second_life)
        kinds = distinct_rows([*keys, *also_shared])[1][rows]
        order = np.lexsort((-self.years[quotes], kinds))
        for alike in np.split(quotes[order], np.flatnonzero(np.diff(kinds[order])) + 1):
            start = 0
            while start < len(alike):
                size = most or int(CELLS_IN_BLOCK / (12 * max(self.years[alike[start]], 10)))
                yield alike[start : start + size]
                start += size
