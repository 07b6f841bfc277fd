"""The direct estimate of Q, with no assumed shape for the stress.

Whatever `Limits.chance` can integrate out is integrated out. The rest is importance-sampled from a mixture
that starts at the design points of the whole problem and is then fitted to pilot samples.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, field, replace
from math import ceil
from typing import Self

import numpy as np
from scipy import special

from meshes.section import Indices
from montecarlo.blocks.sampling import BLOCK, Stream, block_count, generator
from montecarlo.blocks.store import Arrays
from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimates import ConvergenceError, Estimate, binomial_interval, weighted_mean
from montecarlo.estimators.adaptation import Draws, adapt, around, guarded
from montecarlo.estimators.design_points import REACH, survey
from montecarlo.estimators.mixture import Mixture, effective_size
from montecarlo.estimators.subspace import SpotDensity, adapt_spots
from montecarlo.integration.quadrature import RESOLUTION
from montecarlo.variables import Floats
from studies.collapse.limits import Limits
from studies.collapse.response import Effects, Model, Responses

AIM, COSTLY_AIM = 0.013, 0.025
"""The coefficient of variation that sets the number of tail samples. Sampling goes on until it is near that."""

QUADRATURE_ERROR = 5e-3
"""A bound on the relative error of the tables that integrate out strength, pressure and cooling."""

_ROUGH_MARGIN = 1.05
_POINTS_KEPT = 4
_WORST_COV = 0.1
_MOST_BLOCKS = 48
_COSTLY_SOLVES = 20_000
_NOTHING_FOUND = 1e-15


@dataclass(frozen=True, eq=False)
class TailSamples:
    line_scores: Floats
    """Those of pressure, cooling and the capacities. The ground's may be too many to keep."""
    effects: Effects
    weights: Floats
    terms: Floats
    """Weight times the chance of failure: each sample's part in Q."""
    block: Callable[[int], tuple[Floats, Floats]]
    """Draws the whole scores and the weights of a block again."""

    def scores(self, rows: Indices) -> Floats:
        blocks = {index: self.block(index)[0] for index in set((rows // BLOCK).tolist())}
        return np.array([blocks[row // BLOCK][row % BLOCK] for row in rows.tolist()])


@dataclass(frozen=True, eq=False)
class Direct:
    estimate: Estimate
    design_point: Floats | None = None
    """The scores of the most likely failure."""
    tail: TailSamples | None = None
    points: Sequence[Floats] = ()
    """Those of the few most likely ways of failing, such as in tension and in compression."""


@dataclass(frozen=True, eq=False)
class _TailBlock:
    responses: Responses
    limits: Limits
    plan: "_Plan"
    seed: int

    def draw(self, index: int) -> tuple[Floats, Floats]:
        """Scores and weights. The scores that are not importance-sampled are plain draws."""
        rng, mixture, space = generator(self.seed, Stream.TAIL, index), self.plan.density, self.responses.space
        assert mixture
        if len(self.plan.spot_shares):
            u, weights = SpotDensity(space, mixture, self.plan.spot_shares).draw(BLOCK, rng)
        else:
            v = mixture.sample(BLOCK, rng)
            u, weights = space.scores(v, rng), mixture.weights(v) if len(mixture.shares) > 1 else np.ones(BLOCK)
        return np.hstack([u, rng.standard_normal((BLOCK, self.limits.dimension - u.shape[1]))]), weights

    def _corrected(self, index: int, u: Floats, weights: Floats) -> tuple[Effects, Floats]:
        """Rough effects, and terms that are free of their error on average.

        A sample is solved again with the chance π, and its term then gains (exact − rough)/π. So π may be anything;
        it is made largest where the two rough models disagree about a term that counts.
        """
        assert self.responses.rough
        rougher, effects = (model(u) for model in self.responses.rough)
        before, terms, at_worst = (
            weights * self.limits.chance(Effects(*table), u)
            for table in (rougher.table, effects.table, _ROUGH_MARGIN * effects.table)
        )
        doubt = np.abs(terms - before) / 3 + 0.01 * at_worst
        chance = np.where(effects.unsolved, 1.0, np.clip(doubt / max(terms.mean(), 1e-300), 0.002, 1))
        again, table = generator(self.seed, Stream.RESOLVE, index).random(BLOCK) < chance, effects.table
        if again.any():
            exact = self.responses.tail(u[again])
            terms[again] += (weights[again] * self.limits.chance(exact, u[again]) - terms[again]) / chance[again]
            table[:, again] = exact.table
        return Effects(*table), terms

    def __call__(self, index: int) -> Arrays:
        """The scores that are not the ground's, the weights, the effects, and the terms whose mean is Q."""
        u, weights = self.draw(index)
        if self.responses.rough:
            effects, terms = self._corrected(index, u, weights)
        else:
            effects = self.responses.tail(u)
            terms = weights * self.limits.chance(effects, u)
        return tuple(map(np.ascontiguousarray, (u[:, self.responses.dimension :], weights, effects.table.T, terms)))


class _Margins:
    """The limit states in the search space. They use full solves, which are smooth enough to differentiate."""

    def __init__(self, responses: Responses, limits: Limits) -> None:
        self._model, self._space, self._limits, self.solves = responses.smooth, responses.space, limits, 0
        self._ground = responses.dimension - responses.space.shrinkage

    def __call__(self, v: Floats) -> Floats:
        scores, ground = self._space.scores(v), v[:, : self._ground]
        _, first, rows = np.unique(ground, axis=0, return_index=True, return_inverse=True)
        self.solves += len(first)
        return self._limits.margins(Effects(*self._model(scores[first]).table[:, rows]), scores)


@dataclass(frozen=True, eq=False)
class _Plan:
    """What the search and the pilot samples found."""

    calls: int
    spread: float
    """The variance of one tail sample over Q²."""
    points: Floats
    """The scores of the most likely failures, nearest first."""
    density: Mixture | None
    """None if there is nothing to sample, or no failure."""
    spot_shares: Floats = field(default_factory=lambda: np.empty(0))
    """Where the density has a weak spot among its coordinates, the chance of each."""

    def direct(self, estimate: Estimate, tail: TailSamples | None = None) -> Direct:
        return Direct(estimate, self.points[0] if len(self.points) else None, tail, list(self.points))

    def arrays(self) -> Arrays:
        density = map(np.ascontiguousarray, astuple(self.density)) if self.density else ()
        return np.array([self.calls, self.spread]), self.points, self.spot_shares, *density

    @classmethod
    def of(cls, arrays: Arrays) -> Self:
        (calls, spread), points, shares, *density = arrays
        mixture = Mixture(*density) if density else None
        return cls(int(calls), float(spread), points, mixture, shares)


def _plan(responses: Responses, limits: Limits, seed: int) -> _Plan:
    rng, space = generator(seed, Stream.SEARCH), responses.space
    margins, sampled = _Margins(responses, limits), limits.sampled - space.shrinkage
    found = survey(margins, limits.dimension - space.shrinkage, rng, probes=40 + 30 * sampled)
    none = np.empty((0, limits.dimension))
    if found.origin_fails:
        return _Plan(margins.solves, 0.0, none, Mixture.round(np.ones(1), np.zeros((1, sampled))) if sampled else None)
    if not found.points or found.points[0].distance > REACH - 1:
        return _Plan(margins.solves, 0.0, none, None)
    nearest = space.scores(np.array([point.scores for point in found.points[:_POINTS_KEPT]]))
    points = none if responses.smooth(nearest[:1]).unsolved.any() else np.ascontiguousarray(nearest)
    if sampled == 0:
        return _Plan(margins.solves, 0.0, points, None)

    def chance(u: Floats) -> Floats:
        u = np.pad(u, ((0, 0), (0, limits.dimension - u.shape[1])))
        return limits.chance((responses.rough[0] if responses.rough else responses.usual)(u), u)

    start = around(np.array([p.scores[:sampled] for p in found.points]), [p.distance for p in found.points])
    count, shares = 400 + 60 * sampled, np.empty(0)
    if len(space.spots):
        fitted, terms, calls = adapt_spots(chance, space, start, count + 200, rng)
        density, shares = fitted.mixture, fitted.shares
    else:
        pilots, rounds = list[Draws](), 3 if space.shrinkage else 6
        density = guarded(adapt(lambda v: chance(space.scores(v, rng)), start, count, rng, pilots, rounds))
        terms, calls = pilots[-1].terms, count * len(pilots)
    return _Plan(margins.solves + calls, len(terms) / max(effective_size(terms), 1) - 1, points, density, shares)


class Estimator:
    """At least a tenth as many tail samples as `samples` are drawn, and as many more as the aim needs."""

    def __init__(self, responses: Responses, limits: Limits, seed: int, samples: int, workers: Workers = ALONE) -> None:
        self._responses, self._limits, self._seed, self._workers = responses, limits, seed, workers
        self._space = responses.space
        self._plan = plan = _Plan.of(workers.once("plan", lambda: _plan(responses, limits, seed).arrays()))
        self._work = _TailBlock(responses, limits, plan, seed)
        least = max(4, block_count(samples // 10))
        aim, self._enough = (COSTLY_AIM, 0.045) if responses.costly else (AIM, 0.018)
        self._most = max(least, (_COSTLY_SOLVES - plan.calls) // BLOCK if responses.costly else _MOST_BLOCKS)
        self.planned = max(least, min(self._most // 2, ceil(plan.spread / aim**2 / BLOCK))) if plan.density else 0
        """The number of tail blocks that should be enough."""

    def blocks(self, indices: Sequence[int]) -> list[Arrays]:
        if self._plan.density is None:
            return []
        quick = len(indices) <= 8 and (self._responses.basis or not self._responses.dimension)
        found = dict((self._workers.alone() if quick else self._workers).map(self._work, indices, "tail-{}".format))
        return [found[index] for index in indices]

    def estimate(self) -> Direct:
        plan, limits = self._plan, self._limits
        if limits.sampled == 0:
            return plan.direct(_without_sampling(self._responses.full, limits))
        if plan.density is None:
            bound = max(
                _NOTHING_FOUND, float(special.chdtrc(limits.dimension - self._space.shrinkage, (REACH - 1) ** 2))
            )
            return Direct(Estimate(0.0, (0.0, bound), None, "search found no failure", plan.calls))
        wanted, blocks, weighted = self.planned, list[Arrays](), len(plan.density.shares) > 1
        while True:
            blocks += self.blocks(range(len(blocks), wanted))
            u, weights, table, terms = map(np.concatenate, zip(*blocks, strict=True))
            estimate = _mean(terms, plan.calls + len(terms), weighted=weighted) if terms.sum() > 0 else None
            cov = np.inf if estimate is None else estimate.cov or 0.0
            if cov <= self._enough or wanted >= self._most:
                break
            wanted = min(self._most, 2 * wanted)
        if estimate is None or cov > _WORST_COV:
            raise ConvergenceError(
                f"the direct estimate did not converge in {len(terms):,} tail samples; try more samples or another seed"
            )
        effects = Effects(*table.T)
        tail = TailSamples(u, effects, weights, weights * limits.chance(effects, u), self._work.draw)
        return plan.direct(_allowing_for(effects.unsolved, tail.terms, estimate), tail)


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
