"""Pipes of one size, each with its own steel and soil."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fem.beams.beam import Ring
from fem.yielding.batch import Batch, columns
from fem.yielding.steel import SteelLaw
from meshes.section import Floats, Mask


@dataclass(frozen=True, eq=False)
class SoilSprings(Batch):
    """Elastic and then perfectly plastic, with no gap, and uncoupled. They act on the slip: the pipe less the ground.

    Each array is (n, 2): along x, and then upwards.
    """

    stiffness: Floats
    """In N/m²."""
    least_slip: Floats
    greatest_slip: Floats
    """The elastic range, in m."""

    @classmethod
    def given(
        cls,
        axial_stiffness: ArrayLike,
        vertical_stiffness: ArrayLike,
        axial: ArrayLike = np.inf,
        uplift: ArrayLike = np.inf,
        bearing: ArrayLike = np.inf,
    ) -> Self:
        """The capacities are net, in N/m: `uplift` against a pipe that rises through the soil."""
        along, across, axial, uplift, bearing = columns(axial_stiffness, vertical_stiffness, axial, uplift, bearing)
        if not np.all(np.array([along, across, axial, uplift, bearing]) > 0):
            raise ValueError("every stiffness and capacity of the soil must be positive")
        stiffness = np.hstack([along, across])
        return cls(stiffness, -np.hstack([axial, bearing]) / stiffness, np.hstack([axial, uplift]) / stiffness)


@dataclass(frozen=True, eq=False)
class Pipes(Batch):
    ring: Ring
    steel: SteelLaw
    soil: SoilSprings
    large_sag: bool = True
    """Whether sag stretches the pipe and the axial force acts on its bending. If not, its geometry is linear."""

    def __post_init__(self) -> None:
        if len(self.soil.stiffness) != len(self):
            raise ValueError("the steel and the soil must be given for the same number of realizations")

    def __len__(self) -> int:
        return len(self.steel.hoop)

    @property
    def bending_length(self) -> Floats:
        """1/λ = (4·EI/k)^¼ in m, (n, 1)."""
        return np.asarray((4 * self.ring.modulus * self.ring.inertia / self.soil.stiffness[:, 1:]) ** 0.25)

    def buckling_thrust(self, modulus: Floats | float) -> Floats:
        """2·√(k·EI) in N, (n, 1), for steel with this tangent modulus."""
        return np.asarray(2 * np.sqrt(self.soil.stiffness[:, 1:] * modulus * self.ring.inertia))

    def stand(self) -> Mask:
        """Whether each is stable before the ground moves, (n,).

        Long cells would not show that mode. Steel that has yielded already counts with its tangent.
        """
        stress, tangent = self.steel.before_movement()
        return np.asarray((-stress * self.ring.area < self.buckling_thrust(tangent))[:, 0] | (not self.large_sag))
