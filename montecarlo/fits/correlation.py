"""The correlation function of values along a line, and its exponential and damped-cosine fits."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from montecarlo.variables import Floats

FEWEST = 12
_MOST_LAGS = 200
_MOST_NEIGHBOURS = 1000


@dataclass(frozen=True, eq=False)
class Correlogram:
    spacing: float
    lags: Floats
    values: Floats
    pairs: Floats


def correlogram(positions: Floats, values: Floats, lines: Floats) -> Correlogram | None:
    """r = mean(eᵢ·eⱼ)/var, with var on n, out to a third of the profile. None if it is too short.

    Pairs on one line are sorted into classes one median spacing wide, so even spacing gives the usual formula.
    """
    order = np.lexsort((positions, lines))
    x, line, e = positions[order], lines[order], values[order] - values.mean()
    gaps = np.diff(x)[np.diff(line) == 0]
    gaps = gaps[gaps > 0]
    if len(gaps) < FEWEST - 1:
        return None
    spacing, longest = float(np.median(gaps)), int(np.unique(line, return_counts=True)[1].max())
    count = min(_MOST_LAGS, max(4, longest // 3))
    sums = np.zeros((3, count + 1))
    for offset in range(1, min(longest, _MOST_NEIGHBOURS)):
        distance = x[offset:] - x[:-offset]
        slot = np.maximum(np.floor(distance / spacing + 0.5), 1)
        near = (line[offset:] == line[:-offset]) & (slot <= count)
        if not near.any():
            break
        near &= distance > 0
        slots = slot[near].astype(int)
        sums += [np.bincount(slots, w, count + 1) for w in (None, distance[near], (e[offset:] * e[:-offset])[near])]
    pairs, distances, products = sums[:, sums[0] > 0]
    return Correlogram(spacing, distances / pairs, products / pairs / e.var(), pairs) if len(pairs) >= 3 else None


def fit_correlation(found: Correlogram, *, cosine: bool) -> tuple[float, float, float]:
    """α and θ, per unit of position, of exp(−α·d)·cos(θ·d) by least squares, and the RMS misfit.

    A θ above π over the spacing cannot be told from one below it, so the search stays below.
    """
    d = found.lags / found.spacing

    def misfit(p: Floats) -> Floats:
        return np.exp(-np.multiply.outer(p[0], d)) * np.cos(np.multiply.outer(p[1] * cosine, d)) - found.values

    grid = np.reshape(
        np.meshgrid(np.geomspace(1e-3, 8, 40), np.r_[np.geomspace(1e-3, 0.1, 20), np.linspace(0.1, 3.1, 100)]), (2, -1)
    )
    start = grid[:, np.square(misfit(grid)).sum(axis=1).argmin()]
    best = optimize.least_squares(misfit, start, bounds=([1e-6, 0], [10, np.pi]), xtol=1e-12, ftol=1e-14)
    return (
        float(best.x[0] / found.spacing),
        float(best.x[1] * cosine / found.spacing),
        float(np.sqrt(np.mean(best.fun**2))),
    )
