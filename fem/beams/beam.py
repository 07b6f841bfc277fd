"""An Euler-Bernoulli pipe with axial stiffness, straight between its nodes.

An `axis` is the nodes' coordinates in m, (2, nodes), or just their x if it is level. Node i has three unknowns:
3i along x, 3i + 1 upwards and 3i + 2 the rotation, counter-clockwise. In an element of length h, u is the
displacement along it, which is linear, and w is that across it, which is a Hermite cubic.

Tension is positive, and so is a sagging moment, M = EI·w''.
"""

from dataclasses import dataclass
from math import pi

import numpy as np
from scipy import sparse

from meshes.section import Floats

PER_NODE = 3
X, Y, ROTATION = range(PER_NODE)
"""The place of each unknown among those of its node, so that `state[Y::PER_NODE]` is every upward displacement."""

# The same among the six of an element.
_END_DISPLACEMENTS = [X, Y, PER_NODE + X, PER_NODE + Y]
_END_ROTATIONS = [ROTATION, PER_NODE + ROTATION]

_INTERVALS_PER_CELL = 4
"""Between the stations at which stress is read."""


@dataclass(frozen=True)
class Ring:
    """The exact section of a circular pipe, from its outer diameter D and wall t in m and its modulus E in Pa."""

    diameter: float
    wall: float
    modulus: float

    @property
    def area(self) -> float:
        """Of the steel: A = π·t·(D − t), in m²."""
        return pi * self.wall * (self.diameter - self.wall)

    @property
    def inertia(self) -> float:
        """The second moment of area: I = π·(D⁴ − (D − 2t)⁴)/64, in m⁴."""
        return pi / 64 * (self.diameter**4 - (self.diameter - 2 * self.wall) ** 4)

    @property
    def bore_area(self) -> float:
        """On which the pressure thrusts: π·(D − 2t)²/4, in m²."""
        return pi / 4 * (self.diameter - 2 * self.wall) ** 2

    @property
    def section_modulus(self) -> float:
        """W = 2I/D, in m³."""
        return 2 * self.inertia / self.diameter


UNIT = Ring(1.0, 0.5, 64 / pi)
"""A section with EI = 1."""
_LIMP = Ring(1.0, 0.5, 0.0)
"""A section with no stiffness of its own."""


def directions(axis: Floats) -> tuple[Floats, Floats, Floats]:
    """Each element's length in m, and the cosine and sine of its slope."""
    dx, dy = np.diff(axis if axis.ndim == 2 else [axis, 0 * axis], axis=1)
    h = np.hypot(dx, dy)
    return h, dx / h, dy / h


def tributary(axis: Floats) -> Floats:
    """The length of pipe that each node stands for, in m, where each soil cell spans two elements.

    A cell is shared 1:4:1 between its three nodes, as in Simpson's rule.
    """
    h, _, _ = directions(axis)
    cell_lengths = 2 * h[::2]
    lengths = np.zeros(2 * len(cell_lengths) + 1)
    lengths[::2] = sum_at_nodes(cell_lengths) / 6
    lengths[1::2] = 2 * cell_lengths / 3
    return lengths


def sum_at_nodes(of_elements: Floats) -> Floats:
    """At each node, the sum of a value over the one or two elements that meet there."""
    return np.r_[of_elements, 0] + np.r_[0, of_elements]


def nodal_moments(fixed_end_moments: Floats) -> Floats:
    """The counter-clockwise moment that a downward load q puts on each node, from each element's q·h²/12."""
    return np.r_[0, fixed_end_moments] - np.r_[fixed_end_moments, 0]


def strains(axis: Floats) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """Maps, (elements, unknowns), to each element's axial strain u' and its curvature w'' at the left and right ends.

    With the end rotations θ₁ and θ₂ and the rotation ψ of the chord, the curvatures are (6ψ − 4θ₁ − 2θ₂)/h and
    (2θ₁ + 4θ₂ − 6ψ)/h.
    """
    axial, left, right, _ = _element_strains(axis)
    return _per_element(axial), _per_element(left), _per_element(right)


def stiffness(axis: Floats, ring: Ring, force: float = 0.0, *, supported: bool = False) -> sparse.csr_array:
    """The matrix of the energy ½∫(EA·u'² + EI·w''² + N·w'²)ds, with a constant tension N, the `force`, in newtons.

    An element has the axial strain ε, the mean curvature κ, the change of curvature Δκ from end to end, and the chord
    rotation ψ. Twice its energy is then a sum of squares:

        EA·h·ε² + (EI·h + N·h³/12)·κ² + (EI·h/12 + N·h³/720)·Δκ² + N·h·ψ²

    A `supported` beam is held between its nodes too, though the model holds it at them alone. A long element
    would then buckle by itself at 12·EI/h², which the real pipe cannot. So the thrust that acts on its bow between
    the nodes is kept below EI/h². The thrust on its chord is whole, and a fine mesh is not affected.
    """
    h, _, _ = directions(axis)
    axial, left, right, chord_rotation = _element_strains(axis)
    bending = ring.modulus * ring.inertia
    force_on_bow = np.maximum(force, -bending / h**2) if supported else force
    squares = (
        (axial, ring.modulus * ring.area * h),
        ((left + right) / 2, bending * h + force_on_bow * h**3 / 12),
        (right - left, bending * h / 12 + force_on_bow * h**3 / 720),
        (chord_rotation, force * h),
    )
    of_elements = np.sum([strain[:, None] * strain * weight for strain, weight in squares], axis=0)  # (6, 6, elements)
    unknowns = _element_unknowns(len(h))
    rows, columns = np.broadcast_arrays(unknowns[:, None], unknowns)
    size = PER_NODE * (len(h) + 1)
    return sparse.csr_array((of_elements.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def geometric_stiffness(axis: Floats) -> sparse.csr_array:
    """The part of `stiffness` that a unit tension adds: G, for which qᵀG·q = ∫w'²ds."""
    return stiffness(axis, _LIMP, 1.0)


def fibre_stress(axis: Floats, ring: Ring) -> tuple[Floats, sparse.csr_array]:
    """The x of the stations, and the map from the unknowns to the stress in Pa there, (2·stations, unknowns).

    The rows give N/A − M/W in the top fibre, and then N/A + M/W in the bottom one.

    The nodes are those of quadratic soil cells: two beam elements span each cell, and the soil's pressure
    reaches them lumped 1:4:1. That leaves N and M right at the cell's ends but not between. Spreading the
    middle force over the cell again gives a linear N and a parabolic M, read at five points of each cell.
    """
    # Each is (unknowns of a cell, cells), of the cell's first element or of its second.
    factors = _element_strains(axis)[:3]
    first_axial, start, left_of_middle = np.pad(factors[:, :, ::2], ((0, 0), (0, PER_NODE), (0, 0)))
    second_axial, right_of_middle, end = np.pad(factors[:, :, 1::2], ((0, 0), (PER_NODE, 0), (0, 0)))
    s = np.linspace(0, 1, _INTERVALS_PER_CELL + 1)[:, None, None]

    # The middle node takes 2/3 of a cell's axial load, so N changes over the cell by 3/2 of its jump there.
    axial_strain = (first_axial + second_axial) / 2 + 1.5 * (s - 0.5) * (second_axial - first_axial)

    # At mid-cell a uniform load gives q·l²/8, which is 3/4 of the q·l²/6 that its middle force gives.
    bulge = 0.75 * (left_of_middle + right_of_middle - start - end) / 2
    bending_strain = ((1 - s) * start + s * end + 4 * s * (1 - s) * bulge) * (ring.diameter / 2)

    # Neighbouring cells share a station; it takes the mean of their two values.
    point, unknown, cell = np.indices(axial_strain.shape)
    station, column = (point + _INTERVALS_PER_CELL * cell).ravel(), (unknown + 2 * PER_NODE * cell).ravel()
    sharing = np.bincount(station) / (3 * PER_NODE)
    by_fibre = ring.modulus * np.array([axial_strain - bending_strain, axial_strain + bending_strain]).reshape(2, -1)
    places = np.r_[station, len(sharing) + station], np.tile(column, 2)
    stress = sparse.csr_array(((by_fibre / sharing[station]).ravel(), places))
    stress.eliminate_zeros()

    return stations(axis), stress


def stations(axis: Floats) -> Floats:
    """The x of the places at which stress is read: the nodes, and midway between them."""
    node_x = np.atleast_2d(axis)[0]
    nodes_along = np.arange(_INTERVALS_PER_CELL * (len(node_x) // 2) + 1) / (_INTERVALS_PER_CELL / 2)
    return np.interp(nodes_along, np.arange(len(node_x)), node_x)


def _element_strains(axis: Floats) -> Floats:
    """The factors on each element's own unknowns, (4, 6, elements), that give u', w'' at its two ends, and ψ.

    ψ = (w₂ − w₁)/h is the rotation of its chord.
    """
    h, cos, sin = directions(axis)
    axial, left, right, chord_rotation = factors = np.zeros((4, 2 * PER_NODE, len(h)))
    axial[_END_DISPLACEMENTS] = np.array([-cos, -sin, cos, sin]) / h
    chord_rotation[_END_DISPLACEMENTS] = np.array([sin, -cos, -sin, cos]) / h
    left[:], right[:] = 6 / h * chord_rotation, -6 / h * chord_rotation
    left[_END_ROTATIONS], right[_END_ROTATIONS] = (-4 / h, -2 / h), (2 / h, 4 / h)
    return factors


def _element_unknowns(count: int) -> np.ndarray:
    """Where each element's own unknowns lie among the beam's, (6, elements)."""
    return PER_NODE * np.arange(count) + np.arange(2 * PER_NODE)[:, None]


def _per_element(factors: Floats) -> sparse.csr_array:
    """A map with a row for each element, from the factors on its own unknowns, (6, elements)."""
    count = factors.shape[1]
    unknown, element = np.nonzero(factors)
    places = element, _element_unknowns(count)[unknown, element]
    return sparse.csr_array((factors[unknown, element], places), shape=(count, PER_NODE * (count + 1)))
