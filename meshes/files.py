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
from meshes.section import MeshError

SUFFIXES = (".msh", ".inp", ".vtu")
_MOST_VALUES = 200


def read(data: bytes, suffix: str, decode: Callable[[bytes], str]) -> GroupedMesh:
    """`decode` turns a text file's bytes into text with plain line ends."""
    try:
        if suffix == ".inp":
            return abaqus.read(decode(data))
        if suffix == ".msh":
            return _gmsh(data, decode)
        return _grouped(_with_meshio("vtu", data))
    except MeshError:
        raise
    # meshio lets any sort of error out of a damaged file.
    except Exception as error:
        cause = str(error)[:150] or type(error).__name__
        raise MeshError(f"it cannot be read as a {suffix} file; it may be cut short or damaged ({cause})") from None


def _with_meshio(module: str, data: bytes) -> Any:
    """Through the format's own reader, because `meshio.read` exits the process when a file is bad."""
    import meshio

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        path = Path(folder, "mesh")
        path.write_bytes(data)
        return getattr(meshio, module).read(str(path))


def _gmsh(data: bytes, decode: Callable[[bytes], str]) -> GroupedMesh:
    if not re.match(rb"\$MeshFormat\s+\S+ 1 ", data):
        data = (re.sub(r"[ \t]*\n\s*", "\n", decode(data).strip()) + "\n").encode()
    if b"$MeshFormat" not in data[:10_000]:
        raise MeshError("it is not a Gmsh file of version 2.2 or 4.1")
    if b"$EndElements" not in data:
        raise MeshError("it is cut short: $EndElements is missing")
    return _grouped(_with_meshio("gmsh", data))


def _grouped(mesh: Any) -> GroupedMesh:
    blocks = []
    for i, cells in enumerate(mesh.cells):
        arrays = {name: np.ravel(values[i]) for name, values in mesh.cell_data.items()}
        arrays = {name: values for name, values in arrays.items() if len(values) == len(cells.data)}
        groups: dict[str, np.ndarray] = {}
        for name, values in arrays.items():
            groups |= _groups_in(name, values, mesh, 1 if CORNERS.get(cells.type) == 2 else 2)
        for name, members in mesh.cell_sets.items():
            if not name.startswith("gmsh:") and members[i] is not None:
                groups[name] = np.isin(np.arange(len(cells.data)), members[i])
        blocks.append(Block(cells.type, cells.data.astype(np.intp), groups, arrays.get("gmsh:geometrical")))
    return GroupedMesh(np.asarray(mesh.points, dtype=float), blocks)


def _groups_in(name: str, values: np.ndarray, mesh: Any, dimension: int) -> dict[str, np.ndarray]:
    """The groups that an array of cell data stands for."""
    found = np.unique(values)
    if name == "gmsh:geometrical" or len(found) > _MOST_VALUES or (found != np.round(found)).any():
        return {}
    if name == "gmsh:physical":
        named = {int(tag[0]): key for key, tag in mesh.field_data.items() if len(tag) == 2 and tag[1] == dimension}
        return {named.get(int(tag), str(int(tag))): values == tag for tag in found if tag}
    everywhere = np.concatenate([np.ravel(block) for block in mesh.cell_data[name]])
    # meshio writes the groups a, b and c to VTU as one array called "a-b-c".
    parts = name.split("-")
    if len(parts) > 1 and everywhere.max() == len(parts) - 1:
        return {part: values == i for i, part in enumerate(parts)}
    flag = {name: values == 1} if np.isin(everywhere, (0, 1)).all() else {}
    return flag | {f"{name}={int(value)}": values == value for value in found}


def write(path: Path, mesh: GroupedMesh) -> None:
    """A mesh whose blocks each belong to one group."""
    import meshio

    if path.suffix.lower() == ".inp":
        path.write_text(abaqus.text_of(mesh), encoding="utf-8")
        return
    cells = [(block.kind, block.nodes) for block in mesh.blocks]
    owners = [next(iter(block.groups)) for block in mesh.blocks]
    names = list(dict.fromkeys(owners))

    def by_block(values: list[int]) -> list[np.ndarray]:
        return [np.full(len(block.nodes), value) for block, value in zip(mesh.blocks, values, strict=True)]

    if path.suffix.lower() == ".vtu":
        # meshio does not escape the names that it puts in XML.
        escape = str.maketrans({c: f"&#{ord(c)};" for name in names for c in name if c in '&<>"' or not c.isascii()})
        flags = {name.translate(escape): by_block([int(owner == name) for owner in owners]) for name in names}
        meshio.vtu.write(str(path), meshio.Mesh(mesh.points, cells, cell_data=flags))
        return
    tags = by_block([names.index(owner) + 1 for owner in owners])
    table = {
        o: np.array([names.index(o) + 1, 1 + (b.kind != "line")]) for o, b in zip(owners, mesh.blocks, strict=True)
    }
    data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    meshio.gmsh.write(str(path), meshio.Mesh(mesh.points, cells, cell_data=data, field_data=table), "2.2", binary=False)
