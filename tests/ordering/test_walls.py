"""The wall that is ordered: its deductions, its verdict beside a code and a rate, and its choice."""

import csv
from math import pi

import nbclient
import nbformat
import pytest

import pipesoil
from studies.inputs.examples import EXAMPLES

B31_8 = {"name": "B31.8", "design_pressure": "7 MPa", "design_factor": 0.72}
TAKEN = {"pipe.corrosion_allowance": "1.5 mm", "pipe.mill_tolerance": "10 %"}


@pytest.fixture(scope="module")
def line():
    """NPS 24 in ordinary ground, which Q alone would let be very thin."""
    changes = {"pipe.diameter": "NPS 24", "steel": {"grade": "X52"}, "section.load": "10 kN/m", "code": B31_8}
    return pipesoil.load("sand-2017").vary(changes | TAKEN)


@pytest.fixture(scope="module")
def soaked(small):
    return small.vary({"reliability.what_if": False}, samples=100)


@pytest.mark.parametrize("name", ["sand-2017", "swamp", "soaked"])
def test_what_is_left_of_the_wall_is_solved(name, soaked):
    study = soaked if name == "soaked" else pipesoil.load(name)
    thin, nominal = (
        pipesoil.run(one).designs[0] for one in (study.vary(wall="12 mm"), study.vary(TAKEN, wall="15 mm"))
    )
    assert (nominal.wall, nominal.solved_wall) == (0.015, 0.012)
    assert nominal.failure.probability == pytest.approx(thin.failure.probability)
    assert nominal.left_out["hoop_stress"] == pytest.approx(thin.left_out["hoop_stress"])
    assert nominal.steel_mass == pytest.approx(7850 * pi * 1.005 * 0.015)


def test_a_named_capacity_follows_the_wall_that_is_solved():
    study = pipesoil.load("trough")
    thin, nominal = (pipesoil.solve(s).designs[0] for s in (study.vary(wall="12 mm"), study.vary(TAKEN, wall="15 mm")))
    assert nominal.model_dump() == thin.model_dump() | {"wall": 0.015}


def test_an_allowance_and_a_rate_of_corrosion_are_not_deducted_twice():
    study = pipesoil.load("arctic").vary({"resilience": None})  # It loses 4 mm in its life.

    def outcome(allowance):
        design = pipesoil.run(study.vary({"pipe.corrosion_allowance": allowance})).designs[0]
        return design.solved_wall, design.failure, design.region

    assert outcome("0 mm") == outcome("3 mm") == outcome("4 mm")
    assert [outcome("4 mm")[0], outcome("5 mm")[0]] == pytest.approx([0.005, 0.004])


def test_a_wall_that_meets_only_once_it_has_corroded_does_not_meet():
    """Heat pushes in proportion to the wall, and the buckling load on springs grows only as its root."""
    hot = {"operation": {"pressure": "0 MPa", "cooling": "-50 K"}, "section.load": "0.01 kN/m"}
    study = pipesoil.load("sand-2017").vary(
        hot | {"foundation.stiffness": "7 kN/m^2", "steel.yield_strength": "490 MPa"}
    )
    assert pipesoil.run(study.vary(wall="10 mm")).designs[0].verdict == "meets"
    design = pipesoil.run(study.vary({"pipe.corrosion_allowance": "6 mm"}, wall="16 mm")).designs[0]
    assert design.verdict != "meets"
    assert "as it is laid" in design.reservations[0]
    assert "buckles" in design.reservations[0]


def test_a_failed_check_is_a_reservation(line, cli, tmp_path):
    study = line.vary(wall=["10.8 mm", "10.9 mm"])
    thin, thick = pipesoil.run(study).designs
    assert thin.failure.verdict(1e-6) == "meets"
    assert (thin.verdict, thick.verdict, thick.reservations) == ("undecided", "meets", ())
    assert "Hoop stress (after B31.8 841.1.1) is 259.73 MPa, against a limit of 259.2 MPa" in thin.reservations[0]

    (tmp_path / "line.toml").write_text(study.to_toml(), encoding="utf-8")
    status, out, _ = cli("run", "line.toml", "--require-target", "--out", "out")
    assert status == 3
    assert "The walls side by side" in out
    assert "SH = p·D/(2t) = 7 MPa × 610 mm / (2 × 8.31 mm)" in out
    with (tmp_path / "out/summary.csv").open(encoding="utf-8-sig") as file:
        assert [row["code_checks_pass"] for row in csv.DictReader(file)] == ["False", "True"]
    assert pipesoil.load_result(tmp_path / "out").designs == (thin, thick)


def test_design_orders_the_next_scheduled_wall(line):
    """8.237 mm is needed for the pressure, which is 10.82 mm nominal."""
    free, scheduled = pipesoil.design(line), pipesoil.design(line.vary(catalogue="B36.10"))
    assert (free.wall, free.governs) == (0.0109, ("code",))
    assert (scheduled.wall, scheduled.schedules, scheduled.governs) == (0.0127, ("XS",), ("code",))
    assert scheduled.designs[0] == pipesoil.run(line.vary(wall="12.7 mm")).designs[0]
    assert scheduled.steel_mass == pytest.approx(187.07, rel=1e-3)


def test_design_says_when_q_governs(soaked):
    study = soaked.vary(
        {"steel.grade": "X65", "code": B31_8 | {"criterion": "von_mises"}}, catalogue=["14 mm", "30 mm"]
    )
    result = pipesoil.design(study)
    assert all(check.passes for check in result.curve[0].code_checks)
    assert (result.wall, result.governs) == (0.03, ("probability",))
    assert "What governs is the target for Q." in str(result)


def test_levers_must_pass_the_code_too(line):
    grade, pressure = pipesoil.design(line.vary(catalogue=["9.53 mm"])).levers
    hoop = 7e6 * 610 / (2 * (9.53 * 0.9 - 1.5))
    assert 0 <= grade.needed - 1.09 * hoop / 0.72 < 5e6
    assert 0 <= 4.56e6 * 0.72 * 360e6 / hoop - pressure.needed < 1e4
    assert 0 <= grade.also["steel.specified_yield"] - hoop / 0.72 < 5e6
    assert pressure.also == {"code.design_pressure": pytest.approx(7e6 * 0.72 * 360e6 / hoop, rel=3e-3)}


def test_a_route_keeps_the_failed_check_of_a_section(line, tmp_path):
    (tmp_path / "line.toml").write_text(line.vary(wall="10.8 mm").to_toml(), encoding="utf-8")
    (tmp_path / "route.toml").write_text('kind = "route"\n[[sections]]\nstudy = "line.toml"\n')
    route = pipesoil.run(tmp_path / "route.toml")
    assert route.verdict == "undecided"
    assert "a code check fails" in route.reservations[0]
    assert "259.73 MPa  259.20 MPa" in str(route)


def test_a_sweep_has_the_checks_and_the_steel(line):
    rows = pipesoil.sweep(line, {"steel.grade": ["X52", "X70"]}).rows
    assert [all(check.passes for check in row.code_checks) for row in rows] == [False, True]
    assert rows[0].steel_mass == pytest.approx(7850 * pi * 0.6004 * 0.0096)


def test_the_rate_is_of_soaked_ground_and_has_its_own_target(soaked):
    study = soaked.vary({"soaking.probability": 1e-3, "soaking.frequency": "0.02 per km-year"}, wall="20 mm")
    design = pipesoil.run(study).designs[0]
    q = design.failure_if_soaked
    assert (design.verdict, design.rate.verdict) == ("meets", None)
    assert (design.rate.per_km_year, *design.rate.interval) == pytest.approx(
        [0.02 * x for x in (q.probability, *q.interval)]
    )
    for factor, verdicts in ((2, ("meets", "meets")), (0.5, ("undecided", "fails"))):
        target = f"{factor * design.rate.per_km_year} per km-year"
        held = pipesoil.run(study.vary({"reliability.target_rate": target})).designs[0]
        assert (held.verdict, held.rate.verdict) == verdicts


@pytest.mark.slow
def test_the_notebook_goes_from_tests_to_a_wall(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parents[1]))
    notebook = nbformat.read(EXAMPLES / "scripts/from-tests-to-wall.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=900)
    result = pipesoil.load_result(tmp_path / "results/crossing")
    assert result.wall in result.study.design.catalogue
    assert (result.designs[0].verdict, len(result.designs[0].code_checks)) == ("meets", 3)
    assert result.designs[0].predictive.probability < 1e-6
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in data for data in shown) == 2
