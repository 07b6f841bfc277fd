"""Slip and gaps between pipe and soil: elastic-plastic springs, solved by Newton's method in load steps.

The continuum already holds the soil's elastic give, so the springs are nearly rigid until they yield.
All that is linear is condensed onto the slips d, which leaves S·d + r(d) = λ·g for load factors λ up to 1.
"""

import contextlib
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import blas, lapack

from fem.solvers.affine import SolverError
from fem.solvers.full import FullSolver
from meshes.section import Floats, Mask

RIGIDITY = 100
"""A spring's stiffness per length, over the stiffest soil's B·E/D."""

STEPS = 4
_RETRY_STEPS = 16
NEWTON_ITERATIONS = 60
_RETRY_ITERATIONS = 400

# A spring is on one of five branches: 0 yielding down, 1 bearing, 2 in a gap, 3 lifting, 4 yielding up.
# One iteration may not carry it over a stiff branch, or it would swing from one yield to the other for ever.
# The rows are for springs without a gap and with one.
_LOWEST = np.array([[0, 0, 0, 0, 3], [0, 0, 1, 1, 3]])
_HIGHEST = np.array([[1, 4, 4, 4, 4], [1, 3, 3, 4, 4]])


@dataclass(frozen=True, eq=False)
class Capacities:
    """The largest force per length that the soil can put on the pipe, in N/m at each of its nodes."""

    axial: Floats
    uplift: Floats
    """Pressing down on a pipe that stays above the ground around it."""
    bearing: Floats


@dataclass(frozen=True, eq=False)
class Springs:
    """One across the pipe at every node, then one along it at every node but the two ends."""

    stiffness: Floats
    upper: Floats
    """The largest resistance to a positive slip."""
    lower: Floats
    gaps: Mask
    """Whether yielding leaves a gap, which must close before the other side bears."""

    @classmethod
    def of(cls, capacities: Capacities, lengths: Floats, soil_stiffness: float) -> Self:
        share = np.r_[lengths, lengths[1:-1]]
        upper, lower = (share * np.r_[c, capacities.axial[1:-1]] for c in (capacities.uplift, capacities.bearing))
        stiffness = RIGIDITY * soil_stiffness * share * (upper + lower > 0)
        return cls(stiffness, upper, lower, np.arange(len(share)) < len(lengths))


class _Newton:
    """The state of the springs along one load path."""

    def __init__(self, springs: Springs, matrix: Floats) -> None:
        self.springs, self.matrix = springs, matrix
        size = len(matrix)
        self.slip, self.floor, self.roof = np.zeros((3, size))
        self.branch, self.index = np.ones(size, dtype=np.intp), np.arange(size)
        stiffness = np.where(springs.stiffness > 0, springs.stiffness, np.inf)
        self.give = springs.lower / stiffness, springs.upper / stiffness

    def force(self, slip: Floats) -> Floats:
        k, upper, lower = self.springs.stiffness, self.springs.upper, self.springs.lower
        lifting = np.minimum(np.maximum(k * (slip - self.roof), 0), upper)
        return lifting + np.maximum(np.minimum(k * (slip - self.floor), 0), -lower)

    def step(self, load: Floats, *, careful: bool) -> bool:
        """Find equilibrium under a load. A careful step searches along each Newton direction, which cannot cycle."""
        k, index, zero = self.springs.stiffness, self.index, 0 * self.slip
        bounds = np.array([self.floor - self.give[0], self.floor, self.roof, self.roof + self.give[1]])
        gapped = (self.roof > self.floor).astype(np.intp)
        shut = k * (1 - gapped)
        slopes = np.array([zero, k, shut, k, zero])
        intercepts = np.array(
            [-self.springs.lower, -k * self.floor, -shut * self.roof, -k * self.roof, self.springs.upper]
        )
        tolerance = 1e-9 * np.abs(load).max()
        for _ in range(_RETRY_ITERATIONS if careful else NEWTON_ITERATIONS):
            slope, intercept = slopes[self.branch, index], intercepts[self.branch, index]
            tangent = self.matrix.copy()
            tangent[index, index] += slope + (1e-9 * k * (slope == 0) if careful else 0)
            right = load - intercept + (1e-9 * k * (slope == 0) * self.slip if careful else 0)
            _, slip, status = lapack.dposv(tangent.T, right, overwrite_a=1)
            if status != 0:
                return False
            if careful:
                self.slip = self._searched(slip - self.slip, load)
                self.branch = (self.slip > bounds).sum(axis=0)
                error = self.matrix @ self.slip + self.force(self.slip) - load
            else:
                self.slip, reached = slip, (slip > bounds).sum(axis=0)
                limits = _LOWEST[gapped, self.branch], _HIGHEST[gapped, self.branch]
                self.branch = np.minimum(np.maximum(reached, limits[0]), limits[1])
                error = self.force(slip) - slope * slip - intercept
            if np.abs(error).max() <= tolerance * (1000 if careful else 1):
                self._commit()
                return True
        return False

    def _searched(self, direction: Floats, load: Floats) -> Floats:
        """The lowest energy along a direction, by bisection on its slope."""
        start, growth = direction @ (self.matrix @ self.slip - load), direction @ self.matrix @ direction

        def slope(t: float) -> float:
            return float(start + t * growth + direction @ self.force(self.slip + t * direction))

        low, high = 0.0, 1.0
        for _ in range(50 if slope(1.0) > 0 else 0):
            middle = (low + high) / 2
            low, high = (low, middle) if slope(middle) > 0 else (middle, high)
        return self.slip + high * direction

    def _commit(self) -> None:
        roof, floor = np.maximum(self.roof, self.slip - self.give[1]), np.minimum(self.floor, self.slip + self.give[0])
        moved, gaps = roof + floor - self.roof, self.springs.gaps
        self.roof, self.floor = np.where(gaps, roof, moved), np.where(gaps, floor, moved)


def slips(springs: Springs, matrix: Floats, load: Floats, steps: int = STEPS) -> Floats | None:
    """The slips under the whole load. A path that fails is retried carefully in smaller steps; then None."""
    for count, careful in ((steps, False), (max(steps, _RETRY_STEPS), True)):
        newton = _Newton(springs, matrix)
        if all(newton.step(load * (i + 1) / count, careful=careful) for i in range(count)):
            return newton.slip
    return None


class ContactSolver:
    def __init__(self, direct: FullSolver, springs: Springs, steps: int = STEPS) -> None:
        self.direct, self.springs, self.steps = direct, springs, steps
        constant, size = direct.system.matrices[0], direct.size
        self._coupling, self._own = constant[:size, size:].toarray(), constant[size:, size:].toarray()

    def state(self, coefficients: Floats) -> Floats:
        """The condensed system's unknowns, slips last. Raises SolverError if no equilibrium is found."""
        factor, load = self.direct.factor(coefficients)
        half = factor.forward(np.column_stack([self._coupling, load]))
        product = blas.dsyrk(1.0, half, trans=1)
        product += np.triu(product, 1).T
        own_load = self.direct.system.loads[0, self.direct.size :]
        found = slips(self.springs, self._own - product[:-1, :-1], own_load - product[:-1, -1], self.steps)
        if found is None:
            raise SolverError(
                "the contact solve did not converge, even in small steps; the pipe may buckle or break out"
            )
        return np.append(factor.backward((half @ np.append(-found, 1))[:, None]), found)

    def outputs(self, coefficients: Floats) -> Floats:
        system = self.direct.system
        outputs = np.full((len(coefficients), len(system.offset)), np.nan)
        for row, c in zip(outputs, coefficients, strict=True):
            with contextlib.suppress(SolverError):
                row[:] = system.outputs @ self.state(c) + system.offset
        return outputs
