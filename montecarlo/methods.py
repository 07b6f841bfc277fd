"""`estimate`, and its choice of estimator."""

from dataclasses import replace
from numbers import Integral, Real

import numpy as np

from montecarlo.estimates import DesignPoint, Estimate
from montecarlo.estimators.approximations import approximate
from montecarlo.estimators.crude import crude
from montecarlo.estimators.design_points import Survey, survey
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.lost_parts import with_lost_parts
from montecarlo.estimators.problem import Problem, describe_design_point
from montecarlo.estimators.subset import subset_simulation
from montecarlo.importance.learning import learn_density
from montecarlo.importance.sampling import importance_sampling

METHODS = ("auto", "crude", "form", "sorm", "importance", "subset")

_PILOT_SAMPLES = 100
_COMMON_FAILURES = 15
"""If this many of the pilot samples fail, counting is cheaper than searching."""
_LEADS = 2
"""Searches from safe probes at which g is unexpectedly small."""
_MORE_PROBES = 1000
"""Where several design points were found. Probes find a hidden region at fewer calls than samples do."""
_HOPELESS_EFFICIENCY = 0.004
"""Effective samples per call below which subset simulation does better than the mixture."""


def estimate(
    problem: Problem,
    *,
    method: str = "auto",
    target_cov: float = 0.05,
    seed: int | np.random.Generator | None = 0,
    max_calls: int = 10_000_000,
) -> Estimate:
    """The probability Q that the limit state is zero or negative, with its 95% interval.

    No method can promise to find a small failure region that nothing points to.

    Args:
        problem: The random variables and the limit state.
        method: One of
            "auto": "crude" if failure is common; else "importance"; or "subset" if no mixture fits the failures.
            "crude": Count the failures among plain samples. It takes about 1/(Q·target_cov²) calls.
            "form": Find all design points, and join the half-spaces beyond their tangent planes.
            "sorm": The same, corrected for the curvature of the surface at each point.
            "importance": Sample from a Gaussian mixture that is fitted to the failure domain.
            "subset": Subset simulation, as the mean of at least ten independent runs.
        target_cov: Sampling goes on until the standard error over Q is within this, which lies between 0 and 1. At
            0.05 the interval is about ±10%. FORM and SORM ignore it, and check themselves with 500 samples.
        seed: The same integer gives the same result. A generator is used as it is, and so moves on. None takes
            fresh random numbers.
        max_calls: The most points at which the limit state may be evaluated. It is never exceeded.

    Returns:
        Q, its interval and cov, the calls made, the method and why it was used, any warnings, and the design points.

    Raises:
        ConvergenceError: No failure was found, or the method does not apply to this limit state.
        BudgetError: One kind of that: `max_calls` was spent first. Its `partial` holds what was reached.
        ModelError: The limit state returned NaN at a point that is not far less likely than failure.
        ValueError: An argument is out of range, or the limit state did not return a margin for each row.
        TypeError: The limit state returned something other than real numbers, such as booleans.
    """
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    if not isinstance(target_cov, Real) or not 0 < target_cov < 1:
        raise ValueError(f"target_cov must lie between 0 and 1, such as 0.05, and is {target_cov!r}")
    if not (isinstance(max_calls, Integral) or float(max_calls).is_integer()) or max_calls < 1:
        raise ValueError(f"max_calls must be a positive whole number, and is {max_calls!r}")
    g = Evaluator(problem, int(max_calls))
    result = _by_method(g, method, target_cov, np.random.default_rng(seed))
    nan_warnings = g.check_nan(result.beta or 0.0)
    return replace(
        result, calls=g.calls, reason=result.reason or "It was asked for.", warnings=(*result.warnings, *nan_warnings)
    )


def _by_method(g: Evaluator, method: str, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Run the method, with a survey for design points first if it needs one."""
    if method == "crude":
        return crude(g, target_cov, rng)
    if method == "subset":
        return subset_simulation(g, target_cov, rng)
    if method == "auto":
        pilot = rng.standard_normal((min(_PILOT_SAMPLES, g.calls_left), g.dimension))
        failures = int(g.fails(pilot).sum())
        if failures >= _COMMON_FAILURES:
            reason = f"{failures} of {_PILOT_SAMPLES} pilot samples failed, so plain counting is cheapest."
            return replace(crude(g, target_cov, rng), reason=reason)

    surveyed = survey(g.part_margins, g.dimension, rng, leads=_LEADS, more_probes=_MORE_PROBES)
    surveyed, warnings = with_lost_parts(g, surveyed, rng)
    if method in ("form", "sorm"):
        result = approximate(g, surveyed, method, rng)
    elif method == "importance":
        result = importance_sampling(g, learn_density(g, surveyed, rng), target_cov, rng)
    else:
        result = _auto_for_rare_failure(g, surveyed, target_cov, rng)
    design_points = _smooth_design_points(g.problem, surveyed)
    return replace(result, design_points=design_points, warnings=(*result.warnings, *warnings))


def _auto_for_rare_failure(g: Evaluator, surveyed: Survey, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Importance sampling if its pilot samples show that a mixture fits, or else subset simulation."""
    learned = learn_density(g, surveyed, rng)
    if learned.efficiency < _HOPELESS_EFFICIENCY:
        reason = f"Failure is rare, {learned.finding}, and no Gaussian mixture fits it, so Markov chains were used."
        return replace(subset_simulation(g, target_cov, rng), reason=reason)
    centre = {0: "failures from a subset descent", 1: "it"}.get(learned.centres, "them")
    reason = f"Failure is rare and {learned.finding}, so a mixture was fitted around {centre}."
    return replace(importance_sampling(g, learned, target_cov, rng), reason=reason)


def _smooth_design_points(problem: Problem, surveyed: Survey) -> tuple[DesignPoint, ...]:
    return tuple(
        describe_design_point(problem, point.scores, origin_fails=surveyed.origin_fails)
        for point in surveyed.points
        if point.stationary
    )
