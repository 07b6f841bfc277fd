"""Integrals over a few normal scores, with a bound that holds for any integrand, steps included.

The space is cut into cubes, and each gets one random point. If the integrand's least and greatest values in a cube
differ by g and the cube has the probability m, Hoeffding's inequality bounds the chance of an error over ε by
2·exp(−2ε²/Σ(m·g)²). Cubes are split until that is below one in a million.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy import special

from montecarlo.estimates import ConvergenceError
from montecarlo.variables import Floats

REACH = 8.4
FLOOR = 1e-15
"""The absolute error allowed, beside the relative one. It covers what lies beyond the reach."""

Ranges = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From the lower and upper corners of cubes, each (n, dimension), to bounds on the integrands in them, (n, k)."""

_FIRST_CUTS = {1: 2048, 2: 48, 3: 12}
_EXPONENT = 7.5
_MOST_CUBES = 1_000_000
_AT_ONCE = 20_000


def _masses(lower: Floats, upper: Floats) -> Floats:
    """Along each axis. A cube lies on one side of zero, so the nearer tail keeps the digits."""
    return np.abs(special.ndtr(-np.abs(lower)) - special.ndtr(-np.abs(upper)))


def _split(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    dimension, half = lower.shape[1], (upper - lower) / 2
    corners = np.array(list(product((0, 1), repeat=dimension)))[:, None]
    return (lower + corners * half).reshape(-1, dimension), (lower + (corners + 1) * half).reshape(-1, dimension)


def stratified_points(
    ranges: Ranges, dimension: int, tolerances: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Scores, (n, dimension), and their weights, for k non-negative integrands with these relative tolerances."""
    if dimension == 0:
        return np.empty((1, 0)), np.ones(1)
    half = np.linspace(0, REACH, _FIRST_CUTS[dimension] // 2 + 1)
    cuts = np.r_[-half[:0:-1], half]
    lower, upper = (np.array(list(product(ends, repeat=dimension))) for ends in (cuts[:-1], cuts[1:]))

    def weighed(lower: Floats, upper: Floats) -> Floats:
        """(2, n, k): each cube's least part in the integrals, and how much more that could be."""
        parts = (ranges(lower[i : i + _AT_ONCE], upper[i : i + _AT_ONCE]) for i in range(0, len(lower), _AT_ONCE))
        least, most = map(np.vstack, zip(*parts, strict=True))
        return np.array([least, most - least]) * _masses(lower, upper).prod(axis=1)[:, None]

    known = weighed(lower, upper)
    while True:
        squares = _EXPONENT * np.square(known[1] / np.maximum(tolerances * known[0].sum(axis=0), FLOOR / 2))
        totals = squares.sum(axis=0)
        if totals.max() <= 1:
            break
        blame = (squares[:, totals > 1] / totals[totals > 1]).max(axis=1)
        order = np.argsort(-blame, kind="stable")
        worst, kept = np.split(order, [1 + np.searchsorted(np.cumsum(blame[order]), 0.8 * blame.sum())])
        new = _split(lower[worst], upper[worst])
        if len(kept) + len(new[0]) > _MOST_CUBES:
            raise ConvergenceError("the integral over strength, pressure and cooling did not reach its tolerance")
        lower, upper = np.vstack([lower[kept], new[0]]), np.vstack([upper[kept], new[1]])
        known = np.concatenate([known[:, kept], weighed(*new)], axis=1)

    masses, outer = _masses(lower, upper), np.maximum(np.abs(lower), np.abs(upper))
    distances = -special.ndtri(special.ndtr(-outer) + masses * rng.random(lower.shape))
    return np.sign(lower + upper) * distances, masses.prod(axis=1)
