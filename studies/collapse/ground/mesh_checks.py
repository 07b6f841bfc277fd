"""What only the mesh can show to be wrong with a study. It is checked when the model is built."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from meshes.imported import group_key
from meshes.section import Section
from meshes.topology import Topology, centroids
from studies.collapse.ground.coarseness import coarseness
from studies.collapse.ground.embedding import cells_beside_pipe, needs_strength
from studies.collapse.ground.layers import has_field, random_cells, slices_of, strata_of_cells
from studies.collapse.ground.meshing import (
    MOST_CELLS,
    MOST_FIELD_CELLS,
    beyond_front,
    cell_count,
    draft_section,
    section_of,
)
from studies.collapse.ground.profiles import group_names, imported_section, soaked_ends
from studies.collapse.schema import CollapseStudy
from studies.inputs.errors import InputError, Mistake

MOST_STORED_VALUES = 500_000_000
"""Numbers kept of the realizations, over all samples."""

_REFINEMENTS = 2, 4, 8
"""Those above 1 that a user's mesh may have."""


@lru_cache(maxsize=8)
def check_model(study: CollapseStudy) -> None:
    """Raises InputError if the ground cannot be meshed, or the computation would be too large."""
    study.refuse(_of_the_mesh(study))
    per_sample = 4 + 2 * len(study.pipe.wall) + sum(part.random for part in slices_of(study))
    if study.reliability.samples * per_sample > MOST_STORED_VALUES:
        message = f"with these walls and strata the limit is {MOST_STORED_VALUES // per_sample:,} samples"
        raise InputError([Mistake("reliability.samples", message)])


def refuse_oversized_check(study: CollapseStudy) -> None:
    """Raises InputError if the mesh of halved cells, which `check_mesh` solves, would be too large."""
    cells = cell_count(study, 2)
    if cells > 2 * MOST_CELLS:
        message = f"the mesh check would need {cells:,} cells, and the limit is {2 * MOST_CELLS:,}; lower it"
        raise InputError([Mistake("model.refinement", message)])


def _of_the_mesh(study: CollapseStudy) -> Iterator[Mistake]:
    try:
        if study.mesh and (mistakes := list(_fits_own_mesh(study))):
            yield from mistakes
            return
        most = 2 * MOST_CELLS if study.mesh else MOST_CELLS
        if (cells := cell_count(study)) > most:
            message = f"the mesh would have {cells:,} cells, and the limit is {most:,}"
            yield Mistake("model.refinement", f"{message}; lower the refinement, or use fewer strata or cells")
        elif not study.level or has_field(study) or needs_strength(study):
            yield from _fits_section(study, draft_section(study))
    except InputError as error:
        yield from error.mistakes


def _fits_own_mesh(study: CollapseStudy) -> Iterator[Mistake]:
    """Whether the strata, the soaked zone and the pipe all lie in the user's mesh."""
    if len(set(map(group_key, group_names(study)))) < len(study.strata):
        yield Mistake("strata", "two strata name the same group of the mesh; give each its own name or group")
        return
    section = imported_section(study)
    topology = Topology.of(section.points, section.cells)
    zone_left, zone_right = soaked_ends(study)
    on_sides = section.points[:, topology.edges[:, topology.walls].ravel()]
    mesh_left, mesh_right = on_sides[0].min(), on_sides[0].max()
    if zone_left <= mesh_left or zone_right >= mesh_right or beyond_front(study, topology, on_sides).min() <= 0:
        origin_x, _ = section.origin
        start, end = mesh_left + origin_x, mesh_right + origin_x
        message = f"the soaked zone reaches beyond the mesh, which runs from {start:.10g} to {end:.10g} m"
        yield Mistake("soaking.length", f"{message}; check soaking.centre and mesh.unit")
    elif beyond_front(study, topology, centroids(section.points, section.cells)).min() >= 0:
        yield Mistake("soaking.length", "no cell of the mesh has its centre in the soaked zone; check mesh.unit")
    cover = topology.weight_above(np.ones(len(section.layer)), section.points[:, section.pipe[:-1]]).min()
    if cover < study.pipe.diameter / 2 - 1e-6:
        message = f"the pipe stands out of the ground where its axis is {cover:.3g} m deep; check mesh.unit"
        yield Mistake("pipe.axis_depth" if section.pipe_placed else "mesh.pipe", message)
    elif section.pipe_placed:
        thinnest = topology.depths()[topology.edges[:, topology.base]].min()
        if (study.pipe.axis_depth or 0) + study.pipe.diameter / 2 > thinnest + 1e-6:
            message = f"the pipe reaches below the mesh, which is {thinnest:.4g} m deep at its thinnest; raise it"
            yield Mistake("pipe.axis_depth", message)


def _fits_section(study: CollapseStudy, section: Section) -> Iterator[Mistake]:
    """Whether a random field has cells, and not too many; and whether contact has the strengths that it needs."""
    varying = len(random_cells(study, section))
    if has_field(study) and varying > MOST_FIELD_CELLS:
        message = f"the random field would have {varying:,} cells, and the limit is {MOST_FIELD_CELLS:,}; lower it"
        yield Mistake("model.refinement", message)
    elif has_field(study) and varying == 0:
        yield Mistake("model.variability", "no stratum with a random modulus is soaked, so there is no field")
    if not needs_strength(study):
        return
    beside = cells_beside_pipe(section, Topology.of(section.points, section.cells))
    for index in np.unique(strata_of_cells(study, section)[beside]).tolist():
        for key, example in (("friction_angle", "22 deg"), ("cohesion", "15 kPa")):
            if getattr(study.strata[index], key) is None:
                message = f'is missing, and contact needs it; add {key} = "{example}", or give capacities in [contact]'
                yield Mistake(f"strata[{index}].{key}", message)


@lru_cache(maxsize=8)
def too_coarse(study: CollapseStudy) -> str | None:
    """The figures and the cure, if a user's cells are so large that they smooth away the peak of the stress."""
    if not study.mesh or not (figures := coarseness(study, section_of(study))):
        return None
    needed = _refinement_that_cures(study)
    remedy = f"Set model.refinement = {needed}, or refine" if needed else "Refine"
    return f"{figures} {remedy} the mesh there."


def _refinement_that_cures(study: CollapseStudy) -> int | None:
    """The least that passes every check, among those above the study's own that the limits on size allow."""
    for refinement in _REFINEMENTS:
        factor = refinement / study.model.refinement
        fits = factor > 1 and cell_count(study, factor) <= 2 * MOST_CELLS
        if fits and not coarseness(study, section_of(study, factor)):
            return refinement
    return None
