"""Plain Monte Carlo: the realizations behind the moments, the histogram and the fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.driver import map_blocks
from montecarlo.sampling import BLOCK, Stream, block_count, generator, normal_block
from montecarlo.variables import Floats
from studies.collapse.limits import Limits
from studies.collapse.response import Model
from studies.collapse.schema import Reliability
from studies.collapse.site import Site
from studies.results import Progress


@dataclass(frozen=True, eq=False)
class Sampler:
    """Computes one block for all walls, which so share their random numbers."""

    models: Sequence[Model]
    limits: Sequence[Limits]
    settings: Reliability

    def scores(self, index: int) -> Floats:
        rng = generator(self.settings.seed, Stream.PLAIN, index)
        block = normal_block(self.settings.sampling, self.limits[0].dimension, rng)
        return block[: self.settings.samples - index * BLOCK]

    def __call__(self, index: int) -> dict[str, np.ndarray]:
        scores = self.scores(index)
        walls = [(limits, model(scores)) for model, limits in zip(self.models, self.limits, strict=True)]
        return {
            "stress": np.column_stack([limits.peak(effects, scores) for limits, effects in walls]),
            "settlement": np.column_stack([effects.settlement for _, effects in walls]),
            "failed": np.column_stack([limits.margins(effects, scores).min(axis=1) <= 0 for limits, effects in walls]),
        }


def realize(site: Site, sampler: Sampler, jobs: int, progress: Progress) -> dict[str, np.ndarray]:
    """The inputs and results by name, with a row for each realization."""
    n, limits = sampler.settings.samples, sampler.limits[0]
    arrays: dict[str, np.ndarray] = {}
    progress("Realizations", 0, n)
    for index, results in enumerate(map_blocks(sampler, range(block_count(n)), jobs)):
        scores = sampler.scores(index)
        block = site.values(scores) | {key: limits.value(key, scores) for key in limits.inputs} | results
        for name, values in block.items():
            if index == 0:
                arrays[name] = np.empty((n, *values.shape[1:]), dtype=values.dtype)
            arrays[name][index * BLOCK : (index + 1) * BLOCK] = values
        progress("Realizations", min(n, (index + 1) * BLOCK), n)
    return arrays
