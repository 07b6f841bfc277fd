"""Adaptive importance sampling from a Gaussian mixture."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate, weighted_mean
from montecarlo.estimators.adaptation import Draws, adapt, around, draw, guarded, improve, pooled
from montecarlo.estimators.design_points import REACH, Point, Survey, curvatures
from montecarlo.estimators.mixture import Mixture, effective_size
from montecarlo.estimators.problem import Evaluator
from montecarlo.estimators.subset import descend

_RESTARTS = 3
_BATCH_FLOATS = 2_000_000


@dataclass(frozen=True, eq=False)
class Plan:
    core: Mixture
    history: list[Draws]
    """The pilot samples, latest last."""
    simple: bool
    """Whether one design point was enough to describe the failure domain."""
    reason: str

    @property
    def efficiency(self) -> float:
        """Effective samples per call, in the better of the last two pilot rounds."""
        return max(effective_size(draws.terms) / draws.count for draws in self.history[-2:])


def _round_size(dimension: int, simple: bool) -> int:
    return max(400, 50 * dimension) if simple else max(1500, 100 * dimension)


def _curved(g: Evaluator, point: Point) -> Mixture | None:
    """The normal with the moments of the failure domain, if its surface is the paraboloid at the design point."""
    beta = point.distance
    bends = curvatures(g, point.scores) if 2 <= g.dimension <= 30 and beta > 1 else None
    if bends is None:
        return None
    kappa, tangents = bends
    across = 1 / np.clip(1 + beta * kappa, 0.4, 50)
    sag = np.clip(kappa * across, -0.6 / beta, 1 / beta)
    along = 0.25 + 1 / beta**2 + sag @ sag / 2
    normal = point.scores / beta
    mean = normal * (beta + 0.8 / beta + sag.sum() / 2)
    return Mixture(np.ones(1), mean[None], np.column_stack([normal, tangents])[None], np.r_[along, across][None])


def plan(g: Evaluator, found: Survey, rng: np.random.Generator) -> Plan:
    """Learn a density: from the design point if there is just one, else also from a subset descent."""
    points = [] if found.origin_fails else [point for point in found.points if point.distance < REACH]
    points = [point for point in points if point.distance < points[0].distance + 3]
    core = around(np.array([p.scores for p in points]), [p.distance for p in points]) if points else None
    history: list[Draws] = []
    if core is not None and len(core.shares) == 1 and points[0].stationary:
        core = adapt(g.fails, _curved(g, points[0]) or core, _round_size(g.dimension, True), rng, history, rounds=4)
        single = Plan(core, history, True, "one design point was found")
        if single.efficiency >= 0.05:
            return single
        reason = "the one design point found describes the failure domain badly"
    else:
        reason = f"{len(points)} design points were found" if len(points) > 1 else "no smooth design point was found"
    try:
        failures = descend(g, max(1000, 30 * g.dimension), rng).failures
    except BudgetError:
        raise
    except ConvergenceError as error:
        if core is None:
            raise ConvergenceError(
                f"no failure was found in {g.calls:,} calls; it may be impossible, or far rarer than 1e-30 ({error})"
            ) from None
    else:
        failures, counts = np.unique(failures, axis=0, return_counts=True)
        fitted = improve(Mixture.round(np.ones(1), failures.mean(axis=0)[None]), failures, counts.astype(float), rng)
        core = fitted if core is None else Mixture.blend((1, core), (1, fitted))
    core = adapt(g.fails, core, _round_size(g.dimension, False), rng, history, rounds=5)
    return Plan(core, history, False, reason)


def sample(g: Evaluator, learned: Plan, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Fresh samples until the target is met.

    A weight far larger than the pilot foresaw means that the density has missed a region. It is then
    refitted with that point, and the estimate starts again.
    """
    core, history = learned.core, list(learned.history)
    fewest = 1500 if learned.simple else 4000
    # Stopping a little inside the target offsets the luck of stopping at the first chance.
    aim, restarts = 0.92 * target_cov, 0
    foreseen = max(fewest, 1 / (max(learned.efficiency, 0.02) * aim**2))
    batches: list[Draws] = []
    terms, wanted = np.empty(0), fewest
    while True:
        count = max(1, min(wanted - len(terms), g.left, _BATCH_FLOATS // g.dimension))
        batches.append(draw(g.fails, guarded(core), count, rng))
        terms = np.concatenate([terms, batches[-1].terms])
        estimate = weighted_mean(terms, "importance", g.calls) if terms.any() and len(terms) > 1 else None
        if estimate is None or estimate.cov is None:
            if g.left and len(terms) >= 10 * fewest:
                raise ConvergenceError("importance sampling did not converge: its density finds no failure")
            cov = 1.0
        else:
            cov, more = estimate.cov, {"components": len(core.shares), "restarts": restarts}
            estimate = replace(estimate, diagnostics={**estimate.diagnostics, **more})
            if cov <= (aim if g.left else target_cov) and (len(terms) >= fewest or not g.left) and len(terms) >= 200:
                return estimate
        if g.left == 0:
            reached = f"a variation of {cov:.1%}, against a target of {target_cov:.1%}" if estimate else "no estimate"
            raise BudgetError(f"the budget of {g.max_calls:,} calls was spent with {reached}", estimate)
        needed = len(terms) * (cov / aim) ** 2
        if estimate and needed > 3 * foreseen and restarts < _RESTARTS:
            history += batches
            core = improve(core, *pooled(history), rng)
            batches, terms, wanted, restarts = [], np.empty(0), fewest, restarts + 1
        else:
            wanted = max(fewest, min(2 * len(terms), max(ceil(needed), len(terms) + 200)))
