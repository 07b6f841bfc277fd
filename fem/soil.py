"""Linear elastic soil in plane strain, on nine-node quadrilaterals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, LinearForm, MeshQuad

from meshes.section import Floats, Indices, Section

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

    Vertices keep their numbers; mid-side and centre nodes follow them.
    """

    def __init__(self, section: Section) -> None:
        self._mesh = MeshQuad(np.ascontiguousarray(section.points), np.ascontiguousarray(section.cells))
        self._basis = Basis(self._mesh, ElementVector(ElementQuad2()), intorder=4)
        self._unknowns = self._basis.element_dofs.T
        self.size = int(self._basis.N)
        self.cells: Indices = self._basis.element_dofs[::2] // 2
        self.points = np.array([self.at_nodes(coordinate) for coordinate in section.points])

    def at_nodes(self, values: Floats) -> Floats:
        """Vertex values interpolated to every node."""
        return np.concatenate([values, values[self._mesh.facets].mean(0), values[self._mesh.t].mean(0)])

    def nodes_along(self, vertices: Indices) -> Indices:
        """A chain of vertices with the mid-side nodes between them."""
        first, second = self._mesh.facets
        middle = sparse.csr_array((np.arange(len(first)), (first, second)), shape=(self.size, self.size))
        nodes = np.repeat(vertices, 2)[:-1]
        nodes[1::2] = self._mesh.nvertices + (middle + middle.T)[vertices[:-1], vertices[1:]]
        return nodes

    def unit_stiffness(self, poisson: Floats) -> Floats:
        """Each cell's matrix for E = 1, (cells, 18, 18): λ = ν/((1 + ν)(1 − 2ν)), μ = 1/(2(1 + ν))."""
        nu = poisson[:, None]
        local = _elasticity.elemental(self._basis, lam=nu / ((1 + nu) * (1 - 2 * nu)), mu=0.5 / (1 + nu))
        return np.asarray(local.tolocal())

    def stiffness(self, unit: Floats, modulus: Floats) -> sparse.csr_array:
        """The assembled matrix for a modulus per cell. Cells with none leave no entries."""
        cells = np.flatnonzero(modulus)
        unknowns = self._unknowns[cells]
        rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
        values = unit[cells] * modulus[cells, None, None]
        return sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=(self.size,) * 2)

    def weight(self, density: Floats) -> Floats:
        """Nodal forces of gravity for a density per cell."""
        return np.asarray(_weight.assemble(self._basis, density=density[:, None]))

    def supports(self) -> Indices:
        """The unknowns held by a fixed base and rolling sides."""
        x, y = self.points
        base = np.flatnonzero(y <= y.min() + 1e-9)
        sides = np.flatnonzero((x <= x.min() + 1e-9) | (x >= x.max() - 1e-9))
        return np.unique(np.concatenate([2 * base, 2 * base + 1, 2 * sides]))
