"""An orderly look all round the medians of a nonlinear model, for ways of failing that lie apart.

Ground may heave as well as settle, and a trough is worst at one width. Random probes may hit none of a small region of
failure, and the gradient at the medians leads to one at most. So the few scores that matter most are scanned on
circles, and every dip of a margin along them starts a search, whether it reaches failure there or not.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from montecarlo.estimators.coarse_search import coarse_search
from montecarlo.estimators.design_points import SEARCH_REACH
from montecarlo.estimators.local_search import Point
from montecarlo.variables import Floats
from studies.reliability.sampled.direct.hidden import of_state

Margins = Callable[[Floats], Floats]
"""From scores, (n, dimension), to the margin of each limit state, (n, states)."""

_USUAL_RADIUS, _LEAST_RADIUS, _OUTER = 5.0, 2.5, 1.3
"""In standard deviations. The inner circle passes through the nearest known failure, if that is between these two. The
outer one is wider by the third, a factor."""
_ANGLES, _PLANES = 24, 2
_MOST_STARTS = 5
_WORTH_A_SEARCH = 0.75
"""Of the margin at the medians. A dip that stays above it is too far from failure, unless no failure is known."""
_SAME_WAY = 0.93
"""A cosine, between a dip and a known point that accounts for it."""
_OWN_MARGIN = 0.1
"""A point is one of the limit states whose margin there is below this."""


def scanned(margins: Margins, dimension: int, known: Sequence[Point]) -> list[Point]:
    """The `known` points and any others, nearest first."""
    points, (at_medians,) = list(known), margins(np.zeros((1, dimension)))
    nearest = min((point.distance for point in points), default=np.inf)
    radius = float(np.clip(nearest, _LEAST_RADIUS, _USUAL_RADIUS))
    dips = [dip for circle in _circles(margins, dimension, radius) for dip in _dips(margins, circle, at_medians)]
    searches = 0
    for share, state, start in sorted(dips, key=lambda dip: dip[0]):
        if searches == _MOST_STARTS or share >= (_WORTH_A_SEARCH if points else 1):
            break
        margin = partial(of_state, margins, state)
        alike = [p.scores for p in points if start @ p.scores > _SAME_WAY * np.linalg.norm(start) * p.distance]
        if any(margin(scores[None])[0] < _OWN_MARGIN and scores @ scores < start @ start + 1 for scores in alike):
            continue
        searches += 1
        point = coarse_search(margin, start, points, SEARCH_REACH)
        if share <= 0 and (point is None or point.distance > np.linalg.norm(start)):
            point = Point(start, stationary=False)  # It fails itself, so the gradient has misled the search.
        if point and point not in points:
            points.append(point)
    return sorted(points, key=lambda point: point.distance)


def _circles(margins: Margins, dimension: int, radius: float) -> list[Floats]:
    """In the planes of the score that matters most and of its likeliest partners. Each is (angles, dimension).

    A partner is judged far along the first, since a width does nothing while the ground is still.
    """
    axes = np.eye(dimension)
    if dimension == 1:
        return [radius * np.array([axes[0], -axes[0]])]

    def spread(centre: Floats, step: float) -> Floats:
        """How far a step either way along each axis lowers the least margin."""
        least = margins(np.vstack([centre, centre + step * axes, centre - step * axes])).min(axis=1)
        return np.asarray(least[0] - least[1:].reshape(2, -1).min(axis=0))

    first = int(spread(np.zeros(dimension), radius).argmax())
    effects = np.maximum(*(spread(side * 0.8 * radius * axes[first], 0.6 * radius) for side in (1, -1)))
    partners = [axis for axis in np.argsort(-effects).tolist() if axis != first][:_PLANES]
    angles = 2 * np.pi * np.arange(_ANGLES) / _ANGLES
    return [radius * (np.outer(np.cos(angles), axes[first]) + np.outer(np.sin(angles), axes[one])) for one in partners]


def _dips(margins: Margins, circle: Floats, at_medians: Floats) -> list[tuple[float, int, Floats]]:
    """Each local minimum along a circle, or along the outer one: its share of the medians' margin, state and scores."""
    inner, outer = margins(circle) / at_medians, margins(_OUTER * circle) / at_medians
    takes_outer = (inner > 0) & (outer < inner)
    shares = np.where(takes_outer, outer, inner)
    # The inner circle ranks the directions that fail on it, and so are nearer.
    ranks = np.where(inner <= 0, inner + min(outer.min(), 0), shares)
    is_dip = (ranks <= np.roll(ranks, 1, axis=0)) & (ranks < np.roll(ranks, -1, axis=0)) | (len(circle) == 2)
    return [
        (float(ranks[row, state]), int(state), circle[row] * (_OUTER if takes_outer[row, state] else 1))
        for row, state in zip(*np.nonzero(is_dip), strict=True)
    ]
