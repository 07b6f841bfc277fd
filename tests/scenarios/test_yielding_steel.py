"""What a user sees of a collapse study whose steel yields."""

import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import pipesoil
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.refinement import FINER
from studies.collapse.model.softness import Softness
from studies.collapse.worst_zone.model import model_of
from studies.collapse.worst_zone.yielding_search import rough_if_soaked
from studies.reliability.effort import NONLINEAR, ROUGH
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability

WALL = 0.012
SOFT = {"strata[1].saturated.modulus": "0.2 MPa"}


@pytest.fixture(scope="module")
def yielding(small):
    limits = {"states": ["tensile_strain", "compressive_strain"], "tensile_strain": "1 %"}
    changes = {
        "steel.behaviour": "bilinear",
        "strata[1].saturated.modulus[0].std": "1.3 MPa",
        "limits": limits | {"compressive_strain": "ALA operable"},
    }
    return small.vary(changes, wall="12 mm", samples=50)


@pytest.mark.slow
def test_an_elastic_solve_does_not_load_numba(small, tmp_path):
    (tmp_path / "s.toml").write_text(small.to_toml(), encoding="utf-8")
    script = "import sys, pipesoil; pipesoil.solve(sys.argv[1]); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "s.toml"], text=True).strip() == "False"


def test_an_elastic_solve_gives_its_strain_and_total_stress(small):
    (design,) = pipesoil.solve(small).designs
    assert design.strain.min == pytest.approx(design.differential_stress.min / 210e9 + 12e-6 * 23.4)
    assert design.total_stress.max == pytest.approx(design.differential_stress.max + design.operating_stress)


@pytest.mark.usefixtures("undrawn")
def test_a_solve_beyond_yield_reports_real_stress_and_checks_its_strain(yielding, tmp_path):
    result = pipesoil.solve(yielding.vary(SOFT), out=tmp_path / "out")
    (design,), (elastic,) = result.designs, pipesoil.solve(yielding.vary(SOFT | {"steel.behaviour": "elastic"})).designs
    assert design.strain.max > 1.5 * elastic.strain.max
    assert 490e6 < design.peak_stress == design.total_stress.max < 0.7 * elastic.peak_stress
    assert design.mesh_check.strain_change > design.mesh_check.stress_change
    assert not any("elastic beam" in sentence for sentence in result.assumptions)
    assert "Strain along the pipe" in (tmp_path / "out/report.html").read_text("utf-8")
    assert pipesoil.load_result(tmp_path / "out").designs == result.designs


def test_the_elastic_model_refuses_steel_that_yields(yielding):
    with pytest.raises(TypeError, match="elastic"):
        CollapseModel(yielding)


@pytest.mark.parametrize(
    "changes",
    [
        {"model.variability": "averaged", "soaking.length": {"distribution": "lognormal", "mean": "30 m", "cov": 0.3}},
        {"model.variability": "field", "strata[1].saturated.horizontal_scale": "30 m", "model.second_order": True},
    ],
)
def test_each_row_has_its_own_ground_loads_and_strength(yielding, changes):
    study = yielding.vary(
        changes | {"strata[1].saturated.modulus[0]": {"distribution": "lognormal", "mean": "0.3 MPa", "cov": 0.3}}
    )
    model = model_of(study)
    scores = np.random.default_rng(0).standard_normal((2, LimitStates(study, WALL, model.dimension).dimension))
    sampled = model.responses(WALL).full(scores)
    assert sampled.table[:, 1] == pytest.approx(model.solve(WALL, scores[1]).effects.table[:, 0], rel=1e-4)
    scores[:, -3] -= 2  # The strength comes before the two capacities.
    assert (model.responses(WALL).full(scores).highest > 1.05 * sampled.highest).all()


def test_strain_that_the_mesh_understates_counts_against_the_verdict(yielding):
    model, limits, point = model_of(yielding), LimitStates(yielding, WALL, 1), np.array([-4.0, 0, 0, 0, 0, 0])

    def further_out(factor):
        return lambda scores: model.solve(WALL, factor * scores).effects

    def added(factor):
        return FINER.doubt(further_out(1), further_out(factor), limits, [point], 1e-6).chance

    assert added(0.99) == 0
    # It fails 0.04 standard deviations sooner, and twice that is allowed for: Φ(−3.92)/Φ(−4) = 1.40.
    assert added(1.01) == pytest.approx(0.4e-6, rel=0.2)


def test_ends_that_ease_the_compression_of_a_sliding_pipe_count_against_the_verdict(yielding):
    sliding = {"model.contact": "frictional", "contact": {"axial": "20 kN/m", "uplift": "90 kN/m", "bearing": "1 MN/m"}}
    study = yielding.vary(sliding | {"limits": {"states": ["compressive_strain"], "compressive_strain": "0.3 %"}})

    def added(length):
        model = model_of(study.vary({"model.length": length}))
        doubts = model.doubts_at_failure(WALL, [np.array([-4.0, 0, 0, 0, 0])], 1e-6)
        return next(doubt.chance for doubt in doubts if doubt.cause == "short_model")

    assert added("150 m") > 1e-6
    assert added("2000 m") < 0.1e-6


@pytest.mark.slow
def test_a_shard_gives_the_run_and_its_report_shows_the_likeliest_failure(yielding, tmp_path, monkeypatch):
    monkeypatch.setattr("studies.collapse.model.yielding_model.NONLINEAR", ROUGH)
    serial = pipesoil.run(yielding, out=tmp_path / "out")
    pipesoil.run_shard(yielding, "1/1", tmp_path / "shards" / "1", jobs=2)
    assert pipesoil.merge(tmp_path / "shards", tmp_path / "merged").to_json() == serial.to_json()
    (design,) = serial.designs
    assert "finer_strain" in design.left_out
    assert design.mean_values.mesh_check
    assert "the range that either fibre has gone through" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_worst_zone_is_that_of_the_yielding_pipe(yielding):
    study = yielding.vary({"soaking.length": {"worst_of": ["4 m", "40 m"]}})

    def probability(length):
        return rough_if_soaked(yielding.vary({"soaking.length": f"{length} m"}), WALL, 10.0)

    found = model_of(study).zone_of(WALL).length
    assert probability(found) > max(probability(found / 1.6), probability(found * 1.6))


@pytest.mark.slow
def test_guided_samples_of_seams_cover_the_q_of_the_elastic_estimator(seamed):
    """By von Mises the loads are sampled, as they are for any nonlinear model."""
    model, wall = CollapseModel(seamed.vary({"limits.states": ["von_mises"]})), 0.014
    usual = model.responses(wall)
    truth = WallReliability.of(model, wall, 0, responses=usual, samples=10_000).failure.probability
    guided = replace(usual, effort=NONLINEAR, rough=None, symptoms=Softness.of(model.moduli, usual.space))
    found = [WallReliability.of(model, wall, seed, responses=guided).failure for seed in range(1, 7)]
    assert np.mean([one.probability for one in found]) == pytest.approx(truth, rel=0.06)
    assert sum(one.interval[0] < truth < one.interval[1] for one in found) >= 5
    assert max(one.calls for one in found) <= 5000


@pytest.fixture(scope="module")
def sloping():
    limits = {"states": ["tensile_strain"], "tensile_strain": {"distribution": "lognormal", "mean": "1 %", "cov": 0.2}}
    changes = {"steel.behaviour": "bilinear", "limits": limits, "model.effective_width": "6 m"}
    return pipesoil.load("sloping").vary(changes, wall="17 mm", samples=20)


@pytest.mark.slow
def test_a_lengthened_model_among_boreholes_is_solved_in_little_memory(sloping):
    """A dense column for each of its springs would take 600 MB, and a copy as much again."""
    model = model_of(sloping.vary({"soaking.length": "12 m", "soaking.centre": "2270 m"}))
    point = np.zeros(LimitStates(sloping, 0.017, model.dimension).dimension)
    tracemalloc.start()
    try:
        model.doubts_at_failure(0.017, [point], 1e-6)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 500e6


@pytest.mark.slow
def test_a_run_finds_the_worst_zone_among_boreholes(sloping, monkeypatch):
    """The loess is 2 m thick at 2050 m, and 8 m thick at 2250 m."""
    monkeypatch.setattr("studies.collapse.model.yielding_model.NONLINEAR", ROUGH)
    coarse = sloping.vary({"model.refinement": 0.4, "model.variability": "uniform", "reliability.what_if": False})
    sought = coarse.vary({"soaking.length": {"worst_of": ["6 m", "20 m"]}, "soaking.centre": None})
    (design,) = pipesoil.run(sought).designs
    assert design.governing_centre > 2190
    elsewhere = coarse.vary({"soaking.length": f"{design.governing_length} m", "soaking.centre": "2130 m"})
    assert design.failure.probability > 3 * rough_if_soaked(elsewhere, 0.017, 6.0)
