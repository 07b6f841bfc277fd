"""A mesh as a file holds it: points, cells and named groups, with its geometry not checked yet."""

from dataclasses import dataclass, field

import numpy as np

from meshes.section import Floats, Indices, Mask, MeshError

CORNERS = {"line": 2, "line3": 2, "triangle": 3, "triangle6": 3, "triangle7": 3, "quad": 4, "quad8": 4, "quad9": 4}
"""The number of corners of each kind of cell that a section can take."""


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one kind."""

    kind: str
    """meshio's name for the type of cell."""
    nodes: Indices
    """(cells, nodes of each), corners first."""
    groups: dict[str, Mask]
    """By each group's name, which of the cells are in it."""
    part: Indices | None = None
    """Which surface of the drawing each cell meshes. Each surface may run its own way round."""
    aliases: dict[str, Mask] = field(default_factory=dict)
    """Like `groups`, for other names that select cells, such as a named group's number. A group's name goes first."""


@dataclass(frozen=True, eq=False)
class GroupedMesh:
    """Raises MeshError unless it has surface cells, only kinds that a section can take, and all their points."""

    points: Floats
    """(points, 2 or 3), in the file's own unit."""
    blocks: list[Block]
    advice: str = ""
    """What to tell the user if a group is missing, where the format explains why."""
    loose_at_end: int = 0
    """If the file has no end mark and stops among its cells, how many nodes are in none. It may be cut short."""

    def __post_init__(self) -> None:
        unknown = sorted({block.kind for block in self.blocks} - {"vertex", *CORNERS})
        if unknown:
            raise MeshError(
                f"it has cells of type {', '.join(unknown)}; a section takes linear or quadratic triangles, "
                "quadrilaterals and lines"
            )
        if not any(len(block.nodes) for block in self.surface_blocks):
            raise MeshError("it has no triangles or quadrilaterals; it may be cut short, or its surfaces have no group")
        if not np.isfinite(self.points).all():
            raise MeshError("some of its coordinates are not finite numbers")
        if any(b.nodes.size and not 0 <= b.nodes.min() <= b.nodes.max() < len(self.points) for b in self.blocks):
            raise MeshError("some of its cells name nodes that it does not have; it may be cut short")

    @property
    def surface_blocks(self) -> list[Block]:
        """Those of triangles or quadrilaterals."""
        return [block for block in self.blocks if CORNERS.get(block.kind, 0) > 2]

    @property
    def line_blocks(self) -> list[Block]:
        return [block for block in self.blocks if CORNERS.get(block.kind) == 2]

    def names(self, *, lines: bool, aliases: bool = False) -> list[str]:
        """Of the groups, or the aliases, that hold some lines; or else of those that hold some surface cells."""
        blocks = self.line_blocks if lines else self.surface_blocks
        named = (block.aliases if aliases else block.groups for block in blocks)
        return sorted({name for groups in named for name, members in groups.items() if members.any()})
