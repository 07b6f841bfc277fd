"""A meshed vertical section along the pipe.

A vertex is a corner of cells, and an edge joins two. The nodes of quadratic cells are the vertices, the middles of the
edges and the centres of the cells.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class MeshError(ValueError):
    """A geometry or a mesh file that cannot be used. The message names the cause."""


@dataclass(frozen=True, eq=False)
class Section:
    """Straight-sided cells; x runs along the pipe and y points up, in m from a local origin.

    A triangle is a quadrilateral with two neighbouring corners on one vertex.
    """

    points: Floats
    """Vertex coordinates, (2, vertices)."""
    cells: Indices
    """Corner vertices, counter-clockwise, (4, cells)."""
    layer: Indices
    """The number of each cell's material."""
    soaked: Mask
    """Whether each cell lies in the soaked zone."""
    pipe: Indices
    """Vertices on the pipe's axis, by rising x."""
    centre: float = 0.0
    """The x of the centre of the soaked zone."""
    sweep: Floats | None = None
    """A value per vertex that rises across the mesh, if one is known. Numbering by it gives a narrow band."""
    mirrored: bool = False
    """True when only the half to the right of a plane of symmetry is meshed."""
    origin: tuple[float, float] = (0.0, 0.0)
    """Where the local origin lies in the user's coordinates."""
    pipe_placed: bool = False
    """True when a user's mesh had no line for the pipe, and one was made at a given depth."""
