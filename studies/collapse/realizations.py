"""Plain Monte Carlo: the realizations behind the moments, the histogram and the fits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.blocks.sampling import BLOCK, Stream, block_count, generator, normal_block
from montecarlo.blocks.store import Arrays
from montecarlo.blocks.workers import Workers
from montecarlo.variables import Floats
from studies.collapse.limits import Limits
from studies.collapse.response import Model
from studies.collapse.schema import Reliability
from studies.collapse.site import Site
from studies.results import Progress, Streamed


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

    def name(self, index: int) -> str:
        """A last block that is cut short is not the whole block of a longer run."""
        return f"plain-{index}-{min(BLOCK, self.settings.samples - index * BLOCK)}"

    def __call__(self, index: int) -> Arrays:
        """Peak stress, settlement and whether the pipe failed, as (3, realizations, walls)."""
        scores, walls = self.scores(index), []
        for model, limits in zip(self.models, self.limits, strict=True):
            effects = model(scores)
            walls.append(
                [limits.peak(effects, scores), effects.settlement, limits.margins(effects, scores).min(axis=1) <= 0]
            )
        return (np.stack(walls, axis=-1),)


class Realizations(Streamed):
    """The arrays of samples.npz. Inputs are drawn again when they are asked for, which halves the memory."""

    def __init__(self, site: Site, sampler: Sampler, workers: Workers, progress: Progress) -> None:
        self._site, self._sampler = site, sampler
        n, walls = sampler.settings.samples, site.study.pipe.wall
        stress, settlement, failed = (np.empty((n, len(walls)), dtype) for dtype in (float, float, bool))
        progress("Realizations", done := 0, n)
        for index, (block,) in workers.map(sampler, range(block_count(n)), sampler.name):
            rows = slice(index * BLOCK, (index + 1) * BLOCK)
            stress[rows], settlement[rows], failed[rows] = block
            progress("Realizations", done := done + block.shape[1], n)
        self._kept = {"wall": np.array(walls), "stress": stress, "settlement": settlement, "failed": failed}
        self._inputs = [*site.values(sampler.scores(0)[:1]), *sampler.limits[0].inputs]

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._inputs:
            return self._kept[name]
        for index, values in enumerate(self.pieces(name)):
            if index == 0:
                array = np.empty((self.rows(name), *values.shape[1:]))
            array[index * BLOCK : (index + 1) * BLOCK] = values
        return array

    def rows(self, name: str) -> int:
        return self._sampler.settings.samples if name in self._inputs else len(self._kept[name])

    def pieces(self, name: str) -> Iterator[np.ndarray]:
        if name not in self._inputs:
            yield self._kept[name]
            return
        limits = self._sampler.limits[0]
        for scores in map(self._sampler.scores, range(block_count(self.rows(name)))):
            yield limits.value(name, scores) if name in limits.inputs else self._site.values(scores)[name]

    def __iter__(self) -> Iterator[str]:
        return iter([*self._kept, *self._inputs])

    def __len__(self) -> int:
        return len(self._kept) + len(self._inputs)
