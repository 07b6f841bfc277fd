"""Adaptive importance sampling from a Gaussian mixture.

`learn_density` fits the mixture with pilot samples. `importance_sampling` then estimates Q from fresh ones, as the
mean of the terms 1[g ≤ 0]·φ(u)/q(u) at scores u drawn from the density q. The fit itself is in `adaptation`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate, estimate_from_terms
from montecarlo.estimators.adaptation import (
    SampleBatch,
    adapt_mixture,
    defensive_mixture,
    draw,
    improve,
    improve_from_history,
    mixture_at_design_points,
)
from montecarlo.estimators.curvature import principal_curvatures
from montecarlo.estimators.design_points import SEARCH_REACH, Survey
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.local_search import Point
from montecarlo.estimators.mixture import Mixture, effective_size
from montecarlo.estimators.subset import descend
from montecarlo.variables import Floats

_FARTHEST_BEYOND_NEAREST = 3
"""A design point this many standard deviations farther out than the nearest adds too little to Q to be sampled."""
_MOST_DIMENSIONS_FOR_CURVATURE = 30
"""Curvatures cost about the square of the dimension in calls."""
_ONE_POINT_EFFICIENCY = 0.05
"""The effective samples per call at which one design point is taken to describe the failure domain."""

_FEWEST_SAMPLES_ONE_POINT = 1500
_FEWEST_SAMPLES_OTHERWISE = 4000
"""Fewer would too often miss the rare large weights, and so understate the cov."""
_FEWEST_SAMPLES_EVER = 200
"""When the budget cuts sampling short, an estimate from fewer is refused. It is also the smallest batch to add."""
_AIM_SHARE = 0.92
"""Sampling aims at this share of the target cov, which offsets the luck of stopping at the first chance."""
_LOWEST_FORESEEN_EFFICIENCY = 0.02
_SURPRISE_FACTOR = 3
"""If this many times more samples are needed than the pilot foresaw, the density has missed a region."""
_MOST_RESTARTS = 3


@dataclass(frozen=True, eq=False)
class LearnedDensity:
    """A mixture that was fitted to the failure domain, and the evidence for it."""

    core: Mixture
    """The fit, not yet guarded."""
    history: list[SampleBatch]
    """The rounds of pilot samples, latest last."""
    from_one_point: bool
    """Whether one design point was enough to describe the failure domain."""
    finding: str
    """What the search found, as a clause for `Estimate.reason`."""

    @property
    def efficiency(self) -> float:
        """Effective samples per call, 0 to 1, in the better of the last two pilot rounds.

        With the efficiency e, n samples give a cov of about 1/√(e·n).
        """
        return max(effective_size(draws.terms) / draws.count for draws in self.history[-2:])


def learn_density(g: Evaluator, survey: Survey, rng: np.random.Generator) -> LearnedDensity:
    """Fit a sampling density: around the design point if there is just one, else also to a subset descent's failures.

    Raises ConvergenceError if neither the survey nor the descent found a failure.
    """
    points = _points_that_matter(survey)
    core = None
    if points:
        core = mixture_at_design_points(
            np.array([point.scores for point in points]), [point.distance for point in points]
        )

    history: list[SampleBatch] = []
    if core is not None and core.component_count == 1 and points[0].stationary:
        start = _normal_beyond_paraboloid(g, points[0]) or core
        pilot_size = max(400, 50 * g.dimension)
        core = adapt_mixture(g.fails, start, pilot_size, rng, history, rounds=4)
        learned = LearnedDensity(core, history, from_one_point=True, finding="one design point was found")
        if learned.efficiency >= _ONE_POINT_EFFICIENCY:
            return learned
        finding = "the one design point found describes the failure domain badly"
    elif len(points) > 1:
        finding = f"{len(points)} design points were found"
    else:
        finding = "no smooth design point was found"

    start = _with_subset_failures(g, core, rng)
    pilot_size = max(1500, 100 * g.dimension)
    core = adapt_mixture(g.fails, start, pilot_size, rng, history, rounds=5)
    return LearnedDensity(core, history, from_one_point=False, finding=finding)


def _points_that_matter(survey: Survey) -> Sequence[Point]:
    """The design points to sample around, nearest first. If the origin fails there are none: the survey's are safe."""
    if survey.origin_fails or not survey.points:
        return []
    farthest = min(SEARCH_REACH, survey.points[0].distance + _FARTHEST_BEYOND_NEAREST)
    return [point for point in survey.points if point.distance < farthest]


def _normal_beyond_paraboloid(g: Evaluator, point: Point) -> Mixture | None:
    """The normal with about the moments of the failure domain, if its surface is the paraboloid at the design point.

    With the distance β and the principal curvatures κᵢ, a failure's score tᵢ along direction i has the variance
    σᵢ² = 1/(1 + β·κᵢ). The surface there lies Σκᵢ·tᵢ²/2 beyond β, and failures overshoot it by about 1/β. So with
    sᵢ = κᵢ·σᵢ², the score along the design point's own direction has

        mean = β + 0.8/β + Σsᵢ/2,   variance = 0.25 + 1/β² + Σsᵢ²/2.

    The 0.25 allows for the overshoot's tail, which is longer than a normal's. σᵢ² and sᵢ are clipped, because the
    paraboloid holds only near the point. Returns None where curvatures are too dear, of no use, or not finite.
    """
    beta = point.distance
    if not (2 <= g.dimension <= _MOST_DIMENSIONS_FOR_CURVATURE and beta > 1):
        return None
    curvatures = principal_curvatures(g, point.scores)
    if curvatures is None:
        return None
    variances_across = 1 / np.clip(1 + beta * curvatures.kappa, 0.4, 50)
    offsets = np.clip(curvatures.kappa * variances_across, -0.6 / beta, 1 / beta)
    mean_along = beta + 0.8 / beta + offsets.sum() / 2
    variance_along = 0.25 + 1 / beta**2 + offsets @ offsets / 2
    direction = point.scores / beta
    return Mixture(
        shares=np.ones(1),
        means=(direction * mean_along)[None],
        axes=np.column_stack([direction, curvatures.directions])[None],
        variances=np.r_[variance_along, variances_across][None],
    )


def _with_subset_failures(g: Evaluator, core: Mixture | None, rng: np.random.Generator) -> Mixture:
    """An even blend of `core` and a fit to the failures of one subset descent; or whichever of the two there is."""
    try:
        failures = descend(g, max(1000, 30 * g.dimension), rng).failures
    except BudgetError:
        raise
    except ConvergenceError as error:
        if core is None:
            raise ConvergenceError(
                f"no failure was found in {g.calls:,} calls; it may be impossible, or far rarer than 1e-30 ({error})"
            ) from None
        return core
    # A Markov chain repeats a state when it refuses a move. Merged, the copies cannot fall into both halves of a fit.
    distinct, repeats = np.unique(failures, axis=0, return_counts=True)
    fitted = improve(Mixture.single(distinct.mean(axis=0)), distinct, repeats.astype(float), rng)
    return fitted if core is None else Mixture.blend((1, core), (1, fitted))


def importance_sampling(g: Evaluator, learned: LearnedDensity, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Q from fresh samples of the learned density, drawn in batches until the cov is within the target.

    The cov falls as 1/√n, so n samples with the cov c call for n·(c/aim)² in all. If that is far more than the pilot
    foresaw, a huge weight has shown that the density missed a region. It is then refitted with that point, and the
    estimate starts again.

    Raises BudgetError if the calls run out first, and ConvergenceError if the density finds no failure.
    """
    core = learned.core
    history = list(learned.history)
    fewest = _FEWEST_SAMPLES_ONE_POINT if learned.from_one_point else _FEWEST_SAMPLES_OTHERWISE
    aim = _AIM_SHARE * target_cov
    foreseen = max(fewest, 1 / (max(learned.efficiency, _LOWEST_FORESEEN_EFFICIENCY) * aim**2))

    restarts = 0
    batches: list[SampleBatch] = []
    terms = np.empty(0)
    wanted = fewest
    while True:
        batch = draw(g.fails, defensive_mixture(core), g.batch_size(wanted - len(terms)), rng)
        batches.append(batch)
        terms = np.concatenate([terms, batch.terms])
        samples = len(terms)
        estimate = _estimate_so_far(terms, g.calls, core, restarts)
        cov = 1.0 if estimate is None or estimate.cov is None else estimate.cov

        if g.calls_left == 0:
            if estimate and cov <= target_cov and samples >= _FEWEST_SAMPLES_EVER:
                return estimate
            reached = f"a variation of {cov:.1%}, against a target of {target_cov:.1%}" if estimate else "no estimate"
            raise BudgetError(f"the budget of {g.max_calls:,} calls was spent with {reached}", estimate)
        if estimate and cov <= aim and samples >= fewest:
            return estimate
        if estimate is None and samples >= 10 * fewest:
            raise ConvergenceError("importance sampling did not converge: its density finds no failure")

        needed = samples * (cov / aim) ** 2
        if estimate and needed > _SURPRISE_FACTOR * foreseen and restarts < _MOST_RESTARTS:
            history += batches
            core = improve_from_history(core, history, rng)
            restarts += 1
            batches = []
            terms = np.empty(0)
            wanted = fewest
        else:
            # `needed` is itself uncertain, so the sample at most doubles before it is looked at again.
            wanted = max(ceil(needed), samples + _FEWEST_SAMPLES_EVER)
            wanted = max(fewest, min(2 * samples, wanted))


def _estimate_so_far(terms: Floats, calls: int, core: Mixture, restarts: int) -> Estimate | None:
    """The mean of the terms, (n,), with its diagnostics; None until there are two terms and one failure."""
    if len(terms) < 2 or not terms.any():
        return None
    estimate = estimate_from_terms(terms, "importance", calls)
    diagnostics = {**estimate.diagnostics, "components": core.component_count, "restarts": restarts}
    return replace(estimate, diagnostics=diagnostics)
