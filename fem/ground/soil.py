"""Linear elastic soil in plane strain, on nine-node quadrilaterals. x runs along the pipe and y points up."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from skfem import Basis, ElementQuad2, LinearForm, MeshQuad

from meshes.section import Floats, Indices, Section
from meshes.topology import Topology

GRAVITY = 9.81
"""m/s²."""
NODES_PER_CELL = 9

_ALONG, _UP = slice(0, None, 2), slice(1, None, 2)
"""A cell's unknowns along x, and along y."""
_ON_LEFT_SIDE = 1e-7
"""A node is on the left side if it is within this share of the section's length from it."""


@dataclass(frozen=True)
class Soil:
    """An isotropic elastic soil at one water content."""

    modulus: float
    """Young's modulus, Pa."""
    poisson: float
    density: float
    """kg/m³."""


@LinearForm
def _weight(v: Any, _: Any) -> Any:
    """−g·v: the work of gravity on a unit density, for an upward displacement v."""
    return -GRAVITY * v


class SoilMesh:
    """The discrete soil of a section, per metre of width. Node n has the unknowns 2n (x) and 2n + 1 (y).

    scikit-fem integrates each cell on its own, and the section's topology joins them. So a triangle is just
    a quadrilateral with one side closed up, which still holds every quadratic field.
    """

    def __init__(self, section: Section) -> None:
        self.topology = Topology.of(section.points, section.cells)
        self.cells: Indices = self.topology.nodes
        """The nodes of each cell, (9, cells)."""
        self.points = np.array([self.topology.at_nodes(coordinate) for coordinate in section.points])
        """The coordinates of the nodes, (2, nodes) in m."""
        self.size = 2 * self.points.shape[1]
        """The number of unknowns, held ones included."""
        self.unknowns = (2 * self.cells.T[:, :, None] + np.arange(2)).reshape(-1, 2 * NODES_PER_CELL)
        """Those of each cell, (cells, 18)."""
        self.basis = Basis(_separate_cells(section), ElementQuad2(), intorder=4)
        """The scalar shape functions, which every component of the displacement shares."""

    def unit_stiffness(self, poisson: Floats) -> Floats:
        """Each cell's stiffness matrix for E = 1, (cells, 18, 18), from its Poisson's ratio.

        It is ∫ λ·div u·div v + 2μ·ε(u):ε(v), for all pairs of shape functions at once. A bilinear form of scikit-fem
        takes them one pair at a time, which is most of the cost of a small mesh.
        """
        lam, mu = lame(1.0, poisson[:, None, None])
        # Each is (cells, 9, Gauss points), and weighted so that a product integrates.
        gradients = np.array([function.grad for (function,) in self.basis.basis]) * np.sqrt(self.basis.dx)
        d_dx, d_dy = gradients.transpose(1, 2, 0, 3)
        xx, yy, xy = (left @ right.swapaxes(1, 2) for left, right in ((d_dx, d_dx), (d_dy, d_dy), (d_dx, d_dy)))

        unit = np.empty((len(poisson), 2 * NODES_PER_CELL, 2 * NODES_PER_CELL))
        unit[:, _ALONG, _ALONG] = (lam + 2 * mu) * xx + mu * yy
        unit[:, _UP, _UP] = (lam + 2 * mu) * yy + mu * xx
        unit[:, _ALONG, _UP] = lam * xy + mu * xy.swapaxes(1, 2)
        unit[:, _UP, _ALONG] = unit[:, _ALONG, _UP].swapaxes(1, 2)
        return unit

    def stiffness(self, unit: Floats, modulus: Floats) -> sparse.csr_array:
        """K = Σ E·unit over the cells, for a modulus E in each, in Pa. Cells with E = 0 leave no entries."""
        cells = np.flatnonzero(modulus)
        return assembled(unit[cells] * modulus[cells, None, None], self.unknowns[cells], self.size)

    @cached_property
    def _unit_weight(self) -> Floats:
        """Each cell's upward forces for ρ = 1, (cells, 9)."""
        return np.asarray(_weight.assemble(self.basis)[self.basis.element_dofs.T])

    def weight(self, density: Floats) -> Floats:
        """Nodal forces of gravity, (unknowns,) in N/m and positive up, for a density in each cell in kg/m³."""
        by_cell = density[:, None] * self._unit_weight
        return np.bincount(self.unknowns[:, _UP].ravel(), by_cell.ravel(), self.size).astype(float)

    def supports(self) -> Indices:
        """The unknowns held by a fixed base and rolling sides."""
        base = self.topology.nodes_of(self.topology.base).ravel()
        sides = self.topology.nodes_of(self.topology.walls).ravel()
        return np.unique(np.concatenate([2 * base, 2 * base + 1, 2 * sides]))

    def settlement_on(self, edges: Indices, x: float) -> tuple[sparse.csr_array, Floats]:
        """Where a vertical line crosses some edges, from the top down: the settlement, and the height in m.

        The settlement, positive down, is given as a map from the unknowns, (crossings, unknowns).
        """
        crossed, t, heights = self.topology.crossings(edges, x)
        # The quadratic shape functions of an edge's left end, middle and right end, a share t along it.
        shapes = np.array([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)])
        crossing = np.tile(np.arange(len(crossed)), 3)
        upward_unknown = 2 * self.topology.nodes_of(crossed).ravel() + 1
        settlement = sparse.csr_array((-shapes.ravel(), (crossing, upward_unknown)), shape=(len(crossed), self.size))
        settlement.eliminate_zeros()
        return settlement, heights


def _separate_cells(section: Section) -> MeshQuad:
    """The section's cells, each with four vertices of its own."""
    corners = np.ascontiguousarray(section.points[:, section.cells.T.ravel()])
    cells = np.ascontiguousarray(np.arange(section.cells.size).reshape(-1, 4).T)
    return MeshQuad(corners, cells)


def lame(modulus: Floats | float, poisson: Floats) -> tuple[Floats, Floats]:
    """Lamé's constants λ = Eν/((1 + ν)(1 − 2ν)) and μ = E/(2(1 + ν)), in the units of E."""
    return modulus * poisson / ((1 + poisson) * (1 - 2 * poisson)), modulus / (2 * (1 + poisson))


def assembled(local: Floats, unknowns: Indices, size: int) -> sparse.csr_array:
    """The (size, size) sum of the cells' matrices, (cells, n, n), each placed at its own unknowns, (cells, n)."""
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    return sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def node_ranks(soil: SoilMesh, sweep: Floats | None) -> Indices:
    """The place of each node in a numbering with a narrow band: along the sweep, or the best of three guesses."""
    x, y = soil.points
    if sweep is not None:
        return np.argsort(np.lexsort((y, soil.topology.at_nodes(sweep))))

    links = np.ones((soil.cells.shape[1], NODES_PER_CELL, NODES_PER_CELL))
    share_a_cell = assembled(links, soil.cells.T, len(x))
    left_side = np.flatnonzero(x <= x.min() + _ON_LEFT_SIDE * np.ptp(x))
    # Counting cells from the left side gives lines of nodes that follow the cells, however they lean.
    cells_from_left = csgraph.dijkstra(share_a_cell, indices=left_side, unweighted=True, min_only=True)
    orders = (
        np.lexsort((y, x)),
        np.lexsort((y, cells_from_left)),
        csgraph.reverse_cuthill_mckee(share_a_cell, symmetric_mode=True),
    )

    def band_width(ranks: Indices) -> int:
        return int(np.ptp(ranks[soil.cells], axis=0).max())

    return min((np.argsort(order) for order in orders), key=band_width)
