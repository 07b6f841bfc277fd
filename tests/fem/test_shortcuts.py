"""Each exact shortcut of the solvers, against SuperLU on the whole system with nothing condensed."""

from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import splu

import pipesoil
from fem.beams.beam import Ring
from fem.ground.soaking import Embedding, SoakedGround
from fem.ground.support import SoilSupport
from fem.solvers.affine import AffineSystem, CellTerms
from fem.solvers.contact import Capacities, slips
from fem.solvers.full import FullSolver
from fem.solvers.supernodal.solver import SupernodalSolver
from studies.collapse.ground.layers import layers_of
from studies.collapse.ground.meshing import section_of

IMPORTED = {"mesh": {"file": Path(__file__).parents[1] / "data/poltava-gmsh41.msh", "unit": "m"}, "model.refinement": 1}
SITES = {
    "level": ("kherson", {"model.refinement": 0.3}),
    "boreholes": ("sloping", {"model.refinement": 0.3}),
    "imported": ("poltava", IMPORTED),
}
PIPES = Embedding(Ring(1.02, 0.01, 210e9), 4.0), Embedding(Ring(1.02, 0.03, 210e9), 12.0, force=-2e6)


@pytest.fixture(scope="module", params=SITES)
def site(request):
    example, changes = SITES[request.param]
    study = pipesoil.load(example).vary(changes)
    return section_of(study), layers_of(study)


@pytest.fixture
def by_supernodes(monkeypatch):
    for name in ("DENSE_ADVANTAGE", "REPAYS_PLANNING", "REPAYS_LOADING"):
        monkeypatch.setattr(f"fem.solvers.full.{name}", 0)


def moduli_of(ground, rows):
    system = ground.alone()
    count = len(system.matrices) - 1 + len(system.cells.loads)
    return 3e6 * np.exp(np.random.default_rng(0).standard_normal((rows, count)))


class PlainTangent:
    def __init__(self, matrix, _):
        self.matrix = matrix

    def solve(self, slope, load):
        return np.linalg.solve(self.matrix + np.diag(slope), load)


def plain(ground, pipe, moduli):
    system, layout = ground.with_pipe(pipe)
    matrix, load, size = system.matrix(moduli).tocsc(), system.load(moduli), ground.unknowns
    factor, coupling, slip = splu(matrix[:size, :size]), matrix[:size, size:].toarray(), np.zeros(0)
    if pipe.capacities:
        left = matrix[size:, size:].toarray() - coupling.T @ factor.solve(coupling)
        if_held = load[size:] - coupling.T @ factor.solve(load[:size])
        with patch("fem.solvers.load_paths.SpringTangent", PlainTangent):
            (slip,) = slips(ground.springs(pipe), left[None], if_held[None])
        assert np.abs(slip).max() > 1e-3
    return system.outputs @ np.r_[factor.solve(load[:size] - coupling @ slip), slip], layout


def assert_plain(outputs, ground, pipe, moduli):
    expected, layout = plain(ground, pipe, moduli)
    for part in (layout.stress, layout.pipe_settlement, layout.column):
        assert outputs[part] == pytest.approx(expected[part], abs=1e-7 * np.abs(expected[part]).max())


def slipping(ground, pipe):
    return replace(pipe, capacities=Capacities(*np.outer([20e3, 30e3, 400e3], np.ones(len(ground.pipe_nodes)))))


@pytest.mark.parametrize("advantage", [0, 1e9], ids=["band", "interfaces"])
def test_walls_that_share_the_condensed_soil(site, monkeypatch, advantage):
    monkeypatch.setattr("fem.solvers.full.DENSE_ADVANTAGE", advantage)
    monkeypatch.setattr("fem.solvers.full.REPAYS_PLANNING", np.inf)
    ground = SoakedGround(*site)
    moduli = moduli_of(ground, 1)
    for pipe in (*PIPES, slipping(ground, PIPES[0])):
        assert_plain(ground.solver(pipe)[0].outputs(moduli)[0], ground, pipe, moduli[0])


def test_one_solve_with_contact(site):
    ground = SoakedGround(*site)
    pipe, (moduli,) = slipping(ground, PIPES[0]), moduli_of(ground, 1)
    assert_plain(ground.solve(pipe, moduli)[1], ground, pipe, moduli)


@pytest.mark.usefixtures("by_supernodes")
@pytest.mark.parametrize(("cellwise", "contact"), [(True, False), (False, False), (True, True)])
def test_supernodes_solve_each_row_whatever_its_neighbours(site, cellwise, contact):
    ground = SoakedGround(*site, cellwise=cellwise)
    pipe = slipping(ground, PIPES[0]) if contact else PIPES[1]
    (solver, _), moduli = ground.solver(pipe), moduli_of(ground, 6)
    moduli[1, 0], moduli[2, -1] = -1e10, np.nan
    assert getattr(solver, "full", solver).supernodal_for(1)
    outputs = solver.outputs(moduli)
    assert np.isnan(outputs).mean(axis=1).tolist() == [0, 1, 1, 0, 0, 0]
    assert_plain(outputs[3], ground, pipe, moduli[3])
    np.testing.assert_array_equal(outputs[::-1], solver.outputs(moduli[::-1]))
    np.testing.assert_array_equal(outputs[5:], solver.outputs(moduli[5:]))


def test_the_soil_condensed_onto_a_level_pipe(kherson):
    ground = SoakedGround(section_of(kherson, 0.3), layers_of(kherson))
    pipe, (moduli,) = PIPES[0], moduli_of(ground, 1)
    (stress,) = SoilSupport.in_plane(ground, moduli).stresses(pipe.ring, [pipe.width])
    expected, layout = plain(ground, pipe, moduli)
    assert stress == pytest.approx(expected[layout.stress], abs=1e-7 * np.abs(stress).max())


def solve_each(matrices, loads):
    return np.linalg.solve(matrices, loads[:, :, None])[:, :, 0]


@given(st.integers(1, 50), st.sampled_from([0, 0.03, 0.1, 1]), st.integers(0, 4))
def test_supernodes_on_any_pattern(size, density, border):
    rng, whole = np.random.default_rng(size), size + border
    links = rng.random((whole, whole)) * (rng.random((whole, whole)) < density)
    matrix, load = links + links.T + 2 * whole * np.eye(whole), rng.random(whole)
    no_cells = CellTerms(np.empty((0, 18), dtype=int), np.empty((0, 18, 18)), np.empty((0, 18)))
    system = AffineSystem((sparse.csr_array(matrix),), load[None], sparse.eye_array(whole), 0 * load, no_cells, border)
    (state,) = SupernodalSolver(system).states(np.empty((1, 0)), solve_each if border else None)
    assert state == pytest.approx(np.linalg.solve(matrix, load), abs=1e-13)


def test_a_few_solves_or_small_seams_are_left_to_lapack():
    study = pipesoil.load("poltava-field")
    ground = SoakedGround(section_of(study), layers_of(study), cellwise=True)
    field, _ = ground.solver(PIPES[0])
    assert (field.supernodal_for(1), field.supernodal_for(50) is None) == (None, False)
    layers = FullSolver(SoakedGround(ground.section, ground.layers).with_pipe(PIPES[0])[0], banded=True)
    assert layers.supernodal_for(1000) is None
