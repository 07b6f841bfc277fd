"""Mechanics against textbook solutions."""

from math import pi

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import pipesoil
from fem.beams import beam
from fem.ground.soil import SoilMesh
from meshes.section import Section
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.solved_section import solve_section
from studies.collapse.moduli.uniform import UniformModuli

RING = beam.Ring(1.02, 0.01, 210e9)
EI = RING.modulus * RING.inertia


def column_settlement(layers):
    """Σ mean overburden · h / M, for (thickness, density, modulus, poisson) from the top."""
    above = total = 0.0
    for h, density, modulus, nu in layers:
        total += (above + 9.81 * density * h / 2) * h * (1 + nu) * (1 - 2 * nu) / (modulus * (1 - nu))
        above += 9.81 * density * h
    return total


def test_oedometric_column_natural_and_soaked(poltava):
    natural = [(1.1, 1500, 6e6, 0.31), (6.2, 1495, 12e6, 0.33), (2, 1860, 14e6, 0.31)]
    soaked = [(1.1, 1840, 6e6, 0.31), (6.2, 1840, 2.79e6, 0.35), (2, 1860, 14e6, 0.31)]
    wide = poltava.vary({"soaking.length": "2000 m", "model.length": "5000 m"}, wall="10 mm")
    settlement = pipesoil.solve(wide).designs[0].ground_settlement
    assert settlement.far == pytest.approx(column_settlement(natural), rel=1e-6)
    assert settlement.centre == pytest.approx(column_settlement(soaked), rel=1e-5)


def test_each_depth_takes_its_pressure_band(poltava):
    """Two bands with a gap: the switch is at the middle of the gap, 0.07 MPa."""
    bands = [
        {"pressure": ["0.08 MPa", "0.1 MPa"], "value": "5 MPa"},
        {"pressure": ["0.04 MPa", "0.06 MPa"], "value": "2 MPa"},
    ]
    wide = poltava.vary({"soaking.length": "2000 m", "model.length": "5000 m", "strata[1].saturated.modulus": bands})
    upper = 0.07e6 / (9.81 * 1840) - 1.1
    layers = [(1.1, 1840, 6e6, 0.31), (upper, 1840, 2e6, 0.35), (6.2 - upper, 1840, 5e6, 0.35), (2, 1860, 14e6, 0.31)]
    result = pipesoil.solve(wide.vary(wall="10 mm"))
    assert result.designs[0].ground_settlement.centre == pytest.approx(column_settlement(layers), rel=1e-5)
    assert f"{1 - 0.04e6 / (9.81 * 1840 * 6.2):.0%} of its thickness" in " ".join(result.warnings)


def unit_square(n, jitter=0.0, triangles=False):
    line = np.linspace(0, 1, n + 1)
    points = np.array([np.repeat(line, n + 1), np.tile(line, n + 1)])
    inner = ((points > 0) & (points < 1)).all(0)
    points[:, inner] += jitter / n * np.random.default_rng(1).uniform(-1, 1, (2, inner.sum()))
    v = np.arange((n + 1) ** 2).reshape(n + 1, -1)
    cells = np.array([c.ravel() for c in (v[:-1, :-1], v[1:, :-1], v[1:, 1:], v[:-1, 1:])])
    if triangles:
        cells = np.hstack([cells[:, 1::2], cells[[0, 1, 2, 2], ::2], cells[[0, 2, 3, 3], ::2]])
    count = cells.shape[1]
    return SoilMesh(Section(points, cells, np.zeros(count, int), np.zeros(count, bool), v[:, 0]))


def solve_with_edges_prescribed(soil, exact):
    cells = soil.cells.shape[1]
    k = soil.stiffness(soil.unit_stiffness(np.full(cells, 0.3)), np.ones(cells))
    wanted = exact(*soil.points).T.ravel()
    free = np.flatnonzero(np.repeat(((soil.points > 1e-9) & (soil.points < 1 - 1e-9)).all(0), 2))
    u = wanted.copy()
    u[free] = 0
    u[free] = spsolve(k[free][:, free], -(k @ u)[free])
    return u, wanted, k


@pytest.mark.parametrize("triangles", [False, True])
def test_patch_of_distorted_cells_holds_constant_strain(triangles):
    u, wanted, k = solve_with_edges_prescribed(
        unit_square(3, 0.3, triangles), lambda x, y: np.array([2 * x + y, 4 * x - 3 * y])
    )
    lam, mu = 0.3 / (1.3 * 0.4), 1 / 2.6
    assert u == pytest.approx(wanted, abs=1e-11)
    assert u @ k @ u == pytest.approx(lam * (2 - 3) ** 2 + 2 * mu * (4 + 9) + mu * 5**2)


@pytest.mark.parametrize("triangles", [False, True])
def test_displacement_converges_at_least_as_the_cube_of_the_cell_size(triangles):
    def exact(x, y):
        """The gradient of a harmonic function is in equilibrium with no body force."""
        return np.exp(2 * x) * np.array([np.cos(2 * y), -np.sin(2 * y)])

    errors = [
        np.sqrt(np.mean(np.subtract(*solve_with_edges_prescribed(unit_square(n, 0, triangles), exact)[:2]) ** 2))
        for n in (8, 16, 32)
    ]
    assert (-np.diff(np.log2(errors)) > 2.9).all()


def test_pipe_stress_converges_at_about_second_order(poltava):
    """The corners of the soaked zone are singular, so the rate is about two and not higher."""
    means = UniformModuli.of(poltava).means
    coarse, medium, fine = (solve_section(poltava, assemble(poltava, r), 0.017, means) for r in (0.5, 1, 3))

    def error(solution):
        there = [np.interp(solution.stations, fine.stations, fibre) for fibre in fine.stress]
        return np.sqrt(np.mean((solution.stress - there) ** 2))

    assert 1.5 < np.log2(error(coarse) / error(medium)) < 3.5
    assert medium.extremes == pytest.approx(fine.extremes, rel=0.004)


def solve_beam(axis, load, held, springs=0, force=0):
    k = sparse.csr_array(beam.stiffness(axis, RING, force) + sparse.diags_array(springs + np.zeros(len(load))))
    free = np.setdiff1d(np.arange(len(load)), held)
    u = np.zeros(len(load))
    u[free] = spsolve(k[free][:, free], load[free])
    return u


def quadratic_cells(edges):
    """Nodes, and the share of a uniform load that quadratic cells give to each."""
    x = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    share = np.zeros(len(x))
    for i, h in enumerate(np.diff(edges)):
        share[2 * i : 2 * i + 3] += h * np.array([1, 4, 1]) / 6
    return x, share


def test_ring_section():
    assert RING.area == pytest.approx(pi / 4 * (1.02**2 - 1.0**2))
    assert RING.section_modulus == pytest.approx(pi * (1.02**4 - 1.0**4) / (32 * 1.02))


def test_cantilever_with_end_loads():
    x = np.array([0, 1, 2.5, 7, 10.0])
    load = np.zeros(15)
    load[-3:-1] = 2e6, -1e4
    u = solve_beam(x, load, [0, 1, 2])
    assert u[-3:] == pytest.approx([2e7 / (RING.modulus * RING.area), -1e7 / (3 * EI), -1e6 / (2 * EI)])


def test_a_sloping_cantilever_is_a_level_one_turned():
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    load = np.zeros(9)
    load[-3:-1] = turn @ [2e6, -1e4]
    u = solve_beam(turn @ [[0, 4, 10], [0, 0, 0]], load, [0, 1, 2])
    assert turn.T @ u[-3:-1] == pytest.approx([2e7 / (RING.modulus * RING.area), -1e7 / (3 * EI)])


@pytest.mark.parametrize("force", [5e6, -5e6])
def test_a_beam_column_with_a_central_load(force):
    """M = P·tanh(kL/2)/(2k) in tension and P·tan(kL/2)/(2k) in compression, with k² = |N|/EI."""
    x, load, k = np.linspace(0, 30, 13), np.zeros(39), np.sqrt(abs(force) / EI)
    load[19] = -1e5
    moment = EI * (beam.strains(x)[1] @ solve_beam(x, load, [0, 1, 37], force=force))[6]
    assert moment == pytest.approx(1e5 * (np.tanh if force > 0 else np.tan)(15 * k) / (2 * k), rel=5e-3)


def test_simple_span_under_uniform_loads_has_exact_stress_at_every_station():
    x, share = quadratic_cells(np.array([0, 3, 8, 20.0]))
    load = np.column_stack([500 * share, -1e4 * share, 0 * share]).ravel()
    stations, stress = beam.fibre_stress(x, RING)
    top, bottom = (stress @ solve_beam(x, load, [0, 1, 3 * len(x) - 2])).reshape(2, -1)
    axial, bending = 500 * (20 - stations) / RING.area, 1e4 * stations * (20 - stations) / 2 / RING.section_modulus
    assert bottom == pytest.approx(axial + bending, abs=1)
    assert top == pytest.approx(axial - bending, abs=1)


@pytest.mark.parametrize(("stiffness", "moment"), [(0.5, 0.13526), (1, 0.46440), (2, 0.85831)])
def test_beam_on_springs_under_a_gaussian_trough(stiffness, moment):
    x, share = quadratic_cells(np.linspace(0, 30, 301))
    springs = np.column_stack([0 * x, 4 * EI * stiffness**4 * share, 0 * x]).ravel()
    u = solve_beam(x, -springs * np.repeat(np.exp(-(x**2) / 2), 3), [0, 2], springs)
    bottom = (beam.fibre_stress(x, RING)[1] @ u).reshape(2, -1)[1]
    assert bottom[0] * RING.section_modulus / EI == pytest.approx(moment, rel=2e-4)
