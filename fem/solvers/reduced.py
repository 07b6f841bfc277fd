"""The reduced-basis solver: Galerkin projection onto proper orthogonal modes of full solutions.

A snapshot is the state u from one full solve. A few modes of the snapshots form the columns of a basis V, and
u ≈ V·a turns the affine system into a small one that is affine too:

    (VᵀK₀V + Σ cᵢ·VᵀKᵢV)·a = Vᵀf₀ + Σ cᵢ·Vᵀfᵢ,    y = C·V·a + y₀

The bases are nested, like the rungs of a ladder. Each realization climbs until two rungs agree, so usual
ground costs two tiny solves, rare ground a few larger ones, and anything beyond the top a full solve.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, qr, solve_triangular

from fem.solvers.affine import with_constant
from fem.solvers.full import FullSolver
from meshes.section import Floats

ErrorMeasure = Callable[[Floats, Floats], Floats]
"""From approximate outputs and better ones, each (realizations, outputs), to the error of each realization."""
Draw = Callable[[int], tuple[Floats, Floats]]
"""From a count n to n new random realizations, (n, coefficients), and their weights, (n,).

A weight is near 1 for a usual realization and small for a rare one.
"""

_MOST_MODES = 340
_OPERATIONS_PER_CUBE = 10
"""A rung of n modes takes over half as long as supernodes do for a band of this many times n³ operations."""
_RUNG_RATIO = 1.4
"""The modes of one rung over those of the rung below."""
_SMALLEST_RUNG = 6
"""No rung is made below one of at most this many modes."""
_FIRST_RUNG_SUITS = 0.8
"""The share of the usual snapshots for which the lowest rung must be accurate."""

_USUAL_AGREEMENT = 1.5
"""How closely two rungs must agree at first, over the tolerance. The upper rung is better than their difference."""
_TIGHTENING = 1.5
"""What the agreement is divided by after a failed check."""
_MOST_ROUNDS = 6
_FEWEST_CHECKS = 32

_CACHE_FLOATS = 100_000
"""Matrices are formed in batches of about this many numbers, which stay in the processor's cache."""
_SMALLEST_BATCH = 16
_CHOLESKY_FROM = 20
"""From this many modes on, a Cholesky call for each matrix is faster than one LU call for all."""


@dataclass(frozen=True, eq=False)
class Projection:
    """The system in one basis V of `size` modes. Its terms are the constant one, then one for each coefficient."""

    matrices: Floats
    """VᵀKᵢV, (terms, size, size)."""
    loads: Floats
    """Vᵀfᵢ, (terms, size)."""
    mode_outputs: Floats
    """(C·V)ᵀ: the outputs of each mode, (size, outputs)."""
    offset: Floats
    """y₀, (outputs,)."""

    @property
    def size(self) -> int:
        return len(self.mode_outputs)

    def truncated(self, size: int) -> "Projection":
        """The system in the first modes alone."""
        matrices = np.ascontiguousarray(self.matrices[:, :size, :size])
        return Projection(matrices, self.loads[:, :size].copy(), self.mode_outputs[:size].copy(), self.offset)

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients)."""
        size = self.size
        factors = with_constant(coefficients)
        flat_terms = self.matrices.reshape(len(self.matrices), -1)
        # These start as the loads, and each batch is overwritten by its solution.
        amplitudes = factors @ self.loads
        batch_size = max(_SMALLEST_BATCH, _CACHE_FLOATS // size**2)
        for start in range(0, len(factors), batch_size):
            batch = slice(start, start + batch_size)
            matrices = (factors[batch] @ flat_terms).reshape(-1, size, size)
            amplitudes[batch] = _solve_each(matrices, amplitudes[batch])
        outputs = amplitudes @ self.mode_outputs
        outputs += self.offset
        return outputs


def _solve_each(matrices: Floats, loads: Floats) -> Floats:
    """Solve symmetric systems (n, size, size) for the loads (n, size). A row is NaN where Cholesky's method fails."""
    if loads.shape[1] < _CHOLESKY_FROM:
        return np.asarray(np.linalg.solve(matrices, loads[:, :, None])[:, :, 0])
    solutions = np.empty_like(loads)
    for row, (matrix, load) in enumerate(zip(matrices, loads, strict=True)):
        _, solution, failed = lapack.dposv(matrix.T, load, lower=1, overwrite_a=1)
        solutions[row] = np.nan if failed else solution
    return solutions


@dataclass(frozen=True, eq=False)
class ReducedSolver:
    """A ladder of projections, with the full solver above its top."""

    rungs: tuple[Projection, ...]
    """By rising size."""
    full: FullSolver
    error: ErrorMeasure
    agreement: float
    """A rung's answer stands when its `error` from that of the rung below is at most this."""

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients), each from the first rung whose answer stands."""
        outputs = self.rungs[0].outputs(coefficients)
        climbing = np.arange(len(coefficients))
        from_rung_below = outputs
        for rung in self.rungs[1:]:
            from_rung = rung.outputs(coefficients[climbing])
            # Not written as >, because a NaN must climb too.
            disagrees = ~(self.error(from_rung_below, from_rung) <= self.agreement)
            outputs[climbing] = from_rung
            climbing = climbing[disagrees]
            from_rung_below = from_rung[disagrees]
            if not len(climbing):
                return outputs
        outputs[climbing] = self.full.outputs(coefficients[climbing])
        return outputs


@dataclass(frozen=True, eq=False)
class Reduction:
    """A reduced solver, with the evidence that it is accurate."""

    solver: ReducedSolver
    error: float
    """The worst error against full solves of realizations that were not used to build the basis."""
    checks: int
    """How many such realizations there were."""
    rough: tuple[Projection, Projection]
    """Two small rungs, the smaller first, for a caller that corrects their errors."""


@dataclass(frozen=True, eq=False)
class _Snapshots:
    """Realizations that have been solved in full."""

    coefficients: Floats
    """(snapshots, coefficients)."""
    weights: Floats
    """(snapshots,), as `Draw` gives them."""
    states: Floats
    """(snapshots, unknowns); NaN where the system is unstable."""

    @classmethod
    def drawn(cls, full: FullSolver, draw: Draw, count: int) -> Self:
        coefficients, weights = draw(count)
        return cls(coefficients, weights, full.states(coefficients))

    def joined(self, other: "_Snapshots") -> "_Snapshots":
        return _Snapshots(
            np.vstack([self.coefficients, other.coefficients]),
            np.concatenate([self.weights, other.weights]),
            np.vstack([self.states, other.states]),
        )

    def usual(self) -> "_Snapshots":
        """The half with the greater weights."""
        kept = self.weights >= np.median(self.weights)
        return _Snapshots(self.coefficients[kept], self.weights[kept], self.states[kept])


def build_reduced_solver(
    full: FullSolver, draw: Draw, error: ErrorMeasure, tolerance: float, snapshots: int, caution: float = 1
) -> Reduction | None:
    """A reduced solver, built from `snapshots` full solves, whose `error` is within tolerance at fresh realizations.

    When that check fails, its realizations join the snapshots and the rungs must agree more closely. None means
    that no basis passed, or that some realization is unstable, so the full solver should be used.
    `caution` divides the first agreement, to spare the checks that are known to fail.
    """
    known = _Snapshots.drawn(full, draw, snapshots)
    agreement = _USUAL_AGREEMENT * tolerance / caution
    checks = max(_FEWEST_CHECKS, snapshots // 3)
    most_modes = _MOST_MODES
    if full.supernodal_for(snapshots):
        most_modes = min(most_modes, round((full.operations / _OPERATIONS_PER_CUBE) ** (1 / 3)))
    for _ in range(_MOST_ROUNDS):
        if np.isnan(known.states).any():
            return None
        top = _project(full, _proper_orthogonal_modes(full, known, most_modes))
        usual = known.usual()
        ladder = partial(_ladder, top, usual.coefficients, full.outputs_of_states(usual.states), error)
        rungs = ladder(agreement)
        if len(rungs) < 2:
            return None
        solver = ReducedSolver(rungs, full, error, agreement)

        fresh = _Snapshots.drawn(full, draw, checks)
        worst = float(error(solver.outputs(fresh.coefficients), full.outputs_of_states(fresh.states)).max())
        if worst <= tolerance:
            loose = ladder(_USUAL_AGREEMENT * tolerance)
            rougher, better = loose[1:3] if len(loose) > 4 else loose[:2]
            return Reduction(solver, worst, checks, (rougher, better))
        known = known.joined(fresh)
        agreement /= _TIGHTENING
    return None


def _proper_orthogonal_modes(full: FullSolver, snapshots: _Snapshots, most: int) -> Floats:
    """The basis V, (unknowns, modes), most important mode first.

    It is the proper orthogonal decomposition in the energy norm ‖u‖² = uᵀK·u, with K at the median coefficients.
    With the snapshots as the columns of Q·R, and QᵀK·Q = GᵀG, the columns of G·R have that norm as their plain
    length. So their left singular vectors U give V = Q·G⁻¹·U, and VᵀK·V = I.
    """
    median_matrix = full.system.matrix(np.median(snapshots.coefficients, axis=0))
    span, in_span = qr(snapshots.states.T, mode="economic")
    energy_root = np.linalg.cholesky(span.T @ (median_matrix @ span)).T
    in_energy = energy_root @ in_span

    # Each snapshot gets its weight as its norm, so that the first modes serve usual ground and not the few
    # largest snapshots.
    norms = np.maximum(np.linalg.norm(in_energy, axis=0), np.finfo(float).tiny)
    in_energy *= snapshots.weights / norms

    singular_vectors = np.linalg.svd(in_energy, full_matrices=False)[0][:, :most]
    return np.asarray(span @ solve_triangular(energy_root, singular_vectors))


def _project(full: FullSolver, basis: Floats) -> Projection:
    """The Galerkin projection of every term onto a basis, (unknowns, modes)."""
    system = full.system
    return Projection(
        matrices=np.array([_projected(matrix, basis) for matrix in system.matrices]),
        loads=system.loads @ basis,
        mode_outputs=np.asarray(system.outputs @ basis).T,
        offset=system.offset,
    )


def _projected(matrix: sparse.csr_array, basis: Floats) -> Floats:
    """VᵀK·V, from the rows of V that K touches. For one of many zones those are few."""
    touched = np.flatnonzero(np.diff(matrix.indptr))
    return np.asarray(basis[touched].T @ (matrix[touched] @ basis))


def _ladder(
    top: Projection, coefficients: Floats, exact: Floats, error: ErrorMeasure, agreement: float
) -> tuple[Projection, ...]:
    """The rungs up to `top`, less those too small to be worth trying; none if even `top` is.

    The lowest is the first whose outputs are within `agreement` of the `exact` ones for most of some usual
    realizations, the rows of `coefficients`.
    """
    rungs = [top.truncated(size) for size in _rung_sizes(top.size)]
    for lowest, rung in enumerate(rungs):
        accurate = error(rung.outputs(coefficients), exact) <= agreement
        if np.mean(accurate) >= _FIRST_RUNG_SUITS:
            return tuple(rungs[lowest:])
    return ()


def _rung_sizes(largest: int) -> list[int]:
    """Numbers of modes that rise geometrically to the largest: 5, 7, 10, 14, 20 for 20."""
    falling = [largest]
    while falling[-1] > _SMALLEST_RUNG:
        falling.append(int(falling[-1] / _RUNG_RATIO))
    return falling[::-1]
