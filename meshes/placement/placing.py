"""Placing the pipe at a depth below the surface of a user's mesh.

A mesh line that lies there is used as it is. Otherwise one is made:

1. Quadrilaterals that the axis would cut across a corner are split into triangles.
2. Vertices near the axis move onto it, so that the cut leaves no slivers.
3. The cells that it still crosses are cut in two.
4. Lengths of pipe that came out much shorter than the cells that they were cut from are merged away.

The mesh is brought to the pipe and never the pipe to the mesh, since a zigzag pipe would bend under its axial force.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meshes.placement.axis import PipeAxis
from meshes.placement.cutting import crossed_cells, cut_along, with_corner_cuts_split
from meshes.placement.moving import BOUNDARY_TOLERANCE, with_vertices_on_axis, without_short_lengths
from meshes.section import Indices, Mask, MeshError, Section
from meshes.topology import Topology, badly_shaped, centroids

_ON_A_LINE = 1e-3
"""In m. A mesh line that keeps so near the axis is used as it is."""
_SAME_X = 1e-6
"""As a share of the mesh's length."""
_MOST_DEPARTURE = 0.25
"""As a share of the depth. The pipe is straight within a cell, so it cuts the corner where the surface bends."""
_MOST_STRETCH = 4
"""A length of pipe over the width of the drawn cell at its middle, or at either quarter if that is wider."""


class PlacementError(MeshError):
    """The pipe cannot lie at the depth that was asked for."""


@dataclass(frozen=True, eq=False)
class PlacedPipe:
    """A section with its pipe, and what was done to the mesh."""

    section: Section
    depth: float
    """That asked for, in m."""
    departure: float
    """The most by which the pipe's depth differs from that, in m."""
    cells_cut: int = 0
    vertices_moved: int = 0

    def note(self, strata: Sequence[str]) -> str:
        """In words for the user, with a name for each layer."""
        topology = Topology.of(self.section.points, self.section.cells)
        edges = topology.edges_along(self.section.pipe)
        beside = np.unique(self.section.layer[[topology.above[edges], topology.below[edges]]])
        note = (
            f"The mesh has no pipe line, so pipe.axis_depth placed the pipe {self.depth:g} m below its surface, "
            f"in {' and '.join(strata[layer] for layer in beside)}"
        )
        if self.cells_cut or self.vertices_moved:
            note += (
                f": {self.cells_cut} cells were cut and {self.vertices_moved} nodes moved, "
                f"and no boundary of a stratum by over {BOUNDARY_TOLERANCE * 1e3:g} mm."
            )
        else:
            note += ", on a line of the mesh."
        if self.departure > BOUNDARY_TOLERANCE:
            note += (
                f" Where the surface bends within a cell's length, that depth is off by up to {self.departure:.2g} m."
            )
        return note


def place_pipe(ground: Section, depth: float) -> PlacedPipe:
    """Give a section that has no pipe one at a depth in m, measured straight down. Raises PlacementError."""
    topology = Topology.of(ground.points, ground.cells)
    axis = PipeAxis.below(topology, depth)
    base = ground.points[:, np.unique(topology.edges[:, topology.base])]
    thinnest = depth - axis.heights(base).max()
    if depth >= thinnest - BOUNDARY_TOLERANCE:
        raise PlacementError(
            f"at {depth:g} m the pipe lies below the mesh, which is {thinnest:.4g} m deep at its thinnest; "
            "raise it, or check mesh.unit"
        )

    is_near = np.abs(axis.heights(ground.points))[topology.edges].max(axis=0) <= _ON_A_LINE
    placed: PlacedPipe | None
    if (pipe := _chain(topology, is_near)) is not None:
        placed = PlacedPipe(replace(ground, pipe=pipe, pipe_placed=True), depth, axis.departure(ground.points[:, pipe]))
    else:
        placed = _with_new_line(ground, axis, depth)
    if placed is None or placed.departure > _MOST_DEPARTURE * depth:
        raise PlacementError(
            f"the cells {depth:g} m deep are too coarse to follow the bends of the surface; refine them, or draw the "
            "pipe's line in the mesh"
        )
    return placed


def check_division(placed: Section, drawn: Section, axis: PipeAxis) -> None:
    """Raises PlacementError if a length of the placed pipe is far longer than the cells that the user drew there.

    Cells that fan out to a few nodes on the pipe are a valid mesh, so only the drawn mesh can show the loss.
    """
    x = placed.points[0, placed.pipe]
    lengths = np.diff(x)
    widths = np.max([axis.cell_widths(drawn, x[:-1] + share * lengths) for share in (0.25, 0.5, 0.75)], axis=0)
    if (stretched := lengths > _MOST_STRETCH * widths).any():
        start = x[stretched.argmax()] + placed.origin[0]
        raise PlacementError(
            f"the pipe cannot be divided as finely as the cells beyond x = {start:.10g} m; draw its line in the mesh"
        )


def _with_new_line(ground: Section, axis: PipeAxis, depth: float) -> PlacedPipe | None:
    """None if the cells cannot hold one line along the axis."""
    moved = with_vertices_on_axis(with_corner_cuts_split(ground, axis), axis)
    vertices_moved = int((moved.points != ground.points).any(axis=0).sum())
    cells_cut = len(moved.layer) - len(ground.layer) + int(crossed_cells(moved, axis).sum())
    cut = cut_along(with_corner_cuts_split(moved, axis), axis)

    # The pipe runs between the cells above the axis and those below it. A cell with all its corners on a bent axis
    # goes by its centre.
    topology = Topology.of(cut.points, cut.cells)
    corner_sides = axis.sides(cut.points)[cut.cells].sum(axis=0)
    is_upper = np.where(corner_sides == 0, axis.heights(centroids(cut.points, cut.cells)), corner_sides) > 0
    pipe = _chain(topology, is_upper[topology.above] != is_upper[topology.below])
    if pipe is None:
        return None
    section = without_short_lengths(replace(cut, pipe=pipe, pipe_placed=True), ground, axis)
    if badly_shaped(section.points, section.cells).any():
        return None
    check_division(section, ground, axis)
    return PlacedPipe(section, depth, axis.departure(section.points[:, section.pipe]), cells_cut, vertices_moved)


def _chain(topology: Topology, chosen: Mask) -> Indices | None:
    """The vertices of those inner edges that are chosen, by rising x, if they form one line from side to side."""
    x = topology.points[0]
    edges = np.flatnonzero(chosen & topology.is_inner(np.arange(len(chosen))))
    left, right = topology.edges[:, edges[np.argsort(x[topology.edges[0, edges]])]]
    if not len(edges) or (left[1:] != right[:-1]).any() or (x[right] <= x[left]).any():
        return None
    spans_mesh = x[right[-1]] - x[left[0]] >= (1 - _SAME_X) * np.ptp(x)
    return np.append(left, right[-1]) if spans_mesh else None
