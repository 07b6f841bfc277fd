"""A study's ground, meshed and assembled."""

from dataclasses import replace
from math import inf, log2, tan

import numpy as np

from fem.beams.beam import Ring
from fem.ground.soaking import SoakedGround
from meshes.imported import halved
from meshes.layered import Grid, build_section, plan_grid
from meshes.layered_ground import LayeredGround
from meshes.section import Floats, MeshError, Section
from meshes.topology import Topology, centroids
from studies.collapse.ground.layers import (
    columns_of,
    has_field,
    layers_of,
    random_cells,
    slices_of,
    soaked_weight,
    switches,
)
from studies.collapse.ground.profiles import (
    from_boreholes,
    imported,
    middle_of,
    orientation_doubt,
    profile_of,
    soaked_ends,
)
from studies.collapse.ground.zones import zones_of
from studies.collapse.schema import CollapseStudy
from studies.inputs.errors import InputError, Mistake

MOST_CELLS = 20_000
MOST_FIELD_CELLS = 4000
_CELLS_PER_SCALE = 4, 1
"""The fewest cells in a random field's horizontal and vertical scales of fluctuation."""


def finest_cell(study: CollapseStudy) -> float:
    """A quarter of the length (EI/(B·E))^⅓ over which a thin-walled pipe bends in the stiffest soil near it.

    It does not depend on the wall, so that a wall's result does not depend on the others listed.
    """
    diameter, axis = study.pipe.diameter, profile_of(study).pipe_depth
    columns = columns_of(study)
    near = (
        s for s, c in zip(study.strata, columns, strict=True) if c.top < axis + diameter and c.bottom > axis - diameter
    )
    bending = study.steel.youngs_modulus * Ring(diameter, diameter / 100, 1).inertia
    width = study.model.effective_width
    wave = (bending / ((10 * diameter if width == "auto" else width) * max(s.modulus for s in near))) ** (1 / 3)
    return float(np.clip(wave / 4, columns[-1].bottom / 2000, columns[-1].bottom / 10))


def _layered(study: CollapseStudy, length: float | None) -> LayeredGround:
    """With a soaked `length` other than the mean, the model keeps the same length of dry ground."""
    assert study.model.length
    total = study.model.length + (length - study.soaking.length.expected() if length else 0)
    soaked, spread = soaked_ends(study, length), tan(study.soaking.spread_angle)
    if study.level:
        bottoms = np.array([part.bottom for part in slices_of(study)])
        return LayeredGround.level(bottoms, total, profile_of(study).pipe_depth, soaked, spread)
    knots = np.sort([borehole.position - middle_of(study) for borehole in study.boreholes])
    if len(slices_of(study)) > len(study.strata):
        # The edges of bands and of improved ground bend between boreholes.
        between = np.linspace(knots[0], knots[-1], 200)
        knots = np.union1d(knots, between[np.abs(between[:, None] - knots).min(axis=1) > 0.01])
    surface, pipe, *thicknesses = from_boreholes(study, knots)
    depths = [[0, *(part.bottom for part in slices_of(study, column))] for column in np.transpose(thicknesses).tolist()]
    datum = float(np.interp(0, knots, surface))
    levels = surface - datum - np.transpose(depths)
    return LayeredGround(knots, levels, levels[0] - pipe, total, soaked, spread, (middle_of(study), datum))


def grid_of(
    study: CollapseStudy,
    refinement: float = 1.0,
    *,
    mirror: bool = True,
    length: float | None = None,
    draft: bool = False,
) -> Grid:
    """A `draft` does not follow bends and seams. It is quick to plan, and the limits on size are set for it."""
    ground, fine, largest = _layered(study, length), finest_cell(study), (inf, inf)
    if has_field(study):
        wet = [study.strata[part.stratum].saturated for part in slices_of(study) if part.random]
        scales = np.min([(w.horizontal_scale or inf, w.vertical_scale or inf) for w in wet], axis=0)
        largest = tuple(np.maximum(scales / _CELLS_PER_SCALE, ground.depth / 14).tolist())
    refinement *= study.model.refinement
    # Rows that follow the seams have one modulus each.
    seamed = [i for i, part in enumerate(slices_of(study)) if part.random and study.model.variability == "averaged"]
    mirror, seamed = mirror and not has_field(study), [] if draft else seamed
    return plan_grid(ground, fine, refinement, mirror=mirror, largest=largest, level_rows=seamed, bends=not draft)


def cell_count(study: CollapseStudy, refinement: float = 1.0) -> int:
    if study.mesh:
        return len(imported(study)[0].layer) * round(refinement * study.model.refinement) ** 2
    return grid_of(study, refinement, draft=True).cell_count


def beyond_front(study: CollapseStudy, topology: Topology, places: Floats) -> Floats:
    """How far, horizontally, places lie outside the soaked zone; negative inside it."""
    ends, (x, y) = soaked_ends(study), places
    left, right = (
        (topology.crossings(topology.surface, end)[2][0] - y) * tan(study.soaking.spread_angle) for end in ends
    )
    return np.maximum(ends[0] - left - x, x - ends[1] - right)


def _own_section(study: CollapseStudy, refinement: float) -> Section:
    """Each cell of the user's mesh takes the soaking and the band of its centroid."""
    section = imported(study)[0]
    for _ in range(round(log2(refinement * study.model.refinement))):
        section = halved(section)
    topology, middles = Topology.of(section.points, section.cells), centroids(section.points, section.cells)
    overburden = topology.weight_above(np.array([soaked_weight(s) for s in study.strata])[section.layer], middles)
    depth, improved = topology.weight_above(np.ones(len(overburden)), middles), study.soaking.improved_depth
    layer, owners = np.empty_like(section.layer), [part.stratum for part in slices_of(study)]
    for index, stratum in enumerate(study.strata):
        cells, first = section.layer == index, owners.index(index)
        band = first + (improved > 0) + np.searchsorted(switches(stratum), overburden[cells])
        layer[cells] = np.where(depth[cells] < improved, first, band)
    soaked = beyond_front(study, topology, middles) < 0
    return replace(section, layer=layer, soaked=soaked, centre=sum(soaked_ends(study)) / 2)


def section_of(
    study: CollapseStudy, refinement: float = 1.0, *, mirror: bool = True, length: float | None = None
) -> Section:
    if study.mesh:
        return _own_section(study, refinement)
    try:
        return build_section(grid_of(study, refinement, mirror=mirror, length=length))
    except MeshError as error:
        raise InputError([Mistake("boreholes", str(error))]) from None


def draft_section(study: CollapseStudy) -> Section:
    return _own_section(study, 1) if study.mesh else build_section(grid_of(study, draft=True))


def assemble(
    study: CollapseStudy, refinement: float = 1.0, *, mirror: bool = True, length: float | None = None
) -> SoakedGround:
    orientation_doubt(study)
    section = section_of(study, refinement, mirror=mirror, length=length)
    cells = random_cells(study, section)
    oversized_field = has_field(study) and refinement == 1 and len(cells) > 2 * MOST_FIELD_CELLS
    if study.boreholes and (len(section.layer) > 3 * MOST_CELLS or oversized_field):
        message = f"following the bends of the strata takes {len(section.layer):,} cells, which is too many; lower it"
        raise InputError([Mistake("model.refinement", message)])
    zones = zones_of(section, cells) if study.model.variability == "averaged" and len(cells) else None
    return SoakedGround(section, layers_of(study), cellwise=has_field(study), zones=zones)
