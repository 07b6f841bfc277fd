"""Measures of cells and lines that tell whether a vertex may move."""

import numpy as np

from meshes.section import Floats, Indices, Mask
from meshes.topology import distinct_corners

_IN_LINE = 1e-6
"""Two edges are in line if the sine of the angle between them is smaller than this."""


def cross(a: Floats, b: Floats) -> Floats:
    """Of vectors (2, ...): positive if b turns left from a."""
    return np.asarray(a[0] * b[1] - a[1] * b[0])


def as_cell(corners: list[int]) -> list[int]:
    """Four corners from three or four: a triangle has its last one twice."""
    return [*corners, corners[-1]][:4]


def corners_of(cell: Indices) -> list[int]:
    """The three or four distinct ones, counter-clockwise."""
    return list(cell[distinct_corners(cell)].tolist())


def least_corners(points: Floats, cells: Indices) -> Floats:
    """For each cell, the least of the triangles that two neighbouring sides span, as twice its area in m².

    This is the least Jacobian of the cell's map. It falls to zero as the cell flattens or stops being convex.
    """
    sides = points[:, np.roll(cells, -1, axis=0)] - points[:, cells]
    spans = cross(sides, np.roll(sides, -1, axis=1))
    # A triangle spans the same at each corner, apart from the zeros beside its closed side.
    return np.where(distinct_corners(cells).all(axis=0), spans.min(axis=0), spans.sum(axis=0) / 2)


def runs_through(point: Floats, neighbours: Floats) -> Mask:
    """For the edge from a point to each of its neighbours, (2, n), whether another of them goes straight on."""
    directions = neighbours - point[:, None]
    directions = directions / np.linalg.norm(directions, axis=0)
    in_line = np.abs(cross(directions[:, :, None], directions[:, None, :])) < _IN_LINE
    return np.asarray((in_line & (directions.T @ directions < 0)).any(axis=1))
