"""The best consumption plan under risky income, by Carroll's (2006) endogenous grid.

The state is savings, an index of the payment's real value, and last year's rate. Money is counted
in units of typical income at the current index. In those units the plan barely depends on the
index, and not at all when income is wholly safe or wholly indexed, so few index points suffice.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from valuation.insurance.riskless_plan import Array, Preferences, consumption_worth, utility
from valuation.insurance.shocks import RateProcess

SAVINGS_POINTS = 80
INDEX_POINTS = 24
# Keeps utility finite in a year without income or savings.
LEAST_INCOME = 1e-9


@dataclass(frozen=True)
class Income:
    """Real income in years 1, 2, ... is `safe + indexed * index`, and the index starts at 1."""

    safe: Array
    indexed: Array


@dataclass(frozen=True)
class Risks:
    """For each rate of the process, the factors by which the index and real savings grow."""

    process: RateProcess
    index_growth: Array
    gross_return: Array


@dataclass(frozen=True)
class _YearEnd:
    """By rate, index and savings: the consumption that leaves those savings, and what follows."""

    consumption: Array
    welfare: Array


class GridPlan:
    """Solves once; `welfare` then answers for any wealth and any starting index."""

    def __init__(
        self, preferences: Preferences, income: Income, risks: Risks, refinement: int = 1
    ) -> None:
        self._preferences, self._income, self._risks = preferences, income, risks
        self._safe_level = float(np.average(income.safe, weights=preferences.weights))
        self._indexed_level = float(np.average(income.indexed, weights=preferences.weights))
        self._log_index = np.zeros(1)
        if self._safe_level and self._indexed_level:
            spread = 1.5 * np.sinh(np.linspace(-2.8, 2.8, INDEX_POINTS * refinement))
            self._log_index = np.log(self._safe_level / self._indexed_level) + spread
            self._spline = CubicSpline(self._log_index, np.eye(len(spread)))
        # With no safe income the buyer saves against far worse years, and needs a finer grid.
        points = SAVINGS_POINTS * (1 if len(self._log_index) > 1 else 5)
        steps = np.linspace(0, 1, points * refinement)
        # Dense near zero, where the borrowing limit bends the plan.
        self._savings = 0.25 * np.expm1(6 * steps + 7 * steps**4)

        index = np.exp(self._log_index)
        blend = self._blend(index)
        self._after_first_year: _YearEnd | None = None
        for year in range(len(preferences.weights) - 1, 0, -1):
            self._after_first_year = self._step_back(
                year, self._after_first_year, index, self._savings, blend
            )

    def welfare(self, wealth: float, index: float = 1.0) -> float:
        """The level, certain consumption that is as good as the best plan."""
        start = np.array([index])
        unit = self._unit(start)
        today = self._step_back(0, self._after_first_year, start, wealth / unit, self._blend(start))
        return float((today.welfare * unit).item())

    def _unit(self, index: Array) -> Array:
        level = self._safe_level + self._indexed_level * index
        return np.where(level > 0, level, 1.0)

    def _blend(self, index: Array) -> Array:
        """By rate, weights on the index grid that interpolate to each index a year later."""
        later = np.log(np.outer(self._risks.index_growth, index))
        if len(self._log_index) == 1:
            return np.ones((*later.shape, 1))
        return self._spline(np.clip(later, self._log_index[0], self._log_index[-1]))

    def _step_back(
        self, year: int, year_end: _YearEnd | None, index: Array, savings: Array, blend: Array
    ) -> _YearEnd:
        """The end of the year before `year`, from the end of `year` (None if it is the last)."""
        weights, risk_aversion = self._preferences.weights, self._preferences.risk_aversion
        later_index = np.outer(self._risks.index_growth, index)[..., None]
        later_unit = self._unit(later_index)
        unit_growth = later_unit / self._unit(index)[:, None]
        gross_return = self._risks.gross_return[:, None, None]
        income = (self._income.safe[year] + self._income.indexed[year] * later_index) / later_unit
        cash = savings * gross_return / unit_growth + np.maximum(income, LEAST_INCOME)

        if year_end is None:
            consumption = cash * unit_growth
            utilities = utility(consumption, risk_aversion)
        else:
            saved, welfare = self._choose_savings(year, cash, year_end, blend)
            consumption = (cash - saved) * unit_growth
            share = weights[year] / weights[year:].sum()
            utilities = share * utility(consumption, risk_aversion)
            utilities += (1 - share) * utility(welfare * unit_growth, risk_aversion)

        chances = self._risks.process.chances_in(year)
        patience = weights[year] / weights[year - 1] if year else 1.0
        marginal = np.tensordot(chances, gross_return * consumption**-risk_aversion, 1)
        return _YearEnd(
            (patience * marginal) ** (-1 / risk_aversion),
            consumption_worth(np.tensordot(chances, utilities, 1), risk_aversion),
        )

    def _choose_savings(
        self, year: int, cash: Array, year_end: _YearEnd, blend: Array
    ) -> tuple[Array, Array]:
        """The best savings out of this cash, and the welfare of the years that follow."""
        weights, risk_aversion = self._preferences.weights, self._preferences.risk_aversion
        log_consumption = blend @ np.log(year_end.consumption)
        log_welfare = blend @ np.log(year_end.welfare)
        below, part = _locate(cash, self._savings + np.exp(log_consumption))
        point = below % len(self._savings)
        step = np.diff(self._savings)[point]

        # The Euler equation gives welfare's slope, so it can be interpolated as a cubic.
        welfare = np.exp(log_welfare).ravel()
        slope = np.exp(np.minimum(risk_aversion * (log_welfare - log_consumption), 50)).ravel()
        slope *= weights[year] / weights[year + 1 :].sum()
        start = welfare[below]
        rise = welfare[below + 1] - start
        inside = np.minimum(part, 1)
        early = np.minimum(slope[below] * step - rise, 2 * rise)
        late = np.maximum(rise - slope[below + 1] * step, 0)
        bulge = inside * (1 - inside) * (early + inside * (late - early))
        return self._savings[point] + part * step, start + part * rise + bulge


def _locate(cash: Array, cash_grid: Array) -> tuple[NDArray[np.intp], Array]:
    """Row by row: the flat position of the grid point below, and the share of the way to the next.

    The share is 0 under the first point, where the borrowing limit binds, and passes 1 over the
    last, where the plan is linear.
    """
    size = cash_grid.shape[-1]
    row = np.arange(cash_grid.size // size).reshape(*cash_grid.shape[:-1], 1)
    # Lifting each row clear of the one before lets one search serve all rows.
    found = np.searchsorted((np.log(cash_grid) + 2000 * row).ravel(), np.log(cash) + 2000 * row)
    below = np.clip(found - 1, row * size, row * size + size - 2)
    lower, upper = cash_grid.take(below), cash_grid.take(below + 1)
    return below, np.maximum((cash - lower) / np.maximum(upper - lower, 1e-12), 0)
