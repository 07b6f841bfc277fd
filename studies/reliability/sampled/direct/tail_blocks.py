"""Blocks of importance samples, and their terms h·w."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.blocks.store import Arrays
from montecarlo.surrogates.screening import screened
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.sampled.direct.plan import SamplingPlan
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses

_ROUGH_MARGIN = 1.05
"""A rough response is taken to understate an effect by at most this factor."""

_LEAST_RESOLVED = 0.002
"""Every rough sample has at least this chance of being solved again."""

CORRECTION_SIZE = 4
"""A known scatter has so few samples solved again that the correction of each is about this many times Q."""

Chance = Callable[[Effects, Floats], Floats]
"""From effects and scores to the chance of some failure, such as `LimitStates.chance`."""


@dataclass(frozen=True, eq=False)
class TailSamples:
    """Each field has an entry for each sample."""

    line_scores: Floats
    """Those of pressure, cooling and the capacities. The ground's may be too many to keep."""
    weights: Floats
    effects: Effects
    """The best that are known."""
    rough: Effects
    """Those before any sample was solved again. They and the next are empty where there is no rough response."""
    gains: Floats
    """1/π for a sample that was solved again, which had the chance π; else zero."""

    def terms(self, chance: Chance) -> Floats:
        """h·w with each sample's best effects. None is negative, so they serve to weigh the samples."""
        return self.weights * chance(self.effects, self.line_scores)

    def unbiased_terms(self, chance: Chance) -> Floats:
        """Their mean is the probability, free of any rough response's error.

        A rough term gains (exact − rough)/π if it was solved again. The mean of that gain is exact − rough, whatever π
        is (Horvitz and Thompson 1952).
        """
        if not len(self.gains):
            return self.terms(chance)
        rough = self.weights * chance(self.rough, self.line_scores)
        return rough + self.gains * (self.terms(chance) - rough)

    def to_arrays(self) -> Arrays:
        """For the store of blocks, with the samples along the first axis of each."""
        arrays = self.line_scores, self.weights, self.effects.table.T, self.rough.table.T, self.gains
        return tuple(map(np.ascontiguousarray, arrays))

    @classmethod
    def joined(cls, blocks: Sequence[Arrays]) -> Self:
        line_scores, weights, effects, rough, gains = map(np.concatenate, zip(*blocks, strict=True))
        return cls(line_scores, weights, Effects.from_table(effects.T), Effects.from_table(rough.T), gains)


@dataclass(frozen=True, eq=False)
class TailSampler:
    """The work that is sent to the workers. A block depends only on the seed and on its index."""

    responses: Responses
    limits: LimitStates
    plan: SamplingPlan
    seed: int

    def __call__(self, index: int) -> Arrays:
        scores, weights = self._draw(index)
        line_scores = scores[:, self.responses.dimension :]
        if not self.responses.rough:
            effects = self.responses.for_tail(scores)
            return TailSamples(line_scores, weights, effects, Effects.none(0), np.empty(0)).to_arrays()

        rough = self.responses.rough.response(scores)
        pick_chances = self._pick_chances(scores, weights, rough)
        picked = generator(self.seed, Stream.SOLVE_AGAIN, index).random(len(scores)) < pick_chances
        table = rough.table
        if picked.any():
            table[:, picked] = self.responses.for_tail(scores[picked]).table
        return TailSamples(line_scores, weights, Effects.from_table(table), rough, picked / pick_chances).to_arrays()

    def scores_of(self, samples: Sequence[int]) -> Floats:
        """The whole rows of scores of some samples, drawn again."""
        size = self.responses.effort.block
        blocks = {index: self._draw(index)[0] for index in {sample // size for sample in samples}}
        return np.array([blocks[sample // size][sample % size] for sample in samples])

    def _draw(self, index: int) -> tuple[Floats, Floats]:
        """Scores, (samples, all scores), and weights φ/q. Those that are integrated out are drawn plainly."""
        rng, size = generator(self.seed, Stream.TAIL, index), self.responses.effort.block
        draw, guide = self.plan.tail_density(self.responses).draw, self.plan.guide
        sampled, weights = (
            screened(draw, guide.of_model(self.responses).promise, size, rng) if guide else draw(size, rng)
        )
        others = rng.standard_normal((size, self.limits.dimension - sampled.shape[1]))
        return np.hstack([sampled, others]), weights

    def _pick_chances(self, scores: Floats, weights: Floats, effects: Effects) -> Floats:
        """π, which is largest where it saves most variance: where a term that counts is likely to be wrong."""
        rough = self.responses.rough
        assert rough

        def terms_of(effects: Effects, factor: float = 1.0) -> Floats:
            return weights * self.limits.chance(Effects.from_table(factor * effects.table), scores)

        def change_per_scatter(scatters: int) -> Floats:
            factor = np.exp(scatters * rough.scatter)
            return np.abs(terms_of(effects, factor) - terms_of(effects, 1 / factor)) / (2 * scatters)

        terms = terms_of(effects)
        likely_error = 0.01 * terms_of(effects, _ROUGH_MARGIN)
        if rough.rougher:
            likely_error += np.abs(terms - terms_of(rough.rougher(scores))) / 3
        if rough.scatter:
            # A chance that is nearly a step changes only within a band, so a wide one is tried as well.
            likely_error += (3 * change_per_scatter(2) + change_per_scatter(5)) / 4 / CORRECTION_SIZE
        chances = np.clip(likely_error / max(terms.mean(), 1e-300), _LEAST_RESOLVED, 1)
        return np.where(effects.unsolved, 1.0, chances)
