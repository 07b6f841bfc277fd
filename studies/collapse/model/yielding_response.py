"""What soaking does to a pipe whose steel yields. Importing this loads Numba."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from fem.embedded.interface import SoilInterface
from fem.embedded.solver import EmbeddedPipe, PipeSolution
from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.affine import SolverError
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.model.responses import AnyModuli
from studies.collapse.model.solved_section import SectionState
from studies.collapse.schema import CollapseStudy
from studies.reliability.effects import YieldingEffects
from studies.reliability.operating import Thrust
from studies.reliability.yielding.schema import YieldingStudy
from studies.reliability.yielding.steel import LoadedSteel, line_inputs

_interface_of = lru_cache(maxsize=1)(SoilInterface)
"""Walls share that of their ground."""


def own_thrust(study: CollapseStudy, wall: float, scores: Floats) -> Floats:
    """The effective operating force of each whole row of scores, in N, compression positive."""
    limits = line_inputs(study, wall)
    return Thrust.of(study, wall).at(limits.value("pressure", scores), limits.value("cooling", scores))


@dataclass(frozen=True, eq=False)
class YieldingResponse:
    """Of one wall. It takes whole rows of scores, since the loads and the strength enter the solve."""

    study: CollapseStudy
    wall: float
    pipes: Callable[[Floats], Iterator[tuple[EmbeddedPipe, Floats]]]
    """From scores, each row's pipe in its ground, and the moduli of that ground."""
    thrust: float = 0.0
    """In N, on bending. With `model.second_order`, each row has its own instead."""

    def _solutions(self, scores: Floats) -> Iterator[PipeSolution | None]:
        study = self.study
        steel = LoadedSteel.at(study, self.wall, scores).law()
        thrusts = own_thrust(study, self.wall, scores) if study.model.second_order else [self.thrust] * len(scores)
        for row, (pipe, moduli) in enumerate(self.pipes(scores)):
            solution = None
            with suppress(SolverError):
                solution = pipe.solve(moduli, steel, row, -thrusts[row])
            yield solution

    def __call__(self, scores: Floats) -> YieldingEffects:
        table = np.nan * YieldingEffects.none(len(scores)).table
        for row, solution in enumerate(self._solutions(scores)):
            if solution:
                table[:, row] = _effects(self.study, solution).table[:, 0]
        return YieldingEffects(*table)

    def stress(self, scores: Floats, stations: int) -> Floats:
        """The real σ_dif in Pa, as `SectionResponse.stress` gives it."""
        unsolved = np.full(2 * stations, np.nan)
        return np.array([one.stress.ravel() if one else unsolved for one in self._solutions(scores)])


@dataclass(frozen=True, eq=False)
class OneMesh:
    """The `pipes` of a soaked length that is fixed."""

    pipe: EmbeddedPipe
    moduli: AnyModuli

    @classmethod
    def of(cls, study: CollapseStudy, ground: SoakedGround, moduli: AnyModuli, wall: float) -> Self:
        return cls(EmbeddedPipe(ground, _interface_of(ground), embedding_of(study, ground, wall)), moduli)

    def __call__(self, scores: Floats) -> Iterator[tuple[EmbeddedPipe, Floats]]:
        return ((self.pipe, moduli) for moduli in self.moduli.at(scores))


def yielding_state(
    ground: SoakedGround, pipe: Embedding, moduli: Floats, steel: LoadedSteel, *, fineness: int, reused: bool
) -> SectionState:
    """With the force of `pipe` on its bending, in a ground that may be `reused`. Raises SolverError if it buckles."""
    interface = _interface_of(ground) if reused else SoilInterface(ground, reused=False)
    embedded = EmbeddedPipe(ground, interface, pipe, fineness)
    solution = embedded.solve(moduli, steel.law(), tension=pipe.force)
    return SectionState(
        stations=embedded.stations,
        stress=solution.stress,
        strain=solution.strain,
        strain_reached=solution.envelope,
        displacement=ground.without_pipe(moduli, solution.on_soil),
        slips=solution.slips,
        effects=_effects(steel.study, solution),
        slope=solution.slope,
    )


def _effects(study: YieldingStudy, solution: PipeSolution) -> YieldingEffects:
    """Of one realization."""
    as_stress = study.steel.youngs_modulus * solution.strain_reached.ravel()
    settlement, (highest, lowest) = solution.settlement, solution.stress_reached
    table = np.r_[as_stress, settlement[0], settlement.max(), solution.soil_strain, highest.max(), lowest.min()]
    return YieldingEffects(*table[:, None])
