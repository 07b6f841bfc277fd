"""Cutting cells along the pipe's axis, into triangles and convex quadrilaterals."""

from dataclasses import replace

import numpy as np

from meshes.placement.axis import PipeAxis
from meshes.placement.shapes import as_cell, corners_of
from meshes.section import Floats, Indices, Mask, Section
from meshes.topology import Topology, areas

_LOPSIDED = 0.2
"""A diagonal is avoided if it leaves one triangle with less than this share of the other's area."""


def crossed_cells(section: Section, axis: PipeAxis) -> Mask:
    """Those with corners on both sides of the axis."""
    sides = axis.sides(section.points)[section.cells]
    return np.asarray((sides > 0).any(axis=0) & (sides < 0).any(axis=0))


def with_corner_cuts_split(section: Section, axis: PipeAxis) -> Section:
    """The section with two triangles for each quadrilateral that the axis would not cut into two cells.

    That is mostly one which would lose a single corner, and leave a pentagon.
    """
    sides = axis.sides(section.points)
    pieces = {}
    for cell in np.flatnonzero(crossed_cells(section, axis)).tolist():
        corners = corners_of(section.cells[:, cell])
        signs = sides[corners]
        meetings = (signs == 0).sum() + (signs * np.roll(signs, -1) < 0).sum()
        if len(corners) == 4 and (meetings != 2 or abs(signs.sum()) == 2):
            lone_corner = int(np.argmin(signs * signs.sum()))
            pieces[cell] = _triangles(section.points, corners[lone_corner:] + corners[:lone_corner])
    return _with_pieces(section, pieces)


def cut_along(section: Section, axis: PipeAxis) -> Section:
    """The section with a new vertex wherever the axis crosses an edge, and each crossed cell in two pieces.

    The pieces fill their cell exactly and keep its stratum. The new vertices are numbered last.
    """
    edges = Topology.of(section.points, section.cells).edges
    sides = axis.sides(section.points)
    starts, ends = edges[:, sides[edges].prod(axis=0) < 0]
    new_points = axis.crossings(section.points[:, starts], section.points[:, ends])
    pairs = zip(starts.tolist(), ends.tolist(), strict=True)
    new_vertex = {frozenset(pair): vertex for vertex, pair in enumerate(pairs, len(sides))}
    sides = np.r_[sides, np.zeros(len(new_vertex), dtype=np.intp)]

    pieces = {}
    for cell in np.flatnonzero(crossed_cells(section, axis)).tolist():
        corners = corners_of(section.cells[:, cell])
        ring = []
        for corner, following in zip(corners, corners[1:] + corners[:1], strict=True):
            ring.append(corner)
            if (edge := frozenset((corner, following))) in new_vertex:
                ring.append(new_vertex[edge])
        pieces[cell] = [[v for v in ring if sides[v] >= 0], [v for v in ring if sides[v] <= 0]]
    return _with_pieces(replace(section, points=np.hstack([section.points, new_points])), pieces)


def _triangles(points: Floats, corners: list[int]) -> list[list[int]]:
    """The halves of a quadrilateral, by the diagonal from its first corner unless that is the more lopsided by far."""
    a, b, c, d = corners
    from_first, from_second = [[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]]

    def balance(halves: list[list[int]]) -> float:
        sizes = areas(points, np.transpose(halves))
        return float(sizes.min() / sizes.max())

    return from_first if balance(from_first) >= min(_LOPSIDED, balance(from_second)) else from_second


def _with_pieces(section: Section, pieces: dict[int, list[list[int]]]) -> Section:
    """The section with some cells each replaced by two, given by their corners."""
    counts: Indices = np.ones(len(section.layer), dtype=np.intp)
    counts[list(pieces)] = 2
    parent = np.repeat(np.arange(len(counts)), counts)
    cells = section.cells[:, parent]
    for cell, halves in pieces.items():
        first = np.searchsorted(parent, cell)
        cells[:, first : first + 2] = np.transpose([as_cell(half) for half in halves])
    return replace(section, cells=cells, layer=section.layer[parent], soaked=section.soaked[parent])
