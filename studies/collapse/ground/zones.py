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


def depth_ranges(section: Section, cells: Indices) -> Floats:
    """The top and the bottom of each cell, (2, cells), in m below the surface."""
    depths = Topology.of(section.points, section.cells).depths()
    (_, middle), (_, height) = rectangles(np.array([section.points[0], depths]), section.cells[:, cells])
    return np.array([middle - height / 2, middle + height / 2])


def zones_of(section: Section, cells: Indices) -> Indices:
    """A number for each cell, shared by the cells of one layer that span about the same depths and get one modulus.

    In level ground the zones are the rows of our mesh. Elsewhere they are merged until few enough are left.
    """
    layer, ranges = section.layer[cells], depth_ranges(section, cells)
    alike = min(_ALIKE, np.ptp(ranges) / 20)
    # Rounding bounds the work of clustering. Its offset keeps round depths away from its edges.
    keys = np.vstack([1e9 * layer, np.floor(4 * ranges / alike + 0.382)])
    distinct, kind = np.unique(keys, axis=1, return_inverse=True)
    if distinct.shape[1] == 1:
        return np.zeros(len(cells), dtype=np.intp)
    tree = hierarchy.linkage(distinct.T, "complete", "chebyshev")
    zones = hierarchy.fcluster(tree, 4, "distance")
    if zones.max() > (most := MOST_ZONES + len(np.unique(layer))):
        zones = hierarchy.fcluster(tree, most, "maxclust")
    return np.asarray(zones[kind.ravel()] - 1, dtype=np.intp)
