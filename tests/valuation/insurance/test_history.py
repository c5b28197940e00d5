import numpy as np
import pytest
from scipy.stats import linregress

from valuation.errors import CannotValue
from valuation.insurance import history

SYNTHETIC = np.random.default_rng(7).normal(0.03, 0.02, (2, 60))


def test_a_response_matches_scipy():
    ours, theirs = history.response_to_surprise(*SYNTHETIC), linregress(*SYNTHETIC[::-1])
    assert ours.coefficients == pytest.approx([theirs.intercept, theirs.slope])
    assert ours.standard_errors == pytest.approx([theirs.intercept_stderr, theirs.stderr])
    assert ours.adjusted_r_squared == pytest.approx(1 - (1 - theirs.rvalue**2) * 59 / 58)


def test_an_autoregression_recovers_its_process_and_steps_over_a_missing_year():
    bills, inflation = SYNTHETIC[0], np.full(60, 0.02)
    for year in range(2, 60):
        inflation[year] = 0.01 + 0.6 * inflation[year - 1] - 0.2 * inflation[year - 2]
        inflation[year] += 0.3 * bills[year - 2]
    inflation[30] = np.nan
    model = history.inflation_autoregression(inflation, 2, bills)
    assert model.coefficients == pytest.approx([0.01, 0.6, -0.2, 0, 0.3], abs=1e-9)
    assert np.flatnonzero(np.isnan(model.residuals)).tolist() == [0, 1, 30, 31, 32]


def test_holding_periods_overlap_and_compounded_periods_do_not():
    rates = np.array([0.1, 0.2, -0.5, np.nan, 0.3])
    held = history.real_value_after(rates, 2)
    assert (held.mean, held.observations) == (pytest.approx((1.32 + 0.6) / 2), 2)
    assert history.compound(rates, 2) == pytest.approx([0.32, np.nan], nan_ok=True)


def test_a_variable_payout_earns_the_return_less_the_assumed_rate_and_inflation():
    real = history.real_returns(np.array([0.0348, 0.2, np.nan]), np.array([0.0, 0.1, 0.1]))
    first, second, third = history.variable_payouts(real, 0.04)
    assert first == pytest.approx([1, 1.0348 / 1.04, 1.0348 / 1.04 * 1.2 / 1.04 / 1.1])
    assert second == pytest.approx([1, 1.2 / 1.04 / 1.1])
    assert third == [1]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: history.inflation_autoregression(SYNTHETIC[0, :3]), "longer series"),
        (lambda: history.inflation_autoregression(np.full(40, 0.02)), "varies too little"),
        (lambda: history.real_value_after(SYNTHETIC[0], 60), "longer series"),
        (lambda: history.real_value_after(SYNTHETIC[0], 61), "longer series"),
        (lambda: history.real_returns(np.zeros(1), np.array([-1.0])), "above -100%"),
    ],
)
def test_an_unusable_series_gets_a_message(attempt, message):
    with pytest.raises(CannotValue, match=message):
        attempt()
