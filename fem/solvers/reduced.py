"""The reduced-basis solver: Galerkin projection onto modes of full solutions.

The bases are nested, like the rungs of a ladder. Each realization climbs until two rungs agree, so usual
ground costs two tiny solves, rare ground a few larger ones, and anything beyond the top a full solve.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, qr, solve_triangular

from fem.solvers.affine import with_constant
from fem.solvers.full import FullSolver
from meshes.section import Floats

Error = Callable[[Floats, Floats], Floats]
"""The error of each row of approximate outputs against the better ones."""
Draw = Callable[[int], tuple[Floats, Floats]]
"""So many fresh rows of coefficients, and a weight for each: near 1 if it is usual, small if it is rare."""

_CACHE_FLOATS = 100_000
_TINY = 20
_RUNG_RATIO = 1.4
_LARGEST = 340
_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Projection:
    """The system in one basis."""

    matrices: Floats
    """(1 + coefficients, size, size)."""
    loads: Floats
    modes: Floats
    """The outputs of each basis vector, (size, outputs)."""
    offset: Floats

    @property
    def size(self) -> int:
        return len(self.modes)

    def truncated(self, size: int) -> "Projection":
        matrices = np.ascontiguousarray(self.matrices[:, :size, :size])
        return Projection(matrices, self.loads[:, :size].copy(), self.modes[:size].copy(), self.offset)

    def outputs(self, coefficients: Floats) -> Floats:
        factors, size = with_constant(coefficients), self.size
        flat = self.matrices.reshape(len(self.matrices), -1)
        states = factors @ self.loads
        step = max(16, _CACHE_FLOATS // size**2)
        for start in range(0, len(factors), step):
            rows = slice(start, start + step)
            matrices = (factors[rows] @ flat).reshape(-1, size, size)
            states[rows] = _solved(matrices, states[rows])
        outputs = states @ self.modes
        outputs += self.offset
        return outputs


def _solved(matrices: Floats, loads: Floats) -> Floats:
    """Many symmetric systems. Tiny ones go in one call; for others Cholesky is worth a call each."""
    if loads.shape[1] < _TINY:
        return np.asarray(np.linalg.solve(matrices, loads[:, :, None])[:, :, 0])
    states = np.empty_like(loads)
    for row, (matrix, load) in enumerate(zip(matrices, loads, strict=True)):
        _, state, failed = lapack.dposv(matrix.T, load, lower=1, overwrite_a=1)
        states[row] = np.nan if failed else state
    return states


@dataclass(frozen=True, eq=False)
class ReducedSolver:
    rungs: tuple[Projection, ...]
    full: FullSolver
    error: Error
    agreement: float
    """A rung's answer stands when it is this close to that of the rung below."""

    def outputs(self, coefficients: Floats) -> Floats:
        outputs = self.rungs[0].outputs(coefficients)
        unsettled, below = np.arange(len(coefficients)), outputs
        for rung in self.rungs[1:]:
            better = rung.outputs(coefficients[unsettled])
            climbing = ~(self.error(below, better) <= self.agreement)
            outputs[unsettled] = better
            unsettled, below = unsettled[climbing], better[climbing]
            if not len(unsettled):
                return outputs
        outputs[unsettled] = self.full.outputs(coefficients[unsettled])
        return outputs


@dataclass(frozen=True, eq=False)
class Reduction:
    solver: ReducedSolver
    error: float
    """The worst error against full solves at points that were not used to build the basis."""
    checks: int
    """How many such points there were."""


def reduce(full: FullSolver, draw: Draw, error: Error, tolerance: float, snapshots: int) -> Reduction | None:
    """A reduced solver whose error is within tolerance at fresh points from `draw`.

    When the check fails, its points join the snapshots and the rungs must agree more closely. None means
    that no basis passed, or that some point is unstable, so the full solver should be used.
    """
    points, weights = draw(snapshots)
    states = full.states(points)
    agreement, checks = 1.5 * tolerance, max(32, snapshots // 3)
    for _ in range(_ROUNDS):
        if np.isnan(states).any():
            return None
        usual = weights >= np.median(weights)
        top = _project(full, points, states, weights)
        rungs = _ladder(top, points[usual], full.observe(states[usual]), error, agreement)
        if len(rungs) < 2:
            return None
        solver = ReducedSolver(rungs, full, error, agreement)
        fresh, fresh_weights = draw(checks)
        fresh_states = full.states(fresh)
        worst = float(error(solver.outputs(fresh), full.observe(fresh_states)).max())
        if worst <= tolerance:
            return Reduction(solver, worst, checks)
        points, states = np.vstack([points, fresh]), np.vstack([states, fresh_states])
        weights = np.concatenate([weights, fresh_weights])
        agreement /= 1.5
    return None


def _project(full: FullSolver, points: Floats, states: Floats, weights: Floats) -> Projection:
    """Proper orthogonal modes in the energy norm of a typical point, most important first."""
    system = full.system
    typical = system.matrix(np.median(points, axis=0))
    span, coordinates = qr(states.T, mode="economic")
    root = np.linalg.cholesky(span.T @ (typical @ span)).T
    coordinates = root @ coordinates
    # Scaled to their weights, so that the first modes serve usual ground and not the few largest snapshots.
    coordinates *= weights / np.maximum(np.linalg.norm(coordinates, axis=0), np.finfo(float).tiny)
    modes = np.linalg.svd(coordinates, full_matrices=False)[0][:, :_LARGEST]
    basis = span @ solve_triangular(root, modes)
    matrices = np.array([basis.T @ (k @ basis) for k in system.matrices])
    return Projection(matrices, system.loads @ basis, np.asarray(system.outputs @ basis).T, system.offset)


def _ladder(top: Projection, points: Floats, exact: Floats, error: Error, agreement: float) -> tuple[Projection, ...]:
    """Rungs from the first that suits most usual points up to the whole basis."""
    sizes = [top.size]
    while sizes[-1] > 6:
        sizes.append(int(sizes[-1] / _RUNG_RATIO))
    rungs = [top.truncated(size) for size in reversed(sizes)]
    for first, rung in enumerate(rungs):
        if np.mean(error(rung.outputs(points), exact) <= agreement) >= 0.8:
            return tuple(rungs[first:])
    return ()
