"""Plain Monte Carlo: the realizations behind the moments, the histogram and the fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.driver import map_blocks
from montecarlo.sampling import BLOCK, Sampling, Stream, block_count, generator, normal_block
from montecarlo.variables import Floats
from studies.collapse.limits import SCORES, Service
from studies.collapse.response import Response
from studies.results import Progress

PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, eq=False)
class Realizations:
    arrays: dict[str, Floats]
    """By name, with a row for each realization."""
    profiles: Floats | None
    """Percentiles of the total stress in the first block, (walls, percentiles, 2·stations)."""


@dataclass(frozen=True, eq=False)
class Sampler:
    """Computes one block for all walls, which so share their random numbers."""

    responses: Sequence[Response]
    services: Sequence[Service]
    sampling: Sampling
    seed: int
    samples: int

    def scores(self, index: int) -> Floats:
        dimension = self.responses[0].moduli.dimension + SCORES
        block = normal_block(self.sampling, dimension, generator(self.seed, Stream.PLAIN, index))
        return block[: self.samples - index * BLOCK]

    def __call__(self, index: int) -> Realizations:
        scores = self.scores(index)
        strength, pressure, cooling = self.services[0].values(scores)
        stress, settlement, profiles = [], [], []
        for response, service in zip(self.responses, self.services, strict=True):
            effects = response(scores[:, :-SCORES])
            stress.append(service.peak(effects, pressure, cooling))
            settlement.append(effects.settlement)
            if index == 0:
                total = effects.stress + service.operating_stress(pressure, cooling)[:, None]
                profiles.append(np.percentile(total, PERCENTILES, axis=0))
        arrays = {
            "moduli": self.responses[0].moduli.at(scores),
            "strength": strength,
            "pressure": pressure,
            "cooling": cooling,
            "stress": np.column_stack(stress),
            "settlement": np.column_stack(settlement),
        }
        return Realizations(arrays, np.array(profiles) if profiles else None)


def realize(sampler: Sampler, jobs: int, progress: Progress) -> Realizations:
    n = sampler.samples
    progress("Realizations", 0, n)
    for index, block in enumerate(map_blocks(sampler, range(block_count(n)), jobs)):
        if index == 0:
            arrays = {name: np.empty((n, *values.shape[1:])) for name, values in block.arrays.items()}
            profiles = block.profiles
        for name, values in block.arrays.items():
            arrays[name][index * BLOCK : (index + 1) * BLOCK] = values
        progress("Realizations", min(n, (index + 1) * BLOCK), n)
    return Realizations(arrays, profiles)
