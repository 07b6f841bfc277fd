"""Studies and results in a script and in Jupyter."""

import csv
import re
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from mypy import api as mypy

import pipesoil
from studies.inputs.examples import EXAMPLES

STORED = Path(__file__).parents[1] / "data/format-1-commands"
HOSTILE = "<script>alert(1)</script> & \x1b[31m"


def test_print_is_what_the_command_prints(cli):
    out = cli("solve", "sand-2017")[1]
    result = pipesoil.solve("sand-2017")
    assert str(result).splitlines() == [line.rstrip() for line in out.splitlines()]
    assert repr(result) == f"<WinklerSolveResult {result.title!r}>"


def test_print_tells_of_warnings():
    result = pipesoil.load_result(STORED / "collapse-run")
    assert re.search(r"Read it with the \d+ warnings? in its `warnings`\.$", str(result))


@pytest.mark.parametrize("name", pipesoil.examples())
def test_a_study_prints_in_a_few_lines(name):
    study = pipesoil.load(name)
    lines = str(study).splitlines()
    assert lines[0] == f"{study.title} ({study.kind})"
    assert 3 < len(lines) <= 22
    assert max(map(len, lines)) <= 120
    assert repr(study) == f"<{type(study).__name__} {study.title!r}>"


def test_a_study_is_shown_in_its_units_and_a_table_of_it_as_before(sand):
    assert "wall = 9.6 mm; 12.7 mm" in str(sand)
    us = sand.vary({"report.units": "US"}, title="9.6 mm")
    assert "wall = 0.378 in; 0.500 in" in str(us)
    assert ">0.378 in; 0.500 in<" in us._repr_html_()
    assert "wall=(0.0096, 0.0127)" in repr(sand.pipe)


def test_html_has_the_verdict_and_keeps_users_text_as_text(sand):
    study = sand.vary({"report.project": HOSTILE}, title=HOSTILE, wall="8 mm")
    result = pipesoil.run(study)
    pages = [one._repr_html_() for one in (study, result, pipesoil.sweep(study, {}))]
    for page in pages:
        assert "&lt;script&gt;alert(1)&lt;/script&gt; &amp; \\x1b[31m" in page
        assert not re.search(r"<script|<style|\x1b|[\";]color:(?!inherit)|background", page)
    assert result.designs[0].reservations[0] in pages[1]


def test_rows_are_those_of_the_summary(sand, tmp_path, undrawn):
    result = pipesoil.design(sand, out=tmp_path)
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        written = [list(row.items()) for row in csv.DictReader(file)]
    rows = [[(key, "" if value is None else str(value)) for key, value in row.items()] for row in result.to_rows()]
    assert rows == written


def test_rows_go_into_pandas_in_si(us_run):
    assert list(us_run.to_pandas()["wall_m"]) == [0.0096, 0.0127]


def test_without_pandas_the_error_says_what_to_do(si_run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install pandas\. to_rows"):
        si_run.to_pandas()
    assert len(si_run.to_rows()) == 2


@pytest.mark.slow
def test_the_figures_are_the_reports_and_can_be_edited_and_saved(si_run, tmp_path):
    pipesoil.save(si_run, tmp_path / "out")
    figures = si_run.figures()
    assert {f"{name}.png" for name in figures} == {path.name for path in (tmp_path / "out/figures").iterdir()}
    figure = figures["spectra"]
    assert isinstance(figure, Figure)
    figure.axes[0].set_title("Mine")
    figure.savefig(tmp_path / "mine.svg")
    assert "Mine" in (tmp_path / "mine.svg").read_text("utf-8")
    assert si_run.figure("spectra").axes[0].get_title() == "The ground"


def test_an_unknown_figure_gets_the_names(si_run):
    with pytest.raises(pipesoil.InputError, match=r'"spectrum"; did you mean spectra\? .*spectra, q-against-wall$'):
        si_run.figure("spectrum")


@pytest.mark.parametrize(
    ("folder", "names"),
    [
        ("collapse-run", ["q-against-wall"]),
        ("aboveground-solve", ["region", "ageing", "resilience"]),
        ("route-run", ["route"]),
    ],
)
def test_a_result_from_a_folder_gives_the_figures_that_it_can(folder, names):
    assert list(pipesoil.load_result(STORED / folder).figures()) == names


def test_a_result_from_a_folder_says_why_it_lacks_a_figure():
    result = pipesoil.load_result(STORED / "collapse-solve")
    for ask in (result.figures, lambda: result.figure("stress")):
        with pytest.raises(pipesoil.InputError, match="read from a folder lacks the solves"):
            ask()


@pytest.mark.parametrize("folder", sorted(path.parent.name for path in STORED.glob("*/result.json")))
def test_every_released_folder_shows_itself(folder):
    result = pipesoil.load_result(STORED / folder)
    assert str(result).startswith(result.title)
    assert "<table" in result._repr_html_()
    assert result.to_rows()[0]["title"] == result.title


def test_a_result_without_its_study_still_prints(si_run):
    bare = type(si_run).model_validate(si_run.to_dict())
    assert (str(bare), bare._repr_html_()) == (repr(si_run), None)


@pytest.mark.slow
def test_jupyter_shows_a_study_a_result_and_a_figure(monkeypatch):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parents[1]))
    cells = "import pipesoil; s = pipesoil.load('sand-2017'); s", "r = pipesoil.run(s); r", "r.figure('spectra')"
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(notebook, timeout=120)
    shown = [set(cell.outputs[-1].data) - {"text/plain"} for cell in notebook.cells]
    assert shown == [{"text/html"}, {"text/html"}, {"image/png"}]


@pytest.mark.slow
def test_a_type_checker_knows_the_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(EXAMPLES.parents[1]))
    script = """
from typing import Any, assert_type
from matplotlib.figure import Figure
import pipesoil
result = pipesoil.run("swamp")
assert_type(result.figure("sag"), Figure)
assert_type(result.figures(), dict[str, Figure])
assert_type(result.to_rows(), list[dict[str, Any]])
"""
    report, errors, status = mypy.run(["--strict", "--follow-imports=silent", "--no-incremental", "-c", script])
    assert (status, errors) == (0, ""), report
