"""Edges, outline and interfaces of a mesh of quadrilaterals and triangles.

`points` are the vertices' coordinates, (2, vertices) in m, and `cells` are the cells' corners, (4, cells).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from meshes.section import Floats, Indices, Mask, MeshError

_STRAIGHT = 1e-9
"""A corner that turns the wrong way by an angle with a smaller sine than this counts as straight."""
_NO_AREA = 1e-12
"""Over the square of a cell's longest side."""
_UPRIGHT = 1e-7
"""An edge is upright if it spans at most this share of the mesh's length."""
_BATCH_FLOATS = 2_000_000
"""The size of the arrays of places by edges, to bound the memory."""


class OverlapError(MeshError):
    """Two cells lie on the same side of an edge, which has an end at `place`."""

    def __init__(self, place: Floats) -> None:
        super().__init__("cells are inverted or overlap")
        self.place = place


def distinct_corners(cells: Indices) -> Mask:
    """(4, cells): False for the first of the two corners that a triangle has on one vertex."""
    return cells != np.roll(cells, -1, axis=0)


def areas(points: Floats, cells: Indices) -> Floats:
    """By the shoelace formula, ½·Σ(xᵢ·yᵢ₊₁ − xᵢ₊₁·yᵢ), in m²: positive for counter-clockwise corners."""
    x, y = points[:, cells] - points[:, None, cells[0]]
    return (x * np.roll(y, -1, axis=0) - np.roll(x, -1, axis=0) * y).sum(axis=0) / 2


def centroids(points: Floats, cells: Indices) -> Floats:
    """The mean of each cell's distinct corners, (2, cells)."""
    distinct = distinct_corners(cells)
    return (points[:, cells] * distinct).sum(axis=1) / distinct.sum(axis=0)


def rectangles(points: Floats, cells: Indices) -> tuple[Floats, Floats]:
    """The centre and the sides, each (2, cells), of the rectangle with each cell's means and variances of x and y.

    With cᵢ = xᵢ·yᵢ₊₁ − xᵢ₊₁·yᵢ, a polygon has the area A = Σcᵢ/2, and over it

        mean x  = Σ(xᵢ + xᵢ₊₁)·cᵢ/(6A)
        mean x² = Σ(xᵢ² + xᵢ·xᵢ₊₁ + xᵢ₊₁²)·cᵢ/(12A)

    and likewise for y. A side of length a has the variance a²/12.
    """
    corners = points[:, cells]
    local = corners - corners[:, :1]
    following = np.roll(local, -1, axis=1)
    cross = local[0] * following[1] - local[1] * following[0]
    area = cross.sum(axis=0) / 2
    mean = ((local + following) * cross).sum(axis=1) / (6 * area)
    mean_square = ((local**2 + local * following + following**2) * cross).sum(axis=1) / (12 * area)
    return corners[:, 0] + mean, np.sqrt(12 * (mean_square - mean**2))


def badly_shaped(points: Floats, cells: Indices) -> Mask:
    """Cells that are clockwise, folded, not convex or of no area."""
    sides = points[:, np.roll(cells, -1, axis=0)] - points[:, cells]
    following = np.roll(sides, -1, axis=1)
    lengths = np.linalg.norm(sides, axis=0)
    left_turns = sides[0] * following[1] - sides[1] * following[0]
    concave = (left_turns < -_STRAIGHT * lengths * np.roll(lengths, -1, axis=0)).any(axis=0)
    return concave | (areas(points, cells) <= _NO_AREA * lengths.max(axis=0) ** 2)


@dataclass(frozen=True, eq=False)
class Topology:
    """How cells meet. The nodes of quadratic cells are the vertices, then the middles of edges, then cells' centres."""

    points: Floats
    cells: Indices
    edges: Indices
    """Their two vertices, (2, edges). That with the lower x is first; or, if x is the same, that with the lower y."""
    above: Indices
    """The cell on the upper side of each edge, or -1 if there is none."""
    below: Indices
    """The same on the lower side."""
    nodes: Indices
    """The nine nodes of each cell, (9, cells): corners, mid-sides, centre."""

    @classmethod
    def of(cls, points: Floats, cells: Indices) -> Self:
        """For counter-clockwise cells. Raises OverlapError if two of them lie on the same side of an edge."""
        vertex_count = points.shape[1]

        # Each cell has a side from each corner to the next, except where a triangle is closed up.
        is_side = distinct_corners(cells)
        _, cell_of_side = np.nonzero(is_side)
        start = cells[is_side]
        end = np.roll(cells, -1, axis=0)[is_side]

        # Sides with the same two vertices are one edge. Its key holds both, the left one first.
        rank_from_left = np.argsort(np.lexsort(points[::-1]))
        runs_right = rank_from_left[start] < rank_from_left[end]
        left, right = np.where(runs_right, [start, end], [end, start]).astype(np.int64)
        keys, edge_of_side = np.unique(left * vertex_count + right, return_inverse=True)
        edges = np.array(np.divmod(keys, vertex_count))

        taken_twice = np.bincount(2 * edge_of_side + runs_right) > 1
        if taken_twice.any():
            raise OverlapError(points[:, edges[0, taken_twice.argmax() // 2]])

        # Going round a cell counter-clockwise, a side that runs towards +x has the cell above it.
        above, below = np.full((2, len(keys)), -1)
        above[edge_of_side[runs_right]] = cell_of_side[runs_right]
        below[edge_of_side[~runs_right]] = cell_of_side[~runs_right]

        # The middle of a closed side is its vertex.
        middles = cells.copy()
        middles[is_side] = vertex_count + edge_of_side
        centres = vertex_count + len(keys) + np.arange(cells.shape[1])
        return cls(points, cells, edges, above, below, nodes=np.vstack([cells, middles, centres]))

    def at_nodes(self, values: Floats) -> Floats:
        """Values at the vertices, interpolated to every node."""
        return np.concatenate([values, values[self.edges].mean(axis=0), values[self.cells].mean(axis=0)])

    def nodes_of(self, edges: Indices) -> Indices:
        """(3, edges): the left end, the middle and the right end."""
        return np.array([self.edges[0, edges], self.points.shape[1] + edges, self.edges[1, edges]])

    def edges_along(self, vertices: Indices) -> Indices:
        """The edge between each two vertices of a chain that runs towards +x, or -1 where there is none."""
        vertex_count = self.points.shape[1]
        sorted_keys = self.edges[0] * vertex_count + self.edges[1]
        wanted = vertices[:-1].astype(np.int64) * vertex_count + vertices[1:]
        found = np.minimum(np.searchsorted(sorted_keys, wanted), len(sorted_keys) - 1)
        return np.where(sorted_keys[found] == wanted, found, -1)

    def nodes_along(self, vertices: Indices) -> Indices:
        """A chain of vertices that runs towards +x, with the mid-side nodes between them."""
        left_ends, middles, _ = self.nodes_of(self.edges_along(vertices))
        return np.append(np.column_stack([left_ends, middles]), vertices[-1])

    def is_inner(self, edges: Indices) -> Mask:
        """Whether each edge has a cell on both sides."""
        return (self.above[edges] >= 0) & (self.below[edges] >= 0)

    @property
    def _upright(self) -> Mask:
        left, right = self.points[0, self.edges]
        return right - left <= _UPRIGHT * np.ptp(self.points[0])

    @property
    def surface(self) -> Indices:
        """Edges, not upright, with no cell above."""
        return np.flatnonzero((self.above < 0) & ~self._upright)

    @property
    def base(self) -> Indices:
        """Edges, not upright, with no cell below."""
        return np.flatnonzero((self.below < 0) & ~self._upright)

    @property
    def walls(self) -> Indices:
        """Upright edges of the outline: the two sides, and any steps."""
        return np.flatnonzero(((self.above < 0) | (self.below < 0)) & self._upright)

    def depths(self) -> Floats:
        """Of each vertex below the surface, in m."""
        x, y = self.points[:, np.unique(self.edges[:, self.surface])]
        from_left = np.argsort(x)
        return np.asarray(np.interp(self.points[0], x[from_left], y[from_left]) - self.points[1])

    def interfaces(self, material: Indices) -> Indices:
        """Edges, not upright, between cells of different materials or on the outline."""
        # The cell -1 reads the value that is appended, so the outside is a material of its own.
        with_outside = np.append(material, -1)
        return np.flatnonzero((with_outside[self.above] != with_outside[self.below]) & ~self._upright)

    def crossings(self, edges: Indices, x: float) -> tuple[Indices, Floats, Floats]:
        """Those of the edges that a vertical line crosses, from the top down, with the share along each and the y.

        An edge includes its left end but not its right one. A line beyond the edges is moved just inside them.
        """
        left_x, right_x = self.points[0, self.edges[:, edges]]
        x = float(np.clip(x, left_x.min(), np.nextafter(right_x.max(), -np.inf)))
        crossed = edges[(left_x <= x) & (x < right_x)]
        (left_x, right_x), (left_y, right_y) = self.points[:, self.edges[:, crossed]]
        share = (x - left_x) / (right_x - left_x)
        y = left_y + share * (right_y - left_y)
        from_top = np.argsort(-y, kind="stable")
        return crossed[from_top], share[from_top], y[from_top]

    def weight_above(self, unit_weights: Floats, places: Floats) -> Floats:
        """The overburden ∫γ dy in Pa at some places, (2, n), for a unit weight γ in each cell in N/m³.

        It is the sum, over the interfaces straight above a place, of the step in γ times their height above it.
        With γ = 1 it is the depth.
        """
        _, material = np.unique(unit_weights, return_inverse=True)
        edges = self.interfaces(material)
        with_outside = np.append(unit_weights, 0.0)
        steps = with_outside[self.below[edges]] - with_outside[self.above[edges]]
        (x0, x1), (y0, y1) = self.points[:, self.edges[:, edges]]

        batches = 1 + places.shape[1] * len(edges) // _BATCH_FLOATS
        overburden = []
        for x, y in np.array_split(places[:, :, None], batches, axis=1):
            height_above = np.maximum(y0 + (x - x0) * (y1 - y0) / (x1 - x0) - y, 0)
            spans_place = (x0 <= x) & (x < x1)
            overburden.append((height_above * spans_place) @ steps)
        return np.concatenate(overburden)
