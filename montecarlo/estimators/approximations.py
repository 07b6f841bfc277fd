"""The first- and second-order reliability methods, FORM and SORM, over all the design points found.

At each design point FORM replaces the surface g = 0 by its tangent plane, and SORM by a paraboloid. Neither has an
error bound of its own. A short importance-sampling check supplies one: the interval spans both the approximation and
the check's 95% interval.

Both give the probability of the far side of the surface, as seen from the origin. That is Q, unless the origin itself
fails, when it is 1 − Q.
"""

from collections.abc import Sequence
from math import exp, sqrt

import numpy as np
from scipy import special

from montecarlo.estimates import Z95, ConvergenceError, Estimate, estimate_from_terms
from montecarlo.estimators.adaptation import defensive_mixture, draw, mixture_at_design_points
from montecarlo.estimators.curvature import principal_curvatures
from montecarlo.estimators.design_points import Survey
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.local_search import LimitState, Point
from montecarlo.variables import Floats

_SAME_DISTANCE = 0.01
"""A corner nearer than the nearest smooth design point by more than this governs Q, and neither method applies."""

_CHECK_SAMPLES = 500
_FEWEST_EFFECTIVE_SAMPLES = 5
"""A check that rests on fewer points bounds nothing."""
_AGREEMENT_FACTOR = 1.1
"""The approximation is confirmed if it lies within this factor of the check's interval."""

_SADDLE = 0.02
"""Where some 1 + β·κ is no more than this, the surface bends towards the origin about as fast as the sphere |u| = β."""
_SMALLEST_HOHENBICHLER_FACTOR = 0.1
_UNION_SAMPLES = 20_000
"""For the overlap of half-spaces. They cost no calls."""


def approximate(g: Evaluator, survey: Survey, method: str, rng: np.random.Generator) -> Estimate:
    """Q by `method`, "form" or "sorm", from the survey's smooth design points, with a warning if sampling disagrees.

    Raises ConvergenceError if the nearest failure is not a smooth design point, or if SORM's formula does not hold.
    """
    points = [point for point in survey.points if point.stationary]
    if not points or survey.points[0].distance < points[0].distance - _SAME_DISTANCE:
        cause = "ended at a corner, or stalled" if survey.points else "found no boundary of the failure domain"
        raise ConvergenceError(f"{method.upper()} did not converge: the search {cause}; try method='auto'")

    def positive_at_origin(u: Floats) -> Floats:
        return -g(u) if survey.origin_fails else g(u)

    tails = [_form_tail(point) if method == "form" else _sorm_tail(positive_at_origin, point) for point in points]
    if not any(tails):
        raise ConvergenceError("SORM does not apply: the surface curves as fast as the sphere through its design point")
    far_side = _union_of_half_spaces(np.array([point.scores for point in points]), np.array(tails))

    sampled = _sampled_interval(g, points, rng, origin_fails=survey.origin_fails)
    low, high = sampled or (0.0, 1.0)
    confirmed = sampled is not None and low / _AGREEMENT_FACTOR <= far_side <= high * _AGREEMENT_FACTOR
    warnings = () if confirmed else (f"Sampling does not confirm {method.upper()} here; use method='auto'.",)

    probability = far_side
    interval = min(low, far_side), max(high, far_side)
    if survey.origin_fails:
        probability = 1 - far_side
        interval = 1 - interval[1], 1 - interval[0]
    if probability <= 0:
        raise ConvergenceError(f"{method.upper()} does not apply: it leaves no room for the failure at the origin")
    longer_arm = max(interval[1] - probability, probability - interval[0])
    cov = longer_arm / (Z95 * probability)
    diagnostics = {"design_points": len(points), "check_samples": _CHECK_SAMPLES}
    return Estimate(probability, interval, cov, method, g.calls, diagnostics, warnings=warnings)


def _sampled_interval(
    g: Evaluator, points: Sequence[Point], rng: np.random.Generator, *, origin_fails: bool
) -> tuple[float, float] | None:
    """A 95% interval for the far side's probability, from samples around the points; None if too few reach it."""

    def on_far_side(u: Floats) -> Floats:
        return 1 - g.fails(u) if origin_fails else g.fails(u)

    core = mixture_at_design_points(np.array([point.scores for point in points]), [point.distance for point in points])
    terms = draw(on_far_side, defensive_mixture(core), _CHECK_SAMPLES, rng).terms
    if not terms.any():
        return None
    check = estimate_from_terms(terms, "importance", g.calls)
    return check.interval if check.diagnostics["effective_samples"] >= _FEWEST_EFFECTIVE_SAMPLES else None


def _form_tail(point: Point) -> float:
    """Φ(−β): the probability beyond the tangent plane at a design point (Hasofer and Lind 1974)."""
    return float(special.ndtr(-point.distance))


def _sorm_tail(g: LimitState, point: Point) -> float:
    """The probability beyond the paraboloid at a design point, for a g that is positive at the origin.

    With the principal curvatures κᵢ it is Φ(−β)·Π(1 + ψ·κᵢ)^(−½), where ψ = φ(β)/Φ(−β) (Hohenbichler and Rackwitz
    1988). Where that form is about to blow up, Breitung's (1984), with ψ = β, still holds. At a saddle, which is not
    the nearest point of its own neighbourhood, the result is zero.
    """
    beta = point.distance
    tail = _form_tail(point)
    if beta == 0:
        return tail
    curvatures = principal_curvatures(g, point.scores)
    if curvatures is None:
        raise ConvergenceError("SORM does not apply: the limit state has no curvature at its design point")
    breitung = 1 + beta * curvatures.kappa
    if not (breitung > _SADDLE).all():
        return 0.0
    psi = exp(-(beta**2) / 2) / (sqrt(2 * np.pi) * tail)
    hohenbichler = 1 + psi * curvatures.kappa
    factors = hohenbichler if hohenbichler.min() > _SMALLEST_HOHENBICHLER_FACTOR else breitung
    return min(1.0, tail / sqrt(np.prod(factors)))


def _union_of_half_spaces(points: Floats, tails: Floats) -> float:
    """The probability of lying in any of the half-spaces that face `points`, (points, dimension).

    Half-space k is placed so that its own probability is Pₖ = tails[k]. With N(u) the number of them that hold u,

        P(union) = Σₖ Pₖ·E[1/N(u) | u in half-space k]

    (Owen, Maximov and Chertkov 2019). The means are sampled with a fixed seed, so the result is always the same.
    """
    points = points[tails > 0]
    tails = tails[tails > 0]
    if len(points) == 1:
        return float(tails[0])
    normals = points / np.linalg.norm(points, axis=1, keepdims=True)
    betas = -special.ndtri(tails)
    plain = np.random.default_rng(0).standard_normal((_UNION_SAMPLES, points.shape[1]))
    plain_along_normals = plain @ normals.T
    union = 0.0
    for k, tail in enumerate(tails):
        # Move each sample along normal k, to one of evenly spaced quantiles of the tail beyond that plane.
        in_tail = -special.ndtri(tail * (np.arange(_UNION_SAMPLES) + 0.5) / _UNION_SAMPLES)
        moves = in_tail - plain_along_normals[:, k]
        along_normals = plain_along_normals + np.outer(moves, normals @ normals[k])
        holding = np.maximum((along_normals >= betas).sum(axis=1), 1)
        union += tail * np.mean(1 / holding)
    return min(1.0, float(union))
