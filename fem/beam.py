"""A straight Euler-Bernoulli pipe with axial stiffness.

Node i has three unknowns: 3i along the axis, 3i + 1 upwards and 3i + 2 the slope.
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
    def section_modulus(self) -> float:
        return 2 * self.inertia / self.diameter


def _per_element(entries: Floats, offsets: list[int]) -> sparse.csr_array:
    """A row per element that takes `entries[k]` times the unknown `offsets[k]` past its first one."""
    element = np.arange(entries.shape[1])
    rows, columns = np.broadcast_arrays(element, 3 * element + np.array(offsets)[:, None])
    return sparse.csr_array(
        (entries.ravel(), (rows.ravel(), columns.ravel())), shape=(len(element), 3 * len(element) + 3)
    )


def strains(x: Floats) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """Maps from the unknowns to each element's axial strain, and its curvature at the left and right ends."""
    h = np.diff(x)
    return (
        _per_element(np.array([-1 / h, 1 / h]), [0, 3]),
        _per_element(np.array([-6 / h**2, -4 / h, 6 / h**2, -2 / h]), [1, 2, 4, 5]),
        _per_element(np.array([6 / h**2, 2 / h, -6 / h**2, 4 / h]), [1, 2, 4, 5]),
    )


def stiffness(x: Floats, ring: Ring) -> sparse.csr_array:
    """The matrix of the energy ½∫(EA·u'² + EI·w''²)dx, for cubic elements between the nodes at x."""
    axial, left, right = strains(x)
    h = sparse.diags_array(np.diff(x))
    mean, change = (left + right) / 2, right - left
    bending = mean.T @ h @ mean + change.T @ h @ change / 12
    return sparse.csr_array(ring.modulus * (ring.area * (axial.T @ h @ axial) + ring.inertia * bending))


def fibre_stress(x: Floats, ring: Ring) -> tuple[Floats, sparse.csr_array]:
    """Stations, and the map from the unknowns to N/A − M/W (top) and then N/A + M/W (bottom) at them.

    The nodes are those of quadratic soil cells: two beam elements span each cell, and the soil's pressure
    reaches them lumped 1:4:1. That leaves N and M right at the cell's ends but not between. Spreading the
    middle force over the cell again gives a linear N and a parabolic M, read at five points of each cell.
    """
    axial, left, right = strains(x)
    first, second = axial[::2], axial[1::2]
    start, end = left[::2], right[1::2]
    bulge = 0.75 * (right[::2] - (start + end) / 2)
    places = np.linspace(0, 1, 5)
    stretch = sparse.vstack([(first + second) / 2 + 1.5 * (s - 0.5) * (second - first) for s in places])
    curvature = sparse.vstack([(1 - s) * start + s * end + 4 * s * (1 - s) * bulge for s in places])

    # Neighbouring cells share a station; it takes the mean of their two values.
    cells = first.shape[0]
    station = (np.arange(5)[:, None] + 4 * np.arange(cells)).ravel()
    share = sparse.csr_array((1 / np.bincount(station)[station], (station, np.arange(len(station)))))
    stretch, bend = share @ stretch, share @ curvature * (ring.diameter / 2)
    stations = np.interp(np.arange(4 * cells + 1) / 2, np.arange(len(x)), x)
    return stations, sparse.csr_array(ring.modulus * sparse.vstack([stretch - bend, stretch + bend]))
