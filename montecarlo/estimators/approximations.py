"""FORM and SORM over all the design points found.

Neither has an error bound of its own. A short importance-sampling check supplies one: the interval spans
both the approximation and the check's 95% interval.
"""

from math import exp, sqrt

import numpy as np
from scipy import special

from montecarlo.estimates import Z95, ConvergenceError, Estimate, weighted_mean
from montecarlo.estimators.adaptation import around, draw, guarded
from montecarlo.estimators.design_points import LimitState, Point, Survey, curvatures
from montecarlo.estimators.problem import Evaluator
from montecarlo.variables import Floats

_CHECK = 500


def approximate(g: Evaluator, found: Survey, order: int, rng: np.random.Generator) -> Estimate:
    name = "form" if order == 1 else "sorm"
    points = [point for point in found.points if point.stationary]
    if not points or found.points[0].distance < points[0].distance - 0.01:
        cause = "ended at a corner, or stalled" if found.points else "found no boundary of the failure domain"
        raise ConvergenceError(f"{name.upper()} did not converge: the search {cause}; try method='auto'")
    tails = [_tail(g, point, order, -1 if found.origin_fails else 1) for point in points]
    if not any(tails):
        raise ConvergenceError("SORM does not apply: the surface curves as fast as the sphere through its design point")
    beyond = _union(np.array([point.scores for point in points]), np.array(tails))

    def crossed(u: Floats) -> Floats:
        return 1 - g.fails(u) if found.origin_fails else g.fails(u)

    density = guarded(around(np.array([point.scores for point in points]), [point.distance for point in points]))
    terms = draw(crossed, density, _CHECK, rng).terms
    check = weighted_mean(terms, name, g.calls) if terms.any() else None
    # A check that rests on a handful of points bounds nothing.
    sound = check is not None and check.diagnostics["effective_samples"] >= 5
    low, high = check.interval if check and sound else (0.0, 1.0)
    agrees = sound and low / 1.1 <= beyond <= high * 1.1
    low, high = min(low, beyond), max(high, beyond)
    probability, interval = (1 - beyond, (1 - high, 1 - low)) if found.origin_fails else (beyond, (low, high))
    warnings = () if agrees else (f"Sampling does not confirm {name.upper()} here; use method='auto'.",)
    cov = max(interval[1] - probability, probability - interval[0]) / (Z95 * probability)
    diagnostics = {"design_points": len(points), "check_samples": _CHECK}
    return Estimate(probability, interval, cov, name, g.calls, diagnostics, warnings=warnings)


def _tail(g: LimitState, point: Point, order: int, sign: int) -> float:
    """Φ(−β), times Hohenbichler's Π(1 + ψκ)^(−½) with ψ = φ(β)/Φ(−β) at second order. Zero at a saddle."""
    beta = point.distance
    tail = float(special.ndtr(-beta))
    if order == 1 or len(point.scores) == 1 or beta == 0:
        return tail
    bends = curvatures(lambda u: sign * g(u), point.scores)
    if bends is None:
        raise ConvergenceError("SORM does not apply: the limit state has no curvature at its design point")
    kappa = bends[0]
    if not (1 + beta * kappa > 0.02).all():
        return 0.0
    factors = 1 + exp(-(beta**2) / 2) / (sqrt(2 * np.pi) * tail) * kappa
    # Where that form is about to blow up, Breitung's (ψ = β) still holds.
    return min(1.0, tail / sqrt(np.prod(factors if factors.min() > 0.1 else 1 + beta * kappa)))


def _union(points: Floats, tails: Floats, draws: int = 20_000) -> float:
    """The probability of a union of half-spaces: each one's, shared among those that overlap it."""
    points, tails = points[tails > 0], tails[tails > 0]
    if len(points) == 1:
        return float(tails[0])
    normals = points / np.linalg.norm(points, axis=1, keepdims=True)
    betas = -special.ndtri(tails)
    noise = np.random.default_rng(0).standard_normal((draws, points.shape[1])) @ normals.T
    total = 0.0
    for k, tail in enumerate(tails):
        depth = -special.ndtri(tail * (np.arange(draws) + 0.5) / draws)
        along = noise + np.outer(depth - noise[:, k], normals @ normals[k])
        total += tail * np.mean(1 / np.maximum((along >= betas).sum(axis=1), 1))
    return min(1.0, float(total))
