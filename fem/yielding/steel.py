"""The stress along a pressurised pipe against its strain, for steel that yields and may unload again.

With a constant hoop stress σ_h, the von Mises stress is √(s² + ¾·σ_h²), where s = σ_l − σ_h/2. So the law is the same
in tension and compression if it is written for s. The integral of s over the ring is also the force that acts on the
pipe's bending: the wall's force less the pressure on the bore.

Any rising polyline is the sum of a spring and some sliders, which are elastic and then perfectly plastic:

    s = H·ε + Σ Eₖ·clip(ε − pₖ, ±yₖ)

The plastic strains pₖ are its memory. It unloads elastically, and its hardening is kinematic.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fem.yielding.batch import Batch, columns
from meshes.section import Floats

STRAIN_AT_YIELD = 0.005
"""The total strain at which line pipe's yield strength is measured."""
UNIFORM_ELONGATION = 0.10
"""The total strain at the tensile strength."""

_CORNERS, _PARTS = 14, 8
"""Of the polyline that stands for a smooth curve, and of each side of it in the flow rule's integral."""
_FIRST_CORNER, _LAST_CORNER = 2e-5, 0.1
"""Plastic strains."""


@dataclass(frozen=True, eq=False)
class SteelLaw(Batch):
    """Stresses and moduli are in Pa. `axial` is the σ_l, and `hoop` the σ_h, before the ground moves."""

    hardening: Floats
    """H, (n, 1)."""
    moduli: Floats
    """Eₖ, (sliders, n, 1)."""
    yield_strains: Floats
    """yₖ, rising, (sliders, n, 1)."""
    at_rest: Floats
    """The ε that gives the s before the ground moves, (n, 1)."""
    hoop: Floats

    @classmethod
    def elastic(cls, modulus: ArrayLike, hoop: ArrayLike, axial: ArrayLike) -> Self:
        modulus, hoop, axial = columns(modulus, hoop, axial)
        none = np.empty((0, *modulus.shape))
        return cls(modulus, none, none, (axial - hoop / 2) / modulus, hoop)

    @classmethod
    def bilinear(
        cls, modulus: ArrayLike, strength: ArrayLike, hardening: ArrayLike, hoop: ArrayLike, axial: ArrayLike
    ) -> Self:
        """`hardening` is the slope beyond the yield `strength`, as a share of the modulus."""
        modulus, strength, hardening, hoop, axial = columns(modulus, strength, hardening, hoop, axial)
        if not np.all((hardening > 0) & (hardening < 1)):
            raise ValueError("the hardening must lie between 0 and 1")
        corner = _along_pipe(strength, hoop) / modulus
        return cls._of_polyline(corner[None], np.array([modulus, hardening * modulus]), hoop, axial)

    @classmethod
    def ramberg_osgood(
        cls, modulus: ArrayLike, strength: ArrayLike, tensile_strength: ArrayLike, hoop: ArrayLike, axial: ArrayLike
    ) -> Self:
        """In a tension test, ε = σ/E + (0.005 − σ_y/E)·(σ/σ_y)^N, with the N that meets the tensile strength.

        Under pressure a share s/σ of each increment of plastic strain lies along the pipe, for the von Mises stress σ.
        """
        modulus, strength, tensile, hoop, axial = columns(modulus, strength, tensile_strength, hoop, axial)
        at_yield, at_tensile = STRAIN_AT_YIELD - strength / modulus, UNIFORM_ELONGATION - tensile / modulus
        if not np.all(tensile > strength):
            raise ValueError("the tensile strength must be above the yield strength")
        if not np.all(at_yield > 0):
            raise ValueError(f"the yield strength must be below the elastic stress at {STRAIN_AT_YIELD:.1%} strain")
        exponent = np.log(at_tensile / at_yield) / np.log(tensile / strength)

        from_hoop = at_yield * (np.sqrt(0.75) * np.abs(hoop) / strength) ** exponent
        added = np.geomspace(_FIRST_CORNER, _LAST_CORNER, _CORNERS * _PARTS + 1)[:, None, None]
        equivalent = strength * ((from_hoop + added) / at_yield) ** (1 / exponent)
        stress = _along_pipe(equivalent, hoop)
        share = stress / equivalent
        increments = np.diff(added, axis=0) * (share[1:] + share[:-1]) / 2
        strain = stress / modulus + np.cumsum([added[0] * share[0], *increments], axis=0)

        # Chords lie below the curve. Raising the corners by two thirds of their sag leaves no error on average.
        middles = slice(_PARTS // 2, None, _PARTS)
        corners, at_corners = strain[::_PARTS], stress[::_PARTS]
        chords = np.diff(at_corners, axis=0) / np.diff(corners, axis=0)
        sags = stress[middles] - at_corners[:-1] - chords * (strain[middles] - corners[:-1])
        at_corners = at_corners + 2 / 3 * np.array([sags[0], *(sags[1:] + sags[:-1]) / 2, sags[-1]])
        slopes = np.array([modulus, *np.diff(at_corners, axis=0) / np.diff(corners, axis=0)])
        corners[0] = (at_corners[0] - slopes[1] * corners[0]) / (modulus - slopes[1])  # On the elastic line.
        return cls._of_polyline(corners[:-1], slopes, hoop, axial)

    @classmethod
    def _of_polyline(cls, corners: Floats, slopes: Floats, hoop: Floats, axial: Floats) -> Self:
        """From the strains at its corners, and the slopes before each and after the last."""
        starts = np.array([0 * hoop, *corners])
        stresses = np.array([0 * hoop, *np.cumsum(slopes[:-1] * np.diff(starts, axis=0), axis=0)])
        at_rest = axial - hoop / 2
        # The polyline bends down, so of all its lines the right one needs the most strain.
        strain = np.sign(at_rest) * (starts + (np.abs(at_rest) - stresses) / slopes).max(axis=0)
        return cls(slopes[-1], -np.diff(slopes, axis=0), corners, strain, hoop)

    def before_movement(self) -> tuple[Floats, Floats]:
        """s and its tangent, each (n, 1)."""
        held = np.clip(self.at_rest, -self.yield_strains, self.yield_strains)
        stress = self.hardening * self.at_rest + (self.moduli * held).sum(axis=0)
        return stress, self.hardening + (self.moduli * (held == self.at_rest)).sum(axis=0)


def _along_pipe(equivalent: Floats, hoop: Floats) -> Floats:
    """The s at which the von Mises stress has a value; zero if the hoop stress alone gives more."""
    return np.sqrt(np.maximum(equivalent**2 - 0.75 * hoop**2, 0))
