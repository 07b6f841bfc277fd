"""The pipe's cells, in which the forces are interpolated and not the displacements.

A cell is the length of pipe along one cell of soil: two elements of `fem.beams.beam`, of length h each. Its five
forces q are N in each element and M at each node. The deformations v that do work on them are, for the rotations ψ of
the elements' chords and θ of the cell's ends,

    Δu₁ + h·ψ₁²/2,    Δu₂ + h·ψ₂²/2,    ψ₁ − θ₀,    ψ₂ − ψ₁,    θ₂ − ψ₂

Between the nodes N is linear and M is a parabola, (N, M) = b·q, just as in `beam.fibre_stress`. The steel is followed
at many points, each with strains e = (ε, κ) of its own, which may gather wherever equilibrium puts them:

    v = Σ w·bᵀ·e + R·q

The small flexibility R makes up the difference to the elastic beam, which the soil loads at its nodes alone. So steel
that stays elastic gives that beam's answer.

A node's unknowns are its displacements along the pipe and across it, in the directions of the contact springs. A node
between two cells has the rotation as a third.
"""

from typing import NamedTuple

import numpy as np

from fem.beams import beam
from fem.ground.numbering import tangents
from meshes.section import Floats, Indices

PER_CELL, OF_CELL, FORCES = 5, 8, 5
"""The unknowns that each cell adds, those that it touches, and its forces."""
STATION_INTERVALS = 4
"""In a cell, between the stations of `beam.fibre_stress`."""

_BOOLE = np.array([7.0, 32.0, 12.0, 32.0, 7.0]) / 90
"""Weights of five even points, exact up to the fifth degree."""
_FIRST_OF_NODE = 0, 3, 5
_START_ROTATION, _END_ROTATION = 2, 7


class PipeCells(NamedTuple):
    lengths: Floats
    """2h in m, (cells,)."""
    linear: Floats
    """The factors on a cell's unknowns that give v without its squares, (cells, 5, 8)."""
    chords: Floats
    """Those that give ψ₁ and ψ₂, (cells, 2, 8)."""
    shapes: Floats
    """b, (points of a cell, 2, 5)."""
    weights: Floats
    """Of those points, as shares of the cell's length."""
    remainder: Floats
    """R over the cell's length, (5, 5)."""
    at_springs: Indices
    """The unknown that each contact spring acts on."""
    held: Indices
    """The unknowns that do not move: along the pipe and the rotation, at both ends."""


def pipe_cells(axis: Floats, ring: beam.Ring, panels: int) -> PipeCells:
    """With 4·`panels` + 1 even points in each cell, both ends included."""
    h, cos, sin = beam.directions(axis)
    count, (node_cos, node_sin) = len(h) // 2, tangents(axis)
    stretches, chords = np.zeros((2, count, 2, OF_CELL))
    for element in range(2):
        own = slice(element, None, 2)
        for end, sign in enumerate((-1, 1)):
            nodes, first = np.arange(count) * 2 + element + end, _FIRST_OF_NODE[element + end]
            # Of the angle from the node's tangent to the element's.
            c = cos[own] * node_cos[nodes] + sin[own] * node_sin[nodes]
            s = sin[own] * node_cos[nodes] - cos[own] * node_sin[nodes]
            stretches[:, element, first : first + 2] = sign * np.column_stack([c, s])
            chords[:, element, first : first + 2] = sign * np.column_stack([-s, c]) / h[own, None]
    start, end = np.eye(OF_CELL)[[_START_ROTATION, _END_ROTATION]]
    kinks = np.stack([chords[:, 0] - start, chords[:, 1] - chords[:, 0], end - chords[:, 1]], axis=1)

    shapes, weights = _points(panels)
    nodes = np.arange(len(h) + 1)
    along = PER_CELL * (nodes // 2) + _FIRST_OF_NODE[1] * (nodes % 2)
    return PipeCells(
        lengths=h[::2] + h[1::2],
        linear=np.concatenate([stretches, kinks], axis=1),
        chords=chords,
        shapes=shapes,
        weights=weights,
        remainder=_remainder(ring, shapes, weights),
        at_springs=np.r_[along + 1, along[1:-1]],
        held=np.array([0, _START_ROTATION, along[-1], along[-1] + _START_ROTATION]),
    )


def _points(panels: int) -> tuple[Floats, Floats]:
    """b and the weight at each."""
    t = np.linspace(0, 1, STATION_INTERVALS * panels + 1)
    weights = np.zeros(len(t))
    for first in range(0, len(t) - 1, STATION_INTERVALS):
        weights[first : first + len(_BOOLE)] += _BOOLE / panels
    shapes, rise, bulge = np.zeros((len(t), 2, FORCES)), 1.5 * (t - 0.5), 3 * t * (1 - t)
    shapes[:, 0, :2] = np.column_stack([0.5 - rise, 0.5 + rise])
    shapes[:, 1, 2:] = np.column_stack([1 - t - bulge / 2, bulge, t - bulge / 2])
    return shapes, weights


def _remainder(ring: beam.Ring, shapes: Floats, weights: Floats) -> Floats:
    """The flexibility of the two elastic elements, less that of the points."""
    axial, bending = 1 / (ring.modulus * ring.area), 1 / (ring.modulus * ring.inertia)
    whole = np.zeros((FORCES, FORCES))
    whole[:2, :2] = axial * np.eye(2) / 2
    whole[2:, 2:] = bending * np.array([[2, 1, 0], [1, 4, 1], [0, 1, 2]]) / 12
    return np.asarray(whole - np.einsum("p,pai,a,paj->ij", weights, shapes, [axial, bending], shapes))
