"""Gmsh's formats 1, 2.0 to 2.2, 4.0 and 4.1, as text or binary.

meshio's reader is not used: it fails on SaveAll, on parametric nodes, on partitions and on the formats 1 and 4.0, and
it keeps only the first of a surface's unnamed groups. Gmsh's own library is large, and needs a graphics system.

An *entity* is a point, curve or surface of the drawing, and a *physical group* is a set of entities of one dimension.
Both go by a number, their *tag*. Formats 1 and 2 write a cell once for each of its groups. Format 4 writes it once,
and lists the groups of each entity.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from meshes.formats.cell_arrays import groups_in
from meshes.formats.gmsh_cells import GmshCell, gmsh_cell
from meshes.formats.gmsh_sections import MshFormat, SectionReader, sections
from meshes.grouped import Block, GroupedMesh
from meshes.section import Mask, MeshError

_HEADER_BYTES = 10_000
_ENTITY_NAMES = ("Point", "Line", "Surface")
"""By dimension, as Gmsh names the entities in its own Abaqus files."""
_GROUPS_DROPPED = "In formats 1 and 2 Mesh.SaveAll makes Gmsh drop the groups; if it is on, turn it off or save as 4.1"


@dataclass(frozen=True, slots=True)
class _Element:
    """By the file's own tags."""

    tag: int
    cell: GmshCell
    entity: int
    physical_tags: tuple[int, ...]
    nodes: list[int]


class _Contents:
    """What the sections read so far hold."""

    def __init__(self) -> None:
        self.form = MshFormat()
        self.nodes: dict[int, list[float]] = {}
        self.elements: list[_Element] = []
        self.names: dict[tuple[int, int], str] = {}
        """Of the physical groups, by dimension and tag."""
        self.physical_tags: dict[tuple[int, int], tuple[int, ...]] = {}
        """Of each entity, by its dimension and tag."""
        self.arrays: dict[str, dict[int, float]] = {}
        """By name, a value for each element's tag."""

    def add_node(self, tag: int, coordinates: list[float]) -> None:
        if self.nodes.setdefault(tag, coordinates) != coordinates:
            raise MeshError(f"it gives node {tag} twice, in different places")


def read(data: bytes, decode: Callable[[bytes], str]) -> GroupedMesh:
    """The mesh, with its physical groups by name, or by number if they have none. `decode` turns bytes into text."""
    if not re.search(rb"\$MeshFormat\s+\S+[ \t]+1\s", data[:_HEADER_BYTES]):
        data = decode(data).encode()
    if not re.search(rb"\$(MeshFormat|NOD)\b", data):
        raise MeshError("it is not a Gmsh mesh: it has no $MeshFormat")

    contents = _Contents()
    has_elements = False
    for name, body in sections(data):
        if name == "MeshFormat":
            contents.form = MshFormat.of(body)
        elif name == "PhysicalNames":
            _read_names(decode(body), contents)
        elif read_section := _reader_of(name, contents.form.version):
            section = SectionReader(name, body, contents.form)
            read_section(section, contents)
            section.finish()
        has_elements |= name in ("Elements", "ELM")
    if not has_elements:
        raise MeshError("it is cut short: $Elements is missing")
    return _mesh(contents)


def write(path: Path, mesh: GroupedMesh) -> None:
    """As text of version 2.2, for a mesh whose blocks each belong to one group. That becomes a physical group."""
    import meshio  # noqa: PLC0415 - slow to import

    groups = [next(iter(block.groups)) for block in mesh.blocks]
    tag_of = {name: tag for tag, name in enumerate(dict.fromkeys(groups), 1)}
    named_blocks = list(zip(groups, mesh.blocks, strict=True))
    tags = [np.full(len(block.nodes), tag_of[name]) for name, block in named_blocks]
    tag_and_dimension = {
        name: np.array([tag_of[name], 1 if block.kind == "line" else 2]) for name, block in named_blocks
    }
    cells = [(block.kind, block.nodes) for block in mesh.blocks]
    cell_data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    tagged = meshio.Mesh(mesh.points, cells, cell_data=cell_data, field_data=tag_and_dimension)
    meshio.gmsh.write(str(path), tagged, "2.2", binary=False)


def _reader_of(name: str, version: float) -> Callable[[SectionReader, _Contents], None] | None:
    """None for a section that says nothing of the cells or their groups, such as $Periodic or $NodeData."""
    if name == "ElementData":
        return _read_array
    if version < 4:
        nodes = {"NOD": _read_nodes_1, "Nodes": _read_nodes_2, "ParametricNodes": _read_parametric_nodes_2}
        return (nodes | {"ELM": _read_elements_1, "Elements": _read_elements_2}).get(name)
    entities = {"Entities": _read_entities, "PartitionedEntities": _read_partitioned_entities}
    return (entities | {"Nodes": _read_nodes_4, "Elements": _read_elements_4}).get(name)


def _read_names(text: str, contents: _Contents) -> None:
    """Lines of dimension, tag and "name". Format 2.0 gives no dimension, so its names hold for all."""
    for dimension, tag, name in re.findall(r"^[ \t]*(?:(\d)[ \t]+)?(\d+)[ \t]+(\S.*)", text, re.M):
        for each in [int(dimension)] if dimension else range(len(_ENTITY_NAMES)):
            contents.names[each, int(tag)] = name.strip().removeprefix('"').removesuffix('"')


def _read_nodes_1(section: SectionReader, contents: _Contents) -> None:
    """Line by line, since nothing says whether parametric coordinates follow x, y and z."""
    for _ in range(int(section.line())):
        tag, x, y, z, *_ = section.line().split()
        contents.add_node(int(tag), [float(x), float(y), float(z)])


def _read_nodes_2(section: SectionReader, contents: _Contents) -> None:
    for _ in range(int(section.line())):
        (tag,) = section.integers(1)
        contents.add_node(tag, section.floats(3))


def _read_parametric_nodes_2(section: SectionReader, contents: _Contents) -> None:
    """After x, y and z come the dimension and tag of the node's entity, then u on a curve, or u and v on a surface."""
    for _ in range(int(section.line())):
        (tag,) = section.integers(1)
        contents.add_node(tag, section.floats(3))
        dimension, _entity = section.integers(2)
        section.floats(dimension if dimension < 3 else 0)


def _read_elements_1(section: SectionReader, contents: _Contents) -> None:
    for _ in range(int(section.line())):
        tag, number, physical, entity, _node_count = section.integers(5)
        cell = gmsh_cell(number)
        contents.elements.append(_Element(tag, cell, entity, (physical,), section.integers(cell.node_count)))


def _read_elements_2(section: SectionReader, contents: _Contents) -> None:
    """Each element has some labels before its nodes: its physical group, its entity, and then its partitions."""

    def add(tag: int, number: int, label_count: int) -> None:
        cell = gmsh_cell(number)
        physical, entity, *_ = *section.integers(label_count), 0, 0
        contents.elements.append(_Element(tag, cell, entity, (physical,), section.integers(cell.node_count)))

    total = len(contents.elements) + int(section.line())
    while len(contents.elements) < total:
        if section.form.binary:
            # A run of elements of one type shares a heading.
            number, count, label_count = section.integers(3)
            for _ in range(count):
                add(section.integers(1)[0], number, label_count)
        else:
            add(*section.integers(3))


def _read_entities(section: SectionReader, contents: _Contents) -> None:
    for dimension, count in enumerate(section.sizes(4)):
        for _ in range(count):
            (tag,) = section.integers(1)
            contents.physical_tags[dimension, tag] = _rest_of_entity(section, dimension)


def _read_partitioned_entities(section: SectionReader, contents: _Contents) -> None:
    """The pieces into which partitions cut the entities, and the seams between those pieces."""
    _partition_count, ghost_count = section.sizes(2)
    section.integers(2 * ghost_count)
    for dimension, count in enumerate(section.sizes(4)):
        for _ in range(count):
            tag, parent_dimension, _parent = section.integers(3)
            _partitions = section.counted_integers()
            physical_tags = _rest_of_entity(section, dimension)
            # A seam may carry the tags of the surface that it cuts, and among lines those mean other groups.
            contents.physical_tags[dimension, tag] = physical_tags if parent_dimension == dimension else ()


def _rest_of_entity(section: SectionReader, dimension: int) -> tuple[int, ...]:
    """Its physical tags, which lie between its bounding box and the entities that bound it."""
    section.floats(3 if dimension == 0 and section.form.version > 4 else 6)
    physical_tags = section.counted_integers()
    if dimension > 0:
        section.counted_integers()
    return tuple(physical_tags)


def _block_count(section: SectionReader) -> int:
    """From the heading of $Nodes or $Elements in format 4. They have a block for each entity and type."""
    return section.sizes(4 if section.form.version > 4 else 2)[0]


def _block_heading(section: SectionReader) -> tuple[int, int, int, int]:
    """The entity's dimension and tag; the type of its elements, or whether its nodes are parametric; their count."""
    first, second, kind = section.integers(3)
    dimension, entity = (first, second) if section.form.version > 4 else (second, first)
    return dimension, entity, kind, section.sizes(1)[0]


def _read_nodes_4(section: SectionReader, contents: _Contents) -> None:
    """Format 4.1 gives all tags of a block and then all coordinates; 4.0 gives them node by node."""
    for _ in range(_block_count(section)):
        dimension, _entity, parametric, count = _block_heading(section)
        tags = section.sizes(count) if section.form.version > 4 else (section.integers(1)[0] for _ in range(count))
        for tag in tags:
            contents.add_node(tag, section.floats(3))
            section.floats(dimension if parametric else 0)


def _read_elements_4(section: SectionReader, contents: _Contents) -> None:
    read_tags = section.sizes if section.form.version > 4 else section.integers
    for _ in range(_block_count(section)):
        dimension, entity, number, count = _block_heading(section)
        cell = gmsh_cell(number)
        physical_tags = contents.physical_tags.get((dimension, entity), ())
        for _ in range(count):
            tag, *nodes = read_tags(1 + cell.node_count)
            contents.elements.append(_Element(tag, cell, entity, physical_tags, nodes))


def _read_array(section: SectionReader, contents: _Contents) -> None:
    """Three counted lists of lines (names, times and sizes), then the values. Only a scalar can stand for groups."""
    names, _times, sizes = ([section.line() for _ in range(int(section.line()))] for _ in range(3))
    components, count = map(int, sizes[1:3])
    values = {section.integers(1)[0]: section.floats(components)[0] for _ in range(count)}
    if names and components == 1:
        contents.arrays[names[0].decode(errors="replace").strip('"')] = values


def _mesh(contents: _Contents) -> GroupedMesh:
    """A node that is named but never given gets the index -1, which `GroupedMesh` refuses."""
    index = {tag: i for i, tag in enumerate(contents.nodes)}
    # Points are of no use to a section.
    elements = [element for element in contents.elements if element.cell.dimension > 0]
    blocks = [_block(cell, list(run), index, contents) for cell, run in groupby(elements, lambda e: e.cell)]
    dropped = contents.form.version < 4 and not any(block.groups for block in blocks)
    points = np.array(list(contents.nodes.values())).reshape(-1, 3)
    return GroupedMesh(points, blocks, advice=_GROUPS_DROPPED if dropped else "")


def _block(cell: GmshCell, elements: list[_Element], index: dict[int, int], contents: _Contents) -> Block:
    """From elements of one type. A named group also answers to its number, and an entity to a name like Surface3."""
    nodes = np.array([[index.get(element.nodes[i], -1) for i in cell.kept] for element in elements], dtype=np.intp)
    entities = np.array([element.entity for element in elements])
    aliases = {f"{_ENTITY_NAMES[cell.dimension]}{entity}": entities == entity for entity in np.unique(entities)}

    groups: dict[str, Mask] = {}
    # A negative tag puts an entity in the group the other way round, and 0 is no group.
    tags_of_cells = [set(map(abs, element.physical_tags)) for element in elements]
    for tag in sorted(set().union(*tags_of_cells) - {0}):
        aliases[str(tag)] = members = np.array([tag in tags for tags in tags_of_cells])
        name = contents.names.get((cell.dimension, tag)) or str(tag)
        groups[name] = members | groups.get(name, False)
    for name, by_tag in contents.arrays.items():
        values = np.array([by_tag.get(element.tag, np.nan) for element in elements])
        groups = groups_in(name, values, np.array(list(by_tag.values()))) | groups
    return Block(cell.kind, nodes, groups, part=entities, aliases=aliases)
