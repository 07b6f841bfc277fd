"""A study's ground, meshed and assembled.

Level strata and boreholes go from `LayeredGround` through `Grid` to `Section`; a user's mesh is a `Section` already.
`assemble` makes a `SoakedGround` of either. Throughout, `refinement` multiplies the study's own, `length` is a soaked
length in m other than the mean, and `mirror` lets half of a symmetric section stand for the whole.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf, log2, tan

import numpy as np

from fem.ground.soaking import SoakedGround
from meshes.columns import TOO_STEEP
from meshes.imported import halved
from meshes.layered import Grid, build_section, plan_grid
from meshes.layered_ground import LayeredGround
from meshes.pipe_line import check_pipe
from meshes.section import Floats, Indices, MeshError, Section
from meshes.topology import Topology, centroids
from studies.collapse.ground.layers import (
    band_switches,
    has_field,
    layers_of,
    random_cells,
    slices_of,
    soaked_unit_weight,
    stratum_depths,
)
from studies.collapse.ground.profiles import (
    borehole_positions,
    from_boreholes,
    imported_section,
    middle_of,
    orientation_doubt,
    profile_of,
    soaked_ends,
    steepest_stretch,
)
from studies.collapse.ground.zones import zones_of
from studies.collapse.schema import CollapseStudy
from studies.inputs.errors import InputError, Mistake
from studies.reliability.operating import ring_of

MOST_CELLS = 20_000
MOST_FIELD_CELLS = 4000
"""Both limits are for a draft. Following the bends of the strata may take a few times as many."""

_CELLS_PER_SCALE = 4, 1
"""The fewest cells in a random field's horizontal and vertical scales of fluctuation."""
_MOST_FIELD_ROWS = 14
"""A short scale does not force cells below the ground's depth over this, because each cell takes a local average."""

_THIN_WALL_RATIO = 100
_USUAL_WIDTH = 10
"""D/t, and B/D where the width is automatic, of the pipe that the mesh is sized for."""

_EXTRA_KNOTS = 200
_KNOT_GAP = 0.01
"""An extra knot keeps this far from a borehole, in m."""


def finest_cell(study: CollapseStudy) -> float:
    """In m: a quarter of the length (EI/(B·E))^⅓ over which a thin-walled pipe bends in the stiffest soil near it.

    EI is the pipe's rigidity, B the effective width and E the soil's natural modulus. The size does not depend on the
    wall, so that a wall's result does not depend on the others listed.
    """
    diameter, axis = study.pipe.diameter, profile_of(study).pipe_depth
    all_depths = stratum_depths(study)
    stiffest = max(
        stratum.modulus
        for stratum, depths in zip(study.strata, all_depths, strict=True)
        if depths.top < axis + diameter and depths.bottom > axis - diameter
    )
    ring = ring_of(study.with_whole_wall(), diameter / _THIN_WALL_RATIO)
    width = _USUAL_WIDTH * diameter if study.model.effective_width == "auto" else study.model.effective_width
    bending_length = (ring.modulus * ring.inertia / (width * stiffest)) ** (1 / 3)
    base = all_depths[-1].bottom
    return float(np.clip(bending_length / 4, base / 2000, base / 10))


def _layered(study: CollapseStudy, length: float | None) -> LayeredGround:
    """With a soaked `length` other than the mean, the model keeps the same length of dry ground."""
    assert study.model.length
    model_length = study.model.length + (length - study.soaking.law.expected() if length else 0)
    soaked = soaked_ends(study, length)
    spread = tan(study.soaking.spread_angle)
    if study.level:
        bottoms = np.array([part.bottom for part in slices_of(study)])
        return LayeredGround.level(bottoms, model_length, profile_of(study).pipe_depth, soaked, spread)

    knots = _knots(study)
    columns = from_boreholes(study, knots)
    depths = [[0, *(part.bottom for part in slices_of(study, column))] for column in columns.thicknesses.tolist()]
    # The mesh has its origin on the surface, at the middle of the model.
    datum = float(np.interp(0, knots, columns.ground_level))
    levels = columns.ground_level - datum - np.transpose(depths)  # (1 + layers, knots), the surface first
    pipe_level = levels[0] - columns.pipe_depth
    return LayeredGround(knots, levels, pipe_level, model_length, soaked, spread, (middle_of(study), datum))


def _knots(study: CollapseStudy) -> Floats:
    """The x at which layers may bend: at boreholes, and between them for the edges of bands and improved ground."""
    boreholes = borehole_positions(study)
    if len(slices_of(study)) <= len(study.strata):
        return boreholes
    between = np.linspace(boreholes[0], boreholes[-1], _EXTRA_KNOTS)
    to_nearest_borehole = np.abs(between[:, None] - boreholes).min(axis=1)
    return np.union1d(boreholes, between[to_nearest_borehole > _KNOT_GAP])


def _largest_field_cell(study: CollapseStudy, ground: LayeredGround) -> tuple[float, float]:
    """The width and the height in m that resolve the shortest scales of fluctuation."""
    varying = [study.strata[part.stratum].saturated for part in slices_of(study) if part.random]
    scales = np.min([(wet.horizontal_scale or inf, wet.vertical_scale or inf) for wet in varying], axis=0)
    width, height = np.maximum(scales / _CELLS_PER_SCALE, ground.depth / _MOST_FIELD_ROWS).tolist()
    return width, height


def grid_of(
    study: CollapseStudy,
    refinement: float = 1.0,
    *,
    mirror: bool = True,
    length: float | None = None,
    draft: bool = False,
) -> Grid:
    """The lines of the mesh, for level strata or boreholes. A random field is never symmetric, so is never mirrored.

    A `draft` does not follow bends and seams. It is quick to plan, and the limits on size are set for it.
    """
    ground = _layered(study, length)
    seamed_layers = []
    if study.model.variability == "averaged" and not draft:
        # Rows that follow the seams have one modulus each.
        seamed_layers = [layer for layer, part in enumerate(slices_of(study)) if part.random]
    return plan_grid(
        ground,
        finest_cell(study),
        refinement * study.model.refinement,
        mirror=mirror and not has_field(study),
        largest=_largest_field_cell(study, ground) if has_field(study) else (inf, inf),
        level_rows=seamed_layers,
        bends=not draft,
    )


@contextmanager
def _meshing(study: CollapseStudy) -> Iterator[None]:
    """Turns the mesher's refusal into an InputError about the study."""
    try:
        yield
    except MeshError as error:
        message = str(error)
        if message == TOO_STEEP and len(study.boreholes) > 1:
            message += (
                f"; {steepest_stretch(study)}. Check those boreholes. "
                "If they are right, study a zone there on a mesh of your own"
            )
        raise InputError([Mistake("mesh.file" if study.mesh else "boreholes", message)]) from None


def cell_count(study: CollapseStudy, refinement: float = 1.0) -> int:
    """Of the draft, without building it. Raises InputError if it cannot be planned."""
    if study.mesh:
        return len(imported_section(study).layer) * round(refinement * study.model.refinement) ** 2
    with _meshing(study):
        return grid_of(study, refinement, draft=True).cell_count


def beyond_front(study: CollapseStudy, topology: Topology, places: Floats) -> Floats:
    """How far in m, horizontally, places (2, n) lie outside the soaked zone, as (n,); negative inside it.

    Each wetting front starts on the surface at an end of the zone, and leans outwards at the spread angle.
    """
    x, y = places

    def spread_below(end: float) -> Floats:
        _, _, surface = topology.crossings(topology.surface, end)
        return (surface[0] - y) * tan(study.soaking.spread_angle)

    left, right = soaked_ends(study)
    return np.maximum(left - spread_below(left) - x, x - right - spread_below(right))


def slices_at(study: CollapseStudy, strata: Indices, overburden: Floats, depth: Floats) -> Indices:
    """The slice at places in a user's mesh, from their stratum, overburden in Pa and depth in m, all of one shape."""
    improved_depth = study.soaking.improved_depth
    stratum_of_slice = [part.stratum for part in slices_of(study)]
    layer = np.empty_like(strata)
    for index, stratum in enumerate(study.strata):
        own = strata == index
        # A stratum's slices follow one another: the improved one, if there is any, and then its bands.
        first_slice = stratum_of_slice.index(index)
        first_band = first_slice + 1 if improved_depth > 0 else first_slice
        own_band = first_band + np.searchsorted(band_switches(stratum), overburden[own])
        layer[own] = np.where(depth[own] < improved_depth, first_slice, own_band)
    return layer


def _own_section(study: CollapseStudy, refinement: float) -> Section:
    """The user's mesh with slices for layers. Each cell takes the soaking and the band of its centroid."""
    section = imported_section(study)
    for _ in range(round(log2(refinement * study.model.refinement))):
        section = halved(section)
    topology = Topology.of(section.points, section.cells)
    middles = centroids(section.points, section.cells)
    unit_weights = np.array([soaked_unit_weight(stratum) for stratum in study.strata])[section.layer]
    overburden = topology.weight_above(unit_weights, middles)
    depth = topology.weight_above(np.ones(len(unit_weights)), middles)
    layer = slices_at(study, section.layer, overburden, depth)
    soaked = beyond_front(study, topology, middles) < 0
    return replace(section, layer=layer, soaked=soaked, centre=sum(soaked_ends(study)) / 2)


def section_of(
    study: CollapseStudy, refinement: float = 1.0, *, mirror: bool = True, length: float | None = None
) -> Section:
    """The mesh, whose layers are the study's slices. Raises InputError if it cannot be built."""
    with _meshing(study):
        if study.mesh:
            section = _own_section(study, refinement)
        else:
            section = build_section(grid_of(study, refinement, mirror=mirror, length=length))
        check_pipe(section)
    return section


def draft_section(study: CollapseStudy) -> Section:
    """A mesh that is good enough to check a study with. Raises InputError if it cannot be built."""
    with _meshing(study):
        return _own_section(study, 1) if study.mesh else build_section(grid_of(study, draft=True))


def assemble(
    study: CollapseStudy, refinement: float = 1.0, *, mirror: bool = True, length: float | None = None
) -> SoakedGround:
    """All of the finite element model that does not depend on the wall. Raises InputError if it cannot be built."""
    orientation_doubt(study)  # For its refusal of a mesh that lies upside down.
    section = section_of(study, refinement, mirror=mirror, length=length)
    cells = random_cells(study, section)
    oversized_field = has_field(study) and refinement == 1 and len(cells) > 2 * MOST_FIELD_CELLS
    if study.boreholes and (len(section.layer) > 3 * MOST_CELLS or oversized_field):
        message = f"following the bends of the strata takes {len(section.layer):,} cells, which is too many; lower it"
        raise InputError([Mistake("model.refinement", message)])
    zones = zones_of(section, cells) if study.model.variability == "averaged" and len(cells) else None
    return SoakedGround(section, layers_of(study), cellwise=has_field(study), zones=zones)
