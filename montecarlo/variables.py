"""Random variables, and the map between them and standard normal scores.

A variable is a frozen `scipy.stats` distribution, or one of the classes here. Upper tails always go
through `sf` and `isf`, because `1 - cdf` has no digits left beyond 1e-16.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import exp, inf, log, log1p, pi, sqrt
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

Floats = NDArray[np.float64]

TINY = 1e-300
"""A floor for divisors, logarithms and tail probabilities, near the smallest that a float can hold."""

FAMILIES = ("normal", "lognormal", "gumbel", "weibull", "gamma", "exponential", "uniform")


class Variable(Protocol):
    """The law of one random variable X, under scipy's names. Each method works element by element.

    An argument is a number or an array of them. It is typed `Any` because scipy's type stubs overload these methods
    on the two cases, and a type checker would refuse scipy's own laws if it were typed as their union.
    """

    def cdf(self, x: Any, /) -> Floats:
        """F(x) = P(X ≤ x)."""

    def sf(self, x: Any, /) -> Floats:
        """P(X > x)."""

    def ppf(self, q: Any, /) -> Floats:
        """The x at which `cdf` is q."""

    def isf(self, q: Any, /) -> Floats:
        """The x at which `sf` is q."""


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
    """A variable restricted to [low, high], with F(x) = P(low < X ≤ x)/P(low < X ≤ high) under its parent law."""

    parent: Variable
    low: float = -inf
    high: float = inf

    @property
    def mass(self) -> float:
        """The share of the parent's probability that is kept."""
        return float(self._between(self.low, self.high))

    def _between(self, low: Floats | float, high: Floats | float) -> Floats:
        """The parent's P(low < X ≤ high), from whichever tail keeps the digits."""
        cdf, sf = self.parent.cdf, self.parent.sf
        with np.errstate(over="ignore"):
            return np.where(cdf(low) < 0.5, cdf(high) - cdf(low), sf(low) - sf(high))

    def cdf(self, x: Floats | float) -> Floats:
        return self._between(self.low, np.clip(x, self.low, self.high)) / self.mass

    def sf(self, x: Floats | float) -> Floats:
        return self._between(np.clip(x, self.low, self.high), self.high) / self.mass

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        """The value that has the probabilities `below` and `above` on its two sides. The smaller one is used."""
        parent_below = self.parent.cdf(self.low) + below * self.mass
        parent_above = self.parent.sf(self.high) + above * self.mass
        x = np.where(parent_below < parent_above, self.parent.ppf(parent_below), self.parent.isf(parent_above))
        return np.clip(x, self.low, self.high)

    def ppf(self, q: ArrayLike) -> Floats:
        return self._quantile(np.asarray(q), 1 - np.asarray(q))

    def isf(self, q: ArrayLike) -> Floats:
        return self._quantile(1 - np.asarray(q), np.asarray(q))


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A variable given by its rising `values` at rising normal `scores`, each (n,), and linear in between."""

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


@lru_cache(maxsize=256)
def from_moments(family: str, mean: float, std: float) -> Variable:
    """The law in one of `FAMILIES` with this mean and standard deviation, of the variable itself and in its unit.

    Gumbel is the law of maxima. Weibull and gamma start at zero; the exponential starts at mean − std.
    """
    match family:
        case "normal":
            return stats.norm(loc=mean, scale=std)
        case "lognormal":
            log_variance = log1p((std / mean) ** 2)
            return lognormal(log(mean) - log_variance / 2, sqrt(log_variance))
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
    """The law of an X whose natural logarithm is normal, with this mean and standard deviation."""
    return stats.lognorm(s=log_std, scale=exp(log_mean))


def _weibull_shape(cov: float) -> float:
    """The shape k for which 1 + cov² = Γ(1 + 2/k)/Γ(1 + 1/k)²."""
    if cov < 1e-4:
        # The limit for a large k, where the equation itself is lost to rounding.
        return pi / (sqrt(6) * cov)

    def excess(k: float) -> float:
        return float(special.gammaln(1 + 2 / k) - 2 * special.gammaln(1 + 1 / k) - log1p(cov**2))

    return float(optimize.brentq(excess, 0.02, 1e5))


class NormalParameters(NamedTuple):
    """Of a normal variable, or of the natural logarithm of a lognormal one."""

    mean: float
    std: float


def _scipy_keywords(variable: Variable, family: str) -> dict[str, float]:
    """The keyword arguments that froze a law of this scipy family; empty for any other law."""
    name = getattr(getattr(variable, "dist", None), "name", None)
    return getattr(variable, "kwds", {}) if name == family else {}


def normal_parameters(variable: Variable) -> NormalParameters | None:
    """μ and σ of a normal law as `from_moments` builds it, so that closed forms can be used; else None."""
    given = _scipy_keywords(variable, "norm")
    return NormalParameters(given["loc"], given["scale"]) if given.keys() == {"loc", "scale"} else None


def lognormal_parameters(variable: Variable) -> NormalParameters | None:
    """μ and σ of ln X, for a law as `lognormal` builds it; else None."""
    given = _scipy_keywords(variable, "lognorm")
    return NormalParameters(log(given["scale"]), given["s"]) if given.keys() == {"s", "scale"} else None


def from_normal(variable: Variable, scores: ArrayLike) -> Floats:
    """The values x = F⁻¹(Φ(u)) at scores u of any shape, accurate in both tails."""
    u = np.asarray(scores, dtype=float)
    if normal := normal_parameters(variable):
        return normal.mean + normal.std * u
    if logarithm := lognormal_parameters(variable):
        return np.exp(logarithm.mean + logarithm.std * u)
    if isinstance(variable, Tabulated):
        return np.asarray(np.interp(u, variable.scores, variable.values))
    tail = np.maximum(special.ndtr(-np.abs(u)), TINY)
    below_median = u < 0
    x = np.empty(u.shape)
    if below_median.any():
        x[below_median] = variable.ppf(tail[below_median])
    if not below_median.all():
        x[~below_median] = variable.isf(tail[~below_median])
    return x


def cdf(variable: Variable, x: ArrayLike, *, upper: bool = False) -> Floats:
    """P(X ≤ x), or P(X > x) if `upper`, without scipy's overflow warnings, or its overhead for the commonest laws."""
    values = np.asarray(x)
    if normal := normal_parameters(variable):
        return special.ndtr((values - normal.mean) / (-normal.std if upper else normal.std))
    with np.errstate(over="ignore", divide="ignore"):
        if logarithm := lognormal_parameters(variable):
            logs = np.log(np.maximum(values, 0))
            return special.ndtr((logs - logarithm.mean) / (-logarithm.std if upper else logarithm.std))
        return np.asarray(variable.sf(values) if upper else variable.cdf(values), dtype=float)


def to_normal(variable: Variable, x: ArrayLike) -> Floats:
    """The scores u = Φ⁻¹(F(x)) of values x of any shape, accurate in both tails. Beyond the law's range, ±∞."""
    if normal := normal_parameters(variable):
        return (np.asarray(x, dtype=float) - normal.mean) / normal.std
    return score_from_tails(cdf(variable, x), cdf(variable, x, upper=True))


def score_from_tails(below: Floats, above: Floats) -> Floats:
    """The score u with Φ(u) = `below` and Φ(−u) = `above`, from whichever is smaller and so has its digits."""
    return np.where(below < above, special.ndtri(below), -special.ndtri(above))


def normal_nodes(reach: float = 12.0, step: float = 0.025) -> tuple[Floats, Floats]:
    """Scores from −reach to reach, `step` apart, and weights for which `weights @ f(scores)` is ∫f(u)·φ(u)du.

    This is the trapezoidal rule, with the weights scaled to sum to one.
    """
    scores = np.linspace(-reach, reach, 2 * round(reach / step) + 1)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()


def moments(variable: Variable) -> tuple[float, float]:
    """The mean and the standard deviation, by quadrature over the variable's score."""
    if isinstance(variable, Fixed):
        return variable.value, 0.0
    scores, weights = normal_nodes()
    x = from_normal(variable, scores)
    mean = float(weights @ x)
    return mean, sqrt(weights @ (x - mean) ** 2)
