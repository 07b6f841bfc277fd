"""From a study's strata to layers of one material each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem.ground.soaking import Layer
from fem.ground.soil import GRAVITY, Soil
from meshes.section import Indices, Section
from studies.collapse.bands import Band
from studies.collapse.ground.profiles import profile_of
from studies.collapse.schema import CollapseStudy, Stratum
from studies.inputs.laws import Law

_THINNEST = 0.002
"""A band that would hold less of a stratum than this, in m, is left to its neighbour."""


@dataclass(frozen=True)
class Slice:
    """The part of a stratum that takes one pressure band, or that is improved, with its depths in one column."""

    stratum: int
    top: float
    bottom: float
    modulus: Law
    """When saturated."""
    poisson: float
    improved: bool = False
    """If so it keeps its natural stiffness and strength when soaked."""

    @property
    def random(self) -> bool:
        return self.modulus.random


@dataclass(frozen=True)
class StratumDepths:
    """A stratum's place in the fully soaked column."""

    top: float
    bottom: float
    overburden: float
    """At its top."""
    unit_weight: float

    def depth_at(self, pressure: float) -> float:
        """Where the overburden reaches a pressure, kept within the stratum."""
        return min(max(self.top + (pressure - self.overburden) / self.unit_weight, self.top), self.bottom)


def soaked_weight(stratum: Stratum) -> float:
    return GRAVITY * (stratum.saturated.density or stratum.density)


def columns_of(study: CollapseStudy, thicknesses: Sequence[float] | None = None) -> list[StratumDepths]:
    """For each stratum of the study; by default, under the centre of the soaked zone."""
    profile, columns = profile_of(study), {}
    top = overburden = 0.0
    for index in profile.order:
        thickness, weight = (thicknesses or profile.centre)[index], soaked_weight(study.strata[index])
        columns[index] = StratumDepths(top, top + thickness, overburden, weight)
        top, overburden = top + thickness, overburden + weight * thickness
    return [columns[index] for index in range(len(study.strata))]


def switches(stratum: Stratum) -> list[float]:
    """The overburdens at which one band gives way to the next: each depth takes its own band, or the nearest."""
    ranges = [band.pressure for band in stratum.saturated.modulus or () if band.pressure]
    return [(lower[1] + upper[0]) / 2 for lower, upper in pairwise(ranges)]


def slices_of(study: CollapseStudy, thicknesses: Sequence[float] | None = None) -> list[Slice]:
    """Level ground has only the slices that exist. Other ground has every one that might, some with no thickness."""
    slices, improved = [], study.soaking.improved_depth
    for index, (stratum, column) in enumerate(zip(study.strata, columns_of(study, thicknesses), strict=True)):
        natural, wet = Law("fixed", stratum.modulus), stratum.saturated
        poisson = stratum.poisson if wet.poisson is None else wet.poisson
        bottoms = [*map(column.depth_at, switches(stratum)), column.bottom]
        bands = zip(wet.modulus or [Band(natural, None)], bottoms, strict=True)
        parts = [(improved, natural, stratum.poisson)] * (improved > 0) + [(z, band.law, poisson) for band, z in bands]
        top = column.top
        for place, (bottom, law, ratio) in enumerate(parts):
            bottom = column.bottom if column.bottom - bottom < _THINNEST else bottom
            bottom = bottom if bottom - top >= _THINNEST or bottom == column.bottom else top
            if bottom > top or not study.level:
                slices.append(Slice(index, top, bottom, law, ratio, improved > 0 and place == 0))
            top = bottom
    return slices


def random_cells(study: CollapseStudy, section: Section) -> Indices:
    """The soaked cells whose modulus is random."""
    return np.flatnonzero(section.soaked & np.array([part.random for part in slices_of(study)])[section.layer])


def share_outside_bands(stratum: Stratum, column: StratumDepths) -> float:
    """How much of a stratum's thickness has an overburden that none of its bands holds."""
    ranges = [band.pressure for band in stratum.saturated.modulus or () if band.pressure]
    inside, thickness = (
        sum(column.depth_at(high) - column.depth_at(low) for low, high in ranges),
        column.bottom - column.top,
    )
    return max(0.0, round(1 - inside / thickness, 9)) if ranges and thickness else 0.0


def layer_of(study: CollapseStudy, part: Slice) -> Layer:
    stratum = study.strata[part.stratum]
    saturated = Soil(part.modulus.expected(), part.poisson, stratum.saturated.density or stratum.density)
    return Layer(Soil(stratum.modulus, stratum.poisson, stratum.density), saturated, part.random)


def layers_of(study: CollapseStudy) -> list[Layer]:
    return [layer_of(study, part) for part in slices_of(study)]


def has_field(study: CollapseStudy) -> bool:
    """Whether there is a random field: one is asked for, and some modulus that is not improved is random."""
    return study.model.variability == "field" and any(part.random for part in slices_of(study))
