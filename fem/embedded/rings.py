"""The steel at the points of a pipe, and what it remembers along one load path."""

import numpy as np

from fem.embedded.sliders import ring_forces, yield_rings
from fem.yielding.kernel import FibreRing
from fem.yielding.steel import SteelLaw
from meshes.section import Floats, Mask


class SteelRings:
    """Strains are ε and κ, (points, 2). They, and the forces and stresses, are those that the movement adds."""

    def __init__(self, ring: FibreRing, steel: SteelLaw, row: int, points: int) -> None:
        """For one `row` of the steel's realizations."""
        moduli, limits = (np.ascontiguousarray(part[:, row, 0]) for part in (steel.moduli, steel.yield_strains))
        self.radius = ring.radius
        self._has_slid = np.zeros((points, len(moduli)), dtype=bool)
        plastic = np.zeros((points, len(moduli), len(ring.heights)))
        self._steel = ring, float(steel.hardening[row, 0]), moduli, limits, plastic, self._has_slid
        self._at_rest = np.tile([steel.at_rest[row, 0], 0.0], (points, 1))
        self._stress_at_rest = float(yield_rings(*self._steel, self._at_rest)[0, 0])
        self._force_at_rest = self._stress_at_rest * ring.area

    @property
    def has_yielded(self) -> Mask:
        return np.asarray(self._has_slid.any(axis=1))

    def forces(self, strains: Floats) -> Floats:
        """N and M, and their tangents ∂N/∂ε, ∂N/∂κ and ∂M/∂κ, (points, 5)."""
        found = ring_forces(*self._steel, strains + self._at_rest)
        found[:, 0] -= self._force_at_rest
        return np.asarray(found)

    def outer_strains(self, strains: Floats) -> Floats:
        """At the top and at the bottom, (2, points)."""
        return np.array([[1.0, -self.radius], [1.0, self.radius]]) @ strains.T

    def yield_to(self, strains: Floats) -> Floats:
        """Make lasting what has yielded in an equilibrium, and give its stress at top and bottom, (2, points)."""
        return np.asarray(yield_rings(*self._steel, strains + self._at_rest) - self._stress_at_rest)
