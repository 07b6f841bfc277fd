"""The limit state: the largest |total longitudinal stress| reaches the yield strength."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.quadrature import TwoSided, weighted_sum
from montecarlo.variables import Floats, Variable, from_normal
from studies.collapse.response import Effects
from studies.collapse.schema import CollapseStudy
from studies.pipeline import restraint_factors

SCORES = 3
"""Strength, pressure and cooling each take one score, after those of the ground."""


@dataclass(frozen=True, eq=False)
class Service:
    """The inputs that do not enter the solve, for one wall."""

    strength: Variable
    pressure: Variable
    cooling: Variable
    per_pressure: float
    per_cooling: float

    @classmethod
    def of(cls, study: CollapseStudy, wall: float) -> Self:
        laws = study.steel.yield_strength, study.operation.pressure, study.operation.cooling
        strength, pressure, cooling = (law.variable() for law in laws)
        return cls(strength, pressure, cooling, *restraint_factors(study.steel, study.pipe.diameter, wall))

    def values(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        """Strength, pressure and cooling, from the last three scores of each row."""
        u = scores[:, -SCORES:].T
        return (from_normal(self.strength, u[0]), from_normal(self.pressure, u[1]), from_normal(self.cooling, u[2]))

    def operating_stress(self, pressure: Floats, cooling: Floats) -> Floats:
        return self.per_pressure * pressure + self.per_cooling * cooling

    def peak(self, effects: Effects, pressure: Floats, cooling: Floats) -> Floats:
        """The largest |σ_dif + operating stress| along the pipe."""
        operating = self.operating_stress(pressure, cooling)
        return np.maximum(effects.highest + operating, -(effects.lowest + operating))

    def margin(self, effects: Effects, scores: Floats) -> Floats:
        """Strength less peak stress; the pipe fails at zero or below."""
        strength, pressure, cooling = self.values(scores)
        return strength - self.peak(effects, pressure, cooling)

    def conditional(self) -> TwoSided:
        """The chance of failure given the highest σ_dif and the negative of the lowest."""
        operating = weighted_sum(self.per_pressure, self.pressure, self.per_cooling, self.cooling)
        return TwoSided(operating, self.strength)


def mean_operating_stress(study: CollapseStudy, wall: float) -> float:
    per_pressure, per_cooling = restraint_factors(study.steel, study.pipe.diameter, wall)
    return per_pressure * study.operation.pressure.expected() + per_cooling * study.operation.cooling.expected()
