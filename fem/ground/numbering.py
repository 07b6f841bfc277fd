"""The unknowns of soil and pipe together, and the maps between them and those of each part.

A state holds the free unknowns in band order: the soil's displacements, and the pipe's rotation at each of its nodes.
The pipe has no displacements of its own, but takes the soil's. With contact, the slips follow at the end of the state.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.ground.soil import SoilMesh, node_ranks
from meshes.section import Floats, Indices


@dataclass(frozen=True, eq=False)
class Numbering:
    """Both matrices are of zeros and ones. They carry forces to the system, and their transposes carry a state back."""

    from_soil: sparse.csr_array
    """(free unknowns, the soil's unknowns)."""
    from_beam: sparse.csr_array
    """(free unknowns, the beam's unknowns)."""
    place: Indices
    """Where each unknown of the soil, and then each rotation, lies in a state; -1 if it is held."""

    @classmethod
    def of(cls, soil: SoilMesh, pipe_nodes: Indices, sweep: Floats | None) -> Self:
        """Number node by node for a narrow band, leaving out the soil's supports and the pipe's two end rotations."""
        rotations = soil.size + np.arange(len(pipe_nodes))
        node_of_unknown = np.concatenate([np.arange(soil.size) // 2, pipe_nodes])
        count = len(node_of_unknown)

        in_band_order = np.argsort(node_ranks(soil, sweep)[node_of_unknown], kind="stable")
        held = np.r_[soil.supports(), rotations[[0, -1]]]
        free = in_band_order[~np.isin(in_band_order, held)]

        from_all = sparse.eye_array(count, format="csr")[free]
        of_beam = np.column_stack([2 * pipe_nodes, 2 * pipe_nodes + 1, rotations]).ravel()
        place = np.full(count, -1)
        place[free] = np.arange(len(free))
        return cls(from_soil=from_all[:, : soil.size], from_beam=from_all[:, of_beam], place=place)

    @property
    def size(self) -> int:
        """The number of free unknowns, without any slips."""
        return int(self.from_soil.shape[0])

    def to_beam(self, axis: Floats, *, slipping: bool) -> sparse.csr_array:
        """The map from a state to the beam's unknowns: the beam moves with the soil, plus any slips.

        The slips are across the pipe at every node, positive upwards, then along it at every node between its ends,
        positive towards +x.
        """
        with_soil = self.from_beam.T
        if not slipping:
            return sparse.csr_array(with_soil)
        cos, sin = (sparse.diags_array(component) for component in tangents(axis))
        identity = sparse.eye_array(beam.PER_NODE * axis.shape[1], format="csc")
        in_x = identity[:, beam.X :: beam.PER_NODE]
        in_y = identity[:, beam.Y :: beam.PER_NODE]
        across = in_y @ cos - in_x @ sin
        along = sparse.csc_array(in_x @ cos + in_y @ sin)
        return sparse.csr_array(sparse.hstack([with_soil, across, along[:, 1:-1]]))


def tangents(axis: Floats) -> Floats:
    """The pipe's unit tangent at each node, (2, nodes): midway between those of its elements, and level at the ends."""
    _, cos, sin = beam.directions(axis)
    summed = np.array([np.r_[1, cos[1:] + cos[:-1], 1], np.r_[0, sin[1:] + sin[:-1], 0]])
    return np.asarray(summed / np.hypot(*summed))
