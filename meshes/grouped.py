"""A mesh as a file holds it: points, cells and named groups, with nothing checked yet."""

from dataclasses import dataclass

import numpy as np

from meshes.section import Floats, Indices, Mask, MeshError

CORNERS = {"line": 2, "line3": 2, "triangle": 3, "triangle6": 3, "triangle7": 3, "quad": 4, "quad8": 4, "quad9": 4}


@dataclass(frozen=True, eq=False)
class Block:
    kind: str
    """meshio's name for the type of cell."""
    nodes: Indices
    """(cells, nodes of each), corners first."""
    groups: dict[str, Mask]
    part: Indices | None = None
    """Which surface of the drawing each cell meshes. Each surface may run its own way round."""


@dataclass(frozen=True, eq=False)
class GroupedMesh:
    points: Floats
    """(points, 2 or 3)."""
    blocks: list[Block]

    def __post_init__(self) -> None:
        unknown = sorted({block.kind for block in self.blocks} - {"vertex", *CORNERS})
        if unknown:
            raise MeshError(
                f"it has cells of type {', '.join(unknown)}; a section takes linear or quadratic triangles, "
                "quadrilaterals and lines"
            )
        if not any(CORNERS.get(block.kind, 0) > 2 and len(block.nodes) for block in self.blocks):
            raise MeshError("it has no triangles or quadrilaterals; it may be cut short, or its surfaces have no group")
        if not np.isfinite(self.points).all():
            raise MeshError("some of its coordinates are not finite numbers")
        if any(b.nodes.size and not 0 <= b.nodes.min() <= b.nodes.max() < len(self.points) for b in self.blocks):
            raise MeshError("some of its cells name nodes that it does not have; it may be cut short")

    def names(self, *, lines: bool) -> list[str]:
        blocks = (b for b in self.blocks if b.kind in CORNERS and (CORNERS[b.kind] == 2) == lines)
        return sorted({name for block in blocks for name, members in block.groups.items() if members.any()})
