"""What soaking does to the pipe of one wall on one mesh: in full, and on reduced bases."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from fem.ground.soaking import Outputs, SoakedGround
from fem.solvers.affine import Solver
from fem.solvers.full import FullSolver
from fem.solvers.reduced import Draw, ReducedSolver, reduce
from montecarlo.blocks.sampling import Stream, generator
from montecarlo.estimators.subspace import NO_FIELD, Subspace
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.seams import SeamModuli
from studies.collapse.moduli.uniform import UniformModuli
from studies.collapse.schema import CollapseStudy
from studies.reliability.effects import Effects, relative_error
from studies.reliability.sampled.model import Responses

AnyModuli = UniformModuli | SeamModuli | FieldModuli


@dataclass(frozen=True)
class _BasisRule:
    error: Callable[[Outputs, Floats, Floats], Floats]
    tolerance: float
    """The error that a reduced basis may show when it is built, as a share of the largest |σ_dif|."""
    tail_tightening: float
    snapshots: int

    @classmethod
    def of(cls, moduli: AnyModuli) -> Self:
        """Many zones need large bases, so they get what the run's own limit of 0.5% needs and little more."""
        if isinstance(moduli, SeamModuli):
            return cls(peak_error, 4e-3, 2, int(np.clip(10 * len(moduli.means), 40, 240)))
        return cls(output_error, 2e-3, 10, min(400, 70 * moduli.dimension - 30))


def effects_from(values: Floats, outputs: Outputs) -> Effects:
    """From the outputs of solves, (realizations, outputs). The soil's strain is Δw/h of each layer under the centre."""
    stress = values[:, outputs.stress].reshape(len(values), 2, -1)
    layer_strains = np.diff(values[:, outputs.column], axis=1) / outputs.thicknesses
    return Effects.along_pipe(
        top=stress[:, 0],
        bottom=stress[:, 1],
        settlement=values[:, outputs.pipe_settlement],
        soil_strain=np.abs(layer_strains).max(axis=1),
    )


@dataclass(frozen=True, eq=False)
class SectionResponse:
    """The response of one meshed section, with one solver."""

    moduli: AnyModuli
    solver: Solver
    outputs: Outputs

    @classmethod
    def exact(cls, study: CollapseStudy, ground: SoakedGround, moduli: AnyModuli, wall: float) -> Self:
        return cls(moduli, *ground.solver(embedding_of(study, ground, wall)))

    def _solve(self, scores: Floats) -> Floats:
        if self.moduli.dimension == 0:
            return np.repeat(self.solver.outputs(np.empty((1, 0))), len(scores), axis=0)
        return self.solver.outputs(self.moduli.at(scores))

    def __call__(self, scores: Floats) -> Effects:
        return effects_from(self._solve(scores), self.outputs)

    def stress(self, scores: Floats) -> Floats:
        """σ_dif at the stations of the top fibre, then of the bottom one."""
        return self._solve(scores)[:, self.outputs.stress]


def responses_of(
    full: SectionResponse, seed: int, space: Subspace = NO_FIELD, *, reduced: bool, care: int = 1
) -> Responses:
    """With reduced bases, if they are asked for and can be built; otherwise every use gets the full solver.

    `care` divides the disagreement that is allowed between two bases.
    """
    dimension, rule = full.moduli.dimension, _BasisRule.of(full.moduli)
    error = partial(rule.error, full.outputs)
    for_search = replace(full, moduli=along(full.moduli, space))
    reduction = None
    if reduced and dimension and isinstance(full.solver, FullSolver):
        draw = _snapshot_points(full.moduli, space, generator(seed, Stream.BASIS))
        reduction = reduce(full.solver, draw, error, rule.tolerance, rule.snapshots)
    if reduction is None:
        return Responses(dimension, full, for_search, full, full, stress_along_pipe=full.stress, space=space)

    solver = replace(reduction.solver, agreement=reduction.solver.agreement / care)
    strict = ReducedSolver(solver.rungs[1:], solver.full, error, solver.agreement / rule.tail_tightening)
    for_realizations = replace(full, solver=solver)
    rough = None
    if isinstance(full.moduli, SeamModuli):
        rougher, better = solver.rungs[1:3] if len(solver.rungs) > 4 else solver.rungs[:2]
        rough = replace(full, solver=rougher), replace(full, solver=better)
        for_search = replace(for_search, solver=solver.rungs[-1])
    return Responses(
        dimension=dimension,
        full=full,
        for_search=for_search,
        for_realizations=for_realizations,
        for_tail=replace(full, solver=strict),
        rough=rough,
        stress_along_pipe=for_realizations.stress,
        space=space,
        basis=tuple(rung.size for rung in solver.rungs),
        care=care,
        error=reduction.error,
        checks=reduction.checks,
    )


def along(moduli: AnyModuli, space: Subspace) -> AnyModuli:
    """The moduli for scores that lie along the driving directions."""
    return replace(moduli, directions=space.directions) if isinstance(moduli, SeamModuli) else moduli


def output_error(outputs: Outputs, approximate: Floats, exact: Floats) -> Floats:
    """The worse of the errors in stress and in the pipe's settlement, anywhere along it."""
    stress, settlement = outputs.stress, outputs.pipe_settlement
    return np.maximum(
        relative_error(approximate[:, stress], exact[:, stress], floor=1e6),
        relative_error(approximate[:, settlement], exact[:, settlement], floor=1e-3),
    )


def peak_error(outputs: Outputs, approximate: Floats, exact: Floats) -> Floats:
    """As `output_error`, but an error in stress counts less the further the stress there is below its extremes."""
    stress, settlement = exact[:, outputs.stress], outputs.pipe_settlement
    high, low = np.maximum(stress.max(axis=1, keepdims=True), 1e6), np.minimum(stress.min(axis=1, keepdims=True), -1e6)
    nearness = np.square(np.square(np.maximum(stress / high, stress / low)))
    in_stress = (np.abs(approximate[:, outputs.stress] - stress) * nearness / np.maximum(high, -low)).max(axis=1)
    return np.maximum(in_stress, relative_error(approximate[:, settlement], exact[:, settlement], floor=1e-3))


def _snapshot_points(moduli: AnyModuli, space: Subspace, rng: np.random.Generator) -> Draw:
    """Half of the points are usual ground; the others reach six standard deviations out, mostly soft."""
    dimension = moduli.dimension - space.dropped_dimensions

    def draw(count: int) -> tuple[Floats, Floats]:
        u, outwards = rng.standard_normal((2, count, dimension))
        outwards[::4] = -np.abs(outwards[::4])
        outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
        far = u / 2 + outwards * 6 * np.sqrt(rng.random((count, 1)))
        u[::2] = far[::2]
        weights = (1 + np.square(u).sum(axis=1) / (dimension + 1)) ** (-2 if space is NO_FIELD else -1)
        u = space.scores(u, rng)
        if len(space.spots):
            u[::4] -= 4 * rng.random((len(u[::4]), 1)) * rng.choice(space.spots, len(u[::4]))
        return moduli.at(u), weights

    return draw
