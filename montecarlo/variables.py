"""Random variables, and the map between them and standard normal scores.

A variable is a frozen `scipy.stats` distribution, or one of the classes here. Upper tails always go
through `sf` and `isf`, because `1 - cdf` has no digits left beyond 1e-16.
"""

from dataclasses import dataclass
from math import exp, inf, log, log1p, pi, sqrt
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

Floats = NDArray[np.float64]

FAMILIES = ("normal", "lognormal", "gumbel", "weibull", "gamma", "exponential", "uniform")


class Variable(Protocol):
    def cdf(self, x: Any, /) -> Any: ...
    def sf(self, x: Any, /) -> Any: ...
    def ppf(self, q: Any, /) -> Any: ...
    def isf(self, q: Any, /) -> Any: ...


@dataclass(frozen=True)
class Fixed:
    """A value that does not vary."""

    value: float

    def cdf(self, x: ArrayLike) -> Floats:
        return (np.asarray(x) >= self.value).astype(float)

    def sf(self, x: ArrayLike) -> Floats:
        return 1 - self.cdf(x)

    def ppf(self, q: ArrayLike) -> Floats:
        return np.full(np.shape(q), self.value)

    isf = ppf


@dataclass(frozen=True)
class Truncated:
    """A variable restricted to [low, high], with its probability scaled back to one."""

    parent: Variable
    low: float = -inf
    high: float = inf

    @property
    def mass(self) -> float:
        return float(self._between(self.low, self.high))

    def _between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        cdf, sf = self.parent.cdf, self.parent.sf
        with np.errstate(over="ignore"):
            return np.where(cdf(low) < 0.5, cdf(high) - cdf(low), sf(low) - sf(high))

    def cdf(self, x: ArrayLike) -> Floats:
        return self._between(self.low, np.clip(x, self.low, self.high)) / self.mass

    def sf(self, x: ArrayLike) -> Floats:
        return self._between(np.clip(x, self.low, self.high), self.high) / self.mass

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        below = self.parent.cdf(self.low) + below * self.mass
        above = self.parent.sf(self.high) + above * self.mass
        x = np.where(below < above, self.parent.ppf(below), self.parent.isf(above))
        return np.clip(x, self.low, self.high)

    def ppf(self, q: ArrayLike) -> Floats:
        return self._quantile(np.asarray(q), 1 - np.asarray(q))

    def isf(self, q: ArrayLike) -> Floats:
        return self._quantile(1 - np.asarray(q), np.asarray(q))


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A variable given by its values at rising normal scores."""

    scores: Floats
    values: Floats

    def _score(self, x: ArrayLike) -> Floats:
        return np.interp(np.asarray(x, dtype=float), self.values, self.scores, left=-inf, right=inf)

    def cdf(self, x: ArrayLike) -> Floats:
        return special.ndtr(self._score(x))

    def sf(self, x: ArrayLike) -> Floats:
        return special.ndtr(-self._score(x))

    def ppf(self, q: ArrayLike) -> Floats:
        return np.interp(special.ndtri(q), self.scores, self.values)

    def isf(self, q: ArrayLike) -> Floats:
        return np.interp(-special.ndtri(q), self.scores, self.values)


def from_moments(family: str, mean: float, std: float) -> Variable:
    """The member of a family with this mean and standard deviation, of the variable itself.

    Gumbel is the law of maxima. Weibull and gamma start at zero; the exponential starts at mean − std.
    """
    match family:
        case "normal":
            return stats.norm(loc=mean, scale=std)
        case "lognormal":
            variance = log1p((std / mean) ** 2)
            return lognormal(log(mean) - variance / 2, sqrt(variance))
        case "gumbel":
            scale = std * sqrt(6) / pi
            return stats.gumbel_r(loc=mean - np.euler_gamma * scale, scale=scale)
        case "weibull":
            shape = _weibull_shape(std / mean)
            return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))
        case "gamma":
            return stats.gamma((mean / std) ** 2, scale=std**2 / mean)
        case "exponential":
            return stats.expon(loc=mean - std, scale=std)
        case "uniform":
            return stats.uniform(loc=mean - sqrt(3) * std, scale=2 * sqrt(3) * std)
    raise ValueError(f"unknown distribution {family!r}; choose from {', '.join(FAMILIES)}")


def lognormal(log_mean: float, log_std: float) -> Variable:
    return stats.lognorm(s=log_std, scale=exp(log_mean))


def _weibull_shape(cov: float) -> float:
    """The k for which 1 + cov² = Γ(1 + 2/k)/Γ(1 + 1/k)²."""
    if cov < 1e-4:
        return pi / (sqrt(6) * cov)

    def excess(k: float) -> float:
        return float(special.gammaln(1 + 2 / k) - 2 * special.gammaln(1 + 1 / k) - log1p(cov**2))

    return float(optimize.brentq(excess, 0.02, 1e5))


def gaussian_form(variable: Variable) -> tuple[str, float, float] | None:
    """("norm", μ, σ) or ("lognorm", μ, σ of the logarithm) for those laws as built here; else None."""
    name = getattr(getattr(variable, "dist", None), "name", None)
    given = getattr(variable, "kwds", {})
    if name == "norm" and given.keys() == {"loc", "scale"}:
        return name, given["loc"], given["scale"]
    if name == "lognorm" and given.keys() == {"s", "scale"}:
        return name, log(given["scale"]), given["s"]
    return None


def from_normal(variable: Variable, scores: ArrayLike) -> Floats:
    """x = F⁻¹(Φ(u)), accurate in both tails."""
    u = np.asarray(scores, dtype=float)
    if form := gaussian_form(variable):
        x = form[1] + form[2] * u
        return x if form[0] == "norm" else np.exp(x)
    if isinstance(variable, Tabulated):
        return np.asarray(np.interp(u, variable.scores, variable.values))
    tail = np.maximum(special.ndtr(-np.abs(u)), 1e-300)
    x, lower = np.empty(u.shape), u < 0
    if lower.any():
        x[lower] = variable.ppf(tail[lower])
    if not lower.all():
        x[~lower] = variable.isf(tail[~lower])
    return x


def cdf(variable: Variable, x: ArrayLike, *, upper: bool = False) -> Floats:
    """P(X ≤ x), or P(X > x) if `upper`, without scipy's overhead for a normal law or its overflow warnings."""
    form = gaussian_form(variable)
    if form and form[0] == "norm":
        return special.ndtr((np.asarray(x) - form[1]) / (-form[2] if upper else form[2]))
    with np.errstate(over="ignore", divide="ignore"):
        return np.asarray(variable.sf(x) if upper else variable.cdf(x), dtype=float)


def to_normal(variable: Variable, x: ArrayLike) -> Floats:
    """u = Φ⁻¹(F(x)), accurate in both tails."""
    below, above = cdf(variable, x), cdf(variable, x, upper=True)
    return np.where(below < above, special.ndtri(below), -special.ndtri(above))


def normal_nodes(reach: float = 12.0, step: float = 0.025) -> tuple[Floats, Floats]:
    """Scores and weights of the trapezoidal rule under the standard normal density."""
    scores = np.linspace(-reach, reach, 2 * round(reach / step) + 1)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()


def moments(variable: Variable) -> tuple[float, float]:
    """Mean and standard deviation."""
    if isinstance(variable, Fixed):
        return variable.value, 0.0
    scores, weights = normal_nodes()
    x = from_normal(variable, scores)
    mean = float(weights @ x)
    return mean, sqrt(weights @ (x - mean) ** 2)
