"""Abaqus input files with plane elements: flat, or as an assembly of instances of parts.

meshio's reader is not used: it lacks these element types, knows nothing of instances, keeps only the last *Node block,
and gives the n-th ELSET of the *Element lines to the n-th block, whichever block named it.

Each instance numbers its own nodes and elements and names its own sets, and so does the assembly. From the assembly,
those of an instance go by `instance.name`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from meshes.formats import abaqus_cards
from meshes.formats.abaqus_cards import IN_PLACE, Card, Frame
from meshes.grouped import Block, GroupedMesh
from meshes.section import Floats, Mask, MeshError

_WRITTEN = {"triangle": "CPE3", "quad": "CPE4", "line": "B21"}
_OPENING = ("part", "assembly", "instance")
_GENERATING = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import")
"""Keywords that make or move nodes or elements without listing them."""
_FEWEST_LOST_NODES = 3
"""A row or a column of cells that is lost leaves at least so many nodes in no element."""


@dataclass(eq=False)
class _Scope:
    """An instance, or the assembly with all that lies outside it. Sets are keyed in lower case, as Abaqus has none."""

    name: str
    cards: list[Card]
    frame: Frame = IN_PLACE
    nodes: dict[int, int] = field(default_factory=dict)
    """By each node's number, its index in the whole mesh."""
    elements: dict[int, list[int]] = field(default_factory=dict)
    """The same for elements. Gmsh writes a cell again, under its number, for each partition that borders on it."""
    sets: dict[str, set[int]] = field(default_factory=dict)
    """The indices of each set's elements."""


class _Model:
    """The nodes, cells and sets of all instances and of the assembly, numbered as one mesh."""

    def __init__(self, instances: list[_Scope], assembly: _Scope) -> None:
        self._instances = {instance.name.lower(): instance for instance in instances}
        self._assembly = assembly
        self._points: list[Floats] = []
        self._element_count = 0
        self._cells: list[tuple[str, range, list[list[int]]]] = []
        """For each *Element card of cells: their kind, their indices, and the indices of their nodes."""
        self._spelling: dict[str, str] = {}
        """A set goes by the spelling that its name first had."""
        self._groups: dict[str, set[int]] = {}
        self._aliases: dict[str, set[int]] = {}
        for scope in (*instances, assembly):
            self._add_nodes(scope)
            self._add_elements(scope)
            self._add_sets(scope)
            self._add_groups(scope)

    def mesh(self, *, ends_in_elements: bool) -> GroupedMesh:
        """Each card of elements is a part of its own, since Gmsh writes one for each surface."""
        blocks = [
            Block(
                kind,
                np.array(nodes, dtype=np.intp),
                _masks(self._groups, indices),
                part=np.full(len(indices), indices.start),
                aliases=_masks(self._aliases, indices),
            )
            for kind, indices, nodes in self._cells
        ]
        loose = len(self._points) - len({node for *_, cells in self._cells for cell in cells for node in cell})
        suspect = ends_in_elements and loose >= _FEWEST_LOST_NODES
        return GroupedMesh(np.array(self._points).reshape(-1, 3), blocks, loose_at_end=loose if suspect else 0)

    def _add_nodes(self, scope: _Scope) -> None:
        axes = IN_PLACE
        for card in scope.cards:
            if card.keyword == "system":
                axes = abaqus_cards.system_frame(card)
            elif card.keyword == "node":
                numbers, coordinates = abaqus_cards.node_records(card)
                for index, number in enumerate(numbers, len(self._points)):
                    if scope.nodes.setdefault(number, index) != index:
                        raise MeshError(f"it gives node {number} twice in one part")
                self._points.extend(scope.frame.apply(axes.apply(coordinates)))

    def _add_elements(self, scope: _Scope) -> None:
        for card in (card for card in scope.cards if card.keyword == "element"):
            kind, records = abaqus_cards.element_records(card)
            indices = range(self._element_count, self._element_count + len(records))
            self._element_count = indices.stop
            for index, record in zip(indices, records, strict=True):
                scope.elements.setdefault(int(record[0]), []).append(index)
            if "elset" in card.options:
                self._set_named_by(card, scope).update(indices)
            if kind and records:
                nodes = [[self._node(word, scope) for word in record[1:]] for record in records]
                self._cells.append((kind, indices, nodes))

    def _add_sets(self, scope: _Scope) -> None:
        for card in (card for card in scope.cards if card.keyword == "elset"):
            owner = self._instance(card.options["instance"]) if "instance" in card.options else scope
            members = self._set_named_by(card, scope)
            for row in card.rows:
                if "generate" in card.options:
                    members.update(self._generated(row, owner))
                else:
                    members.update(*(self._listed(word, owner) for word in row if word))

    def _add_groups(self, scope: _Scope) -> None:
        """Sets of one name form one group. An instance, a set of one instance and a material can be named too."""
        for key, members in scope.sets.items():
            self._groups.setdefault(self._spelling[key], set()).update(members)
            if scope.name:
                self._aliases[f"{scope.name}.{self._spelling[key]}"] = members
        if scope.name:
            self._aliases.setdefault(scope.name, set()).update(*scope.elements.values())
        for card in scope.cards:
            if card.keyword.endswith("section") and "material" in card.options:
                members = scope.sets.get(card.options.get("elset", "").lower(), set())
                self._aliases.setdefault(card.options["material"], set()).update(members)

    def _set_named_by(self, card: Card, scope: _Scope) -> set[int]:
        name = card.options.get("elset", "")
        self._spelling.setdefault(name.lower(), name)
        return scope.sets.setdefault(name.lower(), set())

    def _instance(self, name: str) -> _Scope:
        if name.lower() not in self._instances:
            raise MeshError(f"it names an instance {name} that it does not have")
        return self._instances[name.lower()]

    def _owner(self, word: str, scope: _Scope) -> tuple[_Scope, str]:
        """The instance and the rest of a word such as Site-1.12; or else the scope and the word themselves."""
        name, dot, rest = word.partition(".")
        return (self._instances[name.lower()], rest) if dot and name.lower() in self._instances else (scope, word)

    def _numbering(self, scope: _Scope) -> _Scope:
        """Whose elements a set lists: its scope's own; or, in an assembly that has none, those of the only instance."""
        if scope is not self._assembly or scope.elements or not self._instances:
            return scope
        if len(self._instances) > 1:
            raise MeshError("an *Elset of its assembly does not say which instance it lists; add instance= to it")
        return next(iter(self._instances.values()))

    def _node(self, word: str, scope: _Scope) -> int:
        """A node that is named but never given gets the index -1, which `GroupedMesh` refuses."""
        owner, number = self._owner(word, scope)
        return owner.nodes.get(int(number), -1)

    def _generated(self, row: list[str], scope: _Scope) -> list[int]:
        """The elements in a row of first, last and perhaps step. A range may be vast, so it is never listed."""
        if len(row) < 2:
            raise MeshError("a generated *Elset has no last element; it may be cut short")
        first, last, step = [*map(int, row), 1][:3]
        wanted = range(first, last + 1, step)
        return [i for number, indices in self._numbering(scope).elements.items() if number in wanted for i in indices]

    def _listed(self, word: str, scope: _Scope) -> Iterable[int]:
        """The element with a number, or those of an earlier set."""
        owner, item = self._owner(word, scope)
        if item.isdecimal():
            return self._numbering(owner).elements.get(int(item), [])
        members = owner.sets.get(item.lower())
        if members is None:
            members = self._numbering(owner).sets.get(item.lower())
        if members is None:
            raise MeshError(f"an *Elset lists a set {word} that is not defined before it")
        return members


def read(text: str) -> GroupedMesh:
    """The mesh of all instances, each in its place, with the element sets as groups. Other cards are passed over."""
    cards = list(abaqus_cards.cards_of(text))
    for card in cards:
        _refuse_unlisted_geometry(card)
    last = cards[-1] if cards else Card("heading", {}, [])
    if not last.rows and ("element".startswith(last.keyword) or "elset".startswith(last.keyword)):
        raise MeshError("it ends with a keyword that has no data; it is cut short")
    return _Model(*_scopes(cards)).mesh(ends_in_elements=last.keyword == "element")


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


def _refuse_unlisted_geometry(card: Card) -> None:
    keyword = f"*{card.keyword.capitalize()}"
    if card.keyword == "include" or (card.keyword in ("node", "element", "elset") and "input" in card.options):
        other = card.options.get("input", "")
        raise MeshError(f"it includes another file ({keyword}, input={other}); put the whole mesh in one")
    if card.keyword in _GENERATING or (card.keyword == "instance" and "library" in card.options):
        raise MeshError(f"its {keyword} makes or moves cells without listing them; write out every node and element")


def _scopes(cards: list[Card]) -> tuple[list[_Scope], _Scope]:
    """The instances and the assembly. An instance has the cards of its part, and then any of its own."""
    parts: dict[str, _Scope] = {}
    instances: list[_Scope] = []
    assembly = current = _Scope("", [])
    unclosed = 0
    for card in cards:
        name = card.options.get("name", "")
        unclosed += card.keyword in _OPENING
        if card.keyword == "part":
            if name.lower() in parts:
                raise MeshError(f"it has two parts named {name}")
            current = parts[name.lower()] = _Scope(name, [])
        elif card.keyword == "instance":
            part = card.options.get("part", "")
            if part.lower() not in parts:
                raise MeshError(f"its instance {name} is of a part that it does not have; it may be cut short")
            current = _Scope(name, list(parts[part.lower()].cards), abaqus_cards.instance_frame(card))
            instances.append(current)
        elif card.keyword.startswith("end") and card.keyword.removeprefix("end") in _OPENING:
            unclosed -= 1
            current = assembly
        else:
            current.cards.append(card)
    if unclosed:
        raise MeshError("a *Part or *Assembly is never closed; it is cut short")
    if len({instance.name.lower() for instance in instances}) < len(instances):
        raise MeshError("two of its instances have one name")
    if not instances and len(parts) > 1:
        raise MeshError("it has several parts and no *Instance that places them; it may be cut short")
    return instances or list(parts.values()), assembly


def _masks(sets: dict[str, set[int]], indices: range) -> dict[str, Mask]:
    """For each set that has some of these elements, which it has."""
    return {
        name: np.array([index in members for index in indices])
        for name, members in sets.items()
        if name and not members.isdisjoint(indices)
    }
