"""A length of pipe that sinks in weak soil and pulls on its neighbours, which rest on springs.

The length L carries a uniform load, of whatever size gives the sag. Its slope stretches it by ½∫w'²dx, against its own
axial stiffness and that of the two neighbours. That adds the tension

    T = ½∫w'²dx / (L/EA + 2/√(EA·π·D·k_shear))

where √(EA·π·D·k_shear) is the axial stiffness of an endless pipe on shear springs. The force in the pipe acts on its
bending, so w and T are found together. Half of the pipe is modelled, with x = 0 at mid-span.
"""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve

from fem.beams import beam
from fem.beams.beam import PER_NODE, ROTATION, X, Y
from fem.solvers import banded
from meshes.section import Floats, Indices

_ELEMENTS = 40
"""In half of the sinking length."""
_NEIGHBOUR_ELEMENTS = 80
_NEIGHBOUR_DECAY_LENGTHS = 10
"""How much of a neighbour is modelled. Its deflection falls by a factor of e in each decay length, (4·EI/c)^¼."""
_ABOVE_TWO_BOWS = 81
"""Just over 80.8, the P·L²/EI at which a length buckles in two bows even if both its ends are clamped."""


@dataclass(frozen=True)
class Sag:
    """The forces and curvatures at one sag."""

    tension: float
    """The axial force that the sag adds, in N."""
    load: float
    """The uniform load that gives it, in N/m and positive down."""
    middle: float
    """The curvature at mid-span, in 1/m and positive for sagging."""
    end: float
    """The largest |curvature| from the quarter point outwards."""


class SinkingLength:
    """`length` is L in m. `normal` and `shear` are the moduli of the neighbours' soil in N/m³: its pressure per
    settlement, and its shear stress per axial displacement. `force` is the effective tension at no sag, in N.
    """

    def __init__(self, ring: beam.Ring, length: float, normal: float, shear: float, force: float) -> None:
        self._force = force
        axial_stiffness = ring.modulus * ring.area
        self._axial_compliance = length / axial_stiffness + 2 / sqrt(axial_stiffness * pi * ring.diameter * shear)

        subgrade_stiffness = normal * ring.diameter
        decay_length = (4 * ring.modulus * ring.inertia / subgrade_stiffness) ** 0.25
        x = _nodes(length, decay_length)
        h = np.diff(x)
        is_sinking = np.arange(len(h)) < _ELEMENTS

        self._unit_load = np.zeros(PER_NODE * len(x))
        self._unit_load[Y::PER_NODE] = -beam.sum_at_nodes(h * is_sinking) / 2
        self._unit_load[ROTATION::PER_NODE] = beam.nodal_moments(h**2 * is_sinking / 12)
        springs = np.zeros(PER_NODE * len(x))
        springs[Y::PER_NODE] = subgrade_stiffness * (beam.sum_at_nodes(h * ~is_sinking) / 2)
        self._elastic = sparse.csr_array(beam.stiffness(x, ring) + sparse.diags_array(springs))
        self._geometric = beam.geometric_stiffness(x)
        _, self._to_curvature, _ = beam.strains(x)

        # The far end is clamped. Left free, it would buckle by itself at half the load of an endless pipe.
        unknowns = np.arange(PER_NODE * len(x))
        far_end = unknowns[-PER_NODE:]
        held = np.r_[unknowns[X::PER_NODE], far_end]
        # Mid-span is the first node. It does not turn in a symmetric shape, nor sink in an antisymmetric one.
        self._free = symmetric = np.setdiff1d(unknowns, np.r_[held, ROTATION])
        antisymmetric = np.setdiff1d(unknowns, np.r_[held, Y])

        too_much = _ABOVE_TWO_BOWS * ring.modulus * ring.inertia / length**2
        self.critical_one_bow = self._critical_thrust(symmetric, too_much)
        """The least thrust that buckles it, in N: in one bow."""
        self.critical_two_bows = self._critical_thrust(antisymmetric, too_much)
        """The same with its middle held: in two bows of opposite sense.

        Every mode is symmetric or antisymmetric, and a symmetric one with its middle held has a constraint more than
        the lowest antisymmetric one.
        """

    def at(self, sag: float) -> Sag | None:
        """For a settlement of mid-span, in m. None if compression buckles the pipe into another shape."""
        if -self._force >= self.critical_two_bows:
            return None
        tension = self._tension(sag)
        shape, load = self._unit_sag(self._force + tension)
        curvature = sag * (self._to_curvature @ shape)
        beyond_quarter_point = curvature[_ELEMENTS // 2 :]
        return Sag(tension, load * sag, middle=float(curvature[0]), end=float(np.abs(beyond_quarter_point).max()))

    def _tension(self, sag: float) -> float:
        """The added tension T under which the pipe takes a shape that stretches it by just T, by Brent's method."""

        def from_stretching(tension: float) -> float:
            shape, _ = self._unit_sag(self._force + tension)
            # ∫w'²dx over half of the pipe is ½∫w'²dx over all of it.
            return float(sag**2 * (shape @ self._geometric @ shape) / self._axial_compliance)

        upper_bound = from_stretching(0.0)
        if upper_bound == 0:
            return 0.0
        while from_stretching(upper_bound) > upper_bound:
            upper_bound *= 2
        return float(optimize.brentq(lambda tension: tension - from_stretching(tension), 0, upper_bound, rtol=1e-9))

    def _unit_sag(self, force: float) -> tuple[Floats, float]:
        """The half pipe's unknowns, and the load q, for a sag of 1 m under an axial tension N.

        In (K + N·G)·u = q·f, the first free unknown is the deflection of mid-span. That is given as −1, and q is solved
        for in its stead, so q may have either sign.
        """
        free = self._free
        matrix = sparse.csr_array(self._elastic + force * self._geometric)[free][:, free]
        with_load_as_unknown = sparse.hstack([matrix[:, 1:], -self._unit_load[free, None]], format="csc")
        solution = spsolve(with_load_as_unknown, matrix[:, [0]].toarray().ravel())
        shape = np.zeros(len(self._unit_load))
        shape[free[0]] = -1
        shape[free[1:]] = solution[:-1]
        return shape, float(solution[-1])

    def _critical_thrust(self, free: Indices, too_much: float) -> float:
        return banded.critical_thrust(self._elastic[free][:, free], self._geometric[free][:, free], too_much)


def _nodes(length: float, decay_length: float) -> Floats:
    """Their x, from mid-span to the end of the sinking length, and on along the neighbour."""
    sinking = np.linspace(0, length / 2, _ELEMENTS + 1)
    neighbour = length / 2 + decay_length * np.linspace(0, _NEIGHBOUR_DECAY_LENGTHS, _NEIGHBOUR_ELEMENTS + 1)
    return np.r_[sinking, neighbour[1:]]
