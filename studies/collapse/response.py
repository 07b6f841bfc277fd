"""What soaking does to the pipe of one wall, for any saturated moduli."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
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
from studies.collapse.embedding import embedding_of
from studies.collapse.field import FieldModuli
from studies.collapse.inputs import Moduli
from studies.collapse.schema import CollapseStudy
from studies.collapse.seams import SeamModuli

AnyModuli = Moduli | SeamModuli | FieldModuli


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


@dataclass(frozen=True, eq=False)
class Effects:
    """An entry for each realization."""

    top_highest: Floats
    """σ_dif. The fibres are kept apart because each varies smoothly, and the larger of the two does not."""
    bottom_highest: Floats
    top_lowest: Floats
    bottom_lowest: Floats
    settlement: Floats
    """Of the pipe at the centre."""
    deepest: Floats
    """The largest settlement anywhere along the pipe."""
    soil_strain: Floats
    """The largest vertical strain that soaking adds to a layer under the centre."""

    @classmethod
    def read(cls, y: Floats, outputs: Outputs) -> Self:
        stress, settlement = y[:, outputs.stress].reshape(len(y), 2, -1), y[:, outputs.pipe_settlement]
        strain = np.abs(np.diff(y[:, outputs.column], axis=1) / outputs.thicknesses).max(axis=1)
        return cls(
            *np.vstack([*stress.max(axis=2).T, *stress.min(axis=2).T, settlement[:, 0], settlement.max(axis=1), strain])
        )

    @classmethod
    def none(cls, count: int) -> Self:
        return cls(*np.zeros((len(fields(cls)), count)))

    @property
    def highest(self) -> Floats:
        return np.maximum(self.top_highest, self.bottom_highest)

    @property
    def lowest(self) -> Floats:
        return np.minimum(self.top_lowest, self.bottom_lowest)

    @property
    def unsolved(self) -> np.ndarray:
        """Where the solve did not converge, and every effect is NaN."""
        return np.isnan(self.settlement)

    @property
    def table(self) -> Floats:
        """A row for each field; `Effects(*table)` undoes it."""
        return np.array([getattr(self, field.name) for field in fields(self)])

    def error(self, exact: "Effects") -> Floats:
        """In the extreme stresses, as a share of the largest |σ_dif|."""
        mine, theirs = (np.column_stack([effects.highest, effects.lowest]) for effects in (self, exact))
        return relative_error(mine, theirs, floor=1e6)


Model = Callable[[Floats], Effects]
"""Effects for rows of scores, of which it reads the first columns: those of the ground."""


def no_soaking(scores: Floats) -> Effects:
    return Effects.none(len(scores))


@dataclass(frozen=True, eq=False)
class Response:
    """The model of one soaked length."""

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
        return Effects.read(self._solve(scores), self.outputs)

    def stress(self, scores: Floats) -> Floats:
        """σ_dif at the stations of the top fibre, then of the bottom one."""
        return self._solve(scores)[:, self.outputs.stress]


@dataclass(frozen=True, eq=False)
class Responses:
    """One wall's model at several levels of accuracy, which are all the same with the full solver."""

    dimension: int
    """How many scores the ground takes."""
    full: Model
    smooth: Model
    """For scores along the directions of `space`, and fit to differentiate. The search for failure uses it."""
    usual: Model
    tail: Model
    """Held closer to the full solve, because Q moves tens of times as much as the stress does."""
    profile: Callable[[Floats], Floats]
    """σ_dif along the pipe, at the stations of the mean-value mesh."""
    basis: tuple[int, ...] = ()
    """The sizes of the nested bases; empty for the full solver."""
    error: float = 0.0
    checks: int = 0
    lengths: int = 1
    """How many soaked lengths are meshed."""
    space: Subspace = NO_FIELD
    """For moduli that fluctuate, the few combinations of their scores that drive failure."""
    rough: tuple[Model, Model] | None = None
    """Where `tail` is dear: a model that is good to about 1%, after a rougher one that shows where it is not."""
    costly: bool = False
    """Whether every realization takes a full solve of many moduli."""
    care: int = 1

    @property
    def identity(self) -> tuple[object, ...]:
        """What tells its saved blocks from those of another attempt at the same wall."""
        return self.basis, self.lengths, self.care

    @classmethod
    def of(cls, full: Response, seed: int, space: Subspace = NO_FIELD, *, reduced: bool, care: int = 1) -> Self:
        """`care` divides the disagreement that is allowed between two bases."""
        dimension, rule, reduction = full.moduli.dimension, _BasisRule.of(full.moduli), None
        error = partial(rule.error, full.outputs)
        if reduced and dimension and isinstance(full.solver, FullSolver):
            draw = _snapshot_points(full.moduli, space, generator(seed, Stream.BASIS))
            reduction = reduce(full.solver, draw, error, rule.tolerance, rule.snapshots)
        smooth = replace(full, moduli=along(full.moduli, space))
        if reduction is None:
            return cls(dimension, full, smooth, full, full, full.stress, space=space)
        solver = replace(reduction.solver, agreement=reduction.solver.agreement / care)
        strict = ReducedSolver(solver.rungs[1:], solver.full, error, solver.agreement / rule.tail_tightening)
        sizes = tuple(rung.size for rung in solver.rungs)
        usual, tail = replace(full, solver=solver), replace(full, solver=strict)
        rough = None
        if isinstance(full.moduli, SeamModuli):
            rougher, better = solver.rungs[:3][-2:] if len(sizes) > 4 else solver.rungs[:2]
            rough = replace(full, solver=rougher), replace(full, solver=better)
            smooth = replace(smooth, solver=solver.rungs[-1])
        checked = reduction.error, reduction.checks
        return cls(
            dimension, full, smooth, usual, tail, usual.stress, sizes, *checked, space=space, rough=rough, care=care
        )


def along(moduli: AnyModuli, space: Subspace) -> AnyModuli:
    """The moduli for scores that lie along the driving directions."""
    return replace(moduli, directions=space.directions) if isinstance(moduli, SeamModuli) else moduli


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


def peak_error(outputs: Outputs, approximate: Floats, exact: Floats) -> Floats:
    """As `output_error`, but an error in stress counts less the further the stress there is below its extremes."""
    stress, settlement = exact[:, outputs.stress], outputs.pipe_settlement
    high, low = np.maximum(stress.max(axis=1, keepdims=True), 1e6), np.minimum(stress.min(axis=1, keepdims=True), -1e6)
    nearness = np.square(np.square(np.maximum(stress / high, stress / low)))
    in_stress = (np.abs(approximate[:, outputs.stress] - stress) * nearness / np.maximum(high, -low)).max(axis=1)
    return np.maximum(in_stress, relative_error(approximate[:, settlement], exact[:, settlement], floor=1e-3))


def _snapshot_points(moduli: AnyModuli, space: Subspace, rng: np.random.Generator) -> Draw:
    """Half of the points are usual ground; the others reach six standard deviations out, mostly soft."""
    dimension = moduli.dimension - space.shrinkage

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
