from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

from fem.beams.beam import Ring
from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.affine import SolverError
from fem.solvers.full import FullSolver
from fem.solvers.reduced import build_reduced_solver
from meshes.layered import build_section, plan_grid
from studies.collapse.ground.layers import layers_of
from studies.collapse.ground.meshing import assemble, grid_of
from studies.collapse.model.responses import SectionResponse, responses_of
from studies.collapse.model.solved_section import solve_section
from studies.collapse.moduli.uniform import UniformModuli
from studies.reliability.effects import relative_error
from studies.reliability.operating import ring_of


@pytest.mark.parametrize("mirror", [True, False])
@pytest.mark.parametrize("advantage", [0, 1e9], ids=["band", "interfaces"])
def test_condensed_solver_equals_a_plain_sparse_solve(kherson, monkeypatch, mirror, advantage):
    monkeypatch.setattr("fem.solvers.full.DENSE_ADVANTAGE", advantage)
    system, _ = assemble(kherson, 0.5, mirror=mirror).with_pipe(Embedding(ring_of(kherson, 0.01), 10))
    moduli = 3e6 * np.exp(2 * np.random.default_rng(0).standard_normal((3, 3)))
    solver = FullSolver(system)
    assert solver.system.size < system.size / 2
    for c, ours in zip(moduli, solver.outputs(moduli), strict=True):
        plain = system.outputs @ spsolve(system.matrix(c), np.r_[1, c] @ system.loads)
        assert ours == pytest.approx(plain, rel=1e-6, abs=1e-7)


def test_a_matrix_that_is_not_positive_definite_is_an_error(kherson):
    system, _ = assemble(kherson, 0.25).with_pipe(Embedding(ring_of(kherson, 0.01), 10))
    with pytest.raises(SolverError):
        FullSolver(system).factor(np.array([-1e9, 3e6, 3e6]))
    unstable, sound = FullSolver(system).outputs(np.array([[-1e9, 3e6, 3e6], [3e6, 3e6, 3e6]]))
    assert (np.isnan(unstable[0]), np.isfinite(sound).all()) == (True, True)


def test_half_whole_and_shifted_sections_agree(poltava):
    means = UniformModuli.of(poltava).means
    study = poltava.vary({"model.length": "600 m"})
    shifted = replace(grid_of(study).ground, soaked=(-5, 45))
    off_centre = SoakedGround(build_section(plan_grid(shifted, 0.5)), layers_of(study))
    half, whole, moved = (
        solve_section(study, g, 0.01, means) for g in (assemble(study), assemble(study, mirror=False), off_centre)
    )
    assert whole.extremes == pytest.approx(half.extremes, rel=1e-8)
    assert moved.extremes == pytest.approx(half.extremes, rel=2e-3)
    assert moved.design.pipe_settlement == pytest.approx(half.design.pipe_settlement, rel=1e-3)


@pytest.fixture(scope="module")
def full(kherson):
    return SectionResponse.exact(kherson, assemble(kherson, 0.5), UniformModuli.of(kherson), 0.01)


@pytest.mark.parametrize("radius", [1, 6, 10])
def test_reduced_solver_holds_even_beyond_its_snapshots(full, radius):
    model = responses_of(full, seed=3, reduced=True)
    u = np.random.default_rng(radius).standard_normal((200, 3))
    u *= radius / np.linalg.norm(u, axis=1, keepdims=True)
    assert model.basis
    assert relative_error(model.for_realizations.stress(u), full.stress(u), 1).max() < 0.005
    assert relative_error(model.for_tail.stress(u), full.stress(u), 1).max() < 0.0005


def test_no_basis_is_returned_when_the_check_cannot_be_met(full):
    rng = np.random.default_rng(0)

    def draw(count):
        return full.moduli.at(3 * rng.standard_normal((count, 3))), np.ones(count)

    assert build_reduced_solver(full.solver, draw, lambda a, b: relative_error(a, b, 1), 1e-15, 10) is None


def test_a_pipe_added_to_a_shared_solver_gives_the_plain_solve(kherson):
    ground = assemble(kherson.vary({"model.refinement": 0.5}))
    moduli = UniformModuli.of(kherson).means
    for wall, width, force in ((0.01, 3.0, 0.0), (0.03, 12.0, -2e6)):
        pipe = Embedding(Ring(1.02, wall, 210e9), width, force)
        solver, _ = ground.bonded_solver(pipe)
        _, plain, _ = ground.solve(pipe, moduli)
        assert solver.outputs(moduli[None])[0] == pytest.approx(plain, abs=1e-8 * np.abs(plain).max())
