"""The best consumption plan when death is the only risk, in closed form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from valuation.insurance.checks import is_log_utility

Array = NDArray[np.float64]


def utility(consumption: Array, risk_aversion: float) -> Array:
    """CRRA utility up to a constant factor, which `consumption_worth` undoes."""
    if is_log_utility(risk_aversion):
        return np.log(consumption)
    return consumption ** (1 - risk_aversion)


def consumption_worth(mean_utility: Array, risk_aversion: float) -> Array:
    """The level, certain consumption that has this mean utility."""
    if is_log_utility(risk_aversion):
        return np.exp(mean_utility)
    return mean_utility ** (1 / (1 - risk_aversion))


@dataclass(frozen=True)
class Preferences:
    """`weights[j]` is the weight of utility j + 1 years from now: survival times patience."""

    weights: Array
    risk_aversion: float


def best_consumption(
    preferences: Preferences, gross_return: float, wealth: float, income: Array
) -> Array:
    """Consumption in years 1, 2, ... of someone who may save but not borrow.

    While savings last, consumption is a multiple of one shape that the Euler equation fixes. The
    multiple can only rise, and does when savings run out. So the multiples are the isotonic
    regression of income over that shape, weighted by what the shape costs in each year.
    """
    discount = gross_return ** -np.arange(1.0, len(income) + 1)
    log_shape = np.log(preferences.weights / discount) / preferences.risk_aversion
    shape = np.exp(np.maximum(log_shape - log_shape.max(), -500))
    resources = income.copy()
    resources[0] += wealth * gross_return
    return shape * isotonic_regression(resources / shape, weights=shape * discount).x


def riskless_welfare(
    preferences: Preferences, gross_return: float, wealth: float, income: Array
) -> float:
    """The level consumption that is as good as the best plan."""
    consumption = best_consumption(preferences, gross_return, wealth, income)
    if consumption.min() == 0 and preferences.risk_aversion > 1 - 1e-6:
        return 0.0
    weights, risk_aversion = preferences.weights, preferences.risk_aversion
    mean_utility = utility(consumption, risk_aversion) @ weights / weights.sum()
    return float(consumption_worth(mean_utility, risk_aversion))
