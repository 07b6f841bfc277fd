"""The line's stresses, and the loads that bring them to yield."""

from functools import cached_property
from math import pi

import numpy as np

from fem.beams.beam import Ring
from fem.beams.beam_column import BeamColumn
from fem.beams.continuous import ContinuousBeam
from fem.beams.von_mises import axial_offset, offset_at_yield
from fem.ground.soil import GRAVITY
from montecarlo.variables import Floats
from studies.aboveground.schema import AbovegroundStudy
from studies.reliability.operating import OperatingStress

PLACES = np.linspace(0, 1, 41)
_NO_SLACK = np.zeros(3)


_TERRAINS = {"a": (0.15, 1.0), "b": (0.20, 0.65), "c": (0.25, 0.4)}


def load_per_speed_squared(study: AbovegroundStudy) -> float:
    """w/v² = ½·ρ·G·k·c·D in SI, with the gust factor G, the drag c and the height factor k = k₁₀·(z/10)^(2a)."""
    wind, (exponent, at_ten) = study.wind, _TERRAINS[study.wind.terrain]
    pressure = wind.air_density / 2 * (wind.gust_factor or 1.0) * at_ten * (wind.height / 10) ** (2 * exponent)
    return float(pressure * wind.drag * (study.line.outer_diameter or study.pipe.diameter))


class SupportedLine:
    """The beam's moments do not depend on the wall, so it is solved once."""

    def __init__(self, study: AbovegroundStudy) -> None:
        self.study, line = study, study.line
        self.beam = ContinuousBeam(np.array(line.all_spans), fixed_ends=line.ends == "fixed")
        self.support_moments = self.beam.under_unit_load()
        self._settlements = np.array(line.settlements or [0.0] * len(self.beam.supports))
        self.settled = self.beam.under_settlement(self._settlements)
        self.per_load = self.beam.along(self.support_moments, PLACES, 1.0).ravel()
        self.curvature = self.beam.along(self.settled, PLACES).ravel()
        self.per_speed = load_per_speed_squared(study)
        # Stations that carry the same moments count once.
        pairs = np.round([self.per_load / np.abs(self.per_load).max(), self.curvature * 1e3], 9)
        self._distinct = np.unique(pairs, axis=1, return_index=True)[1]

    @cached_property
    def column(self) -> BeamColumn:
        return BeamColumn(self.beam.spans, fixed_ends=self.study.line.ends == "fixed")

    @cached_property
    def under_thrust(self) -> Floats:
        """The moment per load and the curvature from settlement, (2, shares of the critical load, stations)."""
        return np.stack([self.column.moments(share, self._settlements) for share in self.column.SHARES], axis=1)

    def weight(self, wall: float) -> float:
        """Of the new pipe, full and insulated. It is kept as the wall thins."""
        study, ring = self.study, Ring(self.study.pipe.diameter, wall, 1)
        return (
            GRAVITY * (study.steel.density * ring.area + study.line.contents_density * ring.bore_area)
            + study.line.insulation_weight
        )

    def section(self, wall: float, age: float) -> tuple[float, float, float] | None:
        """The wall left at an age in seconds, its W = π·(D − t)²·t/4 and its EI; None once it has corroded through."""
        diameter, left = self.study.pipe.diameter, wall - self.study.ageing.corrosion * age
        if left <= 1e-9:
            return None
        return (
            left,
            pi * (diameter - left) ** 2 * left / 4,
            self.study.steel.youngs_modulus * Ring(diameter, left, 1).inertia,
        )

    def membrane(self, left: float, pressure: Floats, cooling: Floats) -> tuple[Floats, Floats]:
        """The hoop and the axial stress in Pa, in the wall that is `left`.

        A compensated line is free to expand, and carries only the pressure on its bends: σ_l = σ_h/2.
        """
        operating = OperatingStress.of(self.study, left)
        hoop = operating.hoop(pressure)
        if self.study.line.expansion == "compensated":
            return hoop, hoop / 2 + 0 * cooling
        return hoop, operating.axial(pressure, cooling)

    def limiting_moment(
        self, wall: float, age: float, strength: Floats, pressure: Floats, cooling: Floats, slack: Floats = _NO_SLACK
    ) -> Floats:
        """M = W·(√(R² − ¾σ_c²) − |σ_l − σ_c/2|). Zero or less where pressure and temperature alone yield the pipe.

        `slack` is how far each of the three may lie from the value given. The result is then a bound on M over that
        range: the lower one for a positive slack, and the upper one for a negative.
        """
        section = self.section(wall, age)
        if section is None:
            return np.zeros(np.broadcast(strength, pressure, cooling).shape)
        left, section_modulus, _ = section
        strength_slack, pressure_slack, cooling_slack = slack
        hoop, axial = self.membrane(left, pressure, cooling)
        # Both stresses are linear in the loads, so each load's slack moves them by its own stresses.
        hoop_slack, axial_by_pressure = self.membrane(left, pressure_slack, 0 * cooling_slack)
        by_pressure = np.sign(pressure_slack) * axial_offset(hoop_slack, axial_by_pressure)
        by_cooling = np.sign(cooling_slack) * axial_offset(*self.membrane(left, 0 * pressure_slack, cooling_slack))
        available = offset_at_yield(np.maximum(strength - strength_slack, 0), np.maximum(np.abs(hoop) + hoop_slack, 0))
        return section_modulus * (available - np.maximum(axial_offset(hoop, axial) + (by_pressure + by_cooling), 0))

    def vertical_moment(self, wall: float, age: float) -> Floats:
        section = self.section(wall, age)
        return self.weight(wall) * self.per_load + (section[2] if section else 0) * self.curvature

    def limiting_load(self, wall: float, age: float, moments: Floats) -> Floats:
        """The wind load that brings the worst station to each limiting moment; zero where it fails with no wind.

        At a station w² = (M² − M_v²)/m², so the least over all is a lower envelope of lines in M².
        """
        vertical, per_load = (
            self.vertical_moment(wall, age)[self._distinct] ** 2,
            self.per_load[self._distinct] ** 2 + 1e-30,
        )
        order = np.argsort(-per_load, kind="stable")
        governing = order[vertical[order] >= np.maximum.accumulate(vertical[order])]
        squares = np.square(np.maximum(moments, 0))
        least = np.full(squares.shape, np.inf)
        for station in governing:
            least = np.minimum(least, (squares - vertical[station]) / per_load[station])
        return np.sqrt(np.maximum(least, 0))
