"""The direct estimate of Q, with no assumed shape for the stress.

Whatever `Limits.chance` can integrate out is integrated out. The rest is importance-sampled from a mixture
that starts at the design points of the whole problem and is then fitted to pilot samples.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from math import ceil
from typing import Self

import numpy as np
from scipy import special

from montecarlo.adaptation import Draws, adapt, around, guarded
from montecarlo.design_points import REACH, survey
from montecarlo.driver import ALONE, Workers
from montecarlo.estimates import ConvergenceError, Estimate, binomial_interval, weighted_mean
from montecarlo.mixture import Mixture, effective_size
from montecarlo.quadrature import RESOLUTION
from montecarlo.sampling import BLOCK, Stream, block_count, generator
from montecarlo.store import Arrays
from montecarlo.variables import Floats
from studies.collapse.limits import Limits
from studies.collapse.response import Effects, Model, Responses

AIM, FIELD_AIM = 0.01, 0.025
"""The coefficient of variation that sets the number of tail samples."""

QUADRATURE_ERROR = 5e-3
"""A bound on the relative error of the tables that integrate out strength, pressure and cooling."""

_WORST_COV = 0.1
_MOST_BLOCKS = 48
_FIELD_SOLVES = 20_000
_NOTHING_FOUND = 1e-15


@dataclass(frozen=True, eq=False)
class TailSamples:
    scores: Floats
    """All of them: those that were not importance-sampled are plain draws."""
    effects: Effects
    weights: Floats
    terms: Floats
    """Weight times the chance of failure; Q is their mean."""


@dataclass(frozen=True, eq=False)
class Direct:
    estimate: Estimate
    design_point: Floats | None = None
    """The scores of the most likely failure."""
    tail: TailSamples | None = None


@dataclass(frozen=True, eq=False)
class _Space:
    """The coordinates that are searched and sampled: the scores, with a field's replaced by its few directions."""

    ground: int
    directions: Floats | None

    @property
    def shrinkage(self) -> int:
        return 0 if self.directions is None else self.ground - len(self.directions)

    def scores(self, v: Floats, rng: np.random.Generator | None = None) -> Floats:
        """Across the directions, the field's scores are drawn plainly; or, with no generator, are zero."""
        if self.directions is None:
            return v
        along, others = np.hsplit(v, [len(self.directions)])
        plain = rng.standard_normal((len(v), self.ground)) if rng else np.zeros((len(v), self.ground))
        return np.hstack([plain + (along - plain @ self.directions.T) @ self.directions, others])


@dataclass(frozen=True, eq=False)
class _TailBlock:
    model: Model
    space: _Space
    density: Mixture
    dimension: int
    seed: int

    def __call__(self, index: int) -> Arrays:
        rng = generator(self.seed, Stream.TAIL, index)
        v = self.density.sample(BLOCK, rng)
        u = self.space.scores(v, rng)
        u = np.hstack([u, rng.standard_normal((BLOCK, self.dimension - u.shape[1]))])
        return np.ascontiguousarray(u), self.density.weights(v), np.ascontiguousarray(self.model(u).table.T)


class _Margins:
    """The limit states in the search space. They use full solves, which are smooth enough to differentiate."""

    def __init__(self, model: Model, space: _Space, limits: Limits) -> None:
        self._model, self._space, self._limits, self.solves = model, space, limits, 0

    def __call__(self, v: Floats) -> Floats:
        scores = self._space.scores(v)
        ground = v[:, : self._space.ground - self._space.shrinkage]
        _, first, rows = np.unique(ground, axis=0, return_index=True, return_inverse=True)
        self.solves += len(first)
        return self._limits.margins(Effects(*self._model(scores[first]).table[:, rows]), scores)


@dataclass(frozen=True, eq=False)
class _Plan:
    """What the search and the pilot samples found."""

    calls: int
    spread: float
    """The variance of one tail sample over Q²."""
    point: Floats | None
    density: Mixture | None
    """None if there is nothing to sample, or no failure."""

    def arrays(self) -> Arrays:
        point, density = (
            np.empty(0) if self.point is None else self.point,
            tuple(map(np.ascontiguousarray, astuple(self.density))) if self.density else (),
        )
        return np.array([self.calls, self.spread]), point, *density

    @classmethod
    def of(cls, arrays: Arrays) -> Self:
        (calls, spread), point, *density = arrays
        return cls(int(calls), float(spread), point if len(point) else None, Mixture(*density) if density else None)


def _plan(responses: Responses, space: _Space, limits: Limits, seed: int) -> _Plan:
    rng = generator(seed, Stream.SEARCH)
    margins, sampled = _Margins(responses.full, space, limits), limits.sampled - space.shrinkage
    found = survey(margins, limits.dimension - space.shrinkage, rng, probes=40 + 30 * sampled)
    if found.origin_fails:
        return _Plan(margins.solves, 0.0, None, Mixture.round(np.ones(1), np.zeros((1, sampled))) if sampled else None)
    if not found.points or found.points[0].distance > REACH - 1:
        return _Plan(margins.solves, 0.0, None, None)
    nearest = space.scores(found.points[0].scores[None])
    point = None if responses.full(nearest).unsolved.any() else nearest[0]
    if sampled == 0:
        return _Plan(margins.solves, 0.0, point, None)

    def chance(v: Floats) -> Floats:
        u = space.scores(v, rng)
        return limits.chance(responses.usual(u), u)

    pilots: list[Draws] = []
    start = around(np.array([p.scores[:sampled] for p in found.points]), [p.distance for p in found.points])
    density = guarded(adapt(chance, start, 400 + 60 * sampled, rng, pilots, rounds=3 if space.shrinkage else 6))
    spread = pilots[-1].count / max(effective_size(pilots[-1].terms), 1) - 1
    return _Plan(margins.solves + sum(draws.count for draws in pilots), spread, point, density)


class Estimator:
    """At least a tenth as many tail samples as `samples` are drawn, and as many more as the aim needs."""

    def __init__(self, responses: Responses, limits: Limits, seed: int, samples: int, workers: Workers = ALONE) -> None:
        self._responses, self._limits, self._seed, self._workers = responses, limits, seed, workers
        self._space = space = _Space(responses.dimension, responses.directions)
        self._plan = plan = _Plan.of(workers.once("plan", lambda: _plan(responses, space, limits, seed).arrays()))
        field, least = responses.directions is not None, max(4, block_count(samples // 10))
        self._aim = FIELD_AIM if field else AIM
        self._most = max(least, (_FIELD_SOLVES - plan.calls) // BLOCK if field else _MOST_BLOCKS)
        self.planned = max(least, min(self._most // 2, ceil(plan.spread / self._aim**2 / BLOCK))) if plan.density else 0
        """The number of tail blocks that should be enough."""

    def blocks(self, indices: Sequence[int]) -> list[Arrays]:
        if self._plan.density is None:
            return []
        work = _TailBlock(self._responses.tail, self._space, self._plan.density, self._limits.dimension, self._seed)
        quick = len(indices) <= 8 and (self._responses.basis or not self._responses.dimension)
        found = dict((self._workers.alone() if quick else self._workers).map(work, indices, "tail-{}".format))
        return [found[index] for index in indices]

    def estimate(self) -> Direct:
        plan, limits = self._plan, self._limits
        if limits.sampled == 0:
            return Direct(_without_sampling(self._responses.full, limits), plan.point)
        if plan.density is None:
            bound = max(
                _NOTHING_FOUND, float(special.chdtrc(limits.dimension - self._space.shrinkage, (REACH - 1) ** 2))
            )
            return Direct(Estimate(0.0, (0.0, bound), None, "search found no failure", plan.calls))
        wanted, blocks, weighted = self.planned, list[Arrays](), len(plan.density.shares) > 1
        while True:
            blocks += self.blocks(range(len(blocks), wanted))
            u, weights, table = map(np.concatenate, zip(*blocks, strict=True))
            effects, weights = Effects(*table.T), weights if weighted else np.ones(len(u))
            terms = weights * limits.chance(effects, u)
            estimate = _mean(terms, plan.calls + len(terms), weighted=weighted) if terms.any() else None
            cov = np.inf if estimate is None else estimate.cov or 0.0
            if cov <= 1.8 * self._aim or wanted >= self._most:
                break
            wanted = min(self._most, 2 * wanted)
        if estimate is None or cov > _WORST_COV:
            raise ConvergenceError(
                f"the direct estimate did not converge in {len(terms):,} tail samples; try more samples or another seed"
            )
        return Direct(
            _allowing_for(effects.unsolved, terms, estimate), plan.point, TailSamples(u, effects, weights, terms)
        )


def _allowing_for(unsolved: np.ndarray, terms: Floats, estimate: Estimate) -> Estimate:
    """Samples that did not converge count as failures, and the interval reaches down to their being safe."""
    if not unsolved.any():
        return estimate
    share = float(terms[unsolved].sum() / terms.sum())
    diagnostics = {**estimate.diagnostics, "unconverged": int(unsolved.sum()), "unconverged_share": share}
    low, high = estimate.interval
    return replace(estimate, interval=(low * max(0.0, 1 - share), high), diagnostics=diagnostics)


def _mean(terms: Floats, calls: int, *, weighted: bool) -> Estimate:
    if weighted:
        return weighted_mean(terms, "importance sampling with quadrature", calls)
    # Near Q = 1 the samples may all agree, and still not rule out a rare survivor.
    estimate = weighted_mean(terms, "Monte Carlo with quadrature", calls)
    unseen = binomial_interval(0, len(terms))[1]
    low, high = estimate.interval
    return replace(estimate, interval=(min(low, estimate.probability * (1 - unseen)), high))


def _without_sampling(model: Model, limits: Limits) -> Estimate:
    nothing = np.empty((1, 0))
    effects = model(nothing)
    if effects.unsolved.any():
        raise ConvergenceError("the contact solve did not converge, even in small steps")
    probability = float(limits.chance(effects, nothing)[0])
    if not limits.random:
        return Estimate(probability, (probability, probability), 0.0, "deterministic", 1)
    if probability < RESOLUTION:
        return Estimate(0.0, (0.0, RESOLUTION), None, "quadrature", 1)
    interval = probability * (1 - QUADRATURE_ERROR), min(1.0, probability * (1 + QUADRATURE_ERROR))
    return Estimate(probability, interval, 0.0, "quadrature", 1)
