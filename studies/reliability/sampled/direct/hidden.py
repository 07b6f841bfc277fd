"""Ways in which a nonlinear model fails that no gradient at its medians leads to.

Strain gathers suddenly where steel yields. A slight kink in a surveyed profile, which does nothing at the medians, may
then wrinkle the pipe. Samples around the known design points come upon such failures, though too seldom to weigh them.
So each sample that fails or nearly does, and that no known point accounts for, starts a search among all the scores.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from montecarlo.estimators.coarse_search import coarse_search, nearest_on_plane
from montecarlo.estimators.design_points import SEARCH_REACH
from montecarlo.estimators.local_search import LimitState, Point
from montecarlo.estimators.subspace import Subspace
from montecarlo.variables import Floats
from studies.reliability.sampled.direct.density import leading_to

_NEARLY = 0.3
"""A margin, in the logarithm of capacity over demand."""
_WELL_BEYOND = 0.03
"""Likewise: one that is this far below zero is not noise."""
_EXPLAINED = 0.9
"""A design point accounts for what lies beyond this share of its distance, measured along its direction."""
_MATTERS = 1.2
"""In standard deviations. A point that is further than this beyond the nearest adds under 1% to Q."""
_SAME_WAY = 0.85
"""A cosine. A point that lies so nearly along a known one of its limit state is kept, but is no new way of failing."""
_MOST_STARTS, _MOST_FRUITLESS, _ALONG_RAY = 5, 2, 24
_FRUITLESS_IN_A_FIELD = 1
"""Each start there takes a solve for every score, and the model's symptoms show the pilots most of what is missed."""


def drawn_in(margins: Callable[[Floats], Floats], points: Sequence[Point]) -> list[Point]:
    """With the point of any other limit state that is reached on the way to one of these. The nearest comes first."""

    def least(scores: Floats) -> Floats:
        return margins(scores).min(axis=1)

    found = list(points)
    for point in points:
        if point.distance < points[0].distance + _MATTERS and least(point.scores[None])[0] < -_WELL_BEYOND:
            ray = np.linspace(0, 1, _ALONG_RAY + 1)[1:, None] * point.scores
            start = ray[(least(ray) <= 0).argmax()]
            others = [one for one in found if one is not point]
            nearer = coarse_search(least, start, others, SEARCH_REACH)
            if nearer not in others:
                is_better = nearer and nearer.distance < np.linalg.norm(start)
                found.append(nearer if nearer and is_better else Point(start, stationary=False))
    return sorted(found, key=lambda point: point.distance)


def hidden_points(
    margins: Callable[[Floats], Floats], samples: Floats, at_samples: Floats, known: list[Point], space: Subspace
) -> list[Point]:
    """`margins` gives (n, states) for whole rows of scores, as `samples` and the `known` points are."""
    found: list[Point] = []
    for state in range(at_samples.shape[1]):
        found += _of_one_state(partial(of_state, margins, state), samples, at_samples[:, state], known + found, space)
    return found


def of_state(margins: Callable[[Floats], Floats], state: int, scores: Floats) -> Floats:
    return margins(scores)[:, state]


def _of_one_state(
    margin: LimitState, samples: Floats, at_samples: Floats, known: list[Point], space: Subspace
) -> list[Point]:
    points, left, fruitless = list(known), at_samples < _NEARLY, 0
    for _ in range(_MOST_STARTS):
        own = [point for point in points if point.distance > 0 and margin(point.scores[None])[0] < _NEARLY / 3]
        # The share of the way to the known points' planes that each sample has gone.
        reached = np.max([samples @ p.scores / p.distance**2 for p in own], axis=0) if own else np.zeros(len(samples))
        left &= (reached < _EXPLAINED) & ((at_samples <= 0) | (not own))
        if not left.any() or fruitless >= (_FRUITLESS_IN_A_FIELD if space.field_dimension else _MOST_FRUITLESS):
            break
        start = np.flatnonzero(left)[(reached + at_samples)[left].argmin()]
        left[start] = False
        point = _from_sample(margin, samples[start], points, space)
        nearest = min(one.distance for one in points)
        if point is None or point in points or point.distance > nearest + _MATTERS:
            fruitless += 1
            continue
        fruitless += any(point.scores @ one.scores > _SAME_WAY * point.distance * one.distance for one in own)
        points.append(point)
    return points[len(known) :]


def _from_sample(margin: LimitState, sample: Floats, known: list[Point], space: Subspace) -> Point | None:
    """Most of a sample's scores have no part in its failure, and the first step drops them."""
    on_plane = nearest_on_plane(margin, sample)
    if on_plane is None or not on_plane.any():
        return None
    # A plane says little so far from its sample, so the failure is sought along its normal.
    furthest = min(one.distance for one in known) + 2 * _MATTERS
    ray = np.linspace(0, furthest, _ALONG_RAY + 1)[1:, None] * on_plane / np.linalg.norm(on_plane)
    margins = margin(ray)
    if margins.min() > _NEARLY:
        return None
    start = ray[np.maximum(margins, 0).argmin()]
    rough = Point(start, stationary=False) if margins.min() <= 0 else None
    point = along_few_directions(margin, start, known, space)
    return rough if rough and not (point and point.distance < rough.distance) else point


def along_few_directions(margin: LimitState, start: Floats, known: list[Point], space: Subspace) -> Point | None:
    """A field moves only along the directions that lead to the start and to the known points.

    A gradient in all of its scores takes a solve for each, and has so much of the solver's noise that it never settles.
    """
    if not space.field_dimension:
        return coarse_search(margin, start, known, SEARCH_REACH)
    in_field, others = np.hsplit(np.array([start, *(point.scores for point in known)]), [space.field_dimension])
    few = Subspace(leading_to(in_field, space.directions), space.spots)
    first, *rest = np.hstack([in_field @ few.directions.T, others])
    seen = [Point(coordinates, stationary=False) for coordinates in rest]
    found = coarse_search(lambda points: margin(few.scores(points)), first, seen, SEARCH_REACH)
    if found in seen:
        return known[seen.index(found)]
    return found and Point(few.scores(found.scores[None])[0], stationary=False)
