"""The effective axial force of a restrained pipe, and the chance that it buckles the pipe."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fem.beams.beam import Ring
from montecarlo.integration.quadrature import sum_exceedance
from montecarlo.variables import from_normal
from studies.pipeline import Operation, restraint_factors
from studies.verdicts import Doubt

_REACH = 8.0


@dataclass(frozen=True)
class Thrust:
    """P = p·A_bore − A·(ν·p·(D − 2t)/(2t) + α·E·cooling), in N, compression positive.

    It is the force that acts on bending: the thrust of the pressure on the bore, less the tension in the wall.
    """

    per_pressure: float
    per_cooling: float
    operation: Operation

    @classmethod
    def of(cls, study: Any, wall: float) -> Self:
        ring = Ring(study.pipe.diameter, wall, study.steel.youngs_modulus)
        per_pressure, per_cooling = restraint_factors(study.steel, study.pipe.diameter, wall)
        return cls(ring.bore_area - per_pressure * ring.area, -per_cooling * ring.area, study.operation)

    def at(self, pressure: Any, cooling: Any) -> Any:
        return self.per_pressure * pressure + self.per_cooling * cooling

    @property
    def mean(self) -> float:
        return float(self.at(self.operation.pressure.expected(), self.operation.cooling.expected()))

    @property
    def greatest(self) -> float:
        """With both loads eight standard deviations out."""
        laws = self.operation.pressure, self.operation.cooling
        pressures, coolings = (from_normal(law.variable(), [-_REACH, _REACH]) for law in laws)
        return float(np.max(self.at(pressures[:, None], coolings)))

    def buckling(self, critical: float, remark: str = "") -> Doubt:
        """Against a critical load in N."""
        pressure, cooling = self.operation.pressure.variable(), self.operation.cooling.variable()
        chance = sum_exceedance(self.per_pressure, pressure, self.per_cooling, cooling, critical)
        figures = f"The mean thrust is {self.mean / 1e3:,.0f} kN and the critical one {critical / 1e3:,.0f} kN{remark}."
        return Doubt("buckling", chance, figures)
