"""Holding a model's shortcuts against full solves, at the realizations that matter most."""

from contextlib import suppress

import numpy as np

from fem.solvers.affine import SolverError
from montecarlo.blocks.sampling import BLOCK_SIZE
from montecarlo.variables import Floats
from studies.reliability.sampled.model import Response
from studies.reliability.sampled.realizations import RealizationSampler
from studies.reliability.sampled.results import SolverCheck
from studies.reliability.sampled.wall_reliability import WallReliability

_RECHECKED = 12
_REMESHED = 4
_STRETCH = 250_000


def check_shortcuts(
    reliability: WallReliability, sampler: RealizationSampler, surface: Response | None, stress: Floats
) -> SolverCheck:
    """At the realizations with the highest peak `stress`, and at the tail samples that weigh most in each Q."""
    responses, errors = reliability.responses, []
    if not (responses.for_realizations is responses.for_tail is responses.full and responses.meshes == 1):
        most_stressed = np.array([sampler.scores(i // BLOCK_SIZE)[i % BLOCK_SIZE] for i in _largest(stress)])
        errors += _errors(reliability, responses.for_realizations, most_stressed)
        for one in filter(None, (reliability, reliability.predictive)):
            if (tail := one.direct.tail) and one.direct.sampler:
                weightiest = _largest(tail.terms(one.limits.chance) * ~tail.effects.unsolved)
                errors += _errors(one, one.responses.for_tail, one.direct.sampler.scores_of(weightiest.tolist()))
    if surface:
        # The most stressed of a long run lie beyond a surface, so it is checked within one block.
        scores = sampler.scores(0)
        rows = np.union1d(_largest(stress[: len(scores)]), np.arange(_RECHECKED))
        errors += _errors(reliability, surface, scores[rows])
    return SolverCheck(
        name="reduced" if responses.basis else "full",
        basis=responses.basis,
        checks=responses.checks + len(errors),
        error=max([responses.error, *np.nan_to_num(errors)]),
    )


def _errors(reliability: WallReliability, shortcut: Response, scores: Floats) -> list[float]:
    responses, quick = reliability.responses, shortcut(scores)
    # Where only the full solve finds no solution, the shortcut is wholly wrong.
    errors = list(np.nan_to_num(quick.error(responses.full(scores)), nan=1.0)[~quick.unsolved])
    for point in scores[:_REMESHED] if responses.meshes > 1 else ():
        with suppress(SolverError):
            errors.append(shortcut(point[None]).error(reliability.whole_model.effects_at(reliability.wall, point))[0])
    return errors


def _largest(values: Floats) -> np.ndarray:
    """The indices of the largest few, found a stretch at a time because there may be tens of millions."""
    best = np.empty(0, int)
    for start in range(0, len(values), _STRETCH):
        rows = np.r_[best, start : min(start + _STRETCH, len(values))]
        best = rows[np.argpartition(np.nan_to_num(values[rows]), -min(_RECHECKED, len(rows)))[-_RECHECKED:]]
    return best
