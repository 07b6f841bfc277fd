"""A graded mesh whose lines follow the layers, the pipe and the wetting fronts.

Column lines are straight and lean with the fronts. Row lines follow the layers, and where a layer thins out
or passes the pipe, its cells close to triangles. `plan_grid` places the lines, and `build_section` makes the cells.
"""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf

import numpy as np

from meshes.columns import TOO_STEEP, column_lines, crossing_heights, plan_columns
from meshes.grading import SizeFunction, graded
from meshes.layered_ground import CENTRE, LEFT_FRONT, RIGHT_FRONT, LayeredGround
from meshes.section import Floats, Indices, MeshError, Section
from meshes.topology import badly_shaped

SNAP = 1e-3
"""Row lines closer than this, in m, become one, so that no sliver cell is made."""

# benchmarks/other_sites.py measures what these two achieve.
_GROWTH = 0.5
"""Cell height gained per unit of distance from the pipe."""
_TALLEST = 0.11
"""The tallest cell, over the depth of the ground."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The lines of a layered mesh. It is cheap, so a mesh can be sized before it is built."""

    ground: LayeredGround
    places: Floats
    """Of each column line among the ground's five guides, from 0 to 4."""
    heights: Floats
    """The y at which the lines cross, (column lines, row lines), falling along each column line."""
    layers: Indices
    """The layer of each row of cells."""
    pipe_row: int
    """The row line that is the pipe's axis."""

    @property
    def cell_count(self) -> int:
        """Columns times rows. The mesh has fewer where a layer thins out."""
        return (len(self.places) - 1) * len(self.layers)


@dataclass(frozen=True, eq=False)
class _Rows:
    """Those on one side of the pipe, going away from it."""

    distances: list[Floats]
    """From the pipe to the far side of each row, in m on each column line."""
    layers: list[int]


def plan_grid(
    ground: LayeredGround,
    fine: float,
    refinement: float = 1.0,
    *,
    mirror: bool = True,
    largest: tuple[float, float] = (inf, inf),
    level_rows: Collection[int] = (),
    bends: bool = True,
) -> Grid:
    """Lines about `fine` m apart where a front crosses the pipe, and wider away from there.

    `refinement` divides every spacing. With `mirror`, symmetric ground gets its right half only. `largest` caps the
    width of soaked cells and the height of all, in m. A layer's rows thicken and thin with it; but in the layers of
    `level_rows` they keep their distance from the pipe, and end where they meet the layer's top or bottom. With
    `bends`, the columns are closer where a layer bends.
    """
    widest_soaked, tallest = largest
    places = plan_columns(ground, fine, widest_soaked, refinement, half=mirror and ground.symmetric, at_bends=bends)
    pipe = crossing_heights(ground, places, ground.pipe)
    levels = np.array([crossing_heights(ground, places, level) for level in ground.levels])
    tops, bottoms = levels[:-1], levels[1:]

    def row_height(distance: Floats) -> Floats:
        # Cells lean with the front, so their size is measured along it.
        along_front = np.minimum(fine + _GROWTH * distance, _TALLEST * ground.depth)
        return np.minimum(along_front / float(np.hypot(1, ground.spread)), tallest)

    downwards = range(len(tops))
    above = _rows(downwards[::-1], tops[::-1] - pipe, row_height, refinement, level_rows)
    below = _rows(downwards, pipe - bottoms, row_height, refinement, level_rows)
    over_pipe = [*above.distances[::-1], np.zeros(len(places)), *(-distance for distance in below.distances)]
    heights = pipe + np.array(over_pipe)
    return Grid(ground, places, heights.T, np.array(above.layers[::-1] + below.layers), pipe_row=len(above.layers))


def _rows(
    layers: range, far_sides: Floats, height: SizeFunction, refinement: float, level_rows: Collection[int]
) -> _Rows:
    """The rows on one side of the pipe.

    `layers` are in the order met in going away from the pipe. `far_sides` are the distances to where each ends,
    (layers, column lines), which are negative where a layer lies wholly on the other side.
    """
    rows = _Rows([], [])
    near = np.zeros(far_sides.shape[1])
    for layer, far_side in zip(layers, far_sides, strict=True):
        far = np.where(far_side - near > SNAP, far_side, near)
        if (far > near).any():
            divide = _level_lines if layer in level_rows else _proportional_lines
            lines = [*divide(near, far, height, refinement), far]
            rows.distances.extend(lines)
            rows.layers.extend([layer] * len(lines))
        near = far
    return rows


def _proportional_lines(near: Floats, far: Floats, height: SizeFunction, refinement: float) -> list[Floats]:
    """Row lines inside a layer that divide it everywhere in the shares that suit its thickest place."""
    thickest = int((far - near).argmax())
    distances = graded(near[thickest], far[thickest], height, refinement)
    shares = (distances[1:-1] - distances[0]) / (distances[-1] - distances[0])
    return [near + share * (far - near) for share in shares]


def _level_lines(near: Floats, far: Floats, height: SizeFunction, refinement: float) -> list[Floats]:
    """Row lines inside a layer that keep their distance from the pipe, until they meet its top or bottom."""
    present = far > near
    distances = graded(near[present].min(), far[present].max(), height, refinement)
    return [np.where(d < near + SNAP, near, np.where(d > far - SNAP, far, d)) for d in distances[1:-1]]


def build_section(grid: Grid) -> Section:
    """The cells between a grid's lines. Vertices are numbered down each column line in turn, from the left."""
    ground, y = grid.ground, grid.heights
    at_zero, per_metre = column_lines(ground, grid.places)
    x = at_zero[:, None] + per_metre[:, None] * y

    # Row lines that have run together share a vertex.
    is_new = np.diff(y, axis=1, prepend=inf) < 0
    vertex = np.cumsum(is_new).reshape(y.shape) - 1
    points = np.array([x[is_new], y[is_new]])
    column_line_of_vertex, _ = np.nonzero(is_new)

    lower_left, lower_right = vertex[:-1, 1:].ravel(), vertex[1:, 1:].ravel()
    upper_left, upper_right = vertex[:-1, :-1].ravel(), vertex[1:, :-1].ravel()
    has_area = (lower_left != upper_left) | (lower_right != upper_right)
    cells = np.array([lower_left, lower_right, upper_right, upper_left])[:, has_area]
    if badly_shaped(points, cells).any():
        raise MeshError(TOO_STEEP)

    column, row = np.indices((len(grid.places) - 1, len(grid.layers))).reshape(2, -1)
    left_place = grid.places[column[has_area]]
    return Section(
        points=points,
        cells=cells,
        layer=grid.layers[row[has_area]],
        soaked=(left_place >= LEFT_FRONT) & (left_place < RIGHT_FRONT),
        pipe=vertex[:, grid.pipe_row],
        centre=sum(ground.soaked) / 2,
        sweep=column_line_of_vertex.astype(float),
        mirrored=bool(grid.places[0] == CENTRE),
        origin=ground.origin,
    )
