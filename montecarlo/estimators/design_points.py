"""The most likely failing points of a limit state g in standard normal space.

A local search finds one. Others hide behind misleading gradients, so the space is also probed with
widened samples, and each failure that no known point accounts for starts another search.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import linalg, optimize

from montecarlo.variables import Floats

LimitState = Callable[[Floats], Floats]
"""g for each row of scores; failure is g ≤ 0. A series system gives a column for each of its parts."""

REACH = 12.0
"""No search goes further than this along any axis."""

_STEP = 1e-5
_SAME = 0.3
_FRUITLESS = 3
_MOST = 32


@dataclass(frozen=True, eq=False)
class Point:
    scores: Floats
    stationary: bool
    """Whether g = 0 here and the point lies along the normal. False at a corner, or where a search stalled."""

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.scores))


@dataclass(frozen=True, eq=False)
class Survey:
    points: tuple[Point, ...]
    """Nearest first. Empty when no failure was found."""
    origin_fails: bool
    """If so, the points are the nearest safe ones."""


class _Stop(Exception):
    """A local search met a known point, or a value that it cannot use."""

    def __init__(self, known: Point | None = None) -> None:
        self.known = known


def least(values: Floats) -> Floats:
    """The margin of a series system: that of its weakest part."""
    return values if values.ndim == 1 else values.min(axis=1)


def survey(g: LimitState, dimension: int, rng: np.random.Generator, probes: int = 300) -> Survey:
    origin = np.zeros(dimension)
    at_origin = g(origin[None]).ravel()
    origin_fails = bool(at_origin.min() <= 0)

    def margin(u: Floats) -> Floats:
        return np.nextafter(-least(g(u)), np.inf) if origin_fails else least(g(u))

    def part(column: int) -> LimitState:
        return lambda u: g(u)[:, column]

    points: list[Point] = []
    for single in [margin] if origin_fails or len(at_origin) == 1 else map(part, range(len(at_origin))):
        _add(points, local_search(single, origin, points))

    # A half-space at distance β holds one in ten of the samples that are widened by β/1.3.
    beta = min((point.distance for point in points if point.stationary), default=REACH)
    scales = np.geomspace(max(1.0, beta / 12), max(2.0, beta / 1.1), probes)
    if beta < REACH:
        scales = np.maximum(scales, scales[-1] / 2)
    cloud = np.clip(rng.standard_normal((probes, dimension)) * scales[:, None], -REACH, REACH)
    values = margin(cloud)
    if not points and not (values <= 0).any():
        for start in cloud[np.argsort(values)[:_FRUITLESS]]:
            _add(points, local_search(margin, start, points))
    _follow_failures(margin, cloud[values <= 0], points)
    return Survey(tuple(sorted(points, key=lambda point: point.distance)), origin_fails)


def _follow_failures(g: LimitState, failures: Floats, points: list[Point]) -> None:
    """Search from the nearest failures that lie behind no known point, and add what is found to `points`."""
    failures = failures[~_behind(failures, points)]
    nearest = failures[np.argsort(np.linalg.norm(failures, axis=1))[:48]]
    starts = _onto_boundary(g, nearest)
    starts = starts[np.argsort(np.linalg.norm(starts, axis=1))]
    fruitless = 0
    while len(starts) and fruitless < _FRUITLESS and len(points) < _MOST:
        start = starts[0]
        point = local_search(g, start, points)
        if point is None or (point not in points and point.distance > np.linalg.norm(start)):
            point = _without_gradient(g, start, failures)
        fruitless += not (_add(points, point) and point.stationary)
        directions = starts / np.linalg.norm(starts, axis=1, keepdims=True)
        starts = starts[(directions @ directions[0] < 0.9) & ~_behind(starts, points)]


def _add(points: list[Point], point: Point | None) -> bool:
    new = point is not None and point not in points
    if point and new:
        points.append(point)
    return new


def _without_gradient(g: LimitState, start: Floats, failures: Floats) -> Point:
    """Where g jumps or is flat, the mean of the failures on one side points to the nearest of them."""
    side = failures @ start > 0.3 * np.linalg.norm(start) * np.linalg.norm(failures, axis=1)
    middle = failures[side].mean(axis=0)[None]
    candidates = [start, *(_onto_boundary(g, middle) if g(middle)[0] <= 0 else ())]
    return Point(min(candidates, key=lambda u: u @ u), stationary=False)


def _behind(u: Floats, points: list[Point]) -> np.ndarray:
    behind = np.zeros(len(u), dtype=bool)
    for point in points:
        behind |= u @ point.scores >= 0.95 * point.distance**2
    return behind


def _onto_boundary(g: LimitState, failures: Floats) -> Floats:
    """Each failing point, drawn in along its ray by bisection."""
    safe, failing = np.zeros(len(failures)), np.ones(len(failures))
    for _ in range(6 if len(failures) else 0):
        middle = (safe + failing) / 2
        fails = g(failures * middle[:, None]) <= 0
        safe, failing = np.where(fails, safe, middle), np.where(fails, middle, failing)
    return failures * failing[:, None]


def local_search(g: LimitState, start: Floats, known: list[Point]) -> Point | None:
    """Minimise |u|² over g ≤ 0 by SLSQP. Stops at a known point if it meets one; None if it reaches no failure."""
    values: dict[bytes, float] = {}
    gradients: dict[bytes, Floats] = {}

    def value(u: Floats) -> float:
        if u.tobytes() not in values:
            values[u.tobytes()] = float(g(u[None])[0])
        if not np.isfinite(values[u.tobytes()]):
            raise _Stop
        return values[u.tobytes()]

    def gradient(u: Floats) -> Floats:
        for point in known:
            if np.linalg.norm(u - point.scores) < _SAME:
                raise _Stop(point)
        if u.tobytes() not in gradients:
            gradients[u.tobytes()] = (g(u + _STEP * np.eye(len(u))) - value(u)) / _STEP
        if not np.isfinite(gradients[u.tobytes()]).all():
            raise _Stop
        return gradients[u.tobytes()]

    try:
        scale = float(np.linalg.norm(gradient(start)))
        if scale == 0 or abs(value(start)) > 1e3 * scale:
            return None
        u = optimize.minimize(
            lambda u: (u @ u / 2, u),
            start,
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(-REACH, REACH),
            constraints={"type": "ineq", "fun": lambda u: -value(u) / scale, "jac": lambda u: -gradient(u) / scale},
            options={"maxiter": 40, "ftol": 1e-6},
        ).x
        normal = gradient(u)
    except _Stop as stop:
        return stop.known
    slope, distance = float(np.linalg.norm(normal)), sqrt(u @ u)
    if value(u) > 0.01 * slope:
        return None
    aligned = -(normal @ u) >= 0.999 * slope * distance
    return Point(u, bool(slope > 0 and aligned and abs(value(u)) <= 1e-3 * slope))


def curvatures(g: LimitState, u: Floats, step: float = 0.02) -> tuple[Floats, Floats] | None:
    """Principal curvatures at a design point and their directions, as columns; None where there are none.

    A curvature is positive where the surface bends away from the origin.
    """
    normal = u / np.linalg.norm(u)
    tangents = linalg.null_space(normal[None]).T
    rows, columns = np.triu_indices(len(tangents))
    moves = step * (tangents[rows] + tangents[columns])
    centre, inner, outer = g(u + step * np.outer([0, -1, 1], normal))
    second = np.zeros((len(tangents),) * 2)
    with np.errstate(all="ignore"):
        second[rows, columns] = second[columns, rows] = (g(u + moves) + g(u - moves) - 2 * centre) / step**2
        diagonal = np.diag(second) / 4
        hessian = (second - diagonal - diagonal[:, None]) / 2 / ((inner - outer) / (2 * step))
    if not np.isfinite(hessian).all():
        return None
    values, vectors = np.linalg.eigh(hessian)
    return values.astype(float), tangents.T @ vectors
