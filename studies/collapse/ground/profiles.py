"""Where a study's ground comes from (level strata, boreholes or a mesh), and its columns under the soaked zone.

Lengths are in m. Unless it is said to be in the user's coordinates, x runs along the pipe from the model's middle.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from meshes import files
from meshes.imported import section_from
from meshes.orientation import Orientation
from meshes.placement.placing import PlacementError
from meshes.section import Floats, MeshError, Section
from meshes.topology import Topology
from studies.collapse.schema import CollapseStudy
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError, Mistake
from studies.inputs.text_files import unicode_text

_MESH_COLUMNS = 41
"""A user's mesh may bend anywhere, so this many columns are read across the soaked zone."""


@dataclass(frozen=True)
class Profile:
    """The ground under the soaked zone, however it was given."""

    thicknesses: tuple[tuple[float, ...], ...]
    """Of each stratum, in columns under the soaked zone: at its centre, at its ends, and wherever the ground bends."""
    pipe_depth: float
    """Of the axis, at the centre."""
    order: tuple[int, ...]
    """The strata from the top down. In a user's mesh that need not be the order of the study."""

    @property
    def centre(self) -> tuple[float, ...]:
        """Each stratum's thickness under the centre of the zone."""
        return self.thicknesses[0]

    @property
    def deepest(self) -> tuple[float, ...]:
        """The same in the column of deepest ground; the centre, if that is as deep as any."""
        return max(self.thicknesses, key=lambda column: round(sum(column), 6))


def middle_of(study: CollapseStudy) -> float:
    """The position of the middle of the model, in the user's coordinates."""
    if study.mesh:
        x, _ = imported_section(study).origin
        return x
    return study.middle


def soaked_ends(study: CollapseStudy, length: float | None = None) -> tuple[float, float]:
    """The x of the zone's two ends at the surface, for a soaked `length` that is by default the mean."""
    centre = 0.0 if study.soaking.centre is None else study.soaking.centre - middle_of(study)
    half = (length or study.soaking.law.expected()) / 2
    return centre - half, centre + half


@dataclass(frozen=True, eq=False)
class BoreholeColumns:
    """The ground at some places. It runs straight between boreholes, and level beyond the outermost."""

    ground_level: Floats
    """(places,)."""
    pipe_depth: Floats
    """(places,)."""
    thicknesses: Floats
    """(places, strata)."""


def borehole_positions(study: CollapseStudy) -> Floats:
    """Their x, rising."""
    return np.sort([borehole.position for borehole in study.boreholes]) - middle_of(study)


def from_boreholes(study: CollapseStudy, x: Floats) -> BoreholeColumns:
    boreholes = sorted(study.boreholes, key=lambda borehole: borehole.position)
    positions = borehole_positions(study)

    def interpolated(at_boreholes: ArrayLike) -> Floats:
        return np.interp(x, positions, np.array(at_boreholes, dtype=float))

    by_stratum = np.transpose([borehole.thicknesses for borehole in boreholes])
    return BoreholeColumns(
        ground_level=interpolated([borehole.ground_level for borehole in boreholes]),
        pipe_depth=interpolated(np.array([borehole.axis_depth or study.pipe.axis_depth for borehole in boreholes])),
        thicknesses=np.column_stack([interpolated(thicknesses) for thicknesses in by_stratum]),
    )


def steepest_stretch(study: CollapseStudy) -> str:
    """In words, for a study with two boreholes or more: where the surface or a stratum's bottom slopes most."""
    x = borehole_positions(study)
    columns = from_boreholes(study, x)
    depths = np.pad(columns.thicknesses.cumsum(axis=1), ((0, 0), (1, 0)))
    slopes = np.abs(np.diff(columns.ground_level[:, None] - depths, axis=0)).max(axis=1) / np.diff(x)
    first = int(slopes.argmax())
    start, end = x[first : first + 2] + middle_of(study)
    return f"it is steepest between the boreholes at {start:.10g} and {end:.10g} m, at {slopes[first]:.2g} m per m"


def profile_of(study: CollapseStudy) -> Profile:
    as_listed = tuple(range(len(study.strata)))
    if study.level:
        column = tuple(stratum.thickness or 0.0 for stratum in study.strata)
        return Profile((column,), study.pipe.axis_depth or 0.0, as_listed)

    left, right = soaked_ends(study)
    centre = (left + right) / 2
    if study.mesh:
        places = centre, *np.linspace(left, right, _MESH_COLUMNS).tolist()
        return _mesh_profile(imported_section(study), places, len(study.strata))

    boreholes = borehole_positions(study)
    within_zone = boreholes[(left < boreholes) & (boreholes < right)]
    columns = from_boreholes(study, np.r_[centre, left, right, within_zone])
    return Profile(tuple(map(tuple, columns.thicknesses.tolist())), float(columns.pipe_depth[0]), as_listed)


@lru_cache(maxsize=8)
def _mesh_profile(section: Section, places: tuple[float, ...], strata: int) -> Profile:
    """Reads a column at each x of `places`, the centre first. The strata are put in the order of their mean depths."""
    topology = Topology.of(section.points, section.cells)
    interfaces = topology.interfaces(section.layer)
    columns = []
    depth_moments = np.zeros(strata)  # Σ thickness·depth of its middle, over every piece of each stratum
    for x in places:
        edges, _, y = topology.crossings(interfaces, x)
        # A piece of the column lies under each edge but the last, which is the base.
        piece_strata = section.layer[topology.below[edges[:-1]]]
        piece_heights = np.maximum(-np.diff(y), 0)
        piece_depths = y[0] - y[1:] - piece_heights / 2
        columns.append(np.bincount(piece_strata, piece_heights, strata))
        depth_moments += np.bincount(piece_strata, piece_heights * piece_depths, strata)
    mean_depths = depth_moments / np.maximum(np.sum(columns, axis=0), 1e-9)
    order = np.argsort(mean_depths, kind="stable")

    centre = places[0]
    _, _, y = topology.crossings(interfaces, centre)
    pipe_x, pipe_y = section.points[:, section.pipe]
    pipe_depth = y[0] - np.interp(centre, pipe_x, pipe_y)
    return Profile(tuple(tuple(column.tolist()) for column in columns), float(pipe_depth), tuple(order.tolist()))


def group_names(study: CollapseStudy) -> tuple[str, ...]:
    """What each stratum is called in a mesh file."""
    return tuple(stratum.group or study.stratum_name(i) for i, stratum in enumerate(study.strata))


def imported_section(study: CollapseStudy) -> Section:
    """The study's own mesh as it was read: its layers are the strata. Raises InputError if it cannot be used."""
    section, _ = _section_and_notes(study)
    return section


def import_notes(study: CollapseStudy) -> list[str]:
    """What was adjusted or left out on reading that mesh."""
    _, notes = _section_and_notes(study)
    return notes


def _section_and_notes(study: CollapseStudy) -> tuple[Section, list[str]]:
    mesh = study.mesh
    assert mesh
    # A line that the user has named must be there, so no depth may stand in for it.
    axis_depth = None if "pipe" in mesh.model_fields_set else study.pipe.axis_depth
    try:
        return _read_mesh(mesh.file, group_names(study), mesh.pipe, mesh.unit, mesh.vertical == "down", axis_depth)
    except MeshError as error:
        key = "pipe.axis_depth" if isinstance(error, PlacementError) else "mesh.file"
        raise InputError([Mistake(key, f"{mesh.file.name}: {error}")]) from None


def orientation_doubt(study: CollapseStudy) -> str | None:
    """A warning if the study's own mesh may lie upside down. Raises InputError if it seems to."""
    if not study.mesh:
        return None
    found = Orientation.of(imported_section(study))
    if study.mesh.vertical:
        said = f'With vertical = "{study.mesh.vertical}" the mesh seems to lie upside down: {found.evidence()}.'
        return f"{said} If it does, Q means nothing." if found.upside_down else None
    remedy = 'If its vertical coordinate is depth, add vertical = "down" to [mesh]; if it is height, vertical = "up"'
    if found.upside_down:
        message = f"{study.mesh.file.name} seems to lie upside down: {found.evidence()}. {remedy}"
        raise InputError([Mistake("mesh.vertical", message)])
    return f"Check which way up the mesh lies: {found.evidence()}. {remedy}." if found.doubtful else None


@lru_cache(maxsize=4)
def _read_mesh(
    file: Attachment, groups: tuple[str, ...], pipe: str, metres: float, downwards: bool, axis_depth: float | None
) -> tuple[Section, list[str]]:
    def decode(data: bytes) -> str:
        try:
            return unicode_text(data)
        except UnicodeDecodeError:
            # Comments are often in a local code page. A group's name that is garbled by this is not found.
            return unicode_text(data.decode("latin-1").encode())

    mesh = files.read(file.data, Path(file.name).suffix.lower(), decode)
    return section_from(mesh, groups, pipe, metres, downwards=downwards, axis_depth=axis_depth)
