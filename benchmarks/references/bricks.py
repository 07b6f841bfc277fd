"""A level site in three dimensions, on scikit-fem's 27-node bricks.

A quarter is modelled, under a soaked strip that is infinitely wide. The pipe is a beam whose rigid section,
a square of the pipe's outer area, is bonded to the soil. It shares only the mesh lines of the section and the
beam's matrix with the product; in particular, nothing with the product's own 3D solve.
"""

from math import pi, sqrt, tan
from typing import Any

import numpy as np
import pypardiso
from scipy import sparse
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from skfem import Basis, ElementHex2, MeshHex

from fem.beams import beam
from meshes.grading import graded, join
from meshes.layered import build_section, plan_grid
from meshes.layered_ground import LayeredGround
from studies.collapse.ground.layers import layers_of, slices_of
from studies.reliability.operating import ring_of


def _mesh(study: Any, refinement: float) -> tuple[Basis, np.ndarray, np.ndarray]:
    """The basis, whether each brick is soaked, and the x of the corners on the pipe's axis."""
    bottoms, axis = np.array([part.bottom for part in slices_of(study)]), study.pipe.axis_depth
    half, soaked = sqrt(pi) * study.pipe.diameter / 4, study.soaking.length.mean / 2
    # Stress is singular at the square's corners, so lines close in on its faces.
    lines = np.union1d(bottoms, axis + half * np.array([-1.2, -1, -0.8, 0.8, 1, 1.2]))
    level = LayeredGround.level(
        lines[lines > 0], study.model.length, axis, (-soaked, soaked), tan(study.soaking.spread_angle)
    )
    section = build_section(plan_grid(level, min(study.pipe.diameter / 3, bottoms[-1] / 10), refinement))
    x, y = section.points.reshape(2, len(section.pipe), -1)
    outside = graded(1.2 * half, 8 * bottoms[-1], lambda s: 0.6 * (s - 0.8 * half), refinement)
    across = join([half * np.array([0, 0.8, 1, 1.2]), outside])
    box = MeshHex.init_tensor(*(np.arange(n, dtype=float) for n in (*x.shape, len(across))))
    i, j, k = box.p.astype(int)
    mesh = MeshHex(np.array([x[i, j], y[i, j], across[k]]), box.t)
    along, up, _ = mesh.p[:, mesh.t].mean(axis=1)
    return Basis(mesh, ElementHex2(), intorder=4), along < soaked - up * level.spread, section.points[0, section.pipe]


def _soil(study: Any, basis: Basis, wet: np.ndarray, moduli: np.ndarray | None) -> tuple[sparse.csr_array, np.ndarray]:
    """K_wet and f_wet − K_wet·u₀, where u₀ is the closed form of the natural column."""
    parts, layers = slices_of(study), layers_of(study)
    table = np.array([[(s.modulus, s.poisson, s.density) for s in (x.natural, x.saturated)] for x in layers])
    if moduli is not None:
        table[[layer.varies for layer in layers], 1, 0] = moduli
    layer = np.searchsorted([part.bottom for part in parts], -basis.mesh.p[1, basis.mesh.t].mean(axis=0))
    modulus, nu, density = table[layer, wet.astype(int)].T
    lam, mu = modulus * nu / ((1 + nu) * (1 - 2 * nu)), modulus / (2 * (1 + nu))
    gradients = np.array([f[0].grad for f in basis.basis]).transpose(2, 0, 1, 3).reshape(len(layer), 81, -1)
    products = ((gradients * basis.dx[:, None]) @ gradients.swapaxes(1, 2)).reshape(-1, 27, 3, 27, 3)
    local = lam[:, None, None, None, None] * products + mu[:, None, None, None, None] * products.swapaxes(2, 4)
    local += np.einsum("c,ciaja,bd->cibjd", mu, products, np.eye(3), optimize=True)
    unknowns = (3 * basis.element_dofs.T[:, :, None] + np.arange(3)).reshape(-1, 81).astype(np.int32)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    matrix = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())))
    weight, natural = np.zeros((2, basis.N, 3))
    for function, nodes in zip(basis.basis, basis.element_dofs, strict=True):
        np.add.at(weight[:, 1], nodes, -9.81 * density * (np.asarray(function[0]) * basis.dx).sum(axis=1))
    above = 0.0
    for part, (e, ratio, rho) in zip(parts, table[:, 0], strict=True):
        t, h = np.clip(-basis.doflocs[1], part.top, part.bottom) - part.top, part.bottom - part.top
        natural[:, 1] -= (
            (above * (h - t) + 9.81 * rho * (h**2 - t**2) / 2) * (1 + ratio) * (1 - 2 * ratio) / (e * (1 - ratio))
        )
        above += 9.81 * rho * h
    return matrix, weight.ravel() - matrix @ natural.ravel()


def extremes(study: Any, refinement: float, moduli: np.ndarray | None = None) -> tuple[np.ndarray, int]:
    """The highest and lowest σ_dif of the study's first wall, and the number of unknowns."""
    basis, wet, nodes = _mesh(study, refinement)
    matrix, load = _soil(study, basis, wet, moduli)
    (x, y, s), half, ring = basis.doflocs, sqrt(pi) * study.pipe.diameter / 4, ring_of(study, study.pipe.wall[0])
    rise = y + study.pipe.axis_depth
    tied = np.flatnonzero((np.abs(rise) <= half + 2e-3) & (s <= half + 1e-9))
    ends = (x < 1e-9) | (x > x.max() - 1e-6)
    held = (
        np.column_stack([ends, 0 * ends, (s < 1e-9) | (s > s.max() - 1e-6)]).astype(bool)
        | (y < y.min() + 1e-9)[:, None]
    )
    held[tied] = True

    # The section stays plane and rigid: u = u_axis − rise·w', and w is cubic between the beam's nodes.
    unit = np.eye(3 * len(nodes))
    deflection = CubicHermiteSpline(nodes, unit[1::3], unit[2::3])
    stretch = np.array([np.interp(x[tied], nodes, column) for column in unit[::3].T]).T
    follows = sparse.csr_array(np.vstack([stretch - rise[tied, None] * deflection(x[tied], 1), deflection(x[tied])]))
    identity, free = (
        sparse.eye_array(3 * basis.N, format="csc"),
        np.setdiff1d(range(len(unit)), [0, 2, len(unit) - 3, len(unit) - 1]),
    )
    spread = sparse.csr_array(
        sparse.hstack([identity[:, ~held.ravel()], identity[:, np.r_[3 * tied, 3 * tied + 1]] @ follows[:, free]])
    )
    pipe = sparse.block_diag([sparse.csr_array(((~held).sum(),) * 2), beam.stiffness(nodes, ring)[free][:, free] / 2])
    upper = sparse.csr_matrix(sparse.triu(spread.T @ matrix @ spread + pipe))
    solver = pypardiso.PyPardisoSolver(mtype=2)
    state = np.zeros(len(unit))
    state[free] = solver.solve(upper, spread.T @ load)[-len(free) :]
    solver.free_memory(everything=True)

    axial, left, right = beam.strains(nodes)
    middles = (nodes[1:] + nodes[:-1]) / 2
    # Curvature is most accurate at each element's two Gauss points.
    places = np.array([0.5 - 0.5 / sqrt(3), 0.5 + 0.5 / sqrt(3)])[:, None]
    gauss, curvature = (
        (nodes[:-1] + places * np.diff(nodes)).T.ravel(),
        ((1 - places) * (left @ state) + places * (right @ state)).T.ravel(),
    )
    fine = np.linspace(0, nodes[-1], 20_001)
    strain, bend = CubicSpline(middles, axial @ state)(fine), CubicSpline(gauss, curvature)(fine) * ring.diameter / 2
    stress = ring.modulus * np.array([strain - bend, strain + bend])
    return np.array([stress.max(), stress.min()]), upper.shape[0]
