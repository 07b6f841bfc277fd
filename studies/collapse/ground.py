"""From a study's strata to layers of one material each, and to their mesh."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import tan

import numpy as np

from fem.beam import Ring
from fem.soaking import Layer, SoakedGround
from fem.soil import GRAVITY, Soil
from meshes.layered import Grid, LayeredGround, build_section, plan_grid
from studies.collapse.bands import Band
from studies.collapse.schema import CollapseStudy, Stratum
from studies.laws import Law

MOST_CELLS = 20_000
_THINNEST = 0.002
"""A band that would hold less of a stratum than this, in m, is left to its neighbour."""


@dataclass(frozen=True)
class Slice:
    """The part of a stratum that takes one pressure band."""

    stratum: int
    top: float
    bottom: float
    modulus: Law
    """When saturated."""
    poisson: float

    @property
    def random(self) -> bool:
        return self.modulus.random


@dataclass(frozen=True)
class Column:
    """A stratum's place in the fully soaked column."""

    top: float
    bottom: float
    overburden: float
    """At its top."""
    unit_weight: float

    def depth_at(self, pressure: float) -> float:
        """Where the overburden reaches a pressure, kept within the stratum."""
        return min(max(self.top + (pressure - self.overburden) / self.unit_weight, self.top), self.bottom)


def columns_of(study: CollapseStudy) -> Iterator[Column]:
    top = overburden = 0.0
    for stratum in study.strata:
        unit_weight = GRAVITY * (stratum.saturated.density or stratum.density)
        yield Column(top, top + stratum.thickness, overburden, unit_weight)
        top, overburden = top + stratum.thickness, overburden + unit_weight * stratum.thickness


def slices_of(study: CollapseStudy) -> list[Slice]:
    """Each depth takes the band that holds its overburden, or else the nearest band."""
    slices = []
    for index, (stratum, column) in enumerate(zip(study.strata, columns_of(study), strict=True)):
        bands = stratum.saturated.modulus or (Band(None, Law("fixed", stratum.modulus)),)
        ranges = [band.pressure for band in bands if band.pressure]
        switches = [column.depth_at((lower[1] + upper[0]) / 2) for lower, upper in pairwise(ranges)]
        top, poisson = column.top, stratum.poisson if stratum.saturated.poisson is None else stratum.saturated.poisson
        improved = min(study.soaking.improved_depth, column.bottom)
        if improved - top >= _THINNEST:
            top = column.bottom if column.bottom - improved < _THINNEST else improved
            slices.append(Slice(index, column.top, top, Law("fixed", stratum.modulus), stratum.poisson))
        for band, bottom in zip(bands, [*switches, column.bottom], strict=True):
            bottom = column.bottom if column.bottom - bottom < _THINNEST else bottom
            if bottom - top >= _THINNEST:
                slices.append(Slice(index, top, bottom, band.law, poisson))
                top = bottom
    return slices


def share_outside_bands(stratum: Stratum, column: Column) -> float:
    """How much of a stratum's thickness has an overburden that none of its bands holds."""
    ranges = [band.pressure for band in stratum.saturated.modulus or () if band.pressure]
    inside = sum(column.depth_at(high) - column.depth_at(low) for low, high in ranges)
    return max(0.0, round(1 - inside / stratum.thickness, 9)) if ranges else 0.0


def grid_of(study: CollapseStudy, refinement: float = 1.0, *, mirror: bool = True, length: float | None = None) -> Grid:
    """The mesh does not depend on the wall, so that a wall's result does not depend on the others listed.

    With a soaked `length` other than the mean, the model keeps the same length of dry ground.
    """
    slices, pipe, mean = slices_of(study), study.pipe, study.soaking.length.expected()
    half = (length or mean) / 2
    bottoms = tuple(part.bottom for part in slices)
    spread = tan(study.soaking.spread_angle)
    ground = LayeredGround(bottoms, study.model.length + (2 * half - mean), pipe.axis_depth, (-half, half), spread)

    # A pipe on an elastic mass bends over about (EI/(B·E))^⅓; a thin wall in stiff soil makes that least.
    near = [s for s in slices if s.top < pipe.axis_depth + pipe.diameter and s.bottom > pipe.axis_depth - pipe.diameter]
    stiffest = max(study.strata[part.stratum].modulus for part in near)
    bending = study.steel.youngs_modulus * Ring(pipe.diameter, pipe.diameter / 100, 1).inertia
    wave = (bending / (study.model.effective_width * stiffest)) ** (1 / 3)
    fine = float(np.clip(wave / 4, bottoms[-1] / 2000, bottoms[-1] / 10))
    return plan_grid(ground, fine, refinement * study.model.refinement, mirror=mirror)


def layers_of(study: CollapseStudy) -> list[Layer]:
    layers = []
    for part in slices_of(study):
        stratum = study.strata[part.stratum]
        saturated = Soil(part.modulus.expected(), part.poisson, stratum.saturated.density or stratum.density)
        layers.append(Layer(Soil(stratum.modulus, stratum.poisson, stratum.density), saturated, part.random))
    return layers


def assemble(
    study: CollapseStudy, refinement: float = 1.0, *, mirror: bool = True, length: float | None = None
) -> SoakedGround:
    section = build_section(grid_of(study, refinement, mirror=mirror, length=length))
    return SoakedGround(section, layers_of(study), study.model.effective_width)


def ring_of(study: CollapseStudy, wall: float) -> Ring:
    return Ring(study.pipe.diameter, wall, study.steel.youngs_modulus)
