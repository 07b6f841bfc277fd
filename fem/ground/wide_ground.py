"""The bonded pipe in three dimensions, under a soaked strip that is infinitely wide.

The ground does not change across the pipe, so each wave cos(k·s) across it is a problem on the section alone,
with a third displacement that goes as sin(k·s). The pipe loads the soil on its circumference, with uniform
vertical and axial tractions and an axial one that turns the ring. Summing the waves gives the soil's
flexibility under those tractions, G = (1/π)·∫ PᵀK(k)⁻¹P dk, which serves every wall.
"""

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.ground.soaking import SoakedGround
from fem.ground.soil import assembled, lame, node_ranks
from fem.solvers import banded
from meshes.section import Floats

_AROUND = 12
"""Points on half of the circumference."""


class WideGround:
    """For a section of level rows whose vertices are numbered column by column, as the layered mesh has them."""

    def __init__(self, ground: SoakedGround, diameter: float, wave_step: float = 0.6) -> None:
        self.axis, soil = ground.axis, ground.soil
        radius, nodes = diameter / 2, self.axis.shape[1]
        # Tractions are linear between the corners of cells, and act at the pipe's nodes.
        hats = np.array([np.interp(np.arange(nodes), np.arange(0, nodes, 2), row) for row in np.eye(nodes // 2 + 1)])
        self._weights = hats * beam.tributary(self.axis)
        angles = np.pi * (np.arange(_AROUND) + 0.5) / _AROUND
        rise, across = radius * np.cos(angles), radius * np.sin(angles)
        rings = [sparse.csr_array(self._weights) @ _probes(ground, self.axis[0], self.axis[1, 0] + y) for y in rise]
        around, each_hat = sparse.csr_array(sparse.vstack(rings)), sparse.eye_array(len(hats))

        def patterns(k: float) -> sparse.csr_array:
            """From the (x, y, across) amplitudes at nodes to the ring's mean shifts and turn."""
            shares = np.cos(k * across) / _AROUND
            mean = sparse.kron(shares[None], each_hat, "csr") @ around
            turn = sparse.kron(-2 * shares[None] * rise / radius**2, each_hat, "csr") @ around
            x, y = np.eye(3)[None, 0], np.eye(3)[None, 1]
            return sparse.csr_array(sparse.vstack([sparse.kron(mean, x), sparse.kron(mean, y), sparse.kron(turn, x)]))

        free, terms = _wave_matrices(ground)
        waves = np.exp(np.arange(np.log(0.03 / np.ptp(soil.points[1])), np.log(12 / radius), wave_step))
        flexibility = np.zeros((3 * len(hats),) * 2)
        # The first wave also stands for all longer ones, which the ground meets alike.
        for k, weight in zip(
            waves, wave_step * waves * np.r_[1 / -np.expm1(-wave_step), np.ones(len(waves) - 1)], strict=True
        ):
            factor = banded.Cholesky.of(terms[0] + k * terms[1] + k**2 * terms[2])
            half = factor.forward(patterns(k)[:, free].toarray().T)
            flexibility += weight / np.pi * half.T @ half
        # The ends hold the pipe axially and in rotation, so those tractions do nothing there.
        count = len(hats)
        self._active = np.setdiff1d(range(3 * count), [0, count - 1, 2 * count, 3 * count - 1])
        self._stiffness = np.linalg.inv(flexibility[np.ix_(self._active, self._active)])
        alone = np.pad(ground.without_pipe(np.empty(0)), ((0, 1), (0, 0))).T.ravel()
        self._free_field = (patterns(0.0) @ alone)[self._active]

    def stress(self, ring: beam.Ring) -> Floats:
        """σ_dif at the stations of the top fibre, then of the bottom one."""
        size = 3 * self.axis.shape[1]
        means = np.vstack([np.kron(self._weights, np.eye(3)[None, i]) for i in range(3)])[self._active]
        matrix = beam.stiffness(self.axis, ring).toarray() + means.T @ self._stiffness @ means
        load, free = means.T @ self._stiffness @ self._free_field, np.setdiff1d(range(size), [0, 2, size - 3, size - 1])
        state = np.zeros(size)
        state[free] = np.linalg.solve(matrix[np.ix_(free, free)], load[free])
        return np.asarray(beam.fibre_stress(self.axis, ring)[1] @ state)


def _probes(ground: SoakedGround, x: Floats, y: float) -> sparse.csr_array:
    """The map from nodal values to those at points of one height."""
    section = ground.section
    columns = len(section.pipe)
    xs, ys = section.points.reshape(2, columns, -1)
    rows = ys.shape[1] - 1
    down = np.interp(-y, -ys[0], np.arange(rows + 1))
    row = min(int(down), rows - 1)
    along = np.interp(x, xs[:, row] + (down - row) * (xs[:, row + 1] - xs[:, row]), np.arange(columns))
    column = np.minimum(along.astype(int), columns - 2)
    element, local = ground.soil.basis.elem.elem, np.array([along - column, np.full(len(x), 1 - (down - row))])
    values = np.array([element.lbasis(local, i)[0] for i in range(9)])
    places = np.tile(np.arange(len(x)), 9), ground.soil.cells[:, column * rows + row].ravel()
    return sparse.csr_array((values.ravel(), places), shape=(len(x), ground.soil.points.shape[1]))


def _wave_matrices(ground: SoakedGround) -> tuple[np.ndarray, list[sparse.csr_array]]:
    """The free unknowns in band order, and the terms of K(k) = K₀ + k·K₁ + k²·K₂ on them."""
    soil = ground.soil
    functions = [soil.basis.basis[2 * i][0] for i in range(9)]
    value = np.array([np.asarray(f)[0] for f in functions])
    dx, dy = np.array([f.grad[0] for f in functions]).transpose(1, 0, 2, 3)
    # Strains xx, yy, ss, xy, xs, ys as B₀ + k·B₁, for the amplitudes of x, y and s.
    plain, per_wave = np.zeros((2, 6, 9, 3, *value.shape[1:]))
    plain[0, :, 0], plain[1, :, 1], plain[3, :, 0], plain[3, :, 1] = dx, dy, dy, dx
    plain[4, :, 2], plain[5, :, 2] = dx, dy
    per_wave[2, :, 2], per_wave[4, :, 0], per_wave[5, :, 1] = value, -value, -value
    plain, per_wave = (b.reshape(6, 27, *value.shape[1:]).transpose(2, 3, 0, 1) for b in (plain, per_wave))
    lam, mu = lame(*ground.cell_properties(ground.section.soaked)[:2])
    normal = np.array([1, 1, 1, 0, 0, 0.0])
    law = lam[:, None, None] * np.outer(normal, normal) + mu[:, None, None] * np.diag(1 + normal)

    def product(first: Floats, second: Floats) -> Floats:
        return (first.swapaxes(2, 3) @ (law[:, None] @ second) * soil.basis.dx[:, :, None, None]).sum(axis=1)

    mixed = product(plain, per_wave)
    unknowns, size = (3 * soil.cells.T[:, :, None] + np.arange(3)).reshape(-1, 27), 3 * soil.points.shape[1]
    base, sides = (soil.topology.nodes_of(edges).ravel() for edges in (soil.topology.base, soil.topology.walls))
    order = np.argsort(np.repeat(node_ranks(soil, ground.section.sweep), 3), kind="stable")
    free = order[~np.isin(order, np.r_[3 * base, 3 * base + 1, 3 * base + 2, 3 * sides])]
    local = product(plain, plain), mixed + mixed.swapaxes(1, 2), product(per_wave, per_wave)
    return free, [assembled(k, unknowns, size)[free][:, free] for k in local]
