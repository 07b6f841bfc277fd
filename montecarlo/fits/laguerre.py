"""The density of a positive sample as a gamma law times a series of Laguerre polynomials."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special, stats

from montecarlo.variables import Floats


@dataclass(frozen=True, eq=False)
class LaguerreSeries:
    """The density f(x) = p(z; k)/scale·Σₙ cₙ·Lₙ(z; k), with z = x/scale.

    Here p is the gamma density with the shape k and unit scale, and Lₙ are the Laguerre polynomials that are
    orthonormal under it. The series is cut short, so f can be negative in places.
    """

    shape: float
    """k = mean²/variance, of the sample."""
    scale: float
    """variance/mean, in the sample's unit."""
    coefficients: Floats
    """cₙ, (degree + 1,). c₀ is 1; c₁ and c₂ are 0, because the gamma law already has the sample's mean and variance."""

    @classmethod
    def of(cls, sample: Floats, degree: int = 6) -> Self:
        """The series with the first `degree` moments of a positive sample, (n,): cₙ is the sample's mean of Lₙ."""
        shape = sample.mean() ** 2 / sample.var()
        scale = sample.var() / sample.mean()
        return cls(shape, scale, _polynomials(sample / scale, shape, degree).mean(axis=1))

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def density(self, x: Floats) -> Floats:
        """f at the values x, (n,), per unit of x."""
        series = self.coefficients @ _polynomials(x / self.scale, self.shape, self.degree)
        return np.asarray(stats.gamma.pdf(x, self.shape, scale=self.scale) * series)

    def cdf(self, x: Floats) -> Floats:
        """The integral of f from zero to each x, (n,).

        By Rodrigues' formula each term integrates to one of the next shape and a lower degree. With the gamma
        distribution function P, F = P(z; k) + p(z; k + 1)·Σ cₙ·√(k/n)·Lₙ₋₁(z; k + 1), over n ≥ 1.
        """
        z = x / self.scale
        degrees = np.arange(1, self.degree + 1)
        integrated_coefficients = self.coefficients[1:] * np.sqrt(self.shape / degrees)
        series = integrated_coefficients @ _polynomials(z, self.shape + 1, self.degree - 1)
        return np.asarray(special.gammainc(self.shape, z) + stats.gamma.pdf(z, self.shape + 1) * series)


def _polynomials(z: Floats, shape: float, degree: int) -> Floats:
    """The orthonormal L₀ to L_degree at the values z, as (degree + 1, values), for the shape k.

    They come from the recurrence √((n + 1)·(n + k))·Lₙ₊₁ = (2n + k − z)·Lₙ − √(n·(n + k − 1))·Lₙ₋₁, which stays
    accurate for the very large shapes of a narrow sample.
    """
    previous = np.zeros_like(z)
    rows = [np.ones_like(z)]
    for n in range(degree):
        current = rows[-1]
        unscaled = (2 * n + shape - z) * current - np.sqrt(n * (n + shape - 1)) * previous
        rows.append(unscaled / np.sqrt((n + 1) * (n + shape)))
        previous = current
    return np.array(rows)
