"""The direct estimate of Q, with no assumed shape for the stress.

Strength, pressure and cooling are integrated out by quadrature. The moduli are importance-sampled from
a mixture that starts at the design points of the whole problem and is then fitted to pilot samples.
"""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from scipy import special

from montecarlo.adaptation import Draws, Integrand, adapt, around, guarded
from montecarlo.design_points import REACH, Survey, survey
from montecarlo.driver import map_blocks
from montecarlo.estimates import ConvergenceError, Estimate, binomial_interval, weighted_mean
from montecarlo.mixture import Mixture, effective_size
from montecarlo.quadrature import RESOLUTION
from montecarlo.sampling import BLOCK, Stream, block_count, generator
from montecarlo.variables import Fixed, Floats
from studies.collapse.limits import SCORES, Service
from studies.collapse.response import Response, Responses
from studies.collapse.schema import Reliability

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
    """Of the ground."""
    weights: Floats
    terms: Floats
    """Weight times the chance of failure; Q is their mean."""
    peak: Floats
    """With a pressure and a cooling drawn for each."""
    soil_strain: Floats


@dataclass(frozen=True, eq=False)
class Direct:
    estimate: Estimate
    design_point: Floats | None = None
    """The scores of the most likely failure: the ground's, then strength, pressure and cooling."""
    tail: TailSamples | None = None


@dataclass(frozen=True, eq=False)
class _TailBlock:
    response: Response
    service: Service
    density: Mixture
    seed: int

    def __call__(self, index: int) -> Floats:
        rng = generator(self.seed, Stream.TAIL, index)
        u = self.density.sample(BLOCK, rng)
        effects = self.response(u)
        _, pressure, cooling = self.service.values(rng.standard_normal((BLOCK, SCORES)))
        peak = self.service.peak(effects, pressure, cooling)
        return np.column_stack([effects.highest, effects.lowest, peak, effects.soil_strain, u])


class _Margin:
    """The limit state on all scores. It uses full solves, which are smooth enough to differentiate."""

    def __init__(self, response: Response, service: Service) -> None:
        self._response, self._service, self.solves = response, service, 0

    def __call__(self, scores: Floats) -> Floats:
        ground, rows = np.unique(scores[:, :-SCORES], axis=0, return_inverse=True)
        self.solves += len(ground)
        effects = self._response(ground)
        effects = replace(effects, highest=effects.highest[rows], lowest=effects.lowest[rows])
        return self._service.margin(effects, scores)


def estimate_failure(responses: Responses, service: Service, settings: Reliability, jobs: int) -> Direct:
    dimension = responses.full.moduli.dimension
    if dimension == 0:
        return Direct(_without_sampling(responses.full, service))
    rng = generator(settings.seed, Stream.SEARCH)
    margin = _Margin(responses.full, service)
    found = survey(margin, dimension + SCORES, rng, probes=100 + 20 * dimension)
    if not found.origin_fails and (not found.points or found.points[0].distance > REACH - 1):
        bound = max(_NOTHING_FOUND, float(special.chdtrc(dimension + SCORES, (REACH - 1) ** 2)))
        return Direct(Estimate(0.0, (0.0, bound), None, "search found no failure", margin.solves))

    conditional = service.conditional()

    def chance(u: Floats) -> Floats:
        effects = responses.usual(u)
        return conditional(effects.highest, -effects.lowest)

    pilots: list[Draws] = []
    density = _density(found, dimension, chance, rng, pilots)
    work = _TailBlock(responses.tail, service, density, settings.seed)
    calls = margin.solves + sum(draws.count for draws in pilots)
    spread = pilots[-1].count / max(effective_size(pilots[-1].terms), 1) - 1 if pilots else 0.0
    least = max(4, block_count(settings.samples // 10))
    most = max(least, _MOST_BLOCKS)
    wanted, blocks = max(least, min(most // 2, ceil(spread / AIM**2 / BLOCK))), list[Floats]()
    while True:
        blocks += map_blocks(work, range(len(blocks), wanted), jobs if wanted > 8 else 1)
        table = np.concatenate(blocks)
        weights = density.weights(table[:, 4:]) if pilots else np.ones(len(table))
        terms = weights * conditional(table[:, 0], -table[:, 1])
        estimate = _mean(terms, calls + len(terms), weighted=bool(pilots)) if terms.any() else None
        cov = np.inf if estimate is None else estimate.cov or 0.0
        if cov <= 1.8 * AIM or wanted >= most:
            break
        wanted = min(most, 2 * wanted)
    if estimate is None or cov > _WORST_COV:
        raise ConvergenceError(
            f"the direct estimate did not converge in {len(terms):,} tail samples; try more samples or another seed"
        )
    point = None if found.origin_fails else found.points[0].scores
    return Direct(estimate, point, TailSamples(table[:, 4:], weights, terms, table[:, 2], table[:, 3]))


def _density(
    found: Survey, dimension: int, chance: Integrand, rng: np.random.Generator, pilots: list[Draws]
) -> Mixture:
    if found.origin_fails:
        return Mixture.round(np.ones(1), np.zeros((1, dimension)))
    centres = np.array([point.scores[:dimension] for point in found.points])
    start = around(centres, [point.distance for point in found.points])
    return guarded(adapt(chance, start, 400 + 60 * dimension, rng, pilots))


def _mean(terms: Floats, calls: int, *, weighted: bool) -> Estimate:
    if weighted:
        return weighted_mean(terms, "importance sampling with quadrature", calls)
    # Near Q = 1 the samples may all agree, and still not rule out a rare survivor.
    estimate = weighted_mean(terms, "Monte Carlo with quadrature", calls)
    unseen = binomial_interval(0, len(terms))[1]
    low, high = estimate.interval
    return replace(estimate, interval=(min(low, estimate.probability * (1 - unseen)), high))


def _without_sampling(response: Response, service: Service) -> Estimate:
    effects = response(np.empty((1, 0)))
    probability = float(service.conditional()(effects.highest, -effects.lowest)[0])
    if all(isinstance(v, Fixed) for v in (service.strength, service.pressure, service.cooling)):
        return Estimate(probability, (probability, probability), 0.0, "deterministic", 1)
    if probability < RESOLUTION:
        return Estimate(0.0, (0.0, RESOLUTION), None, "quadrature", 1)
    interval = probability * (1 - QUADRATURE_ERROR), min(1.0, probability * (1 + QUADRATURE_ERROR))
    return Estimate(probability, interval, 0.0, "quadrature", 1)
