"""The what-ifs against full runs, and how they reach the headline and the report."""

import json
from pathlib import Path

import pytest

import pipesoil
from pipesoil.views.collapse import what_if as words
from studies.collapse.model.model import CollapseModel
from studies.collapse.quick.estimate import ROUGH, QuickEffort, quick_estimate
from studies.collapse.what_if.estimates import QuickStudies
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.what_if.walls import quick_wall

EXPLAINS = True


def changed(study, what_if):
    unit = "rad" if what_if.key.endswith("angle") else "m"
    return study.vary({what_if.key: what_if.value if isinstance(what_if.value, str) else f"{what_if.value} {unit}"})


def in_full(study):
    return WallReliability.of(CollapseModel(study), study.pipe.wall[0], seed=2).failure.probability


@pytest.fixture(scope="module")
def result(seamed):
    return pipesoil.run(seamed.vary(wall="23 mm"))


def test_each_assumption_is_tried_both_ways(result):
    (design,) = result.designs
    tried = {}
    for one in design.what_if:
        tried.setdefault(one.key, []).append(one.value)
    assert 5 < tried.pop("soaking.length")[0] < 15
    assert tried == {
        "soaking.spread_angle": pytest.approx([0.4363, 0.9599], rel=1e-3),
        "strata[1].saturated.vertical_scale": [0.5, 2],
        "model.effective_width": [6.67, 15],
        "steel.yield_strength.distribution": ["lognormal"],
        "strata[1].saturated.modulus.distribution": ["gamma"],
    }
    assert any("approximate" in assumption for assumption in result.assumptions)


@pytest.mark.parametrize("index", range(9))
def test_a_what_if_is_near_a_full_run(result, index):
    one = result.designs[0].what_if[index]
    assert 1 / 1.5 < one.probability / in_full(changed(result.study, one)) < 1.5


@pytest.fixture(scope="module")
def thickening(small):
    holes = [{"position": f"{x} m", "thicknesses": ["1.1 m", loess, "2 m"]} for x, loess in ((0, "2 m"), (120, "8 m"))]
    return small.vary({"boreholes": holes, "soaking.length": "30 m", "model.length": "400 m"}, samples=200)


@pytest.mark.slow
def test_the_worst_length_is_sought_along_the_boreholes(thickening):
    result = pipesoil.run(thickening)
    (design,) = result.designs
    at_the_thickest = in_full(thickening.vary({"soaking.length": "10 m", "soaking.centre": "120 m"}))
    assert at_the_thickest > 10 * in_full(thickening.vary({"soaking.length": "10 m"}))
    assert design.worst_length.probability > at_the_thickest / 1.5
    there = changed(thickening, design.worst_length).vary({"soaking.centre": f"{design.worst_centre} m"})
    assert 1 / 1.5 < design.worst_length.probability / in_full(there) < 1.5
    headline = words.scenario(result, design)
    assert "30 m, centred at 60 m." in headline
    assert f"centred at {design.worst_centre:g} m it fails" in headline


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"soaking.centre": "20 m"}, {"reliability.what_if": False}])
def test_the_headline_says_when_one_place_alone_was_tried(thickening, change):
    result = pipesoil.run(thickening.vary(change))
    assert result.designs[0].worst_centre is None
    assert "no other place was tried" in words.scenario(result, result.designs[0])


def with_a_pocket(small, depth, spread):
    """Thin loess, which is `depth` m thick at 220 m alone."""
    saturated = {"density": "1840 kg/m^3", "poisson": 0.35}
    saturated["modulus"] = {"distribution": "lognormal", "mean": "2.79 MPa", "std": "0.4 MPa"}
    strata = [
        {"density": "1500 kg/m^3", "modulus": "6 MPa", "poisson": 0.31, "saturated": {"density": "1840 kg/m^3"}},
        {"density": "1495 kg/m^3", "modulus": "12 MPa", "poisson": 0.33, "saturated": saturated},
        {"density": "1860 kg/m^3", "modulus": "14 MPa", "poisson": 0.31},
    ]
    holes = [
        {"position": f"{x} m", "thicknesses": ["1.5 m", f"{loess} m", f"{11 - loess} m"]}
        for x, loess in ((140, 1.5), (214, 1.5), (220, depth), (226, 1.5), (300, 1.5))
    ]
    changes = {
        "pipe": {"diameter": "1020 mm", "wall": "20.8 mm", "axis_depth": "1.5 m"},
        "soaking": {"length": "50 m", "spread_angle": spread, "centre": "220 m"},
        "model": {"length": "300 m", "effective_width": "auto"},
    }
    return small.vary(changes | {"strata": strata, "boreholes": holes}, samples=200)


@pytest.mark.slow
def test_the_worst_length_reaches_the_peak_of_the_automatic_width_over_a_pocket(small):
    study = with_a_pocket(small, 8, "30 deg")
    (design,) = pipesoil.run(study).designs
    on_the_peak = in_full(study.vary({"soaking.length": "19.9 m"}))
    assert on_the_peak > 1.5 * in_full(study.vary({"soaking.length": "15 m"}))
    assert design.worst_length.probability > on_the_peak / 1.25


@pytest.mark.slow
def test_a_what_if_that_cannot_be_meshed_costs_only_a_warning(small):
    study = with_a_pocket(small, 8, "40 deg").vary({"soaking.centre": "190 m", "model.effective_width": "5 m"})
    result = pipesoil.run(study)
    assert result.designs[0].verdict == "meets"
    (warning,) = (one for one in result.warnings if "another soaking.spread_angle" in one)
    assert "between the boreholes at 214 and 220 m, at 1.1 m per m" in warning


@pytest.mark.slow
def test_a_deep_stratum_of_many_seams_gets_the_samples_that_it_needs(poltava):
    """A few thousand samples leave such an estimate a factor of two or more in doubt."""
    law = {"distribution": "lognormal", "mean": "8.4 MPa", "cov": 0.57}
    saturated = {"density": "1850 kg/m^3", "poisson": 0.42, "vertical_scale": "1 m", "modulus": law}
    loess = {
        "thickness": "18 m",
        "density": "1550 kg/m^3",
        "modulus": "25 MPa",
        "poisson": 0.25,
        "saturated": saturated,
    }
    changes = {
        "pipe": {"diameter": "283 mm", "wall": "7.8 mm", "axis_depth": "0.75 m"},
        "steel.yield_strength": {"distribution": "normal", "mean": "400 MPa", "cov": 0.07},
        "soaking": {"length": "11.5 m", "spread_angle": "54 deg"},
        "model": {"length": "260 m", "variability": "averaged", "effective_width": "5.5 m", "refinement": 0.5},
        "strata": [loess | {"saturated": saturated}],
    }
    many = QuickEffort(coarse=True, samples=16384, solves=8, settled=1.2)
    for seed in range(3):
        study = poltava.vary(changes, seed=seed)
        rough, close = (quick_estimate(study, 0.0078, 5.5, effort).probability for effort in (ROUGH, many))
        assert 1 / 1.4 < rough / close < 1.4


def test_they_can_be_turned_off_and_change_no_verdict(result):
    (design,), (plain,) = result.designs, pipesoil.run(result.study.vary({"reliability.what_if": False})).designs
    assert plain == design.model_copy(update={"what_if": (), "length_scan": ()})


def test_the_headline_names_its_length_and_the_one_that_fails(result):
    (design,) = result.designs
    worst = design.what_if[0]
    assert (design.verdict, design.governing_length) == ("meets", 50)
    assert words.scenario(result, design).startswith(
        f"That is for a soaked length of 50 m. With a soaked length of {worst.value:g} m it fails: Q is about "
    )
    assert any(f"a zone {worst.value:g} m long" in warning for warning in result.warnings)
    lenient = result.model_copy(update={"target": 2 * worst.probability})
    assert words.scenario(lenient, design) == "That is for a soaked length of 50 m."


def test_weak_steel_at_failure_is_not_credible_unless_its_law_has_a_least_value(result, small):
    (value,) = result.designs[0].design_point.not_credible
    assert "against a mean of 490, which no mill would ship" in value
    assert any(value in warning for warning in result.warnings)
    certified = small.vary({"steel.yield_strength.min": "380 MPa", "reliability.what_if": False}, samples=2)
    assert pipesoil.run(certified).designs[0].design_point.not_credible == ()


def test_a_rare_soaking_scales_the_what_ifs(small):
    sure, rare = (pipesoil.run(small.vary({"soaking.probability": p}, samples=2)).designs[0] for p in (1, 0.01))
    assert rare.what_if[0].probability == pytest.approx(sure.what_if[0].probability / 100, rel=0.01)


@pytest.mark.slow
def test_a_random_length_is_integrated_over(small):
    study = small.vary({"soaking.length": {"distribution": "lognormal", "mean": "25 m", "cov": 0.3}}, samples=2)
    one = pipesoil.run(study).designs[0].what_if[1]
    assert 1 / 1.5 < one.probability / in_full(changed(study, one)) < 1.5


@pytest.mark.slow
def test_design_gives_the_wall_of_each_and_of_more_tests(small, cli):
    tests = "strata[1].saturated.modulus[0].sample_size"
    study = small.vary({tests: 20}, samples=200)
    Path("site.toml").write_text(study.to_toml(), "utf-8")
    status, out, _ = cli("design", "site.toml", "--out", "out")
    result, written = pipesoil.load_result("out"), json.loads(Path("out/result.json").read_text("utf-8"))
    assert status == 0
    assert "What more tests would buy" in out
    assert all({"key", "value", "probability", "wall"} <= one.keys() for one in written["designs"][0]["what_if"])

    def wall_of(varied):
        return pipesoil.design(varied.vary({"reliability.what_if": False}, samples=2)).wall

    steeper, walls = result.designs[0].what_if[1], [one.wall for one in result.more_tests]
    assert steeper.wall == pytest.approx(wall_of(changed(study, steeper)), rel=0.04)
    assert [one.tests and list(one.tests.values()) for one in result.more_tests] == [[20], [40], [80], [200], None]
    assert walls == sorted(walls, reverse=True)
    assert [walls[0], walls[-1]] == pytest.approx([result.wall, wall_of(study.vary({tests: None}))], rel=0.04)

    page = Path("out/report.html").read_text("utf-8")
    order = "What decides the wall</h2>", "would narrow the answer", "Other assumptions</h2>"
    assert sorted(order, key=page.index) == list(order)
    assert Path("out/figures/what-decides.png").stat().st_size > 10_000


@pytest.mark.parametrize("start", [0.009, 0.02, 0.05])
def test_the_quick_wall_of_a_power_law(small, start):
    def probability(wall):
        return 1e-6 * (0.02345 / wall) ** 9

    assert quick_wall(small, probability, start) == 0.0235
    assert quick_wall(small, probability, start, least=0.03) == 0.03
    assert quick_wall(small.vary(catalogue=["20 mm", "25.4 mm", "40 mm"]), probability, start) == 0.0254
    assert quick_wall(small.vary(max_wall="23 mm"), probability, start) is None


def test_the_quick_wall_allows_for_hoop_stress(small):
    wall = quick_wall(small.vary(min_wall="2 mm"), lambda wall: 1e-12, 0.02)
    thinner, thicker = (
        pipesoil.run(small.vary({"reliability.what_if": False}, wall=f"{wall * f} m", samples=2)) for f in (0.97, 1.01)
    )
    assert thinner.designs[0].left_out["hoop_stress"] > 1e-6 > thicker.designs[0].left_out["hoop_stress"]


def test_the_law_of_every_band_can_be_changed_at_once(kherson):
    bands = kherson.vary({"strata[1].saturated.modulus.distribution": "gamma"}).strata[1].saturated.modulus
    assert {band.law.distribution for band in bands} == {"gamma"}
    assert [band.law.std for band in bands] == [band.law.std for band in kherson.strata[1].saturated.modulus]


def test_a_length_at_which_only_the_predictive_q_misses_is_named(small):
    result = pipesoil.run(small.vary({"strata[1].saturated.modulus[0].sample_size": 30}, wall="52 mm", samples=2))
    (design,) = result.designs
    assert (design.verdict, design.failing_length(1e-6)) == ("meets", None)
    changes = {"soaking.length": f"{design.worst_predictive.length} m", "reliability.what_if": False}
    there = pipesoil.run(result.study.vary(changes))
    assert there.designs[0].verdict == "undecided"
    assert 1 / 1.5 < design.worst_predictive.probability / there.designs[0].predictive.probability < 1.5
    assert "it is not shown to meet: the predictive Q is about" in words.scenario(result, design)


def test_a_what_if_that_cannot_be_computed_costs_only_itself(small, monkeypatch, tmp_path):
    def refuse(*_):
        raise pipesoil.InputError("the strata are too steep")

    monkeypatch.setattr("studies.collapse.worst_zone.search.ZoneSearch.peaks", refuse)
    result = pipesoil.run(small.vary(samples=2), out=tmp_path / "run")
    assert result.designs[0].worst_length is None
    assert len(result.designs[0].what_if) >= 4
    assert any("other soaked lengths" in warning and "too steep" in warning for warning in result.warnings)


@pytest.mark.slow
def test_a_users_mesh_has_what_ifs_on_its_own_cells(small, tmp_path):
    pipesoil.export_mesh(small.vary({"model.refinement": 0.7}), tmp_path / "site.msh")
    own = {"mesh": {"file": str(tmp_path / "site.msh"), "unit": "m"}, "model.refinement": 1}
    result = pipesoil.run(small.vary(own, wall="25 mm", samples=2))
    worst = result.designs[0].worst_length
    assert 1 / 1.5 < worst.probability / in_full(changed(result.study, worst)) < 1.5
    assert any("too coarse at the fronts of other soaked lengths" in warning for warning in result.warnings)


def test_an_error_at_a_negligible_q_does_not_scale_the_what_ifs(result):
    study = result.study.vary({"steel.yield_strength": {"distribution": "lognormal", "mean": "700 MPa", "cov": 0.03}})
    computed = WallReliability.of(CollapseModel(study), 0.023, seed=1)
    assert 0 < computed.if_moved.probability < 1e-14
    assert QuickStudies(computed, study).ratio == 1
