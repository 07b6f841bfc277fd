"""Plain Monte Carlo: the realizations behind the moments, the histogram and the fits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.blocks.sampling import BLOCK_SIZE, Stream, block_count, generator, normal_block
from montecarlo.blocks.store import Arrays
from montecarlo.blocks.workers import Workers
from montecarlo.estimates import ConvergenceError
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.operating import Thrust
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import AnyModel, Response, Responses
from studies.reliability.sampled.schema import SampledStudy, SamplingSettings
from studies.results import Streamed
from studies.run_options import REALIZATIONS, Progress


@dataclass(frozen=True, eq=False)
class WallResponse:
    """One wall's effects, by the number of the realization, which so do not depend on the length of the run."""

    solved: Response
    surface: Response | None = None
    solved_first: int = 0
    """So many realizations cost as much as the surface does. So no run pays more than twice the least that it could."""

    @classmethod
    def of(cls, responses: Responses, samples: int) -> Self:
        offer = responses.surface
        if offer is None or samples <= offer.solves:
            return cls(responses.for_realizations)
        return cls(responses.for_realizations, offer.build(), offer.solves)

    def __call__(self, scores: Floats, first: int) -> Effects:
        """Of consecutive realizations, from the one numbered `first`."""
        to_solve = self.solved_first - first
        if self.surface is None or to_solve >= len(scores):
            return self.solved(scores)
        if to_solve <= 0:
            return self.surface(scores)
        parts = self.solved(scores[:to_solve]), self.surface(scores[to_solve:])
        return Effects.from_table(np.hstack([part.table for part in parts]))


@dataclass(frozen=True, eq=False)
class RealizationSampler:
    """Computes one block for all walls, which so share their random numbers."""

    responses: Sequence[WallResponse]
    limits: Sequence[LimitStates]
    settings: SamplingSettings

    @classmethod
    def of(cls, study: SampledStudy, responses: Sequence[Responses]) -> Self:
        """With the responses of each of the study's walls. Their grounds may take different numbers of scores."""
        ground_scores = max(one.dimension for one in responses)
        limits = [LimitStates(study, wall, ground_scores) for wall in study.pipe.wall]
        return cls([WallResponse.of(one, study.reliability.samples) for one in responses], limits, study.reliability)

    def scores(self, index: int) -> Floats:
        """Of one block, (realizations, all scores)."""
        rng = generator(self.settings.seed, Stream.PLAIN, index)
        block = normal_block(self.settings.sampling, self.limits[0].dimension, rng)
        return block[: self.settings.samples - index * BLOCK_SIZE]

    def name(self, index: int) -> str:
        """A last block that is cut short is not the whole block of a longer run."""
        return f"plain-{index}-{min(BLOCK_SIZE, self.settings.samples - index * BLOCK_SIZE)}"

    def __call__(self, index: int) -> Arrays:
        """Peak stress, settlement and whether the pipe failed, as (3, realizations, walls)."""
        scores, walls = self.scores(index), []
        for response, limits in zip(self.responses, self.limits, strict=True):
            effects = response(scores, index * BLOCK_SIZE)
            failed = limits.margins(effects, scores).min(axis=1) <= 0
            walls.append([limits.peak_stress(effects, scores), effects.settlement, failed])
        return (np.stack(walls, axis=-1),)


class Realizations(Streamed):
    """The arrays of samples.npz. Inputs are drawn again when they are asked for, which halves the memory."""

    def __init__(self, model: AnyModel, sampler: RealizationSampler, workers: Workers, progress: Progress) -> None:
        self._model, self.sampler = model, sampler
        n, walls = sampler.settings.samples, model.study.pipe.wall
        stress, settlement, failed = (np.empty((n, len(walls)), dtype) for dtype in (float, float, bool))
        progress(REALIZATIONS, done := 0, n)
        for index, (block,) in workers.map(sampler, range(block_count(n)), sampler.name):
            rows = slice(index * BLOCK_SIZE, (index + 1) * BLOCK_SIZE)
            stress[rows], settlement[rows], failed[rows] = block
            progress(REALIZATIONS, done := done + block.shape[1], n)
        self._kept = {"wall": np.array(walls), "stress": stress, "settlement": settlement, "failed": failed}
        self._inputs = [*model.input_values(sampler.scores(0)[:1]), *sampler.limits[0].inputs]

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._inputs:
            return self._kept[name]
        for index, values in enumerate(self.pieces(name)):
            if index == 0:
                array = np.empty((self.rows(name), *values.shape[1:]))
            array[index * BLOCK_SIZE : (index + 1) * BLOCK_SIZE] = values
        return array

    def rows(self, name: str) -> int:
        return self.sampler.settings.samples if name in self._inputs else len(self._kept[name])

    def pieces(self, name: str) -> Iterator[np.ndarray]:
        if name not in self._inputs:
            yield self._kept[name]
            return
        limits = self.sampler.limits[0]
        for scores in map(self.sampler.scores, range(block_count(self.rows(name)))):
            yield limits.value(name, scores) if name in limits.inputs else self._model.input_values(scores)[name]

    def __iter__(self) -> Iterator[str]:
        return iter([*self._kept, *self._inputs])

    def __len__(self) -> int:
        return len(self._kept) + len(self._inputs)


def solved_only(values: Floats, model: AnyModel, wall: float) -> Floats:
    """The rows of those realizations that have a solution. Raises ConvergenceError if they are too few.

    Under a thrust, realizations with none are an answer and not a fault: they have buckled.
    """
    missing = np.isnan(values.reshape(len(values), -1)[:, 0])
    solved = values[~missing] if missing.any() else values
    may_buckle = model.follows_thrust and Thrust.of(model.study, wall).mean > 0
    if len(solved) < (2 if may_buckle else max(2, len(values) / 2)):
        raise ConvergenceError("most solves did not converge; the pipe may buckle or break out of the ground")
    return solved
