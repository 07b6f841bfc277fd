"""A pipe in ground that settles in two stages: under its own weight, then as it is soaked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.ground.soil import Soil, SoilMesh, node_ranks
from fem.solvers import banded
from fem.solvers.affine import AffineSystem, CellTerms, SolverError
from fem.solvers.contact import Capacities, ContactSolver, Springs
from fem.solvers.full import FullSolver
from meshes.section import Floats, Indices, Mask, Section


@dataclass(frozen=True)
class Layer:
    natural: Soil
    saturated: Soil
    varies: bool = False
    """Whether the saturated modulus is a coefficient of the system, to be given at each solve."""


@dataclass(frozen=True, eq=False)
class Embedding:
    """A pipe, and how the soil holds it."""

    ring: beam.Ring
    width: float
    """B: the width of soil that acts on the pipe."""
    force: float = 0.0
    """An axial tension that stiffens the pipe in bending, for second-order theory."""
    capacities: Capacities | None = None
    """None for a bonded pipe."""


@dataclass(frozen=True, eq=False)
class Outputs:
    """Which of a system's outputs is what. Settlements are positive down, and are those added by soaking."""

    stations: Floats
    """Places along the pipe at which stress is read."""
    thicknesses: Floats
    """Of the layers under the centre."""

    @property
    def stress(self) -> slice:
        """σ_dif at each station of the top fibre, then of the bottom one."""
        return slice(0, 2 * len(self.stations))

    @property
    def pipe_settlement(self) -> slice:
        """Of the pipe: at the centre of the soaked zone, then at each of its nodes."""
        return slice(self.stress.stop, self.stress.stop + 2 + len(self.stations) // 2)

    @property
    def column(self) -> slice:
        """Under that centre: the settlement of the surface, then of the bottom of each layer."""
        return slice(self.pipe_settlement.stop, None)


class SoakedGround:
    """Everything that does not depend on the pipe, assembled once.

    The natural ground settles by u₀ before the pipe is laid. Soaking then adds du, which alone strains
    the pipe: (K_wet + K_pipe/B)·du = f_wet − K_wet·u₀. The coefficients of that system are the saturated
    moduli of the layers that vary; or, if `cellwise`, those of each soaked cell in such a layer; or those of
    `zones`, which gives each such cell the number of its coefficient.
    """

    def __init__(
        self, section: Section, layers: Sequence[Layer], *, cellwise: bool = False, zones: Indices | None = None
    ) -> None:
        self.section, self.layers = section, tuple(layers)
        self.soil = soil = SoilMesh(section)
        self.pipe_nodes = soil.nodes_along(section.pipe)
        self.axis = soil.points[:, self.pipe_nodes]
        number = self._number_unknowns()
        self._frames: dict[tuple[float, float, bool], tuple[AffineSystem, sparse.csr_array, Outputs]] = {}
        self._pipes: dict[tuple[beam.Ring, float], sparse.csr_array] = {}

        natural, wet = self.cell_properties(np.zeros_like(section.soaked)), self.cell_properties(section.soaked)
        natural_unit = soil.unit_stiffness(natural[1])
        free = self._soil.indices
        self.natural_displacement = u0 = np.zeros(soil.size)
        u0[free] = banded.solve(soil.stiffness(natural_unit, natural[0])[free][:, free], soil.weight(natural[2])[free])

        unit = soil.unit_stiffness(wet[1]) if (wet[1] != natural[1]).any() else natural_unit
        regions = [section.soaked & (section.layer == i) for i, layer in enumerate(layers) if layer.varies]
        self.varying_cells = np.flatnonzero(np.sum(regions, axis=0))
        self.zones = zones
        if zones is not None:
            cells = np.arange(len(section.layer))
            regions = [np.isin(cells, self.varying_cells[zones == zone]) for zone in np.unique(zones)]
        moduli = [wet[0] * (1 - sum(regions)), *(region.astype(float) for region in regions if not cellwise)]
        terms = [soil.stiffness(unit, modulus) for modulus in moduli]
        # Written as the change from the natural state, the load is exactly zero in dry ground.
        change = soil.stiffness(natural_unit, natural[0] * section.soaked)
        change -= soil.stiffness(unit, moduli[0] * section.soaked)
        loads = [soil.weight(wet[2] - natural[2]) + change @ u0, *(-(k @ u0) for k in terms[1:])]
        self._matrices = [sparse.csr_array(self._soil @ k @ self._soil.T) for k in terms]
        self._loads = np.array([self._soil @ load for load in loads])
        cells = self.varying_cells if cellwise else self.varying_cells[:0]
        own = soil.unknowns[cells]
        self._cells = CellTerms(number[own], unit[cells], -np.einsum("cij,cj->ci", unit[cells], u0[own]))

    @property
    def unknowns(self) -> int:
        return int(self._soil.shape[0])

    def cell_properties(self, soaked: Mask) -> Floats:
        """Modulus, Poisson's ratio and density of each cell, (3, cells), where `soaked` marks the wet ones."""
        states = [(layer.natural, layer.saturated) for layer in self.layers]
        table = np.array([[(s.modulus, s.poisson, s.density) for s in pair] for pair in states], dtype=float)
        return table[self.section.layer, soaked.astype(int)].T

    def without_pipe(self, coefficients: Floats) -> Floats:
        """du of the ground alone, as (2, nodes) displacements."""
        slopes = sparse.diags_array((np.diff(self._soil.indptr) == 0).astype(float))
        matrices = (sparse.csr_array(self._matrices[0] + slopes), *self._matrices[1:])
        system = AffineSystem(matrices, self._loads, self._soil[:0], np.zeros(0), self._cells)
        return self.displacement(banded.solve(system.matrix(coefficients), system.load(coefficients)))

    def with_pipe(self, pipe: Embedding) -> tuple[AffineSystem, Outputs]:
        """The system for du. With contact, its border is the slip of the pipe against the soil."""
        key = pipe.ring.diameter, pipe.ring.modulus, pipe.capacities is not None
        if key not in self._frames:
            self._frames[key] = self._frame(pipe.ring, slipping=key[-1])
        soil_alone, to_beam, outputs = self._frames[key]
        own = to_beam.T @ self._pipe_stiffness(pipe.ring, pipe.force) @ to_beam / pipe.width
        matrices = sparse.csr_array(soil_alone.matrices[0] + own), *soil_alone.matrices[1:]
        return replace(soil_alone, matrices=matrices), outputs

    def _pipe_stiffness(self, ring: beam.Ring, force: float) -> sparse.csr_array:
        if (ring, force) not in self._pipes:
            self._pipes[ring, force] = beam.stiffness(self.axis, ring, force, supported=True)
        return self._pipes[ring, force]

    def _frame(self, ring: beam.Ring, *, slipping: bool) -> tuple[AffineSystem, sparse.csr_array, Outputs]:
        """What all walls and widths share: the system without the pipe, the map to the beam, and the outputs' key."""
        to_beam = self._to_beam(slipping=slipping)
        size, soil, centre = to_beam.shape[1], self.soil, self.section.centre
        stations, stress = beam.fibre_stress(self.axis, ring)
        along = -sparse.eye_array(to_beam.shape[0], format="csr")[1::3]
        gauge = soil.settlement_on(soil.topology.edges_along(self.section.pipe), centre)[0]
        at_centre = -gauge[:, 2 * self.pipe_nodes + 1] @ along
        column, heights = soil.settlement_on(soil.topology.interfaces(self.section.layer), centre)
        column = _padded(column @ self._soil.T, (len(heights), size))
        outputs = sparse.csr_array(sparse.vstack([sparse.vstack([stress, at_centre, along]) @ to_beam, column]))
        matrices, border = tuple(_padded(k, (size, size)) for k in self._matrices), size - self.unknowns
        loads, offset = np.pad(self._loads, ((0, 0), (0, border))), np.zeros(outputs.shape[0])
        system = AffineSystem(matrices, loads, outputs, offset, self._cells, border)
        return system, to_beam, Outputs(stations, np.maximum(-np.diff(heights), 1e-3))

    def solver(self, pipe: Embedding) -> tuple[FullSolver | ContactSolver, Outputs]:
        system, outputs = self.with_pipe(pipe)
        direct = FullSolver(system)
        return (ContactSolver(direct, self.springs(pipe)) if pipe.capacities else direct), outputs

    def springs(self, pipe: Embedding) -> Springs:
        assert pipe.capacities
        stiffest = self.cell_properties(np.zeros_like(self.section.soaked))[0].max()
        return Springs.of(
            pipe.capacities, beam.tributary(self.axis) / pipe.width, pipe.width * stiffest / pipe.ring.diameter
        )

    def solve(self, pipe: Embedding, coefficients: Floats) -> tuple[Floats, Floats, Outputs]:
        """One state of the whole system, its outputs, and their key."""
        system, outputs = self.with_pipe(pipe)
        slips = np.zeros(0)
        if pipe.capacities:
            slips = ContactSolver(FullSolver(system), self.springs(pipe)).state(coefficients)[-system.border :]
        matrix, core = system.matrix(coefficients), slice(self.unknowns)
        load = system.load(coefficients)[core] - matrix[core, core.stop :] @ slips
        state = np.r_[banded.solve(matrix[core, core], load), slips]
        return state, system.outputs @ state, outputs

    def stands(self, pipe: Embedding, coefficients: Floats) -> bool:
        """False if the pipe's thrust leaves it no stable shape, though it has one without."""
        try:
            self.solve(pipe, coefficients)
        except SolverError:
            self.solve(replace(pipe, force=0.0), coefficients)
            return False
        return True

    def displacement(self, state: Floats) -> Floats:
        """The soil's part of a state, as (2, nodes) displacements."""
        return np.asarray(self._soil.T @ state[: self.unknowns]).reshape(-1, 2).T

    def pipe_state(self, state: Floats) -> Floats:
        """A state as the beam's own unknowns."""
        return np.asarray(self._to_beam(slipping=len(state) > self.unknowns) @ state)

    def _to_beam(self, *, slipping: bool) -> sparse.csr_array:
        """The beam moves with the soil, plus any slips: across it at every node, then along it between its ends."""
        if not slipping:
            return sparse.csr_array(self._beam.T)
        _, c, s = beam.directions(self.axis)
        tangent = np.array([np.r_[1, c[1:] + c[:-1], 1], np.r_[0, s[1:] + s[:-1], 0]])
        c, s = tangent / np.hypot(*tangent)
        unit = sparse.eye_array(3 * len(c), format="csc")
        x, y, scale = unit[:, ::3], unit[:, 1::3], sparse.diags_array
        across, along = y @ scale(c) - x @ scale(s), sparse.csc_array(x @ scale(c) + y @ scale(s))
        return sparse.csr_array(sparse.hstack([self._beam.T, across, along[:, 1:-1]]))

    def _number_unknowns(self) -> Indices:
        """Number the free unknowns for a narrow band, and map those of the soil and of the beam onto them."""
        soil, pipe = self.soil, self.pipe_nodes
        slopes = soil.size + np.arange(len(pipe))
        node = np.concatenate([np.arange(soil.size) // 2, pipe])
        order = np.argsort(node_ranks(soil, self.section.sweep)[node], kind="stable")
        free = order[~np.isin(order, np.r_[soil.supports(), slopes[[0, -1]]])]
        numbering = sparse.eye_array(len(node), format="csr")[free]
        self._soil = numbering[:, : soil.size]
        self._beam = numbering[:, np.column_stack([2 * pipe, 2 * pipe + 1, slopes]).ravel()]
        number = np.full(len(node), -1)
        number[free] = np.arange(len(free))
        return number


def _padded(matrix: sparse.csr_array, shape: tuple[int, int]) -> sparse.csr_array:
    entries = matrix.tocoo()
    return sparse.csr_array((entries.data, (entries.row, entries.col)), shape=shape)
