import csv
import json
import os
import pickle
import re
import runpy
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import meshio
import numpy as np
import pytest

import pipesoil
from studies.inputs.examples import EXAMPLES
from studies.reliability.sampled.direct import estimator


@pytest.fixture
def site(small, cli):
    Path("site.toml").write_text(small.to_toml(), encoding="utf-8")
    return "site.toml"


CHECKS_WIDTH = True


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


def test_run_writes_a_whole_folder_that_reproduces_itself(cli, site):
    status, out, _ = cli("run", site, "--wall", "20 mm", "--wall", "12 mm", "--seed", 5, "--samples", "1e3", "--json")
    folder, document = Path("results/site"), strict(out)
    assert status == 0
    assert document == strict((folder / "result.json").read_text())
    assert [(d["wall"], d["verdict"]) for d in document["designs"]] == [(0.02, "meets"), (0.012, "fails")]
    assert pipesoil.run(folder / "study.toml").to_dict() == document
    saved = pipesoil.load_result(folder)
    assert saved.to_dict() == document
    assert saved.samples["stress"].mean(axis=0) == pytest.approx([d.stress.mean for d in saved.designs])
    rows = list(csv.DictReader((folder / "summary.csv").read_text("utf-8-sig").splitlines()))
    assert float(rows[1]["probability"]) == saved.designs[1].failure.probability
    mesh = meshio.read(folder / "fields/wall-20mm.vtu")
    assert [block.type for block in mesh.cells] == ["quad9", "line"]
    centre = mesh.point_data["settlement"][np.linalg.norm(mesh.points, axis=1).argmin()]
    assert centre == pytest.approx(saved.designs[0].mean_values.ground_settlement.centre)
    corners = mesh.points[mesh.cells[0].data]
    assert corners[:, 4:8] == pytest.approx((corners[:, :4] + np.roll(corners[:, :4], -1, axis=1)) / 2)
    page = (folder / "report.html").read_text("utf-8")
    assert page.count("data:image/png") == len(list(folder.glob("figures/*.png"))) >= 6
    assert not re.search(r'(src|href)="(?!data:|#)', page)


def test_users_text_stays_text(cli, small):
    title, name = '=1+1 <script>alert("x")</script> [bold]b[/bold] \x1b[2J', r"$\frac{$ <i>黄土</i> [/]"
    Path("s.toml").write_text(small.vary({"title": title, "strata[1].name": name}).to_toml(), encoding="utf-8")
    status, out, err = cli("run", "s.toml", "--out", "out")
    assert status == 0
    assert r"[bold]b[/bold] \x1b[2J" in out
    assert name in err
    assert "\x1b" not in out + err
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(Path("out/report.html").read_text("utf-8"))
    assert not {"script", "i"} & set(tags)
    assert name in texts
    assert next(csv.DictReader(Path("out/summary.csv").read_text("utf-8-sig").splitlines()))["title"].startswith(
        "'=1+1"
    )


@pytest.mark.usefixtures("undrawn")
def test_another_study_never_replaces_a_result_unasked(cli, site):
    assert cli("run", site, "--wall", "12 mm")[0] == 0
    first = Path("results/site/result.json").read_text()
    for other in (
        ["run", "--wall", "13 mm"],
        ["run", "--wall", "12 mm", "--samples", 99],
        ["solve", "--wall", "12 mm"],
    ):
        status, _, err = cli(other[0], site, *other[1:], "--out", "results/site")
        assert (status, "--overwrite" in err) == (2, True)
    assert "site-2" in cli("run", site, "--wall", "13 mm")[1]
    assert Path("results/site/result.json").read_text() == first
    assert cli("run", site, "--wall", "12 mm", "--samples", 2000, "--out", "results/site")[0] == 0
    Path("results/site/figures/mine.png").write_text("mine")
    assert cli("solve", site, "--out", "results/site", "--overwrite")[0] == 0
    assert [path.name for path in Path("results/site/fields").iterdir()] == ["wall-17mm.vtu"]
    assert not Path("results/site/samples.npz").exists()
    assert Path("results/site/figures/mine.png").exists()


def test_a_users_own_files_are_not_replaced(cli, site):
    Path("summary.csv").write_text("mine")
    assert cli("run", site, "--out", ".")[0] == 2
    assert cli("run", site, "--out", "summary.csv/below")[0] == 2
    assert Path("summary.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "poltav"], "did you mean poltava"),
        (["run", "poltava", "--wall", "17"], "no unit"),
        (["run", "poltava", "--samples", "0"], "whole number"),
        (["run", "poltava", "--samples", "nan"], "whole number"),
        (["run", "poltava", "--jobs", "0"], "jobs"),
        (["run", "poltava", "--solver", "fast", "--json"], "reduced, full"),
        (["solve", "."], "folder"),
        (["init", "nowhere"], "kherson"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, arguments, words):
    status, out, err = cli(*arguments)
    assert (status, out, os.listdir()) == (2, "", [])
    assert words in err


def test_a_failed_computation_exits_with_1_and_leaves_no_result(cli, site, monkeypatch):
    monkeypatch.setattr(estimator, "WORST_COV", 0)
    status, _, err = cli("run", site)
    assert (status, list(Path().rglob("result.json"))) == (1, [])
    assert "did not converge" in err


@pytest.mark.usefixtures("undrawn")
def test_require_target(cli, site):
    assert cli("run", site, "--wall", "30 mm", "--require-target")[0] == 0
    assert cli("run", site, "--wall", "10 mm", "--require-target")[0] == 3


@pytest.mark.parametrize("strength", ["490 MPa", "50 MPa"])
@pytest.mark.parametrize("saturated", [{}, {"modulus": {"distribution": "uniform", "min": "2 MPa", "max": "4 MPa"}}])
def test_degenerate_studies_still_get_a_report(cli, small, strength, saturated):
    changes = {"steel.yield_strength": strength, "operation.pressure": "4 MPa", "operation.cooling": "20 K"}
    changes |= {"model.variability": "uniform", "strata[0].saturated": None, "strata[1].saturated": saturated}
    Path("s.toml").write_text(small.vary(changes, samples=200).to_toml(), encoding="utf-8")
    status, out, _ = cli("run", "s.toml", "--json", "--out", "out")
    assert status == 0
    assert strict(out)["designs"][0]["failure"]["probability"] == (strength == "50 MPa")
    assert not re.search(r">[^<]*\b(nan|inf)\b", Path("out/report.html").read_text("utf-8"))


def test_init_lists_copies_and_never_overwrites(cli):
    assert all(name in cli("init")[1] for name in pipesoil.examples())
    assert cli("init", "kherson")[0] == 0
    assert pipesoil.load("kherson.toml") == pipesoil.load("kherson")
    Path("kherson.toml").write_text("mine")
    assert cli("init", "kherson")[0] == 2
    assert Path("kherson.toml").read_text() == "mine"


@pytest.mark.parametrize("name", ["poltava-lab", "arctic", "survey", "three-sites"])
def test_init_brings_the_files_that_an_example_names(cli, name):
    assert cli("init", name)[0] == 0
    assert pipesoil.load(f"{name}.toml") == pipesoil.load(name)
    assert set(os.listdir()) == {f"{name}.toml", *pipesoil.load(name).attachments()}


def test_a_script_that_has_only_imported_the_package_finds_its_names_and_shows_a_pickled_result(tmp_path):
    result = pipesoil.solve("sand-2017")
    (tmp_path / "result").write_bytes(pickle.dumps((result, pipesoil.run)))
    script = """
import pickle, sys, pipesoil
assert not hasattr(pipesoil, "__wrapped__") and "numpy" not in sys.modules
result, run = pickle.load(open(sys.argv[1], "rb"))
assert "<table" in result._repr_html_() and "Wall" in str(result)
assert {"run", "CollapseStudy", "__version__"} <= set(dir(pipesoil)) and not hasattr(pipesoil, "rnu")
from pipesoil import *
assert run is pipesoil.run and type(result) is WinklerSolveResult
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "result"], check=True, cwd=EXAMPLES.parents[1])


def test_a_console_without_greek_letters(tmp_path):
    command = [sys.executable, "-m", "pipesoil", "solve", "poltava"]
    done = subprocess.run(command, capture_output=True, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert b"sigma_dif" in done.stdout


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("scripts/*.py")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_study_scripts_run(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert re.search("meets|fails", capsys.readouterr().out)


@pytest.mark.parametrize("name", ["sand-2017", "arctic", "long-span", "swamp"])
def test_other_kinds_run_from_a_copy_and_open_again(cli, name):
    assert cli("init", name)[0] == 0
    status, out, _ = cli("run", f"{name}.toml", "--json", "--out", "out")
    assert status == 0
    assert (
        strict(out)["designs"][0]["failure"]["probability"]
        == pipesoil.load_result("out").designs[0].failure.probability
    )
    report = Path("out/report.html").read_text("utf-8")
    assert "<svg" in report or "<img" in report
    assert not re.search(r">[^<]*\b(nan|inf)\b", report)
