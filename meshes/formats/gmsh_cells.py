"""Gmsh's numbered types of element."""

from dataclasses import dataclass

from meshes.section import MeshError

# The types of order 1, 2, ... 10. An incomplete cell has nodes only on its sides.
_LINES = (1, 8, 26, 27, 28, 62, 63, 64, 65, 66)
_TRIANGLES = (2, 9, 21, 23, 25, 42, 43, 44, 45, 46)
_INCOMPLETE_TRIANGLES = (2, 9, 20, 22, 24, 52, 53, 54, 55, 56)
_QUADS = (3, 10, 36, 37, 38, 47, 48, 49, 50, 51)
_INCOMPLETE_QUADS = (3, 16, 39, 40, 41, 57, 58, 59, 60, 61)
_POINT = 15
_SOLIDS = {"tetra": (4, 11), "hexahedron": (5, 12, 17), "wedge": (6, 13, 18), "pyramid": (7, 14, 19)}


@dataclass(frozen=True)
class GmshCell:
    """One type of element, as the linear or quadratic cell that stands for it."""

    kind: str
    """meshio's name for that cell."""
    dimension: int
    node_count: int
    """In the file."""
    kept: tuple[int, ...]
    """Which of those nodes the cell has: the corners, then the one nearest the middle of each side."""


def gmsh_cell(number: int) -> GmshCell:
    """Raises MeshError for a type that a section cannot take."""
    if number in _CELLS:
        return _CELLS[number]
    name = next((name for name, numbers in _SOLIDS.items() if number in numbers), f"{number} in Gmsh's numbering")
    raise MeshError(f"it has cells of type {name}; a section takes triangles, quadrilaterals and lines")


def _cell(corners: int, order: int, node_count: int) -> GmshCell:
    """Gmsh lists the corners, then the order − 1 nodes of each side, then any inside."""
    linear, quadratic = {2: ("line", "line3"), 3: ("triangle", "triangle6"), 4: ("quad", "quad8")}[corners]
    dimension, sides = (1, 1) if corners == 2 else (2, corners)
    if order == 1:
        return GmshCell(linear, dimension, node_count, tuple(range(corners)))
    middles = [corners + side * (order - 1) + (order - 1) // 2 for side in range(sides)]
    return GmshCell(quadratic, dimension, node_count, (*range(corners), *middles))


def _all_cells() -> dict[int, GmshCell]:
    cells = {_POINT: GmshCell("vertex", 0, 1, (0,))}
    for i, order in enumerate(range(1, len(_LINES) + 1)):
        cells[_LINES[i]] = _cell(2, order, order + 1)
        cells[_TRIANGLES[i]] = _cell(3, order, (order + 1) * (order + 2) // 2)
        cells[_INCOMPLETE_TRIANGLES[i]] = _cell(3, order, 3 * order)
        cells[_QUADS[i]] = _cell(4, order, (order + 1) ** 2)
        cells[_INCOMPLETE_QUADS[i]] = _cell(4, order, 4 * order)
    return cells


_CELLS = _all_cells()
