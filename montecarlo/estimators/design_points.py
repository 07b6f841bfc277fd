"""All the design points of a limit state g: its most likely ways of failing, in the space of scores.

A local search finds one. Others hide behind misleading gradients, so the space is also probed with
widened samples, and each failure that no known point accounts for starts another search.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from montecarlo.estimators.local_search import LimitState, Point, failure_downhill, local_search
from montecarlo.variables import TINY, Floats

SeriesSystem = Callable[[Floats], Floats]
"""From scores, (n, dimension), to the margin of each part, (n, parts). With one part it may return (n,)."""

Search = Callable[[LimitState, Floats, Sequence[Point], float], Point | None]
"""A search for one design point, such as `local_search`."""

SEARCH_REACH = 12.0
"""No search goes further than this along any axis, in standard deviations. Φ(−12) is 2e-33."""

_FARTHEST_BEYOND_NEAREST = 3
"""A design point this many standard deviations farther out than the nearest adds too little to Q to be sampled."""

_MANY_POINTS, _MOST_POINTS = 10, 32
_MOST_STARTS = 48
"""Of the probes that fail, only this many of the nearest may start a search."""
_MOST_FRUITLESS_SEARCHES = 3
_BISECTIONS = 6
"""They place the surface to within 1/64 of a failing point's distance."""

_BEHIND_SHARE = 0.95
"""A design point accounts for all that lies beyond this share of its distance, measured along its direction."""
_SAME_DIRECTION_COSINE = 0.9
"""Starts within 26° of one another would lead to the same point."""
_SAME_SIDE_COSINE = 0.3
"""Failures within 73° of a start are taken to belong to its failure region."""
_BETWEEN, _JUST_BEYOND = np.array([0.25, 0.5, 0.75]), 1.05
"""Where an arc between two failures is tried: shares of the way, and a factor on the distance from the origin."""
_LEAD_SHARE = 0.5
"""A safe probe is a lead if its margin is less than this share of what the known points would leave."""


@dataclass(frozen=True, eq=False)
class Survey:
    """What the searches and probes of one limit state found."""

    points: tuple[Point, ...]
    """Nearest first. Empty when no failure was found."""
    origin_fails: bool
    """Whether g ≤ 0 with every variable at its median. If so, the points are the nearest safe ones."""
    lost_parts: tuple[int, ...] = ()
    """Those of a series system whose own search from the origin reached no failure."""


def system_margin(margins: Floats) -> Floats:
    """The margin of a series system, (n,), from those of its parts, (n, parts) or (n,): that of the weakest."""
    return margins if margins.ndim == 1 else margins.min(axis=1)


def survey(
    g: SeriesSystem,
    dimension: int,
    rng: np.random.Generator,
    probes: int = 300,
    search: Search = local_search,
    *,
    leads: int = 0,
    more_probes: int = 0,
) -> Survey:
    """Look for every design point of g, a function of `dimension` scores.

    1. Search from the origin, once for each part of the system.
    2. Evaluate `probes` random points, widened so that a fair share of them fail.
    3. If nothing has failed yet, search from the probes with the smallest margins.
    4. Search from the failing probes that no known point accounts for.
    5. Search from up to `leads` safe probes whose margins are far smaller than the known points account for.
    6. If that gave several points, repeat 4 and 5 with `more_probes`: where there are two there may be a third.
    7. If that gave many points, probe afresh until no new one is found.

    A small failure region that no gradient leads to and no probe hits is missed.
    """
    origin = np.zeros(dimension)
    margins_at_origin = g(origin[None]).ravel()
    origin_fails = bool(margins_at_origin.min() <= 0)

    def whole_system(u: Floats) -> Floats:
        """If the origin fails, safe and failing change places. The nudge keeps g = 0 on the origin's side."""
        margins = system_margin(g(u))
        return np.nextafter(-margins, np.inf) if origin_fails else margins

    def one_part(column: int) -> LimitState:
        return lambda u: g(u)[:, column]

    part_count = len(margins_at_origin)
    searched: list[LimitState] = [whole_system]
    if part_count > 1 and not origin_fails:
        searched = [one_part(column) for column in range(part_count)]
    points: list[Point] = []
    lost_parts = []
    for part, limit_state in enumerate(searched):
        point = search(limit_state, origin, points, SEARCH_REACH)
        _add_if_new(points, point)
        if point is None and len(searched) > 1:
            lost_parts.append(part)

    nearest_distance = min((point.distance for point in points if point.stationary), default=SEARCH_REACH)
    probe_scores = _widened_samples(nearest_distance, probes, dimension, rng)
    probe_margins = whole_system(probe_scores)
    if not points and not (probe_margins <= 0).any():
        for start in probe_scores[np.argsort(probe_margins)[:_MOST_FRUITLESS_SEARCHES]]:
            _add_if_new(points, search(whole_system, start, points, SEARCH_REACH))

    def follow(scores: Floats, margins: Floats) -> None:
        _search_from_failures(whole_system, scores[margins <= 0], points, search)
        if leads and points and 0 < margins_at_origin.min() < np.inf:
            _follow_leads(whole_system, scores, margins / margins_at_origin.min(), points, search, leads)

    follow(probe_scores, probe_margins)
    if more_probes and 1 < len(points_that_matter(points)) < _MANY_POINTS:
        probe_scores = _widened_samples(nearest_distance, more_probes, dimension, rng)
        follow(probe_scores, whole_system(probe_scores))
    # Where the probes show many ways of failing, they have probably missed a few.
    known = 0
    while _MANY_POINTS <= len(points) < _MOST_POINTS and len(points) > known:
        known, probe_scores = len(points), _widened_samples(nearest_distance, probes, dimension, rng)
        _search_from_failures(whole_system, probe_scores[whole_system(probe_scores) <= 0], points, search)
    return Survey(tuple(sorted(points, key=lambda point: point.distance)), origin_fails, tuple(lost_parts))


def points_that_matter(points: Sequence[Point]) -> list[Point]:
    """All but the smooth points that are far less likely than the nearest. A rough point's region may come nearer."""
    farthest = min((point.distance for point in points), default=0) + _FARTHEST_BEYOND_NEAREST
    return [p for p in points if p.distance < SEARCH_REACH and (p.distance < farthest or not p.stationary)]


def _widened_samples(beta: float, count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Normal samples, (count, dimension), wide enough to hit other failure regions at about the distance β.

    A half-space at that distance holds one in ten of the samples whose standard deviation is β/1.3, so the widest
    have a little more than that. If no design point is known, β is `SEARCH_REACH` and they take every width from 1
    upwards.
    """
    narrowest = max(1.0, beta / SEARCH_REACH)
    widest = max(2.0, beta / 1.1)
    stds = np.geomspace(narrowest, widest, count)
    if beta < SEARCH_REACH:
        stds = np.maximum(stds, stds[-1] / 2)
    return np.clip(rng.standard_normal((count, dimension)) * stds[:, None], -SEARCH_REACH, SEARCH_REACH)


def _search_from_failures(g: LimitState, failures: Floats, points: list[Point], search: Search) -> None:
    """Search from the nearest failures, (n, dimension), that lie behind no known point, and extend `points`.

    It stops after a few searches that give no new stationary point.
    """
    unexplained = failures[~_behind_any(failures, points)]
    starts = _nearest_first(_onto_surface(g, _nearest_first(unexplained)[:_MOST_STARTS]))
    fruitless = 0
    while len(starts) and fruitless < _MOST_FRUITLESS_SEARCHES and len(points) < _MOST_POINTS:
        start = starts[0]
        point = search(g, start, points, SEARCH_REACH)
        if point is None or _was_misled(g, start, point, points):
            point = _point_without_gradient(g, start, unexplained)
        is_new = _add_if_new(points, point)
        if not (is_new and point.stationary):
            fruitless += 1

        directions = starts / np.linalg.norm(starts, axis=1, keepdims=True)
        points_elsewhere = directions @ directions[0] < _SAME_DIRECTION_COSINE
        starts = starts[points_elsewhere & ~_behind_any(starts, points)]


def _was_misled(g: LimitState, start: Floats, end: Point, known: Sequence[Point]) -> bool:
    """The start itself fails. So a search must not end farther out, or at the known point of a region that lies apart.

    Two points are of one region if g fails just beyond the arc that joins them.
    """
    distance = float(np.linalg.norm(start))
    if end not in known:
        return end.distance > distance
    ways = np.outer(1 - _BETWEEN, start / distance) + np.outer(_BETWEEN, end.scores / end.distance)
    distances = _JUST_BEYOND * ((1 - _BETWEEN) * distance + _BETWEEN * end.distance)
    arc = ways * (distances / np.maximum(np.linalg.norm(ways, axis=1), TINY))[:, None]
    return bool((g(np.clip(arc, -SEARCH_REACH, SEARCH_REACH)) > 0).any())


def _follow_leads(
    g: LimitState, probes: Floats, margins: Floats, points: list[Point], search: Search, leads: int
) -> None:
    """Search from the safe probes, (n, dimension), where g falls most unexpectedly, and extend `points`.

    `margins`, (n,), are in units of g at the origin. A known point u* accounts for a fall to 1 − u·u*/β². A fall far
    below that, well short of its tangent plane, leads to another region, which may be too small for a probe to hit.
    """
    untried = margins > 0
    for _ in range(leads):
        expected = np.min([1 - probes @ point.scores / point.distance**2 for point in points], axis=0)
        rows = np.flatnonzero(untried & (expected > _LEAD_SHARE) & (margins < _LEAD_SHARE * expected))
        if len(rows) == 0:
            return
        start = probes[rows[np.argmin(margins[rows] / expected[rows])]]
        failure = failure_downhill(g, start, SEARCH_REACH)
        if failure is not None:
            _search_from_failures(g, failure[None], points, search)
        untried &= probes @ start < _SAME_DIRECTION_COSINE * np.linalg.norm(start) * np.linalg.norm(probes, axis=1)


def _nearest_first(u: Floats) -> Floats:
    return u[np.argsort(np.linalg.norm(u, axis=1))]


def _add_if_new(points: list[Point], point: Point | None) -> bool:
    """Append a search's result unless it is None or already there, and say whether it was appended."""
    if point is None or point in points:
        return False
    points.append(point)
    return True


def _point_without_gradient(g: LimitState, start: Floats, failures: Floats) -> Point:
    """A rough design point near a failing `start`, for where g jumps or is flat.

    The mean of the failures, (n, dimension), on the start's side points to the nearest part of their region. It is
    drawn in to the surface, and taken if it is then nearer than the start.
    """
    same_side = failures @ start > _SAME_SIDE_COSINE * np.linalg.norm(start) * np.linalg.norm(failures, axis=1)
    centre = failures[same_side].mean(axis=0)[None]
    candidates = [start]
    if g(centre)[0] <= 0:
        candidates.append(_onto_surface(g, centre)[0])
    return Point(min(candidates, key=lambda u: u @ u), stationary=False)


def _behind_any(u: Floats, points: Sequence[Point]) -> NDArray[np.bool_]:
    """Which rows of u, (n, dimension), lie beyond or nearly on the tangent plane u·u* = β² of some known point u*."""
    behind = np.zeros(len(u), dtype=bool)
    for point in points:
        behind |= u @ point.scores >= _BEHIND_SHARE * point.distance**2
    return behind


def _onto_surface(g: LimitState, failures: Floats) -> Floats:
    """Each failing point, (n, dimension), drawn in towards the safe origin by bisection. The results still fail."""
    if len(failures) == 0:
        return failures
    safe_fraction = np.zeros(len(failures))
    failing_fraction = np.ones(len(failures))
    for _ in range(_BISECTIONS):
        middle = (safe_fraction + failing_fraction) / 2
        fails = g(failures * middle[:, None]) <= 0
        safe_fraction = np.where(fails, safe_fraction, middle)
        failing_fraction = np.where(fails, middle, failing_fraction)
    return failures * failing_fraction[:, None]
