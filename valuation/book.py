"""Values any number of quotes on one mortality basis and several discountings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from valuation.discounting import Discounting
from valuation.errors import CannotValue
from valuation.mortality import MortalityBasis
from valuation.portfolio import VALUED
from valuation.shapes import Shapes, distinct_rows
from valuation.tax import IncomeTax
from valuation.threads import one_blas_thread
from valuation.valuing import NO_NOMINAL_CURVE, NO_REAL_CURVE, Valuation

__all__ = ["NO_NOMINAL_CURVE", "NO_REAL_CURVE", "Book", "Discounting", "Values"]


@dataclass(frozen=True, eq=False)
class Values:
    """One entry a quote. An unvalued quote has NaN, and reasons[reason_index] says why.

    The values of several discountings may share one `irr` array.
    """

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
        first_rows, shape_of_contract = distinct_rows(
            (every_contract.family, every_contract.escalation_rate)
        )
        self.shapes = every_contract.take(first_rows)
        self.shape_index = shape_of_contract.take(contract_index)
        premium = contracts["premium"].to_numpy(dtype=float, na_value=np.nan)
        self.price = premium.take(contract_index)
        with np.errstate(all="ignore"):
            self.price /= self.payment
        self.has_price = (self.payment > 0) & (self.price > 0) & np.isfinite(self.price)
        self.quotes_of_shape = np.bincount(self.shape_index, minlength=len(self.shapes))

    @cached_property
    def price_range(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest price of each shape."""
        sound = slice(None) if self.has_price.all() else self.has_price
        lowest, highest = np.full(len(self.shapes), np.inf), np.zeros(len(self.shapes))
        np.minimum.at(lowest, self.shape_index[sound], self.price[sound])
        np.maximum.at(highest, self.shape_index[sound], self.price[sound])
        return lowest, highest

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
        with one_blas_thread():
            results = run.results(1 + premium_tax if with_irr else None)
        irr = results.force
        with np.errstate(over="ignore"):
            irr = tax.rate_before_tax(irr) if tax else np.expm1(irr, out=irr)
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
            own_irr = np.where(unvalued, np.nan, irr) if unvalued.any() else irr
            values.append(Values(epdv, own_irr, duration, reason_index, reasons))
        return values
