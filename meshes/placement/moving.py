"""Moving vertices along and onto the pipe's axis, so that the cut leaves no slivers."""

from dataclasses import dataclass, replace

import numpy as np

from meshes.placement.axis import PipeAxis
from meshes.placement.shapes import as_cell, corners_of, least_corners, runs_through
from meshes.section import Floats, Indices, Mask, Section
from meshes.topology import Topology

BOUNDARY_TOLERANCE = 0.01
"""In m. A boundary between strata is never moved further than this. The surface and the base are never moved."""

_NEAR = 1 / 3
"""A vertex is near the axis if that crosses one of its edges within this share of the edge's length."""
_LEAST_KEPT = 0.3
"""No move may shrink a cell's least corner below this share of what it was."""
_SHORT = 0.25
"""A length of pipe is short if it is under this share of the width of the drawn cell that it lies in."""
_LONGEST_MERGED = 1.5
"""No merge may make a length of pipe longer than this many times the width of any drawn cell that it passes."""


@dataclass(frozen=True, eq=False)
class _DrawnWidths:
    """The widths of the user's cells along the pipe, in m. No merge changes them."""

    x: Floats
    """Of the pipe's vertices as it was cut, rising, (n + 1,)."""
    widths: Floats
    """Between each two of those, (n,)."""

    def share(self, start: float, stop: float) -> float:
        """The length between two of those x, over the width of the narrowest cell on the way."""
        first, last = np.searchsorted(self.x, sorted([start, stop]))
        return float(abs(stop - start) / self.widths[first:last].min())


def with_vertices_on_axis(section: Section, axis: PipeAxis) -> Section:
    """The section with each vertex that is near the axis moved onto it, if it may go there. The nearest go first."""
    topology = Topology.of(section.points, section.cells)
    is_boundary = _boundaries(topology, section.layer)
    never_moved = set(topology.edges[:, np.r_[topology.surface, topology.base]].ravel().tolist())
    points = section.points.copy()

    for vertex in _near_vertices(topology, axis):
        edges, neighbours = _star(topology, vertex)
        if vertex in never_moved or _nearest_cut(points, vertex, neighbours, axis) > _NEAR:
            continue
        cells = section.cells[:, (section.cells == vertex).any(axis=0)]
        least_allowed = _LEAST_KEPT * np.maximum(least_corners(section.points, cells), 0)
        start = points[:, vertex].copy()
        for target in _targets(points, section.points, vertex, neighbours, is_boundary[edges], axis):
            points[:, vertex] = target
            if (least_corners(points, cells) > least_allowed).all():
                break
            points[:, vertex] = start
    return replace(section, points=points)


def without_short_lengths(section: Section, drawn: Section, axis: PipeAxis) -> Section:
    """The section with each short length of its pipe shrunk to a point, where the cells beside it allow that.

    A cut that passes close to a vertex which could not move leaves such lengths. Only the vertices that the cut made
    are merged into their neighbours, and none that lies on a boundary.

    Lengths are held against the cells of `drawn`, the section before the cut, and never against one another: a merge
    lengthens the pipe beside it, so the next length would seem short in its turn, and so on through all fine cells.
    """
    x = section.points[0, section.pipe]
    widths = _DrawnWidths(x, axis.cell_widths(drawn, (x[:-1] + x[1:]) / 2))
    while len((merged := _merged_once(section, drawn.points.shape[1], widths)).pipe) < len(section.pipe):
        section = merged
    return section


def _merged_once(section: Section, first_new: int, widths: _DrawnWidths) -> Section:
    """One pass over the lengths of pipe, from the shortest. It skips those that have lost an end on the way.

    The vertices that the cut made are numbered from `first_new`.
    """
    topology = Topology.of(section.points, section.cells)
    fixed = set(topology.edges[:, _boundaries(topology, section.layer)].ravel().tolist())
    points, cells, pipe = section.points, section.cells.copy(), section.pipe.tolist()
    kept = np.ones(cells.shape[1], dtype=bool)

    lengths = np.diff(points[0, pipe])
    for i in np.argsort(lengths, kind="stable"):
        ends = section.pipe[i : i + 2].tolist()
        if widths.share(*points[0, ends]) >= _SHORT:
            continue
        # A straight line of the mesh may be a wetting front. It is bent only to meet a steeper one.
        slopes = {vertex: _slope_of_line(topology, vertex, section.pipe) for vertex in ends}
        for lost, stays in (ends, ends[::-1]):
            if slopes[lost] > slopes[stays]:
                continue
            if lost < first_new or lost in fixed or not {lost, stays} <= set(pipe):
                continue
            at = pipe.index(lost)
            if widths.share(*points[0, [pipe[at - 1], pipe[at + 1]]]) > _LONGEST_MERGED:
                continue
            around = np.flatnonzero(kept & (cells == lost).any(axis=0))
            merged = [corners_of(cell) for cell in np.where(cells[:, around] == lost, stays, cells[:, around]).T]
            survives = np.array([len(corners) > 2 for corners in merged])
            changed = np.array([as_cell(corners) for corners in merged if len(corners) > 2]).T
            least_allowed = _LEAST_KEPT * np.maximum(least_corners(points, cells[:, around[survives]]), 0)
            if (least_corners(points, changed) > least_allowed).all():
                cells[:, around[survives]] = changed
                kept[around[~survives]] = False
                pipe.remove(lost)

    vertices, renumbered = np.unique(cells[:, kept], return_inverse=True)
    return replace(
        section,
        points=points[:, vertices],
        cells=renumbered.reshape(4, -1),
        layer=section.layer[kept],
        soaked=section.soaked[kept],
        pipe=np.searchsorted(vertices, pipe),
    )


def _boundaries(topology: Topology, layer: Indices) -> Mask:
    """Whether each edge, upright or not, lies between two strata or on the outline."""
    with_outside = np.append(layer, -1)
    return np.asarray(with_outside[topology.above] != with_outside[topology.below])


def _star(topology: Topology, vertex: int) -> tuple[Indices, Indices]:
    """The edges that meet at a vertex, and the other end of each."""
    own_end, edges = np.nonzero(topology.edges == vertex)
    return edges, topology.edges[1 - own_end, edges]


def _slope_of_line(topology: Topology, vertex: int, pipe: Indices) -> float:
    """The sine of the slope of the steepest line that leaves the pipe at a vertex and runs straight past the next.

    It is zero if there is no such line.
    """
    points, slope = topology.points, 0.0
    for neighbour in np.setdiff1d(_star(topology, vertex)[1], pipe):
        _, around = _star(topology, neighbour)
        if runs_through(points[:, neighbour], points[:, around])[around == vertex].any():
            dx, dy = points[:, neighbour] - points[:, vertex]
            slope = max(slope, abs(dy) / np.hypot(dx, dy))
    return slope


def _near_vertices(topology: Topology, axis: PipeAxis) -> list[int]:
    """The ends of the edges that the axis crosses, by rising distance from it."""
    crossed = axis.sides(topology.points)[topology.edges].prod(axis=0) < 0
    vertices = np.unique(topology.edges[:, crossed])
    return list(vertices[np.argsort(np.abs(axis.heights(topology.points[:, vertices])), kind="stable")].tolist())


def _nearest_cut(points: Floats, vertex: int, neighbours: Indices, axis: PipeAxis) -> float:
    """The least share h/(h − h′) of an edge between the vertex and the axis, for the heights h and h′ of its ends."""
    across = neighbours[axis.sides(points[:, neighbours]) * axis.sides(points[:, vertex]) < 0]
    height = axis.heights(points[:, vertex])
    return float(np.min(height / (height - axis.heights(points[:, across])), initial=1.0))


def _targets(
    points: Floats, drawn: Floats, vertex: int, neighbours: Indices, on_boundary: Mask, axis: PipeAxis
) -> list[Floats]:
    """The places on the axis where a vertex may go, best first. `drawn` are the points before any was moved.

    It slides along one of its edges, and best along a straight line of the mesh, which may be a wetting front. On a
    boundary it slides only along that, and only where that is straight; or else it moves within the tolerance.
    """
    here = points[:, vertex]
    is_across = axis.sides(points[:, neighbours]) * axis.sides(here) < 0
    crossings = axis.crossings(here[:, None], points[:, neighbours])
    in_line = runs_through(drawn[:, vertex], drawn[:, neighbours])
    best_first = np.lexsort([np.linalg.norm(crossings - here[:, None], axis=0), ~in_line])
    slides = [i for i in best_first if is_across[i]]
    if not on_boundary.any():
        return [*crossings.T[slides], axis.nearest(here)]

    # Along a boundary that has itself been moved, a slide would move it further.
    along = neighbours[on_boundary]
    is_straight = len(along) == 2 and runs_through(here, points[:, along]).all()
    targets = [crossings[:, i] for i in slides if on_boundary[i] and is_straight]
    if abs(axis.heights(here)) <= BOUNDARY_TOLERANCE:
        targets.append(axis.nearest(here))
    return targets
