"""Milevsky and Young's option to wait before annuitizing.

Until the purchase the buyer consumes and invests as in Merton (1971); all wealth then goes into
the annuity. Time is continuous, and so is the compounding of every rate.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from schemas.vocabulary import MAX_AGE
from valuation.errors import CannotValue
from valuation.insurance.checks import (
    finite_arithmetic,
    is_log_utility,
    require_between,
    require_rate,
    require_risk_aversion,
)
from valuation.insurance.mortality_law import MortalityLaw, quadrature
from valuation.insurance.riskless_plan import Array

ESCALATION_RANGE = (-0.2, 0.2)
BETTER_OFF = 1.2


@dataclass(frozen=True)
class Markets:
    """The riskless rate, one risky asset, and the annuities on offer.

    A load is taken off the yearly return inside that kind of annuity.
    """

    rate: float
    drift: float
    volatility: float
    fixed_load: float = 0.0
    offers_variable: bool = False
    variable_load: float = 0.0
    escalation_rate: float | Literal["best"] = 0.0

    def __post_init__(self) -> None:
        require_rate("the riskless rate", self.rate)
        require_rate("the drift", self.drift)
        require_rate("the volatility", self.volatility, 0.01, 1)
        require_rate("the load on fixed annuities", self.fixed_load, 0, 0.2)
        require_rate("the load on variable annuities", self.variable_load, 0, 0.2)
        if self.variable_load and not self.offers_variable:
            raise CannotValue("a load on variable annuities needs variable annuities on offer.")
        if self.escalation_rate != "best":
            require_rate("the escalation rate", self.escalation_rate, *ESCALATION_RANGE)


@dataclass(frozen=True)
class Deferral:
    """When to annuitize. Consumption is yearly, as a share of wealth at the time.

    The chances compare the payment on the day of purchase with what an annuity bought today
    would be paying by then. Fields about waiting are None when it is best to buy now.
    """

    decision: Literal["now", "wait", "never"]
    optimal_age: float
    option_value: float
    consumption_if_bought_now: float
    consumption_before: float | None
    consumption_after: float
    risky_share: float
    variable_share: float
    escalation_rate: float
    chance_worse_off: float | None
    chance_20_percent_better: float | None


@finite_arithmetic()
def best_deferral(
    law: MortalityLaw,
    age: float,
    risk_aversion: float,
    markets: Markets,
    *,
    health_multiplier: float = 1.0,
    health_shift: float = 0.0,
) -> Deferral:
    """Insurers price on `law`. The buyer expects `health_multiplier` times its force of
    mortality, plus `health_shift`.
    """
    require_between("the age", age, 0, MAX_AGE - 1)
    require_risk_aversion(risk_aversion)
    require_between(
        "the health multiplier", health_multiplier, 0, 100, "1 is the insurer's mortality."
    )
    require_rate("the health shift", health_shift)
    own_law = replace(law, multiplier=health_multiplier, shift=health_shift)
    return _Waiting(law, own_law, age, risk_aversion, markets).solve()


class _Waiting:
    def __init__(
        self,
        law: MortalityLaw,
        own_law: MortalityLaw,
        age: float,
        risk_aversion: float,
        markets: Markets,
    ) -> None:
        self.law, self.own_law, self.age, self.markets = law, own_law, age, markets
        self.risk_aversion = 1.0 if is_log_utility(risk_aversion) else risk_aversion
        self.power = 1 - self.risk_aversion
        risk_cost = self.risk_aversion * markets.volatility**2

        # The buyer may borrow to invest but not sell short; inside an annuity, neither.
        premium = markets.drift - markets.rate
        self.risky_share = max(premium / risk_cost, 0.0)
        self.certain_return = markets.rate + self.risky_share * premium / 2
        loaded_premium = premium - markets.variable_load + markets.fixed_load
        share = min(max(loaded_premium / risk_cost, 0.0), 1.0) if markets.offers_variable else 0.0
        self.variable_share = share
        # The certain growth of payments that is as good as their variable part.
        self.variable_growth = share * loaded_premium - risk_cost * share**2 / 2

    def solve(self) -> Deferral:
        longest = MAX_AGE - self.age
        # Value is flat to rounding at ages that few reach, so search on its slope.
        waits = np.linspace(0, longest, 2 * int(longest) + 1)
        is_rising = self.gain_from_waiting(waits) > 1e-12
        peaks = [] if is_rising[0] else [0.0]
        peaks += [
            brentq(lambda wait: self.gain_from_waiting(wait) - 1e-12, *waits[step : step + 2])
            for step, (rises, goes_on) in enumerate(pairwise(is_rising))
            if rises and not goes_on
        ]
        peaks += [longest] if is_rising[-1] else []
        wait = float(max(peaks, key=self.log_option_value))

        escalation, price, _, _ = self.annuity_at(wait)
        worse, better = self.chances(wait) if wait else (None, None)
        return Deferral(
            decision="now" if not wait else "never" if wait == longest else "wait",
            optimal_age=self.age + wait,
            option_value=max(0.0, float(np.expm1(self.log_option_value(wait)))),
            consumption_if_bought_now=float(1 / self.annuity_at(0.0)[1]),
            consumption_before=float(np.exp(-self.log_needs(wait)[0])) if wait else None,
            consumption_after=float(1 / price),
            risky_share=self.risky_share,
            variable_share=self.variable_share,
            escalation_rate=float(escalation),
            chance_worse_off=worse,
            chance_20_percent_better=better,
        )

    def annuity_at(self, wait: Array | float) -> tuple[Array, Array, Array, Array]:
        """Its escalation, its price, the weight of its utility, and that utility's mean time."""
        age = np.asarray(self.age + wait)
        if self.markets.escalation_rate == "best":
            escalation = self.best_escalation(age)
        else:
            escalation = np.full(age.shape, self.markets.escalation_rate)
        weight, duration = self.to_buyer(age, escalation)
        if not np.isfinite(weight).all():
            raise CannotValue(
                "a buyer who never expects to die has unbounded utility at these rates. "
                "Raise the health multiplier or the riskless rate."
            )
        return escalation, self.to_insurer(age, escalation)[0], weight, duration

    def to_insurer(self, age: Array, escalation: Array) -> tuple[Array, Array]:
        return self.law.annuity(age, self.markets.rate - self.markets.fixed_load - escalation)

    def to_buyer(self, age: Array, escalation: Array) -> tuple[Array, Array]:
        growth = escalation + self.variable_growth
        return self.own_law.annuity(age, self.markets.rate - self.power * growth)

    def best_escalation(self, age: Array) -> Array:
        """More escalation pays while utility comes later, on average, than its cost does."""
        lowest, highest = ESCALATION_RANGE
        escalation, step = np.full(age.shape, (lowest + highest) / 2), (highest - lowest) / 4
        while step > 1e-11:
            later = self.to_buyer(age, escalation)[1] - self.to_insurer(age, escalation)[1]
            escalation, step = escalation + step * np.sign(later), step / 2
        return escalation

    def gain_from_waiting(self, wait: Array | float) -> Array:
        """Has the sign of the gain from waiting a moment more: equations 3.8 and 3.13."""
        _, price, weight, _ = self.annuity_at(wait)
        log_ratio, exponent = np.log(weight / price), self.power / self.risk_aversion
        mismatch = np.expm1(-exponent * log_ratio) / exponent if exponent else -log_ratio
        annuity_return = self.markets.rate - self.markets.fixed_load + self.variable_growth
        excess = self.certain_return - annuity_return - self.law.force(self.age + wait)
        return mismatch + np.expm1(log_ratio) + weight * excess

    def log_discount(self, years: Array | float) -> Array:
        rate = self.markets.rate - self.certain_return * self.power
        return (self.own_law.log_survival(self.age, years) - rate * years) / self.risk_aversion

    def years_until(self, wait: float) -> tuple[Array, Array]:
        """Quadrature over the wait, denser early, where a frail buyer's weight lies."""
        nodes, weights = quadrature()
        return wait * nodes**2, 2 * wait * nodes * weights

    def log_needs(self, wait: float) -> tuple[float, float]:
        """Logs of the wealth that pays for consuming 1 today, and of its part for the annuity."""
        _, price, weight, _ = self.annuity_at(wait)
        log_annuity = (np.log(weight) - self.power * np.log(price)) / self.risk_aversion
        log_annuity += self.log_discount(wait)
        if not wait:
            return float(log_annuity), float(log_annuity)
        years, weights = self.years_until(wait)
        log_before = np.logaddexp.reduce(self.log_discount(years) + np.log(weights))
        return float(np.logaddexp(log_before, log_annuity)), float(log_annuity)

    def log_option_value(self, wait: float) -> float:
        """The log of the multiple of wealth that makes buying now as good as this wait."""
        if self.power:
            gain = self.log_needs(wait)[0] - self.log_needs(0.0)[0]
            return gain * self.risk_aversion / self.power
        gain = self.log_utility(wait) - self.log_utility(0.0)
        return gain / float(self.annuity_at(0.0)[2])

    def log_utility(self, wait: float) -> float:
        """Lifetime log utility from a wealth of 1: appendix D."""
        escalation, price, weight, duration = self.annuity_at(wait)
        after = weight * ((escalation + self.variable_growth) * duration - np.log(price))
        years, weights = self.years_until(wait)
        factor = self.own_law.annuity(self.age + years, self.markets.rate)[0]
        flow = self.certain_return * factor - np.log(factor) - 1
        before = flow * np.exp(self.log_discount(years)) @ weights
        return float(before + after * np.exp(self.log_discount(wait)))

    def chances(self, wait: float) -> tuple[float, float]:
        """Of a lower payment, and of one 20% higher. Their ratio is lognormal: appendix C."""
        markets, risky, variable = self.markets, self.risky_share, self.variable_share
        escalation_now, price_now, _, _ = self.annuity_at(0.0)
        premium, variance = markets.drift - markets.rate, markets.volatility**2
        wealth_growth = markets.rate + risky * premium - risky**2 * variance / 2
        payment_growth = escalation_now + self.variable_growth
        payment_growth -= self.power * variable**2 * variance / 2
        log_all, log_annuity = self.log_needs(wait)
        mean = (wealth_growth - payment_growth) * wait + log_annuity - log_all
        mean += np.log(price_now / self.annuity_at(wait)[1])
        # With the same risk on both sides the outcome is certain.
        spread = max(abs(risky - variable) * markets.volatility * wait**0.5, 1e-12)
        return float(ndtr(-mean / spread)), float(ndtr((mean - np.log(BETTER_OFF)) / spread))
