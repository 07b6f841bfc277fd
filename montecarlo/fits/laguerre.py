"""The density of a positive sample as a gamma law times a series of Laguerre polynomials."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special, stats

from montecarlo.variables import Floats


@dataclass(frozen=True, eq=False)
class LaguerreSeries:
    shape: float
    scale: float
    coefficients: Floats
    """Of the polynomials that are orthonormal under the gamma law with the sample's mean and variance."""

    @classmethod
    def of(cls, sample: Floats, degree: int = 6) -> Self:
        shape, scale = sample.mean() ** 2 / sample.var(), sample.var() / sample.mean()
        return cls(shape, scale, _polynomials(sample / scale, shape, degree).mean(axis=1))

    def density(self, x: Floats) -> Floats:
        series = self.coefficients @ _polynomials(x / self.scale, self.shape, len(self.coefficients) - 1)
        return np.asarray(stats.gamma.pdf(x, self.shape, scale=self.scale) * series)

    def cdf(self, x: Floats) -> Floats:
        """By Rodrigues' formula each term integrates to one of the next shape and a lower degree."""
        z, n = x / self.scale, np.arange(1, len(self.coefficients))
        terms = (self.coefficients[1:] * np.sqrt(self.shape / n)) @ _polynomials(z, self.shape + 1, len(n) - 1)
        return np.asarray(special.gammainc(self.shape, z) + stats.gamma.pdf(z, self.shape + 1) * terms)


def _polynomials(z: Floats, shape: float, degree: int) -> Floats:
    """By their three-term recurrence, which stays accurate for the very large shapes of a narrow sample."""
    rows = [np.zeros_like(z), np.ones_like(z)]
    for n in range(degree):
        rows.append(
            ((2 * n + shape - z) * rows[-1] - np.sqrt(n * (n + shape - 1)) * rows[-2]) / np.sqrt((n + 1) * (n + shape))
        )
    return np.array(rows[1:])
