"""The points of a user's mesh in the section's own coordinates, and the way back for messages."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from meshes.section import Floats, Indices, MeshError

# Tolerances, as shares of the mesh's size.
_COINCIDENT = 1e-8
_FLAT = 1e-6
_LOOSER_AT_AN_ANGLE = 100
"""A plane at an angle in plan has rounding in both x and y, so it may be this many times less flat."""


class LocalPoints:
    """In m, with y upwards and the origin midway along the mesh, level with its highest point.

    `drawn` is the file's (points, 2 or 3), of which the soil's cells have those in `used`. `metres` is the length of
    the file's unit. With `downwards`, its vertical coordinate is depth.
    """

    def __init__(self, drawn: Floats, used: Indices, metres: float, *, downwards: bool) -> None:
        self.notes: list[str] = []
        """What was adjusted, in words for the user."""
        self._metres = metres
        self._up = -1 if downwards else 1

        points = self._in_plane(drawn, used) * metres
        points[1] *= self._up
        x, y = points[:, used]
        self.origin = np.array([(x.min() + x.max()) / 2, y.max()])
        self.points = points - self.origin[:, None]
        """(2, points)."""
        self.size = float(np.ptp(self.points[:, used], axis=1).max())
        """The greater of the mesh's length and height."""

        self.merged = _first_coincident(self.points, _COINCIDENT * self.size)
        """For each point, the one that stands for all that coincide with it."""
        if lost := len(used) - len(np.unique(self.merged[used])):
            self.notes.append(f"{lost} nodes of the mesh coincide with others and were merged.")

    def near(self, point: Floats) -> str:
        """A local point as "near (x, y)" in the file's own unit and sense."""
        x, y = (point + self.origin) / self._metres
        # Adding zero turns -0 into 0.
        return f"near ({x:.10g}, {self._up * y + 0.0:.6g})"

    def _in_plane(self, drawn: Floats, used: Indices) -> Floats:
        """(2, points): x and y of a mesh drawn flat; or, of one drawn upright, the distance along it and z."""
        x, y, z = np.pad(drawn, ((0, 0), (0, 3 - drawn.shape[1]))).T
        flat = np.ptp(drawn[used], axis=0).max() * _FLAT
        if np.ptp(z[used]) <= flat:
            return np.array([x, y])
        if np.ptp(y[used]) <= flat:
            return np.array([x, z])
        if np.ptp(x[used]) <= flat:
            return np.array([y, z])

        plan = np.array([x, y])
        west = plan[:, used[x[used].argmin()]]
        east = plan[:, used[x[used].argmax()]]
        cos, sin = (east - west) / np.linalg.norm(east - west)
        across = cos * y - sin * x
        if np.ptp(across[used]) > _LOOSER_AT_AN_ANGLE * flat:
            raise MeshError("it does not lie in the x-y plane or in one upright plane")
        self.notes.append("The mesh is drawn at an angle in plan; positions along it count from its western end.")
        along = cos * (x - west[0]) + sin * (y - west[1])
        return np.array([along, z])


def _first_coincident(points: Floats, distance: float) -> Indices:
    """For each point, the first of those to which it is linked by steps of at most the distance."""
    pairs = KDTree(points.T).query_pairs(distance, output_type="ndarray").T
    links = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(points.shape[1],) * 2)
    _, cluster = connected_components(links, directed=False)
    _, first_of_cluster = np.unique(cluster, return_index=True)
    return first_of_cluster[cluster]
