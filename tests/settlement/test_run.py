"""Q, the fragility, the tolerable settlement and the wall of a settlement study."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import pipesoil
from montecarlo.blocks.workers import ALONE
from montecarlo.estimates import ConvergenceError
from studies.reliability.sampled.strain import notes as strain_notes
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.run_options import RunOptions
from studies.settlement.fragility import Fragility
from studies.settlement.model import SettlementModel
from studies.settlement.run import verdicts
from tests.settlement.lines import line, lognormal, solved, strain_limits, warned

SIZE_STD, CAPACITY_STD = 0.3, 0.2
"""Of the logarithms."""
LINEAR = {
    "operation": {"pressure": "0 MPa", "cooling": "0 K"},
    "movement": {"shape": "gaussian", "width": "6 m"},
    "movement.settlement": {"distribution": "lognormal", "median": "1 mm", "log_std": SIZE_STD},
    **strain_limits(),
    "limits.compressive_strain": {"distribution": "lognormal", "median": "0.004 %", "log_std": CAPACITY_STD},
}
"""So small a trough neither stretches the pipe nor yields anything."""


def strain_per_settlement(wall):
    rigidity = 210e9 * np.pi * (1.02**4 - (1.02 - 2 * wall) ** 4) / 64
    waves = integrate.quad(lambda q: q**2 * np.exp(-18 * q**2) / (1 + rigidity * q**4 / 4e6), 0, np.inf)[0]
    return 0.51 * 6 * np.sqrt(2 / np.pi) * waves


def exact(size, spread, wall=0.012):
    return stats.norm.cdf(np.log(size * strain_per_settlement(wall) / 4e-5) / spread)


@pytest.fixture(scope="module")
def linear():
    return pipesoil.run(line(LINEAR | {"movement.rate": "0.01 mm/year"}))


def test_q_against_the_closed_form(linear):
    (design,), q = linear.designs, exact(1e-3, np.hypot(SIZE_STD, CAPACITY_STD))
    assert 1e-7 < q < 1e-5
    assert design.failure.probability == pytest.approx(q, rel=3.5 * design.failure.cov + 0.03)
    assert design.failure.cov <= 0.05
    assert design.failure.calls <= 5000
    assert design.wrinkling.probability == pytest.approx(design.failure.probability)
    assert design.rupture.interval[1] < 1e-12
    assert warned(linear, "by wrinkling at an elastic strain")


def test_the_fragility_and_the_tolerable_settlement_against_the_closed_form(linear):
    (design,) = linear.designs
    limit = optimize.brentq(lambda size: exact(size, CAPACITY_STD) - 1e-6, 1e-4, 1)
    assert 0.97 * limit < design.tolerable_settlement <= 1.003 * limit
    sizes, chances = np.array([(point.settlement, point.probability) for point in design.fragility]).T
    assert (np.diff(sizes) > 0).all()
    assert chances.min() < 1e-6 < 0.9 < chances.max()
    assert stats.norm.ppf(chances[chances < 0.99]) == pytest.approx(
        stats.norm.ppf(exact(sizes, CAPACITY_STD))[chances < 0.99], abs=0.03
    )


def test_the_year_in_which_the_target_is_lost(linear):
    """Today's settlement is random, so it is not the tolerable one less today's, over the rate."""
    z, weights = np.polynomial.hermite_e.hermegauss(120)

    def after(years):
        return exact(1e-3 * np.exp(SIZE_STD * z) + 1e-5 * years, CAPACITY_STD) @ weights / weights.sum()

    years = linear.designs[0].target_lost_after
    assert 6e-7 < after(years) <= 1.05e-6
    later = verdicts(linear.study.vary({"reliability.period": "80 years"}), RunOptions()).designs[0].failure
    assert later.probability == pytest.approx(after(80), rel=3.5 * later.cov + 0.03)


def test_with_nothing_random_the_tolerable_settlement_is_where_the_strain_reaches_its_capacity():
    changes = strain_limits(tensile="0.4 %", compressive="1 %") | {"movement.settlement": "0.5 m"}
    (design,) = pipesoil.run(line(changes | {"movement.rate": "10 mm/year"})).designs
    size = design.tolerable_settlement
    assert solved({"movement.settlement": f"{size} m"}).strain.max < 0.004
    assert solved({"movement.settlement": f"{1.02 * size} m"}).strain.max > 0.004
    assert design.target_lost_after == pytest.approx((size - 0.5) / 0.01)


def test_no_limit_where_soil_flows_past_the_pipe_and_zero_where_the_pressure_alone_fails_it():
    narrow = pipesoil.run(line(strain_limits() | {"movement.width": "2 m"}))
    assert narrow.designs[0].tolerable_settlement is None
    burst = pipesoil.run(line(strain_limits() | {"operation.pressure": "11 MPa", "movement.settlement": "1 mm"}))
    assert (burst.designs[0].tolerable_settlement, burst.designs[0].verdict) == (0, "fails")


@pytest.mark.parametrize("limits", [strain_limits("0.45 %", "1 %"), {"limits.states": "von_mises"}])
def test_strength_and_loads_that_enter_the_solve_against_plain_counting(limits):
    size = "1.02 m" if "limits" in limits else "0.6 m"
    changes = {
        "movement.settlement": size,
        "steel.yield_strength": lognormal("450 MPa", 0.08),
        "operation": {"pressure": lognormal("5 MPa", 0.1), "cooling": lognormal("20 K", 0.3)},
    }
    (design,) = verdicts(line(limits | changes, samples=3000), RunOptions()).designs
    count = stats.binom(3000, design.failure.probability)
    assert 1e-3 < design.failure.probability < 0.4
    assert abs(design.counted.failures - count.mean()) < 3.5 * np.hypot(count.std(), design.failure.cov * count.mean())


def test_yielding_does_not_hide_compression_from_a_stress_limit():
    """Hot and under pressure, the steel yields at −236 MPa, far short of its strength, and the strain runs away."""
    hot = {"steel.yield_strength": "360 MPa", "operation.cooling": "-60 K", "movement.settlement": "0.5 m"}
    assert max(map(abs, dict(solved(hot).total_stress).values())) < 360e6
    assert verdicts(line(hot), RunOptions()).designs[0].verdict == "fails"


def test_an_elastic_strain_beyond_yield_is_a_reservation():
    result = verdicts(line(strain_limits() | {"steel.behaviour": "elastic"}), RunOptions())
    assert (result.designs[0].verdict, result.designs[0].left_out["yielding"]) == ("undecided", 1)


def test_upheaval_is_counted_as_failure_whatever_its_strain():
    upheaval = {
        "operation.cooling": "-75 K",
        "movement.settlement": lognormal("150 mm", 0.8),
        "movement.upwards": True,
        "contact.uplift": "2 kN/m",
    }
    result = verdicts(line(strain_limits("50 %", "50 %") | upheaval, samples=300), RunOptions())
    (design,) = result.designs
    assert design.counted.failures == design.solver.unconverged > 0
    assert design.verdict != "meets"
    assert warned(result, "did not converge")


def test_an_estimate_that_does_not_converge_lowers_the_tolerable_settlement_and_says_so(monkeypatch):
    def unless_deep(model, *arguments):
        if model.ground.size > 0.05:
            raise ConvergenceError("too deep")
        return estimated(model, *arguments)

    study, estimated = line(strain_limits()), WallReliability.of
    whole, cut = (Fragility(SettlementModel(study), 0.012, ALONE) for _ in range(2))
    deepest = whole.fields()["tolerable_settlement"]
    monkeypatch.setattr(WallReliability, "of", unless_deep)
    size = cut.fields()["tolerable_settlement"]
    assert 0.049 <= size <= 0.05 < deepest / 2
    assert any("far too low" in warning for warning in cut.warnings(size))
    assert not any("far too low" in warning for warning in whole.warnings(deepest))


@pytest.mark.slow
def test_the_trough_meets_at_its_tolerable_settlement_and_its_what_ifs_hold(cli):
    status, out, _ = cli("run", "trough", "--out", "out", "--samples", 100)
    result = pipesoil.load_result("out")
    (design,), study = result.designs, result.study
    assert status == 0
    assert "It can take a settlement of" in " ".join(out.split())
    assert {"fragility", "ground-and-pipe", "strain"} <= {file.stem for file in Path("out/figures").iterdir()}
    assert json.loads(Path("out/result.json").read_text())["designs"][0]["fragility"][0].keys() >= {"settlement"}

    def judged(changes):
        return WallReliability.of(SettlementModel(study.vary(changes)), design.wall, 1).judgement

    assert judged({"movement.settlement": f"{design.tolerable_settlement} m"}).verdict == "meets"
    assert judged({"movement.settlement": f"{1.06 * design.tolerable_settlement} m"}).verdict == "fails"
    (step,) = (one for one in design.what_if if one.key == "movement.shape")
    assert step.probability == pytest.approx(judged({step.key: step.value}).failure.probability, rel=0.33)


@pytest.mark.slow
def test_the_wall_and_the_levers_against_the_closed_form():
    spread, changes = np.hypot(SIZE_STD, CAPACITY_STD), LINEAR | {"movement.settlement.median": "1.1 mm"}
    least = optimize.brentq(lambda wall: exact(1.1e-3, spread, wall) - 1e-6, 0.005, 0.1)
    result = pipesoil.design(line(changes))
    assert least * 0.98 <= result.wall < least * 1.15
    assert result.designs[0].tolerable_settlement

    result = pipesoil.design(line(LINEAR | {"movement.settlement.median": "3 mm"}, catalogue=["12 mm"]))
    median = optimize.brentq(lambda size: exact(size, spread) - 1e-6, 1e-4, 1)
    reaching = {lever.key: lever.needed for lever in result.levers if lever.reaches}
    assert reaching["movement.settlement"] == pytest.approx(0.97 * median * np.exp(SIZE_STD**2 / 2), rel=0.035)
    assert "steel.yield_strength" not in reaching


@pytest.mark.slow
def test_a_stronger_grade_keeps_its_tensile_strength_above_its_yield():
    smooth = {"steel.behaviour": "ramberg_osgood", "steel.tensile_strength": "535 MPa"}
    result = pipesoil.design(line(smooth | strain_limits("0.4 %", "1 %"), catalogue=["12 mm"]))
    assert 450e6 < result.levers[0].needed < 940e6


@pytest.mark.slow
def test_workers_shards_resuming_sweeps_and_routes_give_one_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = pipesoil.load("survey").vary({"reliability.what_if": False, "movement.rate": None}, samples=1100)
    study = study.vary({"limits.tensile_strain.mean": "0.4 %"})
    alone = pipesoil.run(study, out="alone")
    shards = [tmp_path / f"shard-{i}" for i in (1, 2)]
    for i, folder in enumerate(shards, 1):
        pipesoil.run_shard(study, f"{i}/2", folder)
    assert pipesoil.merge(shards, out="merged").designs == alone.designs
    assert pipesoil.run(pipesoil.load("alone/study.toml"), out="alone").designs == alone.designs
    assert pipesoil.load_result("alone").designs == alone.designs

    simple = line(LINEAR, samples=1100)
    failure = pipesoil.run(simple, jobs=2).designs[0].failure
    narrow, usual = pipesoil.sweep(simple, {"movement.width": ["5 m", "6 m"]}).rows
    assert narrow.failure.probability > usual.failure.probability == failure.probability
    Path("part.toml").write_text(simple.to_toml())
    Path("route.toml").write_text('kind = "route"\n[[sections]]\nstudy = "part.toml"\ncount = 3')
    route = pipesoil.run("route.toml")
    assert (route.failure.probability, route.sections[0].length) == pytest.approx((3 * failure.probability, 108), 1e-4)


@pytest.mark.parametrize(("spacing", "capacity", "chance"), [(2, "0.18 %", None), (20, "0.18 %", 1), (20, "2 %", 0)])
def test_sparse_readings_prove_nothing_where_a_step_between_them_would_fail_the_pipe(
    spacing, capacity, chance, tmp_path
):
    x = np.arange(-140, 141, spacing)
    rows = (f"{a},{b:.1f}" for a, b in zip(x, 1500 * np.exp(-((x / 35) ** 2) / 2), strict=True))
    (table := tmp_path / "survey.csv").write_text("\n".join(["chainage (m),settlement (mm)", *rows]))
    study = line(strain_limits(capacity, "2 %") | {"movement": {"table": str(table), "error": "1 mm"}})
    result = verdicts(study, RunOptions())
    (design,) = result.designs
    assert (design.left_out.get("hidden_step"), warned(result, "too sparse")) == (chance, spacing == 20)
    assert (design.verdict == "meets", any("rule out a step" in one for one in design.reservations)) == (
        not chance,
        bool(chance),
    )


@pytest.mark.parametrize("growth", [{"rate": "10 mm/year"}, {"settlement": "500 mm"}])
def test_a_survey_of_noise_is_not_passed_off_as_a_larger_movement(growth, tmp_path):
    noise = np.abs(np.random.default_rng(0).normal(0, 1, 40))
    rows = (f"{2 * i},{value:.1f}" for i, value in enumerate(noise))
    (table := tmp_path / "survey.csv").write_text("\n".join(["chainage (m),settlement (mm)", *rows]))
    with pytest.raises(pipesoil.InputError, match="no shape to scale"):
        pipesoil.run(line({"movement": {"table": str(table), "error": "3 mm", **growth}}))


@pytest.mark.parametrize("capacity_over_peak", [0.98, 1.05])
def test_a_strain_that_peaks_at_one_width_against_a_scan(capacity_over_peak):
    """Narrower troughs let the soil flow past the pipe, and wider ones bend it less."""
    changes = {"movement": {"shape": "gaussian", "settlement": "0.6 m", "width": "8 m"}}
    widths = np.arange(4, 13, 0.1)
    strains = np.array([solved(changes | {"movement.width": f"{width} m"}).strain.max for width in widths])
    capacity, width = (
        capacity_over_peak * strains.max(),
        {"distribution": "lognormal", "median": "11 m", "log_std": 0.15},
    )
    study = line(changes | {"movement.width": width} | strain_limits(f"{100 * capacity} %", "5 %"))
    failing = widths[strains >= capacity]
    scanned = np.diff(stats.lognorm(0.15, scale=11).cdf(failing[[0, -1]] + [-0.05, 0.05]))[0] if len(failing) else 0
    assert verdicts(study, RunOptions()).designs[0].failure.probability == pytest.approx(scanned, rel=0.25)


@pytest.mark.parametrize(
    ("name", "wall", "words"),
    [
        ("ALA pressure integrity", "60 mm", ["D/t is under 20"]),
        ("ALA operable", "51 mm", []),
        ("EN 1998-4", "60 mm", []),
        ("EN 1998-4", "8.5 mm", []),
        ("EN 1998-4", "8 mm", ["D/t is over 120"]),
    ],
)
def test_a_named_capacity_warns_of_a_wall_beyond_its_tests(name, wall, words):
    warnings = strain_notes.warnings(line(strain_limits(compressive=name), wall=wall), [])
    assert [warning.split(" (")[0] for warning in warnings] == words
