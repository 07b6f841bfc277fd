"""Maximum-likelihood fits to a large sample, with their goodness and the probability that each implies."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log, pi, sqrt

import numpy as np
from scipy import optimize, special, stats

from montecarlo.estimates import Z95
from montecarlo.integration.quadrature import exceedance
from montecarlo.variables import Floats, Variable, cdf, lognormal

MIN_SAMPLES = 50
_GROUPS = 2000


@dataclass(frozen=True, eq=False)
class Fit:
    distribution: str
    variable: Variable
    parameters: dict[str, float]
    chi_square: float
    """Pearson's statistic on equally likely classes."""
    degrees_of_freedom: int
    p_value: float
    ks_distance: float
    aic: float
    probability: float
    """P(fitted variable ≥ resistance)."""
    interval: tuple[float, float]
    """95%, from the sampling error of the parameters alone. It says nothing of a wrong shape."""


@dataclass(frozen=True)
class _Family:
    """A law in the parameters θ = (location, ln scale[, shape]) of standardised data z."""

    log_density: Callable[[Floats, Floats], Floats]
    start: tuple[float, ...]
    build: Callable[..., Variable]
    names: tuple[str, ...]
    of_logarithm: bool = False


def _normal(theta: Floats, z: Floats) -> Floats:
    return -(((z - theta[0]) / np.exp(theta[1])) ** 2) / 2 - theta[1] - log(2 * pi) / 2


def _gumbel(theta: Floats, z: Floats) -> Floats:
    y = (z - theta[0]) / np.exp(theta[1])
    return -y - np.exp(-y) - theta[1]


def _gev(theta: Floats, z: Floats) -> Floats:
    """F = exp(−(1 + ξy)^(−1/ξ)); a positive ξ is a heavy tail."""
    y, shape = (z - theta[0]) / np.exp(theta[1]), theta[2] or 1e-12
    t = np.log1p(shape * y) / shape
    return -(1 + shape) * t - np.exp(-t) - theta[1]


_FAMILIES = {
    "normal": _Family(_normal, (0, 0), lambda m, s: stats.norm(loc=m, scale=s), ("mean", "std")),
    "lognormal": _Family(_normal, (0, 0), lognormal, ("log_mean", "log_std"), of_logarithm=True),
    "gumbel": _Family(_gumbel, (-0.45, -0.25), stats.gumbel_r, ("location", "scale")),
    "gev": _Family(
        _gev, (-0.45, -0.25, 0), lambda m, s, xi: stats.genextreme(-xi, m, s), ("location", "scale", "shape")
    ),
}


def fit_all(sample: Floats, resistance: Variable) -> dict[str, Fit | None]:
    """Normal, lognormal, Gumbel and GEV fits. None marks one whose likelihood has no regular maximum."""
    ordered = np.sort(sample)
    x, counts = _grouped(ordered)
    with np.errstate(all="ignore"):
        return {name: _fit(name, ordered, x, counts, resistance) for name in _FAMILIES}


def _grouped(ordered: Floats) -> tuple[Floats, Floats]:
    """Means and sizes of runs of neighbouring values, down to single values in both tails.

    The likelihood of millions of values is then a sum of a few thousand terms, to second order.
    """
    n = len(ordered)
    if n <= _GROUPS:
        return ordered, np.ones(n)
    edges = np.unique(np.round(n * special.ndtr(np.linspace(-6.5, 6.5, _GROUPS))).astype(np.intp))
    counts = np.diff(edges).astype(float)
    return np.add.reduceat(ordered, edges[:-1]) / counts, counts


def _fit(name: str, ordered: Floats, x: Floats, counts: Floats, resistance: Variable) -> Fit | None:
    family, n = _FAMILIES[name], len(ordered)
    if family.of_logarithm and ordered[0] <= 0:
        return None
    data, share = np.log(x) if family.of_logarithm else x, counts / n
    centre = float(share @ data)
    spread = sqrt(share @ (data - centre) ** 2)
    z = (data - centre) / spread

    def cost(theta: Floats) -> float:
        value = -float(share @ family.log_density(theta, z))
        return value if np.isfinite(value) else np.inf

    def parameters(theta: Floats) -> list[float]:
        return [centre + spread * float(theta[0]), spread * exp(theta[1]), *map(float, theta[2:])]

    def chance(theta: Floats) -> float:
        return exceedance(family.build(*parameters(theta)), resistance)

    start = np.array(family.start, dtype=float)
    simplex = start + 0.1 * np.eye(len(start) + 1, len(start), k=-1)
    options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-12, "maxiter": 3000}
    best = optimize.minimize(cost, start, method="Nelder-Mead", options=options)
    covariance = _covariance(family, best.x, z, share) if best.success else None
    if covariance is None:
        return None

    variable, probability = family.build(*parameters(best.x)), chance(best.x)
    log_likelihood = -n * (best.fun + log(spread) + (centre if family.of_logarithm else 0))
    chi_square, freedom = _pearson(variable, ordered, len(start))
    return Fit(
        distribution=name,
        variable=variable,
        parameters=dict(zip(family.names, parameters(best.x), strict=True)),
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        p_value=float(special.chdtrc(freedom, chi_square)),
        ks_distance=_ks_distance(variable, ordered),
        aic=float(2 * len(start) - 2 * log_likelihood),
        probability=probability,
        interval=_interval(chance, probability, best.x, covariance / n),
    )


def _covariance(family: _Family, theta: Floats, z: Floats, share: Floats) -> Floats | None:
    """The sandwich H⁻¹JH⁻¹ per observation, which holds even where the family is the wrong one."""
    steps = 1e-4 * np.eye(len(theta))

    def score(at: Floats) -> Floats:
        return np.array([family.log_density(at + h, z) - family.log_density(at - h, z) for h in steps]) / 2e-4

    hessian = np.array([(score(theta - h) - score(theta + h)) @ share for h in steps]) / 2e-4
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).min() <= 0:
        return None
    influence = np.linalg.solve(hessian, score(theta))
    return (influence * share) @ influence.T


def _interval(
    chance: Callable[[Floats], float], probability: float, theta: Floats, covariance: Floats
) -> tuple[float, float]:
    """The probability at the two ends of the parameters' 95% range, along the line that moves it most."""
    gradient = np.array([chance(theta + h) - probability for h in 1e-5 * np.eye(len(theta))])
    if not gradient.any():
        return probability, probability
    gradient /= np.abs(gradient).max()
    step = Z95 * covariance @ gradient / sqrt(gradient @ covariance @ gradient)
    return min(probability, chance(theta - step)), max(probability, chance(theta + step))


def _pearson(variable: Variable, ordered: Floats, fitted: int) -> tuple[float, int]:
    n = len(ordered)
    classes = min(100, n // 5, round(2 * n**0.4))
    edges = variable.ppf(np.arange(1, classes) / classes)
    observed = np.diff(np.searchsorted(ordered, edges), prepend=0, append=n)
    return float(((observed - n / classes) ** 2).sum() / (n / classes)), classes - 1 - fitted


def _ks_distance(variable: Variable, ordered: Floats) -> float:
    n = len(ordered)
    ranks = np.arange(0, n, max(1, n // 50_000))
    fitted = cdf(variable, ordered[ranks])
    return float(np.maximum(fitted - ranks / n, (ranks + 1) / n - fitted).max())
