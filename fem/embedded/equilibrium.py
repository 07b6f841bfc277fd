"""Newton's method for pipe, contact springs and soil together, under one share λ of the soaking.

With the slips d = pipe − soil at the springs, and their forces r(d), it solves

    pipe's forces + r = 0,    S·(s − λ·g) = r

The pipe's matrix is a narrow band and the soil's is dense, so each iteration eliminates the pipe and factors the rest.
All forces are in N, on the whole effective width.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from fem.embedded import kernel
from fem.embedded.cells import FORCES, PipeCells
from fem.embedded.rings import SteelRings
from fem.solvers.spring_law import SpringLaw
from meshes.section import Floats, Indices

_TOLERANCE = 1e-5
"""The energy of the last iteration, over that which the movement has put into the steel."""
_NO_WORK = 1e-12
"""In J. Ground that does not bend the pipe leaves only rounding errors."""
_MOST_ITERATIONS, _MOST_CAREFUL_ITERATIONS = 40, 300
_OVERSHOOT = 0.5
"""The energy may rise again at the end of an iteration with this share of the slope at which it began to fall."""
_MOST_RETREATS = 20
_LEAST_HOLD = 1e-6
"""Of a spring's elastic stiffness, in a steadied tangent."""


class PipeState(NamedTuple):
    """Or a change of one."""

    nodal: Floats
    """The pipe's unknowns, as in `cells`."""
    soil: Floats
    """s."""
    forces: Floats
    """q, (cells, 5)."""
    strains: Floats
    """e, (points, 2)."""

    def moved(self, change: "PipeState", share: float) -> "PipeState":
        return PipeState(*(own + share * other for own, other in zip(self, change, strict=True)))


@dataclass(frozen=True, eq=False)
class _Iteration:
    change: PipeState
    of_slips: Floats
    in_steel: float
    in_soil: float
    in_springs: float
    """Twice the energy of the change, by the tangent."""

    @property
    def energy(self) -> float:
        return self.in_steel + self.in_soil + self.in_springs


class Equilibrium:
    """Of one realization. `tension` is the operating force in N that acts on bending."""

    def __init__(
        self, cells: PipeCells, rings: SteelRings, springs: SpringLaw, soil: Floats, free_field: Floats, tension: float
    ) -> None:
        self.cells, self.rings, self.springs = cells, rings, springs
        self._soil, self._free_field, self._tension = soil, free_field, float(tension)
        self._weights = np.outer(cells.lengths, cells.weights).reshape(-1, 1)
        self._follows = np.empty((cells.held[-1] + 1, len(soil) + 1))
        self._matrix = np.empty_like(soil)
        self._soil_give = 1 / soil.diagonal()

    def at_rest(self) -> PipeState:
        forces, strains = np.zeros((len(self.cells.lengths), FORCES)), np.zeros((len(self._weights), 2))
        return PipeState(np.zeros(len(self._follows)), np.zeros(len(self._soil)), forces, strains)

    def slips(self, state: PipeState) -> Floats:
        return np.asarray(state.nodal[self.cells.at_springs] - state.soil)

    def on_soil(self, state: PipeState, share: float) -> Floats:
        """r."""
        return np.asarray(self._soil @ (state.soil - share * self._free_field))

    def near(
        self, state: PipeState, branch: Indices, share: float, *, careful: bool
    ) -> tuple[PipeState, Indices] | None:
        """A stable equilibrium and its springs' branches, from a guess at both; None if none is found.

        As in `LoadPaths`, an iteration takes each spring to be on one straight branch of its law. A careful one takes
        the branch that it is on, and goes only as far as the energy falls: slower, but it cannot cycle.
        """
        branches, steel, slip = self.springs.branches(), self.rings.forces(state.strains), self.slips(state)
        for _ in range(_MOST_CAREFUL_ITERATIONS if careful else _MOST_ITERATIONS):
            branch = branches.containing(slip) if careful else branch
            slope, intercept = branches.line(branch)
            resistance = slope * slip + intercept
            found = self._iteration(state, steel, slope, resistance, share, steadied=False)
            is_stable = found is not None
            if found is None:
                held = np.maximum(slope, _LEAST_HOLD * self.springs.stiffness)
                found = self._iteration(state, steel, held, resistance, share, steadied=True)
            if found is None or not np.isfinite(found.energy):
                return None
            state, steel = self._advanced(state, steel, found, slip if careful else None)

            slip = self.slips(state)
            branch = branches.towards(slip, branch)
            off_the_line = self.springs.force(slip) - slope * slip - intercept
            work = float(np.abs(self._weights * steel[:, :2] * state.strains).sum())
            if found.energy + off_the_line**2 @ self._soil_give <= _TOLERANCE * work + _NO_WORK:
                return (state, branch) if is_stable else None
        return None

    def _iteration(
        self, state: PipeState, steel: Floats, slope: Floats, resistance: Floats, share: float, *, steadied: bool
    ) -> _Iteration | None:
        """None unless the tangent is positive definite."""
        cells, follows, at_springs = self.cells, self._follows, self.cells.at_springs
        band, on_nodes, laws = kernel.linearised(
            cells, state.nodal, state.forces, state.strains, steel, self._tension, steadied
        )
        on_nodes[at_springs] += resistance
        if not kernel.pipe_eliminated(band, -on_nodes, at_springs, slope, self._soil, follows, self._matrix):
            return None
        load = resistance - self.on_soil(state, share) + slope * follows[at_springs, -1]
        # The transpose is the same matrix in Fortran's order, which LAPACK factors without a copy.
        _, of_soil, failed = lapack.dposv(self._matrix.T, load, lower=1, overwrite_a=1)
        if failed:
            return None
        of_nodes = follows @ np.append(of_soil, 1.0)
        forces, of_strains, in_steel = kernel.inner_changes(cells, laws, steel, of_nodes)
        change, of_slips = (
            PipeState(of_nodes, of_soil, forces - state.forces, of_strains),
            of_nodes[at_springs] - of_soil,
        )
        return _Iteration(change, of_slips, in_steel, of_soil @ self._soil @ of_soil, slope @ of_slips**2)

    def _advanced(
        self, state: PipeState, steel: Floats, found: _Iteration, slip: Floats | None
    ) -> tuple[PipeState, Floats]:
        """The state and its steel after an iteration, which is drawn back along its own direction if it overshoots.

        A fibre that has yielded gives no sign of where it will hold again. With their `slip`, the springs count with
        their true law too, and not with their line.
        """
        of_strains, kept = found.change.strains, 1.0
        for _ in range(_MOST_RETREATS):
            after = self.rings.forces(state.strains + kept * of_strains)
            gained = np.vdot(after[:, :2] - steel[:, :2], self._weights * of_strains) + kept * found.in_soil
            if slip is None:
                gained += kept * found.in_springs
            else:
                gained += (self.springs.force(slip + kept * found.of_slips) - self.springs.force(slip)) @ found.of_slips
            if gained <= (1 + _OVERSHOOT) * found.energy + _NO_WORK:
                break
            kept *= min(max(found.energy / gained, 0.1), 0.7)
        else:
            after = self.rings.forces(state.strains + kept * of_strains)
        return state.moved(found.change, kept), after
