"""Slip and gaps between pipe and soil: elastic-plastic springs, solved by Newton's method in load steps.

A slip d is the pipe's displacement less the soil's, in m. It is positive upwards across the pipe, and towards +x
along it. A spring's force r(d) has the sign of the slip that it resists. Like the soil's equations, forces are per
metre of effective width, in N/m.

The continuum already holds the soil's elastic give, so the springs are nearly rigid until they yield. Soil and pipe
are linear, so they are condensed onto the slips. That leaves

    S·d + r(d) = λ·g

where S is their stiffness against slip, g is the force that the springs would carry if nothing slipped, and the load
factor λ rises in steps to 1.
"""

import contextlib
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from fem.solvers.affine import SolverError
from fem.solvers.banded import Cholesky, by_first_row
from fem.solvers.full import FullSolver
from fem.solvers.spring_law import BEARING, Branches, SpringLaw
from meshes.section import Floats, Mask

RIGIDITY = 100
"""A spring's stiffness per length of pipe, over the stiffest soil's B·E/D."""

STEPS = 4
"""Equal load steps from λ = 0 to 1."""
NEWTON_ITERATIONS = 60
"""The most in one load step."""
_TOLERANCE = 1e-9
"""The force that may be left out of balance, over the largest load."""

# The same for the careful retry of a load path that has failed.
_RETRY_STEPS = 16
_RETRY_ITERATIONS = 400
_RETRY_LOOSENING = 1000
"""The retry's tolerance over the usual one."""
_TETHER = 1e-9
"""The share of its elastic stiffness that a yielding or open spring keeps in the retry's tangent matrix."""
_BISECTIONS = 50


@dataclass(frozen=True, eq=False)
class Capacities:
    """The largest force per length that the soil can put on the pipe, in N/m at each of its nodes."""

    axial: Floats
    """Friction and adhesion along the pipe, the same in both directions."""
    uplift: Floats
    """Pressing down on a pipe that stays above the ground around it."""
    bearing: Floats
    """Pressing up on a pipe that sinks into the ground around it."""


@dataclass(frozen=True, eq=False)
class Springs:
    """One across the pipe at every node, then one along it at every node but the two ends. Arrays are (springs,)."""

    stiffness: Floats
    """k, the force per slip before yield. It is zero for a spring with no capacity."""
    upper: Floats
    """The largest resistance to a positive slip."""
    lower: Floats
    """The largest resistance to a negative slip, as a magnitude."""
    gaps: Mask
    """Whether yielding leaves a gap, which must close before the other side bears."""

    @classmethod
    def of(cls, capacities: Capacities, lengths: Floats, soil_stiffness: float) -> Self:
        """The soil's capacities lumped at the pipe's nodes.

        `lengths` is the length of pipe that each node stands for over the effective width B, (nodes,).
        `soil_stiffness` is B·E/D in N/m², the scale of the soil's own force per length of pipe and per displacement.
        """
        spring_lengths = np.r_[lengths, lengths[1:-1]]
        axial = capacities.axial[1:-1]
        upper = spring_lengths * np.r_[capacities.uplift, axial]
        lower = spring_lengths * np.r_[capacities.bearing, axial]
        has_capacity = upper + lower > 0
        stiffness = RIGIDITY * soil_stiffness * spring_lengths * has_capacity
        is_across = np.arange(len(spring_lengths)) < len(lengths)
        return cls(stiffness, upper, lower, gaps=is_across)


class LoadPath:
    """One load path of S·d + r(d) = load, from no slip. `matrix` is S, (springs, springs)."""

    def __init__(self, springs: Springs, matrix: Floats) -> None:
        self.matrix = matrix
        self.law = SpringLaw(springs.stiffness, springs.upper, springs.lower, springs.gaps)
        self.slip = np.zeros(len(matrix))
        self.branch = np.full(len(matrix), BEARING, dtype=np.intp)
        """The branch of its law on which the next iteration takes each spring to be."""
        self._diagonal = np.diag_indices(len(matrix))

    def step(self, load: Floats, *, careful: bool) -> bool:
        """Move to equilibrium under the next load, and keep any yield. False if no equilibrium was found.

        A careful step is slower, but cannot cycle between branches.
        """
        iterate = self._iterate_with_line_search if careful else self._iterate
        tolerance = _TOLERANCE * np.abs(load).max()
        converged = iterate(self.law.branches(), load, tolerance)
        if converged:
            self.law.yield_to(self.slip)
        return converged

    def _iterate(self, branches: Branches, load: Floats, tolerance: float) -> bool:
        """Newton's method. On one branch r = a·d + b, so each iteration solves (S + diag a)·d = load − b."""
        for _ in range(NEWTON_ITERATIONS):
            slope, intercept = branches.line(self.branch)
            slip = self._solve_by_loose_springs(slope, load - intercept)
            if slip is None:
                return False
            self.slip = slip
            self.branch = branches.towards(slip, self.branch)
            # The linear equations hold exactly, so all that is out of balance is the law's departure from its line.
            out_of_balance = self.law.force(slip) - slope * slip - intercept
            if np.abs(out_of_balance).max() <= tolerance:
                return True
        return False

    def _iterate_with_line_search(self, branches: Branches, load: Floats, tolerance: float) -> bool:
        """Newton's method, going along each direction only as far as the energy falls."""
        for _ in range(_RETRY_ITERATIONS):
            slope, intercept = branches.line(self.branch)
            # A weak spring to the present slip keeps the matrix definite where nothing else holds the pipe.
            tether = _TETHER * self.law.stiffness * (slope == 0)
            target = self._solve_tangent(slope + tether, load - intercept + tether * self.slip)
            if target is None:
                return False
            self.slip = self._least_energy_along(target - self.slip, load)
            self.branch = branches.containing(self.slip)
            out_of_balance = self.matrix @ self.slip + self.law.force(self.slip) - load
            if np.abs(out_of_balance).max() <= tolerance * _RETRY_LOOSENING:
                return True
        return False

    @cached_property
    def _flexibility(self) -> Floats | None:
        """The lower triangle of F = (S + diag k)⁻¹, with every spring elastic. None if even that is unstable."""
        tangent = self.matrix.copy()
        tangent[self._diagonal] += self.law.stiffness
        root, failed = lapack.dpotrf(tangent.T, lower=1, overwrite_a=1)
        return None if failed else np.asarray(lapack.dpotri(root, lower=1, overwrite_c=1)[0])

    def _solve_by_loose_springs(self, slope: Floats, load: Floats) -> Floats | None:
        """As `_solve_tangent`, where each slope is k or zero. Only the few springs n that have let go are solved for.

        The forces q = k·d that they no longer bear are a load on the elastic whole: d = F·(load + q). So

            (diag(1/kₙ) − Fₙₙ)·qₙ = (F·load)ₙ

        and this matrix is positive definite just when the tangent is.
        """
        flexibility, stiffness = self._flexibility, self.law.stiffness
        if flexibility is None:
            return None
        if_elastic: Floats = blas.dsymv(1.0, flexibility, load, lower=1)
        (loose,) = (slope < stiffness).nonzero()
        if not len(loose):
            return if_elastic
        matrix = -flexibility.T.take(loose, axis=0).take(loose, axis=1)
        matrix.ravel()[:: len(loose) + 1] += 1 / stiffness[loose]
        released = np.zeros(len(load))
        _, released[loose], failed = lapack.dposv(matrix.T, if_elastic[loose], lower=1, overwrite_a=1)
        return None if failed else if_elastic + blas.dsymv(1.0, flexibility, released, lower=1)

    def _solve_tangent(self, slope: Floats, load: Floats) -> Floats | None:
        """d from (S + diag(slope))·d = load, or None if that matrix is not positive definite."""
        tangent = self.matrix.copy()
        tangent[self._diagonal] += slope
        # The transpose is the same matrix in Fortran's order, which LAPACK factors without a copy.
        _, slip, status = lapack.dposv(tangent.T, load, overwrite_a=1)
        return slip if status == 0 else None

    def _least_energy_along(self, direction: Floats, load: Floats) -> Floats:
        """The slips d + t·p of least potential energy Π for 0 < t ≤ 1, where p is the direction.

        Π is convex, so the root of dΠ/dt = pᵀ(S·d − load) + t·pᵀS·p + pᵀr(d + t·p) is found by bisection.
        """
        at_start = direction @ (self.matrix @ self.slip - load)
        growth = direction @ self.matrix @ direction

        def energy_rises(t: float) -> bool:
            of_springs = direction @ self.law.force(self.slip + t * direction)
            return bool(at_start + t * growth + of_springs > 0)

        low, high = 0.0, 1.0
        if energy_rises(high):
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                if energy_rises(middle):
                    high = middle
                else:
                    low = middle
        return self.slip + high * direction


def slips(springs: Springs, matrix: Floats, load: Floats, steps: int = STEPS) -> Floats | None:
    """The slips d in m that solve S·d + r(d) = g, for S in `matrix` and g in `load`, applied in equal steps.

    A load path that fails is retried carefully in smaller steps. None means that this failed too.
    """
    for count, careful in ((steps, False), (max(steps, _RETRY_STEPS), True)):
        newton = LoadPath(springs, matrix)
        if all(newton.step(load * (i + 1) / count, careful=careful) for i in range(count)):
            return newton.slip
    return None


class SlipBorder:
    """The border of an affine system as the slips d, held by springs. With u for the other unknowns,

        K·u  + C·d        = f
        Cᵀ·u + D·d + r(d) = h

    Only K and f depend on the coefficients. Eliminating u gives S = D − CᵀK⁻¹C and g = h − CᵀK⁻¹f.
    """

    def __init__(self, constant_term: sparse.csr_array, load: Floats, springs: Springs, steps: int = STEPS) -> None:
        """From K₀ and f₀, which alone touch the border; or from any sum of terms that holds them."""
        size = len(load) - len(springs.stiffness)
        self._springs, self._steps = springs, steps
        self._coupling = constant_term[:size, size:]  # C
        self._in_order, self._places = by_first_row(self._coupling)
        self._matrix = constant_term[size:, size:].toarray()  # D
        self._load = load[size:]  # h

    def state(self, factor: Cholesky, load: Floats) -> Floats:
        """u and then d, from the factor of K and from f. Raises SolverError if no equilibrium is found."""
        product = factor.flexibility(load, self._in_order).take(1 + self._places, axis=1)
        slip = slips(self._springs, self._matrix - product[1 + self._places], self._load - product[0], self._steps)
        if slip is None:
            raise SolverError(
                "the contact solve did not converge, even in small steps; the pipe may buckle or break out"
            )
        return np.append(factor.solve(load - self._coupling @ slip), slip)


class ContactSolver:
    """Solves of an affine system with a `SlipBorder`."""

    def __init__(self, full: FullSolver, springs: Springs, steps: int = STEPS) -> None:
        self.full = full
        self.springs = springs
        self.steps = steps
        self._border = SlipBorder(full.system.matrices[0], full.system.loads[0], springs, steps)

    def state(self, coefficients: Floats) -> Floats:
        """The condensed system's unknowns u, then the slips. Raises SolverError if no equilibrium is found."""
        return self._border.state(*self.full.factor(coefficients))

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients); a row of NaN where there is no equilibrium."""
        system = self.full.system
        return np.vstack([system.outputs_of(self._states(batch)) for batch in system.batches(coefficients)])

    def _states(self, coefficients: Floats) -> Floats:
        if supernodal := self.full.supernodal_for(len(coefficients)):
            return supernodal.states(coefficients, partial(slips, self.springs, steps=self.steps))
        states = np.full((len(coefficients), self.full.system.size), np.nan)
        for state, realization in zip(states, coefficients, strict=True):
            with contextlib.suppress(SolverError):
                state[:] = self.state(realization)
        return states
