"""Abaqus input files with plane-strain elements.

meshio's reader is not used: it lacks these element types, keeps only the last *Node block, and gives the
n-th ELSET of the *Element lines to the n-th block, whichever block named it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
"""For each pattern of an element type, meshio's kind of cell and its number of nodes."""
# Gmsh labels every flat mesh as plane stress, and its lines as 3D trusses. Only the geometry is used.
_AS_GMSH_WRITES = {"CPS": "CPE", "T3D": "T2D", "B31": "B21", "B32": "B22"}
_WRITTEN = {"triangle": "CPE3", "quad": "CPE4", "line": "B21"}
_OPENING = ("part", "assembly", "instance")
_CLOSING = tuple(f"end {keyword}" for keyword in _OPENING)


@dataclass(frozen=True)
class _Card:
    """A line such as `*Element, type=CPE4` with its rows of data. The keyword and the options' names are lower case."""

    keyword: str
    options: dict[str, str]
    rows: list[list[str]]

    @property
    def words(self) -> list[str]:
        """The data as one list, since a record may run over several rows."""
        return [word for row in self.rows for word in row]


@dataclass(frozen=True, eq=False)
class _Elements:
    """Those of one *Element card, by the file's own numbers."""

    kind: str
    numbers: NDArray[np.int64]
    nodes: NDArray[np.int64]
    """(elements, nodes of each)."""


class _Contents:
    """The nodes, elements and element sets of the cards read so far."""

    def __init__(self) -> None:
        self._nodes: dict[int, list[float]] = {}
        self._elements: list[_Elements] = []
        self._sets: dict[str, set[int]] = {}
        # Abaqus ignores letter case, so a set goes by the spelling that its name first had.
        self._spelling: dict[str, str] = {}

    def add(self, card: _Card) -> None:
        name = card.options.get("elset", "")
        members = self._sets.setdefault(self._spelling.setdefault(name.lower(), name), set())
        if card.keyword == "node":
            self._add_nodes(card)
        elif card.keyword == "element":
            self._elements.append(_elements(card))
            members.update(self._elements[-1].numbers.tolist())
        elif card.keyword == "elset":
            members.update(self._generated(card) if "generate" in card.options else self._listed(card))

    def mesh(self) -> GroupedMesh:
        """A node that is named but never given gets the index -1, which `GroupedMesh` refuses."""
        index = {number: i for i, number in enumerate(self._nodes)}
        blocks = []
        for elements in self._elements:
            nodes = np.array([index.get(number, -1) for number in elements.nodes.ravel().tolist()], dtype=np.intp)
            nodes = nodes.reshape(elements.nodes.shape)
            if elements.kind == "line3":
                nodes = nodes[:, [0, 2, 1]]  # Abaqus lists the middle node of a line second.
            groups = {name: np.isin(elements.numbers, list(members)) for name, members in self._sets.items() if name}
            blocks.append(Block(elements.kind, nodes, groups))
        return GroupedMesh(np.array(list(self._nodes.values())).reshape(-1, 3), blocks)

    def _add_nodes(self, card: _Card) -> None:
        """Each row is a number, x, y and perhaps z."""
        if any(not 3 <= len(row) <= 4 or int(row[0]) in self._nodes for row in card.rows):
            raise MeshError("a node is incomplete or numbered twice; it may be cut short, or hold several parts")
        for number, *coordinates in card.rows:
            self._nodes[int(number)] = [*map(float, coordinates), 0.0][:3]

    def _generated(self, card: _Card) -> list[int]:
        """The elements in rows of first, last and perhaps step. A range may be vast, so it is never listed."""
        known = [number for elements in self._elements for number in elements.numbers.tolist()]
        members = []
        for row in card.rows:
            first, last, step = [*map(int, row), 1][:3]
            members += [number for number in known if number in range(first, last + 1, step)]
        return members

    def _listed(self, card: _Card) -> list[int]:
        """The elements given by their numbers or by the names of earlier sets, perhaps after an instance and a dot."""
        members: list[int] = []
        for word in card.words:
            item = word.rpartition(".")[2]
            members += [int(item)] if item.isdecimal() else self._sets[self._spelling[item.lower()]]
        return members


def read(text: str) -> GroupedMesh:
    """The mesh of one part, with its element sets as groups. Cards that do not give geometry are passed over."""
    contents = _Contents()
    opened: list[str] = []
    closed = 0
    for card in _cards(text):
        if card.keyword in _OPENING:
            opened.append(card.keyword)
        elif card.keyword in _CLOSING:
            closed += 1
        if card.keyword == "include" or "input" in card.options:
            raise MeshError("it includes another file; put the whole mesh in one")
        if card.keyword == "instance" and (card.rows or opened.count("instance") > 1):
            raise MeshError("it moves an instance or has several; export the mesh as one part, in place")
        contents.add(card)
    if closed != len(opened):
        raise MeshError("a *Part or *Assembly is never closed; it is cut short")
    return contents.mesh()


def text_of(mesh: GroupedMesh) -> str:
    """The input file for a mesh of linear cells whose blocks each belong to one group."""
    lines = ["*Node", *(f"{number}, {x:.15g}, {y:.15g}" for number, (x, y, *_) in enumerate(mesh.points, 1))]
    first_number = 1
    for block in mesh.blocks:
        (name,) = block.groups
        lines.append(f'*Element, type={_WRITTEN[block.kind]}, elset="{name}"')
        lines += [", ".join(map(str, [number, *nodes])) for number, nodes in enumerate(block.nodes + 1, first_number)]
        first_number += len(block.nodes)
    return "\n".join(lines) + "\n"


def _cards(text: str) -> Iterator[_Card]:
    """A card starts with * at the start of a line, and a comment with **."""
    without_comments = re.sub(r"^\*\*.*", "", text, flags=re.M)
    for card in re.split(r"^\*", without_comments, flags=re.M)[1:]:
        head, *lines = card.split("\n")
        # Commas divide the head, except inside quotes.
        keyword, *settings = re.findall(r'(?:"[^"]*"|[^,])+', head) or [""]
        options = {}
        for setting in settings:
            name, _, value = setting.partition("=")
            options[name.strip().lower()] = _unquoted(value)
        rows = [[_unquoted(word) for word in line.split(",") if word.strip()] for line in lines]
        yield _Card(keyword.strip().lower(), options, [row for row in rows if row])


def _unquoted(word: str) -> str:
    return word.strip().strip('"')


def _elements(card: _Card) -> _Elements:
    """Each record is an element's number and then its nodes."""
    kind, node_count = _element_type(card.options.get("type", ""))
    words = card.words
    if len(words) % (1 + node_count):
        raise MeshError("an element has too few nodes; it may be cut short")
    records = np.array(words, dtype=np.int64).reshape(-1, 1 + node_count)
    return _Elements(kind, numbers=records[:, 0], nodes=records[:, 1:])


def _element_type(name: str) -> tuple[str, int]:
    """meshio's kind of cell, and its number of nodes."""
    family, rest = name[:3].upper(), name[3:].upper()
    label = _AS_GMSH_WRITES.get(family, family) + rest
    for pattern, kind_and_count in _TYPES.items():
        if re.fullmatch(pattern, label):
            return kind_and_count
    raise MeshError(f"its element type {name} is not a plane-strain or line element such as CPE4, CPE6 or B21")
