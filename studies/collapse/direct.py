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

AIM = 0.01
"""The coefficient of variation that sets the number of tail samples."""

QUADRATURE_ERROR = 5e-3
"""A bound on the relative error of the tables that integrate out strength, pressure and cooling."""

_WORST_COV = 0.1
_MOST_BLOCKS = 48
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
class _TailBlock:
    model: Model
    density: Mixture
    dimension: int
    seed: int

    def __call__(self, index: int) -> tuple[Floats, Floats]:
        rng = generator(self.seed, Stream.TAIL, index)
        u = self.density.sample(BLOCK, rng)
        u = np.hstack([u, rng.standard_normal((BLOCK, self.dimension - u.shape[1]))])
        return u, self.model(u).table.T


class _Margins:
    """The limit states on all scores. They use full solves, which are smooth enough to differentiate."""

    def __init__(self, responses: Responses, limits: Limits) -> None:
        self._responses, self._limits, self.solves = responses, limits, 0

    def __call__(self, scores: Floats) -> Floats:
        ground, rows = np.unique(scores[:, : self._responses.dimension], axis=0, return_inverse=True)
        self.solves += len(ground)
        return self._limits.margins(Effects(*self._responses.full(ground).table[:, rows]), scores)


def estimate_failure(responses: Responses, limits: Limits, seed: int, samples: int, jobs: int = 1) -> Direct:
    """At least a tenth as many tail samples as `samples` are drawn, and as many more as the aim needs."""
    rng, margins, sampled = generator(seed, Stream.SEARCH), _Margins(responses, limits), limits.sampled
    found = survey(margins, limits.dimension, rng, probes=40 + 30 * sampled)
    reached = bool(found.points) and found.points[0].distance <= REACH - 1
    point = found.points[0].scores if reached and not found.origin_fails else None
    if sampled == 0:
        return Direct(_without_sampling(responses.full, limits), point)
    if not (reached or found.origin_fails):
        bound = max(_NOTHING_FOUND, float(special.chdtrc(limits.dimension, (REACH - 1) ** 2)))
        return Direct(Estimate(0.0, (0.0, bound), None, "search found no failure", margins.solves))

    pilots: list[Draws] = []
    density = Mixture.round(np.ones(1), np.zeros((1, sampled)))
    if not found.origin_fails:
        start = around(np.array([p.scores[:sampled] for p in found.points]), [p.distance for p in found.points])
        density = guarded(adapt(lambda u: limits.chance(responses.usual(u), u), start, 400 + 60 * sampled, rng, pilots))
    work = _TailBlock(responses.tail, density, limits.dimension, seed)
    calls = margins.solves + sum(draws.count for draws in pilots)
    spread = pilots[-1].count / max(effective_size(pilots[-1].terms), 1) - 1 if pilots else 0.0
    least = max(4, block_count(samples // 10))
    most = max(least, _MOST_BLOCKS)
    wanted, blocks = max(least, min(most // 2, ceil(spread / AIM**2 / BLOCK))), list[tuple[Floats, Floats]]()
    while True:
        blocks += map_blocks(work, range(len(blocks), wanted), jobs if wanted > 8 else 1)
        u, table = map(np.concatenate, zip(*blocks, strict=True))
        effects, weights = Effects(*table.T), density.weights(u[:, :sampled]) if pilots else np.ones(len(u))
        terms = weights * limits.chance(effects, u)
        estimate = _mean(terms, calls + len(terms), weighted=bool(pilots)) if terms.any() else None
        cov = np.inf if estimate is None else estimate.cov or 0.0
        if cov <= 1.8 * AIM or wanted >= most:
            break
        wanted = min(most, 2 * wanted)
    if estimate is None or cov > _WORST_COV:
        raise ConvergenceError(
            f"the direct estimate did not converge in {len(terms):,} tail samples; try more samples or another seed"
        )
    return Direct(estimate, point, TailSamples(u, effects, weights, terms))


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
    probability = float(limits.chance(model(nothing), nothing)[0])
    if not limits.random:
        return Estimate(probability, (probability, probability), 0.0, "deterministic", 1)
    if probability < RESOLUTION:
        return Estimate(0.0, (0.0, RESOLUTION), None, "quadrature", 1)
    interval = probability * (1 - QUADRATURE_ERROR), min(1.0, probability * (1 + QUADRATURE_ERROR))
    return Estimate(probability, interval, 0.0, "quadrature", 1)
