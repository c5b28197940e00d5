"""How assets and variable payouts have fared against inflation.

After Brown, Mitchell and Poterba (1999, sections 2.2 and 3). A series holds one rate for each
calendar year in turn, NaN where a year is missing; nothing is computed across a missing year.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from valuation.errors import CannotValue
from valuation.insurance.checks import require_rate
from valuation.insurance.riskless_plan import Array


@dataclass(frozen=True)
class Regression:
    """Least squares. The constant comes first; residuals are NaN in years that were left out."""

    coefficients: Array
    standard_errors: Array
    adjusted_r_squared: float
    observations: int
    residuals: Array


@dataclass(frozen=True)
class Summary:
    mean: float
    standard_deviation: float
    observations: int


def _growth(rates: Array) -> Array:
    if (rates <= -1).any() or np.isinf(rates).any():
        raise CannotValue("a yearly return or inflation rate must be finite and above -100%.")
    return 1 + rates


def real_returns(nominal: Array, inflation: Array) -> Array:
    return _growth(nominal) / _growth(inflation) - 1


def _regress(outcome: Array, regressors: list[Array]) -> Regression:
    design = np.column_stack([np.ones(len(outcome)), *regressors])
    is_complete = np.isfinite(outcome) & np.isfinite(design).all(axis=1)
    known, observed = design[is_complete], outcome[is_complete]
    freedom = len(observed) - design.shape[1]
    if freedom < 2:
        raise CannotValue(
            f"the regression needs {design.shape[1] + 2} complete periods, and the series gives "
            f"{len(observed)}. Load a longer series."
        )
    if np.linalg.matrix_rank(known, tol=1e-10) < design.shape[1] or np.ptp(observed) < 1e-12:
        raise CannotValue("the series varies too little for a regression.")
    inverse = np.linalg.pinv(known)
    coefficients = inverse @ observed
    residuals = outcome - design @ coefficients
    variance = np.square(residuals[is_complete]).sum() / freedom
    return Regression(
        coefficients,
        np.sqrt(variance * np.square(inverse).sum(axis=1)),
        float(1 - variance / observed.var(ddof=1)),
        len(observed),
        residuals,
    )


def _lags(series: Array, count: int) -> list[Array]:
    return [np.append(np.full(lag, np.nan), series)[: len(series)] for lag in range(1, count + 1)]


def inflation_autoregression(
    inflation: Array, lags: int = 4, bills: Array | None = None
) -> Regression:
    """Inflation on its lags, then on those of `bills`. Residuals are unexpected inflation."""
    bill_lags = [] if bills is None else _lags(bills, lags)
    return _regress(inflation, _lags(inflation, lags) + bill_lags)


def response_to_surprise(real_return: Array, unexpected_inflation: Array) -> Regression:
    """The slope is 0 for a perfect hedge, and -1 where nominal returns ignore inflation."""
    return _regress(real_return, [unexpected_inflation])


def compound(rates: Array, years: int) -> Array:
    """Rates over periods that do not overlap, counted from the first year. A stub is dropped."""
    whole = len(rates) // years * years
    return _growth(rates[:whole]).reshape(-1, years).prod(axis=1) - 1


def summarize(values: Array) -> Summary:
    known = values[np.isfinite(values)]
    if len(known) < 2:
        raise CannotValue("a mean and its spread need two complete periods. Load a longer series.")
    return Summary(float(known.mean()), float(known.std(ddof=1)), len(known))


def real_value_after(real_return: Array, years: int) -> Summary:
    """The real value of 1 held for this long, over every starting year."""
    if len(real_return) < years:
        return summarize(np.empty(0))
    return summarize(sliding_window_view(_growth(real_return), years).prod(axis=1))


def variable_payouts(real_return: Array, assumed_interest_rate: float) -> list[Array]:
    """For each starting year, the real payout after 0, 1, ... years, as a share of the first.

    Each year the payout earns the asset's return, less the nominal assumed interest rate.
    """
    require_rate("the assumed interest rate", assumed_interest_rate)
    growth = _growth(real_return) / (1 + assumed_interest_rate)
    paths = (np.cumprod(np.append(1.0, growth[start:])) for start in range(len(growth)))
    return [path[np.isfinite(path)] for path in paths]
