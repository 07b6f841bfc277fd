"""A length of pipe that sinks in weak soil and pulls on its neighbours, which rest on springs.

The length carries a uniform load, of whatever size gives the sag. Its slope stretches it by ½∫w'²dx, against its own
axial stiffness and that of the two neighbours, and the force in it acts on its bending.
"""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve

from fem.beams import beam
from fem.solvers import banded
from meshes.section import Floats

_ELEMENTS = 40


@dataclass(frozen=True)
class Sag:
    tension: float
    """The axial force that the sag adds."""
    load: float
    middle: float
    """The curvature at mid-span."""
    end: float
    """The largest |curvature| from the quarter point outwards."""


class SinkingLength:
    def __init__(self, ring: beam.Ring, length: float, normal: float, shear: float, force: float) -> None:
        """`normal` and `shear` are the neighbours' moduli in N/m³; `force` is the effective tension at no sag."""
        self._force, springs, axial = force, normal * ring.diameter, ring.modulus * ring.area
        decay = (4 * ring.modulus * ring.inertia / springs) ** 0.25
        x = np.r_[np.linspace(0, length / 2, _ELEMENTS + 1), length / 2 + decay * np.linspace(0, 10, 81)[1:]]
        self._compliance = length / axial + 2 / sqrt(axial * pi * ring.diameter * shear)
        h, inside = np.diff(x), np.arange(len(x) - 1) < _ELEMENTS
        shares = [np.r_[w, 0] / 2 + np.r_[0, w] / 2 for w in (h * inside, h * ~inside)]
        turning = np.r_[0, h**2 * inside] / 12 - np.r_[h**2 * inside, 0] / 12
        self._unit_load = np.column_stack([0 * x, -shares[0], turning]).ravel()
        bending = beam.stiffness(x, ring)
        self._geometric = beam.geometric_stiffness(x)
        self._elastic = sparse.csr_array(
            bending + sparse.diags_array(np.column_stack([0 * x, springs * shares[1], 0 * x]).ravel())
        )
        self._curvature = beam.strains(x)[1]
        # The far end is clamped. Left free, it would buckle by itself at half the load of an endless pipe.
        held = np.r_[np.arange(0, 3 * len(x), 3), 3 * len(x) - 2, 3 * len(x) - 1]
        self._free, antisymmetric = (np.setdiff1d(np.arange(3 * len(x)), np.r_[held, middle]) for middle in (2, 1))
        clamped = 81 * ring.modulus * ring.inertia / length**2
        self.critical_free, self.critical_held = (
            banded.critical_thrust(self._elastic[free][:, free], self._geometric[free][:, free], clamped)
            for free in (self._free, antisymmetric)
        )
        """The least thrusts that buckle it: in one bow, and with its middle held, in two bows of opposite sense.

        Every mode is symmetric or antisymmetric, and a symmetric one with its middle held has a constraint more than
        the lowest antisymmetric one.
        """

    def _shape(self, force: float) -> tuple[Floats, float]:
        """The half pipe's unknowns, and the load, for a unit sag. The sag is held, so the load has either sign."""
        free, state = self._free, np.zeros(len(self._unit_load))
        matrix = sparse.csr_array(self._elastic + force * self._geometric)[free][:, free]
        bordered = sparse.hstack([matrix[:, 1:], -self._unit_load[free, None]], format="csc")
        *state[free[1:]], load = spsolve(bordered, matrix[:, [0]].toarray().ravel())
        state[1] = -1
        return state, float(load)

    def at(self, sag: float) -> Sag | None:
        """None if compression buckles the pipe into another shape."""

        def stretching(tension: float) -> float:
            state = self._shape(self._force + tension)[0]
            return float(sag**2 * (state @ self._geometric @ state) / self._compliance)

        if -self._force >= self.critical_held:
            return None
        most = stretching(0.0)
        while stretching(most) > most:
            most *= 2
        tension = float(optimize.brentq(lambda t: t - stretching(t), 0, most, rtol=1e-9)) if most else 0.0
        state, load = self._shape(self._force + tension)
        curvature = sag * (self._curvature @ state)
        return Sag(tension, load * sag, float(curvature[0]), float(np.abs(curvature[_ELEMENTS // 2 :]).max()))
