"""What is left of a positive property's scatter once its inverse is averaged over a length.

Layers that act in series add up their 1/X, so together they act as the harmonic average 1/mean(1/X).

The normal score of X has the correlation exp(−2|d|/θ) at a distance d, where θ is the scale of fluctuation.
Lengths and scales may be in any one unit.
"""

from math import expm1, log1p, sqrt

import numpy as np
from scipy import optimize

from montecarlo.variables import (
    Fixed,
    Floats,
    Tabulated,
    Variable,
    from_normal,
    lognormal,
    lognormal_parameters,
    normal_nodes,
)

_HERMITE_TERMS = 16
_OUTERMOST_SCORE = 8
"""1/X is evaluated no farther out than this, because it may grow without bound."""
_SERIES_BELOW = 1e-4
"""For a smaller 2h/θ the closed form of the variance ratio loses its digits, and its Taylor series is used."""

_NEXT_TO_ZERO = 1e-100
_FAR_TAIL_SCORE = -6
_MOST_FROM_FAR_TAIL = 0.01
"""The share of the mean of 1/X² that may come from scores below `_FAR_TAIL_SCORE`."""


def variance_ratio(length: float, scale: float) -> float:
    """The variance of the score's average over a length h, over its variance at a point (Vanmarcke 1983).

    With r = 2h/θ for the scale θ, it is γ = 2·(r + exp(−r) − 1)/r². That is 1 for a short length, and θ/h for a long.
    """
    r = 2 * length / scale
    if r < _SERIES_BELOW:
        return 1 - r / 3 + r**2 / 12
    return 2 * (r + expm1(-r)) / r**2


def inverse_variance_ratio(variable: Variable, length: float, scale: float) -> float:
    """The variance of the average of 1/X over a length h, over the variance of 1/X at a point.

    With 1/X = Σ aₖ·Hₖ(u) in orthonormal Hermite polynomials of the score u, term k has the score's correlation to the
    power k, which is that of the scale θ/k. So the ratio is Σ aₖ²·γ(h, θ/k) / Σ aₖ², over k ≥ 1.
    """
    scores, weights = normal_nodes(reach=_OUTERMOST_SCORE)
    inverse = 1 / from_normal(variable, scores)
    deviation = inverse - weights @ inverse
    previous = np.zeros(len(scores))
    hermite = np.ones(len(scores))
    term_variances = []
    term_ratios = []
    for k in range(1, _HERMITE_TERMS + 1):
        following = (scores * hermite - sqrt(k - 1) * previous) / sqrt(k)
        previous, hermite = hermite, following
        coefficient = weights @ (deviation * hermite)
        term_variances.append(coefficient**2)
        term_ratios.append(variance_ratio(length, scale / k))
    return float(np.average(term_ratios, weights=term_variances))


def has_harmonic_average(variable: Variable) -> bool:
    """Whether X is positive, and 1/X has a variance that does not rest on values next to zero."""
    if isinstance(variable, Fixed) or lognormal_parameters(variable):
        return True
    scores, weights = normal_nodes(reach=_OUTERMOST_SCORE)
    x = from_normal(variable, scores)
    if x.min() <= _NEXT_TO_ZERO:
        return False
    mean_square_parts = weights / x**2
    from_far_tail = mean_square_parts[scores < _FAR_TAIL_SCORE].sum()
    return bool(from_far_tail < _MOST_FROM_FAR_TAIL * mean_square_parts.sum())


def harmonic_average(variable: Variable, ratio: float) -> Variable:
    """The law of a positive X after 1/X keeps its mean and has its variance multiplied by `ratio`, γ, from 0 to 1.

    A lognormal stays one. If ln X has the mean μ and the variance s², the average's logarithm has

        s_a² = ln(1 + γ·(exp(s²) − 1)),   μ_a = μ − s²/2 + s_a²/2.

    Other laws take the discrete Gaussian change of support, of which that is the closed form.
    """
    if isinstance(variable, Fixed) or ratio >= 1:
        return variable
    if logarithm := lognormal_parameters(variable):
        log_variance = log1p(ratio * expm1(logarithm.std**2))
        return lognormal(logarithm.mean - logarithm.std**2 / 2 + log_variance / 2, sqrt(log_variance))
    return _change_of_support(variable, ratio)


def _change_of_support(variable: Variable, ratio: float) -> Tabulated:
    """The harmonic average of any law, by the discrete Gaussian model (Matheron 1976).

    Let 1/X = y(score at a point). That score is taken as r·u + √(1 − r²)·w, where u is the score of the average and w
    is an independent one. The average of 1/X is then the mean of y over w, and r is set to give it the variance wanted.
    """
    table_scores = np.linspace(-_OUTERMOST_SCORE, _OUTERMOST_SCORE, 3201)
    table_inverse = 1 / from_normal(variable, table_scores)
    u, u_weights = normal_nodes(step=0.04)
    w, w_weights = normal_nodes(reach=_OUTERMOST_SCORE, step=0.1)

    def averaged_inverse(r: float) -> Floats:
        point_scores = r * u[:, None] + sqrt(1 - r**2) * w
        return np.interp(point_scores, table_scores, table_inverse) @ w_weights

    def variance_of_average(r: float) -> float:
        average = averaged_inverse(r)
        return float(u_weights @ (average - u_weights @ average) ** 2)

    wanted = ratio * variance_of_average(1)
    r = optimize.brentq(lambda r: variance_of_average(r) - wanted, 0, 1, xtol=1e-8)
    # The running maximum removes rounding errors that would make the table fall.
    return Tabulated(u, np.maximum.accumulate(1 / averaged_inverse(r)))
