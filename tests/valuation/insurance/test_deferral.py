import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from valuation.errors import CannotValue
from valuation.insurance.deferral import Markets, best_deferral
from valuation.insurance.mortality_law import MortalityLaw

MAN = MortalityLaw(88.18, 10.5)
MARKETS = Markets(0.06, 0.12, 0.2)


@pytest.mark.parametrize(("age", "rate"), [(0, 0.06), (60, -0.05), (65, 0), (119, 0.4)])
def test_an_annuity_price_matches_adaptive_integration(age, rate):
    def worth(years):
        ageing = math.exp((age - 88.18) / 10.5) * math.expm1(years / 10.5)
        return math.exp(-(rate + 0.002) * years - ageing)

    price, duration = MortalityLaw(88.18, 10.5, 0.002).annuity(age, rate)
    assert price == pytest.approx(quad(worth, 0, 160 - age)[0], rel=1e-8)
    timed = quad(lambda years: years * worth(years), 0, 160 - age)[0]
    assert duration * price == pytest.approx(timed, rel=1e-8)


@pytest.mark.parametrize("accident_rate", [0, 0.004])
def test_a_fit_recovers_the_law_behind_a_table(accident_rate):
    years = np.arange(1, 61)
    survival = np.exp(-accident_rate * years - np.exp((60 - 91) / 9) * np.expm1(years / 9))
    law = MortalityLaw.fit(60, survival, with_accidents=bool(accident_rate))
    assert astuple(law)[:3] == pytest.approx((91, 9, accident_rate), rel=1e-5)


@settings(max_examples=30)
@given(st.floats(0.5, 10), st.floats(40, 100), st.floats(0.07, 0.15))
def test_buy_once_the_force_of_mortality_overtakes_the_reward_for_risk(aversion, age, drift):
    reward = (drift - 0.06) ** 2 / (2 * 0.2**2 * aversion)
    result = best_deferral(MAN, age, aversion, Markets(0.06, drift, 0.2))
    assert result.optimal_age == pytest.approx(max(age, 88.18 + 10.5 * math.log(10.5 * reward)))


@pytest.mark.parametrize(
    "offers", [{}, {"escalation_rate": "best"}, {"offers_variable": True, "variable_load": 0.02}]
)
def test_log_utility_is_the_limit_of_power_utility(offers):
    markets = Markets(0.06, 0.12, 0.2, fixed_load=0.005, **offers)
    below, exact, above = (
        astuple(best_deferral(MAN, 60, aversion, markets, health_multiplier=0.7))[1:]
        for aversion in (0.9999, 1, 1.0001)
    )
    assert exact == pytest.approx(np.mean([below, above], axis=0), abs=1e-6)


def test_with_fair_variable_annuities_there_is_no_reason_to_wait():
    result = best_deferral(MAN, 60, 2, Markets(0.06, 0.12, 0.2, offers_variable=True))
    assert (result.decision, result.option_value, result.chance_worse_off) == ("now", 0, None)
    assert result.variable_share == result.risky_share == pytest.approx(0.75)


@pytest.mark.parametrize("aversion", [1, 2.5])
def test_the_best_escalation_is_the_health_advantage_over_risk_aversion(aversion):
    markets = Markets(0.06, 0.12, 0.2, escalation_rate="best")
    result = best_deferral(MAN, 60, aversion, markets, health_shift=-0.01)
    assert result.escalation_rate == pytest.approx(0.01 / aversion, abs=1e-8)


def test_a_very_frail_buyer_never_annuitizes():
    result = best_deferral(MAN, 60, 2, MARKETS, health_multiplier=8)
    assert (result.decision, result.optimal_age) == ("never", 120)


@settings(max_examples=100)
@given(
    st.builds(MortalityLaw, st.floats(20, 150), st.floats(1, 50), st.floats(0, 0.1)),
    st.floats(0, 119),
    st.floats(0.1, 25),
    st.builds(
        Markets,
        st.floats(-0.2, 0.5),
        st.floats(-0.2, 0.5),
        st.floats(0.01, 1),
        offers_variable=st.booleans(),
        escalation_rate=st.floats(-0.2, 0.2),
    ),
    st.floats(0, 100),
)
def test_extreme_parameters_give_numbers_or_a_message(law, age, aversion, markets, health):
    try:
        result = best_deferral(law, age, aversion, markets, health_multiplier=health)
    except CannotValue as error:
        assert "nan" not in str(error)
    else:
        assert all(math.isfinite(figure or 0) for figure in astuple(result)[1:])
        assert age <= result.optimal_age <= 120


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Markets(0.06, 0.12, 0), "volatility"),
        (lambda: Markets(6, 0.12, 0.2), "0.03 for 3%"),
        (lambda: MortalityLaw(10.5, 88.18), "modal age"),
        (lambda: MortalityLaw.fit(119, [0.3, 0]), "too few years"),
        (lambda: best_deferral(MAN, 130, 2, MARKETS), "the age"),
        (lambda: best_deferral(MAN, 60, -1, MARKETS), "risk aversion"),
        (lambda: best_deferral(MAN, 60, 2, MARKETS, health_multiplier=-1), "health multiplier"),
        (lambda: best_deferral(MAN, 60, 2, Markets(0, 0.1, 0.2), health_multiplier=0), "unbounded"),
    ],
)
def test_impossible_parameters_get_a_message(attempt, message):
    with pytest.raises(CannotValue, match=message):
        attempt()
