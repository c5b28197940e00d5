"""Survival of many buyers at once, with a constant force of mortality in each year of age."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.vocabulary import MAX_AGE

# Finite, so that a rate of 1 still leaves the buyer alive on the birthday itself.
CERTAIN_DEATH = 1e15
# A payment due on a birthday belongs to the year that it ends, whatever the rounding.
ROUNDING_YEARS = 1e-9
COLUMNS = MAX_AGE + 1

# Death rates from the purchase age on, each with its share of the buyers: two for unisex.
Mixture = Sequence[tuple[float, np.ndarray]]


@dataclass(frozen=True)
class Lives:
    """One row a buyer. Buyers of one cohort share a row of `force` and `hazard`."""

    force: np.ndarray
    hazard: np.ndarray
    cohorts: np.ndarray
    shares: np.ndarray
    age_fraction: np.ndarray

    @classmethod
    def of(
        cls, mixtures: Sequence[Mixture], mixture_index: np.ndarray, age_fraction: np.ndarray
    ) -> "Lives":
        """Buyer i follows mixtures[mixture_index[i]]. An empty mixture is nobody."""
        rates = np.ones((len(mixtures), 2, COLUMNS))
        shares = np.zeros((len(mixtures), 2))
        for row, mixture in enumerate(mixtures):
            for part, (share, qx) in enumerate(mixture):
                rates[row, part, : len(qx)] = qx
                shares[row, part] = share
        with np.errstate(divide="ignore"):
            force = np.minimum(-np.log1p(-rates), CERTAIN_DEATH)
        hazard = np.zeros_like(force)
        np.cumsum(force[..., :-1], axis=-1, out=hazard[..., 1:])
        return cls(force.ravel(), hazard.ravel(), mixture_index, shares, age_fraction)

    def take(self, rows: np.ndarray) -> "Lives":
        return replace(self, cohorts=self.cohorts[rows], age_fraction=self.age_fraction[rows])

    def years_left(self) -> np.ndarray:
        """Whole years after which each buyer is certainly dead."""
        final = (self.force.reshape(-1, 2, COLUMNS) >= CERTAIN_DEATH).argmax(axis=-1)
        return final.max(axis=-1)[self.cohorts] + 1

    def survival(self, times: np.ndarray) -> np.ndarray:
        """The chance of being alive at `times`, which has one row, or one for each buyer."""
        within_year = times + self.age_fraction[:, None]
        years = (within_year - ROUNDING_YEARS).astype(np.intp)
        np.minimum(years, MAX_AGE, out=years)
        within_year -= years
        alive = self._part(0, slice(None), years, within_year)
        mixed = np.flatnonzero(self.shares[self.cohorts, 1])
        if mixed.size:
            alive[mixed] += self._part(1, mixed, years[mixed], within_year[mixed])
        return alive

    def _part(
        self, part: int, rows: slice | np.ndarray, years: np.ndarray, within_year: np.ndarray
    ) -> np.ndarray:
        cohorts = self.cohorts[rows]
        first_cells = (2 * cohorts + part) * COLUMNS
        cells = years + first_cells[:, None]
        hazard = self.force.take(cells)
        hazard *= within_year
        hazard += self.hazard.take(cells)
        already_survived = self.force[first_cells] * self.age_fraction[rows]
        alive = np.subtract(already_survived[:, None], hazard, out=hazard)
        # exp is many times slower where it underflows, so the dead are set aside first.
        living = alive > -600
        alive *= living
        np.exp(alive, out=alive)
        alive *= living
        alive *= self.shares[cohorts, part][:, None]
        return alive
