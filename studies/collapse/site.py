"""A study's ground: its random inputs, and its models for any wall."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.full import FullSolver
from meshes.topology import centroids
from montecarlo.estimators.subspace import NO_FIELD, Subspace
from montecarlo.variables import Floats, Variable
from studies.collapse.directions import driving_directions
from studies.collapse.embedding import embedding_of
from studies.collapse.field import FieldModuli
from studies.collapse.ground import assemble
from studies.collapse.inputs import Moduli
from studies.collapse.layers import slices_of
from studies.collapse.lengths import Lengths, OverLengths
from studies.collapse.response import AnyModuli, Model, Response, Responses, along
from studies.collapse.schema import CollapseStudy
from studies.collapse.seams import SeamModuli, seams_of
from studies.collapse.solution import Solution, solve_once
from studies.thrust import Thrust

LENGTH_SPACING = 0.1
SEARCH_SPACING = 0.2
"""Enough for a search, whose outcome is confirmed at the finer spacing."""


@dataclass(frozen=True)
class Input:
    name: str
    unit: str
    variable: Variable
    columns: tuple[int, ...]
    """The scores that it takes: one, or many for a modulus that fluctuates."""
    summary: Callable[[Floats], Floats] | None = None
    """Where they are many, one value for each row of scores."""


class Site:
    """The ground's scores are those of the moduli, then one for the soaked length if that is random."""

    def __init__(
        self, study: CollapseStudy, length_spacing: float = LENGTH_SPACING, ground: SoakedGround | None = None
    ) -> None:
        self.study, self.ground = study, ground or assemble(study)
        self.moduli = _moduli_of(study, self.ground)
        length = study.soaking.length
        self.lengths = Lengths(length.variable(), self.moduli.dimension) if length.random else None
        self.dimension = self.moduli.dimension + length.random
        self._length_spacing = length_spacing
        self._stands: dict[tuple[float, float], bool] = {}

    def stands(self, wall: float, thrust: float) -> bool:
        """Whether the pipe has a stable shape under a thrust in N, in soaked ground at mean values."""
        if thrust > 0 and (wall, thrust) not in self._stands:
            pipe = replace(embedding_of(self.study, self.ground, wall), force=-thrust)
            self._stands[wall, thrust] = self.ground.stands(pipe, self.moduli.means)
        return thrust <= 0 or self._stands[wall, thrust]

    def buckles(self, wall: float) -> bool:
        """Whether the study asks for the second-order term, and that buckles this wall."""
        return self.study.model.second_order and not self.stands(wall, Thrust.of(self.study, wall).mean)

    def _study_of(self, wall: float) -> CollapseStudy:
        """A wall that buckles has no second-order solution, so its stresses are shown without that term."""
        return self._first_order if self.buckles(wall) else self.study

    @cached_property
    def _first_order(self) -> CollapseStudy:
        return self.study.vary({"model.second_order": False})

    def with_laws(self, study: CollapseStudy, length_spacing: float = LENGTH_SPACING) -> "Site":
        """This site for a study that differs only in its distributions, on the same mesh where it can be."""
        return Site(study, length_spacing, self.ground if study.soaking.length == self.study.soaking.length else None)

    def along(self, space: Subspace) -> "Site":
        """This site for scores that lie along the driving directions, as those of the most likely failure do."""
        site = copy(self)
        site.moduli = along(self.moduli, space)
        return site

    def _moduli_on(self, ground: SoakedGround) -> AnyModuli:
        """For another mesh of the same site, which has zones of its own."""
        if ground is self.ground or not isinstance(self.moduli, SeamModuli):
            return self.moduli
        return replace(SeamModuli.of(self.study, ground.section, self.moduli.seams), directions=self.moduli.directions)

    @cached_property
    def _at_nodes(self) -> tuple[Floats, list[SoakedGround]]:
        assert self.lengths
        nodes = self.lengths.nodes(self._length_spacing)
        return nodes, [assemble(self.study, length=float(length)) for length in nodes]

    def inputs(self) -> list[Input]:
        """A stratum with several bands is represented by the one that holds most of it."""
        varying, moduli, inputs = [part for part in slices_of(self.study) if part.random], self.moduli, []
        for stratum in sorted({part.stratum for part in varying}):
            layers = [i for i, part in enumerate(varying) if part.stratum == stratum]
            main = max(layers, key=lambda i: varying[i].bottom - varying[i].top)
            name = "Softest saturated cell" if isinstance(moduli, FieldModuli) else "Saturated modulus"
            if isinstance(moduli, Moduli):
                columns, summary = [moduli.score[main]], None
            else:
                columns, summary = moduli.scores_of(stratum), partial(moduli.of_stratum, stratum)
            if columns:
                name = f"{name}, {self.study.stratum_name(stratum)}"
                inputs.append(Input(name, "Pa", varying[main].modulus.variable(), tuple(columns), summary))
        length = self.lengths
        return inputs + ([Input("Soaked length", "m", length.variable, (length.column,))] if length else [])

    def values(self, scores: Floats) -> dict[str, Floats]:
        """The ground's inputs as arrays of samples.npz."""
        moduli = self.moduli.at(scores) if isinstance(self.moduli, Moduli) else self.moduli.by_layer(scores)
        return {"moduli": moduli} | ({"soaked_length": self.lengths.at(scores)} if self.lengths else {})

    def _space(self, wall: float, full: Response) -> Subspace:
        if isinstance(self.moduli, Moduli):
            return NO_FIELD
        solver = full.solver
        if not isinstance(solver, FullSolver) or self.study.model.second_order:
            bonded = replace(embedding_of(self.study, self.ground, wall), capacities=None, force=0.0)
            solver = FullSolver(self.ground.with_pipe(bonded)[0])
        settlement = "settlement" in self.study.limits.states
        directions = driving_directions(self.moduli, solver, full.outputs, settlement=settlement)
        return Subspace.of(directions, self.moduli.spots())

    def responses(self, wall: float, *, reduced: bool, care: int = 1) -> Responses:
        study = self._study_of(wall)
        exact = Response.exact(study, self.ground, self.moduli, wall)
        space = self._space(wall, exact)

        def models(full: Response, reduced: bool) -> Responses:
            found = Responses.of(full, study.reliability.seed, space, reduced=reduced and study.reducible, care=care)
            return replace(found, costly=space is not NO_FIELD and not study.reducible)

        at_mean = models(exact, reduced)
        if not self.lengths:
            return at_mean
        nodes, grounds = self._at_nodes
        likely = self.lengths.likely(nodes)
        parts = [
            models(Response.exact(study, ground, self._moduli_on(ground), wall), reduced and i in likely)
            for i, ground in enumerate(grounds)
        ]

        def over(models: Iterable[Model]) -> Model:
            assert self.lengths
            return OverLengths(self.lengths, nodes, list(models))

        rougher, better = zip(*(part.rough or (part.tail, part.tail) for part in parts), strict=True)
        return replace(
            at_mean,
            dimension=self.dimension,
            lengths=len(nodes),
            full=over(part.full for part in parts),
            smooth=over(part.smooth for part in parts),
            usual=over(part.usual for part in parts),
            tail=over(part.tail for part in parts),
            rough=at_mean.rough and (over(rougher), over(better)),
            error=max(part.error for part in parts),
            checks=sum(part.checks for part in parts),
        )

    def solve(
        self,
        wall: float,
        scores: Floats | None = None,
        *,
        finer: bool = False,
        change: Callable[[Embedding], Embedding] = lambda pipe: pipe,
    ) -> Solution:
        """One realization, or the mean values, with no reduction or interpolation."""
        ground = self._finer if finer else self.ground
        if self.lengths and scores is not None:
            ground = assemble(self.study, 1 + finer, length=float(self.lengths.at(scores[None])[0]))
        own = self._moduli_on(ground)
        moduli = own.means if scores is None else own.at(scores[None])[0]
        if finer and self.study.field:
            coarse, fine = (
                centroids(g.section.points, g.section.cells[:, g.varying_cells]).T for g in (self.ground, ground)
            )
            # Each half cell keeps its parent's modulus: the nearest of the same layer, with cells being flat.
            apart = [1e6 * g.section.layer[g.varying_cells] for g in (self.ground, ground)]
            tree = KDTree(np.column_stack([coarse * [1, 10], apart[0]]))
            moduli = moduli[tree.query(np.column_stack([fine * [1, 10], apart[1]]))[1]]
        return solve_once(self._study_of(wall), ground, wall, moduli, change)

    @cached_property
    def _finer(self) -> SoakedGround:
        return assemble(self.study, 2)


def _moduli_of(study: CollapseStudy, ground: SoakedGround) -> AnyModuli:
    if study.field:
        return FieldModuli.of(study, ground)
    if ground.zones is None:
        return Moduli.of(study)
    return SeamModuli.of(study, ground.section, seams_of(study, ground.section))
