"""The law of annual maxima, with a probability box around it.

Gumbel's law is F(x) = exp(−exp(−y)), with the reduced variate y = (x − location)/scale. Any other law of maxima is
described here by its own curve y(x) = −ln(−ln F), which is nearly straight and so interpolates well.
"""

from dataclasses import dataclass
from math import pi, sqrt
from typing import Self

import numpy as np

from montecarlo.fits.small_samples import FITTED_FAMILIES
from montecarlo.variables import Floats

RESAMPLES = 1000
"""The bootstrap resamples whose fits make up a box."""

_KNOT_VARIATES = np.r_[np.linspace(-5, 30, 701), 1e3, 1e4]
"""Where a bootstrap box has its knots, as reduced variates of the central fit. The last two fix its far slope."""

_TAIL_ROWS = 5
"""A table's curve goes on beyond its end with the slope of the line through this many last rows."""
_FAR_BEYOND = 1e4
"""How far beyond the table the knot lies that gives it that slope, in the values' unit."""
_CERTAIN_VARIATE = -3.0
"""Stands for an exceedance that a table rounds to 1. It is a chance of 1 − 2e-9."""
_KNOT_GAP = 1e-9
"""Keeps that knot apart from the next, should both have the same value."""

_VARIATE_RANGE = (-10, 700)
"""Below it exceedance is certain, and above it exp(−y) underflows."""


def gumbel_fit(samples: Floats, *, by_moments: bool) -> tuple[Floats, Floats]:
    """The location and the scale, each (...), of Gumbel's law for samples along the last axis, (..., n).

    By moments, scale = s·√6/π and location = mean − 0.5772·scale, where s is the standard deviation with the divisor
    n − 1. Otherwise the fit is by maximum likelihood.
    """
    if not by_moments:
        location, scale = FITTED_FAMILIES["gumbel"].fit(samples)
        return location, scale
    scale = samples.std(axis=-1, ddof=1) * sqrt(6) / pi
    return samples.mean(axis=-1) - np.euler_gamma * scale, scale


def reduced_variate(exceedance: Floats | float) -> Floats:
    """y = −ln(−ln(1 − p)), for the chance p of exceeding a value in a year. The rarer the value, the larger y."""
    return np.asarray(-np.log(-np.log1p(-np.asarray(exceedance))))


@dataclass(frozen=True, eq=False)
class _Curve:
    """The reduced variate against the value: straight between its knots, and beyond them along its end pieces."""

    knots: Floats
    """Rising values, (knots,)."""
    variates: Floats
    """y at each, (knots,)."""

    @classmethod
    def from_table(cls, values: Floats, chances: Floats) -> Self:
        """From rising values and their chances of being exceeded, each (rows,). Chances of 0 and 1 count as rounded."""
        usable = (chances > 0) & (chances < 1)
        knots = values[usable]
        variates = reduced_variate(chances[usable])

        tail_slope = np.polyfit(knots[-_TAIL_ROWS:], variates[-_TAIL_ROWS:], 1)[0]
        knots = np.r_[knots, knots[-1] + _FAR_BEYOND]
        variates = np.r_[variates, variates[-1] + _FAR_BEYOND * tail_slope]

        always_exceeded = values[chances >= 1]
        if len(always_exceeded):
            knots = np.r_[always_exceeded.max() - _KNOT_GAP, knots]
            variates = np.r_[min(_CERTAIN_VARIATE, variates[0] - 1), variates]
        return cls(knots, variates)

    def at(self, values: Floats) -> Floats:
        """The reduced variate at values of any shape."""
        x, y = self.knots, self.variates
        before_start = np.minimum(values - x[0], 0) * (y[1] - y[0]) / (x[1] - x[0])
        after_end = np.maximum(values - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        return np.asarray(np.interp(values, x, y) + (before_start + after_end))


@dataclass(frozen=True, eq=False)
class ProbabilityBox:
    """A probability box: the lowest, the central and the highest chance of exceeding a value in a year.

    Each is a curve of the reduced variate y, straight between its knots and beyond them. The lowest chance has the
    highest y.
    """

    knots: tuple[Floats, ...]
    """For each of the three curves, rising values in the unit of the maxima, (knots,)."""
    variates: tuple[Floats, ...]
    """For each of the three curves, y at its knots, (knots,)."""

    @classmethod
    def by_bootstrap(cls, maxima: Floats, rng: np.random.Generator, *, by_moments: bool) -> Self:
        """The envelope of Gumbel fits to 1,000 resamples of the annual maxima, (years,), about the fit to those.

        After Opeyemi, Timashev, Bushinskaya, Patelli and Beer (2017). `by_moments` is that of `gumbel_fit`.
        """
        samples = np.vstack([maxima, rng.choice(maxima, (RESAMPLES, len(maxima)))])
        can_be_fitted = np.ptp(samples, axis=1) > 0
        locations, scales = gumbel_fit(samples[can_be_fitted], by_moments=by_moments)
        knots = locations[0] + scales[0] * _KNOT_VARIATES
        variates = (knots[:, None] - locations) / scales  # (knots, fits); the first fit is to the maxima themselves
        return cls((knots,) * 3, (variates.max(axis=1), variates[:, 0], variates.min(axis=1)))

    @classmethod
    def from_table(cls, values: Floats, lower: Floats, upper: Floats) -> Self:
        """From rising values, and the lower and upper bounds on their yearly chance of being exceeded, each (rows,).

        Bounds of 0 and 1 are taken as rounded, and each curve goes on along the line through its last five rows.
        The central curve lies midway between the two in y.
        """
        lower_curve = _Curve.from_table(values, lower)
        upper_curve = _Curve.from_table(values, upper)
        knots = np.union1d(lower_curve.knots, upper_curve.knots)
        of_highest_chance = upper_curve.at(knots)
        # Beyond the table the two lines may cross, and the bounds must not change places.
        of_lowest_chance = np.maximum(lower_curve.at(knots), of_highest_chance)
        central = (of_lowest_chance + of_highest_chance) / 2
        return cls((knots,) * 3, (of_lowest_chance, central, of_highest_chance))

    def hazard(self, values: Floats) -> Floats:
        """The lowest, central and highest −ln F = exp(−y), as (3, ...), at values of any shape.

        It is the number of exceedances expected in a year. It adds up over years, and the chance of at least one is
        1 − exp(−hazard).
        """
        curves = [_Curve(knots, variates) for knots, variates in zip(self.knots, self.variates, strict=True)]
        return np.exp(-np.clip([curve.at(values) for curve in curves], *_VARIATE_RANGE))
