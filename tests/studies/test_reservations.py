"""A wall with a reservation never meets: in a run, a design, a route, a sweep, the report and the exit status."""

import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pipesoil
from studies.reliability.doubts import CAUSES, Doubt
from studies.reliability.failure import Failure
from studies.reliability.verdicts import Judgement
from tests import generated

chances = st.floats(-12, 0).map(lambda power: 10**power) | st.just(0.0)


@given(q=chances, left_out=st.dictionaries(st.sampled_from(list(CAUSES)), chances))
def test_a_wall_meets_exactly_when_a_search_says_so(q, left_out):
    doubts = tuple(Doubt(cause, chance) for cause, chance in left_out.items())
    judgement = Judgement(Failure.unsampled(q, (q / 2, q), "test"), 1e-6, doubts, "Here")
    assert (judgement.verdict == "meets") == (judgement.at_worst.verdict(1e-6) == "meets")
    assert (judgement.verdict == "meets") == (q <= 1e-6 and not judgement.reservations)
    assert judgement.reservations or max(left_out.values(), default=0) <= 1e-6


@pytest.mark.parametrize("kind", generated.KINDS)
def test_the_hoop_stress_is_checked_in_every_kind(kind):
    study = generated.KINDS[kind](0)
    left = study.pipe.wall[0] - (study.ageing.corrosion * study.ageing.life if kind == "aboveground" else 0)
    strength = study.steel.yield_strength
    pressure = (strength.mean - 3 * strength.std) * 2 * left / (study.pipe.diameter - 2 * left)
    design = pipesoil.run(study.vary({"operation.pressure": f"{pressure} Pa"})).designs[0]
    assert design.left_out["hoop_stress"] == pytest.approx(stats.norm.sf(3), rel=1e-3)
    assert (design.verdict, "hoop stress alone has a 1.3e-03 chance" in design.reservations[0]) == ("fails", True)


@pytest.fixture
def bursting(cli):
    """A lightly loaded pipe whose Q is tiny at any wall. At 4 mm its hoop stress is at yield."""
    changes = {
        "pipe.diameter": "325 mm",
        "steel.yield_strength": "456.5 MPa",
        "operation": {"pressure": {"distribution": "gumbel", "mean": "11.56 MPa", "std": "0.48 MPa"}, "cooling": "9 K"},
        "section": {"length": "37 m", "load": "3 kN/m"},
        "limits": None,
    }
    study = pipesoil.load("sand-2014").vary(changes, wall="4 mm")
    Path("s.toml").write_text(study.to_toml(), encoding="utf-8")
    return study


def test_the_headline_the_report_and_the_exit_status(cli, bursting):
    status, out, _ = cli("run", "s.toml", "--require-target", "--out", "out")
    result = pipesoil.load_result("out")
    (reservation,) = result.designs[0].reservations
    assert (status, result.designs[0].failure.verdict(1e-6)) == (3, "meets")
    assert "The 4 mm wall fails the target" in out
    assert all(reservation in text for text in (out, result.warnings, Path("out/report.html").read_text("utf-8")))
    assert (
        next(csv.DictReader(Path("out/summary.csv").read_text("utf-8-sig").splitlines()))["reservations"] == reservation
    )


def test_design_chooses_the_thinnest_wall_with_no_reservation(cli, bursting):
    status, out, _ = cli("design", "s.toml", "--require-target", "--out", "out")
    result, pressure = pipesoil.load_result("out"), bursting.operation.pressure.variable().isf(1e-6)
    needed = 0.325 / (2 * 456.5e6 / pressure + 2)
    assert (status, result.designs[0].reservations) == (0, ())
    assert needed <= result.wall < needed + 1e-4
    assert "In a thinner wall hoop stress alone misses the target" in out


@pytest.mark.usefixtures("undrawn")
def test_where_every_wall_has_one_the_levers_must_lift_it(cli, bursting):
    assert cli("design", "s.toml", "--wall", "3.5 mm", "--wall", "4 mm", "--require-target", "--out", "out")[0] == 3
    result = pipesoil.load_result("out")
    assert (result.wall, result.best_wall) == (None, 0.004)
    needed = bursting.operation.pressure.variable().isf(1e-6) * (0.325 - 0.008) / 0.008
    assert needed <= result.levers[0].needed < needed + 5e6


def test_no_lever_on_the_ground_helps_a_wall_that_bursts(small):
    result = pipesoil.design(small.vary({"operation.pressure": "14 MPa"}, catalogue="14 mm", samples=2, target=1e-2))
    assert [lever.reaches for lever in result.levers] == [True, True, False, False]


@pytest.mark.usefixtures("undrawn")
def test_a_route_carries_the_reservations_of_its_sections(cli, bursting):
    Path("inner.toml").write_text('kind = "route"\n[[sections]]\nstudy = "s.toml"\nname = "Creek"', encoding="utf-8")
    Path("r.toml").write_text('kind = "route"\n[[sections]]\nstudy = "inner.toml"\nname = "North"', encoding="utf-8")
    status, out, _ = cli("run", "r.toml", "--require-target", "--out", "out")
    result = pipesoil.load_result("out")
    assert (status, result.failure.verdict(1e-6), result.verdict) == (3, "meets", "fails")
    assert result.reservations[0].startswith("North: Creek: At 4 mm the hoop stress alone")
    assert result.reservations[0] in out


def test_a_route_holds_what_its_sections_leave_out_against_its_own_target(bursting):
    Path("s.toml").write_text(bursting.vary(wall="5 mm", target=1e-2).to_toml(), encoding="utf-8")
    Path("r.toml").write_text('kind = "route"\n[[sections]]\nstudy = "s.toml"', encoding="utf-8")
    route = pipesoil.run("r.toml")
    assert (pipesoil.run("s.toml").designs[0].verdict, route.failure.verdict(1e-6)) == ("meets", "meets")
    assert (route.verdict, len(route.reservations)) == ("fails", 1)


@pytest.mark.usefixtures("undrawn")
def test_a_sweep_carries_them(cli, bursting):
    status, out, _ = cli("sweep", "s.toml", "--wall", "4 mm", "--wall", "8 mm", "--require-target", "--out", "out")
    thin, thick = pipesoil.load_result("out").rows
    assert (status, thin.verdict, thick.verdict, thick.reservations) == (3, "fails", "meets", ())
    assert thin.reservations[0] in out


def test_a_strain_limit_proves_nothing_if_the_steel_may_yield(small):
    study = small.vary({"limits": {"states": "tensile_strain", "tensile_strain": "0.5 %"}}, samples=2)
    thin, thick = pipesoil.run(study.vary(wall=["10 mm", "40 mm"])).designs
    assert (thin.failure.verdict(1e-6), thin.verdict, thick.verdict) == ("meets", "undecided", "meets")
    assert "read from elastic steel beyond yield" in thin.reservations[0]
    yielding = pipesoil.run(small.vary({"limits.states": "von_mises"}, wall="10 mm", samples=2)).designs[0].failure
    assert thin.left_out["yielding"] == pytest.approx(yielding.probability, rel=0.08)


def test_a_missing_gust_factor_is_said_plainly():
    study = pipesoil.load("long-span").vary({"resilience": None}, wall="16 mm")
    calm, gusty = pipesoil.run(study), pipesoil.run(study.vary({"wind.gust_factor": 2}))
    assert calm.designs[0].failure.interval[1] == pytest.approx(2.6e-6, rel=0.03)
    assert [any("No gust factor was given" in w for w in r.warnings) for r in (calm, gusty)] == [True, False]


HOT = {"steel.yield_strength": generated.normal(440, "MPa", 0.05), "operation.pressure": "9 MPa"}


def test_pressure_and_heat_that_yield_the_steel_only_together():
    changes = {"operation.cooling": "-70 K", "section.load": "20 kN/m", "foundation.stiffness": "5 MPa", "limits": None}
    design = pipesoil.run(pipesoil.load("sand-2014").vary(HOT | changes, wall="14 mm")).designs[0]
    hoop = 9 * 992 / 28
    axial = 0.3 * hoop - 70 * 2.52
    expected = stats.norm.cdf((hoop**2 - hoop * axial + axial**2) ** 0.5, 440, 22)
    assert (design.failure.verdict(1e-6), design.verdict) == ("meets", "fails")
    assert design.left_out["operating_stress"] == pytest.approx(expected)


def test_yield_by_von_mises_is_warned_of_where_it_is_not_a_limit_state(small):
    study = small.vary(HOT | {"operation.cooling": "-35 K"}, wall="14 mm", samples=2)
    result, listed = pipesoil.run(study), pipesoil.run(study.vary({"limits.states": "von_mises"})).designs[0]
    assert (result.designs[0].verdict, listed.verdict) == ("meets", "fails")
    assert any(f"about a {listed.failure.probability:.1e} chance of first yield" in w for w in result.warnings)


def test_a_route_adds_one_sections_hoop_stress_to_anothers_q(bursting):
    hoop = bursting.vary(wall="5.7 mm")
    Path("s.toml").write_text(hoop.to_toml(), encoding="utf-8")
    sections = '[[sections]]\nstudy = "s.toml"\n[[sections]]\nstudy = "sand-2014"\nwall = "10.2 mm"'
    Path("r.toml").write_text(f'kind = "route"\n{sections}', encoding="utf-8")
    route = pipesoil.run("r.toml")
    assert max(route.failure.interval[1], *route.left_out.values()) < 1e-6
    assert (route.verdict, "Together with Q" in route.reservations[0]) == ("undecided", True)
