from math import radians

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse

import pipesoil
from fem.ground import soil_capacity
from fem.solvers import load_paths
from fem.solvers.banded import Cholesky
from fem.solvers.contact import ContactSolver, Springs, slips
from fem.solvers.load_paths import CarefulPath, LoadPaths

HUGE = {"axial": "1e6 kN/m", "uplift": "1e6 kN/m", "bearing": "1e6 kN/m"}


@pytest.fixture(scope="module")
def study():
    return pipesoil.load("poltava-contact").vary({"model.refinement": 0.5}, samples=200)


@given(st.integers(1, 40), st.integers(0, 9), st.sampled_from([1, 12]))
def test_blocked_band_solves(size, width, columns):
    rng = np.random.default_rng(size)
    lower = np.triu(np.tril(rng.random((size, size)), -1), -width)
    matrix, load = lower + lower.T + 20 * np.eye(size), rng.random((size, columns))
    factor = Cholesky.of(sparse.csr_array(matrix))
    assert matrix @ factor.solve(load) == pytest.approx(load)
    assert matrix @ factor.backward(factor.forward(load)) == pytest.approx(load)
    beginning_late = load * (np.arange(size)[:, None] >= rng.integers(0, size + 1, columns))
    expected = np.linalg.solve(np.linalg.cholesky(matrix), beginning_late)
    assert factor.forward(beginning_late) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("banded", [True, False])
@pytest.mark.parametrize(("size", "width"), [(1, 0), (30, 0), (30, 4), (700, 9)])
def test_the_flexibility_of_a_matrix_against_its_inverse(size, width, banded):
    rng = np.random.default_rng(size)
    lower = np.triu(np.tril(rng.random((size, size)), -1), -width)
    matrix, loads = lower + lower.T + 20 * np.eye(size), rng.random((size, 8))
    loads[:, 1:] *= np.arange(size)[:, None] >= rng.integers(0, size, 7)
    factor = Cholesky.of(sparse.csr_array(matrix)) if banded else Cholesky(matrix.copy(), banded=False)
    found = factor.flexibility(loads[:, 0], sparse.csr_array(loads[:, 1:]))
    assert found == pytest.approx(loads.T @ np.linalg.solve(matrix, loads), abs=1e-12)


def test_capacities_against_a_worked_example():
    depth, phi = 1.08655, radians(32)
    assert soil_capacity.axial(0.1731, 18e3 * depth, 0, phi, 0.6) == pytest.approx(2722, abs=1)
    assert soil_capacity.uplift(0.1731, depth, 18e3 * depth, 0, phi) == pytest.approx(15_455, abs=1)
    assert soil_capacity.bearing(0.1731, depth, 18e3 * depth, 0, phi) == pytest.approx(85_489, abs=2)


def test_undrained_clay_bears_prandtls_pressure():
    assert soil_capacity.bearing(1, 2, 0, 1e4, 0) == pytest.approx((2 + np.pi) * 1e4, rel=1e-4)


def path_of(springs, matrix, loads, *, careful):
    """The slips under each load in turn."""
    path = CarefulPath(springs.law(), matrix) if careful else LoadPaths(springs.law(), matrix[None])
    for load in map(np.array, loads):
        converged = path.step(load if careful else load[None])
        assert converged if careful else not path.failed.any()
        yield path.slip.flatten()


@pytest.mark.parametrize("careful", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_one_load_step_minimises_the_complementary_energy(seed, careful):
    """The spring forces solve a bounded least-squares problem, which scipy does by other means."""
    rng = np.random.default_rng(seed)
    root = rng.standard_normal((12, 12))
    matrix, load = root @ root.T + 6 * np.eye(12), 3 * rng.standard_normal(12)
    springs = Springs(np.full(12, 1e3), *rng.uniform(0.5, 2, (2, 12)), np.arange(12) < 6)
    (slip,) = path_of(springs, matrix, [load], careful=careful)
    upper = np.linalg.cholesky(np.linalg.inv(matrix) + 1e-3 * np.eye(12)).T
    target = np.linalg.solve(upper.T, np.linalg.solve(matrix, load))
    forces = optimize.lsq_linear(upper, target, (-springs.lower, springs.upper), method="bvls").x
    assert load - matrix @ slip == pytest.approx(forces, abs=1e-6)


@pytest.mark.parametrize(("gap", "slip"), [(True, 0.5), (False, 1.5)])
def test_a_gap_stays_open_on_unloading_and_friction_holds_at_once(gap, slip):
    springs = Springs(np.array([1e9]), np.ones(1), np.ones(1), np.array([gap]))
    assert np.ravel(list(path_of(springs, np.eye(1), [[4.0], [0.5]], careful=False))) == pytest.approx([3, slip])


def test_a_path_that_fails_is_retried_in_careful_steps(monkeypatch):
    springs = Springs(np.full(2, 1e6), np.ones(2), np.ones(2), np.array([True, False]))
    monkeypatch.setattr(load_paths, "NEWTON_ITERATIONS", 0)
    stable, unstable = slips(springs, np.array([np.eye(2), -np.eye(2)]), np.array([[4.0, -3.0]] * 2))
    assert stable == pytest.approx([3, -2])
    assert np.isnan(unstable).all()


def test_a_path_that_fails_leaves_its_neighbours_as_they_are_alone():
    rng = np.random.default_rng(0)
    roots, loads = rng.standard_normal((4, 12, 12)), 3 * rng.standard_normal((4, 12))
    matrices = roots @ roots.swapaxes(1, 2) + np.array([6, -50, 6, -1e4])[:, None, None] * np.eye(12)
    springs = Springs(np.full(12, 1e3), *rng.uniform(0.5, 2, (2, 12)), np.arange(12) < 6)
    together = slips(springs, matrices, loads)
    assert np.isnan(together).mean(axis=1).tolist() == [0, 1, 0, 1]
    np.testing.assert_array_equal(together, [slips(springs, matrices[[i]], loads[[i]])[0] for i in range(4)])


def test_very_large_capacities_are_bonded(study):
    bonded, held = (pipesoil.solve(study.vary(c)).designs[0] for c in ({"model.contact": "bonded"}, {"contact": HUGE}))
    assert held.differential_stress.max == pytest.approx(bonded.differential_stress.max, rel=0.002)
    assert held.differential_stress.min == pytest.approx(bonded.differential_stress.min, rel=0.002)


def test_a_pipe_over_a_void_is_a_beam_under_its_uplift_load(study):
    """Where the ground has left the pipe, the shear changes by the uplift capacity per metre."""
    changes = {"model.contact": "frictionless", "contact": {"uplift": "5 kN/m", "bearing": "1e4 kN/m"}}
    result = pipesoil.solve(study.vary(changes | {"soaking.length": "20 m", "model.refinement": 1}))
    solution = result.details.sections[0]
    top, bottom = solution.stress[:, solution.stations < 8]
    moment = (bottom - top) / 2 * np.pi * (1.02**4 - 0.986**4) / (32 * 1.02)
    assert 2 * np.polyfit(solution.stations[: len(moment)], moment, 2)[0] == pytest.approx(-5e3, rel=1e-3)
    assert np.abs(top + bottom).max() < 1
    assert result.designs[0].contact.gap > 0.02


def test_the_second_order_term_uses_the_effective_force(small):
    """With no cooling, pressure pulls the wall but bends the pipe as a thrust: it raises the stress."""
    study = small.vary({"operation.cooling": "0 K", "operation.pressure": "10 MPa"})
    first, second = (pipesoil.solve(study.vary({"model.second_order": on})).designs[0] for on in (False, True))
    assert second.peak_stress > first.peak_stress
    assert (first.variants[-1].peak_stress, second.variants[-1].peak_stress) == (second.peak_stress, first.peak_stress)


@pytest.mark.slow
def test_realizations_that_do_not_converge_are_counted_as_failures(study, small, monkeypatch, tmp_path):
    band = small.strata[1].saturated.modulus[0]
    one_draw = {"model.variability": "uniform", "strata[1].saturated.modulus": band.entry(band.law)}
    linear = study.vary({"contact": HUGE, "model.refinement": 0.25, **one_draw})
    solve = ContactSolver.states

    def failing_when_stiff(self, moduli):
        return np.where(moduli[:, :1] > 2.9e6, np.nan, solve(self, moduli))

    monkeypatch.setattr(ContactSolver, "states", failing_when_stiff)
    result = pipesoil.run(linear, out=tmp_path)
    design, stiff = result.designs[0], (result.samples["moduli"] > 2.9e6).sum()
    assert design.solver.unconverged == design.counted.failures == stiff > 5
    assert design.failure.probability == pytest.approx(0.094, rel=0.1)
    assert design.failure.interval[0] < 1e-4
    assert any(f"{stiff} of the 200 plain realizations did not converge" in warning for warning in result.warnings)


def test_contact_needs_strength_or_capacities(small):
    with pytest.raises(pipesoil.InputError, match=r"strata\[1\].friction_angle: is missing"):
        pipesoil.solve(small.vary({"model.contact": "frictional"}))


def test_improved_ground_holds_the_pipe_with_its_natural_strength():
    study = pipesoil.load("poltava-contact").vary({"model.refinement": 0.4, "model.effective_width": "10 m"})
    natural = {f"strata[1].saturated.{key}": None for key in ("cohesion", "friction_angle")}
    improved, unweakened, soaked = (
        pipesoil.solve(study.vary(changes)).designs[0]
        for changes in ({"soaking.improved_depth": "3 m"}, {"soaking.improved_depth": "3 m"} | natural, {})
    )
    assert (improved.contact, improved.peak_stress) == (unweakened.contact, unweakened.peak_stress)
    assert improved.contact.uplift > 1.2 * soaked.contact.uplift
