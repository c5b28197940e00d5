"""Yearly rates of inflation or return that take a few values."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray

from valuation.errors import CannotValue
from valuation.insurance.checks import require_between, require_rate

# Brown, Mitchell and Poterba's (1999) stand-in for US inflation in 1926-1995.
US_INFLATION_RATES = (-0.015, 0.017, 0.036, 0.09, 0.184)
US_INFLATION_CHANCES = (0.2, 0.3, 0.3, 0.188, 0.012)


@dataclass(frozen=True)
class RateProcess:
    """A rate drawn by `chances` in the first year, and drawn again every `hold_years`.

    With `transitions`, row i holds the chances of the draw that follows rate i: a Markov chain.
    """

    rates: tuple[float, ...]
    chances: tuple[float, ...] = (1.0,)
    hold_years: int = 1
    transitions: tuple[tuple[float, ...], ...] | None = None

    def __post_init__(self) -> None:
        for rate in self.rates:
            require_rate("each rate of inflation or return", rate, -0.9, 2)
        require_between("the years that a draw lasts", self.hold_years, 1, 120)
        if self.transitions is not None and len(self.transitions) != len(self.rates):
            raise CannotValue("a Markov chain needs one row of chances for each rate.")
        for row in (self.chances, *(self.transitions or ())):
            if len(row) != len(self.rates):
                raise CannotValue(
                    f"{len(self.rates)} rates need as many chances, but {len(row)} are given."
                )
            if not (abs(sum(row) - 1) < 1e-9 and min(row) >= 0):
                raise CannotValue("the chances of the rates must be 0 or more and add up to 1.")

    @classmethod
    def markov(cls, rates: tuple[float, ...], chances: tuple[float, ...], keep: float) -> Self:
        """Keeps last year's rate with chance `keep`, which is also its autocorrelation."""
        require_between("the persistence of inflation", keep, 0, 1)
        rows = keep * np.eye(len(chances)) + (1 - keep) * np.array(chances)
        return cls(rates, chances, transitions=tuple(map(tuple, rows)))

    @property
    def mean(self) -> float:
        return float(np.dot(self.rates, self.chances))

    def chances_in(self, year: int) -> NDArray[np.float64]:
        """Chances of each rate in a year (0 is the first), in one row for each rate before it.

        There is a single row where the year before does not matter.
        """
        if year % self.hold_years:
            return np.eye(len(self.rates))
        return np.array(self.transitions if year and self.transitions else [self.chances])

    def expected_deflators(self, years: int) -> NDArray[np.float64]:
        """The mean of 1 over the compounded rate, after 1, 2, ... years."""
        if len(self.rates) == 1:
            return (1 + self.rates[0]) ** -np.arange(1.0, years + 1)
        by_rate, deflators = np.ones(1), np.empty(years)
        for year in range(years):
            by_rate = (by_rate[:, None] * self.chances_in(year)).sum(axis=0)
            by_rate /= np.add(1, self.rates)
            deflators[year] = by_rate.sum()
        return deflators


def inflation_process(
    kind: str,
    mean: float,
    *,
    draw_years: int = 10,
    persistence: float = 0.7,
    outcomes: tuple[tuple[float, ...], tuple[float, ...]] | None = None,
) -> RateProcess:
    """Uncertain kinds use `outcomes` (rates, chances), or US history moved to the given mean."""
    require_rate("inflation", mean)
    if outcomes is None:
        shift = mean - float(np.dot(US_INFLATION_RATES, US_INFLATION_CHANCES))
        outcomes = tuple(rate + shift for rate in US_INFLATION_RATES), US_INFLATION_CHANCES
    match kind:
        case "certain":
            return RateProcess((mean,))
        case "independent":
            return RateProcess(*outcomes)
        case "persistent":
            return RateProcess(*outcomes, hold_years=draw_years)
        case "markov":
            return RateProcess.markov(*outcomes, persistence)
    raise CannotValue(f'inflation is certain, independent, persistent or markov, not "{kind}".')


def stock_returns(mean: float, volatility: float) -> RateProcess:
    """Independent real returns at four percentiles of a normal distribution."""
    require_rate("the mean stock return", mean)
    require_rate("the volatility of stocks", volatility, 0, 0.5)
    scores = map(NormalDist().inv_cdf, (0.1, 0.35, 0.65, 0.9))
    return RateProcess(tuple(mean + volatility * score for score in scores), (0.2, 0.3, 0.3, 0.2))
