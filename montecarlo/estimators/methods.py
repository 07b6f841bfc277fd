"""The choice of estimator."""

from dataclasses import replace
from numbers import Integral, Real

import numpy as np

from montecarlo.estimates import Estimate
from montecarlo.estimators import importance
from montecarlo.estimators.approximations import approximate
from montecarlo.estimators.crude import crude
from montecarlo.estimators.design_points import Survey, survey
from montecarlo.estimators.problem import Evaluator, Problem
from montecarlo.estimators.subset import subset

METHODS = ("auto", "crude", "form", "sorm", "importance", "subset")

_PILOT = 100
_COMMON = 10
_HOPELESS = 0.004
"""Effective samples per call below which subset simulation does better than the mixture."""


def estimate(
    problem: Problem,
    *,
    method: str = "auto",
    target_cov: float = 0.05,
    seed: int | np.random.Generator | None = 0,
    max_calls: int = 10_000_000,
) -> Estimate:
    """The probability that the limit state is zero or negative, with its 95% interval.

    `method` is auto, crude, form, sorm, importance or subset. Sampling methods go on until the coefficient
    of variation is within `target_cov`. Raises ConvergenceError if nothing trustworthy is reached,
    BudgetError (one kind of that) when `max_calls` is spent first, and ModelError if the model returns NaN.
    """
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    if not isinstance(target_cov, Real) or not 0 < target_cov < 1:
        raise ValueError(f"target_cov must lie between 0 and 1, such as 0.05, and is {target_cov!r}")
    if not (isinstance(max_calls, Integral) or float(max_calls).is_integer()) or max_calls < 1:
        raise ValueError(f"max_calls must be a positive whole number, and is {max_calls!r}")
    g, rng = Evaluator(problem, int(max_calls)), np.random.default_rng(seed)
    result, found = _by_method(g, method, target_cov, rng)
    sign = -1 if found and found.origin_fails else 1
    points = [problem._design_point(point.scores, sign) for point in found.points if point.stationary] if found else []
    return replace(
        result,
        calls=g.calls,
        reason=result.reason or "It was asked for.",
        warnings=(*result.warnings, *g.check_nan(result.beta or 0.0)),
        design_points=tuple(points),
    )


def _by_method(g: Evaluator, method: str, cov: float, rng: np.random.Generator) -> tuple[Estimate, Survey | None]:
    if method == "crude":
        return crude(g, cov, rng), None
    if method == "subset":
        return subset(g, cov, rng), None
    if method == "auto":
        failures = int(g.fails(rng.standard_normal((min(_PILOT, g.left), g.dimension))).sum())
        if failures >= _COMMON:
            reason = f"{failures} of {_PILOT} pilot samples failed, so plain counting is cheapest."
            return replace(crude(g, cov, rng), reason=reason), None
    found = survey(g.parts, g.dimension, rng)
    if method in ("form", "sorm"):
        return approximate(g, found, 1 if method == "form" else 2, rng), found
    learned = importance.plan(g, found, rng)
    if method == "importance":
        return importance.sample(g, learned, cov, rng), found
    if learned.efficiency < _HOPELESS:
        reason = f"Failure is rare, {learned.reason}, and no Gaussian mixture fits it, so Markov chains were used."
        return replace(subset(g, cov, rng), reason=reason), found
    start = "it" if learned.simple else "failures from a subset descent"
    reason = f"Failure is rare and {learned.reason}, so a mixture was fitted around {start}."
    return replace(importance.sample(g, learned, cov, rng), reason=reason), found
