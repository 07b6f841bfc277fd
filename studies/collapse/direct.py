"""The direct estimate of Q, with no assumed shape for the stress.

Whatever `Limits.chance` can integrate out is integrated out. The rest is importance-sampled from a mixture
that starts at the design points of the whole problem and is then fitted to pilot samples.
"""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from scipy import special

from montecarlo.adaptation import Draws, adapt, around, guarded
from montecarlo.design_points import REACH, survey
from montecarlo.driver import map_blocks
from montecarlo.estimates import ConvergenceError, Estimate, binomial_interval, weighted_mean
from montecarlo.mixture import Mixture, effective_size
from montecarlo.quadrature import RESOLUTION
from montecarlo.sampling import BLOCK, Stream, block_count, generator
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

    def __call__(self, index: int) -> tuple[Floats, Floats, Floats]:
        rng = generator(self.seed, Stream.TAIL, index)
        v = self.density.sample(BLOCK, rng)
        u = self.space.scores(v, rng)
        u = np.hstack([u, rng.standard_normal((BLOCK, self.dimension - u.shape[1]))])
        return u, self.density.weights(v), self.model(u).table.T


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


def estimate_failure(responses: Responses, limits: Limits, seed: int, samples: int, jobs: int = 1) -> Direct:
    """At least a tenth as many tail samples as `samples` are drawn, and as many more as the aim needs."""
    rng, space = generator(seed, Stream.SEARCH), _Space(responses.dimension, responses.directions)
    margins, sampled = _Margins(responses.full, space, limits), limits.sampled - space.shrinkage
    found = survey(margins, limits.dimension - space.shrinkage, rng, probes=40 + 30 * sampled)
    reached = bool(found.points) and found.points[0].distance <= REACH - 1
    point = space.scores(found.points[0].scores[None])[0] if reached and not found.origin_fails else None
    if point is not None and responses.full(point[None]).unsolved.any():
        point = None
    if sampled == 0:
        return Direct(_without_sampling(responses.full, limits), point)
    if not (reached or found.origin_fails):
        bound = max(_NOTHING_FOUND, float(special.chdtrc(limits.dimension - space.shrinkage, (REACH - 1) ** 2)))
        return Direct(Estimate(0.0, (0.0, bound), None, "search found no failure", margins.solves))

    def chance(v: Floats) -> Floats:
        u = space.scores(v, rng)
        return limits.chance(responses.usual(u), u)

    pilots: list[Draws] = []
    density, field = Mixture.round(np.ones(1), np.zeros((1, sampled))), responses.directions is not None
    if not found.origin_fails:
        start = around(np.array([p.scores[:sampled] for p in found.points]), [p.distance for p in found.points])
        density = guarded(adapt(chance, start, 400 + 60 * sampled, rng, pilots, rounds=3 if field else 6))
    work = _TailBlock(responses.tail, space, density, limits.dimension, seed)
    calls = margins.solves + sum(draws.count for draws in pilots)
    spread = pilots[-1].count / max(effective_size(pilots[-1].terms), 1) - 1 if pilots else 0.0
    aim, least = FIELD_AIM if field else AIM, max(4, block_count(samples // 10))
    most = max(least, (_FIELD_SOLVES - calls) // BLOCK if field else _MOST_BLOCKS)
    wanted, blocks = max(least, min(most // 2, ceil(spread / aim**2 / BLOCK))), list[tuple[Floats, ...]]()
    while True:
        blocks += map_blocks(work, range(len(blocks), wanted), jobs if wanted > 8 or not responses.basis else 1)
        u, weights, table = map(np.concatenate, zip(*blocks, strict=True))
        effects, weights = Effects(*table.T), weights if pilots else np.ones(len(u))
        terms = weights * limits.chance(effects, u)
        estimate = _mean(terms, calls + len(terms), weighted=bool(pilots)) if terms.any() else None
        cov = np.inf if estimate is None else estimate.cov or 0.0
        if cov <= 1.8 * aim or wanted >= most:
            break
        wanted = min(most, 2 * wanted)
    if estimate is None or cov > _WORST_COV:
        raise ConvergenceError(
            f"the direct estimate did not converge in {len(terms):,} tail samples; try more samples or another seed"
        )
    return Direct(_allowing_for(effects.unsolved, terms, estimate), point, TailSamples(u, effects, weights, terms))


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
