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

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import sparse

from fem.solvers.affine import SolverError
from fem.solvers.banded import Cholesky, by_first_row
from fem.solvers.full import FullSolver
from fem.solvers.load_paths import CarefulPath, LoadPaths
from fem.solvers.spring_law import SpringLaw
from meshes.section import Floats, Mask

RIGIDITY = 100
"""A spring's stiffness per length of pipe, over the stiffest soil's B·E/D."""

STEPS = 4
"""Equal load steps from λ = 0 to 1."""
_RETRY_STEPS = 16
"""The same for the careful retry of a load path that has failed."""
_PATHS_AT_ONCE = 8
_NO_EQUILIBRIUM = "the contact solve did not converge, even in small steps; the pipe may buckle or break out"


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

    def law(self, paths: int = 1) -> SpringLaw:
        """With no yield yet, for so many copies of the springs in turn."""
        stiffness, upper, lower = np.tile([self.stiffness, self.upper, self.lower], paths)
        return SpringLaw(stiffness, upper, lower, np.tile(self.gaps, paths))


def slips(springs: Springs, matrices: Floats, loads: Floats, steps: int = STEPS) -> Floats:
    """The slips d in m that solve S·d + r(d) = g, for each S in `matrices` and g in `loads`, applied in equal steps.

    A load path that fails is retried carefully in smaller steps. A row of NaN means that this failed too.
    """
    paths, small_steps = LoadPaths(springs.law(len(loads)), matrices), max(steps, _RETRY_STEPS)
    for step in range(steps):
        paths.step(loads * (step + 1) / steps)
    for row in np.flatnonzero(paths.failed):
        retry = CarefulPath(springs.law(), matrices[row])
        converged = all(retry.step(loads[row] * (step + 1) / small_steps) for step in range(small_steps))
        paths.slip[row] = retry.slip if converged else np.nan
    return paths.slip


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

    def states(self, factored: Sequence[tuple[Cholesky, Floats]]) -> Floats:
        """u and then d, for each factor of K with its f. A row is NaN where no equilibrium is found."""
        matrices, loads = map(np.array, zip(*(self._left_for_slips(*one) for one in factored), strict=True))
        all_slips = slips(self._springs, matrices, loads, self._steps)
        on_soil = (self._coupling @ all_slips.T).T
        others = [factor.solve(load - forces) for (factor, load), forces in zip(factored, on_soil, strict=True)]
        return np.hstack([others, all_slips])

    def state(self, factor: Cholesky, load: Floats) -> Floats:
        """Of one realization. Raises SolverError if no equilibrium is found."""
        (state,) = self.states([(factor, load)])
        if np.isnan(state[-1]):
            raise SolverError(_NO_EQUILIBRIUM)
        return np.asarray(state)

    def _left_for_slips(self, factor: Cholesky, load: Floats) -> tuple[Floats, Floats]:
        """S and g."""
        product = factor.flexibility(load, self._in_order).take(1 + self._places, axis=1)
        return self._matrix - product.take(1 + self._places, axis=0), self._load - product[0]


class ContactSolver:
    """Solves of an affine system with a `SlipBorder`."""

    def __init__(self, full: FullSolver, springs: Springs, steps: int = STEPS) -> None:
        self.full = full
        self.springs = springs
        self.steps = steps
        self._border = SlipBorder(full.system.matrices[0], full.system.loads[0], springs, steps)

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients); a row of NaN where there is no equilibrium."""
        system = self.full.system
        return np.vstack([system.outputs_of(self.states(batch)) for batch in system.batches(coefficients)])

    def states(self, coefficients: Floats) -> Floats:
        """The condensed system's unknowns u, then the slips; a row of NaN where there is no equilibrium."""
        if supernodal := self.full.supernodal_for(len(coefficients)):
            return supernodal.states(coefficients, partial(slips, self.springs, steps=self.steps))
        states = np.full((len(coefficients), self.full.system.size), np.nan)
        for start in range(0, len(states), _PATHS_AT_ONCE):
            stable = {}
            for row in range(start, min(start + _PATHS_AT_ONCE, len(states))):
                with suppress(SolverError):
                    stable[row] = self.full.factor(coefficients[row])
            if stable:
                states[list(stable)] = self._border.states(list(stable.values()))
        return states
