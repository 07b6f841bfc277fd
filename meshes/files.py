"""Mesh files: Gmsh, Abaqus and VTU."""

from collections.abc import Callable
from pathlib import Path

from meshes.formats import abaqus, gmsh, vtu
from meshes.grouped import GroupedMesh
from meshes.section import MeshError

SUFFIXES = (".msh", ".inp", ".vtu")

_LONGEST_CAUSE = 150
"""Characters of a reader's own error that a message quotes."""


def read(data: bytes, suffix: str, decode: Callable[[bytes], str]) -> GroupedMesh:
    """The mesh in a file with one of the `SUFFIXES`. Raises MeshError whatever is wrong with it.

    `decode` turns a text file's bytes into text with plain line ends.
    """
    try:
        if suffix == ".inp":
            return abaqus.read(decode(data))
        if suffix == ".msh":
            return gmsh.read(data, decode)
        return vtu.read(data)
    except MeshError:
        raise
    # A word where a number belongs is a ValueError, but meshio lets any sort of error out of a damaged file.
    except Exception as error:
        cause = str(error)[:_LONGEST_CAUSE] or type(error).__name__
        raise MeshError(f"it cannot be read as a {suffix} file; it may be cut short or damaged ({cause})") from None


def write(path: Path, mesh: GroupedMesh) -> None:
    """Write a mesh whose blocks each belong to one group, in the format that the path's suffix names."""
    suffix = path.suffix.lower()
    if suffix == ".inp":
        path.write_text(abaqus.text_of(mesh), encoding="utf-8")
    elif suffix == ".vtu":
        vtu.write(path, mesh)
    else:
        gmsh.write(path, mesh)
