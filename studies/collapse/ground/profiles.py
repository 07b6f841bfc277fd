"""Where a study's ground comes from (level strata, boreholes or a mesh), and its columns under the soaked zone."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from meshes import files
from meshes.imported import section_from
from meshes.orientation import Orientation
from meshes.section import Floats, MeshError, Section
from meshes.topology import Topology
from studies.collapse.schema import CollapseStudy
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError, Mistake
from studies.inputs.text_files import unicode_text

_MESH_COLUMNS = 41


@dataclass(frozen=True)
class Profile:
    thicknesses: tuple[tuple[float, ...], ...]
    """Of each stratum, in columns under the soaked zone: at its centre, at its ends, and wherever the ground bends."""
    pipe_depth: float
    """At the centre."""
    order: tuple[int, ...]
    """The strata from the top down. In a user's mesh that need not be the order of the study."""

    @property
    def centre(self) -> tuple[float, ...]:
        return self.thicknesses[0]

    @property
    def deepest(self) -> tuple[float, ...]:
        return max(self.thicknesses, key=lambda column: round(sum(column), 6))


def middle_of(study: CollapseStudy) -> float:
    """The position of the middle of the model, in the user's coordinates."""
    if study.mesh:
        return imported(study)[0].origin[0]
    positions = [borehole.position for borehole in study.boreholes] or [0.0]
    return (min(positions) + max(positions)) / 2


def soaked_ends(study: CollapseStudy, length: float | None = None) -> tuple[float, float]:
    """At the surface, from the middle of the model."""
    centre = 0.0 if study.soaking.centre is None else study.soaking.centre - middle_of(study)
    half = (length or study.soaking.length.expected()) / 2
    return centre - half, centre + half


def from_boreholes(study: CollapseStudy, x: Floats) -> Floats:
    """Rows of the ground level, the pipe's depth and each stratum's thickness, at distances from the middle."""
    boreholes = sorted(study.boreholes, key=lambda borehole: borehole.position)
    table = [[b.ground_level, b.axis_depth or study.pipe.axis_depth, *b.thicknesses] for b in boreholes]
    positions = np.array([borehole.position for borehole in boreholes]) - middle_of(study)
    return np.array([np.interp(x, positions, row) for row in np.array(table, dtype=float).T])


def profile_of(study: CollapseStudy) -> Profile:
    listed = tuple(range(len(study.strata)))
    if study.level:
        column = tuple(stratum.thickness or 0.0 for stratum in study.strata)
        return Profile((column,), study.pipe.axis_depth or 0.0, listed)
    left, right = soaked_ends(study)
    if study.mesh:
        places = (left + right) / 2, *np.linspace(left, right, _MESH_COLUMNS).tolist()
        return _mesh_profile(imported(study)[0], places, len(study.strata))
    boreholes = np.sort([borehole.position for borehole in study.boreholes]) - middle_of(study)
    under_zone = np.r_[(left + right) / 2, left, right, boreholes[(left < boreholes) & (boreholes < right)]]
    _, depths, *thicknesses = from_boreholes(study, under_zone)
    return Profile(tuple(map(tuple, np.transpose(thicknesses).tolist())), float(depths[0]), listed)


@lru_cache(maxsize=8)
def _mesh_profile(section: Section, places: tuple[float, ...], strata: int) -> Profile:
    topology = Topology.of(section.points, section.cells)
    interfaces, thicknesses, moments = topology.interfaces(section.layer), [], np.zeros(strata)
    columns = [topology.crossings(interfaces, x) for x in places]
    for met, _, y in columns:
        layers, heights = section.layer[topology.below[met[:-1]]], np.maximum(-np.diff(y), 0)
        thicknesses.append(np.bincount(layers, heights, strata))
        moments += np.bincount(layers, heights * (y[0] - y[1:] - heights / 2), strata)
    order = np.argsort(moments / np.maximum(np.sum(thicknesses, axis=0), 1e-9), kind="stable")
    depth = columns[0][2][0] - np.interp(places[0], *section.points[:, section.pipe])
    return Profile(tuple(tuple(row.tolist()) for row in thicknesses), float(depth), tuple(order.tolist()))


def group_names(study: CollapseStudy) -> tuple[str, ...]:
    return tuple(stratum.group or study.stratum_name(i) for i, stratum in enumerate(study.strata))


def imported(study: CollapseStudy) -> tuple[Section, list[str]]:
    """The study's own mesh, with strata for layers, and notes on reading it."""
    assert study.mesh
    try:
        mesh = study.mesh
        return _imported(mesh.file, group_names(study), mesh.pipe, mesh.unit, mesh.vertical == "down")
    except MeshError as error:
        raise InputError([Mistake("mesh.file", f"{study.mesh.file.name}: {error}")]) from None


def orientation_doubt(study: CollapseStudy) -> str | None:
    """A warning if the study's own mesh may lie upside down. Raises InputError if it seems to."""
    if not study.mesh:
        return None
    found = Orientation.of(imported(study)[0])
    if study.mesh.vertical:
        said = f'With vertical = "{study.mesh.vertical}" the mesh seems to lie upside down: {found.evidence()}.'
        return f"{said} If it does, Q means nothing." if found.upside_down else None
    remedy = 'If its vertical coordinate is depth, add vertical = "down" to [mesh]; if it is height, vertical = "up"'
    if found.upside_down:
        message = f"{study.mesh.file.name} seems to lie upside down: {found.evidence()}. {remedy}"
        raise InputError([Mistake("mesh.vertical", message)])
    return f"Check which way up the mesh lies: {found.evidence()}. {remedy}." if found.doubtful else None


@lru_cache(maxsize=4)
def _imported(
    file: Attachment, groups: tuple[str, ...], pipe: str, metres: float, downwards: bool
) -> tuple[Section, list[str]]:
    def decode(data: bytes) -> str:
        try:
            return unicode_text(data)
        except UnicodeDecodeError:
            # Comments are often in a local code page. A group's name that is garbled by this is not found.
            return unicode_text(data.decode("latin-1").encode())

    mesh = files.read(file.data, Path(file.name).suffix.lower(), decode)
    return section_from(mesh, groups, pipe, metres, downwards=downwards)
