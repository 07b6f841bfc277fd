"""What is read from a state of soil and pipe: the pipe's stress and settlement, and the settlement of the layers."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.ground.numbering import Numbering
from fem.ground.soil import SoilMesh
from meshes.section import Floats, Section

_THINNEST_LAYER = 1e-3
"""In m. Strains are found by dividing by a layer's thickness, so one that has thinned out counts as this thick."""


@dataclass(frozen=True, eq=False)
class OutputLayout:
    """Which of a system's outputs is what. Settlements are in m, positive down, and are those added by soaking."""

    stations: Floats
    """The x of the places along the pipe at which stress is read: its nodes, and midway between them."""
    thicknesses: Floats
    """Of the layers under the centre of the soaked zone, from the top down, in m."""

    @property
    def stress(self) -> slice:
        """σ_dif in Pa, tension positive, at each station of the top fibre, then of the bottom one."""
        return slice(0, 2 * len(self.stations))

    @property
    def pipe_settlement(self) -> slice:
        """At the centre of the soaked zone, then at each node of the pipe."""
        nodes = len(self.stations) // 2 + 1
        return slice(self.stress.stop, self.stress.stop + 1 + nodes)

    @property
    def column(self) -> slice:
        """Under that centre: the settlement of the surface, then of the bottom of each layer."""
        return slice(self.pipe_settlement.stop, None)


def outputs_of(
    section: Section, soil: SoilMesh, numbering: Numbering, ring: beam.Ring, to_beam: sparse.csr_array
) -> tuple[sparse.csr_array, OutputLayout]:
    """The matrix from a state to the outputs, and which of them is what."""
    beam_size, state_size = to_beam.shape
    stations, stress = beam.fibre_stress(soil.points[:, soil.topology.nodes_along(section.pipe)], ring)
    node_settlement = -sparse.eye_array(beam_size, format="csr")[beam.Y :: beam.PER_NODE]
    of_pipe = sparse.vstack([stress, centre_of_pipe(section, soil) @ node_settlement, node_settlement]) @ to_beam

    column, thicknesses = column_gauges(section, soil, numbering)
    of_column = padded(column, (column.shape[0], state_size))
    return sparse.csr_array(sparse.vstack([of_pipe, of_column])), OutputLayout(stations, thicknesses)


def centre_of_pipe(section: Section, soil: SoilMesh) -> sparse.csr_array:
    """The weights of the pipe's nodes at the centre of the zone, (1, nodes). They are the same as the soil's."""
    soil_at_centre, _ = soil.settlement_on(soil.topology.edges_along(section.pipe), section.centre)
    return sparse.csr_array(-soil_at_centre[:, 2 * soil.topology.nodes_along(section.pipe) + 1])


def column_gauges(section: Section, soil: SoilMesh, numbering: Numbering) -> tuple[sparse.csr_array, Floats]:
    """The map from a state with no slips to `OutputLayout.column`, and the thicknesses of the layers there."""
    at_interfaces, heights = soil.settlement_on(soil.topology.interfaces(section.layer), section.centre)
    return sparse.csr_array(at_interfaces @ numbering.from_soil.T), np.maximum(-np.diff(heights), _THINNEST_LAYER)


def padded(matrix: sparse.csr_array, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix with zeros added below and to the right."""
    entries = matrix.tocoo()
    return sparse.csr_array((entries.data, (entries.row, entries.col)), shape=shape)
