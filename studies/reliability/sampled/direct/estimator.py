"""Q as the mean of as many terms as its interval needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, sqrt

import numpy as np
from scipy import special

from montecarlo.blocks.store import Arrays
from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimates import ConvergenceError, Estimate, binomial_interval, estimate_from_terms
from montecarlo.estimators.design_points import SEARCH_REACH
from montecarlo.estimators.mixture import effective_size
from montecarlo.integration.quadrature import SMALLEST_PROBABILITY
from montecarlo.variables import Floats
from studies.reliability.effort import COSTLY
from studies.reliability.sampled.direct.jumps import unseen
from studies.reliability.sampled.direct.places import plan_by_places
from studies.reliability.sampled.direct.plan import SamplingPlan
from studies.reliability.sampled.direct.planning import plan_sampling
from studies.reliability.sampled.direct.tail_blocks import CORRECTION_SIZE, TailSampler, TailSamples
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Response, Responses

QUADRATURE_ERROR = 5e-3
"""A bound on the relative error of the tables that integrate out strength, pressure and cooling."""

WORST_COV = 0.1
"""With a larger coefficient of variation than this there is no result, unless a rough one was asked for."""
_ROUGH, _ROUGH_SLACK = 0.1, 4
"""A variation that was asked for is rough from the first on, and may then be missed by the second, a factor."""

_MOST_BLOCKS = 48
_BLOCKS_KEPT_HERE = 8
"""So few blocks of a quick response are not worth sending to workers."""

_NOTHING_FOUND = 1e-15
_CLEAR, _SAMPLES_TO_CLEAR = 0.015, 2000
"""Nothing fails if so many samples around the nearest miss all stay this share below every capacity."""

_MOST_CORRECTION = 3 * CORRECTION_SIZE
"""The root mean square of the corrections to a calibrated response's terms, over Q."""
_REMOTE = 1e-4
"""A share of the target."""
_MOST_VARIANCE_IN_A_FIELD = 5
"""Of one term, over Q². Where a field fails the pipe broadly it is about 1."""

Planner = Callable[[], SamplingPlan]


class _CalibrationError(Exception):
    """The calibrated response has not served, so every sample must be solved."""


@dataclass(frozen=True, eq=False)
class DirectEstimate:
    estimate: Estimate
    design_points: Sequence[Floats] = ()
    """The scores of the few most likely ways of failing, such as in tension and in compression, likeliest first."""
    tail: TailSamples | None = None
    """None where nothing had to be sampled."""
    sampler: TailSampler | None = None
    """What drew them."""

    @property
    def design_point(self) -> Floats | None:
        return self.design_points[0] if self.design_points else None


class DirectEstimator:
    """At least `samples` tail samples are drawn, and as many more as the precision needs."""

    def __init__(
        self,
        responses: Responses,
        limits: LimitStates,
        seed: int,
        samples: int,
        workers: Workers = ALONE,
        planner: Planner | None = None,
    ) -> None:
        """A `planner` takes the place of the usual search and pilots."""
        self._responses, self._limits, self._workers = responses, limits, workers
        self._seed, self._samples, self._drawn = seed, samples, 0
        planner = planner or partial(plan_sampling, responses, limits, seed)
        stored = workers.load_or_compute("plan", lambda: planner().to_arrays())
        self._plan = plan = SamplingPlan.from_arrays(stored)
        self._sampler = TailSampler(plan.for_sampling(responses, limits), limits, plan, seed)
        self._effort = effort = self._sampler.responses.effort
        self._is_calibrated = self._sampler.responses.rough is not responses.rough

        fewest = max(effort.fewest_blocks, ceil(samples / effort.block))
        searched = min(plan.calls, effort.most_searched)
        affordable = int(effort.most_solves - searched) // effort.block if effort.most_solves else _MOST_BLOCKS
        self._most_blocks = max(fewest, affordable)
        # The mean of n terms has cov² = relative variance/n.
        needed = ceil(plan.relative_variance / effort.aim**2 / effort.block) if effort.aim else 0
        self.planned_blocks = max(fewest, min(self._most_blocks // 2, needed)) if plan.density else 0

    def blocks(self, indices: Sequence[int]) -> list[Arrays]:
        """From the workers' store, or else computed and put there."""
        if self._plan.density is None:
            return []
        quick = (self._responses.basis or not self._responses.dimension) and not self._effort.nonlinear
        workers = self._workers.alone() if quick and len(indices) <= _BLOCKS_KEPT_HERE else self._workers
        found = dict(workers.map(self._sampler, indices, "tail-{}".format))
        return [found[index] for index in indices]

    def estimate(self) -> DirectEstimate:
        """Raises ConvergenceError if the samples cannot give a useful interval."""
        if self._limits.sampled == 0:
            return DirectEstimate(_without_sampling(self._responses.full, self._limits), list(self._plan.design_points))
        found = self._sampled()
        if not self._effort.nonlinear or self._effort.enough >= _ROUGH:
            return found
        # A remote failure that comes with no warning may have escaped the search.
        low, high = found.estimate.interval
        high = min(1.0, high + unseen(self._effort.wide_samples, self._limits.target))
        return replace(found, estimate=replace(found.estimate, interval=(low, high)))

    def _sampled(self) -> DirectEstimate:
        if self._plan.density is None:
            return DirectEstimate(self._no_failure_found())
        try:
            tail, estimate = self._sample_until_precise(weighted=len(self._plan.density.shares) > 1)
        except _CalibrationError:
            return self._afresh("no cheap response", replace(self._responses, cheap=None))
        except ConvergenceError:
            if not self._has_places:
                raise
            planner = partial(plan_by_places, self._plan, self._responses, self._limits)
            return self._afresh("by places", replace(self._responses, places=None, cheap=None), planner)
        if estimate is None:
            return DirectEstimate(replace(self._no_failure_found(), calls=self._plan.calls + len(tail.weights)))
        estimate = _allowing_for_unsolved(tail.terms(self._limits.chance), tail.effects.unsolved, estimate)
        return DirectEstimate(estimate, list(self._plan.design_points), tail, self._sampler)

    @property
    def _has_places(self) -> bool:
        return bool(self._responses.places and len(self._plan.design_points) and not self._effort.nonlinear)

    def _check_scatter(self, relative_variance: float) -> None:
        """Terms that scatter widely hint at larger ones that were not drawn. Q is then low, and its interval narrow."""
        if not self._has_places or len(self._responses.space.spots):
            return
        if max(self._plan.relative_variance, relative_variance) > _MOST_VARIANCE_IN_A_FIELD:
            raise ConvergenceError("the field fails at more places than the plan has reached")

    def _afresh(self, scope: str, responses: Responses, planner: Planner | None = None) -> DirectEstimate:
        """With another plan. The samples of this one are dropped, and count only among the calls."""
        workers = self._workers.within(scope)
        found = DirectEstimator(responses, self._limits, self._seed, self._samples, workers, planner).estimate()
        return replace(found, estimate=replace(found.estimate, calls=found.estimate.calls + self._drawn))

    def _no_failure_found(self) -> Estimate:
        """If no failure lies within r of the origin of k scores, then Q ≤ P(χ²_k > r²)."""
        searched = self._limits.dimension - self._responses.space.dropped_dimensions
        bound = max(_NOTHING_FOUND, float(special.chdtrc(searched, (SEARCH_REACH - 1) ** 2)))
        return Estimate(0.0, (0.0, bound), None, "search found no failure", self._plan.calls)

    def _sample_until_precise(self, *, weighted: bool) -> tuple[TailSamples, Estimate | None]:
        """The estimate is None if the search was misled by a near miss, and nothing fails."""
        if not self._effort.target:
            self._check_scatter(self._plan.relative_variance)
        wanted = self.planned_blocks
        blocks: list[Arrays] = []
        while True:
            blocks += self.blocks(range(len(blocks), wanted))
            tail = TailSamples.joined(blocks)
            self._drawn = len(tail.weights)
            self._check_calibration(tail)
            terms = tail.unbiased_terms(self._limits.chance)
            estimate = _mean(terms, self._plan.calls + len(terms), weighted=weighted) if terms.sum() > 0 else None
            if estimate is None and self._stays_clear(tail):
                return tail, None
            cov = np.inf if estimate is None else estimate.cov or 0.0
            enough = self._effort.enough_at(estimate.probability if estimate else 0.0)
            if estimate and enough < _ROUGH:
                self._check_scatter(len(terms) / effective_size(tail.terms(self._limits.chance)) - 1)
            if cov <= enough or wanted >= self._most_blocks:
                break
            wanted = min(self._most_blocks, ceil(self._effort.growth * wanted))
        if self._is_calibrated and cov > max(enough, COSTLY.enough):
            raise _CalibrationError
        if estimate is None and self._effort.nonlinear and not self._plan.guide:
            raise ConvergenceError(
                f"the pipe comes within {_CLEAR:.0%} of a limit and none of {len(terms):,} tail samples reaches "
                "it, which is too close for the solver to tell; give that capacity its scatter"
            )
        if estimate is None or cov > (WORST_COV if enough < _ROUGH else _ROUGH_SLACK * enough):
            advice = _advice(terms, tail.effects.unsolved, self._limits.target)
            raise ConvergenceError(f"the direct estimate did not converge in {len(terms):,} tail samples; {advice}")
        return tail, estimate

    def _check_calibration(self, tail: TailSamples) -> None:
        """The exact solves were picked so that each corrects Q by a like amount. They must bear that out."""
        if not (self._is_calibrated and tail.gains.any()):
            return
        again, chance = tail.gains > 0, self._limits.chance
        rough = tail.weights * chance(tail.rough, tail.line_scores)
        corrections = (tail.unbiased_terms(chance) - rough)[again]
        if (
            tail.effects.unsolved.any()
            or np.linalg.norm(corrections) > _MOST_CORRECTION * sqrt(again.sum()) * rough.mean()
        ):
            raise _CalibrationError

    def _stays_clear(self, tail: TailSamples) -> bool:
        """A strain may peak just short of a fixed capacity, as it does at one width of a trough.

        A plan has a guide only if a pilot has failed.
        """
        if not self._effort.nonlinear or self._plan.guide or len(tail.weights) < _SAMPLES_TO_CLEAR:
            return False
        return bool(self._limits.log_margins(tail.effects, tail.line_scores).min() > _CLEAR)


def _advice(terms: Floats, unsolved: np.ndarray, target: float) -> str:
    if terms[unsolved].sum() <= terms.sum() / 2:
        if 0 < terms.mean() < _REMOTE * target:
            return "they hint at a Q far below the target, which is hard to sample, so try a thinner wall"
        return "try another seed"
    return (
        "most of its failures are solves that find no equilibrium, as when a hot pipe heaves out of its trench, and "
        "the edge of that is too ragged to sample. Try more cover or less heat, or one direction of movement at a time"
    )


def _allowing_for_unsolved(terms: Floats, unsolved: np.ndarray, estimate: Estimate) -> Estimate:
    """Samples that did not converge count as failures, and the interval reaches down to their being safe."""
    if not unsolved.any():
        return estimate
    share = float(terms[unsolved].sum() / terms.sum())
    diagnostics = {**estimate.diagnostics, "unconverged": int(unsolved.sum()), "unconverged_share": share}
    low, high = estimate.interval
    return replace(estimate, interval=(low * max(0.0, 1 - share), high), diagnostics=diagnostics)


def _mean(terms: Floats, calls: int, *, weighted: bool) -> Estimate:
    if weighted:
        return estimate_from_terms(terms, "importance sampling with quadrature", calls)
    # Near Q = 1 the samples may all agree, and still not rule out a rare survivor.
    estimate = estimate_from_terms(terms, "Monte Carlo with quadrature", calls)
    survivors = binomial_interval(0, len(terms))[1]
    low, high = estimate.interval
    return replace(estimate, interval=(min(low, estimate.probability * (1 - survivors)), high))


def _without_sampling(response: Response, limits: LimitStates) -> Estimate:
    """For fixed ground, where Q = h itself."""
    medians = np.zeros((1, limits.dimension))
    effects = response(medians)
    if effects.unsolved.any():
        raise ConvergenceError("the solve did not converge, even in small steps; the pipe may buckle or break out")
    probability = float(limits.chance(effects, medians)[0])
    if not limits.random:
        return Estimate(probability, (probability, probability), 0.0, "deterministic", 1)
    if probability < SMALLEST_PROBABILITY:
        return Estimate(0.0, (0.0, SMALLEST_PROBABILITY), None, "quadrature", 1)
    interval = probability * (1 - QUADRATURE_ERROR), min(1.0, probability * (1 + QUADRATURE_ERROR))
    return Estimate(probability, interval, 0.0, "quadrature", 1)
