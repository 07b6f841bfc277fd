"""A study's mesh as a file that a study can read back."""

from pathlib import Path

from meshes import files
from meshes.imported import group_key, grouped_from
from studies.collapse.ground.layers import slices_of
from studies.collapse.ground.mesh_checks import check_model
from studies.collapse.ground.meshing import section_of
from studies.collapse.ground.profiles import group_names
from studies.collapse.schema import CollapseStudy
from studies.inputs.errors import InputError


def export_mesh(study: CollapseStudy, path: Path) -> None:
    """The whole section in metres, with a group for each stratum and one called "pipe"."""
    if path.suffix.lower() not in files.SUFFIXES:
        raise InputError(f"name a file ending in {' or '.join(files.SUFFIXES)}", str(path))
    names = [" ".join(name.replace('"', "'").split()) for name in group_names(study)]
    distinct_groups = {"pipe", *map(group_key, names)}
    if len(distinct_groups) < len(names) + 1:
        raise InputError('each stratum needs a name or a group of its own, other than "pipe", to be exported')
    check_model(study)
    section = section_of(study, mirror=False)
    files.write(path, grouped_from(section, [names[part.stratum] for part in slices_of(study)], "pipe"))
