"""The correlation function of values along a line, and its exponential and damped-cosine fits."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from montecarlo.variables import Floats

FEWEST_POSITIONS = 12
"""Values at distinct positions along a line that a correlogram needs."""

_FEWEST_CLASSES = 3
_MOST_CLASSES = 200
_MOST_NEIGHBOURS = 1000
"""Each value is paired with fewer than this many of those that follow it."""

_TRIAL_DECAYS = np.geomspace(1e-3, 8, 40)
_TRIAL_FREQUENCIES = np.r_[np.geomspace(1e-3, 0.1, 20), np.linspace(0.1, 3.1, 100)]
"""α and θ per spacing. The misfit has many local minima, so the search starts from the best pair of these."""


@dataclass(frozen=True, eq=False)
class Correlogram:
    """The correlation that was observed in each class of distance. Distances are in the unit of the positions."""

    spacing: float
    """The median distance between neighbours, which is also the width of a class."""
    lags: Floats
    """The mean distance between the pairs in each class, (classes,). Empty classes are left out."""
    values: Floats
    """The correlation r at each lag, (classes,)."""
    pairs: Floats
    """The number of pairs in each class, (classes,)."""


class CorrelationParameters(NamedTuple):
    """The correlation exp(−α·d)·cos(θ·d) at a distance d."""

    decay: float
    """α, per unit of position."""
    frequency: float
    """θ, in radians per unit of position; zero for a plain exponential."""
    misfit: float
    """The root mean square of its differences from the correlogram."""


def correlogram(positions: Floats, values: Floats, lines: Floats) -> Correlogram | None:
    """The correlation of `values` against distance, out to a third of the longest line; None if there are too few.

    All three arrays are (n,), in any order. `lines` labels the line that each value lies on, and only values on one
    line are paired. Pairs are sorted into classes one median spacing wide, so even spacing gives the usual formula

        r = mean(eᵢ·eⱼ over the pairs in the class)/mean(e²),

    where e are the values less the mean of them all.
    """
    order = np.lexsort((positions, lines))
    positions = positions[order]
    lines = lines[order]
    deviations = values[order] - values.mean()

    gaps = np.diff(positions)[np.diff(lines) == 0]
    gaps = gaps[gaps > 0]
    if len(gaps) < FEWEST_POSITIONS - 1:
        return None
    spacing = float(np.median(gaps))
    most_on_one_line = int(np.unique(lines, return_counts=True)[1].max())
    last_class = min(_MOST_CLASSES, max(4, most_on_one_line // 3))

    # Class k holds the pairs that are about k spacings apart. Class 0 stays empty.
    size = last_class + 1
    pairs = np.zeros(size)
    distance_sums = np.zeros(size)
    product_sums = np.zeros(size)
    for offset in range(1, min(most_on_one_line, _MOST_NEIGHBOURS)):
        distances = positions[offset:] - positions[:-offset]
        classes = np.maximum(np.floor(distances / spacing + 0.5), 1)
        in_range = (lines[offset:] == lines[:-offset]) & (classes <= last_class)
        if not in_range.any():
            break
        counted = in_range & (distances > 0)
        counted_classes = classes[counted].astype(int)
        products = deviations[offset:] * deviations[:-offset]
        pairs += np.bincount(counted_classes, minlength=size)
        distance_sums += np.bincount(counted_classes, distances[counted], minlength=size)
        product_sums += np.bincount(counted_classes, products[counted], minlength=size)

    filled = pairs > 0
    if filled.sum() < _FEWEST_CLASSES:
        return None
    lags = distance_sums[filled] / pairs[filled]
    correlations = product_sums[filled] / pairs[filled] / deviations.var()
    return Correlogram(spacing, lags, correlations, pairs[filled])


def fit_correlation(found: Correlogram, *, cosine: bool) -> CorrelationParameters:
    """The least-squares fit to a correlogram of exp(−α·d)·cos(θ·d), or of exp(−α·d) if not `cosine`.

    A θ above π over the spacing cannot be told from one below it, so the search stays below.
    """
    lags_in_spacings = found.lags / found.spacing

    def residuals(parameters: Floats) -> Floats:
        """(classes,) for one α and θ per spacing, (2,); or (trials, classes) for many, (2, trials)."""
        decay, frequency = parameters
        envelope = np.exp(-np.multiply.outer(decay, lags_in_spacings))
        wave = np.cos(np.multiply.outer(frequency, lags_in_spacings)) if cosine else 1.0
        return envelope * wave - found.values

    trials = np.reshape(np.meshgrid(_TRIAL_DECAYS, _TRIAL_FREQUENCIES), (2, -1))
    start = trials[:, np.square(residuals(trials)).sum(axis=1).argmin()]
    best = optimize.least_squares(residuals, start, bounds=([1e-6, 0], [10, np.pi]), xtol=1e-12, ftol=1e-14)
    decay, frequency = best.x / found.spacing
    return CorrelationParameters(
        decay=float(decay), frequency=float(frequency) if cosine else 0.0, misfit=float(np.sqrt(np.mean(best.fun**2)))
    )
