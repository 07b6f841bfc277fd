"""A pipe in ground that settles in two stages: under its own weight, then as it is soaked.

The natural ground settles by u₀ before the pipe is laid. Soaking then softens it and adds weight, and so adds the
displacement du, which alone strains the pipe:

    K_natural·u₀ = f_natural
    (K_wet + K_pipe/B)·du = f_wet − K_wet·u₀

The soil's stiffness K and weight f are per metre of width, in plane strain. B is the effective width of soil that acts
on the pipe. The model is after Pichugin and Vynnykov (2017).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.ground.numbering import Numbering
from fem.ground.outputs import OutputLayout, column_gauges, outputs_of, padded
from fem.ground.soil import Soil, SoilMesh
from fem.solvers import banded
from fem.solvers.affine import AffineSystem, CellTerms, SolverError
from fem.solvers.contact import Capacities, ContactSolver, SlipBorder, Springs
from fem.solvers.full import FullSolver, SharedCondensation
from meshes.section import Floats, Indices, Mask, Section


@dataclass(frozen=True)
class Layer:
    """One material of the section, outside the soaked zone and inside it."""

    natural: Soil
    saturated: Soil
    varies: bool = False
    """Whether the saturated modulus is a coefficient of the system, to be given at each solve."""


@dataclass(frozen=True, eq=False)
class Embedding:
    """A pipe, and how the soil holds it."""

    ring: beam.Ring
    width: float
    """B: the width of soil that acts on the pipe, in m."""
    force: float = 0.0
    """The effective axial force in N, for second-order theory. Tension is positive, and stiffens it in bending."""
    capacities: Capacities | None = None
    """None for a bonded pipe."""


@dataclass(frozen=True, eq=False)
class _Frame:
    """What pipes of one diameter and steel share, whatever their wall, width and axial force."""

    soil_alone: AffineSystem
    """With all the unknowns and outputs, but without the pipe's stiffness."""
    to_beam: sparse.csr_array
    """The map from a state to the beam's unknowns."""
    outputs: OutputLayout

    @cached_property
    def soil_solver(self) -> FullSolver:
        """It is singular until a pipe stiffens it. A cell's band holds that of the length of pipe along its edge."""
        return FullSolver(self.soil_alone, condensed=False)

    @cached_property
    def condensation(self) -> SharedCondensation:
        """Of the soil, onto its varying part and the pipe's nodes."""
        on_pipe = abs(self.to_beam)
        return SharedCondensation(self.soil_alone, sparse.csr_array(on_pipe.T @ on_pipe))


class SoakedGround:
    """Everything that does not depend on the pipe, assembled once.

    The system for du is affine in the saturated moduli, in Pa, of the soaked cells of the layers that vary. There is
    one such coefficient for each of those layers; or, if `cellwise`, for each of `varying_cells`; or for each zone,
    where `zones` gives each of `varying_cells` the number of its coefficient.
    """

    def __init__(
        self, section: Section, layers: Sequence[Layer], *, cellwise: bool = False, zones: Indices | None = None
    ) -> None:
        self.section = section
        self.layers = tuple(layers)
        self.zones = zones
        self.soil = SoilMesh(section)
        self.pipe_nodes = self.soil.topology.nodes_along(section.pipe)
        self.axis = self.soil.points[:, self.pipe_nodes]
        """The coordinates of the pipe's nodes, (2, nodes)."""
        self.varying_cells = np.flatnonzero(np.sum(self._varying_layers(), axis=0))
        self._numbering = Numbering.of(self.soil, self.pipe_nodes, section.sweep)
        self._frames: dict[tuple[float, float, bool], _Frame] = {}
        self._pipe_matrices: dict[tuple[beam.Ring, float], sparse.csr_array] = {}
        self._bonded_pipes: dict[tuple[beam.Ring, float], sparse.coo_array] = {}

        _, natural_poisson, _ = self._natural_properties()
        _, wet_poisson, _ = self.cell_properties(section.soaked)
        natural_unit = self.soil.unit_stiffness(natural_poisson)
        self.natural_displacement = self._settle_under_own_weight(natural_unit)
        """u₀ in m, as the soil's unknowns."""

        wet_unit = self.soil.unit_stiffness(wet_poisson) if (wet_poisson != natural_poisson).any() else natural_unit
        self._matrices, self._loads = self._whole_terms(natural_unit, wet_unit, cellwise=cellwise)
        self._cell_terms = self._terms_of_cells(wet_unit, self.varying_cells if cellwise else self.varying_cells[:0])

    @property
    def unknowns(self) -> int:
        """The length of a state, without any slips."""
        return self._numbering.size

    def cell_properties(self, soaked: Mask) -> Floats:
        """Modulus, Poisson's ratio and density of each cell, (3, cells), where `soaked` marks the wet ones."""
        dry_and_wet = [(layer.natural, layer.saturated) for layer in self.layers]
        table = np.array([[(s.modulus, s.poisson, s.density) for s in pair] for pair in dry_and_wet], dtype=float)
        return table[self.section.layer, soaked.astype(int)].T

    def soaked_moduli(self, coefficients: Floats) -> Floats:
        """Of each cell once the zone is soaked, in Pa, unless the coefficients are `cellwise`."""
        moduli, _, _ = self.cell_properties(self.section.soaked)
        for region, modulus in zip(self._regions(), coefficients, strict=True):
            moduli[region] = modulus
        return moduli

    def with_pipe(self, pipe: Embedding) -> tuple[AffineSystem, OutputLayout]:
        """The system for du, and which of its outputs is what. With contact, its border is the slips."""
        frame = self._frame(pipe.ring, slipping=pipe.capacities is not None)
        return frame.soil_alone.plus(self._pipe_matrix(frame, pipe)), frame.outputs

    def solver(self, pipe: Embedding) -> tuple[FullSolver | ContactSolver, OutputLayout]:
        """A solver for many realizations with one pipe, and which of its outputs is what."""
        frame = self._frame(pipe.ring, slipping=pipe.capacities is not None)
        full, outputs = frame.condensation.solver(self._pipe_matrix(frame, pipe)), frame.outputs
        if pipe.capacities:
            return ContactSolver(full, self.springs(pipe)), outputs
        return full, outputs

    def bonded_solver(self, pipe: Embedding) -> tuple[FullSolver, OutputLayout]:
        """For a few realizations of each of many pipes, which share its set-up. The pipe's capacities are ignored."""
        frame, key = self._frame(pipe.ring, slipping=False), (pipe.ring, pipe.force)
        if key not in self._bonded_pipes:
            matrix = frame.to_beam.T @ self._pipe_stiffness(*key) @ frame.to_beam
            self._bonded_pipes[key] = sparse.tril(matrix, format="coo")
        return frame.soil_solver.stiffened(self._bonded_pipes[key], 1 / pipe.width), frame.outputs

    def springs(self, pipe: Embedding) -> Springs:
        """The contact springs, per metre of effective width. Those of a bonded pipe have a nominal capacity."""
        capacities = pipe.capacities or Capacities(*np.ones((3, len(self.pipe_nodes))))
        natural_modulus, _, _ = self._natural_properties()
        soil_stiffness = pipe.width * natural_modulus.max() / pipe.ring.diameter
        return Springs.of(capacities, beam.tributary(self.axis) / pipe.width, soil_stiffness)

    def solve(self, pipe: Embedding, coefficients: Floats) -> tuple[Floats, Floats, OutputLayout]:
        """For one realization: the whole state with nothing condensed away, its outputs, and which of them is what."""
        system, outputs = self.with_pipe(pipe)
        matrix, load, band = system.matrix(coefficients), system.load(coefficients), slice(self.unknowns)
        if pipe.capacities:
            border = SlipBorder(matrix, load, self.springs(pipe))
            state = border.state(banded.Cholesky.of(matrix[band, band]), load[band])
        else:
            state = banded.solve(matrix, load)
        return state, system.outputs @ state, outputs

    def alone(self) -> AffineSystem:
        """The system for du with no pipe. Its outputs are the compression of each layer under the centre."""
        # Nothing resists the pipe's rotations now, so a one on the diagonal holds each at zero.
        is_rotation = np.diff(self._numbering.from_soil.indptr) == 0
        constant, *varying = self._matrices
        matrices = (sparse.csr_array(constant + sparse.diags_array(is_rotation.astype(float))), *varying)
        column, thicknesses = column_gauges(self.section, self.soil, self._numbering)
        strains = sparse.csr_array(sparse.diags_array(1 / thicknesses) @ (column[:-1] - column[1:]))
        return AffineSystem(matrices, self._loads, strains, np.zeros(len(thicknesses)), self._cell_terms)

    def without_pipe(self, coefficients: Floats, forces: Floats | None = None) -> Floats:
        """du of the ground alone, (2, nodes) in m; or under `forces` in N/m, where the contact springs act."""
        system = self.alone()
        load = system.load(coefficients) + (0 if forces is None else self.from_springs() @ forces)
        return self.displacement(banded.solve(system.matrix(coefficients), load))

    def from_springs(self) -> sparse.csr_array:
        """The map from forces in the order of `Springs` to loads on the soil, (unknowns, springs)."""
        slips_to_beam = self._numbering.to_beam(self.axis, slipping=True)[:, self.unknowns :]
        return sparse.csr_array(self._numbering.from_beam @ slips_to_beam)

    def stands(self, pipe: Embedding, coefficients: Floats) -> bool:
        """False if the pipe's thrust leaves it no stable shape. Raises SolverError if it has none without thrust."""
        try:
            self.solve(pipe, coefficients)
        except SolverError:
            self.solve(replace(pipe, force=0.0), coefficients)
            return False
        return True

    def displacement(self, state: Floats) -> Floats:
        """The soil's part of a state: du along x and upwards, (2, nodes) in m."""
        return np.asarray(self._numbering.from_soil.T @ state[: self.unknowns]).reshape(-1, 2).T

    def pipe_state(self, state: Floats) -> Floats:
        """A state as the beam's own unknowns, slips included: x, y and rotation at each node in turn."""
        return np.asarray(self._numbering.to_beam(self.axis, slipping=len(state) > self.unknowns) @ state)

    def _natural_properties(self) -> Floats:
        return self.cell_properties(np.zeros_like(self.section.soaked))

    def _varying_layers(self) -> list[Mask]:
        """The soaked cells of each layer that varies."""
        section = self.section
        return [section.soaked & (section.layer == i) for i, layer in enumerate(self.layers) if layer.varies]

    def _regions(self) -> list[Mask]:
        """The sets of cells that share a coefficient: the zones if there are any, or else the varying layers."""
        if self.zones is None:
            return self._varying_layers()
        cells = np.arange(len(self.section.layer))
        return [np.isin(cells, self.varying_cells[self.zones == zone]) for zone in np.unique(self.zones)]

    def _settle_under_own_weight(self, natural_unit: Floats) -> Floats:
        """u₀ from K_natural·u₀ = f_natural. `natural_unit` is each cell's matrix for E = 1."""
        modulus, _, density = self._natural_properties()
        free = self._numbering.from_soil.indices
        stiffness = self.soil.stiffness(natural_unit, modulus)
        displacement = np.zeros(self.soil.size)
        displacement[free] = banded.solve(stiffness[free][:, free], self.soil.weight(density)[free])
        return displacement

    def _whole_terms(
        self, natural_unit: Floats, wet_unit: Floats, *, cellwise: bool
    ) -> tuple[list[sparse.csr_array], Floats]:
        """The soil's matrices Kᵢ, and its loads fᵢ as (terms, unknowns), from each cell's matrices for E = 1.

        K₀ is of the cells whose modulus is fixed. Unless `cellwise`, each region adds its Kᵢ for E = 1, and
        fᵢ = −Kᵢ·u₀. Since K_natural·u₀ = f_natural, what is left of f_wet − K_wet·u₀ is

            f₀ = (f_wet − f_natural) + (K_natural − K₀)·u₀

        Written so, as the change from the natural state, the load is exactly zero in dry ground.
        """
        soil, soaked, u0 = self.soil, self.section.soaked, self.natural_displacement
        natural_modulus, _, natural_density = self._natural_properties()
        wet_modulus, _, wet_density = self.cell_properties(soaked)
        regions = self._regions()

        fixed_modulus = wet_modulus * (1 - sum(regions))
        constant = soil.stiffness(wet_unit, fixed_modulus)
        varying = [] if cellwise else [soil.stiffness(wet_unit, region.astype(float)) for region in regions]

        lost_stiffness = soil.stiffness(natural_unit, natural_modulus * soaked)
        lost_stiffness -= soil.stiffness(wet_unit, fixed_modulus * soaked)
        constant_load = soil.weight(wet_density - natural_density) + lost_stiffness @ u0
        varying_loads = [-(matrix @ u0) for matrix in varying]

        from_soil = self._numbering.from_soil
        matrices = [sparse.csr_array(from_soil @ matrix @ from_soil.T) for matrix in (constant, *varying)]
        return matrices, np.array([from_soil @ load for load in (constant_load, *varying_loads)])

    def _terms_of_cells(self, wet_unit: Floats, cells: Indices) -> CellTerms:
        """Kᵢ for E = 1 and fᵢ = −Kᵢ·u₀, for cells that each have a coefficient of their own."""
        unknowns, matrices = self.soil.unknowns[cells], wet_unit[cells]
        loads = -np.einsum("cij,cj->ci", matrices, self.natural_displacement[unknowns])
        return CellTerms(self._numbering.place[unknowns], matrices, loads)

    def _pipe_matrix(self, frame: _Frame, pipe: Embedding) -> sparse.csr_array:
        """K_pipe/B on the unknowns of a state."""
        on_beam = self._pipe_stiffness(pipe.ring, pipe.force)
        return sparse.csr_array(frame.to_beam.T @ on_beam @ frame.to_beam / pipe.width)

    def _pipe_stiffness(self, ring: beam.Ring, force: float) -> sparse.csr_array:
        """K_pipe on the beam's unknowns, kept for the next width."""
        if (ring, force) not in self._pipe_matrices:
            self._pipe_matrices[ring, force] = beam.stiffness(self.axis, ring, force, supported=True)
        return self._pipe_matrices[ring, force]

    def _frame(self, ring: beam.Ring, *, slipping: bool) -> _Frame:
        key = ring.diameter, ring.modulus, slipping
        if key not in self._frames:
            to_beam = self._numbering.to_beam(self.axis, slipping=slipping)
            size = to_beam.shape[1]
            border = size - self.unknowns
            output_map, outputs = outputs_of(self.section, self.soil, self._numbering, ring, to_beam)
            soil_alone = AffineSystem(
                matrices=tuple(padded(matrix, (size, size)) for matrix in self._matrices),
                loads=np.pad(self._loads, ((0, 0), (0, border))),
                outputs=output_map,
                offset=np.zeros(output_map.shape[0]),
                cells=self._cell_terms,
                border=border,
            )
            self._frames[key] = _Frame(soil_alone, to_beam, outputs)
        return self._frames[key]
