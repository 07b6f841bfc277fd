"""The law of annual maxima, with a probability box around it."""

from dataclasses import dataclass
from math import pi, sqrt
from typing import Self

import numpy as np

from montecarlo.fits.small_samples import FAMILIES
from montecarlo.variables import Floats

RESAMPLES = 1000


def gumbel_fit(samples: Floats, *, by_moments: bool) -> tuple[Floats, Floats]:
    """Location and scale, for a sample in each row."""
    if not by_moments:
        location, scale = FAMILIES["gumbel"].fit(samples)
        return location, scale
    scale = samples.std(axis=-1, ddof=1) * sqrt(6) / pi
    return samples.mean(axis=-1) - np.euler_gamma * scale, scale


def reduced_variate(exceedance: Floats | float) -> Floats:
    return np.asarray(-np.log(-np.log1p(-np.asarray(exceedance))))


@dataclass(frozen=True, eq=False)
class Box:
    """The lowest, the central and the highest chance of exceeding a value in a year.

    Each is a curve of the reduced variate y = −ln(−ln F), straight between its knots and beyond them.
    """

    knots: tuple[Floats, ...]
    variates: tuple[Floats, ...]

    @classmethod
    def by_bootstrap(cls, maxima: Floats, rng: np.random.Generator, *, by_moments: bool) -> Self:
        """The envelope of the Gumbel fits to many resamples."""
        resamples = np.vstack([maxima, rng.choice(maxima, (RESAMPLES, len(maxima)))])
        location, scale = gumbel_fit(resamples[np.ptp(resamples, axis=1) > 0], by_moments=by_moments)
        x = location[0] + scale[0] * np.r_[np.linspace(-5, 30, 701), 1e3, 1e4]
        y = (x[:, None] - location) / scale
        return cls((x,) * 3, (y.max(axis=1), y[:, 0], y.min(axis=1)))

    @classmethod
    def from_table(cls, values: Floats, lower: Floats, upper: Floats) -> Self:
        """Bounds of 0 and 1 are taken as rounded, and each curve goes on along the line through its last five."""
        curves = []
        for chances in (lower, upper):
            known = (chances > 0) & (chances < 1)
            x, y = values[known], reduced_variate(chances[known])
            certain, slope = values[chances >= 1], np.polyfit(x[-5:], y[-5:], 1)[0]
            start = ([certain.max() - 1e-9], [-3.0]) if len(certain) else ([], [])
            curves.append(
                (np.r_[start[0], x, x[-1] + 1e4], np.r_[np.minimum(start[1], y[0] - 1), y, y[-1] + 1e4 * slope])
            )
        knots = np.union1d(curves[0][0], curves[1][0])
        low, high = (_line(knots, *curve) for curve in curves)
        low = np.maximum(low, high)
        return cls((knots,) * 3, (low, (low + high) / 2, high))

    def hazard(self, values: Floats) -> Floats:
        """−ln F, as (3, ...): it adds up over years, and the chance of exceeding is 1 − exp(−hazard)."""
        curves = zip(self.knots, self.variates, strict=True)
        return np.exp(-np.clip([_line(values, x, y) for x, y in curves], -10, 700))


def _line(at: Floats, x: Floats, y: Floats) -> Floats:
    beyond = np.minimum(at - x[0], 0) * (y[1] - y[0]) / (x[1] - x[0]) + np.maximum(at - x[-1], 0) * (y[-1] - y[-2]) / (
        x[-1] - x[-2]
    )
    return np.asarray(np.interp(at, x, y) + beyond)
