"""Mesh files: Gmsh 2.2 and 4.1 and VTU through meshio, and Abaqus."""

import contextlib
import io
import re
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from meshes import abaqus
from meshes.grouped import CORNERS, Block, GroupedMesh
from meshes.section import Indices, Mask, MeshError

SUFFIXES = (".msh", ".inp", ".vtu")

_MOST_GROUPS = 200
"""Cell data with more distinct values than this is a field, not a set of groups."""
_HEADER_BYTES = 10_000
_LONGEST_CAUSE = 150
"""Characters of meshio's own error that a message quotes."""


def read(data: bytes, suffix: str, decode: Callable[[bytes], str]) -> GroupedMesh:
    """The mesh in a file with one of the `SUFFIXES`. Raises MeshError whatever is wrong with it.

    `decode` turns a text file's bytes into text with plain line ends.
    """
    try:
        if suffix == ".inp":
            return abaqus.read(decode(data))
        if suffix == ".msh":
            return _read_gmsh(data, decode)
        return _grouped(_read_with_meshio("vtu", data))
    except MeshError:
        raise
    # meshio lets any sort of error out of a damaged file.
    except Exception as error:
        cause = str(error)[:_LONGEST_CAUSE] or type(error).__name__
        raise MeshError(f"it cannot be read as a {suffix} file; it may be cut short or damaged ({cause})") from None


def write(path: Path, mesh: GroupedMesh) -> None:
    """Write a mesh whose blocks each belong to one group, in the format that the path's suffix names."""
    suffix = path.suffix.lower()
    if suffix == ".inp":
        path.write_text(abaqus.text_of(mesh), encoding="utf-8")
    elif suffix == ".vtu":
        _write_vtu(path, mesh)
    else:
        _write_gmsh(path, mesh)


def _read_with_meshio(file_format: str, data: bytes) -> Any:
    """A `meshio.Mesh`, through the format's own reader, because `meshio.read` exits the process when a file is bad."""
    import meshio  # noqa: PLC0415 - slow to import

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        path = Path(folder, "mesh")
        path.write_bytes(data)
        return getattr(meshio, file_format).read(str(path))


def _read_gmsh(data: bytes, decode: Callable[[bytes], str]) -> GroupedMesh:
    is_binary = re.match(rb"\$MeshFormat\s+\S+ 1 ", data)
    if not is_binary:
        without_blank_lines_or_margins = re.sub(r"[ \t]*\n\s*", "\n", decode(data).strip())
        data = (without_blank_lines_or_margins + "\n").encode()
    if b"$MeshFormat" not in data[:_HEADER_BYTES]:
        raise MeshError("it is not a Gmsh file of version 2.2 or 4.1")
    if b"$EndElements" not in data:
        raise MeshError("it is cut short: $EndElements is missing")
    return _grouped(_read_with_meshio("gmsh", data))


def _grouped(mesh: Any) -> GroupedMesh:
    """From a `meshio.Mesh`, whose groups may be in its cell data or in its cell sets."""
    blocks = []
    for i, cells in enumerate(mesh.cells):
        count = len(cells.data)
        dimension = 1 if CORNERS.get(cells.type) == 2 else 2
        arrays = {name: np.ravel(by_block[i]) for name, by_block in mesh.cell_data.items()}
        scalars = {name: values for name, values in arrays.items() if len(values) == count}
        groups: dict[str, Mask] = {}
        for name, values in scalars.items():
            groups |= _groups_in(name, values, mesh, dimension)
        for name, by_block in mesh.cell_sets.items():
            if not name.startswith("gmsh:") and by_block[i] is not None:
                groups[name] = np.isin(np.arange(count), by_block[i])
        blocks.append(Block(cells.type, cells.data.astype(np.intp), groups, part=scalars.get("gmsh:geometrical")))
    return GroupedMesh(np.asarray(mesh.points, dtype=float), blocks)


def _groups_in(name: str, values: np.ndarray, mesh: Any, dimension: int) -> dict[str, Mask]:
    """The groups that one block's array of cell data stands for, if it is of a few whole numbers.

    Each value gives a group such as "material=2". An array of zeros and ones also gives a group of its own name.
    """
    distinct = np.unique(values)
    if name == "gmsh:geometrical" or len(distinct) > _MOST_GROUPS or (distinct != np.round(distinct)).any():
        return {}
    if name == "gmsh:physical":
        # Gmsh names a group by its (tag, dimension). The tag 0 is no group, and one without a name goes by its number.
        names = {int(key[0]): group for group, key in mesh.field_data.items() if len(key) == 2 and key[1] == dimension}
        return {names.get(int(tag), str(int(tag))): values == tag for tag in distinct if tag}

    in_all_blocks = np.concatenate([np.ravel(block) for block in mesh.cell_data[name]])
    # meshio writes the groups a, b and c to VTU as one array called "a-b-c".
    joined = name.split("-")
    if len(joined) > 1 and in_all_blocks.max() == len(joined) - 1:
        return {group: values == i for i, group in enumerate(joined)}
    as_flag = {name: values == 1} if np.isin(in_all_blocks, (0, 1)).all() else {}
    return as_flag | {f"{name}={int(value)}": values == value for value in distinct}


def _write_vtu(path: Path, mesh: GroupedMesh) -> None:
    """Each group becomes an array of zeros and ones."""
    import meshio  # noqa: PLC0415 - slow to import

    groups = _group_of_each_block(mesh)
    flags = {_escaped(name): _cell_data(mesh, [int(group == name) for group in groups]) for name in groups}
    cells = [(block.kind, block.nodes) for block in mesh.blocks]
    meshio.vtu.write(str(path), meshio.Mesh(mesh.points, cells, cell_data=flags))


def _write_gmsh(path: Path, mesh: GroupedMesh) -> None:
    """As text of version 2.2, with each group as a physical group."""
    import meshio  # noqa: PLC0415 - slow to import

    groups = _group_of_each_block(mesh)
    tag_of = {name: tag for tag, name in enumerate(dict.fromkeys(groups), 1)}
    tags = _cell_data(mesh, [tag_of[name] for name in groups])
    tag_and_dimension = {
        name: np.array([tag_of[name], 1 if block.kind == "line" else 2])
        for name, block in zip(groups, mesh.blocks, strict=True)
    }
    cells = [(block.kind, block.nodes) for block in mesh.blocks]
    cell_data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    tagged = meshio.Mesh(mesh.points, cells, cell_data=cell_data, field_data=tag_and_dimension)
    meshio.gmsh.write(str(path), tagged, "2.2", binary=False)


def _group_of_each_block(mesh: GroupedMesh) -> list[str]:
    return [next(iter(block.groups)) for block in mesh.blocks]


def _cell_data(mesh: GroupedMesh, of_blocks: list[int]) -> list[Indices]:
    """A value for each block, repeated for each of its cells."""
    return [np.full(len(block.nodes), value) for block, value in zip(mesh.blocks, of_blocks, strict=True)]


def _escaped(name: str) -> str:
    """For XML, into which meshio puts names as they are."""
    return "".join(f"&#{ord(c)};" if c in '&<>"' or not c.isascii() else c for c in name)
