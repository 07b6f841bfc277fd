"""The cards of an Abaqus input file, and what those of nodes, elements and positions say."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from meshes.section import Floats, MeshError

# Only the geometry is used, so the formulation does not matter. Gmsh labels flat cells as plane stress or membranes,
# and lines as 3D trusses.
_FLAT = "(CPE|CPS|CPEG|M3D|S)"
_TYPES = {
    rf"{_FLAT}3[A-Z]*": ("triangle", 3),
    rf"{_FLAT}4[A-Z]*": ("quad", 4),
    rf"{_FLAT}6[A-Z]*": ("triangle6", 6),
    rf"{_FLAT}8[A-Z]*": ("quad8", 8),
    rf"{_FLAT}9[A-Z]*": ("quad9", 9),
    r"(B[23][13]|PIPE[23]1|T[23]D2)H?": ("line", 2),
    r"(B[23]2|PIPE[23]2|T[23]D3)H?": ("line3", 3),
}
"""For each pattern of an element type, meshio's kind of cell and its number of nodes."""
_FITTINGS = re.compile(r"MASS|ROTARYI|HEATCAP|(SPRING|DASHPOT|CONN|JOINT|GAP|DCOUP|PSI|ITT|R2D|RB[23]D)\w*")
"""Elements that tie or load a model, and are neither ground nor pipe."""
_BEAM_IN_SPACE = re.compile(r"(B|PIPE)3\dH?")
"""These may list one more node, which turns their cross-section."""
_MORE_OPTIONS = re.compile(r",[ \t]*\n(?=[^*\n]*=|(?:generate|internal|unsorted)\b)", re.I)
"""A keyword's line that ends in a comma goes on in the next."""
_ANGLE_DECIMALS = 5
"""Abaqus/CAE writes a right angle as 89.9999990194245."""


@dataclass(frozen=True)
class Card:
    """A line such as `*Element, type=CPE4` with its rows of data.

    The keyword and the names of the options are in lower case, without spaces.
    """

    keyword: str
    options: dict[str, str]
    rows: list[list[str]]
    """A field left blank within a row is an empty string."""


@dataclass(frozen=True, eq=False)
class Frame:
    """Takes a point p to rotation·p + shift."""

    rotation: Floats
    """(3, 3)."""
    shift: Floats
    """(3,)."""

    def apply(self, points: Floats) -> Floats:
        """To (points, 3)."""
        return points @ self.rotation.T + self.shift


IN_PLACE = Frame(np.eye(3), np.zeros(3))


def cards_of(text: str) -> Iterator[Card]:
    """A card starts with * at the start of a line, and a comment with **."""
    lines = (line.strip() for line in text.split("\n"))
    without_comments = "\n".join(line for line in lines if line and not line.startswith("**"))
    for card in re.split(r"^\*", without_comments, flags=re.M)[1:]:
        while (comma := _MORE_OPTIONS.search(card)) and "\n" not in card[: comma.start()]:
            card = f"{card[: comma.start()]},{card[comma.end() :]}"
        head, *rows = card.split("\n")
        keyword, *settings = _fields(head) or [""]
        pairs = (setting.partition("=") for setting in settings)
        options = {_plain(name): value.strip() for name, _, value in pairs}
        yield Card(_plain(keyword), options, [fields for row in rows if (fields := _fields(row))])


def node_records(card: Card) -> tuple[list[int], Floats]:
    """The numbers of a *Node card's nodes, and their coordinates, (nodes, 3). A row may end with a normal."""
    if card.options.get("system", "R").upper() != "R":
        raise MeshError("its nodes are in cylindrical or spherical coordinates; write them as x and y")
    if short := [row for row in card.rows if len(row) < 3]:
        raise MeshError(f"its node {short[0][0]} is incomplete; it may be cut short")
    coordinates = [_numbers(row[1:4], 3) for row in card.rows]
    return [int(row[0]) for row in card.rows], np.array(coordinates).reshape(-1, 3)


def element_records(card: Card) -> tuple[str | None, list[list[str]]]:
    """meshio's kind of cell, and for each element its number and then its nodes, corners first.

    A mass, a spring, a connector or the like has no kind, and only its number.
    """
    name = card.options.get("type", "").upper()
    if _FITTINGS.fullmatch(name):
        return None, [row[:1] for row in card.rows]
    kind, node_count = _element_type(name)
    most_nodes = node_count + bool(_BEAM_IN_SPACE.fullmatch(name))

    records: list[list[str]] = []
    record: list[str] = []
    for row in card.rows:
        # A record may run over several rows.
        record += filter(None, row)
        if len(record) > 1 + most_nodes:
            raise MeshError(
                f"its element {record[0]} does not have the {node_count} nodes of a {name}; "
                "if Gmsh made it of an order above 2, save it as .msh"
            )
        if len(record) > node_count:
            records.append(record[: 1 + node_count])
            record = []
    if record:
        raise MeshError(f"its element {record[0]} has too few nodes; it may be cut short")
    if kind == "line3":
        return kind, [[number, start, end, middle] for number, start, middle, end in records]
    return kind, records


def instance_frame(card: Card) -> Frame:
    """The rows of *Instance are a translation t, then two points a and b and an angle in degrees about the axis a→b.

    The translation comes first, so p goes to R·(p + t − a) + a.
    """
    if not card.rows:
        return IN_PLACE
    # A row of translation that is left blank is lost with the other blank lines.
    rows = card.rows if len(card.rows[0]) <= 3 else [[], *card.rows]
    translation = _numbers(rows[0], 3)
    if len(rows) == 1:
        return Frame(np.eye(3), translation)
    a, b, (degrees,) = np.split(_numbers(rows[1], 7), [3, 6])
    if len(rows) > 2 or len(rows[1]) != 7 or (degrees and (a == b).all()):
        raise MeshError(f"the rotation of its instance {card.options.get('name')} is not two points and an angle")
    turn = round(degrees, _ANGLE_DECIMALS) * _unit(b - a) if degrees else np.zeros(3)
    rotation = Rotation.from_rotvec(turn, degrees=True).as_matrix()
    return Frame(rotation, rotation @ (translation - a) + a)


def system_frame(card: Card) -> Frame:
    """*System gives the axes of the nodes that follow: their origin, a point on x, and a point in the x-y plane.

    Without the last point z stays as it is, and without both so do all three directions.
    """
    if not card.rows:
        return IN_PLACE
    origin, on_x = np.split(_numbers(card.rows[0], 6), 2)
    if len(card.rows[0]) <= 3:
        return Frame(np.eye(3), origin)
    z = np.array([0.0, 0.0, 1.0])
    if len(card.rows) > 1:
        z = _unit(np.cross(on_x - origin, _numbers(card.rows[1], 3) - origin))
    y = _unit(np.cross(z, on_x - origin))
    return Frame(np.column_stack([np.cross(y, z), y, z]), origin)


def _fields(line: str) -> list[str]:
    """Commas divide a line, except inside quotes. The quotes are dropped."""
    line = line.rstrip(", \t")
    fields = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [field.strip().replace('"', "") for field in fields] if line else []


def _plain(word: str) -> str:
    return "".join(word.lower().split())


def _numbers(fields: list[str], count: int) -> Floats:
    """So many of them. One that is blank or left out is zero, and an exponent may be Fortran's D."""
    given = [float(field.lower().replace("d", "e") or 0) for field in fields[:count]]
    return np.array(given + [0.0] * (count - len(given)))


def _unit(vector: Floats) -> Floats:
    if not vector.any():
        raise MeshError("the points of its *System give no axes")
    return vector / np.linalg.norm(vector)


def _element_type(name: str) -> tuple[str, int]:
    """meshio's kind of cell, and its number of nodes."""
    if not name:
        raise MeshError("an *Element has no type; it may be cut short")
    for pattern, kind_and_count in _TYPES.items():
        if re.fullmatch(pattern, name):
            return kind_and_count
    raise MeshError(f"its element type {name} is not a plane-strain or line element such as CPE4, CPE6 or B21")
