"""The search for one design point, from one start.

The design point is the failing point nearest to the origin of the space of scores (Hasofer and Lind 1974):

    minimise |u|²/2   subject to   g(u) ≤ 0.

Lengths are in standard deviations. The margin g may be in any unit, so it is judged as |g|/|∇g|, which is the distance
to the surface g = 0 to first order.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import optimize

from montecarlo.variables import Floats

LimitState = Callable[[Floats], Floats]
"""From scores, (n, dimension), to margins g, (n,). Failure is g ≤ 0."""

_DIFFERENCE_STEP = 1e-5
"""The step of the forward differences that give ∇g."""
_SAME_POINT = 0.3
"""A search that comes this near to a known point is taken to end there."""
_FARTHEST_SURFACE = 1e3
"""If the surface seems farther than this from the start, g is too flat there to follow."""
_REACHED_FAILURE = 0.01
"""A search that ends farther than this on the safe side of the surface has found nothing."""
_ON_SURFACE = 1e-3
"""A stationary point is no farther than this from the surface."""
_ALIGNED_COSINE = 0.999
"""At a stationary point the cosine of the angle between u and −∇g is at least this, which allows 2.6°."""
_MOST_DOWNHILL_STEPS = 8
_OVERSHOOT = 0.1
"""How far a downhill step aims beyond the surface, which it would otherwise only approach."""


@dataclass(frozen=True, eq=False)
class Point:
    """Where a search ended: the nearest failure that it could find. Points compare by identity."""

    scores: Floats
    """(dimension,)."""
    stationary: bool
    """Whether g = 0 here and the point lies along the surface's normal, as FORM needs.

    It is False at a corner or a step of g, and where the search stalled.
    """

    @property
    def distance(self) -> float:
        """β = |u|, in standard deviations."""
        return float(np.linalg.norm(self.scores))


class _SearchEnded(Exception):
    """Breaks out of scipy's optimiser. `known` is the point that the search met; None if g was not finite."""

    def __init__(self, known: Point | None = None) -> None:
        self.known = known


class _CachedLimitState:
    """g and ∇g at single points, (dimension,). The optimiser asks for them repeatedly, and each is computed once."""

    def __init__(self, g: LimitState, known: Sequence[Point]) -> None:
        self._g = g
        self._known = known
        self._margins: dict[bytes, float] = {}
        self._gradients: dict[bytes, Floats] = {}

    def margin(self, u: Floats) -> float:
        key = u.tobytes()
        if key not in self._margins:
            self._margins[key] = float(self._g(u[None])[0])
        if not np.isfinite(self._margins[key]):
            raise _SearchEnded
        return self._margins[key]

    def gradient(self, u: Floats) -> Floats:
        """By forward differences, at one call for each score. Near a known point the search ends before that cost."""
        for point in self._known:
            if np.linalg.norm(u - point.scores) < _SAME_POINT:
                raise _SearchEnded(point)
        key = u.tobytes()
        if key not in self._gradients:
            stepped = self._g(u + _DIFFERENCE_STEP * np.eye(len(u)))
            self._gradients[key] = (stepped - self.margin(u)) / _DIFFERENCE_STEP
        if not np.isfinite(self._gradients[key]).all():
            raise _SearchEnded
        return self._gradients[key]


def local_search(g: LimitState, start: Floats, known: Sequence[Point], reach: float) -> Point | None:
    """The nearest failure that sequential quadratic programming (SLSQP, Kraft 1988) finds from `start`, (dimension,).

    Every score stays within ±`reach`. If the search meets one of the `known` points, that very object is returned.
    None means that it reached no failure, or met a margin that is not finite.
    """
    cached = _CachedLimitState(g, known)
    try:
        start_slope = float(np.linalg.norm(cached.gradient(start)))
        if start_slope == 0 or abs(cached.margin(start)) > _FARTHEST_SURFACE * start_slope:
            return None
        # scipy wants a constraint c ≥ 0. Over the slope it is a length, whatever the unit of g.
        must_fail = {
            "type": "ineq",
            "fun": lambda u: -cached.margin(u) / start_slope,
            "jac": lambda u: -cached.gradient(u) / start_slope,
        }
        end = optimize.minimize(
            _half_square_and_gradient,
            start,
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(-reach, reach),
            constraints=must_fail,
            options={"maxiter": 40, "ftol": 1e-6},
        ).x
        gradient = cached.gradient(end)
    except _SearchEnded as ended:
        return ended.known
    return _judged(end, cached.margin(end), gradient)


def failure_downhill(g: LimitState, start: Floats, reach: float) -> Floats | None:
    """A failing point, by Newton's steps down the gradient from `start`, (dimension,); None if they reach none.

    Unlike `local_search` it is not drawn to the origin, so it finds a small region from behind too.
    """
    cached = _CachedLimitState(g, ())
    u = start
    try:
        for _ in range(_MOST_DOWNHILL_STEPS):
            gradient = cached.gradient(u)
            slope = float(np.linalg.norm(gradient))
            if cached.margin(u) > _FARTHEST_SURFACE * slope:
                return None
            u = np.clip(u - (cached.margin(u) / slope + _OVERSHOOT) * gradient / slope, -reach, reach)
            if cached.margin(u) <= 0:
                return u
    except _SearchEnded:
        pass
    return None


def _half_square_and_gradient(u: Floats) -> tuple[float, Floats]:
    return float(u @ u / 2), u


def _judged(u: Floats, margin: float, gradient: Floats) -> Point | None:
    """The end of a search as a Point, given g and ∇g there; None if it is clearly safe."""
    slope = float(np.linalg.norm(gradient))
    if margin > _REACHED_FAILURE * slope:
        return None
    on_surface = abs(margin) <= _ON_SURFACE * slope
    along_normal = -(gradient @ u) >= _ALIGNED_COSINE * slope * sqrt(u @ u)
    return Point(u, stationary=bool(slope > 0 and along_normal and on_surface))
