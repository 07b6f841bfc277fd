"""How rough the ground is in each gap between readings, and how large their error, as the readings show.

The roughness is the q of `spline`. From gap to gap g = ln q takes a random walk with heavy-tailed steps, so that flat
ground may be smooth right beside a narrow trough or a step. The most likely g is found with the spline integrated out,
by Fisher scoring. The search starts from ground rough enough to pass through every reading, so that it smooths only
what the readings let it. Its curvature gives the doubt about g, and the spline is conditioned with g raised by that.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import maximum_filter1d

from montecarlo.variables import Floats
from studies.settlement.survey.spline import PIECES, ConditionedSpline, SplineBasis

LEAST_ERROR = 0.001
"""In m: the floor of an error that is estimated."""
DOUBT = 1.5
"""The standard deviations by which g is raised."""

_WALK, _FREEDOM = 1.5, 3.0
"""The scale and the degrees of freedom of Student's law for a step of g."""
_WIDEST = 8.0
"""Readings s apart are averaged over about b = (σ²·s/q)^⅙ each way. This is the largest b/s."""
_LARGEST_FIRST_ERROR = 0.005
_MOST_ROUNDS, _LONGEST_STRIDE, _SETTLED = 60, 2.0, 0.02
_LEAST_INFORMATION = 0.01


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """One movement, vertical or horizontal, over the stretch that has readings."""

    x: Floats
    y: Floats
    error: Floats
    """Of each reading: as given, or as estimated."""
    is_error_estimated: bool
    spline: ConditionedSpline

    @classmethod
    def of(cls, x: Floats, y: Floats, error: Floats | None) -> Self:
        basis = SplineBasis.through(x)
        gaps = np.diff(basis.edges)
        sigma = np.full(len(x), _first_error(x, y)) if error is None else error
        g = _rough_enough(basis, x, y, sigma)
        for _ in range(_MOST_ROUNDS):
            floor = np.log(np.interp(basis.edges[:-1] + gaps / 2, x, sigma) ** 2 / gaps**5 / _WIDEST**6)
            g = np.maximum(g, floor)
            spline = basis.given(y, sigma, np.exp(g))
            covariance = spline.covariance()
            stride, precision = _scoring_step(spline, covariance, g)
            last, g = g, np.maximum(g + np.clip(stride, -_LONGEST_STRIDE, _LONGEST_STRIDE), floor)
            if error is None:
                sigma, spare = _next_error(spline, covariance, y, sigma)
            if np.abs(g - last).max() < _SETTLED:
                break
        if error is None:
            sigma = sigma * (1 + 1 / np.sqrt(2 * spare))
        roughness = np.exp(g + DOUBT * np.sqrt(_inverse_diagonal(precision)))
        return cls(x, y, sigma, error is None, basis.given(y, sigma, roughness))


def _misfits(x: Floats, y: Floats) -> Floats:
    """Of each inner reading from the line through its neighbours, scaled so that noise alone gives it the size σ."""
    share = (x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], 1e-9)
    return np.asarray(np.abs(y[1:-1] - (1 - share) * y[:-2] - share * y[2:]) / np.sqrt(1 + share**2 + (1 - share) ** 2))


def _first_error(x: Floats, y: Floats) -> float:
    """On the low side, so that the shape of the ground is not taken for noise."""
    return float(np.clip(np.median(_misfits(x, y)), LEAST_ERROR, _LARGEST_FIRST_ERROR))


def _rough_enough(basis: SplineBasis, x: Floats, y: Floats, sigma: Floats) -> Floats:
    """The g at which the spline could follow the largest misfit nearby."""
    gaps = np.diff(basis.edges)
    misfits = maximum_filter1d(np.maximum(np.pad(_misfits(x, y), 1, mode="edge"), sigma), size=3)
    return np.asarray(np.log(np.interp(basis.edges[:-1] + gaps / 2, x, misfits) ** 2 / gaps**5))


def _scoring_step(spline: ConditionedSpline, covariance: Floats, g: Floats) -> tuple[Floats, Floats]:
    """The step towards the most likely g, and the band of g's precision.

    A change of curvature, over its prior deviation, has the conditioned mean m and the variance 1 − d: d is how far the
    readings fix it. The log-likelihood then has the slope (m² − d)/2 in g, and about d/2 for its information.
    """
    changes, q = spline.basis.changes, np.repeat(np.exp(g), PIECES)
    seen = (changes.times(spline.mean) ** 2 / q).reshape(-1, PIECES).sum(axis=1)
    fixed = np.clip(1 - changes.variances(covariance) / q, 0, 1).reshape(-1, PIECES).sum(axis=1)
    steps = np.diff(g)
    ties = (_FREEDOM + 1) / (_FREEDOM * _WALK**2 + steps**2)
    slope = (seen - fixed) / 2 + np.diff(np.pad(ties * steps, 1))
    information = np.maximum(np.maximum(fixed, seen) / 2, _LEAST_INFORMATION)
    precision = np.array([information + np.r_[ties, 0] + np.r_[0, ties], np.r_[-ties, 0]])
    return solveh_banded(precision, slope, lower=True) if len(g) > 1 else slope / information, precision


def _next_error(spline: ConditionedSpline, covariance: Floats, y: Floats, sigma: Floats) -> tuple[Floats, float]:
    """From the residuals, over the degrees of freedom that the spline leaves; and those."""
    values = spline.basis.values
    spare = max(len(y) - float(np.sum(values.variances(covariance) / sigma**2)), 1.0)
    estimate = np.sqrt(np.sum((y - values.times(spline.mean)) ** 2) / spare)
    return np.full(len(y), max(estimate, LEAST_ERROR)), spare


def _inverse_diagonal(band: Floats) -> Floats:
    """Of a symmetric tridiagonal matrix, from its pivots taken from either end."""
    main, beside = band
    forward, backward = main.copy(), main.copy()
    for i in range(1, len(main)):
        forward[i] -= beside[i - 1] ** 2 / forward[i - 1]
        backward[-1 - i] -= beside[-1 - i] ** 2 / backward[-i]
    return np.asarray(1 / (forward + backward - main))
