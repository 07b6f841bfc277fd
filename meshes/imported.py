"""From a user's grouped mesh to a checked section, and back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from meshes.grouped import CORNERS, Block, GroupedMesh
from meshes.local_points import LocalPoints
from meshes.placement.placing import place_pipe
from meshes.section import Floats, Indices, Mask, MeshError, Section
from meshes.topology import OverlapError, Topology, areas, badly_shaped, distinct_corners

# Tolerances, as shares of the mesh's size.
_SAME_X = 1e-6
_ON_A_VERTEX = 1e-7

_CURVED = 1e-3
"""A side is curved if its middle node lies off its chord by more than this share of its length."""
_MOST_LISTED = 20
"""Names of groups in one message."""
_QUARTERS = [[0, 4, 8, 7], [4, 1, 5, 8], [8, 5, 2, 6], [7, 8, 6, 3]]
"""The corners of each quarter of a cell, among its nine nodes."""


def group_key(name: str) -> str:
    """Group names match whatever their letter case, and with _ for a space."""
    return "_".join(name.casefold().replace('"', "'").split())


def section_from(
    mesh: GroupedMesh,
    strata: Sequence[str],
    pipe: str,
    metres: float,
    *,
    downwards: bool = False,
    axis_depth: float | None = None,
) -> tuple[Section, list[str]]:
    """The section, with each cell's stratum as its layer and nothing soaked, and notes on what was adjusted.

    `strata` and `pipe` name groups of the mesh, and `metres` is the length of its unit. With `downwards`, its vertical
    coordinate is depth. If it has no group `pipe`, the pipe is placed at `axis_depth`, in m below the surface.
    Raises MeshError, with the place, if the mesh cannot serve as a section.
    """
    used = np.unique(np.concatenate([block.nodes.ravel() for block in mesh.surface_blocks]))
    local = LocalPoints(mesh.points, used, metres, downwards=downwards)
    has_pipe = _members(mesh, pipe, lines=True).any()
    _require_strata(mesh, strata)
    if not has_pipe:
        _require_depth_and_whole_file(mesh, pipe, axis_depth)
    corners, stratum = _soil_cells(mesh, local, strata)

    # Only corners become vertices.
    vertices, cells = np.unique(corners, return_inverse=True)
    cells = cells.reshape(corners.shape)
    points = local.points[:, vertices]
    try:
        topology = Topology.of(points, cells)
    except OverlapError as error:
        raise MeshError(f"{error} {local.near(error.place)}") from None
    _check_outline(topology, local)
    pipe_vertices = _pipe_vertices(mesh, local, pipe, topology) if has_pipe else np.zeros(0, dtype=np.intp)

    notes = list(local.notes)
    if curved := sum(_count_curved(block, local.points) for block in mesh.surface_blocks):
        notes.append(f"{curved} cells of the mesh have curved sides, which were straightened.")
    origin = float(local.origin[0]), float(local.origin[1])
    dry = np.zeros(len(stratum), dtype=bool)
    section = Section(points, cells, layer=stratum, soaked=dry, pipe=pipe_vertices, origin=origin)
    if has_pipe or axis_depth is None:
        return section, notes

    placed = place_pipe(section, axis_depth)
    note = placed.note(strata)
    if lines := mesh.names(lines=True):
        note += f" If one of its groups of lines is the pipe, name it in mesh.pipe: {_listed(lines)}."
    return placed.section, [*notes, note]


def halved(section: Section) -> Section:
    """The section with cells of half the size: every cell is cut in four."""
    topology = Topology.of(section.points, section.cells)
    return replace(
        section,
        points=np.array([topology.at_nodes(coordinate) for coordinate in section.points]),
        cells=np.hstack([topology.nodes[quarter] for quarter in _QUARTERS]),
        layer=np.tile(section.layer, len(_QUARTERS)),
        soaked=np.tile(section.soaked, len(_QUARTERS)),
        pipe=topology.nodes_along(section.pipe),
        sweep=None,
    )


def grouped_from(section: Section, names: Sequence[str], pipe: str) -> GroupedMesh:
    """A section in the user's coordinates, with the group `names[layer]` for each cell and `pipe` for the pipe."""
    distinct = distinct_corners(section.cells).T
    group_of_cell = np.array(names)[section.layer]
    blocks = []
    for kind in ("quad", "triangle"):
        for name in dict.fromkeys(names):
            chosen = (group_of_cell == name) & (distinct.sum(axis=1) == CORNERS[kind])
            if chosen.any():
                nodes = section.cells.T[chosen][distinct[chosen]].reshape(-1, CORNERS[kind])
                blocks.append(Block(kind, nodes, {name: np.ones(len(nodes), dtype=bool)}))
    segments = np.column_stack([section.pipe[:-1], section.pipe[1:]])
    blocks.append(Block("line", segments, {pipe: np.ones(len(segments), dtype=bool)}))
    with_zero_z = np.pad(section.points.T + section.origin, ((0, 0), (0, 1)))
    return GroupedMesh(with_zero_z, blocks)


def _members(mesh: GroupedMesh, name: str, *, lines: bool) -> Mask:
    """Which of all lines, or else of all surface cells, are in the group of that whole name; failing one, the alias."""
    key = group_key(name)
    is_group = key in map(group_key, mesh.names(lines=lines))
    masks = [np.zeros(0, dtype=bool)]
    for block in mesh.line_blocks if lines else mesh.surface_blocks:
        named = block.groups if is_group else block.aliases
        matching = [members for other, members in named.items() if group_key(other) == key]
        masks.append(np.any(matching, axis=0) if matching else np.zeros(len(block.nodes), dtype=bool))
    return np.concatenate(masks)


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _no_group(mesh: GroupedMesh, name: str, *, lines: bool) -> str:
    """The message for a group that is missing, with those that could be named in its place."""
    what = "lines" if lines else "surface cells"
    found = "it has no named group of them"
    if groups := mesh.names(lines=lines):
        found = f"its groups of {what} are {_listed(groups)}"
    elif aliases := mesh.names(lines=lines, aliases=True):
        found += f", but these may be named as groups: {_listed(aliases)}"
    return ". ".join(filter(None, [f'it has no group of {what} named "{name}"; {found}', mesh.advice]))


def _require_strata(mesh: GroupedMesh, strata: Sequence[str]) -> None:
    for index, name in enumerate(strata):
        if not _members(mesh, name, lines=False).any():
            raise MeshError(f"{_no_group(mesh, name, lines=False)}. Name the stratum's group in strata[{index}].group")


def _require_depth_and_whole_file(mesh: GroupedMesh, pipe: str, axis_depth: float | None) -> None:
    """For a mesh with no pipe line. Its file may have lost that line and the last rows of cells, and look whole."""
    if axis_depth is None:
        remedy = "Name the pipe's line in mesh.pipe, or leave that key out and give pipe.axis_depth"
        raise MeshError(f"{_no_group(mesh, pipe, lines=True)}. {remedy}")
    if mesh.loose_at_end:
        raise MeshError(
            f"it seems cut short: it ends among its elements, with no pipe line and {mesh.loose_at_end} nodes that no "
            "cell uses. If it is whole, remove those nodes"
        )


def _stratum_of_cells(
    mesh: GroupedMesh, strata: Sequence[str], in_stratum: Mask, where: Callable[[Mask], str]
) -> Indices:
    """From (strata, cells), where each cell must be in just one. `where` gives the place of the first of some cells."""
    groups = f"its groups of surface cells are {_listed(mesh.names(lines=False)) or 'unnamed'}"
    count = in_stratum.sum(axis=0)
    if (in_none := count == 0).any():
        raise MeshError(
            f"{in_none.sum()} cells are in none of the study's strata, the first {where(in_none)}; {groups}"
        )
    if (shared := count > 1).any():
        first, second, *_ = np.flatnonzero(in_stratum[:, shared.argmax()]).tolist()
        raise MeshError(
            f"{shared.sum()} cells are in more than one of the study's strata, the first {where(shared)}, which is in "
            f'both "{strata[first]}" and "{strata[second]}". Set strata[{first}].group or strata[{second}].group to a '
            f"group that holds only that stratum; {groups}"
        )
    return np.asarray(in_stratum.argmax(axis=0))


def _soil_cells(mesh: GroupedMesh, local: LocalPoints, strata: Sequence[str]) -> tuple[Indices, Indices]:
    """The corners of each cell, (4, cells) and counter-clockwise, and its stratum."""
    blocks = mesh.surface_blocks
    corners = np.hstack([local.merged[_four_corners(block)].T for block in blocks])
    in_stratum = np.array([_members(mesh, name, lines=False) for name in strata])
    part = np.concatenate([np.zeros(len(block.nodes)) if block.part is None else block.part for block in blocks])

    # Gmsh 2.2 writes a cell once for each group that it is in. The first copy is kept, with the groups of all.
    in_any_order = np.sort(np.where(distinct_corners(corners), corners, -1), axis=0)
    _, first_copy, cell_of_copy = np.unique(in_any_order, axis=1, return_index=True, return_inverse=True)
    in_file_order = np.argsort(first_copy)
    in_stratum = np.array([np.bincount(cell_of_copy, members) > 0 for members in in_stratum])[:, in_file_order]
    corners = corners[:, first_copy[in_file_order]]
    part = part[first_copy[in_file_order]]

    def where(cells: Mask) -> str:
        return local.near(local.points[:, corners[:, cells.argmax()]].mean(axis=1))

    stratum = _stratum_of_cells(mesh, strata, in_stratum, where)

    # A surface of the drawing is turned round as a whole, if most of its cells are clockwise. A single cell that runs
    # against its neighbours is inverted, and must be refused.
    _, surface = np.unique([stratum, part], axis=1, return_inverse=True)
    is_clockwise = np.bincount(surface, np.sign(areas(local.points, corners))) < 0
    corners = np.where(is_clockwise[surface], corners[::-1], corners)
    if (bad := badly_shaped(local.points, corners)).any():
        raise MeshError(f"{bad.sum()} cells are inverted, folded or of no area, the first {where(bad)}")
    return corners, stratum


def _four_corners(block: Block) -> Indices:
    """(cells, 4), where a triangle has its last corner twice."""
    return block.nodes[:, np.minimum(range(4), CORNERS[block.kind] - 1)]


def _count_curved(block: Block, points: Floats) -> int:
    """How many of a block's cells have a curved side."""
    count = CORNERS[block.kind]
    if block.nodes.shape[1] <= count:
        return 0
    corners = points[:, block.nodes[:, :count]]
    chord = np.roll(corners, -1, axis=2) - corners
    to_middle = points[:, block.nodes[:, count : 2 * count]] - corners
    offset_times_length = np.abs(chord[0] * to_middle[1] - chord[1] * to_middle[0])
    is_curved = offset_times_length > _CURVED * np.square(chord).sum(axis=0)
    return int(is_curved.any(axis=1).sum())


def _check_outline(topology: Topology, local: LocalPoints) -> None:
    """The surface and the base must each be one line from side to side, and the two sides must be upright."""
    x = topology.points[0]
    tolerance = _SAME_X * local.size
    for outline in (topology.surface, topology.base):
        from_left = outline[x[topology.edges[0, outline]].argsort()]
        left_ends, right_ends = topology.edges[:, from_left]
        broken = np.abs(x[left_ends[1:]] - x[right_ends[:-1]]) > tolerance
        if broken.any():
            where = local.near(topology.points[:, left_ends[1 + broken.argmax()]])
            raise MeshError(f"it has a hole, a crack, an overhang or cells that do not share their nodes {where}")

    walls = topology.points[:, topology.edges[0, topology.walls]]
    on_left = walls[0] - x.min() < tolerance
    on_right = x.max() - walls[0] < tolerance
    between = ~(on_left | on_right)
    if between.any():
        raise MeshError(f"it has an upright step or crack {local.near(walls[:, between][:, 0])}")
    if not (on_left.any() and on_right.any()):
        raise MeshError("its two sides must be upright, because they stand on rollers")


def _pipe_vertices(mesh: GroupedMesh, local: LocalPoints, name: str, topology: Topology) -> Indices:
    """Those of a group of lines, by rising x. It must be one buried chain of cells' edges from side to side."""
    pipe = f'the pipe line "{name}"'
    segments = np.vstack([block.nodes[:, :2] for block in mesh.line_blocks])[_members(mesh, name, lines=True)]
    ends = local.points[:, segments]
    distances, end_vertices = KDTree(topology.points.T).query(ends.transpose(1, 2, 0))
    if distances.max() > _ON_A_VERTEX * local.size:
        where = local.near(ends.reshape(2, -1)[:, distances.argmax()])
        raise MeshError(
            f"{pipe} is off the mesh: its node {where} is no corner of a soil cell; embed the line in the surfaces"
        )

    x = topology.points[0]
    vertices = np.unique(end_vertices)
    chain = vertices[np.argsort(x[vertices])]
    drawn_links = {frozenset(pair) for pair in end_vertices.tolist()}
    chain_links = {frozenset(pair) for pair in pairwise(chain.tolist())}
    if drawn_links != chain_links or (np.diff(x[chain]) <= 0).any():
        raise MeshError(f"{pipe} has a gap, a branch or an upright piece; it must be one line")

    edges = topology.edges_along(chain)
    if (edges < 0).any():
        where = local.near(topology.points[:, chain[edges.argmin()]])
        raise MeshError(f"{pipe} is off the mesh: it cuts across a cell {where}")
    if np.ptp(x[chain]) < np.ptp(x) - _SAME_X * local.size:
        raise MeshError(f"{pipe} must run from one side of the mesh to the other")
    if not topology.is_inner(edges).all():
        raise MeshError(f"{pipe} lies on the outline of the mesh; it must be buried")
    return chain
