"""The elastic stress that random ground adds, at the quantile that a code is checked at."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import ceil
from typing import Any

import numpy as np

from fem.solvers.affine import SolverError
from montecarlo.blocks.sampling import BLOCK_SIZE, Sampling, Stream, generator, normal_block
from montecarlo.variables import Fixed, Floats
from studies.reliability.codes.loading import DesignLoads, GroundStress
from studies.reliability.effects import Effects
from studies.reliability.requirements.load_cases import under
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import AnyModel
from studies.reliability.sampled.schema import SampledStudy

Solver = Callable[[Any, float, Floats], GroundStress]
"""From a model, a wall and one row of scores. It may raise SolverError."""

_BEYOND_QUANTILE = 50
"""At least so many realizations are expected to lie beyond it."""
_MOST_FOR_SOBOL = 64
_SEED = 0
"""Not the study's, so that a wall has the same checks in every command."""


def with_elastic_steel(study: Any) -> Any:
    return study.derived({"steel.behaviour": "elastic"}) if study.yields else study


def from_effects(model: AnyModel, wall: float, point: Floats) -> GroundStress:
    """For a model that does not tell its axial stress. The mean of the two fibres' extremes bounds that."""
    effects = model.effects_at(wall, point)
    most, least = (effects.top_highest + effects.bottom_highest) / 2, (effects.top_lowest + effects.bottom_lowest) / 2
    return GroundStress((effects.highest[0], effects.lowest[0]), (most[0], least[0]))


def at_quantile(
    model_of: Callable[[Any], AnyModel], solver: Solver, study: SampledStudy, wall: float, loads: Sequence[DesignLoads]
) -> list[GroundStress]:
    """Realizations are ranked under the first of the loads. Those at the quantile are solved in full under each."""
    elastic = with_elastic_steel(study)
    model = model_of(under(elastic, loads[0]))
    points = _points_at_quantile(model, wall)
    first = _solved(model, solver, wall, points)
    if not (model.follows_thrust or elastic.loads_in_solve):
        return [first] * len(loads)
    return [first, *(_solved(model.with_laws(under(elastic, one), wall), solver, wall, points) for one in loads[1:])]


def _solved(model: AnyModel, solver: Solver, wall: float, points: Floats) -> GroundStress:
    with suppress(SolverError):
        if not model.buckles(wall):
            return GroundStress.envelope(solver(model, wall, point) for point in points)
    return GroundStress.unsolved()


def _points_at_quantile(model: AnyModel, wall: float) -> Floats:
    """The rows of scores whose greatest tension, and whose greatest compression, lie at the quantile."""
    assert model.study.code
    quantile, columns = model.study.code.quantile, LimitStates(model.study, wall, model.dimension).dimension
    if all(isinstance(source.variable, Fixed) for source in model.inputs()) or model.buckles(wall):
        return np.zeros((1, columns))
    sampling: Sampling = "sobol" if model.dimension <= _MOST_FOR_SOBOL else "latin_hypercube"

    def block(index: int) -> Floats:
        of_ground = normal_block(sampling, model.dimension, generator(_SEED, Stream.PLAIN, index))
        return np.pad(of_ground, ((0, 0), (0, columns - model.dimension)))

    response, blocks = model.responses(wall).for_realizations, ceil(_BEYOND_QUANTILE / (1 - quantile) / BLOCK_SIZE)
    effects = Effects.from_table(np.hstack([response(block(index)).table for index in range(blocks)]))
    # A realization with no solution is NaN, and sorts last.
    rows = {np.argsort(sizes)[ceil(quantile * len(sizes))] for sizes in (effects.highest, -effects.lowest)}
    return np.array([block(row // BLOCK_SIZE)[row % BLOCK_SIZE] for row in sorted(map(int, rows))])
