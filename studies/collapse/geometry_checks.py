"""Whether a study's ground is given in one whole way, and whether the pipe and the soaked zone lie in it."""

from collections.abc import Iterator
from math import tan

import numpy as np

from meshes.imported import group_key
from meshes.section import MeshError, Section
from meshes.topology import Topology, centroids
from studies.collapse.embedding import cells_beside_pipe, needs_strength
from studies.collapse.field import MOST_FIELD_CELLS
from studies.collapse.ground import MOST_CELLS, beyond_front, cell_count, draft_section
from studies.collapse.layers import random_cells, slices_of
from studies.collapse.profiles import group_names, imported, soaked_ends
from studies.collapse.schema import CollapseStudy
from studies.errors import InputError, Mistake
from studies.schema import Draft


def conflicts(draft: Draft) -> Iterator[Mistake]:
    strata, boreholes = draft.rows("strata"), draft.rows("boreholes")
    if draft.raw("mesh") is not None:
        yield from _with_own_mesh(draft)
        return
    needed = [("pipe.axis_depth", "1.5 m"), ("model.length", "300 m")]
    needed += [] if boreholes else [(f"{row}.thickness", "4.6 m") for row in strata]
    for key, example in needed:
        table, _, name = key.rpartition(".")
        if isinstance(draft.raw(table), dict) and draft.raw(key) is None:
            yield Mistake(key, f'is missing; add it, such as {name} = "{example}"')
    if boreholes:
        yield from _boreholes(draft, boreholes, len(strata))
        return
    thicknesses = [draft[f"{row}.thickness"] for row in strata]
    depth = sum(thicknesses) if thicknesses and all(thicknesses) else None
    yield from _pipe_in_ground(draft, "pipe.axis_depth", depth)
    yield from _zone_in_model(draft, depth, 0.0)


def _with_own_mesh(draft: Draft) -> Iterator[Mistake]:
    if draft["model.refinement"] not in (None, 1, 2, 4, 8):
        yield Mistake("model.refinement", "must be 1, 2, 4 or 8 with your own mesh, whose cells can only be halved")
    if (length := draft["soaking.length"]) and length.random:
        yield Mistake("soaking.length", "must be fixed with your own mesh, which cannot follow a moving front")


def _boreholes(draft: Draft, rows: list[str], strata: int) -> Iterator[Mistake]:
    positions, depths = [draft[f"{row}.position"] for row in rows], []
    for i, row in enumerate(rows):
        thicknesses = draft[f"{row}.thicknesses"]
        if positions[i] is not None and positions[i] in positions[:i]:
            yield Mistake(f"{row}.position", "is that of an earlier borehole; each needs its own")
        if thicknesses and len(thicknesses) != strata:
            message = f'has {len(thicknesses)} entries for {strata} strata; give "0 m" for one that is absent'
            yield Mistake(f"{row}.thicknesses", message)
        elif thicknesses:
            depths.append(max(sum(thicknesses), 1e-9))
            own = f"{row}.axis_depth"
            yield from _pipe_in_ground(draft, own if draft.raw(own) else "pipe.axis_depth", depths[-1])
    if None not in positions:
        yield from _zone_in_model(draft, min(depths, default=None), (min(positions) + max(positions)) / 2)


def _pipe_in_ground(draft: Draft, key: str, depth: float | None) -> Iterator[Mistake]:
    axis, radius = draft[key], (draft["pipe.diameter"] or 0) / 2
    if axis and axis < radius:
        yield Mistake(key, f"at {axis:g} m the pipe stands out of the ground; give at least its radius, {radius:g} m")
    elif axis and depth and axis + radius > depth:
        yield Mistake(key, f"at {axis:g} m the pipe reaches below the strata, {depth:g} m deep; raise it or add strata")


def _zone_in_model(draft: Draft, depth: float | None, middle: float) -> Iterator[Mistake]:
    soaked, length, centre = draft["soaking.length"], draft["model.length"], draft["soaking.centre"]
    if soaked and length:
        widest = soaked.expected() + 2 * (depth or 0) * tan(draft["soaking.spread_angle"] or 0)
        offset = 0.0 if centre is None else abs(centre - middle)
        if widest + 2 * offset >= length - 0.01:
            where = f", {offset:g} m from the model's middle at {middle:.10g} m" * bool(offset)
            message = (
                f"the soaked zone spreads to {widest:.4g} m at the base{where}, and model.length is only {length:g} m; "
                f"make model.length about {widest + 2 * offset + 15 * (depth or 10):.0f} m, or change the zone"
            )
            yield Mistake("soaking.length" if widest >= length - 0.01 else "soaking.centre", message)


def of_the_mesh(study: CollapseStudy) -> Iterator[Mistake]:
    """What only the mesh itself can show."""
    try:
        if study.mesh:
            yield from (found := list(_fits_own_mesh(study)))
            if found:
                return
        if (cells := cell_count(study)) > MOST_CELLS * (2 if study.mesh else 1):
            message = f"the mesh would have {cells:,} cells, and the limit is {MOST_CELLS * (2 if study.mesh else 1):,}"
            yield Mistake("model.refinement", f"{message}; lower the refinement, or use fewer strata or cells")
        elif not study.level or study.field or needs_strength(study):
            yield from _fits_section(study, draft_section(study))
    except InputError as error:
        yield from error.mistakes
    except MeshError as error:
        yield Mistake("boreholes", str(error))


def _fits_own_mesh(study: CollapseStudy) -> Iterator[Mistake]:
    if len(set(map(group_key, group_names(study)))) < len(study.strata):
        yield Mistake("strata", "two strata name the same group of the mesh; give each its own name or group")
        return
    section = imported(study)[0]
    topology, (low, high) = Topology.of(section.points, section.cells), soaked_ends(study)
    sides = section.points[:, topology.edges[:, topology.walls].ravel()]
    if low <= sides[0].min() or high >= sides[0].max() or beyond_front(study, topology, sides).min() <= 0:
        start, end = sides[0].min() + section.origin[0], sides[0].max() + section.origin[0]
        message = f"the soaked zone reaches beyond the mesh, which runs from {start:.10g} to {end:.10g} m"
        yield Mistake("soaking.length", f"{message}; check soaking.centre and mesh.unit")
    elif beyond_front(study, topology, centroids(section.points, section.cells)).min() >= 0:
        yield Mistake("soaking.length", "no cell of the mesh has its centre in the soaked zone; check mesh.unit")
    cover = topology.weight_above(np.ones(len(section.layer)), section.points[:, section.pipe[:-1]]).min()
    if cover < study.pipe.diameter / 2 - 1e-6:
        message = f"the pipe stands out of the ground where its axis is {cover:.3g} m deep; check mesh.unit"
        yield Mistake("mesh.pipe", message)


def _fits_section(study: CollapseStudy, section: Section) -> Iterator[Mistake]:
    parts, topology = slices_of(study), Topology.of(section.points, section.cells)
    varying = len(random_cells(study, section))
    if study.field and varying > MOST_FIELD_CELLS:
        message = f"the random field would have {varying:,} cells, and the limit is {MOST_FIELD_CELLS:,}; lower it"
        yield Mistake("model.refinement", message)
    elif study.field and varying == 0:
        yield Mistake("model.variability", "no stratum with a random modulus is soaked, so there is no field")
    beside = {parts[layer].stratum for layer in section.layer[cells_beside_pipe(section, topology)].ravel()}
    for index in sorted(beside) if needs_strength(study) else ():
        for key, example in (("friction_angle", "22 deg"), ("cohesion", "15 kPa")):
            if getattr(study.strata[index], key) is None:
                message = f'is missing, and contact needs it; add {key} = "{example}", or give capacities in [contact]'
                yield Mistake(f"strata[{index}].{key}", message)
