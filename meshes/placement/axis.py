"""Where the pipe should lie, and how well cells keep their shape on the way there."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from meshes.section import Floats, Indices, Section
from meshes.topology import Topology

_ON_AXIS = 1e-9
"""In m. A point so near the axis is on it."""
_HALVINGS = 60
"""Enough to find a crossing to the last digit."""


@dataclass(frozen=True, eq=False)
class PipeAxis:
    """The ground's surface, lowered by the pipe's depth."""

    x: Floats
    """Of the surface's vertices, rising, in m."""
    y: Floats

    @classmethod
    def below(cls, topology: Topology, depth: float) -> Self:
        x, y = topology.points[:, np.unique(topology.edges[:, topology.surface])]
        from_left = np.argsort(x)
        return cls(x[from_left], y[from_left] - depth)

    def heights(self, points: Floats) -> Floats:
        """Of points (2, ...) above the axis, in m."""
        return np.asarray(points[1] - np.interp(points[0], self.x, self.y))

    def sides(self, points: Floats) -> Indices:
        """1 for a point above the axis, −1 for one below it, and 0 for one on it."""
        heights = self.heights(points)
        return np.where(np.abs(heights) <= _ON_AXIS, 0, np.sign(heights)).astype(np.intp)

    def nearest(self, point: Floats) -> Floats:
        """The point of the axis straight above or below one point."""
        return np.array([point[0], np.interp(point[0], self.x, self.y)])

    def crossings(self, starts: Floats, ends: Floats) -> Floats:
        """Where straight lines from one side of the axis to the other meet it. All are (2, lines).

        The axis may bend between a line's ends, so the point is found by bisection.
        """
        starts_above = self.heights(starts) > 0
        for _ in range(_HALVINGS):
            middles = (starts + ends) / 2
            before_axis = (self.heights(middles) > 0) == starts_above
            starts, ends = np.where(before_axis, middles, starts), np.where(before_axis, ends, middles)
        return starts

    def cell_widths(self, section: Section, x: Floats) -> Floats:
        """At each x, (n,), the width in m of the widest cell of a section that the axis may pass through there."""
        corner_x = section.points[0, section.cells]
        left, right = corner_x.min(axis=0), corner_x.max(axis=0)
        heights = self.heights(section.points)[section.cells]
        # The axis may bend into a cell that has all its corners on one side, so the nearest cell always counts.
        gaps = np.maximum(np.maximum(heights.min(axis=0), -heights.max(axis=0)), 0)
        widths = []
        for place in np.clip(x, left.min(), right.max()):
            cells = np.flatnonzero((left <= place) & (place <= right))
            met = cells[gaps[cells] <= gaps[cells].min() + _ON_AXIS]
            widths.append((right[met] - left[met]).max())
        return np.array(widths)

    def departure(self, line: Floats) -> float:
        """The greatest height, in m, between the axis and a line through points (2, n) with rising x."""
        at_bends = np.interp(self.x, *line) - self.y
        return float(np.abs(np.r_[at_bends, self.heights(line)]).max())
