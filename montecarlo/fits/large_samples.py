"""Maximum-likelihood fits to a large sample of a load, with their goodness and the probability that each implies.

The fits are made to standardised values z = (x − mean)/std, in the parameters θ = (location, ln scale[, shape]).
So they do not depend on the sample's unit, and no scale can turn negative.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log, pi, sqrt

import numpy as np
from scipy import optimize, special, stats

from montecarlo.estimates import Z95
from montecarlo.integration.quadrature import exceedance
from montecarlo.variables import Floats, Variable, cdf, lognormal

MIN_SAMPLES = 50
"""The fewest values that are worth fitting. Callers check it."""

_MOST_GROUPS = 2000
_OUTERMOST_GROUP_SCORE = 6.5
"""Φ(−6.5) is 4e-11, so the groups reach both ends of any sample that fits in memory."""
_LIKELIHOOD_STEP = 1e-4
"""In θ, for the central differences of the log-likelihood."""
_PROBABILITY_STEP = 1e-5
"""In θ, for the forward differences of the failure probability."""
_MOST_CLASSES = 100
_FEWEST_PER_CLASS = 5
_KS_RANKS = 50_000
"""A sample of at least twice this size is thinned to about this many ranks for the Kolmogorov-Smirnov distance."""
_UNIT_GUMBEL = (-0.45, -0.25)
"""θ of the Gumbel law with zero mean and unit variance."""


@dataclass(frozen=True, eq=False)
class Fit:
    """One family's law for a load, how well it fits the sample, and the failure probability that it implies."""

    distribution: str
    """The family: "normal", "lognormal", "gumbel" or "gev", the generalised extreme-value law."""
    variable: Variable
    """The fitted law."""
    parameters: dict[str, float]
    """By name, for values in the sample's unit."""
    chi_square: float
    """Pearson's statistic on equally likely classes."""
    degrees_of_freedom: int
    p_value: float
    """The chance of so large a χ² if the family were the right one."""
    ks_distance: float
    """Kolmogorov-Smirnov: the largest gap between the fitted distribution function and the sample's."""
    aic: float
    """Akaike's criterion 2·k − 2·ln L, for k parameters and the likelihood L. The lower is the better fit."""
    probability: float
    """P(fitted variable ≥ resistance)."""
    interval: tuple[float, float]
    """95%, from the sampling error of the parameters alone. It says nothing of a wrong shape."""


@dataclass(frozen=True)
class _Family:
    log_density: Callable[[Floats, Floats], Floats]
    """From θ and standardised values z, (n,), to ln f(z), (n,)."""
    start: tuple[float, ...]
    """The θ from which the search starts."""
    law: Callable[..., Variable]
    """Builds the law from the location, the scale and any shape, in the sample's unit."""
    names: tuple[str, ...]
    """Of those parameters."""
    of_logarithm: bool = False
    """Whether ln x is fitted in the place of x."""


def _normal_log_density(theta: Floats, z: Floats) -> Floats:
    location, log_scale = theta
    y = (z - location) / np.exp(log_scale)
    return -(y**2) / 2 - log_scale - log(2 * pi) / 2


def _gumbel_log_density(theta: Floats, z: Floats) -> Floats:
    """Of F = exp(−exp(−y)), with y = (z − location)/scale."""
    location, log_scale = theta
    y = (z - location) / np.exp(log_scale)
    return -y - np.exp(-y) - log_scale


def _gev_log_density(theta: Floats, z: Floats) -> Floats:
    """Of F = exp(−(1 + ξ·y)^(−1/ξ)), with y = (z − location)/scale. A positive shape ξ is a heavy tail."""
    location, log_scale, shape = theta
    shape = shape or 1e-12  # Gumbel's law is the limit at zero, where the formula divides by zero
    y = (z - location) / np.exp(log_scale)
    reduced_variate = np.log1p(shape * y) / shape
    return -(1 + shape) * reduced_variate - np.exp(-reduced_variate) - log_scale


def _gev(location: float, scale: float, shape: float) -> Variable:
    """scipy's shape has the opposite sign to ξ."""
    return stats.genextreme(-shape, location, scale)


_FAMILIES = {
    "normal": _Family(_normal_log_density, (0, 0), lambda mean, std: stats.norm(loc=mean, scale=std), ("mean", "std")),
    "lognormal": _Family(_normal_log_density, (0, 0), lognormal, ("log_mean", "log_std"), of_logarithm=True),
    "gumbel": _Family(_gumbel_log_density, _UNIT_GUMBEL, stats.gumbel_r, ("location", "scale")),
    "gev": _Family(_gev_log_density, (*_UNIT_GUMBEL, 0), _gev, ("location", "scale", "shape")),
}


@dataclass(frozen=True, eq=False)
class _Groups:
    """Runs of neighbouring values in a sorted sample."""

    means: Floats
    """(groups,)."""
    shares: Floats
    """Each one's share of the sample, (groups,)."""


def fit_all(sample: Floats, resistance: Variable) -> dict[str, Fit | None]:
    """Normal, lognormal, Gumbel and GEV fits to a sample of a load, (n,), by name; `resistance` is in the same unit.

    None marks a family whose likelihood has no regular maximum, and the lognormal if a value is not positive.
    """
    ordered = np.sort(sample)
    groups = _grouped(ordered)
    with np.errstate(all="ignore"):
        return {name: _fit(name, ordered, groups, resistance) for name in _FAMILIES}


def _grouped(ordered: Floats) -> _Groups:
    """Groups that are evenly spaced in the normal score of their rank, and so shrink to single values in both tails.

    The likelihood of millions of values is then a sum of a few thousand terms, to second order.
    """
    n = len(ordered)
    if n <= _MOST_GROUPS:
        return _Groups(ordered, np.ones(n) / n)
    scores = np.linspace(-_OUTERMOST_GROUP_SCORE, _OUTERMOST_GROUP_SCORE, _MOST_GROUPS)
    edges = np.unique(np.round(n * special.ndtr(scores)).astype(np.intp))
    counts = np.diff(edges).astype(float)
    return _Groups(np.add.reduceat(ordered, edges[:-1]) / counts, counts / n)


def _fit(name: str, ordered: Floats, groups: _Groups, resistance: Variable) -> Fit | None:
    """One family's fit to the groups, tested against the whole sorted sample."""
    family = _FAMILIES[name]
    n = len(ordered)
    if family.of_logarithm and ordered[0] <= 0:
        return None
    data = np.log(groups.means) if family.of_logarithm else groups.means
    mean = float(groups.shares @ data)
    std = sqrt(groups.shares @ (data - mean) ** 2)
    z = (data - mean) / std

    best = _maximise_likelihood(family, z, groups.shares)
    theta = best.x
    covariance = _sandwich_covariance(family, theta, z, groups.shares) if best.success else None
    if covariance is None:
        return None

    def parameters_at(theta: Floats) -> list[float]:
        location, log_scale, *shape = theta.tolist()
        return [mean + std * location, std * exp(log_scale), *shape]

    def probability_at(theta: Floats) -> float:
        return exceedance(family.law(*parameters_at(theta)), resistance)

    variable = family.law(*parameters_at(theta))
    probability = probability_at(theta)
    # The density of x is that of z over std; and over x as well, if ln x was fitted, where `mean` is that of ln x.
    log_likelihood = -n * (best.fun + log(std) + (mean if family.of_logarithm else 0))
    chi_square, degrees_of_freedom = _pearson(variable, ordered, parameter_count=len(theta))
    return Fit(
        distribution=name,
        variable=variable,
        parameters=dict(zip(family.names, parameters_at(theta), strict=True)),
        chi_square=chi_square,
        degrees_of_freedom=degrees_of_freedom,
        p_value=float(special.chdtrc(degrees_of_freedom, chi_square)),
        ks_distance=_ks_distance(variable, ordered),
        aic=float(2 * len(theta) - 2 * log_likelihood),
        probability=probability,
        interval=_interval(probability_at, probability, theta, covariance / n),
    )


def _maximise_likelihood(family: _Family, z: Floats, shares: Floats) -> optimize.OptimizeResult:
    """The θ, as `x`, that minimises the mean of −ln f(z), as `fun`.

    The search is Nelder and Mead's, which needs no gradient and so copes with a GEV whose range leaves out a value.
    """

    def cost(theta: Floats) -> float:
        value = -float(shares @ family.log_density(theta, z))
        return value if np.isfinite(value) else np.inf

    start = np.array(family.start, dtype=float)
    simplex = start + 0.1 * np.eye(len(start) + 1, len(start), k=-1)  # the start, and a step in each parameter
    options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-12, "maxiter": 3000}
    return optimize.minimize(cost, start, method="Nelder-Mead", options=options)


def _sandwich_covariance(family: _Family, theta: Floats, z: Floats, shares: Floats) -> Floats | None:
    """n times the covariance of the fitted θ, (parameters, parameters); None if θ is not a regular maximum.

    It is H⁻¹·J·H⁻¹, where H is the mean Hessian of −ln f and J the mean outer product of the gradient of ln f. Unlike
    H⁻¹ alone, that holds even where the family is the wrong one (White 1982).
    """
    steps = _LIKELIHOOD_STEP * np.eye(len(theta))

    def gradients(at: Floats) -> Floats:
        """∂ln f/∂θ for each group, (parameters, groups)."""
        rises = [family.log_density(at + step, z) - family.log_density(at - step, z) for step in steps]
        return np.array(rises) / (2 * _LIKELIHOOD_STEP)

    falls = [(gradients(theta - step) - gradients(theta + step)) @ shares for step in steps]
    hessian = np.array(falls) / (2 * _LIKELIHOOD_STEP)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).min() <= 0:
        return None
    influence = np.linalg.solve(hessian, gradients(theta))
    return (influence * shares) @ influence.T


def _interval(
    probability_at: Callable[[Floats], float], probability: float, theta: Floats, covariance: Floats
) -> tuple[float, float]:
    """The probability Q at the two ends of the parameters' 95% range, along the line that moves it most.

    With the covariance C of θ and the gradient a of Q, those ends are θ ± 1.96·C·a/√(aᵀ·C·a).
    """
    rises = np.array([probability_at(theta + step) - probability for step in _PROBABILITY_STEP * np.eye(len(theta))])
    if not rises.any():
        return probability, probability
    # Only the gradient's direction counts, and the square of a very small one would underflow.
    direction = rises / np.abs(rises).max()
    move = Z95 * covariance @ direction / sqrt(direction @ covariance @ direction)
    return min(probability, probability_at(theta - move)), max(probability, probability_at(theta + move))


def _pearson(variable: Variable, ordered: Floats, parameter_count: int) -> tuple[float, int]:
    """χ² = Σ(observed − expected)²/expected over about 2·n^0.4 equally likely classes, and its degrees of freedom."""
    n = len(ordered)
    classes = min(_MOST_CLASSES, n // _FEWEST_PER_CLASS, round(2 * n**0.4))
    edges = variable.ppf(np.arange(1, classes) / classes)
    observed = np.diff(np.searchsorted(ordered, edges), prepend=0, append=n)
    expected = n / classes
    return float(((observed - expected) ** 2).sum() / expected), classes - 1 - parameter_count


def _ks_distance(variable: Variable, ordered: Floats) -> float:
    """The largest gap between F and the sample's distribution function, which steps from i/n to (i + 1)/n at rank i."""
    n = len(ordered)
    ranks = np.arange(0, n, max(1, n // _KS_RANKS))
    fitted = cdf(variable, ordered[ranks])
    return float(np.maximum(fitted - ranks / n, (ranks + 1) / n - fitted).max())
