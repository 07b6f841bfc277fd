"""Local averages of a unit Gaussian field with the correlation exp(−2|dx|/θx − 2|dz|/θz).

The averages over given cells are a Gaussian vector whose covariance has a closed form. Its Karhunen-Loève
expansion, with every term kept, samples them exactly.

That correlation is a product, so the functions here take one axis at a time. θ is the scale of fluctuation along it.
Positions, widths and scales may be in any one unit.
"""

import numpy as np

from montecarlo.variables import Floats

_SERIES_BELOW = 1e-3
"""For a smaller distance d, d + exp(−d) − 1 loses its digits, and its Taylor series is used."""
_NEGLIGIBLE_TERM = 1e-4
"""The series of a lognormal's covariance ends at the first term that is less than this share of the first."""
_SAME_INTERVAL = 1e-10
"""Two intervals are one if they differ by less than this share of the shortest."""


def covariance_of_averages(centres: Floats, widths: Floats, scale: float) -> Floats:
    """The covariance, (n, n), of the field's averages over n intervals, given their centres and widths, each (n,).

    Measure lengths in θ/2, so that the correlation is exp(−|d|). Its double integral is G(d) = |d| + exp(−|d|) − 1.
    Two intervals with the half-widths h₁ and h₂ and their centres c apart have the covariance (Vanmarcke 1983)

        [G(c + h₁ + h₂) + G(c − h₁ − h₂) − G(c + h₁ − h₂) − G(c − h₁ + h₂)] / (4·h₁·h₂).

    The diagonal is below one, because averaging takes variance away.
    """
    positions = 2 * centres / scale
    half_widths = widths / scale
    distances = np.abs(positions[:, None] - positions)
    gaps = distances - (half_widths[:, None] + half_widths)

    # Intervals that lie apart have a product form, which loses no digits to cancellation: each one's mean correlation
    # with its own end, times the correlation across the gap between them.
    with_own_end = -np.expm1(-2 * half_widths) / (2 * half_widths)
    covariance = np.outer(with_own_end, with_own_end) * np.exp(-np.maximum(gaps, 0))

    overlapping = np.nonzero(gaps < 0)
    c, h1, h2 = distances[overlapping], half_widths[overlapping[0]], half_widths[overlapping[1]]
    added = _twice_integrated(c + (h1 + h2)) - _twice_integrated(c + (h1 - h2))
    subtracted = _twice_integrated(c - (h1 + h2)) - _twice_integrated(c - (h1 - h2))
    covariance[overlapping] = (added + subtracted) / (4 * h1 * h2)
    return covariance


def _twice_integrated(distances: Floats) -> Floats:
    """G(d) = |d| + exp(−|d|) − 1, whose second derivative is exp(−|d|)."""
    d = np.abs(distances)
    return np.where(d < _SERIES_BELOW, d**2 / 2 - d**3 / 6 + d**4 / 24, d + np.expm1(-d))


def lognormal_correlation(centres: Floats, widths: Floats, scale: float, variance: float) -> Floats:
    """The covariance over s², (n, n), of the logarithms of the averages of exp(s·u) over n intervals.

    Here u is the unit field and s² is `variance`; the other arguments are those of `covariance_of_averages`.

    Where u has the correlation ρ, the covariance of exp(s·u) over its squared mean is exp(s²·ρ) − 1 = Σ s²ᵏ·ρᵏ/k!.
    Each ρᵏ is the correlation of the scale θ/k, so the series is averaged term by term, to C. The averages are then
    taken as lognormal with those moments, which gives their logarithms the covariance ln(1 + C).
    """
    # The cells of one row of a mesh span the same interval, but for rounding.
    keys = np.round(np.array([centres, widths]) / (_SAME_INTERVAL * widths.min()))
    _, distinct, which = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    centres, widths, which = centres[distinct], widths[distinct], which.ravel()

    relative_covariance = np.zeros((len(centres), len(centres)))
    k = 1
    coefficient = variance  # s²ᵏ/k!
    while k == 1 or coefficient > _NEGLIGIBLE_TERM * variance:
        relative_covariance += coefficient * covariance_of_averages(centres, widths, scale / k)
        k += 1
        coefficient *= variance / k
    return (np.log1p(relative_covariance) / variance)[which][:, which]


def karhunen_loeve_modes(covariance: Floats) -> Floats:
    """The Karhunen-Loève modes of a covariance, (n, n), as columns, (n, n), largest first.

    Mode k is √λₖ times eigenvector k, for the eigenvalue λₖ. So `modes @ scores` has this covariance when the n scores
    are independent. An eigenvalue that rounding has made negative counts as zero.
    """
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    modes = (eigenvectors * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1]
    # An eigenvector's sign is arbitrary. An uneven weighting of its entries fixes it, even for antisymmetric modes.
    uneven_weights = np.sqrt(np.arange(1, len(modes) + 1))
    signs = np.where(uneven_weights @ modes < 0, -1.0, 1.0)
    return modes * signs
