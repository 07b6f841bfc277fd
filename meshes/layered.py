"""A graded mesh whose lines follow the layers, the pipe and the wetting fronts.

Column lines are straight and lean with the fronts. Row lines follow the layers, and where a layer thins out
or passes the pipe, its cells close to triangles.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Self

import numpy as np

from meshes.grading import graded, join
from meshes.section import Floats, Indices, MeshError, Section
from meshes.topology import badly_shaped

SNAP = 1e-3
"""Lines closer than this, in m, become one, so that no sliver cell is made."""

# Cell size gained per unit of distance from the place where a front crosses the pipe, and the largest
# cells as shares of the model's depth. benchmarks/other_sites.py measures what they achieve.
_GROWTH_ALONG, _GROWTH_DOWN, _GROWTH_FAR = 0.2, 0.5, 0.5
_WIDEST, _TALLEST = 0.16, 0.11
_AT_BENDS = 0.02
"""A cell's width at a bend of a layer, times the change of slope there, as a share of the model's depth."""
_TOO_STEEP = "the ground slopes too steeply for the wetting front, which must cross each layer once"


@dataclass(frozen=True, eq=False)
class LayeredGround:
    """Ground from x = -length/2 to length/2, in m. Its lines are straight between knots and level beyond."""

    knots: Floats
    levels: Floats
    """The height of the surface and of the bottom of each layer, (1 + layers, knots)."""
    pipe: Floats
    """The height of its axis at each knot."""
    length: float
    soaked: tuple[float, float]
    """The two ends of the soaked zone at the surface."""
    spread: float
    """How far each front moves outwards per unit of depth."""
    origin: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def level(
        cls, bottoms: Floats, length: float, pipe_depth: float, soaked: tuple[float, float], spread: float
    ) -> Self:
        return cls(np.zeros(1), -np.r_[0.0, bottoms][:, None], np.array([-pipe_depth]), length, soaked, spread)

    @property
    def symmetric(self) -> bool:
        return len(self.knots) == 1 and self.soaked[0] == -self.soaked[1]

    @property
    def depth(self) -> float:
        """The least, under the centre and the two ends of the soaked zone."""
        places = np.linspace(*self.soaked, 3)
        return float(np.interp(places, self.knots, self.levels[0] - self.levels[-1]).min())

    def guides(self, y: float) -> Floats:
        """The x, at a height, of the left end, the left front, the centre, the right front and the right end."""
        left, right = self.soaked
        shift = (np.interp(self.soaked, self.knots, self.levels[0]) - y) * self.spread
        return np.array([-self.length / 2, left - shift[0], (left + right) / 2, right + shift[1], self.length / 2])


@dataclass(frozen=True, eq=False)
class Grid:
    """The lines of a layered mesh. It is cheap, so a mesh can be sized before it is built."""

    ground: LayeredGround
    stations: Floats
    """Each column line as a place among the five guides, from 0 to 4."""
    heights: Floats
    """(columns, row lines), falling along each column."""
    layers: Indices
    """Of each row."""
    pipe_row: int

    @property
    def cell_count(self) -> int:
        return (len(self.stations) - 1) * len(self.layers)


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
    """Lines about `fine` apart where a front crosses the pipe, and wider away from there.

    With `mirror`, symmetric ground gets its right half only. `largest` caps the width of soaked cells and
    the height of all. A layer's rows thicken and thin with it; but in the layers of `level_rows` they keep their
    distance from the pipe, and end where they meet the layer's top or bottom. With `bends`, the columns are
    closer where a layer bends.
    """
    corners = _bends(ground, fine) if bends else (np.empty(0), np.empty(0))
    stations = 2 + _half_stations(ground, +1, fine, largest[0], refinement, corners)
    if not (mirror and ground.symmetric):
        stations = join([2 - _half_stations(ground, -1, fine, largest[0], refinement, corners)[::-1], stations])
    stations = _through_bends(ground, stations)
    pipe, *levels = (_meet(ground, stations, line) for line in (ground.pipe, *ground.levels))
    # Cells lean with the front, so their rows are measured along it.
    lean, tallest = float(np.hypot(1, ground.spread)), _TALLEST * ground.depth

    def size(distance: Floats) -> Floats:
        return np.minimum(np.minimum(fine + _GROWTH_DOWN * distance, tallest) / lean, largest[1])

    def rows(offsets: Floats, layers: range) -> tuple[list[Floats], list[int]]:
        """Distances from the pipe of the row lines on one side of it, and the layer of each row."""
        lines, owners, near = [], [], np.zeros(len(stations))
        for layer, far in zip(layers, offsets, strict=True):
            far = np.where(far - near > SNAP, far, near)
            thickest = int((far - near).argmax())
            if far[thickest] > near[thickest]:
                if layer in level_rows:
                    steps = graded(near[far > near].min(), far[far > near].max(), size, refinement)
                    inner = [np.where(s < near + SNAP, near, np.where(s > far - SNAP, far, s)) for s in steps[1:-1]]
                else:
                    steps = graded(near[thickest], far[thickest], size, refinement)
                    shares = (steps[1:-1] - steps[0]) / (steps[-1] - steps[0])
                    inner = [near + share * (far - near) for share in shares]
                lines += [*inner, far]
                owners += [layer] * (len(steps) - 1)
            near = far
        return lines, owners

    count = len(levels) - 1
    up, upper = rows(np.array(levels[-2::-1]) - pipe, range(count - 1, -1, -1))
    down, lower = rows(pipe - np.array(levels[1:]), range(count))
    heights = pipe + np.array([*up[::-1], np.zeros(len(stations)), *(-line for line in down)])
    return Grid(ground, stations, heights.T, np.array(upper[::-1] + lower), len(up))


def build_section(grid: Grid) -> Section:
    ground, stations, y = grid.ground, grid.stations, grid.heights
    at_zero, per_metre = _columns(ground, stations)
    x = at_zero[:, None] + per_metre[:, None] * y
    distinct = np.diff(y, axis=1, prepend=inf) < 0
    vertex = np.cumsum(distinct).reshape(y.shape) - 1
    cells = np.array([c.ravel() for c in (vertex[:-1, 1:], vertex[1:, 1:], vertex[1:, :-1], vertex[:-1, :-1])])
    column, row = np.indices((len(stations) - 1, len(grid.layers))).reshape(2, -1)
    real = (cells[0] != cells[3]) | (cells[1] != cells[2])
    points = np.array([x[distinct], y[distinct]])
    if badly_shaped(points, cells[:, real]).any():
        raise MeshError(_TOO_STEEP)
    return Section(
        points=points,
        cells=cells[:, real],
        layer=grid.layers[row[real]],
        soaked=((stations[column] >= 1) & (stations[column] < 3))[real],
        pipe=vertex[:, grid.pipe_row],
        centre=sum(ground.soaked) / 2,
        sweep=np.nonzero(distinct)[0].astype(float),
        mirrored=bool(stations[0] == 2),
        origin=ground.origin,
    )


def _columns(ground: LayeredGround, stations: Floats) -> tuple[Floats, Floats]:
    """Each column line as x = a + b·y."""
    a = np.interp(stations, np.arange(5), ground.guides(0.0))
    return a, np.interp(stations, np.arange(5), ground.guides(1.0) - ground.guides(0.0))


def _meet(ground: LayeredGround, stations: Floats, line: Floats) -> Floats:
    """The height at which each column line meets a line of the ground."""
    a, b = _columns(ground, stations)
    y = np.interp(a, ground.knots, line)
    for _ in range(500):
        y, before = np.interp(a + b * y, ground.knots, line), y
        if np.abs(y - before).max() < 1e-10:
            return y
    raise MeshError(_TOO_STEEP)


def _through_bends(ground: LayeredGround, stations: Floats) -> Floats:
    """Move the nearest column line onto each bend of the pipe, unless it is a guide or is taken."""
    slopes = np.r_[0, np.diff(ground.pipe) / np.diff(ground.knots), 0]
    stations, taken = stations.copy(), stations % 1 == 0
    for knot in np.flatnonzero(np.abs(np.diff(slopes)) > 1e-6):
        place = np.interp(ground.knots[knot], ground.guides(ground.pipe[knot]), np.arange(5))
        nearest = np.abs(stations - place).argmin()
        if not taken[nearest]:
            stations[nearest], taken[nearest] = place, True
    return stations


def _bends(ground: LayeredGround, fine: float) -> tuple[Floats, Floats]:
    """The station of each bend of a layer, and how wide the cells may be there if they are not to cut its corner."""
    slopes = np.pad(np.diff(ground.levels) / np.diff(ground.knots), ((0, 0), (1, 1)))
    turns = np.abs(np.diff(slopes))
    level, knot = np.nonzero(turns > _AT_BENDS)
    places = zip(ground.knots[knot], ground.levels[level, knot], strict=True)
    stations = np.array([np.interp(x, ground.guides(y), np.arange(5)) for x, y in places])
    return stations, np.maximum(_AT_BENDS * ground.depth / turns[level, knot], fine)


def _half_stations(
    ground: LayeredGround, side: int, fine: float, widest: float, refinement: float, corners: tuple[Floats, Floats]
) -> Floats:
    """Stations on one side: 0 at the centre, 1 at the front and 2 at the model's end."""
    edge = ground.soaked[side > 0]
    surface, base, pipe = (
        float(np.interp(edge, ground.knots, line)) for line in (*ground.levels[[0, -1]], ground.pipe)
    )
    inside, outside = (side * (b - a) for a, b in pairwise(ground.guides(pipe)[2::side]))
    if min(inside, outside) <= 0:
        raise MeshError("the soaked zone reaches beyond the end of the model")
    depth, fan = surface - base, 1 + (pipe - base) * ground.spread / inside
    # The pipe bends wherever the front passes beneath it, and for about one depth beyond.
    reach, cap = depth * (1 + ground.spread), _WIDEST * depth
    # Sloping ground has features of its own, which cells of any size would step over.
    farthest = inf if len(ground.knots) == 1 else depth

    # The soaked ground settles as its layers thicken and thin, so the pipe bends wherever they do.
    bends, widths = corners
    bends = np.interp(side * (bends - 2), [-2, -1, 1, 2], [-2 * inside - outside, -2 * inside, 0, outside])
    bends, widths = bends[bends < reach], widths[bends < reach]

    def size(distance: Floats, sign: int, bending: float, cap: float, most: float) -> Floats:
        """At distances from the front, outwards or inwards as the sign says."""
        far = np.minimum(cap + _GROWTH_FAR * np.maximum(distance - bending, 0), most)
        at_bends = (widths + _GROWTH_ALONG * np.abs(sign * distance[:, None] - bends)).min(axis=1, initial=inf)
        return np.minimum(np.minimum(fine + _GROWTH_ALONG * distance, far), at_bends)

    most = min(widest, farthest) / np.sqrt(fan)
    inner = graded(0, inside, lambda d: size(d, -1, depth, cap / np.sqrt(fan), most), refinement)
    outer = graded(0, outside, lambda d: size(d, +1, reach, cap, farthest), refinement)
    return join([1 - inner[::-1] / inside, 1 + outer / outside])
