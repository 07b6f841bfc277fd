"""`pipesoil check`."""

import json
import os
from pathlib import Path

import pytest

import pipesoil
from pipesoil.checking import check
from studies.inputs.examples import EXAMPLES

CHECKS_WIDTH = True
DATA = Path(__file__).parents[1] / "data"

DOUBTFUL = {
    "poltava-lab": {
        "model.refinement": 0.5,
        "model.effective_width": "10 m",
        "steel.expansion": "5e-6 1/K",
        "pipe.wall": "17 mm",
        "reliability.samples": 50,
    },
    "trough": {
        "movement.shape": "loess",
        "pipe.wall": "12 mm",
        "steel.behaviour": "elastic",
        "reliability.samples": 20,
        "reliability.what_if": False,
    },
    "arctic": {"resilience": None},
    "swamp": {},
    "sand-2017": {"correlation": {"model": "exponential", "table": DATA / "sand-profile.csv"}},
}


def test_every_mistake_is_listed_and_nothing_is_written(cli):
    text = pipesoil.load("swamp").to_toml().replace("diameter =", "diametre =").replace("poisson = 0", "poisson = 9")
    Path("site.toml").write_text(text, "utf-8")
    status, out, _ = cli("check", "site.toml")
    assert (status, out.count("Mistake: "), os.listdir()) == (2, 3, ["site.toml"])
    assert "did you mean diameter" in out
    status, out, _ = cli("check", "site.toml", "--json")
    document = json.loads(out)
    assert (status, document["ok"], document["input_hash"]) == (2, False, None)
    assert {one["key"] for one in document["mistakes"]} == {"pipe.diameter", "pipe.diametre", "steel.poisson"}


def test_a_missing_file_is_a_mistake(cli):
    status, out, _ = cli("check", "poltav", "--json")
    assert status == 2
    assert "did you mean poltava" in json.loads(out)["mistakes"][0]["message"]


def test_what_only_the_mesh_shows_is_a_mistake(small):
    found = check(small.vary({"model.refinement": 16}))
    assert not found
    assert [mistake.key for mistake in found.mistakes] == ["model.refinement"]


def test_warnings_leave_the_status_at_zero(cli):
    status, out, _ = cli("check", "arctic")
    assert status == 0
    assert "Warning: No gust factor" in out
    assert f"Input hash: {pipesoil.load('arctic').input_hash()}" in out


def test_warnings_are_shown_in_the_studys_units_and_stay_si_in_json(cli):
    changes = {"steel.grade": "X80", "steel.yield_strength": "400 MPa", "report.units": "US"}
    Path("site.toml").write_text(pipesoil.load("sand-2017").vary(changes).to_toml(), "utf-8")
    assert " ksi is below" in cli("check", "site.toml")[1]
    assert "400 MPa is below" in cli("check", "site.toml", "--json")[1]


@pytest.mark.parametrize("name", ["fit", "sweep", "route-run", "collapse-solve-mesh"])
def test_the_study_of_any_run_folder_has_a_hash(name):
    found = check(DATA / "format-1-commands" / name / "study.toml")
    assert found
    assert len(found.input_hash) == 64


def test_a_route_has_the_warnings_of_its_sections():
    found = check({"kind": "route", "sections": [{"study": EXAMPLES / "arctic.toml", "name": "Tundra"}]})
    assert found.warnings == tuple(f"Tundra: {warning}" for warning in check("arctic").warnings) != ()


@pytest.mark.parametrize("changes", [{}, {"model.effective_width": "1 m"}, {"soaking.length": "worst"}])
def test_nothing_is_solved(monkeypatch, changes):
    for name in ("notes.width_range", "notes.matched_width", "model.model.CollapseModel.__init__"):
        monkeypatch.setattr(f"studies.collapse.{name}", lambda *_: pytest.fail("this solves"))
    found = check(pipesoil.load("poltava").vary(changes))
    assert any("outside its pressure bands" in warning for warning in found.warnings)


def test_the_range_of_the_automatic_width_is_no_matter_for_a_given_one(small):
    thin = small.vary({"pipe.diameter": "60 mm"}, wall="4 mm")
    assert not any("automatic width" in warning for warning in check(thin).warnings)
    assert any("automatic width" in warning for warning in check(thin.vary({"model.effective_width": "auto"})).warnings)


@pytest.mark.slow
@pytest.mark.parametrize("name", DOUBTFUL)
def test_each_warning_is_one_that_the_run_gives(name):
    study = pipesoil.load(name).vary(DOUBTFUL[name] | {"steel.grade": "X80", "steel.yield_strength": "400 MPa"})
    warnings = check(study).warnings
    assert any("below the specified minimum" in warning for warning in warnings)
    assert set(warnings) <= set(pipesoil.run(study).warnings)
