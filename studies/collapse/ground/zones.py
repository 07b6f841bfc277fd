"""Zones: groups of cells that span the same depths, and so share a modulus that fluctuates with depth."""

import numpy as np
from scipy.cluster import hierarchy

from meshes.section import Indices, Section
from meshes.topology import Topology, rectangles
from montecarlo.variables import Floats

_ALIKE = 0.12
"""Cells whose tops and bottoms differ by less, in m, may share a zone. Twice this can move Q by 10%."""

MOST_ZONES = 32
"""Beyond one for each layer. Each zone is a term of the stiffness matrix, so their number sets the cost of a solve."""

_STEPS = 4
"""Depths are rounded to this many steps in `_ALIKE`, which bounds the work of clustering."""
_ROUNDING_OFFSET = 0.382
"""In steps. It keeps round depths away from the edges of the rounding."""
_LAYERS_APART = 1e9
"""In steps: so far that no zone holds two layers."""


def depth_ranges(section: Section, cells: Indices) -> Floats:
    """The top and the bottom of each cell, (2, cells), in m below the surface."""
    depths = Topology.of(section.points, section.cells).depths()
    along_and_down = np.array([section.points[0], depths])
    (_, middle), (_, height) = rectangles(along_and_down, section.cells[:, cells])
    return np.array([middle - height / 2, middle + height / 2])


def zones_of(section: Section, cells: Indices) -> Indices:
    """A number for each cell, shared by the cells of one layer that span about the same depths and get one modulus.

    In level ground the zones are the rows of our mesh. Elsewhere they are merged until few enough are left.
    That is complete-linkage clustering, in which two cells lie as far apart as their tops or their bottoms do.
    """
    layer = section.layer[cells]
    ranges = depth_ranges(section, cells)
    alike = min(_ALIKE, np.ptp(ranges) / 20)
    keys = np.vstack([_LAYERS_APART * layer, np.floor(_STEPS * ranges / alike + _ROUNDING_OFFSET)])  # (3, cells)
    distinct, key_of_cell = np.unique(keys, axis=1, return_inverse=True)
    if distinct.shape[1] == 1:
        return np.zeros(len(cells), dtype=np.intp)

    tree = hierarchy.linkage(distinct.T, "complete", "chebyshev")
    zone_of_key = hierarchy.fcluster(tree, _STEPS, "distance")
    most = MOST_ZONES + len(np.unique(layer))
    if zone_of_key.max() > most:
        zone_of_key = hierarchy.fcluster(tree, most, "maxclust")
    return np.asarray(zone_of_key[key_of_cell.ravel()] - 1, dtype=np.intp)  # SciPy counts clusters from 1.
