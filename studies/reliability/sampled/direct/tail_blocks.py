"""Blocks of importance samples, and their terms h·w."""

from collections.abc import Sequence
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


@dataclass(frozen=True, eq=False)
class TailSamples:
    """Each field has an entry for each sample."""

    line_scores: Floats
    """Those of pressure, cooling and the capacities. The ground's may be too many to keep."""
    weights: Floats
    effects: Effects
    terms: Floats
    """Their mean is Q."""

    def to_arrays(self) -> Arrays:
        """For the store of blocks, with the samples along the first axis of each."""
        return tuple(map(np.ascontiguousarray, (self.line_scores, self.weights, self.effects.table.T, self.terms)))

    @classmethod
    def joined(cls, blocks: Sequence[Arrays]) -> Self:
        line_scores, weights, effects, terms = map(np.concatenate, zip(*blocks, strict=True))
        return cls(line_scores, weights, Effects.from_table(effects.T), terms)


@dataclass(frozen=True, eq=False)
class TailSampler:
    """The work that is sent to the workers. A block depends only on the seed and on its index."""

    responses: Responses
    limits: LimitStates
    plan: SamplingPlan
    seed: int

    def __call__(self, index: int) -> Arrays:
        scores, weights = self._draw(index)
        if self.responses.rough:
            effects, terms = self._rough_and_corrected(index, scores, weights)
        else:
            effects = self.responses.for_tail(scores)
            terms = weights * self.limits.chance(effects, scores)
        return TailSamples(scores[:, self.responses.dimension :], weights, effects, terms).to_arrays()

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

    def _rough_and_corrected(self, index: int, scores: Floats, weights: Floats) -> tuple[Effects, Floats]:
        """Rough effects, and terms that are free of their error on average.

        A sample is solved again with the probability π, and its term then gains (exact − rough)/π. The mean of that
        gain is exact − rough, whatever π is (Horvitz and Thompson 1952). So π is made largest where it saves most
        variance: where the two rough responses disagree about a term that counts.
        """
        assert self.responses.rough
        rougher, rough = (response(scores) for response in self.responses.rough)

        def terms_of(effects: Effects) -> Floats:
            return weights * self.limits.chance(effects, scores)

        terms = terms_of(rough)
        at_worst = terms_of(Effects.from_table(_ROUGH_MARGIN * rough.table))
        likely_error = np.abs(terms - terms_of(rougher)) / 3 + 0.01 * at_worst
        pick_chance = np.clip(likely_error / max(terms.mean(), 1e-300), _LEAST_RESOLVED, 1)
        pick_chance[rough.unsolved] = 1.0

        picked = generator(self.seed, Stream.SOLVE_AGAIN, index).random(len(scores)) < pick_chance
        table = rough.table
        if picked.any():
            exact = self.responses.for_tail(scores[picked])
            exact_terms = weights[picked] * self.limits.chance(exact, scores[picked])
            terms[picked] += (exact_terms - terms[picked]) / pick_chance[picked]
            table[:, picked] = exact.table
        return Effects.from_table(table), terms
