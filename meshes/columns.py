"""The column lines of a layered mesh: straight lines from the surface to the base that lean with the wetting fronts.

A line is given by its place among the ground's five guides, from 0 at the left end to 4 at the right one. The line at
2.5, for example, is at every height midway between the centre (2) and the right front (3).
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from meshes.grading import graded, join
from meshes.layered_ground import CENTRE, GUIDES, LayeredGround
from meshes.section import Floats, MeshError

TOO_STEEP = "the ground slopes too steeply for the wetting front, which must cross each layer once"

# benchmarks/other_sites.py measures what these four achieve.
_GROWTH = 0.2
"""Cell width gained per unit of distance from a front or a bend."""
_GROWTH_FAR = 0.5
"""The same beyond the reach of the pipe's bending."""
_WIDEST = 0.16
"""The widest cell within that reach, over the depth of the ground."""
_AT_BENDS = 0.02
"""A cell's width at a bend of a layer, times the change of slope there, over the depth of the ground."""

_LEAST_PIPE_BEND = 1e-6
"""A smaller change of the pipe's slope is round-off."""
_CROSSING_TOLERANCE = 1e-10
"""In m."""
_CROSSING_ITERATIONS = 500

_LEFT, _RIGHT = -1, +1
_INWARDS, _OUTWARDS = -1, +1


@dataclass(frozen=True, eq=False)
class _Bends:
    """Where the layers change slope."""

    places: Floats
    widths: Floats
    """How wide the cells may be at each, in m, if they are not to cut its corner."""


def plan_columns(
    ground: LayeredGround, fine: float, widest_soaked: float, refinement: float, *, half: bool, at_bends: bool
) -> Floats:
    """The rising places of the column lines: about `fine` m apart where a front crosses the pipe, and wider elsewhere.

    With `half`, they cover the right half only. With `at_bends`, they are also closer where a layer bends.
    """
    bends = _layer_bends(ground, fine) if at_bends else _Bends(np.empty(0), np.empty(0))
    places = CENTRE + _from_centre(ground, _RIGHT, fine, widest_soaked, refinement, bends)
    if not half:
        on_left = CENTRE - _from_centre(ground, _LEFT, fine, widest_soaked, refinement, bends)
        places = join([on_left[::-1], places])
    return _through_pipe_bends(ground, places)


def column_lines(ground: LayeredGround, places: Floats) -> tuple[Floats, Floats]:
    """a and b of each column line x = a + b·y."""
    at_zero = ground.guides(0.0)
    per_metre = ground.guides(1.0) - at_zero
    return np.interp(places, GUIDES, at_zero), np.interp(places, GUIDES, per_metre)


def crossing_heights(ground: LayeredGround, places: Floats, line: Floats) -> Floats:
    """The height at which each column line crosses a line of the ground, which is given by its heights at the knots.

    It is the fixed point of y = line(a + b·y), which draws the iteration in wherever |b| times the slope is below 1.
    """
    a, b = column_lines(ground, places)
    y = np.interp(a, ground.knots, line)
    for _ in range(_CROSSING_ITERATIONS):
        previous = y
        y = np.interp(a + b * previous, ground.knots, line)
        if np.abs(y - previous).max() < _CROSSING_TOLERANCE:
            return y
    raise MeshError(TOO_STEEP)


def _place_of(ground: LayeredGround, x: float, y: float) -> float:
    """That of the column line through a point."""
    return float(np.interp(x, ground.guides(y), GUIDES))


def _through_pipe_bends(ground: LayeredGround, places: Floats) -> Floats:
    """Move the nearest column line onto each bend of the pipe, unless it is a guide or has been moved already."""
    slopes = np.r_[0, np.diff(ground.pipe) / np.diff(ground.knots), 0]
    places = places.copy()
    is_fixed = places % 1 == 0
    for knot in np.flatnonzero(np.abs(np.diff(slopes)) > _LEAST_PIPE_BEND):
        bend = _place_of(ground, ground.knots[knot], ground.pipe[knot])
        nearest = np.abs(places - bend).argmin()
        if not is_fixed[nearest]:
            places[nearest] = bend
            is_fixed[nearest] = True
    return places


def _layer_bends(ground: LayeredGround, fine: float) -> _Bends:
    """Those sharp enough to ask for cells narrower than the ground is deep. None asks for less than `fine`."""
    slopes = np.pad(np.diff(ground.levels) / np.diff(ground.knots), ((0, 0), (1, 1)))
    turns = np.abs(np.diff(slopes))
    level, knot = np.nonzero(turns > _AT_BENDS)
    points = zip(ground.knots[knot], ground.levels[level, knot], strict=True)
    places = np.array([_place_of(ground, x, y) for x, y in points])
    return _Bends(places, np.maximum(_AT_BENDS * ground.depth / turns[level, knot], fine))


def _from_centre(
    ground: LayeredGround, side: int, fine: float, widest_soaked: float, refinement: float, bends: _Bends
) -> Floats:
    """The column lines on one side, as places counted from the centre: 1 is the front and 2 is the model's end.

    Distances and widths are in m along x, at the height where the pipe passes under the end of the soaked zone.
    """
    soaked_end = ground.soaked[side == _RIGHT]
    surface = float(np.interp(soaked_end, ground.knots, ground.levels[0]))
    base = float(np.interp(soaked_end, ground.knots, ground.levels[-1]))
    pipe = float(np.interp(soaked_end, ground.knots, ground.pipe))
    depth = surface - base

    centre, front, end = ground.guides(pipe)[CENTRE::side]
    inside = side * (front - centre)
    outside = side * (end - front)
    if min(inside, outside) <= 0:
        raise MeshError("the soaked zone reaches beyond the end of the model")

    # The pipe bends wherever the front passes beneath it, and for about one depth beyond.
    reach_outside = depth * (1 + ground.spread)
    # Sloping ground has features of its own, which cells of any size would step over.
    widest_anywhere = inf if ground.is_level else depth

    # The soaked ground settles as its layers thicken and thin, so the pipe bends wherever they do.
    # The guides other than the centre, with their distances outwards from this side's front:
    guides, guide_distances = [-2, -1, 1, 2], [-2 * inside - outside, -2 * inside, 0, outside]
    bend_distances = np.interp(side * (bends.places - CENTRE), guides, guide_distances)
    matters = bend_distances < reach_outside
    bend_distances, bend_widths = bend_distances[matters], bends.widths[matters]

    def width(distance: Floats, direction: int, reach: float, widest_in_reach: float, widest: float) -> Floats:
        """The least of the widths that the front, the pipe's bending and the layers' bends allow."""
        by_front = fine + _GROWTH * distance
        by_bending = np.minimum(widest_in_reach + _GROWTH_FAR * np.maximum(distance - reach, 0), widest)
        from_bends = np.abs(direction * distance[:, None] - bend_distances)
        by_bends = (bend_widths + _GROWTH * from_bends).min(axis=1, initial=inf)
        return np.minimum(np.minimum(by_front, by_bending), by_bends)

    def width_inside(distance: Floats) -> Floats:
        # Soaked cells fan out, and are this much wider at the base. The limits are put on the geometric mean.
        fan = 1 + (pipe - base) * ground.spread / inside
        widest = min(widest_soaked, widest_anywhere) / np.sqrt(fan)
        return width(distance, _INWARDS, depth, _WIDEST * depth / np.sqrt(fan), widest)

    def width_outside(distance: Floats) -> Floats:
        return width(distance, _OUTWARDS, reach_outside, _WIDEST * depth, widest_anywhere)

    inwards = graded(0, inside, width_inside, refinement)
    outwards = graded(0, outside, width_outside, refinement)
    return join([1 - inwards[::-1] / inside, 1 + outwards / outside])
