"""A pipe bonded to ground that settles in two stages: under its own weight, then as it is soaked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem import banded, beam
from fem.affine import AffineSystem
from fem.soil import Soil, SoilMesh
from meshes.section import Floats, Section


@dataclass(frozen=True)
class Layer:
    natural: Soil
    saturated: Soil
    varies: bool = False
    """Whether the saturated modulus is a coefficient of the system, to be given at each solve."""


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
    the pipe: (B·K_wet + K_pipe)·du = B·(f_wet − K_wet·u₀), with B the effective width of the soil.
    """

    def __init__(self, section: Section, layers: Sequence[Layer], width: float) -> None:
        self.section, self.layers, self.width = section, tuple(layers), width
        self.soil = soil = SoilMesh(section)
        self.pipe_nodes = soil.nodes_along(section.pipe)
        self._number_unknowns()

        natural = self.cell_properties(np.zeros_like(section.soaked))
        wet = self.cell_properties(section.soaked)
        natural_unit = soil.unit_stiffness(natural[1])
        k_natural = soil.stiffness(natural_unit, natural[0])
        free = self._soil.indices
        self.natural_displacement = u0 = np.zeros(soil.size)
        u0[free] = banded.solve(k_natural[free][:, free], soil.weight(natural[2])[free])

        unit = soil.unit_stiffness(wet[1]) if (wet[1] != natural[1]).any() else natural_unit
        regions = [section.soaked & (section.layer == i) for i, layer in enumerate(layers) if layer.varies]
        moduli = [wet[0] * (1 - sum(regions)), *(region.astype(float) for region in regions)]
        terms = [soil.stiffness(unit, modulus) for modulus in moduli]
        # Written as the change from the natural state, the load is exactly zero in dry ground.
        change = soil.stiffness(natural_unit, natural[0] * section.soaked)
        change -= soil.stiffness(unit, moduli[0] * section.soaked)
        loads = [soil.weight(wet[2] - natural[2]) + change @ u0, *(-(k @ u0) for k in terms[1:])]
        self._matrices = [sparse.csr_array(width * (self._soil @ k @ self._soil.T)) for k in terms]
        self._loads = width * np.array([self._soil @ load for load in loads])

    @property
    def unknowns(self) -> int:
        return int(self._soil.shape[0])

    def cell_properties(self, soaked: np.ndarray) -> Floats:
        """Modulus, Poisson's ratio and density of each cell, (3, cells), where `soaked` marks the wet ones."""
        states = [(layer.natural, layer.saturated) for layer in self.layers]
        table = np.array([[(s.modulus, s.poisson, s.density) for s in pair] for pair in states], dtype=float)
        return table[self.section.layer, soaked.astype(int)].T

    def with_pipe(self, ring: beam.Ring) -> tuple[AffineSystem, Outputs]:
        """The system for du. Its coefficients are the saturated moduli of the layers that vary."""
        x = self.soil.points[0, self.pipe_nodes]
        stations, stress = beam.fibre_stress(x, ring)
        centre = self.section.centre
        on_axis = np.abs(x - self.soil.points[0, centre[0]]).argmin()
        settlements = -self._soil.T.tocsr()[2 * np.r_[self.pipe_nodes[on_axis], self.pipe_nodes, centre] + 1]
        outputs = sparse.csr_array(sparse.vstack([stress @ self._beam.T, settlements]))
        constant = sparse.csr_array(self._matrices[0] + self._beam @ beam.stiffness(x, ring) @ self._beam.T)
        system = AffineSystem((constant, *self._matrices[1:]), self._loads, outputs, np.zeros(outputs.shape[0]))
        return system, Outputs(stations, -np.diff(self.soil.points[1, centre]))

    def displacement(self, state: Floats) -> Floats:
        """A solution of the system as (2, nodes) displacements."""
        return np.asarray(self._soil.T @ state).reshape(-1, 2).T

    def pipe_state(self, state: Floats) -> Floats:
        """A solution of the system as the beam's own unknowns."""
        return np.asarray(self._beam.T @ state)

    def _number_unknowns(self) -> None:
        """Number the free unknowns along the sweep, and map those of the soil and of the beam onto them."""
        soil, pipe = self.soil, self.pipe_nodes
        slopes = soil.size + np.arange(len(pipe))
        node = np.concatenate([np.arange(soil.size) // 2, pipe])
        order = np.lexsort((soil.points[1, node], soil.at_nodes(self.section.sweep)[node]))
        free = order[~np.isin(order, np.r_[soil.supports(), slopes[[0, -1]]])]
        numbering = sparse.eye_array(len(node), format="csr")[free]
        self._soil = numbering[:, : soil.size]
        self._beam = numbering[:, np.column_stack([2 * pipe, 2 * pipe + 1, slopes]).ravel()]
