"""Where a study's ground comes from (level strata, boreholes or a mesh), and its columns under the soaked zone."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from meshes import files
from meshes.imported import section_from
from meshes.section import Floats, MeshError, Section
from meshes.topology import Topology
from studies.attachments import Attachment
from studies.collapse.schema import CollapseStudy
from studies.errors import InputError, Mistake
from studies.files import unicode_text


@dataclass(frozen=True)
class Profile:
    thicknesses: tuple[tuple[float, ...], ...]
    """Of each stratum: at the left end of the soaked zone, at its centre, and at its right end."""
    pipe_depth: float
    """At the centre."""

    @property
    def centre(self) -> tuple[float, ...]:
        return self.thicknesses[1]

    @property
    def deepest(self) -> tuple[float, ...]:
        return max(self.thicknesses, key=sum)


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
    if study.level:
        return Profile((tuple(stratum.thickness or 0.0 for stratum in study.strata),) * 3, study.pipe.axis_depth or 0.0)
    places = np.linspace(*soaked_ends(study), 3)
    if not study.mesh:
        _, depths, *thicknesses = from_boreholes(study, places)
        return Profile(tuple(map(tuple, np.transpose(thicknesses).tolist())), float(depths[1]))
    return _mesh_profile(imported(study)[0], tuple(places.tolist()), len(study.strata))


@lru_cache(maxsize=8)
def _mesh_profile(section: Section, places: tuple[float, ...], strata: int) -> Profile:
    topology = Topology.of(section.points, section.cells)
    columns = [topology.crossings(topology.interfaces(section.layer), x) for x in places]
    thicknesses = [np.bincount(section.layer[topology.below[met[:-1]]], -np.diff(y), strata) for met, _, y in columns]
    depth = columns[1][2][0] - np.interp(places[1], *section.points[:, section.pipe])
    return Profile(tuple(tuple(np.maximum(row, 0).tolist()) for row in thicknesses), float(depth))


def group_names(study: CollapseStudy) -> tuple[str, ...]:
    return tuple(stratum.group or study.stratum_name(i) for i, stratum in enumerate(study.strata))


def imported(study: CollapseStudy) -> tuple[Section, list[str]]:
    """The study's own mesh, with strata for layers, and notes on reading it."""
    assert study.mesh
    try:
        return _imported(study.mesh.file, group_names(study), study.mesh.pipe, study.mesh.unit)
    except MeshError as error:
        raise InputError([Mistake("mesh.file", f"{study.mesh.file.name}: {error}")]) from None


@lru_cache(maxsize=4)
def _imported(file: Attachment, groups: tuple[str, ...], pipe: str, metres: float) -> tuple[Section, list[str]]:
    def decode(data: bytes) -> str:
        try:
            return unicode_text(data)
        except UnicodeDecodeError:
            # Comments are often in a local code page. A group's name that is garbled by this is not found.
            return unicode_text(data.decode("latin-1").encode())

    return section_from(files.read(file.data, Path(file.name).suffix.lower(), decode), groups, pipe, metres)
