"""A probability with its interval, and the ways in which finding one can fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import exp, sqrt

import numpy as np
from scipy import special

from montecarlo.variables import Floats

LOWER_LEVEL = 0.025
UPPER_LEVEL = 0.975
"""The levels of the two quantiles that bound a 95% interval."""

Z95 = 1.959963984540054
"""Φ⁻¹(0.975): the half-width of a 95% interval, in standard errors."""

_NO_SCATTER = 1e-12
"""A cov below this is rounding error: the terms are all equal."""


def reliability_index(probability: float) -> float | None:
    """β = −Φ⁻¹(Q), or None where Q is 0 or 1 and β has no finite value."""
    return float(-special.ndtri(probability)) if 0 < probability < 1 else None


@dataclass(frozen=True)
class DesignPoint:
    """A point on the surface g = 0 that is more likely than any other near it: one way of failing."""

    values: tuple[float, ...]
    """The variables there, in their own units and in the order of `Problem.variables`."""
    beta: float
    """Its distance from the origin in the space of scores; negative if the origin itself fails."""
    importance: tuple[float, ...]
    """The importance factors, one for each variable, which sum to one.

    They are the squared direction cosines of the surface's normal, taken in the variables' own scores. For
    independent variables that is each one's share of β².
    """


@dataclass(frozen=True)
class Estimate:
    """A failure probability, how precise it is, and how it was found. `montecarlo.estimate` returns one."""

    probability: float
    """Q = P(g ≤ 0), from 0 to 1."""
    interval: tuple[float, float]
    """The lower and upper ends of a 95% interval for Q. It cannot allow for a failure region that was never found."""
    cov: float | None
    """The coefficient of variation: the standard error over Q. None when no failure was seen.

    FORM and SORM have no standard error, and give the longer arm of the interval over 1.96·Q.
    """
    method: str
    """The method that gave the result. From `estimate` it is "crude", "form", "sorm", "importance" or "subset"."""
    calls: int
    """The number of points at which the model was evaluated, searches and pilot samples included."""
    diagnostics: Mapping[str, float] = field(default_factory=dict)
    """Counts by which to judge the result. The keys depend on the method:

    crude       `samples` and `failures`.
    form, sorm  `design_points` that were joined, and `check_samples` drawn to check the result.
    importance  `samples` in the estimate, `effective_samples` (the equally weighted failures that they are worth),
                `largest_share` of Q that one sample holds, `components` of the fitted mixture, and `restarts`.
    subset      Independent `runs`, and the most `levels` that one of them took.
    """
    reason: str = ""
    """Why this method was used, as a sentence."""
    warnings: tuple[str, ...] = ()
    """Grounds for doubt that do not void the result, as sentences."""
    design_points: tuple[DesignPoint, ...] = ()
    """Nearest first. Empty if the method looks for none, or if the surface is not smooth at any that it found."""

    @property
    def beta(self) -> float | None:
        """The reliability index β = −Φ⁻¹(Q), or None where Q is 0 or 1."""
        return reliability_index(self.probability)


class ConvergenceError(ArithmeticError):
    """No estimate could be trusted: no failure was found, a search stalled, or the method does not apply.

    The message says which. It does not mean that Q is zero.
    """

    partial: Estimate | None
    """What had been reached, if anything. It missed its target, so it is a guide for the next run and not a result."""

    def __init__(self, message: str, partial: Estimate | None = None) -> None:
        super().__init__(message)
        self.partial = partial


class BudgetError(ConvergenceError):
    """The calls allowed were spent before the target was reached. Raise `max_calls`, or loosen `target_cov`.

    `partial` holds the estimate so far, or None if the budget ran out before there was one.
    """


class ModelError(ArithmeticError):
    """The limit state returned NaN at a point that is not far less likely than failure is.

    The message gives the values of the variables there. Make the model return a margin at such points, or bound the
    variables so that they cannot reach them. NaN at much rarer points counts as failure, and gives only a warning.
    """


def binomial_interval(failures: int, trials: int) -> tuple[float, float]:
    """The 95% interval for a probability that gave k failures in n independent trials (Clopper and Pearson 1934).

    It runs from the 2.5% quantile of Beta(k, n − k + 1) to the 97.5% quantile of Beta(k + 1, n − k). With no
    failures that is from 0 to about 3.7/n.
    """
    survivals = trials - failures
    low = special.betaincinv(failures, survivals + 1, LOWER_LEVEL) if failures else 0.0
    high = special.betaincinv(failures + 1, survivals, UPPER_LEVEL) if survivals > 0 else 1.0
    return float(low), float(high)


def student_quantile(degrees_of_freedom: float) -> float:
    """The half-width of a 95% interval, in standard errors, when the standard error is itself an estimate."""
    return special.stdtrit(degrees_of_freedom, UPPER_LEVEL)


def estimate_from_terms(terms: Floats, method: str, calls: int) -> Estimate:
    """Q as the mean of n independent terms, (n,), of which at least one is positive.

    A term is one sample's chance of failure times its importance weight. With s the terms' standard deviation,

        Q = mean(terms),   cov = s/(√n·Q),   interval = Q·exp(±t·cov).

    The interval is symmetric in ln Q, which allows for the skew of importance weights. Student's quantile t has
    (Σd²)²/Σd⁴ degrees of freedom, and at least two, where d are the terms less their mean. That is the number of
    terms that really make up the variance, and it is small when a few are large.

    `method` and `calls` are only recorded.
    """
    count = len(terms)
    # In units of the largest term, so that the powers of very small terms do not underflow.
    largest = float(terms.max())
    scaled = terms / largest
    scaled_mean = float(scaled.mean())
    probability = scaled_mean * largest
    cov = float(scaled.std(ddof=1)) / (sqrt(count) * scaled_mean)

    squares = np.square(scaled - scaled_mean)
    degrees_of_freedom = max(2.0, squares.sum() ** 2 / np.square(squares).sum()) if cov > _NO_SCATTER else np.inf
    factor = exp(student_quantile(degrees_of_freedom) * cov)
    interval = min(probability / factor, 1.0), min(probability * factor, 1.0)

    diagnostics = {
        "samples": count,
        "effective_samples": float(scaled.sum() ** 2 / np.square(scaled).sum()),
        "largest_share": float(1 / scaled.sum()),
    }
    return Estimate(min(probability, 1.0), interval, cov, method, calls, diagnostics)
