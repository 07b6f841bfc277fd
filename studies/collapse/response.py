"""What soaking does to the pipe of one wall, for any saturated moduli."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from fem.affine import Solver
from fem.direct import DirectSolver
from fem.reduced import ReducedSolver, reduce
from fem.soaking import Outputs, SoakedGround
from montecarlo.sampling import Stream, generator
from montecarlo.variables import Floats
from studies.collapse.ground import ring_of
from studies.collapse.inputs import Moduli
from studies.collapse.schema import CollapseStudy

BASIS_TOLERANCE = 2e-3
"""The error that a reduced basis may show when it is built, as a share of the largest |σ_dif|."""

_TAIL_TIGHTENING = 10


@dataclass(frozen=True, eq=False)
class Effects:
    """One entry, or row, for each realization."""

    stress: Floats
    """σ_dif at the stations of the top fibre, then of the bottom one."""
    highest: Floats
    lowest: Floats
    settlement: Floats
    """Of the pipe at the centre."""
    soil_strain: Floats
    """The largest vertical strain that soaking adds to a layer under the centre."""


@dataclass(frozen=True, eq=False)
class Response:
    """Effects as a function of the ground's scores."""

    moduli: Moduli
    solver: Solver
    outputs: Outputs
    thicknesses: Floats

    @classmethod
    def exact(cls, study: CollapseStudy, ground: SoakedGround, moduli: Moduli, wall: float) -> Self:
        system, outputs = ground.with_pipe(ring_of(study, wall))
        thicknesses = -np.diff(ground.section.points[1, ground.section.centre])
        return cls(moduli, DirectSolver(system), outputs, thicknesses)

    def __call__(self, scores: Floats) -> Effects:
        if self.moduli.dimension == 0:
            y = np.repeat(self.solver.outputs(np.empty((1, 0))), len(scores), axis=0)
        else:
            y = self.solver.outputs(self.moduli.at(scores))
        stress = y[:, self.outputs.stress]
        strain = np.abs(np.diff(y[:, self.outputs.column], axis=1) / self.thicknesses).max(axis=1)
        settlement = y[:, self.outputs.pipe_settlement.start].copy()
        return Effects(stress, stress.max(axis=1), stress.min(axis=1), settlement, strain)


@dataclass(frozen=True, eq=False)
class Responses:
    """One wall's response at three levels of accuracy, which are all the same with the full solver."""

    full: Response
    usual: Response
    tail: Response
    """Held closer to the full solve, because Q moves tens of times as much as the stress does."""
    basis: tuple[int, ...] = ()
    """The sizes of the nested bases; empty for the full solver."""
    error: float = 0.0
    checks: int = 0

    @classmethod
    def of(cls, full: Response, seed: int, *, reduced: bool) -> Self:
        dimension = full.moduli.dimension
        if not reduced or dimension == 0 or not isinstance(full.solver, DirectSolver):
            return cls(full, full, full)
        draw = _snapshot_points(full.moduli, generator(seed, Stream.BASIS))
        error = partial(output_error, full.outputs)
        reduction = reduce(full.solver, draw, error, BASIS_TOLERANCE, min(400, 70 * dimension - 30))
        if reduction is None:
            return cls(full, full, full)
        solver = reduction.solver
        strict = ReducedSolver(solver.rungs[1:], solver.full, error, solver.agreement / _TAIL_TIGHTENING)
        sizes = tuple(rung.size for rung in solver.rungs)
        usual, tail = replace(full, solver=solver), replace(full, solver=strict)
        return cls(full, usual, tail, sizes, reduction.error, reduction.checks)


def relative_error(approximate: Floats, exact: Floats, floor: float) -> Floats:
    """Each row's largest difference over its largest value."""
    difference = approximate - exact
    size = np.maximum(np.maximum(exact.max(axis=1), -exact.min(axis=1)), floor)
    return np.abs(difference, out=difference).max(axis=1) / size


def output_error(outputs: Outputs, approximate: Floats, exact: Floats) -> Floats:
    """The worse of the errors in stress and in the pipe's settlement, anywhere along it."""
    stress, settlement = outputs.stress, outputs.pipe_settlement
    return np.maximum(
        relative_error(approximate[:, stress], exact[:, stress], floor=1e6),
        relative_error(approximate[:, settlement], exact[:, settlement], floor=1e-3),
    )


def _snapshot_points(moduli: Moduli, rng: np.random.Generator) -> Callable[[int], tuple[Floats, Floats]]:
    """Half of the points are usual ground; the others reach six standard deviations out, mostly soft."""

    def draw(count: int) -> tuple[Floats, Floats]:
        u, direction = rng.standard_normal((2, count, moduli.dimension))
        direction[::4] = -np.abs(direction[::4])
        direction /= np.linalg.norm(direction, axis=1, keepdims=True)
        far = u / 2 + direction * 6 * np.sqrt(rng.random((count, 1)))
        u[::2] = far[::2]
        return moduli.at(u), (1 + np.square(u).sum(axis=1) / (moduli.dimension + 1)) ** -2

    return draw
