"""Abaqus input files with plane-strain elements.

meshio's reader is not used: it lacks these element types, keeps only the last *Node block, and gives the
n-th ELSET of the *Element lines to the n-th block, whichever block named it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from meshes.grouped import Block, GroupedMesh
from meshes.section import MeshError

_TYPES = {
    r"CPE3[A-Z]*": ("triangle", 3),
    r"CPE4[A-Z]*": ("quad", 4),
    r"CPE6[A-Z]*": ("triangle6", 6),
    r"CPE8[A-Z]*": ("quad8", 8),
    r"(B21|B23|PIPE21|T2D2)H?": ("line", 2),
    r"(B22|PIPE22|T2D3)H?": ("line3", 3),
}
# Gmsh labels every flat mesh as plane stress, and its lines as 3D trusses. Only the geometry is used.
_AS_GMSH_WRITES = {"CPS": "CPE", "T3D": "T2D", "B31": "B21", "B32": "B22"}
_WRITTEN = {"triangle": "CPE3", "quad": "CPE4", "line": "B21"}


def _cards(text: str) -> Iterator[tuple[str, dict[str, str], list[list[str]]]]:
    """Each keyword with its options and its rows of data."""
    for card in re.split(r"^\*", re.sub(r"^\*\*.*", "", text, flags=re.M), flags=re.M)[1:]:
        head, *lines = card.split("\n")
        keyword, *options = (part.strip() for part in re.findall(r'(?:"[^"]*"|[^,])+', head) or [""])
        pairs = (option.partition("=") for option in options)
        rows = [[cell.strip().strip('"') for cell in line.split(",") if cell.strip()] for line in lines]
        yield keyword.lower(), {k.strip().lower(): v.strip().strip('"') for k, _, v in pairs}, list(filter(None, rows))


def _element_type(name: str) -> tuple[str, int]:
    label = _AS_GMSH_WRITES.get(name[:3].upper(), name[:3].upper()) + name[3:].upper()
    for pattern, found in _TYPES.items():
        if re.fullmatch(pattern, label):
            return found
    raise MeshError(f"its element type {name} is not a plane-strain or line element such as CPE4, CPE6 or B21")


def read(text: str) -> GroupedMesh:
    nodes: dict[int, list[float]] = {}
    blocks: list[tuple[str, np.ndarray]] = []
    sets: dict[str, set[int]] = defaultdict(set)
    spelling: dict[str, str] = {}
    opened: list[str] = []
    for keyword, options, rows in _cards(text):
        words = [word for row in rows for word in row]
        name = options.get("elset", "")
        members = sets[spelling.setdefault(name.lower(), name)]
        if keyword in ("part", "assembly", "instance", "end part", "end assembly", "end instance"):
            opened.append(keyword)
        if keyword == "include" or "input" in options:
            raise MeshError("it includes another file; put the whole mesh in one")
        if keyword == "instance" and (rows or opened.count("instance") > 1):
            raise MeshError("it moves an instance or has several; export the mesh as one part, in place")
        if keyword == "node":
            if any(not 3 <= len(row) <= 4 or int(row[0]) in nodes for row in rows):
                raise MeshError("a node is incomplete or numbered twice; it may be cut short, or hold several parts")
            nodes.update({int(row[0]): [*map(float, row[1:]), 0.0][:3] for row in rows})
        elif keyword == "element":
            kind, count = _element_type(options.get("type", ""))
            if len(words) % (count + 1):
                raise MeshError("an element has too few nodes; it may be cut short")
            blocks.append((kind, np.array(words, dtype=np.int64).reshape(-1, count + 1)))
            members.update(blocks[-1][1][:, 0].tolist())
        elif keyword == "elset" and "generate" in options:
            for first, last, step in ([*map(int, row), 1][:3] for row in rows):
                members.update(
                    n for _, table in blocks for n in table[:, 0].tolist() if n in range(first, last + 1, step)
                )
        elif keyword == "elset":
            for word in words:
                tail = word.rpartition(".")[2]
                members.update([int(tail)] if tail.isdecimal() else sets[spelling[tail.lower()]])
    if 2 * sum(keyword.startswith("end") for keyword in opened) != len(opened):
        raise MeshError("a *Part or *Assembly is never closed; it is cut short")

    index = {number: i for i, number in enumerate(nodes)}
    found = []
    for kind, table in blocks:
        cells = np.array([index.get(n, -1) for n in table[:, 1:].ravel().tolist()], dtype=np.intp)
        cells = cells.reshape(table[:, 1:].shape)
        groups = {name: np.isin(table[:, 0], list(members)) for name, members in sets.items() if name}
        # Abaqus lists the middle node of a line second.
        found.append(Block(kind, cells[:, [0, 2, 1]] if kind == "line3" else cells, groups))
    return GroupedMesh(np.array(list(nodes.values())).reshape(-1, 3), found)


def text_of(mesh: GroupedMesh) -> str:
    lines = ["*Node", *(f"{i}, {x:.15g}, {y:.15g}" for i, (x, y, *_) in enumerate(mesh.points, 1))]
    number = 0
    for block in mesh.blocks:
        (name,) = block.groups
        lines.append(f'*Element, type={_WRITTEN[block.kind]}, elset="{name}"')
        lines += [", ".join(map(str, [i, *nodes])) for i, nodes in enumerate(block.nodes + 1, number + 1)]
        number += len(block.nodes)
    return "\n".join(lines) + "\n"
