"""The `solve` command: each wall with every input at its mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fem.solvers.affine import SolverError
from fem.yielding.profile import PipeProfile
from montecarlo.blocks.workers import Workers
from montecarlo.variables import Floats
from studies.reliability.codes.loading import GroundStress
from studies.reliability.operating import OPERATING_ASSUMPTION
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.results import failed_checks
from studies.reliability.sampled.required.requirements import requirements_of
from studies.reliability.sampled.strain import notes as strain_notes
from studies.reliability.schema import WALL
from studies.run_options import RunOptions
from studies.settlement import assumptions, notes
from studies.settlement.model import STEEPEST_SLOPE, LaidPipes, SettlementModel, furthest
from studies.settlement.results import AlongPipe, SettlementSolveResult, SolvedPipe, SpringValues
from studies.settlement.schema import SettlementStudy


@dataclass(frozen=True, eq=False)
class DrawnPipe:
    """One realization along the whole pipe, for the report. Lengths are in m."""

    x: Floats
    ground: Floats
    settlement: Floats
    strain: Floats
    """With that of cooling, (2, points): at the top, then at the bottom."""

    @classmethod
    def of(cls, model: SettlementModel, laid: LaidPipes, cooling: float) -> Self:
        profile = PipeProfile.of(laid.pipes, laid.movement)
        x, series = profile.x, np.vstack([profile.ground, profile.settlement, profile.strain])
        if model.ground.is_halved:
            x, series = np.r_[-x[::-1], x], np.hstack([series[:, ::-1], series])
        return cls(x, series[0], series[1], series[2:] + model.study.steel.expansion * cooling)

    @classmethod
    def at_means(cls, model: SettlementModel, wall: float) -> Self:
        return cls.of(model, model.laid_at_means(wall), model.study.operation.cooling.expected())


def at_means(model: SettlementModel, wall: float) -> SolvedPipe | None:
    """None if it does not converge."""
    study, laid = model.study, model.laid_at_means(wall)
    response = laid.solve()
    if not response.final.solved[0]:
        return None
    thermal = study.steel.expansion * study.operation.cooling.expected()

    def along_pipe(extremes: Floats) -> AlongPipe:
        return AlongPipe(max=extremes[0, 0], min=extremes[0, 1])

    limits_compression = "compressive_strain" in study.limits.states
    return SolvedPipe(
        wall=wall,
        strain=along_pipe(response.final.strain + thermal),
        strain_reached=along_pipe(response.reached.strain + thermal),
        total_stress=along_pipe(response.final.stress),
        added_force=along_pipe(response.final.force),
        pipe_settlement=furthest(response.final.settlement)[0] + 0.0,
        slope=np.abs(response.reached.slope).max(),
        springs=SpringValues(**{key: values[0] for key, values in laid.springs.items()}),
        compressive_capacity=study.compressive_capacity(wall).expected() if limits_compression else None,
    )


def with_free_ends(study: SettlementStudy, solved: Sequence[SolvedPipe | None]) -> list[SolvedPipe | None]:
    """The same walls in a pipe with no given length, if the study has one."""
    if not study.model.length:
        return list(solved)
    endless = SettlementModel(study.derived({"model.length": None}))
    return [one and at_means(endless, one.wall) for one in solved]


def requirements(workers: Workers) -> Requirements[SettlementStudy]:
    return requirements_of(SettlementModel, workers, _ground_stress)


def _ground_stress(model: SettlementModel, wall: float, point: Floats) -> GroundStress:
    """Of elastic steel, at any time on the way."""
    laid = model.laid(wall, point[None])
    reached, ring = laid.solve().reached, laid.pipes.ring
    return GroundStress(tuple(ring.modulus * reached.strain[0]), tuple(reached.force[0] / ring.area))


def solve(study: SettlementStudy, options: RunOptions) -> SettlementSolveResult:
    model, designs = SettlementModel(study), []
    for wall in study.pipe.wall:
        if not (solved := at_means(model, wall)):
            raise SolverError(
                f"at {WALL.text(wall)} the solve did not converge, even in small steps; the pipe may buckle, break out "
                f"of the ground, or bend to a slope of over {STEEPEST_SLOPE:g}"
            )
        designs.append(solved.model_copy(update=requirements(options.workers).of_wall(study, wall)))
    return SettlementSolveResult.of(
        study,
        designs=designs,
        warnings=[
            *failed_checks(designs),
            *notes.on_inputs(model),
            *notes.on_solves(study, designs, with_free_ends(study, designs)),
            *notes.on_elastic_steel(study, designs),
            *study.table_warnings(),
        ],
        assumptions=[
            *assumptions.of_the_model(model.ground),
            OPERATING_ASSUMPTION,
            *strain_notes.of_the_capacity(study),
            "Every random input is at its stated mean.",
        ],
    )
