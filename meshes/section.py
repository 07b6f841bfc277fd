"""A meshed vertical section along the pipe."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Section:
    """Straight-sided quadrilaterals; x runs along the pipe and y points up from the surface, in m."""

    points: Floats
    """Vertex coordinates, (2, vertices)."""
    cells: Indices
    """Corner vertices, counter-clockwise, (4, cells)."""
    layer: Indices
    """Layer of each cell, counted from the surface."""
    soaked: NDArray[np.bool_]
    """Whether each cell lies in the soaked zone."""
    pipe: Indices
    """Vertices on the pipe's axis, by rising x."""
    centre: Indices
    """Vertices under the centre of the soaked zone: the surface, then the bottom of each layer."""
    sweep: Floats
    """A value per vertex that rises across the mesh. Numbering by it gives a narrow band."""
    mirrored: bool
    """True when only the half to the right of a plane of symmetry is meshed."""
