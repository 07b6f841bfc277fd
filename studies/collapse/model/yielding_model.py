"""The model of a collapse study whose steel yields. Importing this loads Numba.

It takes no shortcut: every realization is a whole nonlinear solve, and a random soaked length has a mesh for each.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from fem.embedded.interface import SoilInterface
from fem.embedded.solver import EmbeddedPipe
from fem.ground.soaking import Embedding, SoakedGround
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.meshing import assemble
from studies.collapse.ground.width import width_of
from studies.collapse.model.lengths import Lengths
from studies.collapse.model.model import CollapseModel, moduli_on
from studies.collapse.model.refinement import FINER, LENGTHENING, LONGER
from studies.collapse.model.responses import AnyModuli, along
from studies.collapse.model.softness import Softness
from studies.collapse.model.solved_section import SolvedSection, described
from studies.collapse.model.yielding_response import OneMesh, YieldingResponse, own_thrust, yielding_state
from studies.collapse.moduli.seams import SeamModuli
from studies.collapse.schema import CollapseStudy
from studies.reliability.doubts import Doubt
from studies.reliability.effects import Effects
from studies.reliability.effort import NONLINEAR
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import PipeModel, Responses
from studies.reliability.yielding.steel import LoadedSteel, line_inputs


class YieldingCollapseModel(CollapseModel):
    follows_yield = True
    thrust_advice = "Set model.second_order = true to follow it."

    def __init__(self, study: CollapseStudy, ground: SoakedGround | None = None) -> None:
        super().__init__(study, ground)
        self.slow = True
        self.effort = NONLINEAR

    def effects(self, wall: float, scores: Floats, thrust: float) -> Effects:
        return self._response(wall, self.moduli, thrust)(scores)

    def doubts_at_failure(self, wall: float, points: Sequence[Floats], probability: float) -> list[Doubt]:
        """A user's mesh cannot be lengthened."""

        def usual(point: Floats) -> Effects:
            return self.solve(wall, point).effects

        better = {FINER: lambda point: self.solve(wall, point, finer=True).effects}
        if not self.study.mesh:
            better[LONGER] = lambda point: self._solve_in(self._lengthened(point), wall, point).effects
        limits = LimitStates(self.study, wall, self.dimension)
        return [check.doubt(usual, solve, limits, points, probability) for check, solve in better.items()]

    def _lengthened(self, point: Floats) -> SoakedGround:
        assert self.study.model.length
        study = self.study.derived({"model.length": LENGTHENING * self.study.model.length})
        return assemble(study, length=self.lengths.at(point[None]).item() if self.lengths else None)

    def for_search(self) -> Self:
        """It interpolates between no meshes, so only its effort can be eased."""
        return PipeModel.for_search(self)

    def predictive(self) -> Self:
        return super().predictive().with_effort(self.effort)

    def responses(self, wall: float) -> Responses:
        """Stress along the pipe is at the mean soaked length."""
        study, space = self._study_of(wall), self._space(wall)
        full = self._response(wall, self.moduli)
        at_mean_length = YieldingResponse(study, wall, OneMesh.of(study, self.ground, self.moduli, wall))
        return replace(
            Responses.exact(self.dimension, full, self.effort),
            for_search=self._response(wall, along(self.moduli, space)),
            stress_along_pipe=partial(at_mean_length.stress, stations=2 * len(self.ground.pipe_nodes) - 1),
            space=space,
            symptoms=Softness.of(self.moduli, space) if isinstance(self.moduli, SeamModuli) else None,
        )

    def _response(self, wall: float, moduli: AnyModuli, thrust: float = 0.0) -> YieldingResponse:
        study = self._study_of(wall)
        if self.lengths:
            meshes = _OwnMeshes(study, self.lengths, moduli, wall, width_of(study, wall))
            return YieldingResponse(study, wall, meshes, thrust)
        return YieldingResponse(study, wall, OneMesh.of(study, self.ground, moduli, wall), thrust)

    def solve(
        self,
        wall: float,
        scores: Floats | None = None,
        *,
        finer: bool = False,
        change: Callable[[Embedding], Embedding] = lambda pipe: pipe,
    ) -> SolvedSection:
        """`finer` also halves the load steps, and doubles the fibres and the points in each cell."""
        return self._solve_in(self._ground_at(scores, finer=finer), wall, scores, change, fineness=2 if finer else 1)

    def _ground_at(self, scores: Floats | None, *, finer: bool) -> SoakedGround:
        """Halved cells are not kept. They would hold 100 MB and more for each zone, to save half of a few solves."""
        return assemble(self.study, 2) if finer and not self.lengths else super()._ground_at(scores, finer=finer)

    def _solve_in(
        self,
        ground: SoakedGround,
        wall: float,
        scores: Floats | None,
        change: Callable[[Embedding], Embedding] = lambda pipe: pipe,
        fineness: int = 1,
    ) -> SolvedSection:
        study, moduli = self._study_of(wall), self._moduli_in(ground, scores)
        pipe = embedding_of(study, ground, wall)
        steel = LoadedSteel.at_means(study, wall)
        cooling = study.operation.cooling.expected()
        if scores is not None:
            steel = LoadedSteel.at(study, wall, scores[None])
            cooling = line_inputs(study, wall).value("cooling", scores[None]).item()
            if study.model.second_order:
                pipe = replace(pipe, force=-own_thrust(study, wall, scores[None]).item())
        pipe = change(pipe)
        state = yielding_state(ground, pipe, moduli, steel, fineness=fineness, reused=ground is self.ground)
        return described(study, ground, pipe, moduli, state, operating=steel.axial.item(), cooling=cooling)


@dataclass(frozen=True, eq=False)
class _OwnMeshes:
    """The `pipes` of a random soaked length. Beyond yield, strain is too steep in the length to be interpolated."""

    study: CollapseStudy
    lengths: Lengths
    moduli: AnyModuli
    wall: float
    width: float

    def __call__(self, scores: Floats) -> Iterator[tuple[EmbeddedPipe, Floats]]:
        last = None
        for length, point in zip(self.lengths.at(scores).tolist(), scores, strict=True):
            if length != last:
                last, ground = length, assemble(self.study, length=length)
                embedding = embedding_of(self.study, ground, self.wall, self.width)
                pipe = EmbeddedPipe(ground, SoilInterface(ground, reused=False), embedding)
                moduli = moduli_on(self.study, self.moduli, ground)
            yield pipe, moduli.at(point[None])[0]
