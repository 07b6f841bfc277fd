"""Failures that come with no warning, as upheaval does. The strain is small up to them, so no gradient leads there.

Widened samples come upon such a region. Its edge is then followed by the distance R at which each ray from the origin
first fails, since R(u/|u|) − |u| is a smooth margin even where the real one jumps.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from montecarlo.estimators.coarse_search import coarse_search, nearest_on_plane
from montecarlo.estimators.design_points import SEARCH_REACH
from montecarlo.estimators.local_search import LimitState, Point
from montecarlo.variables import Floats

_LEAST_WIDENING = 2.8
_AT_THE_TARGET = 1.7
"""In widened standard deviations. A plane region with the target's chance then holds at least one sample in 22."""
_SELDOM_MISSED = 3
"""A region in which this many samples are expected gets none one time in twenty."""
_EXPLAINED = 0.9
"""A design point accounts for what lies beyond this share of its distance, measured along its direction."""
_MOST_STARTS, _MOST_FRUITLESS, _TRIED_ON_RAYS = 4, 2, 8
_MATTERS = 1.5
"""In standard deviations. A point that is further than this beyond the nearest adds nothing to Q."""
_RUNGS = np.array([0.0, 0.6, 0.8, 1.0, 1.25, 1.6, 2.5])
"""Shares of a point's distance, between which the first failure along its ray is bracketed."""
_BISECTIONS = 6


def _widening(target: float) -> float:
    return max(_LEAST_WIDENING, -float(special.ndtri(target)) / _AT_THE_TARGET)


def unseen(count: int, target: float) -> float:
    """The chance of a plane region that so many widened samples may all miss: 1e-10, at the usual target."""
    return float(special.ndtr(_widening(target) * special.ndtri(_SELDOM_MISSED / count)))


def sudden_failures(
    margin: LimitState,
    is_sampled: np.ndarray,
    known: Sequence[Point],
    count: int,
    rng: np.random.Generator,
    target: float = 1e-6,
) -> list[Point]:
    """The `known` points and any others, nearest first, from so many samples. Scores not `is_sampled` stay at zero."""
    onto_all = np.eye(len(is_sampled))[is_sampled]

    def of_sampled(scores: Floats) -> Floats:
        return margin(scores @ onto_all)

    points = list(known)
    if not len(onto_all):
        return points
    samples = np.clip(_widening(target) * rng.standard_normal((count, len(onto_all))), -SEARCH_REACH, SEARCH_REACH)
    failures = _unexplained(samples[of_sampled(samples) <= 0], onto_all, points)
    failures = failures[np.argsort(np.linalg.norm(failures, axis=1))[:_TRIED_ON_RAYS]]
    starts, fruitless = _on_the_edge(of_sampled, failures), 0
    for _ in range(_MOST_STARTS):
        starts = _unexplained(starts, onto_all, points)
        if not len(starts) or fruitless == _MOST_FRUITLESS:
            break
        first = np.linalg.norm(starts, axis=1).argmin()
        furthest = min((point.distance for point in points), default=SEARCH_REACH) + _MATTERS
        found = _along_the_edge(of_sampled, starts[first], furthest)
        starts = np.delete(starts, first, axis=0)
        if found is None or not len(_unexplained(found[None], onto_all, points)):
            fruitless += 1
        else:
            points.append(Point(found @ onto_all, stationary=False))
    return sorted(points, key=lambda point: point.distance)


def _unexplained(failures: Floats, onto_all: Floats, points: Sequence[Point]) -> Floats:
    """Only a stationary point has a plane that is known to fail, so any other accounts just for what is beyond it."""
    for point in points:
        share = _EXPLAINED if point.stationary else 1.0
        failures = failures[failures @ onto_all @ point.scores < share * point.distance**2]
    return failures


def _along_the_edge(margin: LimitState, start: Floats, furthest: float) -> Floats | None:
    """The nearest failure that leads from `start`. None if it is, or promises to be, beyond the `furthest` of use."""
    smooth = partial(_distance_to_failure, margin)
    on_plane = nearest_on_plane(smooth, start)
    if on_plane is None or not 0 < np.linalg.norm(on_plane) < furthest + _MATTERS:
        return start if np.linalg.norm(start) < furthest else None
    found = coarse_search(smooth, on_plane, [], SEARCH_REACH)
    ends = _on_the_edge(margin, np.array([start, found.scores if found else on_plane]))
    nearest = min(ends, key=np.linalg.norm, default=start)
    return nearest if np.linalg.norm(nearest) < furthest else None


def _on_the_edge(margin: LimitState, scores: Floats) -> Floats:
    """The first failure along the ray of each row, for those rays that have one."""
    shares = _share_at_failure(margin, scores)
    return (scores * shares[:, None])[shares < _RUNGS[-1]]


def _distance_to_failure(margin: LimitState, scores: Floats) -> Floats:
    return (_share_at_failure(margin, scores) - 1) * np.linalg.norm(scores, axis=1)


def _share_at_failure(margin: LimitState, scores: Floats) -> Floats:
    """R/|u| of each row, on the failing side. The last rung is not solved, and stands for no failure."""
    if not len(scores):
        return np.empty(0)

    def fails(shares: Floats, rows: np.ndarray) -> np.ndarray:
        return margin(np.clip(shares[:, None] * scores[rows], -SEARCH_REACH, SEARCH_REACH)) <= 0

    first, safe = np.ones(len(scores), dtype=np.intp), np.arange(len(scores))
    while len(safe := safe[first[safe] < len(_RUNGS) - 1]):
        safe = safe[~fails(_RUNGS[first[safe]], safe)]
        first[safe] += 1
    low, high, rows = _RUNGS[first - 1], _RUNGS[first], np.flatnonzero(first < len(_RUNGS) - 1)
    for _ in range(_BISECTIONS if len(rows) else 0):
        middle = (low[rows] + high[rows]) / 2
        failed = fails(middle, rows)
        high[rows[failed]], low[rows[~failed]] = middle[failed], middle[~failed]
    return high
