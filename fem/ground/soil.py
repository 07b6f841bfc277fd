"""Linear elastic soil in plane strain, on nine-node quadrilaterals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, LinearForm, MeshQuad

from meshes.section import Floats, Indices, Section
from meshes.topology import Topology

GRAVITY = 9.81


@dataclass(frozen=True)
class Soil:
    modulus: float
    """Young's modulus, Pa."""
    poisson: float
    density: float
    """kg/m³."""


@BilinearForm
def _elasticity(u: Any, v: Any, w: Any) -> Any:
    """λ div u div v + 2μ ε(u):ε(v), written out because the generic helpers take three times as long."""
    du, dv = u.grad, v.grad
    return w.lam * (du[0, 0] + du[1, 1]) * (dv[0, 0] + dv[1, 1]) + w.mu * (
        2 * (du[0, 0] * dv[0, 0] + du[1, 1] * dv[1, 1]) + (du[0, 1] + du[1, 0]) * (dv[0, 1] + dv[1, 0])
    )


@LinearForm
def _weight(v: Any, w: Any) -> Any:
    return -w.density * GRAVITY * v[1]


class SoilMesh:
    """The discrete soil of a section, per metre of width. Node n has the unknowns 2n (x) and 2n + 1 (y).

    scikit-fem integrates each cell on its own, and the section's topology joins them. So a triangle is just
    a quadrilateral with one side closed up, which still holds every quadratic field.
    """

    def __init__(self, section: Section) -> None:
        self.topology = topology = Topology.of(section.points, section.cells)
        self.cells: Indices = topology.nodes
        self.points = np.array([topology.at_nodes(coordinate) for coordinate in section.points])
        self.size = 2 * self.points.shape[1]
        self.unknowns = (2 * self.cells.T[:, :, None] + np.arange(2)).reshape(-1, 18)
        corners = np.ascontiguousarray(section.points[:, section.cells.T.ravel()])
        apart = MeshQuad(corners, np.ascontiguousarray(np.arange(section.cells.size).reshape(-1, 4).T))
        self.basis = Basis(apart, ElementVector(ElementQuad2()), intorder=4)

    def nodes_along(self, vertices: Indices) -> Indices:
        """A chain of vertices with the mid-side nodes between them."""
        return np.append(self.topology.nodes_of(self.topology.edges_along(vertices))[:2].T, vertices[-1])

    def unit_stiffness(self, poisson: Floats) -> Floats:
        """Each cell's matrix for E = 1, (cells, 18, 18)."""
        lam, mu = lame(1.0, poisson[:, None])
        return np.asarray(_elasticity.elemental(self.basis, lam=lam, mu=mu).tolocal())

    def stiffness(self, unit: Floats, modulus: Floats) -> sparse.csr_array:
        """The assembled matrix for a modulus per cell. Cells with none leave no entries."""
        cells = np.flatnonzero(modulus)
        return assembled(unit[cells] * modulus[cells, None, None], self.unknowns[cells], self.size)

    def weight(self, density: Floats) -> Floats:
        """Nodal forces of gravity for a density per cell."""
        apart = _weight.assemble(self.basis, density=density[:, None])[self.basis.element_dofs.T]
        return np.bincount(self.unknowns.ravel(), apart.ravel(), self.size).astype(float)

    def supports(self) -> Indices:
        """The unknowns held by a fixed base and rolling sides."""
        base, sides = (self.topology.nodes_of(edges).ravel() for edges in (self.topology.base, self.topology.walls))
        return np.unique(np.concatenate([2 * base, 2 * base + 1, 2 * sides]))

    def settlement_on(self, edges: Indices, x: float) -> tuple[sparse.csr_array, Floats]:
        """The map from the unknowns to the settlement where a vertical line meets some edges, and their heights."""
        met, t, y = self.topology.crossings(edges, x)
        shape = np.array([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)])
        rows, columns = np.tile(np.arange(len(met)), 3), 2 * self.topology.nodes_of(met).ravel() + 1
        gauge = sparse.csr_array((-shape.ravel(), (rows, columns)), shape=(len(met), self.size))
        gauge.eliminate_zeros()
        return gauge, y


def lame(modulus: Floats | float, poisson: Floats) -> tuple[Floats, Floats]:
    """λ = Eν/((1 + ν)(1 − 2ν)) and μ = E/(2(1 + ν))."""
    return modulus * poisson / ((1 + poisson) * (1 - 2 * poisson)), modulus / (2 * (1 + poisson))


def assembled(local: Floats, unknowns: Indices, size: int) -> sparse.csr_array:
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    return sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def node_ranks(soil: SoilMesh, sweep: Floats | None) -> Indices:
    """The place of each node in a numbering with a narrow band: along the sweep, or the best of three guesses."""
    x, y = soil.points
    if sweep is not None:
        return np.argsort(np.lexsort((y, soil.topology.at_nodes(sweep))))
    graph = assembled(np.ones((soil.cells.shape[1], 9, 9)), soil.cells.T, len(x))
    # Steps from the left side make fronts that follow the cells, however they lean.
    steps = csgraph.dijkstra(
        graph, indices=np.flatnonzero(x <= x.min() + 1e-7 * np.ptp(x)), unweighted=True, min_only=True
    )
    orders = np.lexsort((y, x)), np.lexsort((y, steps)), csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)
    return min(map(np.argsort, orders), key=lambda rank: np.ptp(rank[soil.cells], axis=0).max())
