"""How rough the ground is in each gap between readings, and how large their error, as the readings show.

The roughness is the q of `spline`. From gap to gap g = ln q takes a random walk with heavy-tailed steps, so that flat
ground may be smooth right beside a narrow trough or a step. The most likely g is found with the spline integrated out,
by Fisher scoring. The search starts from ground rough enough to pass through every reading, so that it smooths only
what the readings let it.

The readings leave g in doubt, by a standard deviation δ that follows from the curvature of the likelihood. So the
spline is conditioned at several levels t, from −1 to 1, with the roughness

    g(t) = g + DOUBT·t·δ,

and `modes` samples t. The most likely g may also smooth a faint feature away. That is found as a bump or a step in the
residuals of a smoother spline, and around it g(t) gets a floor. The floor keeps it whole at the rough levels, and sinks
at the others. A long survey shows more such features by chance, so those that chance could explain are kept at the
rough levels alone.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import correlate1d, maximum_filter1d
from scipy.special import ndtri

from montecarlo.variables import Floats
from studies.settlement.survey.spline import PIECES, ConditionedSpline, SplineBasis

LEAST_ERROR, MOST_ERROR = 0.001, 0.01
"""In m: the limits of an error that is estimated. Scatter beyond the larger is taken for the ground's own."""
LEVELS = (-1.0, -0.5, 0.0, 0.5, 1.0)
"""The t at which the spline is conditioned. Zero gives the best estimate."""
DOUBT = 5.0
"""The standard deviations by which g is raised at the roughest level, and lowered at the smoothest."""

_WALK, _FREEDOM = 1.5, 3.0
"""The scale and the degrees of freedom of Student's law for a step of g."""
_WIDEST = 8.0
"""Readings s apart are averaged over about b = (σ²·s/q)^⅙ each way. This is the largest b/s."""
_SMOOTHER = 4.0
"""Lowering g by this doubles b."""
_FEATURE_WIDTHS = (0.7, 1.4, 2.8)
"""In readings: those of the bumps and steps that are sought in the residuals."""
_SUSPECT = 3.3
"""The standard deviations at which one counts as found at the rough levels, however long the survey."""
_FALSE_ALARMS = 0.05
"""The number that noise alone may show in a whole survey, at the other levels."""
ROUGH = 0.5
"""The t from which a level is rough."""
_SINKING = 5.0
"""Of the floor, for each unit of t below that."""
_MOST_DOUBT = 1.2
"""Of g, upwards. On quiet ground the likelihood is flat below g but falls above it, which its curvature hides."""
_KEEPING, _REACH = 0.5, 2.0
"""Over its width: the largest b that keeps it, and how far each way that holds."""
_FEWEST_FOR_ERROR = 16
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
    splines: tuple[ConditionedSpline, ...]
    """At each of the `LEVELS`."""

    @property
    def spline(self) -> ConditionedSpline:
        """At the most likely roughness."""
        return self.splines[LEVELS.index(0)]

    @classmethod
    def of(cls, x: Floats, y: Floats, error: Floats | None) -> Self:
        """`x` must not fall. With no `error`, one is estimated for all the readings."""
        basis = SplineBasis.through(x)
        found = _most_likely(basis, x, y, error)
        smoother = basis.given(y, found.error, np.exp(np.maximum(found.g - _SMOOTHER, found.floor)))
        residuals = (y - basis.values.times(smoother.mean)) / found.error
        # An estimated error is raised by its own standard deviation.
        sigma = np.minimum(found.error * (1 + 1 / np.sqrt(2 * found.freedom)), MOST_ERROR) if error is None else error

        def spline_at(level: float) -> ConditionedSpline:
            threshold = _SUSPECT if level >= ROUGH else _beyond_chance(len(x))
            keeping = _averaging_over(_widest_for(residuals, threshold), basis, x, sigma)
            floor = np.maximum(keeping - _SINKING * max(ROUGH - level, 0), found.floor)
            doubt = np.minimum(found.doubt, _MOST_DOUBT) if level > 0 else found.doubt
            return basis.given(y, sigma, np.exp(np.maximum(found.g + DOUBT * level * doubt, floor)))

        return cls(x, y, sigma, error is None, tuple(spline_at(level) for level in LEVELS))


class _Likeliest(NamedTuple):
    g: Floats
    doubt: Floats
    """The standard deviation of g."""
    floor: Floats
    error: Floats
    freedom: float
    """The degrees of freedom that the spline leaves to the residuals."""


def _most_likely(basis: SplineBasis, x: Floats, y: Floats, error: Floats | None) -> _Likeliest:
    first_error, most_error = _error_range(x, y)
    sigma = np.full(len(x), first_error) if error is None else error
    g = _rough_enough(basis, x, y, sigma)
    for _ in range(_MOST_ROUNDS):
        floor = _averaging_over(_WIDEST, basis, x, sigma)
        g = np.maximum(g, floor)
        spline = basis.given(y, sigma, np.exp(g))
        covariance, residuals = spline.covariance(), y - basis.values.times(spline.mean)
        freedom = max(len(y) - float(np.sum(basis.values.variances(covariance) / sigma**2)), 1.0)
        stride, precision = _scoring_step(spline, covariance, g)
        last, g = g, np.maximum(g + np.clip(stride, -_LONGEST_STRIDE, _LONGEST_STRIDE), floor)
        if error is None:
            sigma = np.full(len(y), np.clip(np.sqrt(residuals @ residuals / freedom), LEAST_ERROR, most_error))
        if np.abs(g - last).max() < _SETTLED:
            break
    return _Likeliest(g, np.sqrt(_inverse_diagonal(precision)), floor, sigma, freedom)


def _averaging_over(readings: Floats | float, basis: SplineBasis, x: Floats, sigma: Floats) -> Floats:
    """The g of each gap at which b/s is so many readings."""
    return np.asarray(np.log(_in_gaps(basis, x, sigma**2 / readings**6) / np.diff(basis.edges) ** 5))


def _beyond_chance(readings: int) -> float:
    """The threshold z at which noise shows `_FALSE_ALARMS` features: 2·Φ(−z) for each reading and each width."""
    return max(float(-ndtri(_FALSE_ALARMS / (2 * readings * len(_FEATURE_WIDTHS)))), _SUSPECT)


def _widest_for(residuals: Floats, threshold: float) -> Floats:
    """The largest b/s at each reading that would keep any bump or step left in the residuals, which are over σ.

    Each is sought with a filter of its own shape and of unit length, whose output is standard normal for noise.
    """
    widest = np.full(len(residuals), _WIDEST)
    for width in _FEATURE_WIDTHS:
        reach = int(np.ceil(_REACH * width))
        t = np.arange(-reach - 1, reach + 2) / width
        for shape in (np.exp(-(t**2) / 2), t * np.exp(-(t**2) / 2)):
            is_left = np.abs(correlate1d(residuals, shape / np.linalg.norm(shape), mode="constant")) > threshold
            near = maximum_filter1d(is_left, 2 * reach + 1)
            widest[near] = np.minimum(widest[near], _KEEPING * width)
    return widest


def _in_gaps(basis: SplineBasis, x: Floats, values: Floats) -> Floats:
    """From the readings to the middles of the gaps."""
    return np.asarray(np.interp((basis.edges[1:] + basis.edges[:-1]) / 2, x, values))


def _misfits(x: Floats, y: Floats) -> Floats:
    """Of each inner reading from the line through its neighbours, scaled so that noise alone gives it the size σ."""
    share = (x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], 1e-9)
    return np.asarray(np.abs(y[1:-1] - (1 - share) * y[:-2] - share * y[2:]) / np.sqrt(1 + share**2 + (1 - share) ** 2))


def _error_range(x: Floats, y: Floats) -> tuple[float, float]:
    """Where an estimate of the error starts, and the most that it may reach.

    Sparse readings over a trough look like a large error on flat ground. So both come from the median misfit, which is
    0.67·σ for noise and is little moved by a trough. Of a few readings even that says nothing.
    """
    median = np.median(_misfits(x, y)) if len(x) >= _FEWEST_FOR_ERROR else 0.0
    first, most = np.clip([median, 2.5 * median], LEAST_ERROR, [MOST_ERROR / 2, MOST_ERROR])
    return float(first), float(most)


def _rough_enough(basis: SplineBasis, x: Floats, y: Floats, sigma: Floats) -> Floats:
    """The g at which the spline could follow the largest misfit nearby."""
    misfits = maximum_filter1d(np.maximum(np.pad(_misfits(x, y), 1, mode="edge"), sigma), size=3)
    return np.asarray(np.log(_in_gaps(basis, x, misfits) ** 2 / np.diff(basis.edges) ** 5))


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


def _inverse_diagonal(band: Floats) -> Floats:
    """Of a symmetric tridiagonal matrix, from its pivots taken from either end."""
    main, beside = band
    forward, backward = main.copy(), main.copy()
    for i in range(1, len(main)):
        forward[i] -= beside[i - 1] ** 2 / forward[i - 1]
        backward[-1 - i] -= beside[-1 - i] ** 2 / backward[-i]
    return np.asarray(1 / (forward + backward - main))
