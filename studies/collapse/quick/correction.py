"""Correcting the tangent's peaks by full solves of a few samples. Peaks are (families, samples), and positive."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from montecarlo.variables import Floats

_USUAL_POWER, _POWER_DOUBT = 0.9, 0.002
"""A peak goes about as this power of the tangent's. Solves whose logarithms vary by less than the second keep it so."""
_NEIGHBOURS = 4
_MOST_ROUNDS = 5
_HIGHER = 1.2
_STEEPEST = 20.0
"""Q goes as a power of the stress. Beyond this one it is too small to matter."""
_LARGEST_GUESS = 0.08
"""The share of Q that one sample may hold without being solved."""
_ERRORS_ALLOWED_FOR = 1.6


def corrected_mean(
    linear: Floats,
    terms_of: Callable[[Floats], Floats],
    solve: Callable[[np.ndarray], Floats],
    count: int,
    within: float,
    places: Floats | None = None,
) -> tuple[float, Floats]:
    """Q, and the peaks of the samples that were solved for it.

    `terms_of` gives each sample's part in Q from peaks, and `solve` the exact peaks of some samples. Each round solves
    twice as many as the one before, from `count`, until Q is known `within` a factor. Half of them are picked as if the
    peaks were higher, to find those that the tangent understates.

    Where the ground has few scores, `places` gives them, (samples, few). A sample then takes the error of the nearest
    solved one, since two soft strata may give one tangent's peak and quite different errors.
    """
    peaks, terms = linear, terms_of(linear)
    picked, exact = np.empty(0, dtype=np.intp), np.empty((len(linear), 0))
    for done in range(_MOST_ROUNDS):
        if_higher, before = terms_of(_HIGHER * peaks), terms.mean()
        new = np.setdiff1d([_picks(wanted, linear, count * 2**done // 2) for wanted in (terms, if_higher)], picked)
        if not len(new):
            break
        picked, exact = np.r_[picked, new], np.hstack([exact, solve(new)])
        peaks = _corrected(linear, picked, exact, places)
        terms = terms_of(peaks)

        power = min(np.log(if_higher.mean() / before) / np.log(_HIGHER), _STEEPEST) if before else 0.0
        error = power * _scatter(linear[:, picked], exact) / np.sqrt(len(picked))
        # The picks were made before this correction. A small one leaves them good.
        has_moved = not before / within**2 <= terms.mean() <= before * within**2
        rests_on_a_guess = np.delete(terms, picked).max(initial=0) > _LARGEST_GUESS * terms.sum()
        if not (has_moved or rests_on_a_guess or _ERRORS_ALLOWED_FOR * error > np.log(within)):
            break
    return float(terms.mean()), exact


def _scatter(linear: Floats, exact: Floats) -> float:
    """Of the logarithm of a stress about its trend. The lesser of tension and compression counts for less."""
    errors = np.take_along_axis(np.log(exact / linear), np.argsort(linear), axis=1)[:2]
    sizes = exact[:2].mean(axis=1)
    steps = np.square(np.diff(errors)).sum(axis=1) / (2 * max(errors.shape[1] - 1, 1))
    return float((np.sqrt(steps) * (sizes / sizes.max()) ** 2).max())


def _picks(terms: Floats, peaks: Floats, count: int) -> np.ndarray:
    """Samples in proportion to their terms, evenly from the least stressed to the most; else the most stressed."""
    order = np.argsort(peaks[:2].max(axis=0))
    shares = np.cumsum(terms[order])
    if not shares[-1] > 0:
        return order[-count:]
    return order[np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count)]


def _corrected(linear: Floats, picked: np.ndarray, exact: Floats, places: Floats | None) -> Floats:
    """A picked sample has its `exact` peaks. Any other takes the error of one that is like it."""
    if places is not None:
        _, nearest = KDTree(places[picked]).query(places)
        return np.asarray(exact[:, nearest] * (linear / linear[:, picked[nearest]]) ** _USUAL_POWER)
    peaks = np.exp([_through_neighbours(x, x[picked], y) for x, y in zip(np.log(linear), np.log(exact), strict=True)])
    peaks[:, picked] = exact
    return np.asarray(peaks)


def _through_neighbours(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """y at each x, on a line of the mean slope through one of the nearest known points, each in turn.

    So it follows a bend, as where the stress levels off in very soft ground, and keeps the scatter.
    """
    order = np.argsort(known_x)
    known_x, known_y = known_x[order], known_y[order]
    covariance = np.mean((known_x - known_x.mean()) * known_y)
    slope = np.clip((covariance + _POWER_DOUBT * _USUAL_POWER) / (known_x.var() + _POWER_DOUBT), 0, 1.5)
    neighbours = min(_NEIGHBOURS, len(order))
    first = np.clip(np.searchsorted(known_x, x) - neighbours // 2, 0, len(order) - neighbours)
    chosen = first + np.arange(len(x)) % neighbours
    return known_y[chosen] + slope * (x - known_x[chosen])
