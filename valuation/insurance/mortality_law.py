"""The Gompertz-Makeham law of mortality, in continuous time."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from valuation.errors import CannotValue
from valuation.insurance.checks import require_between, require_rate
from valuation.insurance.riskless_plan import Array

MODAL_AGE_RANGE = (20.0, 150.0)
DISPERSION_RANGE = (1.0, 50.0)
# Integrals over a lifetime stop where the integrand has fallen by this many powers of e.
NEGLIGIBLE = 60.0


@cache
def quadrature() -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(96)
    return (nodes + 1) / 2, weights / 2


@dataclass(frozen=True)
class MortalityLaw:
    """The force of mortality is `accident_rate + exp((age - modal_age) / dispersion) / dispersion`.

    All of it is scaled by `multiplier`, and `shift` is then added.
    """

    modal_age: float
    dispersion: float
    accident_rate: float = 0.0
    multiplier: float = 1.0
    shift: float = 0.0

    def __post_init__(self) -> None:
        require_between("the modal age at death", self.modal_age, *MODAL_AGE_RANGE)
        require_between("the dispersion of the age at death", self.dispersion, *DISPERSION_RANGE)
        require_rate("the accident rate", self.accident_rate, 0)

    @classmethod
    def fit(cls, age: float, survival: ArrayLike, with_accidents: bool = False) -> Self:
        """The law nearest, in least squares, to the chances of living 1, 2, ... more years."""
        chances = np.asarray(survival, dtype=float)
        if ((chances > 0) & (chances < 1)).sum() < 3 or not np.isfinite(chances).all():
            raise CannotValue(f"too few years of life remain at age {age:g} to fit a law to.")
        years = np.arange(1.0, len(chances) + 1)
        count = 3 if with_accidents else 2
        lowest, highest = np.transpose([MODAL_AGE_RANGE, DISPERSION_RANGE, (0, 0.5)][:count])
        fitted = least_squares(
            lambda trial: np.exp(cls(*trial).log_survival(age, years)) - chances,
            (88.0, 10.0, 0.001)[:count],
            bounds=(lowest, highest),
            x_scale=(10, 1, 0.001)[:count],
            gtol=1e-12,
        )
        return cls(*map(float, fitted.x))

    def fit_error(self, age: float, survival: Array) -> float:
        """The widest gap between this law's chances of living 1, 2, ... more years and these."""
        years = np.arange(1.0, len(survival) + 1)
        return float(np.abs(np.exp(self.log_survival(age, years)) - survival).max())

    @property
    def _constant_force(self) -> float:
        return self.multiplier * self.accident_rate + self.shift

    def _ageing(self, age: Array | float) -> Array:
        return self.multiplier * np.exp((age - self.modal_age) / self.dispersion)

    def force(self, age: Array | float) -> Array:
        return self._constant_force + self._ageing(age) / self.dispersion

    def log_survival(self, age: Array | float, years: Array | float) -> Array:
        constant = -self._constant_force * np.asarray(years)
        if not self.multiplier:
            return constant
        return constant - self._ageing(age) * np.expm1(years / self.dispersion)

    def annuity(self, age: Array | float, rate: Array | float) -> tuple[Array, Array]:
        """The price of 1 a year paid continuously for life, and its mean time of payment.

        `rate` is continuously compounded. Both are infinite for an immortal who does not discount.
        """
        ages, rates = np.broadcast_arrays(np.asarray(age, float), np.asarray(rate, float))
        decay = rates + self._constant_force
        perpetuity = np.divide(1, decay, out=np.full(decay.shape, np.inf), where=decay > 0)
        if not self.multiplier:
            return perpetuity, perpetuity
        lifetime = self.dispersion * np.log1p(NEGLIGIBLE / self._ageing(ages))
        horizon = np.minimum(lifetime, NEGLIGIBLE * perpetuity)
        nodes, weights = quadrature()
        years = horizon[..., None] * nodes
        worth = np.exp(self.log_survival(ages[..., None], years) - rates[..., None] * years)
        return horizon * (worth @ weights), (worth * years) @ weights / (worth @ weights)
