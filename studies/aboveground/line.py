"""The line's stresses, and the loads that bring them to yield.

After Opeyemi, Timashev, Bushinskaya, Patelli and Beer (2017). The pipe is a continuous beam on rigid supports, and is
checked at stations: the same `SPAN_STATIONS` in every span. At a station, let m be the moment per unit of load, in m²,
and κ
the curvature that the supports' settlement imposes, in 1/m. The weight q and the wind load w, both in N/m, give

    M_v = q·m + EI·κ,   M_h = w·m,   M = √(M_v² + M_h²).

The line fails when the von Mises stress from M/W, pressure and cooling reaches the yield strength at any station.
Walls are in m, ages in seconds, stresses in Pa and moments in N·m.
"""

from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import NamedTuple

import numpy as np

from fem.beams.beam_column import BeamColumn
from fem.beams.continuous import ContinuousBeam
from fem.beams.von_mises import axial_offset, offset_at_yield
from fem.ground.soil import GRAVITY
from meshes.section import Indices
from montecarlo.variables import Floats
from studies.aboveground.schema import AbovegroundStudy
from studies.reliability.operating import OperatingStress, ring_of

SPAN_STATIONS = np.linspace(0, 1, 41)
"""The stations of a span, as shares of its length."""

_CORRODED_THROUGH = 1e-9
"""A wall no thicker than this, in m, is gone."""


@dataclass(frozen=True)
class _Terrain:
    """The wind's pressure at a height z in m is in proportion to k = k₁₀·(z/10)^(2a)."""

    exponent: float
    """a."""
    at_ten_metres: float
    """k₁₀."""


_TERRAINS = {"a": _Terrain(0.15, 1.0), "b": _Terrain(0.20, 0.65), "c": _Terrain(0.25, 0.4)}


def load_per_speed_squared(study: AbovegroundStudy) -> float:
    """w/v² = ½·ρ·G·k·c·D, in N/m per (m/s)².

    ρ is the air's density, G the gust factor, k the height factor, c the drag and D the diameter that the wind meets.
    """
    wind = study.wind
    terrain = _TERRAINS[wind.terrain]
    at_ten_metres = wind.air_density / 2 * (wind.gust_factor or 1.0) * terrain.at_ten_metres
    at_height = at_ten_metres * (wind.height / 10) ** (2 * terrain.exponent)
    return float(at_height * wind.drag * (study.line.outer_diameter or study.pipe.diameter))


class CorrodedRing(NamedTuple):
    """The pipe's cross-section at some age."""

    wall: float
    """t, what is left of it, in m."""
    section_modulus: float
    """The paper's W = π·(D − t)²·t/4, in m³. It gives the stress in the middle of the wall."""
    rigidity: float
    """EI of the exact ring, in N·m²."""


class LifelongInputs(NamedTuple):
    """The inputs that keep one value for life, or how far each may lie from a value. Each is (n,), or a scalar."""

    strength: Floats
    """The yield strength R, in Pa."""
    pressure: Floats
    """In Pa."""
    cooling: Floats
    """In K."""


NO_SLACK = LifelongInputs(np.zeros(()), np.zeros(()), np.zeros(()))


class SupportedLine:
    """The line for any wall and age. Neither m nor κ depends on the wall, so the beam is solved once."""

    def __init__(self, study: AbovegroundStudy) -> None:
        self.study = study
        self.undeducted = study.with_whole_wall()
        """For the stresses in a wall from which all has been deducted already."""
        self.beam = ContinuousBeam(np.array(study.line.all_spans), fixed_ends=study.line.ends == "fixed")
        self.settlements = np.array(study.line.settlements or [0.0] * len(self.beam.supports))

        self.support_moments = self.beam.under_unit_load()
        """m at each support, (supports,)."""
        self.support_curvatures = self.beam.under_settlement(self.settlements)
        """κ at each support, (supports,)."""
        self.per_load = self.beam.along(self.support_moments, SPAN_STATIONS, 1.0).ravel()
        """m at each station, (stations,), span after span."""
        self.curvature = self.beam.along(self.support_curvatures, SPAN_STATIONS).ravel()
        """κ at each station, (stations,)."""
        self.per_speed = load_per_speed_squared(study)
        """The wind load over the square of the speed."""
        self._distinct = self._distinct_stations()

    def _distinct_stations(self) -> Indices:
        """One station for each pair of m and κ, but for rounding. A line of repeated spans has few."""
        pairs = np.round([self.per_load / np.abs(self.per_load).max(), self.curvature * 1e3], 9)
        _, first_of_each = np.unique(pairs, axis=1, return_index=True)
        return first_of_each

    @cached_property
    def column(self) -> BeamColumn:
        """The same beam, for use under a thrust."""
        return BeamColumn(self.beam.spans, fixed_ends=self.study.line.ends == "fixed")

    @cached_property
    def under_thrust(self) -> Floats:
        """m and κ at each of `column.SHARES` of the critical load, (2, shares, stations of `column`)."""
        return np.stack([self.column.moments(share, self.settlements) for share in self.column.SHARES], axis=1)

    def weight(self, wall: float) -> float:
        """q in N/m: that of the nominal pipe, full and insulated. It is kept as the wall thins."""
        study, ring = self.study, ring_of(self.undeducted, wall)
        mass = study.steel.density * ring.area + study.line.contents_density * ring.bore_area
        return GRAVITY * mass + study.line.insulation_weight

    def section(self, wall: float, age: float) -> CorrodedRing | None:
        """What even corrosion leaves of a nominal `wall` at an age in seconds; None once it has corroded through."""
        left = self.study.wall_at(wall, age)
        if left <= _CORRODED_THROUGH:
            return None
        ring = ring_of(self.undeducted, left)
        section_modulus = pi * (ring.diameter - left) ** 2 * left / 4
        return CorrodedRing(left, section_modulus, ring.modulus * ring.inertia)

    def membrane(self, left: float, pressure: Floats, cooling: Floats) -> tuple[Floats, Floats]:
        """The hoop stress σ_h and the axial stress σ_l, in the wall that is `left`.

        A compensated line is free to expand, and carries only the pressure on its bends: σ_l = σ_h/2.
        """
        operating = OperatingStress.of(self.undeducted, left)
        hoop = operating.hoop(pressure)
        if self.study.line.expansion == "compensated":
            return hoop, hoop / 2 + np.zeros_like(cooling)
        return hoop, operating.axial(pressure, cooling)

    def limiting_moment(
        self,
        wall: float,
        age: float,
        strength: Floats,
        pressure: Floats,
        cooling: Floats,
        slack: LifelongInputs = NO_SLACK,
    ) -> Floats:
        """M = W·(√(R² − ¾σ_h²) − |σ_l − σ_h/2|), at which the von Mises stress reaches the strength R.

        It is zero or less where pressure and temperature alone yield the pipe. The arrays broadcast.

        `slack` is how far each of the three may lie from the value given. The result is then a bound on M over that
        range: the lower one for a positive slack, and the upper one for a negative.
        """
        section = self.section(wall, age)
        if section is None:
            return np.zeros(np.broadcast(strength, pressure, cooling).shape)
        hoop, axial = self.membrane(section.wall, pressure, cooling)

        # Both stresses are linear in the loads, so each load's slack moves them by its own stresses.
        hoop_by_pressure, axial_by_pressure = self.membrane(section.wall, slack.pressure, np.zeros_like(slack.cooling))
        hoop_by_cooling, axial_by_cooling = self.membrane(section.wall, np.zeros_like(slack.pressure), slack.cooling)
        offset_by_pressure = np.sign(slack.pressure) * axial_offset(hoop_by_pressure, axial_by_pressure)
        offset_by_cooling = np.sign(slack.cooling) * axial_offset(hoop_by_cooling, axial_by_cooling)

        bounding_strength = np.maximum(strength - slack.strength, 0)
        bounding_hoop = np.maximum(np.abs(hoop) + hoop_by_pressure, 0)
        bounding_offset = np.maximum(axial_offset(hoop, axial) + (offset_by_pressure + offset_by_cooling), 0)
        return section.section_modulus * (offset_at_yield(bounding_strength, bounding_hoop) - bounding_offset)

    def vertical_moment(self, wall: float, age: float) -> Floats:
        """M_v = q·m + EI·κ at each station, (stations,), sagging positive."""
        section = self.section(wall, age)
        rigidity = section.rigidity if section else 0
        return self.weight(wall) * self.per_load + rigidity * self.curvature

    def limiting_load(self, wall: float, age: float, moments: Floats) -> Floats:
        """The wind load in N/m that brings the worst station to each limiting moment; zero if it fails with no wind.

        At a station w² = (M² − M_v²)/m², and the least of those counts. The result has the shape of `moments`.
        """
        vertical_squared = self.vertical_moment(wall, age)[self._distinct] ** 2
        per_load_squared = self.per_load[self._distinct] ** 2 + 1e-30  # m is zero at a pinned end.

        # A station cannot govern if another has both a larger |m| and a larger |M_v|.
        by_falling_m = np.argsort(-per_load_squared, kind="stable")
        in_that_order = vertical_squared[by_falling_m]
        may_govern = by_falling_m[in_that_order >= np.maximum.accumulate(in_that_order)]

        limit_squared = np.square(np.maximum(moments, 0))
        least = np.full(limit_squared.shape, np.inf)
        for station in may_govern:
            least = np.minimum(least, (limit_squared - vertical_squared[station]) / per_load_squared[station])
        return np.sqrt(np.maximum(least, 0))
