"""From a user's grouped mesh to a checked section, and back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from meshes.grouped import CORNERS, Block, GroupedMesh
from meshes.local_points import LocalPoints
from meshes.section import Floats, Indices, Mask, MeshError, Section
from meshes.topology import OverlapError, Topology, areas, badly_shaped, centroids, distinct_corners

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
    mesh: GroupedMesh, strata: Sequence[str], pipe: str, metres: float, *, downwards: bool = False
) -> tuple[Section, list[str]]:
    """The section, with each cell's stratum as its layer and nothing soaked, and notes on what was adjusted.

    `strata` and `pipe` name groups of the mesh, and `metres` is the length of its unit. With `downwards`, its vertical
    coordinate is depth. Raises MeshError, with the place, if the mesh cannot serve as a section.
    """
    used = np.unique(np.concatenate([block.nodes.ravel() for block in mesh.surface_blocks]))
    local = LocalPoints(mesh.points, used, metres, downwards=downwards)
    _require_groups(mesh, strata, lines=False)
    _require_groups(mesh, [pipe], lines=True)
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
    pipe_vertices = _pipe_vertices(mesh, local, pipe, topology)

    notes = list(local.notes)
    if curved := sum(_count_curved(block, local.points) for block in mesh.surface_blocks):
        notes.append(f"{curved} cells of the mesh have curved sides, which were straightened.")
    origin = float(local.origin[0]), float(local.origin[1])
    dry = np.zeros(len(stratum), dtype=bool)
    return Section(points, cells, layer=stratum, soaked=dry, pipe=pipe_vertices, origin=origin), notes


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


def _members(block: Block, name: str) -> Mask:
    """The block's cells that are in a group whose name matches."""
    matching = [members for key, members in block.groups.items() if group_key(key) == group_key(name)]
    return np.any(matching, axis=0) if matching else np.zeros(len(block.nodes), dtype=bool)


def _require_groups(mesh: GroupedMesh, names: Sequence[str], *, lines: bool) -> None:
    present = mesh.names(lines=lines)
    if missing := [name for name in names if group_key(name) not in map(group_key, present)]:
        what = "lines" if lines else "surface cells"
        listed = ", ".join(present[:_MOST_LISTED])
        found = f"its groups of {what} are {listed}" if present else "it has no named group of them"
        raise MeshError(f'it has no group of {what} named "{missing[0]}"; {found}')


def _soil_cells(mesh: GroupedMesh, local: LocalPoints, strata: Sequence[str]) -> tuple[Indices, Indices]:
    """The corners of each cell, (4, cells) and counter-clockwise, and its stratum."""
    blocks = mesh.surface_blocks
    corners = np.hstack([local.merged[_four_corners(block)].T for block in blocks])
    in_stratum = np.hstack([[_members(block, name) for name in strata] for block in blocks])
    part = np.concatenate([np.zeros(len(block.nodes)) if block.part is None else block.part for block in blocks])

    # Gmsh 2.2 writes a cell once for each group that it is in. The first copy is kept, with the groups of all.
    _, first_copy, cell_of_copy = np.unique(np.sort(corners, axis=0), axis=1, return_index=True, return_inverse=True)
    in_file_order = np.argsort(first_copy)
    in_stratum = np.array([np.bincount(cell_of_copy, members) > 0 for members in in_stratum])[:, in_file_order]
    corners = corners[:, first_copy[in_file_order]]
    part = part[first_copy[in_file_order]]

    strata_of_cell = in_stratum.sum(axis=0)
    for wrong, how in ((strata_of_cell == 0, "none"), (strata_of_cell > 1, "more than one")):
        if wrong.any():
            where = local.near(centroids(local.points, corners[:, wrong])[:, 0])
            raise MeshError(
                f"{wrong.sum()} cells are in {how} of the study's strata, the first {where}; "
                f"its groups of surface cells are {', '.join(mesh.names(lines=False)[:_MOST_LISTED])}"
            )
    stratum = in_stratum.argmax(axis=0)

    # A surface of the drawing is turned round as a whole, if most of its cells are clockwise. A single cell that runs
    # against its neighbours is inverted, and must be refused.
    _, surface = np.unique([stratum, part], axis=1, return_inverse=True)
    is_clockwise = np.bincount(surface, np.sign(areas(local.points, corners))) < 0
    corners = np.where(is_clockwise[surface], corners[::-1], corners)
    if (bad := badly_shaped(local.points, corners)).any():
        where = local.near(local.points[:, corners[:, bad][:, 0]].mean(axis=1))
        raise MeshError(f"{bad.sum()} cells are inverted, folded or of no area, the first {where}")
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
    segments = np.vstack([block.nodes[_members(block, name), :2] for block in mesh.line_blocks])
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
