"""One iteration of Newton's method for the pipe's `cells`, compiled by Numba.

At each point the steel has the forces σ = (N, M) and the tangent flexibility f. Its strains must change by
f·(b·q − σ) to carry the cell's forces q. Putting that into the cell's deformations gives

    q = F⁻¹·(v − Σ w·bᵀ·(e − f·σ)),    F = R + Σ w·bᵀ·f·b

which is linear in the change of the nodes' unknowns.
"""

import numpy as np
from numba import njit

from fem.embedded.cells import PipeCells
from meshes.section import Floats, Indices

_compiled = njit(cache=True, fastmath={"contract", "reassoc", "nsz", "arcp"}, error_model="numpy")

# As in `cells`. Numba's cache would not notice a change in a number that is imported.
_PER_CELL, _OF_CELL, _FORCES = 5, 8, 5
_HELD = 1e40
"""On the diagonal, for an unknown that must not change."""


@_compiled
def _flexibility(steel: Floats, point: int) -> tuple[float, float, float]:
    """∂ε/∂N, ∂ε/∂M and ∂κ/∂M, from a row of `ring_forces`."""
    axial, mixed, bending = steel[point, 2], steel[point, 3], steel[point, 4]
    inverse = 1 / (axial * bending - mixed * mixed)
    return bending * inverse, -mixed * inverse, axial * inverse


@_compiled
def _solve_small(matrix: Floats, sides: Floats) -> None:
    """Gauss-Jordan elimination of a positive definite matrix. Both are overwritten, `sides` by the solution."""
    for j in range(_FORCES):
        inverse = 1 / matrix[j, j]
        for k in range(_FORCES):
            matrix[j, k] *= inverse
        for k in range(_OF_CELL + 1):
            sides[j, k] *= inverse
        for i in range(_FORCES):
            if i != j:
                factor = matrix[i, j]
                for k in range(_FORCES):
                    matrix[i, k] -= factor * matrix[j, k]
                for k in range(_OF_CELL + 1):
                    sides[i, k] -= factor * sides[j, k]


@_compiled
def linearised(
    cells: PipeCells, nodal: Floats, forces: Floats, strains: Floats, steel: Floats, tension: float, steadied: bool
) -> tuple[Floats, Floats, Floats]:
    """The pipe's tangent and its forces on the nodes, and each cell's q as a function of the change of its unknowns.

    `nodal` are the unknowns, `forces` the last q, (cells, 5), `strains` the e that the movement adds, (points, 2), and
    `steel` its σ and tangents there, (points, 5). `tension` acts on bending, besides the N of q.

    In the tangent, band[j, k] is K[j + k, j]; a `steadied` one has no thrust. The new q is the last result,
    (cells, 5, 9), times the change of the cell's unknowns with a 1 appended.
    """
    lengths, linear, chords, shapes, weights, remainder, _, held = cells
    band, on_nodes = np.zeros((len(nodal), _OF_CELL)), np.zeros(len(nodal))
    laws = np.zeros((len(lengths), _FORCES, _OF_CELL + 1))
    flexibility, gradient = np.empty((_FORCES, _FORCES)), np.empty((_FORCES, _OF_CELL))
    for cell in range(len(lengths)):
        first, length, law = _PER_CELL * cell, lengths[cell], laws[cell]
        for i in range(_FORCES):
            for j in range(_FORCES):
                flexibility[i, j] = length * remainder[i, j]
            for k in range(_OF_CELL):
                gradient[i, k] = linear[cell, i, k]
                law[i, _OF_CELL] += linear[cell, i, k] * nodal[first + k]

        for element in range(2):
            rotation, h = 0.0, length / 2
            for k in range(_OF_CELL):
                rotation += chords[cell, element, k] * nodal[first + k]
            law[element, _OF_CELL] += h * rotation * rotation / 2
            acting = tension + forces[cell, element]
            acting = max(acting, 0.0) if steadied else acting
            for k in range(_OF_CELL):
                factor = h * chords[cell, element, k]
                gradient[element, k] += factor * rotation
                on_nodes[first + k] += tension * factor * rotation
                for m in range(k, _OF_CELL):
                    band[first + k, m - k] += acting * factor * chords[cell, element, m]

        for own in range(len(weights)):
            point, weight = cell * len(weights) + own, length * weights[own]
            axial, mixed, bending = _flexibility(steel, point)
            strain = strains[point, 0] - axial * steel[point, 0] - mixed * steel[point, 1]
            curvature = strains[point, 1] - mixed * steel[point, 0] - bending * steel[point, 1]
            for i in range(_FORCES):
                of_force, of_moment = weight * shapes[own, 0, i], weight * shapes[own, 1, i]
                law[i, _OF_CELL] -= of_force * strain + of_moment * curvature
                by_force, by_moment = of_force * axial + of_moment * mixed, of_force * mixed + of_moment * bending
                for j in range(_FORCES):
                    flexibility[i, j] += by_force * shapes[own, 0, j] + by_moment * shapes[own, 1, j]

        for i in range(_FORCES):
            for k in range(_OF_CELL):
                law[i, k] = gradient[i, k]
        _solve_small(flexibility, law)
        for i in range(_FORCES):
            for k in range(_OF_CELL):
                on_nodes[first + k] += gradient[i, k] * law[i, _OF_CELL]
                for m in range(k, _OF_CELL):
                    band[first + k, m - k] += gradient[i, k] * law[i, m]
    for unknown in held:
        band[unknown, 0], on_nodes[unknown] = _HELD, 0.0
    return band, on_nodes, laws


@_compiled
def _factor(band: Floats) -> bool:
    """L·D·Lᵀ in place, with 1/D on the diagonal; False unless the matrix is positive definite."""
    size = len(band)
    for j in range(size):
        if not band[j, 0] > 0:
            return False
        inverse, reach = 1 / band[j, 0], min(_OF_CELL, size - j)
        for k in range(1, reach):
            factor = band[j, k] * inverse
            for i in range(k, reach):
                band[j + k, i - k] -= factor * band[j, i]
            band[j, k] = factor
        band[j, 0] = inverse
    return True


@_compiled
def pipe_eliminated(
    band: Floats, load: Floats, at_springs: Indices, slopes: Floats, soil: Floats, follows: Floats, matrix: Floats
) -> bool:
    """Put the pipe, with springs of stiffness `slopes`, onto the soil. False if it is unstable with the soil held.

    `follows`, (unknowns, springs + 1), is filled with the pipe's change for a unit change of the soil at each spring,
    and then for the `load`. `matrix` is filled with the stiffness of `soil`, springs and pipe together.
    """
    size, springs = len(band), len(slopes)
    for spring in range(springs):
        band[at_springs[spring], 0] += slopes[spring]
    if not _factor(band):
        return False
    follows[:] = 0.0
    for spring in range(springs):
        follows[at_springs[spring], spring] = slopes[spring]
    for j in range(size):
        row = follows[j]
        row[springs] = load[j]
        for k in range(1, min(_OF_CELL, j + 1)):
            factor, other = band[j - k, k], follows[j - k]
            for i in range(springs + 1):
                row[i] -= factor * other[i]
    for j in range(size - 1, -1, -1):
        row, inverse = follows[j], band[j, 0]
        for i in range(springs + 1):
            row[i] *= inverse
        for k in range(1, min(_OF_CELL, size - j)):
            factor, other = band[j, k], follows[j + k]
            for i in range(springs + 1):
                row[i] -= factor * other[i]
    for spring in range(springs):
        row, slope = follows[at_springs[spring]], slopes[spring]
        for i in range(springs):
            matrix[spring, i] = soil[spring, i] - slope * row[i]
        matrix[spring, spring] += slope
    return True


@_compiled
def inner_changes(cells: PipeCells, laws: Floats, steel: Floats, change: Floats) -> tuple[Floats, Floats, float]:
    """For a `change` of the nodes' unknowns: the new q, the change of e, and twice the steel's energy in that."""
    lengths, shapes, weights = cells.lengths, cells.shapes, cells.weights
    forces, of_strains, energy = np.empty((len(lengths), _FORCES)), np.empty((len(steel), 2)), 0.0
    for cell in range(len(lengths)):
        for i in range(_FORCES):
            force = laws[cell, i, _OF_CELL]
            for k in range(_OF_CELL):
                force += laws[cell, i, k] * change[_PER_CELL * cell + k]
            forces[cell, i] = force
        for own in range(len(weights)):
            point = cell * len(weights) + own
            force, moment = -steel[point, 0], -steel[point, 1]
            for i in range(_FORCES):
                force += shapes[own, 0, i] * forces[cell, i]
                moment += shapes[own, 1, i] * forces[cell, i]
            axial, mixed, bending = _flexibility(steel, point)
            strain, curvature = axial * force + mixed * moment, mixed * force + bending * moment
            of_strains[point, 0], of_strains[point, 1] = strain, curvature
            energy += lengths[cell] * weights[own] * (force * strain + moment * curvature)
    return forces, of_strains, energy
