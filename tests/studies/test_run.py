import numpy as np
import pytest

import pipesoil
from studies.reliability.sampled import run as running
from studies.reliability.sampled.direct import estimator

MODULUS = "strata[1].saturated.modulus"
FIXED_SERVICE = {"steel.yield_strength": "490 MPa", "operation.pressure": "4.56 MPa", "operation.cooling": "23.4 K"}


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_jobs_do_not_change_the_result(small, sampling):
    study = small.vary(samples=100_000 if sampling == "random" else 5000, sampling=sampling)
    one, two = pipesoil.run(study), pipesoil.run(study, jobs=2)
    assert one.to_json() == two.to_json()
    assert all((one.samples[name] == two.samples[name]).all() for name in one.samples)


def test_walls_share_their_numbers_and_a_longer_run_starts_with_the_shorter(small):
    alone, both = pipesoil.run(small), pipesoil.run(small.vary(wall=["10 mm", "17 mm"]))
    longer = pipesoil.run(small.vary(samples=3000))
    assert both.designs[1] == alone.designs[0]
    assert np.corrcoef(both.samples["stress"].T)[0, 1] > 0.98
    assert (longer.samples["moduli"][:1500] == alone.samples["moduli"]).all()
    assert longer.samples["stress"][:1500] == pytest.approx(alone.samples["stress"], rel=1e-12)


def test_the_full_solver_agrees_with_the_reduced_one(small):
    reduced, full = pipesoil.run(small), pipesoil.run(small.vary(solver="full"))
    assert (reduced.designs[0].solver.name, full.designs[0].solver.name) == ("reduced", "full")
    assert 0 < reduced.designs[0].solver.error < 0.005
    assert reduced.samples["stress"] == pytest.approx(full.samples["stress"], rel=0.002)
    assert reduced.designs[0].failure.probability == pytest.approx(full.designs[0].failure.probability, rel=0.01)


def test_a_reduced_solver_that_misses_its_check_is_replaced(small, monkeypatch):
    monkeypatch.setattr(running, "SOLVER_LIMIT", 1e-14)
    result = pipesoil.run(small)
    assert result.designs == pipesoil.run(small.vary(solver="full")).designs
    assert any("full solver was used" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "modulus",
    [
        {"distribution": "weibull", "mean": "2.8 MPa", "cov": 0.5},
        {"distribution": "exponential", "mean": "2.8 MPa"},
        {"distribution": "normal", "mean": "2.8 MPa", "cov": 0.5, "min": "0.3 MPa"},
        {"distribution": "uniform", "min": "0.5 MPa", "max": "5 MPa"},
    ],
)
def test_the_direct_estimate_agrees_with_counting(small, modulus):
    laws = {
        MODULUS: modulus,
        "model.variability": "uniform",
        "steel.yield_strength": {"distribution": "lognormal", "mean": "400 MPa", "cov": 0.05},
        "operation.pressure": {"distribution": "gumbel", "mean": "5 MPa", "cov": 0.3},
        "operation.cooling": {"distribution": "uniform", "min": "-60 K", "max": "20 K"},
    }
    design = pipesoil.run(small.vary(laws, samples=60_000)).designs[0]
    assert design.counted.failures > 1000
    tolerance = 3.5 * np.hypot(design.failure.cov, design.counted.failures**-0.5)
    assert design.failure.probability == pytest.approx(design.counted.failures / 60_000, rel=tolerance)


@pytest.mark.parametrize(("strength", "probability", "verdict"), [("490 MPa", 0, "meets"), ("150 MPa", 1, "fails")])
def test_no_random_input(small, strength, probability, verdict):
    result = pipesoil.run(small.vary({**FIXED_SERVICE, MODULUS: "2.79 MPa", "steel.yield_strength": strength}))
    design = result.designs[0]
    assert (design.failure.interval, design.failure.beta, design.verdict) == ((probability,) * 2, None, verdict)
    assert (design.stress.std, design.fits) == (0, ())
    assert any("No input is random" in warning for warning in result.warnings)


def test_impossible_failure_gives_zero_with_a_bound(small):
    result = pipesoil.run(
        small.vary({**FIXED_SERVICE, MODULUS: {"distribution": "uniform", "min": "2 MPa", "max": "4 MPa"}})
    )
    failure = result.designs[0].failure
    assert (failure.probability, failure.beta, failure.cov) == (0, None, None)
    assert 0 < failure.interval[1] < 1e-12
    assert any("No failure was found" in warning for warning in result.warnings)


def test_certain_failure(small):
    design = pipesoil.run(small.vary({**FIXED_SERVICE, "steel.yield_strength": "50 MPa"})).designs[0]
    assert (design.failure.probability, design.failure.beta, design.verdict) == (1, None, "fails")
    assert 0.99 < design.failure.interval[0] < 1


def test_a_target_inside_the_interval_is_undecided(small):
    probability = pipesoil.run(small).designs[0].failure.probability
    assert pipesoil.run(small.vary(target=probability)).designs[0].verdict == "undecided"


def test_an_estimate_that_does_not_converge_is_not_a_result(small, monkeypatch):
    monkeypatch.setattr(estimator, "WORST_COV", 1e-4)
    with pytest.raises(ArithmeticError, match="did not converge"):
        pipesoil.run(small)


def test_warnings_on_parted_fits_strained_soil_and_hoop_stress(kherson):
    warnings = " ".join(
        pipesoil.run(kherson.vary({"model.refinement": 0.5}, wall=["6 mm", "30 mm"], samples=2000)).warnings
    )
    assert "times too low at 30 mm" in warnings
    assert "compress the soil by over 10%" in warnings
    assert "At 6 mm the hoop stress alone" in warnings


def test_the_mesh_check_tells_a_coarse_mesh_from_a_good_one(poltava):
    study = poltava.vary(wall="17 mm")
    good, coarse = (pipesoil.solve(study.vary({"model.refinement": r}), check_mesh=True) for r in (1, 0.25))
    assert good.designs[0].mesh_check.converged
    assert not coarse.designs[0].mesh_check.converged
    assert any("raise model.refinement" in warning for warning in coarse.warnings)


def test_the_mesh_check_predicts_how_far_q_moves(small):
    coarse = pipesoil.run(small, check_mesh=True).designs[0]
    fine = pipesoil.run(small.vary({"model.refinement": 1})).designs[0]
    factor = coarse.mean_values.mesh_check.probability_factor
    assert abs(factor - 1) > 0.05
    assert factor == pytest.approx(fine.failure.probability / coarse.failure.probability, rel=0.05)
