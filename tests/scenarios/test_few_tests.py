"""The predictive Q against exact values, closed forms and a simulation that draws the laws themselves."""

from math import log, log1p, sqrt

import numpy as np
import pytest
from scipy import signal, stats

import pipesoil
from montecarlo.estimates import ConvergenceError
from montecarlo.predictive import Predictive, shift_and_widening
from montecarlo.variables import from_moments
from studies.collapse.ground.layers import random_cells
from studies.collapse.ground.zones import depth_ranges
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.responses import effects_from
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability

TESTS = "strata[1].saturated.modulus[0].sample_size"
STEEL_TESTS = "steel.yield_strength.sample_size"


def predictive_of(study):
    return WallReliability.of(CollapseModel(study).predictive(), study.pipe.wall[0], seed=1).failure.probability


@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull"])
def test_one_more_value_falls_below_a_predictive_quantile_as_often_as_it_says(family):
    """For a normal score that is so of samples too, whatever their true mean and spread."""
    rng, tests, fitted = np.random.default_rng(0), 5, from_moments(family, 10.0, 2.0)
    samples = rng.standard_normal((200_000, tests + 1))
    scores = (samples[:, -1] - samples[:, :-1].mean(axis=1)) / samples[:, :-1].std(axis=1, ddof=1)
    law = Predictive(fitted, tests)
    assert np.mean(stats.norm.cdf(scores) < fitted.cdf(law.ppf(0.02))) == pytest.approx(0.02, rel=0.05)
    assert law.cdf(law.ppf(1e-3)) == pytest.approx(1e-3)
    assert law.sf(law.isf(1e-3)) == pytest.approx(1e-3)


def test_a_shift_and_a_widening_give_students_t():
    scores = np.random.default_rng(0).standard_normal((20_000, 3))
    shift, widening = shift_and_widening(6, scores[:, :2])
    assert stats.kstest((shift + widening * scores[:, 2]) / sqrt(1 + 1 / 6), stats.t(5).cdf).pvalue > 0.01


@pytest.mark.parametrize(("tests", "exact"), [(12, 4.33e-3), (24, 1.89e-3), (96, 8.3e-4)])
def test_one_draw_has_the_reference_values(poltava, tests, exact):
    assert predictive_of(poltava.vary({TESTS: tests}, wall="30 mm")) == pytest.approx(exact, rel=0.04)


@pytest.mark.parametrize("tests", [4, 30])
def test_tested_steel_in_fixed_ground_is_students_t(small, tests):
    fixed = {"strata[1].saturated.modulus": "2.79 MPa", "operation": {"pressure": "4.56 MPa", "cooling": "23.4 K"}}
    design = pipesoil.run(small.vary(fixed | {STEEL_TESTS: tests}, samples=2)).designs[0]
    t = (design.mean_values.peak_stress - 490e6) / (49e6 * sqrt(1 + 1 / tests))
    assert design.predictive.probability == pytest.approx(stats.t.cdf(t, tests - 1), rel=1e-3)


@pytest.fixture(scope="module")
def simulated(seamed):
    """Each ground draws its own μ and σ, and then a Markov chain of ln E every 2 cm."""
    tests, count, rng = 8, 12_000, np.random.default_rng(0)
    study = seamed.vary({TESTS: tests, "steel.yield_strength.mean": "400 MPa"})
    s = sqrt(log1p((1.48 / 2.79) ** 2))
    sigma = s * np.sqrt((tests - 1) / rng.chisquare(tests - 1, (count, 1)))
    mu = log(2.79e6) - s**2 / 2 + sigma * rng.standard_normal((count, 1)) / sqrt(tests)
    depths, kept = np.arange(1.11, 7.3, 0.02), np.exp(-2 * 0.02)
    noise = rng.standard_normal((count, len(depths))) * np.r_[1, np.full(len(depths) - 1, sqrt(1 - kept**2))]
    compliances = np.exp(-mu - sigma * signal.lfilter([1], [1, -kept], noise))

    model = CollapseModel(study)
    ranges = depth_ranges(model.ground.section, random_cells(study, model.ground.section))
    rows = [ranges[:, model.ground.zones == zone][:, 0] for zone in np.unique(model.ground.zones)]
    moduli = np.column_stack(
        [1 / compliances[:, (top < depths) & (depths < bottom)].mean(axis=1) for top, bottom in rows]
    )
    response = model.responses(0.017).full
    effects = effects_from(response.solver.outputs(moduli), response.outputs)
    chances = LimitStates(study, 0.017, 0).chance(effects, np.zeros((count, 3)))
    assert stats.sem(chances) < 0.07 * chances.mean()
    return study, chances.mean(), stats.sem(chances)


@pytest.mark.slow
@pytest.mark.parametrize("variability", ["averaged", "field"])
def test_the_doubt_is_common_to_a_whole_stratum(simulated, variability):
    study, q, error = simulated
    layered = {"model.variability": variability, "strata[1].saturated.horizontal_scale": "1e6 m"}
    assert predictive_of(study.vary(layered)) == pytest.approx(q, abs=2.5 * error)
    assert WallReliability.of(CollapseModel(study), 0.017, seed=1).failure.probability < q / 4


def test_endless_tests_leave_no_doubt(seamed):
    study = seamed.vary({TESTS: 10**8, STEEL_TESTS: 10**8})
    reliability = WallReliability.of(CollapseModel(study), 0.017, seed=1)
    assert reliability.predictive.failure.probability == pytest.approx(reliability.failure.probability, rel=0.06)


def test_a_predictive_q_over_the_target_is_a_reservation(small):
    plain, tested = (pipesoil.run(small.vary(more, wall="25 mm", samples=2)).designs[0] for more in ({}, {TESTS: 6}))
    assert (plain.verdict, plain.predictive, plain.reservations) == ("meets", None, ())
    assert tested.failure.probability == plain.failure.probability < 1e-6 < tested.predictive.probability
    assert tested.verdict == "undecided"
    assert ["predictive Q" in reservation for reservation in tested.reservations] == [True]


def test_the_chance_of_soaking_applies_to_the_predictive_q(small):
    study = small.vary({TESTS: 6}, samples=2)
    sure, rare = (pipesoil.run(study.vary({"soaking.probability": p})).designs[0].predictive for p in (1, 0.01))
    assert rare.probability == pytest.approx(sure.probability / 100, rel=1e-3)


def test_a_predictive_q_that_does_not_converge_is_no_result_and_no_meets(small, monkeypatch):
    def stall(model):
        raise ConvergenceError("stalled")

    monkeypatch.setattr(CollapseModel, "predictive", stall)
    design = pipesoil.run(small.vary({TESTS: 1000}, wall="25 mm", samples=2)).designs[0]
    assert (design.predictive, design.verdict) == (None, "undecided")
    assert "did not converge" in design.reservations[0]


@pytest.mark.slow
def test_a_stronger_steel_keeps_its_few_tests():
    study = pipesoil.load("sand-2014").vary({STEEL_TESTS: 30}, catalogue=["10 mm"])
    grade = pipesoil.design(study).levers[0]
    law = study.steel.yield_strength
    stronger = study.vary({"steel.yield_strength": law.scaled(grade.needed / law.mean, "Pa")}, wall="10 mm")
    design = pipesoil.run(stronger).designs[0]
    assert design.verdict == "meets"
    assert 10 * design.failure.probability < design.predictive.probability < 1e-6


@pytest.mark.parametrize("name", ["sand-2014", "long-span", "swamp"])
def test_every_kind_has_a_predictive_q_that_falls_to_the_fitted_one(name):
    study = pipesoil.load(name)
    study = study.vary(wall=f"{study.pipe.wall[-1]} m")
    few, endless = (pipesoil.run(study.vary({STEEL_TESTS: tests})).designs[0] for tests in (4, 10**8))
    assert few.predictive.probability > 1.5 * few.failure.probability
    assert endless.predictive.probability == pytest.approx(endless.failure.probability, rel=0.05)


def test_a_route_adds_up_the_predictive_q(cli, tmp_path):
    study = pipesoil.load("sand-2014").vary({STEEL_TESTS: 100}, wall="11 mm")
    (tmp_path / "sand.toml").write_text(study.to_toml(), "utf-8")
    (tmp_path / "route.toml").write_text('kind = "route"\nsections = [{ study = "sand.toml", count = 7 }]')
    one, route = pipesoil.run(study).designs[0], pipesoil.run("route.toml")
    assert route.predictive.probability == pytest.approx(7 * one.predictive.probability, rel=1e-4)
    assert route.left_out["few_tests"] == pytest.approx(7 * one.left_out["few_tests"])
