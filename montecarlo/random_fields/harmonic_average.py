"""What is left of a property's scatter once it is averaged over a length."""

from math import expm1, log1p, sqrt

import numpy as np
from scipy import optimize

from montecarlo.variables import Fixed, Floats, Tabulated, Variable, from_normal, gaussian_form, lognormal, normal_nodes

_HERMITE_TERMS = 16


def variance_ratio(length: float, scale: float) -> float:
    """γ = θ²/(2h²)·(2h/θ + exp(−2h/θ) − 1), for the correlation exp(−2|d|/θ) over a length h."""
    r = 2 * length / scale
    return 1 - r / 3 + r**2 / 12 if r < 1e-4 else 2 * (r + expm1(-r)) / r**2


def inverse_variance_ratio(variable: Variable, length: float, scale: float) -> float:
    """The variance of the average of 1/X over a length, over that of 1/X, where the score of X has that correlation.

    With 1/X = Σ aₖ·Hₖ(u) in orthonormal Hermite polynomials, term k has the correlation to the power k, which is
    that of the scale θ/k. So the ratio is Σ aₖ²·γ(h, θ/k) / Σ aₖ².
    """
    scores, weights = normal_nodes(reach=8)
    inverse = 1 / from_normal(variable, scores)
    before, hermite, powers = np.zeros(len(scores)), np.ones(len(scores)), []
    for k in range(1, _HERMITE_TERMS + 1):
        before, hermite = hermite, (scores * hermite - sqrt(k - 1) * before) / sqrt(k)
        powers.append((weights @ ((inverse - weights @ inverse) * hermite)) ** 2)
    return float(np.average([variance_ratio(length, scale / k) for k in range(1, len(powers) + 1)], weights=powers))


def has_harmonic_average(variable: Variable) -> bool:
    """Whether 1/X has a variance that does not rest on values next to zero."""
    if isinstance(variable, Fixed) or (gaussian_form(variable) or ("",))[0] == "lognorm":
        return True
    scores, weights = normal_nodes(reach=8)
    x = from_normal(variable, scores)
    if x.min() <= 1e-100:
        return False
    second = weights / x**2
    return bool(second[scores < -6].sum() < 0.01 * second.sum())


def harmonic_average(variable: Variable, ratio: float) -> Variable:
    """The law of a positive X after 1/X keeps its mean and has its variance multiplied by `ratio`.

    A lognormal stays one, with s_a² = ln(1 + γ·(exp(s²) − 1)) and μ_a = μ − s²/2 + s_a²/2. Other laws take
    the discrete Gaussian change of support, of which that is the closed form: with 1/X = y(u) for a normal
    score u, the average is E[y(r·u + √(1 − r²)·w)] over a second score w, and r is set by the variance.
    """
    if isinstance(variable, Fixed) or ratio >= 1:
        return variable
    form = gaussian_form(variable)
    if form and form[0] == "lognorm":
        _, mu, s = form
        variance = log1p(ratio * expm1(s**2))
        return lognormal(mu - s**2 / 2 + variance / 2, sqrt(variance))

    fine = np.linspace(-8, 8, 3201)
    inverse = 1 / from_normal(variable, fine)
    u, outer = normal_nodes(step=0.04)
    w, inner = normal_nodes(reach=8, step=0.1)

    def averaged(r: float) -> Floats:
        return np.interp(r * u[:, None] + sqrt(1 - r**2) * w, fine, inverse) @ inner

    def variance_at(r: float) -> float:
        y = averaged(r)
        return float(outer @ (y - outer @ y) ** 2)

    wanted = ratio * variance_at(1)
    r = optimize.brentq(lambda r: variance_at(r) - wanted, 0, 1, xtol=1e-8)
    return Tabulated(u, np.maximum.accumulate(1 / averaged(r)))
