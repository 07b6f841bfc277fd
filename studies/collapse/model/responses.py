"""What soaking does to the pipe of one wall on one mesh: in full, and on reduced bases.

A reduced basis is built from snapshots, which are full solves at chosen scores. Its nested parts, from small to large,
are the rungs of a `ReducedSolver`: a realization climbs them until two agree.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from fem.ground.outputs import OutputLayout
from fem.ground.soaking import SoakedGround
from fem.solvers.affine import Solver
from fem.solvers.full import FullSolver
from fem.solvers.reduced import Draw, ReducedSolver, build_reduced_solver
from montecarlo.blocks.sampling import Stream, generator
from montecarlo.estimators.subspace import NO_FIELD, Subspace
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.seams import SeamModuli
from studies.collapse.moduli.uniform import UniformModuli
from studies.collapse.schema import CollapseStudy
from studies.reliability.effects import Effects, relative_error
from studies.reliability.sampled.model import Responses, RoughResponse

AnyModuli = UniformModuli | SeamModuli | FieldModuli

_STRESS_FLOOR = 1e6
_SETTLEMENT_FLOOR = 1e-3
"""In Pa and in m. An error is a share of the largest value, or of these if that is less."""

_FEW_SCORES = 2
"""Uniform ground of no more scores than this needs only small bases."""

_SNAPSHOT_REACH = 6
_SPOT_REACH = 4
"""In standard deviations: how far out snapshots go, and by how much they soften one weak spot."""


@dataclass(frozen=True)
class _BasisRule:
    """How a reduced basis is built and judged."""

    error: Callable[[OutputLayout, Floats, Floats], Floats]
    """From approximate and exact outputs, each (n, outputs), to the error of each row."""
    tolerance: float
    """The error that a reduced basis may show when it is built, as a share of the largest |σ_dif|."""
    tail_tightening: float
    """How many times closer two rungs must agree for a tail sample."""
    snapshots: int
    caution: float = 1
    """How many times closer than usual two rungs must agree from the start."""

    @classmethod
    def of(cls, moduli: AnyModuli) -> Self:
        """Many zones need large bases, so they get what the run's own limit of 0.5% needs and little more."""
        if isinstance(moduli, SeamModuli):
            zones = len(moduli.means)
            snapshots, caution = int(np.clip(16 * zones, 60, 320)), float(np.interp(zones, [10, 20], [2.5, 3.75]))
            return cls(peak_error, tolerance=4e-3, tail_tightening=2, snapshots=snapshots, caution=caution)
        snapshots, caution = min(400, 70 * moduli.dimension - 30), 2.25 if moduli.dimension > _FEW_SCORES else 1
        return cls(output_error, tolerance=2e-3, tail_tightening=10, snapshots=snapshots, caution=caution)


def effects_from(values: Floats, outputs: OutputLayout) -> Effects:
    """From the outputs of solves, (realizations, outputs). The soil's strain is Δw/h of each layer under the centre."""
    stress = values[:, outputs.stress].reshape(len(values), 2, -1)  # (realizations, fibres, stations)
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
    outputs: OutputLayout

    @classmethod
    def exact(cls, study: CollapseStudy, ground: SoakedGround, moduli: AnyModuli, wall: float) -> Self:
        """With the full solver, for a wall in m."""
        solver, outputs = ground.solver(embedding_of(study, ground, wall))
        return cls(moduli, solver, outputs)

    def solve(self, scores: Floats) -> Floats:
        """The outputs, (n, outputs). Ground with no random modulus is solved once for all rows."""
        if self.moduli.dimension == 0:
            return np.repeat(self.solver.outputs(np.empty((1, 0))), len(scores), axis=0)
        return self.solver.outputs(self.moduli.at(scores))

    def __call__(self, scores: Floats) -> Effects:
        return effects_from(self.solve(scores), self.outputs)

    def stress(self, scores: Floats) -> Floats:
        """σ_dif in Pa, (n, 2·stations): at the stations of the top fibre, then of the bottom one."""
        return self.solve(scores)[:, self.outputs.stress]


def responses_of(
    full: SectionResponse, seed: int, space: Subspace = NO_FIELD, *, reduced: bool, care: int = 1
) -> Responses:
    """With reduced bases, if they are asked for and can be built; otherwise every use gets the full solver.

    `care` divides the disagreement that is allowed between two bases.
    """
    dimension = full.moduli.dimension
    rule = _BasisRule.of(full.moduli)
    error = partial(rule.error, full.outputs)
    for_search = replace(full, moduli=along(full.moduli, space))
    reduction = None
    if reduced and dimension and isinstance(full.solver, FullSolver):
        draw = _snapshot_points(full.moduli, space, generator(seed, Stream.BASIS))
        reduction = build_reduced_solver(full.solver, draw, error, rule.tolerance, rule.snapshots, rule.caution)
    if reduction is None:
        return Responses(
            dimension=dimension,
            full=full,
            for_search=for_search,
            for_realizations=full,
            for_tail=full,
            stress_along_pipe=full.stress,
            space=space,
        )

    solver = replace(reduction.solver, agreement=reduction.solver.agreement / care)
    # Tail samples are far from usual ground, so they skip the smallest rung.
    strict = ReducedSolver(solver.rungs[1:], solver.full, error, solver.agreement / rule.tail_tightening)
    for_realizations = replace(full, solver=solver)
    for_tail, rough = replace(full, solver=strict), None
    # The top rung is about as dear as a full solve.
    for_rough_search = replace(for_search, solver=solver.rungs[len(solver.rungs) // 2])
    if isinstance(full.moduli, SeamModuli) or dimension > _FEW_SCORES:
        # Their bases are large, so tail samples start on two small rungs.
        rougher, better = reduction.rough
        rough = RoughResponse(replace(full, solver=better), rougher=replace(full, solver=rougher))
    if isinstance(full.moduli, SeamModuli):
        # The search keeps to the largest rung, because a response that changes rungs is not smooth.
        for_search = for_rough_search = replace(for_search, solver=solver.rungs[-1])
        # With the doubt from few tests, a seam may be so soft that two rungs agree and are both wrong.
        for_tail = full if full.moduli.pivots else for_tail
    return Responses(
        dimension=dimension,
        full=full,
        for_search=for_search,
        for_rough_search=for_rough_search,
        for_realizations=for_realizations,
        for_tail=for_tail,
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


def output_error(outputs: OutputLayout, approximate: Floats, exact: Floats) -> Floats:
    """The worse of the relative errors in stress and in the pipe's settlement, anywhere along it, (n,)."""
    in_stress = relative_error(approximate[:, outputs.stress], exact[:, outputs.stress], floor=_STRESS_FLOOR)
    return np.maximum(in_stress, _settlement_error(outputs, approximate, exact))


def peak_error(outputs: OutputLayout, approximate: Floats, exact: Floats) -> Floats:
    """As `output_error`, but an error in stress counts less the further the stress there is below its extremes.

    A station whose stress is the share r of the extreme of its sign has its error weighted by r⁴.
    """
    stress = exact[:, outputs.stress]
    highest = np.maximum(stress.max(axis=1, keepdims=True), _STRESS_FLOOR)
    lowest = np.minimum(stress.min(axis=1, keepdims=True), -_STRESS_FLOOR)
    weights = np.square(np.square(np.maximum(stress / highest, stress / lowest)))
    errors = np.abs(approximate[:, outputs.stress] - stress) * weights / np.maximum(highest, -lowest)
    return np.maximum(errors.max(axis=1), _settlement_error(outputs, approximate, exact))


def _settlement_error(outputs: OutputLayout, approximate: Floats, exact: Floats) -> Floats:
    settlement = outputs.pipe_settlement
    return relative_error(approximate[:, settlement], exact[:, settlement], floor=_SETTLEMENT_FLOOR)


def _snapshot_points(moduli: AnyModuli, space: Subspace, rng: np.random.Generator) -> Draw:
    """Half of the points are usual ground; the others reach six standard deviations out, mostly soft.

    Ground of many scores goes out only along the driving directions of `space`. A point's weight falls with its
    distance from the origin, so that the smallest bases serve usual ground best.
    """
    dimension = moduli.dimension - space.dropped_dimensions
    weight_power = -2 if space is NO_FIELD else -1
    far_rows = slice(None, None, 2)
    soft_rows = slice(None, None, 4)

    def draw(count: int) -> tuple[Floats, Floats]:
        points, outwards = rng.standard_normal((2, count, dimension))
        outwards[soft_rows] = -np.abs(outwards[soft_rows])
        outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
        far_points = points / 2 + outwards * _SNAPSHOT_REACH * np.sqrt(rng.random((count, 1)))
        points[far_rows] = far_points[far_rows]
        weights = (1 + np.square(points).sum(axis=1) / (dimension + 1)) ** weight_power

        scores = space.scores(points, rng)
        if len(space.spots):
            softened = len(scores[soft_rows])
            softening = _SPOT_REACH * rng.random((softened, 1))
            scores[soft_rows, : space.field_dimension] -= softening * rng.choice(space.spots, softened)
        return moduli.at(scores), weights

    return draw
