"""Integrals ∫f(u)·φ(u)du over a few normal scores, with a bound that holds for any integrand f, steps included.

The space is cut into cubes, and each gets one random point. If the integrand's least and greatest values in a cube
differ by d and the cube has the probability m, the chance of an error over ε is at most 2·exp(−2ε²/Σ(m·d)²)
(Hoeffding 1963). Cubes are split until that is below one in a million.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from montecarlo.estimates import ConvergenceError
from montecarlo.variables import Floats

ABSOLUTE_TOLERANCE = 1e-15
"""The absolute error allowed, beside the relative one. It covers what lies beyond the outermost cubes."""

Ranges = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From the lower and upper corners of cubes, each (cubes, dimension), to the least and the greatest values that the
integrands can take in them, each (cubes, integrands)."""

_OUTERMOST_SCORE = 8.4
"""The cubes end here along each axis. Φ(−8.4) is 2e-17."""
_FIRST_CUBES_PER_AXIS = {1: 2048, 2: 48, 3: 12}
"""By dimension. The numbers are even, so that no cube straddles zero."""
_HOEFFDING_RATIO = 7.5
"""The ε²/Σ(m·d)² that is asked for: 2·exp(−2·7.5) is 6e-7."""
_BLAME_TO_SPLIT = 0.8
"""Each pass splits the worst cubes, as many as hold this share of the blame for the error."""
_MOST_CUBES = 1_000_000
_CUBES_PER_CALL = 20_000
"""Bounds the memory that `Ranges` needs."""


@dataclass(frozen=True, eq=False)
class _Cubes:
    """Cubes in the space of scores, and what is known of each one's part in the integrals."""

    lower: Floats
    """The corner with the lowest scores, (cubes, dimension)."""
    upper: Floats
    """The opposite corner."""
    least_parts: Floats
    """The cube's probability m times the least value of each integrand in it, (cubes, integrands)."""
    gaps: Floats
    """m·d: how much more than that its part could be, (cubes, integrands)."""

    @classmethod
    def bounded(cls, ranges: Ranges, lower: Floats, upper: Floats) -> "_Cubes":
        """The cubes with these corners, with their parts bounded by `ranges`."""
        batches = [slice(first, first + _CUBES_PER_CALL) for first in range(0, len(lower), _CUBES_PER_CALL)]
        bounds = [ranges(lower[batch], upper[batch]) for batch in batches]
        least = np.vstack([least for least, _ in bounds])
        greatest = np.vstack([greatest for _, greatest in bounds])
        probabilities = _axis_probabilities(lower, upper).prod(axis=1)[:, None]
        # In row order whatever `ranges` returned, because the order in memory decides how sums over cubes round.
        least_parts = np.ascontiguousarray(least * probabilities)
        gaps = np.ascontiguousarray((greatest - least) * probabilities)
        return cls(lower, upper, least_parts, gaps)

    def with_store(self, rows: np.ndarray, added: "_Cubes") -> "_Cubes":
        """The cubes at `rows`, followed by the `added` ones."""
        return _Cubes(
            lower=np.vstack([self.lower[rows], added.lower]),
            upper=np.vstack([self.upper[rows], added.upper]),
            least_parts=np.vstack([self.least_parts[rows], added.least_parts]),
            gaps=np.vstack([self.gaps[rows], added.gaps]),
        )


def stratified_points(
    ranges: Ranges, dimension: int, tolerances: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Scores, (n, dimension), and weights, (n,), for which `weights @ f(scores)` is ∫f·φ within a tolerance.

    One set of points serves several non-negative integrands f of up to three scores. Only their bounds are needed
    here, from `ranges`. `tolerances`, (integrands,), are relative, and an error within `ABSOLUTE_TOLERANCE` always
    passes.

    Raises ConvergenceError if a million cubes are not enough.
    """
    if dimension == 0:
        return np.empty((1, 0)), np.ones(1)
    cubes = _Cubes.bounded(ranges, *_first_corners(dimension))
    while (blame := _blame(cubes, tolerances)) is not None:
        worst_first = np.argsort(-blame, kind="stable")
        split_count = 1 + np.searchsorted(np.cumsum(blame[worst_first]), _BLAME_TO_SPLIT * blame.sum())
        split, kept = np.split(worst_first, [split_count])
        lower, upper = _halved(cubes.lower[split], cubes.upper[split])
        if len(kept) + len(lower) > _MOST_CUBES:
            raise ConvergenceError("the integral over the random variables did not reach its tolerance")
        cubes = cubes.with_store(kept, _Cubes.bounded(ranges, lower, upper))
    return _one_point_in_each(cubes, rng)


def _first_corners(dimension: int) -> tuple[Floats, Floats]:
    """The lower and upper corners, each (cubes, dimension), of an even grid that is symmetric about zero."""
    from_zero = np.linspace(0, _OUTERMOST_SCORE, _FIRST_CUBES_PER_AXIS[dimension] // 2 + 1)
    cuts = np.r_[-from_zero[:0:-1], from_zero]
    lower = np.array(list(product(cuts[:-1], repeat=dimension)))
    upper = np.array(list(product(cuts[1:], repeat=dimension)))
    return lower, upper


def _blame(cubes: _Cubes, tolerances: Floats) -> Floats | None:
    """Each cube's largest share, (cubes,), in Σ(m·d)² of an integrand that misses its tolerance; None if none does.

    The error allowed, ε, is the tolerance times a lower bound on the integral.
    """
    allowed_errors = np.maximum(tolerances * cubes.least_parts.sum(axis=0), ABSOLUTE_TOLERANCE / 2)
    # Each integrand's bound holds once its column sums to no more than one.
    usage = _HOEFFDING_RATIO * np.square(cubes.gaps / allowed_errors)
    total_usage = usage.sum(axis=0)
    if total_usage.max() <= 1:
        return None
    missed = total_usage > 1
    return (usage[:, missed] / total_usage[missed]).max(axis=1)


def _halved(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The lower and upper corners of the 2^dimension cubes that each cube is cut into."""
    dimension = lower.shape[1]
    half_sides = (upper - lower) / 2
    shifts = np.array(list(product((0, 1), repeat=dimension)))[:, None]
    new_lower = lower + shifts * half_sides
    new_upper = lower + (shifts + 1) * half_sides
    return new_lower.reshape(-1, dimension), new_upper.reshape(-1, dimension)


def _axis_probabilities(lower: Floats, upper: Floats) -> Floats:
    """Φ(upper) − Φ(lower), (cubes, dimension). A cube lies on one side of zero, so its own tail keeps the digits."""
    return np.abs(special.ndtr(-np.abs(lower)) - special.ndtr(-np.abs(upper)))


def _one_point_in_each(cubes: _Cubes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A point from the normal law within each cube, (cubes, dimension), and the cubes' probabilities, (cubes,)."""
    probabilities = _axis_probabilities(cubes.lower, cubes.upper)
    outer_faces = np.maximum(np.abs(cubes.lower), np.abs(cubes.upper))
    tails = special.ndtr(-outer_faces) + probabilities * rng.random(cubes.lower.shape)
    distances = -special.ndtri(tails)
    sides = np.sign(cubes.lower + cubes.upper)
    return sides * distances, probabilities.prod(axis=1)
