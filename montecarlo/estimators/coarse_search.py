"""The search for one design point of a limit state that is dear, and smooth only to about 1%.

An adaptive solver's answer jumps a little wherever it changes its mesh, so its gradient must come from long steps. Each
iteration takes the margin g and its differences in one batch, and moves to the nearest point of the plane that they
give (Hasofer and Lind 1974; Rackwitz and Fiessler 1978):

    u ← ∇g·(∇g·u − g)/|∇g|²

The point is good to about a tenth of a standard deviation, which is all that importance sampling needs.
"""

from collections.abc import Sequence

import numpy as np

from montecarlo.estimators.local_search import LimitState, Point
from montecarlo.variables import Floats

_DIFFERENCE_STEP = 0.2
_LONGEST_MOVE = 3.0
_MOST_ITERATIONS = 14
_SAME_POINT = 0.6
_AT_REST, _ON_SURFACE = 0.2, 0.03
"""A search ends when its next move is shorter than the first, and the surface is nearer than the second."""
_NEARLY_FAILS = 0.3
"""A search that never came to rest still gives the nearest point that was within this of the surface."""


def _with_gradient(g: LimitState, u: Floats) -> tuple[float, Floats]:
    """The steps go inwards, so that they seldom leave the region where the model has an answer."""
    steps = np.where(u > 0, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
    margin, *stepped = g(np.vstack([u, u + np.diag(steps)]))
    return float(margin), (np.array(stepped) - margin) / steps


def nearest_on_plane(g: LimitState, u: Floats) -> Floats | None:
    """One whole iteration from u. None where g is flat."""
    margin, gradient = _with_gradient(g, u)
    return gradient * (gradient @ u - margin) / (gradient @ gradient) if gradient.any() else None


def coarse_search(g: LimitState, start: Floats, known: Sequence[Point], reach: float) -> Point | None:
    """As `local_search`. Where g is flat and fails, as where a solve does not converge, it finds the edge."""
    u, last_move, longest = start, np.zeros(len(start)), _LONGEST_MOVE
    failures: list[Floats] = []
    for _ in range(_MOST_ITERATIONS):
        for point in known:
            if np.linalg.norm(u - point.scores) < _SAME_POINT:
                return point
        margin, gradient = _with_gradient(g, u)
        slope = float(np.linalg.norm(gradient))
        if margin <= _NEARLY_FAILS * slope:
            failures.append(u)
        if not slope > 0:
            if margin > 0 or not last_move.any():
                break
            last_move = last_move / 2
            u, longest = u - last_move, float(np.linalg.norm(last_move)) / 2
            continue

        move = np.clip(gradient * (gradient @ u - margin) / slope**2, -reach, reach) - u
        length = float(np.linalg.norm(move))
        if length < _AT_REST and abs(margin) < _ON_SURFACE * slope:
            return Point(u - gradient * margin / slope**2, stationary=True)
        if length < _ON_SURFACE or (margin > 0 and np.linalg.norm(u) > reach):
            break
        if move @ last_move < 0:
            longest = min(longest, max(float(np.linalg.norm(last_move)) / 2, _ON_SURFACE))
        last_move = move * min(1.0, longest / length)
        u = u + last_move
    return Point(min(failures, key=lambda v: v @ v), stationary=False) if failures else None
