"""Local averages of a unit Gaussian field with the correlation exp(−2|dx|/θx − 2|dz|/θz).

The averages over given cells are a Gaussian vector whose covariance has a closed form. Its Karhunen-Loève
expansion, with every term kept, samples them exactly.
"""

import numpy as np

from montecarlo.variables import Floats


def averaged_correlation(centres: Floats, widths: Floats, scale: float) -> Floats:
    """The covariance of the averages over intervals, for the correlation exp(−2|d|/θ) (Vanmarcke 1983)."""
    x, h = 2 * centres / scale, widths / scale
    gap = np.abs(x[:, None] - x)

    def twice_integrated(d: Floats) -> Floats:
        d = np.abs(d)
        return np.where(d < 1e-3, d**2 / 2 - d**3 / 6 + d**4 / 24, d + np.expm1(-d))

    both, difference = h[:, None] + h, h[:, None] - h
    overlapping = sum(
        twice_integrated(gap + sign * both) - twice_integrated(gap + sign * difference) for sign in (1, -1)
    )
    # Intervals that lie apart have a product form, which loses no digits to cancellation.
    mean = -np.expm1(-2 * h) / (2 * h)
    apart = np.outer(mean, mean) * np.exp(np.minimum(both - gap, 0))
    return np.where(gap >= both, apart, overlapping / (4 * np.outer(h, h)))


def lognormal_correlation(centres: Floats, widths: Floats, scale: float, variance: float) -> Floats:
    """The same, over s², for the logarithms of the averages of exp(s·u), each taken as lognormal with its moments.

    The covariance of exp(s·u) over its squared mean is exp(s²ρ) − 1 = Σ s²ᵏ·ρᵏ/k!, and ρᵏ has the scale θ/k.
    """
    total, factor, k = np.zeros((len(centres),) * 2), variance, 1
    while k == 1 or factor > 1e-4 * variance:
        total += factor * averaged_correlation(centres, widths, scale / k)
        k += 1
        factor *= variance / k
    return np.log1p(total) / variance


def expansion(covariance: Floats) -> Floats:
    """Modes as columns, largest first and scaled so that modes @ scores has this covariance."""
    values, vectors = np.linalg.eigh(covariance)
    modes = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    # An eigenvector's sign is arbitrary; a generic weighting fixes it even for antisymmetric modes.
    return modes * np.where(np.sqrt(np.arange(1, len(modes) + 1)) @ modes < 0, -1.0, 1.0)
