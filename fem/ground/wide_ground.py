"""The bonded pipe in three dimensions, under a soaked strip that is infinitely wide.

The ground does not change in the direction s across the pipe. So each wave cos(k·s) of the displacements along x and y
is a problem on the section alone, with a third displacement, along s, that goes as sin(k·s). This is the
semi-analytical (Fourier) finite element method, and k is the wavenumber in 1/m.

The pipe loads the soil on its circumference with three kinds of traction: a uniform axial one, a uniform vertical one,
and an axial one that turns the ring. Along the pipe each is a sum of hats, which are 1 at one corner of the cells and
fall linearly to 0 at the next. Summing the waves gives the soil's flexibility under those tractions,

    G = (1/π)·∫ P(k)·K(k)⁻¹·P(k)ᵀ dk,    over k > 0

K(k) is the soil's stiffness in one wave, and P(k) takes from a wave the motion of the ring on which each traction
works. G does not depend on the wall, so one sum serves every wall.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.ground.soaking import SoakedGround
from fem.ground.soil import NODES_PER_CELL, SoilMesh, lame, node_ranks
from fem.ground.support import SoilSupport
from fem.solvers import banded
from meshes.section import Floats, Indices

# The three amplitudes at a node of the soil, and the six strains.
_X, _Y, _S = range(3)
_XX, _YY, _SS, _XY, _XS, _YS = range(6)

_POINTS_AROUND = 12
"""On half of the circumference; the other half is its mirror image."""
_LONGEST_WAVE = 0.03
"""The least wavenumber, times the depth of the ground."""
_SHORTEST_WAVE = 12
"""The greatest wavenumber, times the pipe's radius."""
_WAVE_STEP = 0.7
"""In ln k."""
_FEW_LONGEST, _FEW_SHORTEST, _FEW_STEP = 0.7, 5.0, 1.6
"""The same for a sum of few waves. The integrand swings with k·R, so these are counted down from the shortest, which
keeps their error alike for all pipes: some tenths of a percent in stress."""


class WideGround:
    """The 3D ground round a pipe of one diameter, whatever its wall and the moduli of the layers that vary.

    The ground must have a section of level rows whose vertices are numbered column by column, as the layered mesh has
    them. With `few_waves` the sum takes under half of the time.
    """

    def __init__(self, ground: SoakedGround, diameter: float, *, few_waves: bool = False) -> None:
        self._ground = ground
        hats = _hats(ground.axis)
        self._circumference = _Circumference.of(ground, diameter / 2, hats)
        self._waves = _waves(float(np.ptp(ground.soil.points[1])), diameter / 2, few=few_waves)
        self._free = _free_amplitudes(ground)
        self._unit_terms = _wave_stiffness(ground)

        # The ends hold the pipe axially and in rotation, so those tractions do nothing there.
        count = len(hats)
        axial_ends, turning_ends = [0, count - 1], [2 * count, 3 * count - 1]
        active = np.setdiff1d(range(3 * count), axial_ends + turning_ends)
        self._active = active[np.argsort(active % count, kind="stable")]
        """Hat by hat, as the band runs, so that forward substitution can skip those that it has not yet reached."""
        by_kind = [np.kron(hats, _picking(unknown)) for unknown in (beam.X, beam.Y, beam.ROTATION)]
        self._to_motions = np.vstack(by_kind)[self._active]

    def support(self, coefficients: Floats) -> SoilSupport:
        """For one set of the ground's coefficients."""
        # Without the pipe the ground is in plane strain: the wave k = 0, with no displacement along s.
        in_plane = self._ground.without_pipe(coefficients)
        amplitudes = np.pad(in_plane, ((0, 1), (0, 0))).T.ravel()
        free_field = (self._circumference.motions(0.0) @ amplitudes)[self._active]

        flexibility = self._flexibility(coefficients)
        return SoilSupport.of(self._ground.axis, self._to_motions, flexibility, free_field, at_nodes=False)

    def _flexibility(self, coefficients: Floats) -> Floats:
        """G of the active tractions."""
        soil, free = self._ground.soil, self._free
        place = np.full(3 * soil.points.shape[1], -1)
        place[free] = np.arange(len(free))
        unknowns = place[3 * soil.cells.T[:, :, None] + np.arange(3)].reshape(-1, 3 * NODES_PER_CELL)
        moduli = self._ground.soaked_moduli(coefficients)[:, None, None]
        bands = banded.packed_sums(moduli * self._unit_terms, unknowns, len(free))

        flexibility = np.zeros((len(self._active),) * 2)
        for k, dk in zip(*self._waves, strict=True):
            factor = banded.Cholesky(np.tensordot([1, k, k**2], bands, 1), banded=True)
            tractions = sparse.csr_array(self._circumference.motions(k)[self._active].T)[free]
            flexibility += dk / np.pi * factor.flexibility(np.zeros(len(free)), tractions)[1:, 1:]
        return flexibility


@dataclass(frozen=True, eq=False)
class _Circumference:
    """Points evenly spaced round half of the pipe, where it loads the soil."""

    radius: float
    rise: Floats
    """Each point's height above the axis, in m."""
    across: Floats
    """Each point's s, in m."""
    integrals: sparse.coo_array
    """From a value at the soil's nodes to its integral under each hat at each point's height, (points·hats, nodes)."""

    @classmethod
    def of(cls, ground: SoakedGround, radius: float, hats: Floats) -> Self:
        angles = np.pi * (np.arange(_POINTS_AROUND) + 0.5) / _POINTS_AROUND
        rise = radius * np.cos(angles)
        across = radius * np.sin(angles)
        x, axis_height = ground.axis[0], ground.axis[1, 0]
        by_point = [sparse.csr_array(hats) @ _interpolation(ground, x, axis_height + y) for y in rise]
        return cls(radius, rise, across, sparse.coo_array(sparse.vstack(by_point)))

    def motions(self, wavenumber: float) -> sparse.csr_array:
        """P(k), (3·hats, 3·nodes): from a wave's amplitudes to the ring's axial shift, vertical shift and turn.

        A shift is the mean displacement round the ring. A turn θ moves the point at the height z axially by −θ·z, and
        the mean of z² is R²/2, so θ = −2·mean(uₓ·z)/R². Each is integrated along the pipe under each hat.
        """
        rows, nodes = self.integrals.shape
        hats = rows // _POINTS_AROUND
        point, hat = np.divmod(self.integrals.row, hats)
        mean = self.integrals.data * np.cos(wavenumber * self.across)[point] / _POINTS_AROUND
        turn = -2 * mean * self.rise[point] / self.radius**2
        first_amplitude = 3 * self.integrals.col
        motion = np.r_[hat, hats + hat, 2 * hats + hat]
        amplitude = np.r_[first_amplitude + _X, first_amplitude + _Y, first_amplitude + _X]
        return sparse.csr_array((np.r_[mean, mean, turn], (motion, amplitude)), shape=(3 * hats, 3 * nodes))


def _picking(component: int) -> Floats:
    """The row, (1, 3), that picks one of a node's three unknowns."""
    return np.eye(3)[None, component]


def _hats(axis: Floats) -> Floats:
    """The weights that integrate a value at the pipe's nodes under each hat, (hats, nodes) in m."""
    nodes = np.arange(axis.shape[1])
    corners = nodes[::2]
    heights = np.array([np.interp(nodes, corners, at_corners) for at_corners in np.eye(len(corners))])
    return heights * beam.tributary(axis)


def _interpolation(ground: SoakedGround, x: Floats, y: float) -> sparse.csr_array:
    """The map from a value at the soil's nodes to that at points of one height, (points, nodes)."""
    section, soil = ground.section, ground.soil
    column_lines = len(section.pipe)
    vertex_x, vertex_y = section.points.reshape(2, column_lines, -1)
    rows = vertex_y.shape[1] - 1

    # Places are counted in cells: the whole part says which cell, and the rest how far through it.
    rows_down = np.interp(-y, -vertex_y[0], np.arange(rows + 1))
    row = min(int(rows_down), rows - 1)
    through_row = rows_down - row
    column_x = vertex_x[:, row] + through_row * (vertex_x[:, row + 1] - vertex_x[:, row])
    columns_along = np.interp(x, column_x, np.arange(column_lines))
    column = np.minimum(columns_along.astype(int), column_lines - 2)

    in_cell = np.array([columns_along - column, np.full(len(x), 1 - through_row)])
    shapes = np.array([soil.basis.elem.lbasis(in_cell, i)[0] for i in range(NODES_PER_CELL)])
    points = np.tile(np.arange(len(x)), NODES_PER_CELL)
    nodes = soil.cells[:, column * rows + row].ravel()
    return sparse.csr_array((shapes.ravel(), (points, nodes)), shape=(len(x), soil.points.shape[1]))


def _waves(depth: float, radius: float, *, few: bool) -> tuple[Floats, Floats]:
    """Rising wavenumbers k at even steps of ln k, and the dk = k·step of each."""
    if few:
        step = _FEW_STEP
        logs = np.arange(np.log(_FEW_SHORTEST / radius), np.log(_FEW_LONGEST / depth) - step, -step)[::-1]
    else:
        step = _WAVE_STEP
        logs = np.arange(np.log(_LONGEST_WAVE / depth), np.log(_SHORTEST_WAVE / radius), step)
    # The first wave also stands for all longer ones, which the ground meets alike. Their dk are a geometric series.
    with_longer_waves = 1 / -np.expm1(-step)
    return np.exp(logs), step * np.exp(logs) * np.r_[with_longer_waves, np.ones(len(logs) - 1)]


def _free_amplitudes(ground: SoakedGround) -> Indices:
    """Those not held by the fixed base or the rolling sides, in band order. Node n has 3n, 3n + 1 and 3n + 2."""
    topology = ground.soil.topology
    base = topology.nodes_of(topology.base).ravel()
    sides = topology.nodes_of(topology.walls).ravel()
    held = np.r_[3 * base + _X, 3 * base + _Y, 3 * base + _S, 3 * sides + _X]
    in_band_order = np.argsort(np.repeat(node_ranks(ground.soil, ground.section.sweep), 3), kind="stable")
    return in_band_order[~np.isin(in_band_order, held)]


def _wave_stiffness(ground: SoakedGround) -> Floats:
    """The three terms of K(k) = K₀ + k·K₁ + k²·K₂ for each cell of the soaked ground with E = 1, (3, cells, 27, 27).

    K(k) = ∫ BᵀD·B dA over the section, with the strains B = B₀ + k·B₁ and Hooke's law D.
    """
    soil = ground.soil
    b0, b1 = _strain_matrices(soil)
    _, poisson, _ = ground.cell_properties(ground.section.soaked)
    hooke = _hookes_law(poisson)
    areas = soil.basis.dx[:, :, None, None]

    def integral(left: Floats, right: Floats) -> Floats:
        """∫ leftᵀ·D·right dA over each cell, (cells, 27, 27)."""
        all_points = len(left), -1, 3 * NODES_PER_CELL
        return left.reshape(all_points).swapaxes(1, 2) @ (hooke[:, None] @ right * areas).reshape(all_points)

    mixed = integral(b0, b1)
    return np.array([integral(b0, b0), mixed + mixed.swapaxes(1, 2), integral(b1, b1)])


def _strain_matrices(soil: SoilMesh) -> tuple[Floats, Floats]:
    """B₀ and B₁, each (cells, Gauss points, 6, 27): from the amplitudes at a cell's nodes to those of the strains.

    For the displacements U·cos(k·s), V·cos(k·s) and W·sin(k·s) along x, y and s,

        ε_xx = ∂U/∂x            ε_yy = ∂V/∂y          ε_ss = k·W
        γ_xy = ∂U/∂y + ∂V/∂x    γ_xs = ∂W/∂x − k·U    γ_ys = ∂W/∂y − k·V
    """
    functions = [function for (function,) in soil.basis.basis]
    shape = np.array([np.asarray(function) for function in functions])
    d_dx, d_dy = np.array([function.grad for function in functions]).swapaxes(0, 1)
    cells_and_points = shape.shape[1:]

    b0, b1 = np.zeros((2, 6, NODES_PER_CELL, 3, *cells_and_points))
    b0[_XX, :, _X] = d_dx
    b0[_YY, :, _Y] = d_dy
    b0[_XY, :, _X] = d_dy
    b0[_XY, :, _Y] = d_dx
    b0[_XS, :, _S] = d_dx
    b0[_YS, :, _S] = d_dy
    b1[_SS, :, _S] = shape
    b1[_XS, :, _X] = -shape
    b1[_YS, :, _Y] = -shape

    def by_cell(strains: Floats) -> Floats:
        return np.ascontiguousarray(strains.reshape(6, 3 * NODES_PER_CELL, *cells_and_points).transpose(2, 3, 0, 1))

    return by_cell(b0), by_cell(b1)


def _hookes_law(poisson: Floats) -> Floats:
    """D/E of each cell, (cells, 6, 6): σ = λ·(ε_xx + ε_yy + ε_ss) + 2μ·ε for normal stresses, τ = μ·γ for shear."""
    lam, mu = lame(1.0, poisson)
    is_normal = np.array([1, 1, 1, 0, 0, 0.0])
    return lam[:, None, None] * np.outer(is_normal, is_normal) + mu[:, None, None] * np.diag(1 + is_normal)
