"""The law of a new value, when the law that it comes from is known only through n tests.

For a normal law whose tests have the mean m and the standard deviation s, the prior 1/σ² leaves

    σ = b·s,   b = √((n − 1)/χ²),   μ = m + a·s,   a = b·z/√n,

where χ² has n − 1 degrees of freedom and z is standard normal. A new value has the score a + b·u under the fitted law,
and that is √(1 + 1/n) times Student's t. This is exact for a lognormal law too. Any other law is given the same doubt
about its normal score, so it keeps its bounds.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from montecarlo.variables import TINY, Floats, Variable, from_normal, lognormal_parameters, normal_parameters, to_normal

FARTHEST_SCORE = 37.0
"""Under the fitted law. A value further out is put here, where its tail probability is still a float."""
_MOST_WIDENING = 12.0


@dataclass(frozen=True)
class Predictive:
    """One new value from a law that was fitted to `tests` values."""

    fitted: Variable
    tests: int

    def _t(self, x: ArrayLike) -> Floats:
        values = np.asarray(x, dtype=float)
        if normal := normal_parameters(self.fitted):
            scores = (values - normal.mean) / normal.std
        elif logarithm := lognormal_parameters(self.fitted):
            scores = (np.log(np.maximum(values, TINY)) - logarithm.mean) / logarithm.std
        else:
            scores = to_normal(self.fitted, values)
        return np.where(np.abs(scores) > FARTHEST_SCORE, np.copysign(np.inf, scores), scores) / sqrt(1 + 1 / self.tests)

    def _value(self, t: Floats) -> Floats:
        return from_normal(self.fitted, np.clip(t * sqrt(1 + 1 / self.tests), -FARTHEST_SCORE, FARTHEST_SCORE))

    def _lower_t(self, q: ArrayLike) -> Floats:
        return np.asarray(special.stdtrit(self.tests - 1, np.clip(q, 1e-100, 1 - 1e-16)))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.asarray(special.stdtr(self.tests - 1, self._t(x)))

    def sf(self, x: ArrayLike) -> Floats:
        return np.asarray(special.stdtr(self.tests - 1, -self._t(x)))

    def ppf(self, q: ArrayLike) -> Floats:
        return self._value(self._lower_t(q))

    def isf(self, q: ArrayLike) -> Floats:
        return self._value(-self._lower_t(q))


def shift_and_widening(tests: int, pivots: Floats) -> tuple[Floats, Floats]:
    """a and b, each (n,), from two scores, (n, 2): z, and one that rises with the spread.

    They are for a property with many values, such as one that fluctuates with depth. All of those share one a and b.
    """
    z, v = pivots.T
    half_freedom, tail = (tests - 1) / 2, np.maximum(special.ndtr(-np.abs(v)), TINY)
    wide = v > 0
    half_chi_square = np.empty(len(v))
    half_chi_square[wide] = special.gammaincinv(half_freedom, tail[wide])
    half_chi_square[~wide] = special.gammainccinv(half_freedom, tail[~wide])
    widening = np.minimum(np.sqrt(half_freedom / half_chi_square), _MOST_WIDENING)
    return widening * z / sqrt(tests), widening
