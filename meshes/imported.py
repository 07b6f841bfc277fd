"""From a user's grouped mesh to a checked section, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from meshes.grouped import CORNERS, Block, GroupedMesh
from meshes.section import Floats, Indices, MeshError, Section
from meshes.topology import OverlapError, Topology, areas, badly_shaped, centroids


def group_key(name: str) -> str:
    """Group names match whatever their letter case, and with _ for a space."""
    return "_".join(name.casefold().replace('"', "'").split())


class _Importer:
    def __init__(self, mesh: GroupedMesh, metres: float, downwards: bool) -> None:
        self.mesh, self.metres, self.notes = mesh, metres, list[str]()
        self.blocks = [block for block in mesh.blocks if CORNERS.get(block.kind, 0) > 2]
        used = np.unique(np.concatenate([block.nodes.ravel() for block in self.blocks]))
        points = self._in_plane(used) * metres
        self.up = -1 if downwards else 1
        points[1] *= self.up
        self.origin = np.array([(points[0, used].min() + points[0, used].max()) / 2, points[1, used].max()])
        self.points = points - self.origin[:, None]
        self.size = float(np.ptp(self.points[:, used], axis=1).max())
        # Each point stands for all that coincide with it.
        pairs = KDTree(self.points.T).query_pairs(1e-8 * self.size, output_type="ndarray").T
        graph = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(mesh.points),) * 2)
        label = connected_components(graph, directed=False)[1]
        self.same = np.unique(label, return_index=True)[1][label]
        if merged := len(used) - len(np.unique(self.same[used])):
            self.notes.append(f"{merged} nodes of the mesh coincide with others and were merged.")

    def _in_plane(self, used: Indices) -> Floats:
        """(x, y) of a flat mesh; or, of one drawn upright, the distance along it and z."""
        x, y, z = np.pad(self.mesh.points, ((0, 0), (0, 3 - self.mesh.points.shape[1]))).T
        flat = np.ptp(self.mesh.points[used], axis=0).max() * 1e-6
        if np.ptp(z[used]) <= flat:
            return np.array([x, y])
        if min(np.ptp(x[used]), np.ptp(y[used])) <= flat:
            return np.array([x if np.ptp(y[used]) <= flat else y, z])
        start, end = (np.array([x[i], y[i]]) for i in (used[x[used].argmin()], used[x[used].argmax()]))
        c, s = (end - start) / np.linalg.norm(end - start)
        if np.ptp((c * y - s * x)[used]) > 100 * flat:
            raise MeshError("it does not lie in the x-y plane or in one upright plane")
        self.notes.append("The mesh is drawn at an angle in plan; positions along it count from its western end.")
        return np.array([c * (x - start[0]) + s * (y - start[1]), z])

    def near(self, point: Floats) -> str:
        x, y = (point + self.origin) / self.metres
        return f"near ({x:.10g}, {self.up * y + 0.0:.6g})"

    def members(self, block: Block, name: str) -> np.ndarray:
        found = [members for key, members in block.groups.items() if group_key(key) == group_key(name)]
        return np.any(found, axis=0) if found else np.zeros(len(block.nodes), dtype=bool)

    def require(self, names: Sequence[str], *, lines: bool) -> None:
        have, what = self.mesh.names(lines=lines), "lines" if lines else "surface cells"
        if missing := [name for name in names if group_key(name) not in map(group_key, have)]:
            found = f"its groups of {what} are {', '.join(have[:20])}" if have else "it has no named group of them"
            raise MeshError(f'it has no group of {what} named "{missing[0]}"; {found}')

    def cells(self, strata: Sequence[str]) -> tuple[Indices, Indices]:
        """Corners, counter-clockwise, and the stratum of each cell."""
        corners = np.hstack([self.same[b.nodes[:, np.minimum(range(4), CORNERS[b.kind] - 1)]].T for b in self.blocks])
        member = np.hstack([[self.members(block, name) for name in strata] for block in self.blocks])
        part = np.concatenate([np.zeros(len(b.nodes)) if b.part is None else b.part for b in self.blocks])
        # Gmsh 2.2 writes a cell once for each group that it is in.
        _, first, copy = np.unique(np.sort(corners, axis=0), axis=1, return_index=True, return_inverse=True)
        merged = np.array([np.bincount(copy, row) > 0 for row in member])
        order = np.argsort(first)
        corners, member, part = corners[:, first[order]], merged[:, order], part[first[order]]
        for wrong, how in ((member.sum(axis=0) == 0, "none"), (member.sum(axis=0) > 1, "more than one")):
            if wrong.any():
                where, groups = self.near(centroids(self.points, corners[:, wrong])[:, 0]), self.mesh.names(lines=False)
                raise MeshError(
                    f"{wrong.sum()} cells are in {how} of the study's strata, the first {where}; "
                    f"its groups of surface cells are {', '.join(groups[:20])}"
                )
        stratum = member.argmax(axis=0)
        surface = np.unique([stratum, part], axis=1, return_inverse=True)[1]
        clockwise = (np.bincount(surface, np.sign(areas(self.points, corners))) < 0)[surface]
        corners = np.where(clockwise, corners[::-1], corners)
        if (bad := badly_shaped(self.points, corners)).any():
            where = self.near(self.points[:, corners[:, bad][:, 0]].mean(axis=1))
            raise MeshError(f"{bad.sum()} cells are inverted, folded or of no area, the first {where}")
        self._note_curved_edges()
        return corners, stratum

    def _note_curved_edges(self) -> None:
        curved = 0
        for block in self.blocks:
            count = CORNERS[block.kind]
            if block.nodes.shape[1] > count:
                start, middle = (
                    self.points[:, block.nodes[:, :count]],
                    self.points[:, block.nodes[:, count : 2 * count]],
                )
                side, offset = np.roll(start, -1, axis=2) - start, middle - start
                bulge = np.abs(side[0] * offset[1] - side[1] * offset[0])
                curved += int((bulge > 1e-3 * np.square(side).sum(axis=0)).any(axis=1).sum())
        if curved:
            self.notes.append(f"{curved} cells of the mesh have curved sides, which were straightened.")

    def check_outline(self, topology: Topology) -> None:
        x = topology.points[0]
        for edges in (topology.surface, topology.base):
            ends = x[topology.edges[:, edges]]
            ends, edges = ends[:, ends[0].argsort()], edges[ends[0].argsort()]
            broken = np.abs(ends[0, 1:] - ends[1, :-1]) > 1e-6 * self.size
            if broken.any():
                where = self.near(topology.points[:, topology.edges[0, edges[1 + broken.argmax()]]])
                raise MeshError(f"it has a hole, a crack, an overhang or cells that do not share their nodes {where}")
        walls = topology.points[:, topology.edges[0, topology.walls]]
        left, right = walls[0] - x.min() < 1e-6 * self.size, x.max() - walls[0] < 1e-6 * self.size
        if not (left | right).all():
            raise MeshError(f"it has an upright step or crack {self.near(walls[:, ~(left | right)][:, 0])}")
        if not (left.any() and right.any()):
            raise MeshError("its two sides must be upright, because they stand on rollers")

    def pipe(self, name: str, topology: Topology) -> Indices:
        lines = [block for block in self.mesh.blocks if CORNERS.get(block.kind) == 2]
        ends = self.points[:, np.vstack([block.nodes[self.members(block, name), :2] for block in lines])]
        gap, vertex = KDTree(topology.points.T).query(ends.transpose(1, 2, 0))
        off = f'the pipe line "{name}" is off the mesh'
        if gap.max() > 1e-7 * self.size:
            where = self.near(ends.reshape(2, -1)[:, gap.argmax()])
            raise MeshError(f"{off}: its node {where} is no corner of a soil cell; embed the line in the surfaces")
        x = topology.points[0]
        chain = np.unique(vertex)[np.argsort(x[np.unique(vertex)])]
        links = {frozenset(pair) for pair in vertex.tolist()}
        steps = [frozenset(pair) for pair in zip(chain[:-1].tolist(), chain[1:].tolist(), strict=True)]
        if links != set(steps) or (np.diff(x[chain]) <= 0).any():
            raise MeshError(f'the pipe line "{name}" has a gap, a branch or an upright piece; it must be one line')
        edges = topology.edges_along(chain)
        if (edges < 0).any():
            raise MeshError(f"{off}: it cuts across a cell {self.near(topology.points[:, chain[edges.argmin()]])}")
        if np.ptp(x[chain]) < np.ptp(x) - 1e-6 * self.size:
            raise MeshError(f'the pipe line "{name}" must run from one side of the mesh to the other')
        if (np.minimum(topology.above[edges], topology.below[edges]) < 0).any():
            raise MeshError(f'the pipe line "{name}" lies on the outline of the mesh; it must be buried')
        return chain


def section_from(
    mesh: GroupedMesh, strata: Sequence[str], pipe: str, metres: float, *, downwards: bool = False
) -> tuple[Section, list[str]]:
    """The section, with each cell's stratum as its layer and nothing soaked, and notes on what was adjusted.

    With `downwards`, the mesh's vertical coordinate is depth.
    """
    importer = _Importer(mesh, metres, downwards)
    importer.require(strata, lines=False)
    importer.require([pipe], lines=True)
    corners, stratum = importer.cells(strata)
    vertices, cells = np.unique(corners, return_inverse=True)
    points, cells = importer.points[:, vertices], cells.reshape(corners.shape)
    try:
        topology = Topology.of(points, cells)
    except OverlapError as error:
        raise MeshError(f"{error} {importer.near(error.place)}") from None
    importer.check_outline(topology)
    origin = float(importer.origin[0]), float(importer.origin[1])
    dry = np.zeros(len(stratum), dtype=bool)
    return Section(points, cells, stratum, dry, importer.pipe(pipe, topology), origin=origin), importer.notes


def halved(section: Section) -> Section:
    """Every cell cut in four."""
    topology = Topology.of(section.points, section.cells)
    children = topology.nodes[[[0, 4, 8, 7], [4, 1, 5, 8], [8, 5, 2, 6], [7, 8, 6, 3]]]
    pipe = np.append(topology.nodes_of(topology.edges_along(section.pipe))[:2].T, section.pipe[-1])
    points = np.array([topology.at_nodes(coordinate) for coordinate in section.points])
    layer, soaked = np.tile(section.layer, 4), np.tile(section.soaked, 4)
    return replace(
        section, points=points, cells=np.hstack(list(children)), layer=layer, soaked=soaked, pipe=pipe, sweep=None
    )


def grouped_from(section: Section, names: Sequence[str], pipe: str) -> GroupedMesh:
    """A section in the user's coordinates, with the group `names[layer]` for each cell."""
    distinct = (section.cells != np.roll(section.cells, -1, axis=0)).T
    owner, blocks = np.array(names)[section.layer], []
    for kind, count in (("quad", 4), ("triangle", 3)):
        for name in dict.fromkeys(names):
            rows = (owner == name) & (distinct.sum(axis=1) == count)
            if rows.any():
                nodes = section.cells.T[rows][distinct[rows]].reshape(-1, count)
                blocks.append(Block(kind, nodes, {name: np.ones(len(nodes), dtype=bool)}))
    segments = np.column_stack([section.pipe[:-1], section.pipe[1:]])
    blocks.append(Block("line", segments, {pipe: np.ones(len(segments), dtype=bool)}))
    return GroupedMesh(np.pad(section.points.T + section.origin, ((0, 0), (0, 1))), blocks)
