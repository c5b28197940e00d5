"""Expected cash flows of a block of contracts, per unit of the first payment.

All that a quote adds to its shape is its `price`: the premium over the first payment.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from valuation import refunds
from valuation.lives import Lives
from valuation.shapes import CASH, INSTALLMENT, Shapes

# Few enough to stay in the processor's cache.
ROWS_WEIGHED_TOGETHER = 48


class Leg(NamedTuple):
    """Amounts at regular dates, for whole years. A row is a quote, or a price."""

    amounts: np.ndarray
    first_month: np.ndarray
    per_year: int
    # When a yearly-indexed payment is first set; None for a lump sum, which is indexed to the day.
    indexed_from_month: np.ndarray | None

    @property
    def years_after_first(self) -> np.ndarray:
        return np.arange(self.amounts.shape[1]) / self.per_year

    def dates_of(self, rows: np.ndarray | slice) -> "Leg":
        """The leg with the dates of some rows only, which stand for the others."""
        indexed = None if self.indexed_from_month is None else self.indexed_from_month[rows]
        return Leg(self.amounts, self.first_month[rows], self.per_year, indexed)

    def take(self, rows: np.ndarray) -> "Leg":
        """Some quotes' amounts and dates, for finding their IRR."""
        return Leg(self.amounts[rows], self.first_month[rows], self.per_year, None)


@dataclass(frozen=True)
class Streams:
    """Shapes of one frequency and kind of refund, over `years` of payments.

    Methods take a column of prices: one for each shape, or any number for a single shape.
    """

    shapes: Shapes
    first: Lives
    second: Lives
    years: int
    tax_rate: float
    recovery_payments: np.ndarray

    def take(self, rows: np.ndarray) -> "Streams":
        lives = (self.first.take(rows), self.second.take(rows))
        recovery = self.recovery_payments[rows]
        return Streams(self.shapes.take(rows), *lives, self.years, self.tax_rate, recovery)

    @cached_property
    def per_year(self) -> int:
        return int(self.shapes.per_year[0])

    @cached_property
    def numbers(self) -> np.ndarray:
        return np.arange(self.years * self.per_year)

    @cached_property
    def scheduled(self) -> np.ndarray:
        return self._in_full()

    def _in_full(self) -> np.ndarray:
        """Each payment in full; 0 after the term."""
        growth, yearly = np.ones((self.years, len(self.shapes))), 1 + self.shapes.escalation_rate
        for before, after in pairwise(growth):
            np.multiply(before, yearly, out=after)
        payments = np.repeat(growth.T, self.per_year, axis=1)
        if np.isfinite(self.shapes.term_payments).any():
            payments *= self.numbers < self.shapes.term_payments[:, None]
        return payments

    @cached_property
    def paid_before(self) -> np.ndarray:
        """Column n is the sum of the first n payments in full."""
        totals = np.zeros((len(self.shapes), len(self.numbers) + 1))
        np.cumsum(self.scheduled, axis=1, out=totals[:, 1:])
        return totals

    def survival(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._of_each_life(lambda lives: lives.survival(times))

    def regular_survival(
        self, first_month: np.ndarray, per_year: int, years: int
    ) -> tuple[np.ndarray, np.ndarray]:
        return self._of_each_life(
            lambda lives: lives.regular_survival(first_month, per_year, years)
        )

    def _of_each_life(
        self, survival: Callable[[Lives], np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """A second life that does not exist is never alive."""
        if not self.shapes.has_second_life.any():
            return survival(self.first), np.zeros((len(self.shapes), 1))
        return survival(self.first), survival(self.second)

    @cached_property
    def alive(self) -> tuple[np.ndarray, np.ndarray]:
        return self.regular_survival(self.shapes.first_payment_month, self.per_year, self.years)

    @cached_property
    def is_guaranteed(self) -> np.ndarray:
        return self.numbers < self.shapes.guaranteed_payments[:, None]

    @cached_property
    def outlives_deferral(self) -> np.ndarray:
        deferral = self.shapes.deferral_years[:, None]
        if not deferral.any():
            return np.ones_like(deferral)
        # An immediate term certain has no lives to ask.
        return np.where(deferral == 0, 1.0, refunds.anyone_alive(*self.survival(deferral)))

    @cached_property
    def weights(self) -> np.ndarray:
        """The expected share of each payment that is made, refunds apart."""
        return self._weigh(np.ones((len(self.shapes), len(self.numbers))))

    def _weigh(self, payments: np.ndarray) -> np.ndarray:
        """Multiplies `payments` by their weights, in place."""
        _, examples, family = np.unique(self.shapes.family, return_index=True, return_inverse=True)
        if len(examples) <= len(family) / 2:
            weights = self.take(examples).weights
            for start in range(0, len(family), ROWS_WEIGHED_TOGETHER):
                rows = slice(start, start + ROWS_WEIGHED_TOGETHER)
                payments[rows] *= weights.take(family[rows], axis=0)
            return payments
        counts = self.shapes.guaranteed_payments[:, None]
        longest = min(int(counts.max()), len(self.numbers))
        certain = payments[:, :longest] * self.outlives_deferral
        payments *= self._lifetime_weights()
        np.copyto(payments[:, :longest], certain, where=self.numbers[:longest] < counts)
        return payments

    def _lifetime_weights(self) -> np.ndarray:
        first, second = self.alive
        if not self.shapes.has_second_life.any():
            return first
        share = self.shapes.survivor_share[:, None]
        in_full = np.where(self.shapes.reduces_on_either[:, None], first * second, first)
        return in_full + share * (refunds.anyone_alive(first, second) - in_full)

    @cached_property
    def has_lapsed(self) -> np.ndarray:
        """The chance that neither a life nor the guarantee keeps each payment going."""
        anyone = refunds.anyone_alive(*self.alive)
        return 1 - np.where(self.is_guaranteed, self.outlives_deferral, anyone)

    @cached_property
    def untaxed_share_of_premium(self) -> np.ndarray:
        recovery = self.recovery_payments[:, None]
        return np.clip(recovery - self.numbers, 0, 1) / recovery

    def untaxed(self, price: np.ndarray) -> np.ndarray:
        return np.minimum(price * self.untaxed_share_of_premium, self.scheduled)

    def income(self, price: np.ndarray) -> np.ndarray:
        """Expected payments after tax, refunds apart."""
        if self.tax_rate == 0:
            return self._weigh(self._in_full())
        kept = (1 - self.tax_rate) * self.scheduled + self.tax_rate * self.untaxed(price)
        return self._weigh(kept)

    def legs(self, price: np.ndarray) -> list[Leg]:
        """Everything the buyer and heirs expect to receive."""
        shapes, amounts = self.shapes, self.income(price)
        if shapes.refund[0] == INSTALLMENT:
            amounts = amounts + refunds.installments(self, price)
        amounts = np.broadcast_to(amounts, (len(price), amounts.shape[1]))
        legs = [Leg(amounts, shapes.first_payment_month, self.per_year, shapes.deferral_months)]
        if shapes.refund[0] == CASH:
            legs.append(Leg(refunds.lump_sums(self, price), np.ones(len(shapes)), 12, None))
        return legs

    def kinks(self, lowest: float, highest: float) -> np.ndarray:
        """For a single shape: the prices in a range between which its flows are linear in price."""
        kinks = refunds.kinks(self, lowest, highest)
        if self.tax_rate:
            share = self.untaxed_share_of_premium[0]
            kinks = np.append(kinks, self.scheduled[0, share > 0] / share[share > 0])
        return np.unique(kinks[(kinks > lowest) & (kinks < highest)])
