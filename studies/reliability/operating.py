"""What pressure and temperature do to a pipe that is restrained along its axis.

Symbols: D and t are the outer diameter and the wall, in m; p is the pressure, in Pa; ΔT is the cooling since tie-in,
in K; E, ν and α are the steel's modulus, Poisson's ratio and expansion. Stresses are in Pa, tension positive.
Each `wall` is nominal, and t is what the mill tolerance and the corrosion allowance leave of it.
"""

from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from fem.beams.beam import Ring
from fem.beams.von_mises import von_mises
from montecarlo.integration.quadrature import exceedance, sum_exceedance, weighted_sum
from montecarlo.variables import Fixed, Floats, Variable, cdf, from_normal, normal_nodes
from studies.inputs.laws import Law
from studies.reliability.doubts import Doubt
from studies.reliability.schema import Operation, PipeStudy

OPERATING_ASSUMPTION = "The operating stress is that of a restrained pipe: α·E·cooling + ν·p·(D − 2t)/(2t)."

Load = TypeVar("Load", float, Floats)

_REACH = 8.0
"""Loads further out than this many standard deviations are taken not to occur."""


def _hoop_per_pressure(diameter: float, solved_wall: float) -> float:
    return (diameter - 2 * solved_wall) / (2 * solved_wall)


@dataclass(frozen=True)
class OperatingStress:
    """σ_h = p·(D − 2t)/(2t) around the pipe (Barlow, on the bore), and σ_l = ν·σ_h + α·E·ΔT along it."""

    hoop_per_pressure: float
    axial_per_pressure: float
    axial_per_cooling: float
    operation: Operation

    @classmethod
    def of(cls, study: PipeStudy, wall: float) -> Self:
        steel, hoop = study.steel, _hoop_per_pressure(study.pipe.diameter, ring_of(study, wall).wall)
        return cls(hoop, steel.poisson * hoop, steel.expansion * steel.youngs_modulus, study.operation)

    def hoop(self, pressure: Load) -> Load:
        return self.hoop_per_pressure * pressure

    def axial(self, pressure: Load, cooling: Load) -> Load:
        return self.axial_per_pressure * pressure + self.axial_per_cooling * cooling

    @property
    def mean_axial(self) -> float:
        return self.axial(self.operation.pressure.expected(), self.operation.cooling.expected())

    def axial_variable(self) -> Variable:
        """The distribution of σ_l, with pressure and cooling independent."""
        pressure, cooling = self.operation.pressure.variable(), self.operation.cooling.variable()
        return weighted_sum(self.axial_per_pressure, pressure, self.axial_per_cooling, cooling)


@dataclass(frozen=True)
class Thrust:
    """P = p·A_bore − A_steel·σ_l, in N, compression positive.

    It is the effective force, which acts on bending: the thrust of the pressure on the bore, less the wall's tension.
    """

    per_pressure: float
    per_cooling: float
    operation: Operation

    @classmethod
    def of(cls, study: PipeStudy, wall: float) -> Self:
        ring, stress = ring_of(study, wall), OperatingStress.of(study, wall)
        per_pressure = ring.bore_area - stress.axial_per_pressure * ring.area
        return cls(per_pressure, -stress.axial_per_cooling * ring.area, study.operation)

    def at(self, pressure: Load, cooling: Load) -> Load:
        return self.per_pressure * pressure + self.per_cooling * cooling

    @property
    def mean(self) -> float:
        return float(self.at(self.operation.pressure.expected(), self.operation.cooling.expected()))

    @property
    def greatest(self) -> float:
        """With both loads as far out as they go."""
        pressures = from_normal(self.operation.pressure.variable(), [-_REACH, _REACH])
        coolings = from_normal(self.operation.cooling.variable(), [-_REACH, _REACH])
        return float(np.max(self.at(pressures[:, None], coolings)))

    def buckling(self, critical: float, remark: str = "") -> Doubt:
        """The chance that P reaches a critical load in N. `remark` ends the sentence that gives the two."""
        pressure, cooling = self.operation.pressure.variable(), self.operation.cooling.variable()
        chance = sum_exceedance(self.per_pressure, pressure, self.per_cooling, cooling, critical)
        figures = f"The mean thrust is {self.mean / 1e3:,.0f} kN and the critical one {critical / 1e3:,.0f} kN{remark}."
        return Doubt("buckling", chance, figures)


@dataclass(frozen=True, eq=False)
class LoadCases:
    """A product rule for integrals over pressure and cooling: E[f] = weights @ f. Each field is (cases,)."""

    weights: Floats
    hoop: Floats
    axial: Floats
    thrust: Floats

    @classmethod
    def of(cls, study: PipeStudy, wall: float, step: float) -> Self:
        """`step` is in standard deviations, where both loads are random. One alone is resolved ten times as finely."""
        operation = study.operation
        if not (operation.pressure.random and operation.cooling.random):
            step /= 10
        pressures, pressure_weights = _nodes(operation.pressure, step)
        coolings, cooling_weights = _nodes(operation.cooling, step)
        weights = np.outer(pressure_weights, cooling_weights)
        rows, columns = np.nonzero(weights > 1e-18)
        pressure, cooling = pressures[rows], coolings[columns]
        stress, thrust = OperatingStress.of(study, wall), Thrust.of(study, wall)
        return cls(
            weights[rows, columns], stress.hoop(pressure), stress.axial(pressure, cooling), thrust.at(pressure, cooling)
        )

    def where(self, chosen: np.ndarray) -> Self:
        return type(self)(self.weights[chosen], self.hoop[chosen], self.axial[chosen], self.thrust[chosen])


def _nodes(law: Law, step: float) -> tuple[Floats, Floats]:
    """The values and the weights of a rule for one load."""
    scores, weights = normal_nodes(_REACH, step) if law.random else (np.zeros(1), np.ones(1))
    return from_normal(law.variable(), scores), weights


def ring_of(study: PipeStudy, wall: float) -> Ring:
    """What carries load of a nominal wall."""
    return Ring(study.pipe.diameter, study.pipe.deductions.solved(wall), study.steel.youngs_modulus)


def steel_mass(study: PipeStudy, wall: float) -> float:
    """Of the whole nominal wall, in kg per m of pipe."""
    return float(study.steel.density * Ring(study.pipe.diameter, wall, study.steel.youngs_modulus).area)


def hoop_yield(study: PipeStudy, wall: float, strength_factor: float = 1.0) -> Doubt:
    """P(σ_h ≥ factor·R), with R the yield strength. It is 1 for a wall that has corroded through."""
    if (left := study.solved_wall(wall)) <= 1e-9:
        return Doubt("hoop_stress", 1.0)
    per_pressure = _hoop_per_pressure(study.pipe.diameter, left) / strength_factor
    hoop = weighted_sum(per_pressure, study.operation.pressure.variable(), 0, Fixed(0))
    return Doubt("hoop_stress", exceedance(hoop, study.steel.yield_strength.variable()))


def hot_yield(study: PipeStudy, wall: float) -> Doubt:
    """P(σ_l < 0 and σ_e ≥ R), with no bending.

    In axial compression the von Mises stress σ_e exceeds both of its parts, so neither of them shows this.
    """
    cases = LoadCases.of(study, wall, step=0.07)
    hot = cases.where(cases.axial < 0)
    chance = hot.weights @ cdf(study.steel.yield_strength.variable(), von_mises(hot.hoop, hot.axial))
    return Doubt("operating_stress", min(1.0, float(chance)))
