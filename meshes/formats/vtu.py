"""VTK's unstructured grids, through meshio. Groups are arrays of cell data."""

import contextlib
import io
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from meshes.formats.cell_arrays import groups_in
from meshes.grouped import Block, GroupedMesh
from meshes.section import Mask


def read(data: bytes) -> GroupedMesh:
    """A file that was converted from Gmsh's has its physical groups by number."""
    mesh = _read_with_meshio(data)
    blocks = []
    for i, cells in enumerate(mesh.cells):
        arrays = {name: np.ravel(by_block[i]) for name, by_block in mesh.cell_data.items()}
        scalars = {name: values for name, values in arrays.items() if len(values) == len(cells.data)}
        part = scalars.pop("gmsh:geometrical", None)
        physical = scalars.pop("gmsh:physical", np.zeros(0))
        groups: dict[str, Mask] = {str(int(tag)): physical == tag for tag in np.unique(physical) if tag}
        for name, values in scalars.items():
            groups |= groups_in(name, values, np.concatenate([np.ravel(block) for block in mesh.cell_data[name]]))
        blocks.append(Block(cells.type, cells.data.astype(np.intp), groups, part))
    return GroupedMesh(np.asarray(mesh.points, dtype=float), blocks)


def write(path: Path, mesh: GroupedMesh) -> None:
    """For a mesh whose blocks each belong to one group. Each group becomes an array of zeros and ones."""
    import meshio  # noqa: PLC0415 - slow to import

    flags = {
        _escaped(name): [np.full(len(block.nodes), int(name in block.groups)) for block in mesh.blocks]
        for named in mesh.blocks
        for name in named.groups
    }
    cells = [(block.kind, block.nodes) for block in mesh.blocks]
    meshio.vtu.write(str(path), meshio.Mesh(mesh.points, cells, cell_data=flags))


def _read_with_meshio(data: bytes) -> Any:
    """A `meshio.Mesh`, through the format's own reader, because `meshio.read` exits the process when a file is bad."""
    import meshio  # noqa: PLC0415 - slow to import

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        path = Path(folder, "mesh")
        path.write_bytes(data)
        return meshio.vtu.read(str(path))


def _escaped(name: str) -> str:
    """For XML, into which meshio puts names as they are."""
    return "".join(f"&#{ord(c)};" if c in '&<>"' or not c.isascii() else c for c in name)
