"""From a study's strata to layers of one material each.

A stratum is what the user lists. Its saturated modulus may differ from one band of overburden to the next, and its top
may be improved, so it is cut into slices. Each slice is one layer of the mesh: `section.layer` is an index into
`slices_of(study)`. Depths are in m below the surface, and pressures in Pa.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem.ground.soaking import Layer
from fem.ground.soil import GRAVITY, Soil
from meshes.section import Indices, Section
from studies.collapse.ground.profiles import profile_of
from studies.collapse.schema import CollapseStudy, Stratum
from studies.inputs.laws import Law

_THINNEST = 0.002
"""A band that would hold less of a stratum than this, in m, is left to its neighbour."""


@dataclass(frozen=True)
class Slice:
    """The part of a stratum that takes one pressure band, or that is improved, with its depths in one column."""

    stratum: int
    """Its index in the study."""
    top: float
    bottom: float
    modulus: Law
    poisson: float
    """This and the modulus are those when soaked."""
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
    """γ when soaked, in N/m³."""

    @property
    def thickness(self) -> float:
        return self.bottom - self.top

    def depth_at(self, pressure: float) -> float:
        """Where the overburden reaches a pressure, kept within the stratum."""
        depth = self.top + (pressure - self.overburden) / self.unit_weight
        return min(max(depth, self.top), self.bottom)


def soaked_unit_weight(stratum: Stratum) -> float:
    """γ = ρ·g in N/m³, with the total density and not the buoyant one."""
    return GRAVITY * (stratum.saturated.density or stratum.density)


def stratum_depths(study: CollapseStudy, thicknesses: Sequence[float] | None = None) -> list[StratumDepths]:
    """For each stratum, in the study's order, in a column of these thicknesses; by default, the zone's centre."""
    profile = profile_of(study)
    thicknesses = thicknesses or profile.centre
    found = {}
    top = overburden = 0.0
    for index in profile.order:
        unit_weight = soaked_unit_weight(study.strata[index])
        found[index] = StratumDepths(top, top + thicknesses[index], overburden, unit_weight)
        top += thicknesses[index]
        overburden += unit_weight * thicknesses[index]
    return [found[index] for index in range(len(study.strata))]


def _band_ranges(stratum: Stratum) -> list[tuple[float, float]]:
    """The lowest and the highest overburden of each band, rising."""
    return [band.pressure for band in stratum.saturated.modulus or () if band.pressure]


def band_switches(stratum: Stratum) -> list[float]:
    """The overburdens at which one band gives way to the next: each depth takes its own band, or the nearest."""
    return [(end + next_start) / 2 for (_, end), (next_start, _) in pairwise(_band_ranges(stratum))]


def slices_of(study: CollapseStudy, thicknesses: Sequence[float] | None = None) -> list[Slice]:
    """Stratum by stratum, from the top of each, with their depths in a column as for `stratum_depths`.

    Level ground has only the slices that exist. Other ground has every one that might, some with no thickness, so that
    every column has the same list.
    """
    slices = []
    for index, depths in enumerate(stratum_depths(study, thicknesses)):
        possible = _possible_slices(study, index, depths)
        slices += [part for part in possible if part.bottom > part.top or not study.level]
    return slices


def _possible_slices(study: CollapseStudy, index: int, depths: StratumDepths) -> Iterator[Slice]:
    """Of one stratum: its improved top, if the study improves any ground, and then one for each band."""
    stratum = study.strata[index]
    natural_modulus = Law("fixed", stratum.modulus)
    top = depths.top
    if study.soaking.improved_depth > 0:
        bottom = _without_sliver(top, study.soaking.improved_depth, depths)
        yield Slice(index, top, bottom, natural_modulus, stratum.poisson, improved=True)
        top = bottom

    wet = stratum.saturated
    poisson = stratum.poisson if wet.poisson is None else wet.poisson
    moduli = [band.law for band in wet.modulus] if wet.modulus else [natural_modulus]
    band_bottoms = [*map(depths.depth_at, band_switches(stratum)), depths.bottom]
    for modulus, band_bottom in zip(moduli, band_bottoms, strict=True):
        bottom = _without_sliver(top, band_bottom, depths)
        yield Slice(index, top, bottom, modulus, poisson)
        top = bottom


def _without_sliver(top: float, bottom: float, depths: StratumDepths) -> float:
    """A slice's bottom, kept within its stratum and moved so that neither it nor the rest is a sliver."""
    if depths.bottom - bottom < _THINNEST:
        return depths.bottom
    return bottom if bottom - top >= _THINNEST else top


def random_cells(study: CollapseStudy, section: Section) -> Indices:
    """The soaked cells whose modulus is random."""
    layer_is_random = np.array([part.random for part in slices_of(study)])
    return np.flatnonzero(section.soaked & layer_is_random[section.layer])


def strata_of_cells(study: CollapseStudy, section: Section) -> Indices:
    """The stratum of each cell, (cells,)."""
    return np.array([part.stratum for part in slices_of(study)], dtype=np.intp)[section.layer]


def share_outside_bands(stratum: Stratum, depths: StratumDepths) -> float:
    """How much of a stratum's thickness has an overburden that none of its bands holds."""
    ranges = _band_ranges(stratum)
    if not ranges or not depths.thickness:
        return 0.0
    inside = sum(depths.depth_at(high) - depths.depth_at(low) for low, high in ranges)
    return max(0.0, round(1 - inside / depths.thickness, 9))


def layer_of(study: CollapseStudy, part: Slice) -> Layer:
    """A slice's soil before and after soaking. A random modulus is at its mean here."""
    stratum = study.strata[part.stratum]
    natural = Soil(stratum.modulus, stratum.poisson, stratum.density)
    saturated = Soil(part.modulus.expected(), part.poisson, stratum.saturated.density or stratum.density)
    return Layer(natural, saturated, part.random)


def layers_of(study: CollapseStudy) -> list[Layer]:
    return [layer_of(study, part) for part in slices_of(study)]


def has_field(study: CollapseStudy) -> bool:
    """Whether there is a random field: one is asked for, and some modulus that is not improved is random."""
    return study.model.variability == "field" and any(part.random for part in slices_of(study))
