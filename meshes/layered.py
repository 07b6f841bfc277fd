"""A graded mesh of level layers whose lines follow the layers, the pipe and the wetting fronts."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meshes.grading import graded, join
from meshes.section import Floats, Section

SNAP = 1e-3
"""A pipe closer than this to a layer boundary is put on it, in m, so that no sliver cell is made."""

# Cell size gained per unit of distance from the place where a front crosses the pipe, and the largest
# cells as shares of the model's depth. benchmarks/mesh_accuracy.py measures what they achieve.
_GROWTH_ALONG, _GROWTH_DOWN, _GROWTH_FAR = 0.2, 0.5, 0.5
_WIDEST, _TALLEST = 0.16, 0.11


@dataclass(frozen=True)
class LayeredGround:
    """Level ground from x = -length/2 to length/2. Lengths in m, depths positive down."""

    bottoms: tuple[float, ...]
    """Depth of the bottom of each layer, rising."""
    length: float
    pipe_depth: float
    soaked: tuple[float, float]
    """The two ends of the soaked zone at the surface."""
    spread: float
    """How far each front moves outwards per unit of depth."""

    @property
    def symmetric(self) -> bool:
        return self.soaked[0] == -self.soaked[1]


@dataclass(frozen=True, eq=False)
class Grid:
    """The lines of a layered mesh. It is cheap, so a mesh can be sized before it is built."""

    ground: LayeredGround
    depths: Floats
    stations: Floats
    """Where each column line crosses the pipe, as a place among five guides: 0 and 4 are the model's
    ends, 1 and 3 the fronts, and 2 the centre of the soaked zone."""

    @property
    def cell_count(self) -> int:
        return (len(self.depths) - 1) * (len(self.stations) - 1)


def plan_grid(ground: LayeredGround, fine: float, refinement: float = 1.0, *, mirror: bool = True) -> Grid:
    """Lines about `fine` apart where a front crosses the pipe, and wider away from there.

    With `mirror`, symmetric ground gets its right half only.
    """
    stations = 2 + _half_stations(ground, +1, fine, refinement)
    if not (mirror and ground.symmetric):
        stations = join([2 - _half_stations(ground, -1, fine, refinement)[::-1], stations])
    return Grid(ground, _depths(ground, fine, refinement), stations)


def build_section(grid: Grid) -> Section:
    ground, depths, stations = grid.ground, grid.depths, grid.stations
    x = np.array([np.interp(stations, np.arange(5), _guides(ground, z)) for z in depths]).T
    vertex = np.arange(x.size).reshape(x.shape)
    corners = vertex[:-1, 1:], vertex[1:, 1:], vertex[1:, :-1], vertex[:-1, :-1]
    column, row = np.indices(corners[0].shape).reshape(2, -1)
    boundaries = np.searchsorted(depths, (0.0, *ground.bottoms))
    return Section(
        points=np.array([x.ravel(), -np.tile(depths, len(stations))]),
        cells=np.array([corner.ravel() for corner in corners]),
        layer=np.searchsorted(boundaries, row, side="right") - 1,
        soaked=(stations[column] >= 1) & (stations[column] < 3),
        pipe=vertex[:, np.abs(depths - ground.pipe_depth).argmin()],
        centre=vertex[np.searchsorted(stations, 2), boundaries],
        sweep=np.repeat(np.arange(len(stations), dtype=float), len(depths)),
        mirrored=bool(stations[0] == 2),
    )


def _guides(ground: LayeredGround, depth: float) -> Floats:
    left, right = ground.soaked
    shift = depth * ground.spread
    return np.array([-ground.length / 2, left - shift, (left + right) / 2, right + shift, ground.length / 2])


def _depths(ground: LayeredGround, fine: float, refinement: float) -> Floats:
    lines = [0.0, *ground.bottoms]
    if min(abs(line - ground.pipe_depth) for line in lines) > SNAP:
        lines = sorted([*lines, ground.pipe_depth])
    # Cells lean with the front, so their rows are measured along it.
    lean = float(np.hypot(1, ground.spread))

    def size(z: Floats) -> Floats:
        return np.minimum(fine + _GROWTH_DOWN * np.abs(z - ground.pipe_depth), _TALLEST * lines[-1]) / lean

    return join([graded(top, bottom, size, refinement) for top, bottom in pairwise(lines)])


def _half_stations(ground: LayeredGround, side: int, fine: float, refinement: float) -> Floats:
    """Stations on one side: 0 at the centre, 1 at the front and 2 at the model's end."""
    depth = ground.bottoms[-1]
    centre, front, end = _guides(ground, ground.pipe_depth)[2::side]
    inside, outside = abs(front - centre), abs(end - front)
    fan = 1 + (depth - ground.pipe_depth) * ground.spread / inside
    # The pipe bends wherever the front passes beneath it, and for about one depth beyond.
    reach = depth * (1 + ground.spread)

    def size(distance: Floats, bending: float, cap: float) -> Floats:
        return np.minimum(fine + _GROWTH_ALONG * distance, cap + _GROWTH_FAR * np.maximum(distance - bending, 0))

    cap = _WIDEST * depth
    inner = graded(0, inside, lambda d: size(d, depth, cap / np.sqrt(fan)), refinement)
    outer = graded(0, outside, lambda d: size(d, reach, cap), refinement)
    return join([1 - inner[::-1] / inside, 1 + outer / outside])
