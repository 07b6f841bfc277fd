"""Correcting the tangent's peaks by full solves of a few samples. Peaks are (families, samples), and positive."""

import numpy as np

from montecarlo.variables import Floats

_USUAL_POWER, _POWER_DOUBT = 0.9, 0.002
"""A peak goes about as this power of the tangent's. Solves whose logarithms vary by less than the second keep it so."""
_NEIGHBOURS = 4


def picks(terms: Floats, peaks: Floats, count: int) -> np.ndarray:
    """Samples in proportion to their terms, evenly from the least stressed to the most; else the most stressed."""
    order = np.argsort(peaks[:2].max(axis=0))
    shares = np.cumsum(terms[order])
    if not shares[-1] > 0:
        return order[-count:]
    return order[np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count)]


def corrected(linear: Floats, picked: np.ndarray, exact: Floats) -> Floats:
    """A picked sample has its `exact` peaks. Any other takes the error of one that has about its tangent's peak."""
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
