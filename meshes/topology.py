"""Edges, outline and interfaces of a mesh of quadrilaterals and triangles."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from meshes.section import Floats, Indices, Mask, MeshError


def areas(points: Floats, cells: Indices) -> Floats:
    """Signed: positive for counter-clockwise corners."""
    x, y = points[:, cells] - points[:, None, cells[0]]
    return (x * np.roll(y, -1, axis=0) - np.roll(x, -1, axis=0) * y).sum(axis=0) / 2


def centroids(points: Floats, cells: Indices) -> Floats:
    """The mean of each cell's distinct corners, (2, cells)."""
    distinct = cells != np.roll(cells, -1, axis=0)
    return (points[:, cells] * distinct).sum(axis=1) / distinct.sum(axis=0)


def rectangles(points: Floats, cells: Indices) -> tuple[Floats, Floats]:
    """The centre and the sides, each (2, cells), of the rectangle with each cell's area moments."""
    corners = points[:, cells]
    local = corners - corners[:, :1]
    following = np.roll(local, -1, axis=1)
    cross = local[0] * following[1] - local[1] * following[0]
    area = cross.sum(axis=0) / 2
    centre = ((local + following) * cross).sum(axis=1) / (6 * area)
    second = ((local**2 + local * following + following**2) * cross).sum(axis=1) / (12 * area)
    return corners[:, 0] + centre, np.sqrt(12 * (second - centre**2))


def badly_shaped(points: Floats, cells: Indices) -> Mask:
    """Cells that are clockwise, folded, not convex or of no area."""
    sides = points[:, np.roll(cells, -1, axis=0)] - points[:, cells]
    following, lengths = np.roll(sides, -1, axis=1), np.linalg.norm(sides, axis=0)
    turns = sides[0] * following[1] - sides[1] * following[0]
    concave = (turns < -1e-9 * lengths * np.roll(lengths, -1, axis=0)).any(axis=0)
    return concave | (areas(points, cells) <= 1e-12 * lengths.max(axis=0) ** 2)


@dataclass(frozen=True, eq=False)
class Topology:
    """Nodes are numbered as vertices, then the middles of edges, then the centres of cells."""

    points: Floats
    cells: Indices
    edges: Indices
    """Their two vertices, (2, edges), the one with the lower x first."""
    above: Indices
    """The cell on the upper side of each edge, or -1."""
    below: Indices
    nodes: Indices
    """The nine nodes of each cell, (9, cells): corners, mid-sides, centre."""

    @classmethod
    def of(cls, points: Floats, cells: Indices) -> Self:
        count = points.shape[1]
        start, end = cells, np.roll(cells, -1, axis=0)
        real = start != end
        rank = np.argsort(np.lexsort(points[::-1]))
        forwards = (rank[start] < rank[end])[real]
        pairs = np.where(forwards, [start[real], end[real]], [end[real], start[real]]).astype(np.int64)
        keys, edge = np.unique(pairs[0] * count + pairs[1], return_inverse=True)
        repeated = np.bincount(2 * edge + forwards) > 1
        if repeated.any():
            raise OverlapError(points[:, keys[repeated.argmax() // 2] // count])
        # Going round a cell counter-clockwise, an edge that runs towards +x has the cell above it.
        owner, sides = np.nonzero(real)[1], np.full((2, len(keys)), -1)
        sides[forwards.astype(int), edge] = owner
        middles = start.copy()
        middles[real] = count + edge
        nodes = np.vstack([cells, middles, count + len(keys) + np.arange(cells.shape[1])])
        return cls(points, cells, np.array(np.divmod(keys, count)), sides[1], sides[0], nodes)

    def at_nodes(self, values: Floats) -> Floats:
        """Vertex values interpolated to every node."""
        return np.concatenate([values, values[self.edges].mean(axis=0), values[self.cells].mean(axis=0)])

    def nodes_of(self, edges: Indices) -> Indices:
        """(3, edges): the left end, the middle and the right end."""
        return np.array([self.edges[0, edges], self.points.shape[1] + edges, self.edges[1, edges]])

    def edges_along(self, vertices: Indices) -> Indices:
        """The edge between each two vertices of a chain that runs towards +x, or -1 where there is none."""
        count = self.points.shape[1]
        keys, wanted = self.edges[0] * count + self.edges[1], vertices[:-1].astype(np.int64) * count + vertices[1:]
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    def nodes_along(self, vertices: Indices) -> Indices:
        """A chain of vertices that runs towards +x, with the mid-side nodes between them."""
        left_ends, middles, _ = self.nodes_of(self.edges_along(vertices))
        return np.append(np.column_stack([left_ends, middles]), vertices[-1])

    @property
    def _upright(self) -> Mask:
        return np.diff(self.points[0, self.edges], axis=0)[0] <= 1e-7 * np.ptp(self.points[0])

    @property
    def surface(self) -> Indices:
        return np.flatnonzero((self.above < 0) & ~self._upright)

    @property
    def base(self) -> Indices:
        return np.flatnonzero((self.below < 0) & ~self._upright)

    @property
    def walls(self) -> Indices:
        """Upright edges of the outline: the two sides, and any steps."""
        return np.flatnonzero(((self.above < 0) | (self.below < 0)) & self._upright)

    def depths(self) -> Floats:
        """Of each vertex, below the surface."""
        x, y = self.points[:, np.unique(self.edges[:, self.surface])]
        order = np.argsort(x)
        return np.asarray(np.interp(self.points[0], x[order], y[order]) - self.points[1])

    def interfaces(self, material: Indices) -> Indices:
        """Edges, not upright, between different materials or on the outline."""
        padded = np.append(material, -1)
        return np.flatnonzero((padded[self.above] != padded[self.below]) & ~self._upright)

    def crossings(self, edges: Indices, x: float) -> tuple[Indices, Floats, Floats]:
        """Those edges that a vertical line meets, from the top down, with how far along each and at what y."""
        ends = self.points[0, self.edges[:, edges]]
        x = float(np.clip(x, ends.min(), np.nextafter(ends.max(), -np.inf)))
        met = (ends[0] <= x) & (x < ends[1])
        place = (x - ends[0, met]) / (ends[1, met] - ends[0, met])
        low, high = self.points[1, self.edges[:, edges[met]]]
        y = low + place * (high - low)
        order = np.argsort(-y, kind="stable")
        return edges[met][order], place[order], y[order]

    def weight_above(self, unit_weights: Floats, places: Floats) -> Floats:
        """The vertical overburden at some places, (2, n), for a unit weight in each cell."""
        edges = self.interfaces(np.unique(unit_weights, return_inverse=True)[1])
        padded = np.append(unit_weights, 0.0)
        gain = padded[self.below[edges]] - padded[self.above[edges]]
        (x0, x1), (y0, y1) = self.points[:, self.edges[:, edges]]
        total = []
        for x, y in np.array_split(places[:, :, None], 1 + places.shape[1] * len(edges) // 2_000_000, axis=1):
            height = np.maximum(y0 + (x - x0) * (y1 - y0) / (x1 - x0) - y, 0)
            total.append((height * ((x0 <= x) & (x < x1))) @ gain)
        return np.concatenate(total)


class OverlapError(MeshError):
    def __init__(self, place: Floats) -> None:
        super().__init__("cells are inverted or overlap")
        self.place = place
