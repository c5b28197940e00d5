from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from valuation.insurance.grid_plan import GridPlan, Income, Risks
from valuation.insurance.riskless_plan import Preferences, best_consumption, riskless_welfare
from valuation.insurance.shocks import RateProcess

YEARS = np.arange(1.0, 51)
SURVIVAL = np.exp(-0.2 * np.expm1(YEARS / 11))


def level_equivalent(consumption, weights, risk_aversion):
    if risk_aversion == 1:
        return np.exp(np.average(np.log(consumption), weights=weights))
    power = 1 - risk_aversion
    return np.average(consumption**power, weights=weights) ** (1 / power)


@pytest.mark.parametrize("risk_aversion", [0.5, 1, 3])
def test_the_closed_form_matches_a_general_optimizer(risk_aversion):
    weights = np.array([0.95, 0.9, 0.7, 0.65, 0.3, 0.1])
    income = np.array([0.2, 2.0, 0.5, 0.4, 1.5, 0.1])
    discount = 1.04 ** -np.arange(1.0, 7)
    found = minimize(
        lambda plan: -level_equivalent(plan, weights, risk_aversion),
        income,
        method="SLSQP",
        bounds=[(0.01, None)] * 6,
        constraints={
            "type": "ineq",
            "fun": lambda plan: 0.3 + np.cumsum((income - plan) * discount),
        },
        tol=1e-14,
    )
    preferences = Preferences(weights, risk_aversion)
    assert best_consumption(preferences, 1.04, 0.3, income) == pytest.approx(found.x, abs=1e-4)
    assert riskless_welfare(preferences, 1.04, 0.3, income) == pytest.approx(-found.fun, rel=1e-8)


@settings(max_examples=50)
@given(
    st.lists(st.floats(0, 5), min_size=50, max_size=50),
    st.floats(0.01, 20),
    st.floats(0.2, 20),
    st.floats(0.97, 1.1),
)
def test_a_plan_never_borrows_and_leaves_nothing(income, wealth, risk_aversion, gross_return):
    income = np.array(income)
    plan = best_consumption(Preferences(SURVIVAL, risk_aversion), gross_return, wealth, income)
    savings = wealth + np.cumsum((income - plan) / gross_return**YEARS)
    assert savings.min() > -1e-9
    assert savings[-1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("risk_aversion", [1, 2, 10])
@pytest.mark.parametrize(
    ("safe", "indexed", "growth", "wealth"),
    [(0, 0.1, 1 / 1.032, 0), (0.08, 0.1, 1 / 1.032, 0), (0.08, 0.05, 1.02, 0.5), (0.08, 0, 1, 1.4)],
)
def test_without_risk_the_grid_agrees_with_the_closed_form(
    risk_aversion, safe, indexed, growth, wealth
):
    preferences = Preferences(SURVIVAL / 1.01**YEARS, risk_aversion)
    income = Income(np.full(50, float(safe)), np.full(50, float(indexed)))
    risks = Risks(RateProcess((0.0,)), np.array([growth]), np.array([1.03]))
    exact = riskless_welfare(preferences, 1.03, wealth, safe + indexed * growth**YEARS)
    assert GridPlan(preferences, income, risks).welfare(wealth) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("risk_aversion", [1, 4])
@pytest.mark.parametrize(
    ("dependence", "chance_of_path"),
    [
        ({}, lambda *path: 0.3 ** sum(path) * 0.7 ** (3 - sum(path))),
        (
            {"hold_years": 2},
            lambda *path: (0.7, 0.3)[path[0]] * (path[0] == path[1]) * (0.7, 0.3)[path[2]],
        ),
        (
            {"transitions": ((0.9, 0.1), (0.4, 0.6))},
            lambda *path: (
                (0.7, 0.3)[path[0]]
                * np.prod([((0.9, 0.1), (0.4, 0.6))[path[n]][path[n + 1]] for n in (0, 1)])
            ),
        ),
    ],
    ids=["independent", "held", "markov"],
)
def test_with_risk_the_grid_matches_a_search_over_the_whole_tree(
    risk_aversion, dependence, chance_of_path
):
    weights, growth, returns = np.array([1, 0.95, 0.8]), (1.0, 0.55), (1.04, 0.98)

    def loss(saved_shares):
        consumption, chances = [], []
        for path in product((0, 1), repeat=3):
            savings, index = 0.2, 1.0
            shares = saved_shares[path[0]], saved_shares[2 + 2 * path[0] + path[1]], 0
            for state, share, weight in zip(path, shares, weights, strict=True):
                index *= growth[state]
                cash = savings * returns[state] + 0.3 + index
                savings = share * cash
                consumption.append(cash - savings)
                chances.append(weight * chance_of_path(*path))
        return -level_equivalent(np.array(consumption), chances, risk_aversion)

    best = -minimize(loss, np.full(6, 0.1), bounds=[(0, 0.9)] * 6, tol=1e-13).fun
    process = RateProcess((0.0, 0.8), (0.7, 0.3), **dependence)
    plan = GridPlan(
        Preferences(weights, risk_aversion),
        Income(np.full(3, 0.3), np.ones(3)),
        Risks(process, np.array(growth), np.array(returns)),
    )
    assert plan.welfare(0.2) == pytest.approx(best, rel=1e-4)
    by_path = sum(chance_of_path(*path) / 1.8 ** sum(path) for path in product((0, 1), repeat=3))
    assert process.expected_deflators(3)[-1] == pytest.approx(by_path)
