"""Values any number of quotes on one mortality basis and several discountings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from valuation.discounting import Discounting
from valuation.errors import CannotValue
from valuation.mortality import MortalityBasis
from valuation.portfolio import VALUED
from valuation.shapes import Shapes, distinct_rows
from valuation.tax import IncomeTax
from valuation.valuing import NO_NOMINAL_CURVE, NO_REAL_CURVE, Valuation

__all__ = ["NO_NOMINAL_CURVE", "NO_REAL_CURVE", "Book", "Discounting", "Values"]

_thread_pools = cache(ThreadpoolController)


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
        # On products this small, BLAS threads only wait for each other: on a busy machine they
        # make the whole valuation several times slower.
        with _thread_pools().limit(limits=1, user_api="blas"):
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
