"""A collapse study's ground: its random inputs, and its response for any wall."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.full import FullSolver
from meshes.section import Indices
from meshes.topology import centroids
from montecarlo.estimates import ConvergenceError
from montecarlo.estimators.subspace import NO_FIELD, Subspace
from montecarlo.variables import Floats
from studies.collapse.assumptions import of_the_model, of_the_probability
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.layers import has_field, slices_of
from studies.collapse.ground.mesh_checks import check_model, too_coarse
from studies.collapse.ground.meshing import assemble
from studies.collapse.ground.width import width_of
from studies.collapse.model.lengths import Lengths, over_lengths
from studies.collapse.model.responses import AnyModuli, SectionResponse, along, responses_of
from studies.collapse.model.solved_section import SolvedSection, solve_section
from studies.collapse.model.surface import surface_offer
from studies.collapse.model.tangent import TangentResponse
from studies.collapse.moduli.directions import driving_directions
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.places import FieldPlaces
from studies.collapse.moduli.seams import SeamModuli, seams_of
from studies.collapse.moduli.uniform import UniformModuli
from studies.collapse.schema import CollapseStudy
from studies.reliability.doubts import Doubt
from studies.reliability.effects import Effects
from studies.reliability.effort import COSTLY, USUAL
from studies.reliability.few_tests import predictive_study
from studies.reliability.sampled.model import PipeModel, RandomInput, Responses

_LENGTH_SPACING = 0.1
_SEARCH_SPACING = 0.2
"""Between the meshes of a random soaked length, in its logarithm: as a rule, and in a rougher search."""
_MORE_CARE = 4


@dataclass(frozen=True)
class _Accuracy:
    """Which shortcuts the model takes."""

    reduced: bool
    """Whether reduced bases stand in for the full solver."""
    stand_ins: bool = True
    """Whether a response surface may serve the realizations, and the tangent most samples of the tail."""
    care: int = 1
    """How many times closer than usual they must agree."""
    length_spacing: float = _LENGTH_SPACING
    """Between the meshes of a random soaked length, in its logarithm."""

    @classmethod
    def ladder(cls, study: CollapseStudy) -> list[Self]:
        """From the one to start with to the most exact."""
        shortcuts = study.reliability.solver == "reduced"
        reduced = shortcuts and study.reducible
        closer = _LENGTH_SPACING / 2 if study.soaking.random else _LENGTH_SPACING
        usual = cls(reduced, stand_ins=shortcuts and not study.yields)
        careful = cls(reduced, stand_ins=False, care=_MORE_CARE if reduced else 1, length_spacing=closer)
        in_full = cls(reduced=False, stand_ins=False, length_spacing=closer)
        return list(dict.fromkeys([usual, careful, in_full]))  # Steps that are the same count once.


class CollapseModel(PipeModel[CollapseStudy]):
    """The ground's scores are those of the saturated moduli, then one for the soaked length if that is random."""

    follows_yield = False
    thrust_advice = "Set model.second_order = true to follow its mean."
    buckling_remark = ", in soaked ground at mean values"

    def __init__(self, study: CollapseStudy, ground: SoakedGround | None = None) -> None:
        """Meshes and assembles the ground, unless it is given. Raises InputError if it cannot."""
        if study.yields and not self.follows_yield:
            raise TypeError("this model's steel is elastic; `model_of` gives the one for a study whose steel yields")
        super().__init__(study)
        if ground is None:
            check_model(study)
        self.ground = ground or assemble(study)
        self.moduli = moduli_of(study, self.ground)
        length = study.soaking.law
        self.lengths = Lengths(length.variable(), self.moduli.dimension) if length.random else None
        self.follows_thrust = study.model.second_order
        self.movement_probability = study.soaking.probability
        self.slow = not study.reducible
        self._accuracy = _Accuracy.ladder(study)[0]
        self._stands: dict[tuple[float, float], bool] = {}
        """By wall and thrust."""
        self._meshed_lengths: dict[float, tuple[Floats, list[SoakedGround]]] = {}
        """By spacing."""
        self._finer: list[SoakedGround] = []
        """That of halved cells, once it is needed. Copies of the model share all three caches."""

    @property
    def dimension(self) -> int:
        return self.moduli.dimension + (self.lengths is not None)

    def effects(self, wall: float, scores: Floats, thrust: float) -> Effects:
        solved = [self.solve(wall, point, change=lambda pipe: replace(pipe, force=-thrust)) for point in scores]
        return Effects.from_table(np.hstack([section.effects.table for section in solved]))

    def stands(self, wall: float, thrust: float) -> bool:
        if thrust <= 0:
            return True
        if (wall, thrust) not in self._stands:
            pipe = replace(embedding_of(self.study, self.ground, wall), force=-thrust)
            self._stands[wall, thrust] = self.ground.stands(pipe, self.moduli.means)
        return self._stands[wall, thrust]

    def assumptions(self) -> Iterator[str]:
        yield from of_the_model(self.study)
        yield from of_the_probability(self.study)

    def doubts(self, wall: float) -> list[Doubt]:
        why = too_coarse(self.study)
        return [Doubt("coarse_mesh", 1.0, why)] if why else []

    def for_search(self) -> Self:
        return self._with_accuracy(replace(self._accuracy, length_spacing=_SEARCH_SPACING))

    def more_exact(self) -> Self:
        ladder = _Accuracy.ladder(self.study)
        if self._accuracy == ladder[-1]:
            raise ConvergenceError("the stress does not vary smoothly with the soaked length; raise model.refinement")
        return self._with_accuracy(ladder[ladder.index(self._accuracy) + 1])

    def _with_accuracy(self, accuracy: _Accuracy) -> Self:
        model = copy(self)
        model._accuracy = accuracy  # noqa: SLF001 - a copy of itself
        return model

    def _study_of(self, wall: float) -> CollapseStudy:
        """A wall that buckles has no second-order solution, so its stresses are shown without that term."""
        return self._first_order if self.buckles(wall) else self.study

    @cached_property
    def _first_order(self) -> CollapseStudy:
        return self.study.derived({"model.second_order": False})

    def with_laws(self, study: CollapseStudy, wall: float) -> Self:
        """It keeps the effective width of this wall, and the mesh unless the soaked length has changed."""
        study = study.derived({"model.effective_width": width_of(self.study, wall)})
        return type(self)(study, self.ground if study.soaking.length == self.study.soaking.length else None)

    def governing(self, wall: float) -> Self:
        return self

    def predictive(self) -> Self:
        return type(self)(predictive_study(self.study), self.ground)._with_accuracy(self._accuracy)  # noqa: SLF001

    def along(self, space: Subspace) -> Self:
        model = copy(self)
        model.moduli = along(self.moduli, space)
        return model

    def _moduli_on(self, ground: SoakedGround) -> AnyModuli:
        return self.moduli if ground is self.ground else moduli_on(self.study, self.moduli, ground)

    def _grounds_over(self, lengths: Lengths) -> tuple[Floats, list[SoakedGround]]:
        """The soaked lengths to interpolate between, and the ground with each."""
        spacing = self._accuracy.length_spacing
        if spacing not in self._meshed_lengths:
            nodes = lengths.nodes(spacing)
            self._meshed_lengths[spacing] = nodes, [assemble(self.study, length=float(node)) for node in nodes]
        return self._meshed_lengths[spacing]

    def inputs(self) -> list[RandomInput]:
        """A stratum with several bands is represented by the one that holds most of it."""
        varying = [part for part in slices_of(self.study) if part.random]
        is_field = isinstance(self.moduli, FieldModuli)
        what = "Softest saturated cell" if is_field else "Saturated modulus"
        inputs = []
        for stratum in sorted({part.stratum for part in varying}):
            layers = [i for i, part in enumerate(varying) if part.stratum == stratum]
            thickest = max(layers, key=lambda i: varying[i].bottom - varying[i].top)
            if isinstance(self.moduli, UniformModuli):
                columns = [self.moduli.columns[thickest]]
                summary = None
            else:
                columns = self.moduli.scores_of(stratum)
                summary = partial(self.moduli.of_stratum, stratum)
            if columns:
                name = f"{what}, {self.study.stratum_name(stratum)}"
                law = varying[thickest].modulus.variable()
                key = f"strata[{stratum}].saturated.modulus"
                inputs.append(RandomInput(name, "Pa", law, tuple(columns), summary, is_field, key))
        if self.lengths:
            variable, column = self.lengths.variable, self.lengths.column
            inputs.append(RandomInput("Soaked length", "m", variable, (column,), key="soaking.length"))
        return inputs

    def input_values(self, scores: Floats) -> dict[str, Floats]:
        moduli = self.moduli.at(scores) if isinstance(self.moduli, UniformModuli) else self.moduli.by_layer(scores)
        return {"moduli": moduli} | ({"soaked_length": self.lengths.at(scores)} if self.lengths else {})

    def _bonded(self, wall: float) -> Embedding:
        return replace(embedding_of(self.study, self.ground, wall), capacities=None, force=0.0)

    def _places(self, wall: float) -> FieldPlaces | None:
        if not isinstance(self.moduli, FieldModuli):
            return None
        return FieldPlaces(self.ground, self._bonded(wall), self.moduli, "settlement" in self.study.limits.states)

    def _space(self, wall: float, full: SectionResponse | None = None) -> Subspace:
        """The driving directions are those of the bonded elastic pipe with no thrust, whose gradients are cheap."""
        if isinstance(self.moduli, UniformModuli):
            return NO_FIELD
        if full and isinstance(full.solver, FullSolver) and not self.study.model.second_order:
            solver, outputs = full.solver, full.outputs
        else:
            system, outputs = self.ground.with_pipe(self._bonded(wall))
            solver = FullSolver(system)
        settlement = "settlement" in self.study.limits.states
        directions = driving_directions(self.moduli, solver, outputs, settlement=settlement)
        return Subspace.of(directions, self.moduli.spots())

    def responses(self, wall: float) -> Responses:
        """At the mean soaked length; or, if that is random, interpolated between meshes of fixed lengths."""
        study, accuracy = self._study_of(wall), self._accuracy
        exact = SectionResponse.exact(study, self.ground, self.moduli, wall)
        space = self._space(wall, exact)

        def with_shortcuts(full: SectionResponse, *, reduced: bool) -> Responses:
            found = responses_of(full, study.reliability.seed, space, reduced=reduced, care=accuracy.care)
            effort = COSTLY if self.slow and space is not NO_FIELD else USUAL
            return replace(found, effort=effort, dear=self.slow)

        at_mean_length = replace(with_shortcuts(exact, reduced=accuracy.reduced), places=self._places(wall))
        if not self.lengths:
            return self._with_stand_ins(at_mean_length, wall) if accuracy.stand_ins else at_mean_length
        nodes, grounds = self._grounds_over(self.lengths)
        likely = self.lengths.likely(nodes)  # The other nodes are solved too seldom to repay a basis.
        at_nodes = [
            with_shortcuts(
                SectionResponse.exact(study, ground, self._moduli_on(ground), wall),
                reduced=accuracy.reduced and node in likely,
            )
            for node, ground in enumerate(grounds)
        ]
        return over_lengths(self.lengths, nodes, at_nodes, at_mean_length)

    def _with_stand_ins(self, responses: Responses, wall: float) -> Responses:
        """A thrust may buckle the pipe in soft ground with no sign of that in the tangent, so it has none."""
        if isinstance(self.moduli, UniformModuli):
            assert isinstance(responses.for_tail, SectionResponse)
            responses = replace(responses, surface=surface_offer(responses.for_tail, self.study.reliability.seed))
        pipe = embedding_of(self._study_of(wall), self.ground, wall)
        if not (self.slow and self.dimension and pipe.force >= 0):
            return responses
        tangent = TangentResponse(self.ground, pipe, self.moduli)
        is_close = not pipe.capacities and not pipe.force
        return replace(responses, cheap=tangent, for_rough_search=tangent if is_close else None)

    def solve(
        self,
        wall: float,
        scores: Floats | None = None,
        *,
        finer: bool = False,
        change: Callable[[Embedding], Embedding] = lambda pipe: pipe,
    ) -> SolvedSection:
        """One row of scores, or the mean values, with no reduction or interpolation.

        `finer` halves every cell. `change` alters the pipe or its hold on the ground.
        """
        ground = self._ground_at(scores, finer=finer)
        return solve_section(self._study_of(wall), ground, wall, self._moduli_in(ground, scores), change)

    def _ground_at(self, scores: Floats | None, *, finer: bool) -> SoakedGround:
        if self.lengths and scores is not None:
            return assemble(self.study, 2 if finer else 1, length=self.lengths.at(scores[None]).item())
        if finer and not self._finer:
            self._finer.append(assemble(self.study, 2))
        return self._finer[0] if finer else self.ground

    def _moduli_in(self, ground: SoakedGround, scores: Floats | None) -> Floats:
        own = self._moduli_on(ground)
        moduli = own.means if scores is None else own.at(scores[None])[0]
        is_other_field = ground is not self.ground and has_field(self.study)
        return moduli[_parent_cells(self.ground, ground)] if is_other_field else moduli


def moduli_of(study: CollapseStudy, ground: SoakedGround) -> AnyModuli:
    if has_field(study):
        return FieldModuli.of(study, ground)
    if ground.zones is None:
        return UniformModuli.of(study)
    return SeamModuli.of(study, ground.section, seams_of(study, ground.section))


def moduli_on(study: CollapseStudy, moduli: AnyModuli, ground: SoakedGround) -> AnyModuli:
    """For another mesh of the same ground, which has zones of its own."""
    if not isinstance(moduli, SeamModuli):
        return moduli
    return replace(SeamModuli.of(study, ground.section, moduli.seams), directions=moduli.directions)


def _parent_cells(coarse: SoakedGround, fine: SoakedGround) -> Indices:
    """For each varying cell of a halved mesh, the one that it came from: the nearest of the same layer."""

    def places(ground: SoakedGround) -> Floats:
        """Depth counts tenfold, because cells are flat, and layers lie far apart along a third axis."""
        section, cells = ground.section, ground.varying_cells
        middles = centroids(section.points, section.cells[:, cells]).T
        return np.column_stack([middles * [1, 10], 1e6 * section.layer[cells]])

    _, nearest = KDTree(places(coarse)).query(places(fine))
    return np.asarray(nearest)
