"""A probability with its interval, and the ways in which finding one can fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import exp, sqrt

import numpy as np
from scipy import special

from montecarlo.variables import Floats

Z95 = 1.959963984540054


def reliability_index(probability: float) -> float | None:
    """β = −Φ⁻¹(Q), or None where Q is 0 or 1 and β has no finite value."""
    return float(-special.ndtri(probability)) if 0 < probability < 1 else None


@dataclass(frozen=True)
class DesignPoint:
    """A failing point that is more likely than any near it."""

    values: tuple[float, ...]
    """In the variables' own units."""
    beta: float
    """Its distance from the origin of standard normal space; negative if the origin fails."""
    importance: tuple[float, ...]
    """Each variable's share of β². They sum to one."""


@dataclass(frozen=True)
class Estimate:
    probability: float
    interval: tuple[float, float]
    """95%."""
    cov: float | None
    """Standard error over the probability; None when no failure was seen."""
    method: str
    calls: int
    """Points at which the model was evaluated."""
    diagnostics: Mapping[str, float] = field(default_factory=dict)
    reason: str = ""
    """Why this method was used."""
    warnings: tuple[str, ...] = ()
    design_points: tuple[DesignPoint, ...] = ()
    """Nearest first, where the method looks for them."""

    @property
    def beta(self) -> float | None:
        return reliability_index(self.probability)


class ConvergenceError(ArithmeticError):
    """No estimate could be trusted. `partial` is what was reached, if anything; it is not a result."""

    def __init__(self, message: str, partial: Estimate | None = None) -> None:
        super().__init__(message)
        self.partial = partial


class BudgetError(ConvergenceError):
    """The calls allowed were spent before the target was reached."""


class ModelError(ArithmeticError):
    """The limit state returned NaN where it matters."""


def binomial_interval(failures: int, trials: int) -> tuple[float, float]:
    """The Clopper-Pearson 95% interval."""
    low = special.betaincinv(failures, trials - failures + 1, 0.025) if failures else 0.0
    high = special.betaincinv(failures + 1, trials - failures, 0.975) if failures < trials else 1.0
    return float(low), float(high)


def weighted_mean(terms: Floats, method: str, calls: int) -> Estimate:
    """The mean of independent terms, of which at least one is positive.

    The interval is symmetric in ln Q, which allows for the skew of importance weights. It takes Student's
    quantile for the number of terms that really make up the variance, which is small when a few are large.
    """
    scale = float(terms.max())
    scaled, n = terms / scale, len(terms)
    mean = float(scaled.mean())
    cov = float(scaled.std(ddof=1)) / (sqrt(n) * mean)
    squares = np.square(scaled - mean)
    freedom = max(2.0, squares.sum() ** 2 / np.square(squares).sum()) if cov > 1e-12 else np.inf
    probability, factor = mean * scale, exp(special.stdtrit(freedom, 0.975) * cov)
    diagnostics = {
        "samples": n,
        "effective_samples": float(scaled.sum() ** 2 / np.square(scaled).sum()),
        "largest_share": float(1 / scaled.sum()),
    }
    interval = min(probability / factor, 1.0), min(probability * factor, 1.0)
    return Estimate(min(probability, 1.0), interval, cov, method, calls, diagnostics)
