"""An Euler-Bernoulli pipe with axial stiffness, straight between its nodes.

An `axis` is the nodes' coordinates, (2, nodes), or just their x if it is level. Node i has three unknowns:
3i along x, 3i + 1 upwards and 3i + 2 the rotation.
Tension is positive, and so is a sagging moment, M = EI·w''.
"""

from dataclasses import dataclass
from math import pi

import numpy as np
from scipy import sparse

from meshes.section import Floats


@dataclass(frozen=True)
class Ring:
    """The exact section of a circular pipe, from its outer diameter and wall in m and its modulus in Pa."""

    diameter: float
    wall: float
    modulus: float

    @property
    def area(self) -> float:
        return pi * self.wall * (self.diameter - self.wall)

    @property
    def inertia(self) -> float:
        return pi / 64 * (self.diameter**4 - (self.diameter - 2 * self.wall) ** 4)

    @property
    def bore_area(self) -> float:
        return pi / 4 * (self.diameter - 2 * self.wall) ** 2

    @property
    def section_modulus(self) -> float:
        return 2 * self.inertia / self.diameter


UNIT = Ring(1.0, 0.5, 64 / pi)
"""EI = 1."""


def _per_element(entries: Floats, offsets: list[int]) -> sparse.csr_array:
    """A row per element that takes `entries[k]` times the unknown `offsets[k]` past its first one."""
    element = np.arange(entries.shape[1])
    rows, columns = np.broadcast_arrays(element, 3 * element + np.array(offsets)[:, None])
    return sparse.csr_array(
        (entries.ravel(), (rows.ravel(), columns.ravel())), shape=(len(element), 3 * len(element) + 3)
    )


def directions(axis: Floats) -> tuple[Floats, Floats, Floats]:
    """Each element's length, and the cosine and sine of its slope."""
    dx, dy = np.diff(axis if axis.ndim == 2 else [axis, 0 * axis], axis=1)
    h = np.hypot(dx, dy)
    return h, dx / h, dy / h


def tributary(axis: Floats) -> Floats:
    """The length of pipe that each node stands for, where each soil cell spans two elements."""
    cell = 2 * directions(axis)[0][::2]
    lengths = np.zeros(2 * len(cell) + 1)
    lengths[::2], lengths[1::2] = (np.r_[cell, 0] + np.r_[0, cell]) / 6, 2 * cell / 3
    return lengths


def _chord_rotation(axis: Floats) -> sparse.csr_array:
    h, c, s = directions(axis)
    return _per_element(np.array([s, -c, -s, c]) / h, [0, 1, 3, 4])


def strains(axis: Floats) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """Maps from the unknowns to each element's axial strain, and its curvature at the left and right ends."""
    h, c, s = directions(axis)
    chord = sparse.diags_array(6 / h) @ _chord_rotation(axis)
    return (
        _per_element(np.array([-c, -s, c, s]) / h, [0, 1, 3, 4]),
        chord - _per_element(np.array([4 / h, 2 / h]), [2, 5]),
        _per_element(np.array([2 / h, 4 / h]), [2, 5]) - chord,
    )


def stiffness(axis: Floats, ring: Ring, force: float = 0.0, *, supported: bool = False) -> sparse.csr_array:
    """The matrix of the energy ½∫(EA·u'² + EI·w''² + N·w'²)ds for cubic elements, with a constant tension N.

    A `supported` beam is held between its nodes too, though the model holds it at them alone. A long element
    would then buckle by itself at 12·EI/h², which the real pipe cannot. So the thrust that acts on its bow between
    the nodes is kept below EI/h². The thrust on its chord is whole, and a fine mesh is not affected.
    """
    (axial, left, right), h = strains(axis), directions(axis)[0]
    bending = ring.modulus * ring.inertia
    on_bow = np.maximum(force, -bending / h**2) if supported else force
    parts = (
        (axial, ring.modulus * ring.area * h),
        ((left + right) / 2, bending * h + on_bow * h**3 / 12),
        (right - left, bending * h / 12 + on_bow * h**3 / 720),
        (_chord_rotation(axis), force * h),
    )
    return sparse.csr_array(sum(part.T @ sparse.diags_array(weight) @ part for part, weight in parts))


def geometric_stiffness(axis: Floats) -> sparse.csr_array:
    """The part of `stiffness` that a unit tension adds."""
    return stiffness(axis, Ring(1.0, 0.5, 0.0), 1.0)


def fibre_stress(axis: Floats, ring: Ring) -> tuple[Floats, sparse.csr_array]:
    """The x of stations, and the map from the unknowns to N/A − M/W (top) and then N/A + M/W (bottom) at them.

    The nodes are those of quadratic soil cells: two beam elements span each cell, and the soil's pressure
    reaches them lumped 1:4:1. That leaves N and M right at the cell's ends but not between. Spreading the
    middle force over the cell again gives a linear N and a parabolic M, read at five points of each cell.
    """
    axial, left, right = strains(axis)
    first, second = axial[::2], axial[1::2]
    start, end = left[::2], right[1::2]
    bulge = 0.75 * (right[::2] + left[1::2] - start - end) / 2
    places = np.linspace(0, 1, 5)
    stretch = sparse.vstack([(first + second) / 2 + 1.5 * (s - 0.5) * (second - first) for s in places])
    curvature = sparse.vstack([(1 - s) * start + s * end + 4 * s * (1 - s) * bulge for s in places])

    # Neighbouring cells share a station; it takes the mean of their two values.
    cells = first.shape[0]
    station = (np.arange(5)[:, None] + 4 * np.arange(cells)).ravel()
    share = sparse.csr_array((1 / np.bincount(station)[station], (station, np.arange(len(station)))))
    stretch, bend = share @ stretch, share @ curvature * (ring.diameter / 2)
    x = np.atleast_2d(axis)[0]
    stations = np.interp(np.arange(4 * cells + 1) / 2, np.arange(len(x)), x)
    return stations, sparse.csr_array(ring.modulus * sparse.vstack([stretch - bend, stretch + bend]))
