"""Whole results in US units: the terminal, the report and the figures, beside the files that stay SI."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

import pipesoil
from pipesoil.display import drawing
from pipesoil.display.parts import Picture, TextTable
from pipesoil.views import view_of

US = {"report.units": "US"}
SI_UNIT = re.compile(
    r"(?<![\w·])(?:[ck]?m|mm|[kMG]?Pa|[kM]?N|K|kg|tonnes?|(?:kilo|milli)?metres?)(?![\w'])|[\ufdd0\ufdd1]"
)
PIPES = [name for name in pipesoil.examples() if name != "three-sites"]
QUICK = [("arctic", "run"), ("sand-2014", "design")]


def texts(result):
    view = view_of(result)
    with drawing.unrendered():
        chapters = [*view.opening(), *view.chapters()]
    yield from (view.headline(), *view.reservations(), *view.other_warnings(), *map(view.worded, result.assumptions))
    yield from (view.worded(value) for _, value in result.study.entries())
    for part in (*view.summary(), *(part for chapter in chapters for part in (chapter.title, *chapter.parts))):
        if isinstance(part, TextTable):
            yield from (part.title, part.note, *part.header, *(cell for row in part.rows for cell in row))
        elif isinstance(part, Picture):
            yield from (part.caption, *(one.get_text() for one in part.png.figure.findobj(Text)))
        else:
            yield part


def left_in_si(result):
    ours = (re.sub(r'"[^"]*"', "", one) for one in texts(result))
    return [one for one in ours if SI_UNIT.search(one)]


def in_us(name):
    study = pipesoil.load(name).vary(US, title="")
    if not hasattr(study.reliability, "samples"):
        return study
    return study.vary({"reliability.what_if": name in ("poltava-lab", "trough")}, samples=100)


@pytest.mark.parametrize(("name", "command"), QUICK)
def test_no_si_unit_is_left(name, command):
    assert left_in_si(getattr(pipesoil, command)(in_us(name))) == []


def test_the_search_for_si_units_finds_them(si_run):
    assert {"Wall, mm", "Distance, m"} <= set(left_in_si(si_run))


@pytest.mark.slow
@pytest.mark.parametrize("name", PIPES)
def test_no_si_unit_is_left_in_any_solve(name):
    study = in_us(name)
    assert left_in_si(pipesoil.solve(study.vary(wall=f"{study.pipe.wall[-1]} m"))) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "command"),
    [("poltava-lab", "run"), ("trough", "run"), ("poltava", "design"), ("long-span", "design"), ("swamp", "design")],
)
def test_no_si_unit_is_left_in_longer_commands(name, command):
    study = in_us(name)
    assert left_in_si(getattr(pipesoil, command)(study.vary(wall=f"{study.pipe.wall[-1]} m"))) == []


def test_the_command_converts_what_people_read_and_not_what_programs_do(cli, sand, si_run, undrawn):
    Path("site.toml").write_text(sand.vary(US, title="Over 2 km of sand").to_toml(), "utf-8")
    status, out, _ = cli("run", "site.toml", "--out", "us")
    assert status == 0
    assert "Over 2 km of sand" in out
    assert re.search(r"Wall, in.*\n.*\n +0\.378 .*\n +0\.500 ", out)
    page = html.unescape(Path("us/report.html").read_text("utf-8"))
    assert "Std, kip·ft" in page
    assert "Over 2 km of sand" in page
    assert json.loads(Path("us/result.json").read_text("utf-8"))["designs"] == si_run.to_dict()["designs"]
    assert ",0.0096," in Path("us/summary.csv").read_text("utf-8")


def test_a_table_has_the_results_own_numbers(us_run):
    strength = next(grid for grid in view_of(us_run).summary() if grid.title.startswith("Strength"))
    found = us_run.designs[0].strength
    assert strength.header[:3] == ["Wall, in", "Std, kip·ft", "ω_e, 1/ft"]
    assert strength.rows[0][:3] == ["0.378", f"{found.std / 1355.818:.2f}", f"{found.frequency * 0.3048:.4f}"]


def drawn(ax):
    """Where each line, patch and band lies in the panel."""
    to_panel = ax.transAxes.inverted()
    places = [to_panel.transform(line.get_transform().transform(line.get_xydata())) for line in ax.lines]
    for one in (*ax.patches, *ax.collections):
        paths = one.get_paths() if hasattr(one, "get_paths") else [one.get_path()]
        places += [to_panel.transform(one.get_transform().transform(path.vertices)) for path in paths[:3]]
    return np.concatenate(places)


def test_a_figure_keeps_its_shape_and_has_us_data_and_round_ticks(si_run, us_run):
    si, us = (result.figure("q-against-wall").axes[0] for result in (si_run, us_run))
    assert us.get_xlabel() == "Wall, in"
    assert us.lines[0].get_xdata() == pytest.approx([9.6 / 25.4, 0.5])
    assert drawn(us) == pytest.approx(drawn(si), abs=1e-9)
    assert us.get_xticks() * 200 == pytest.approx(np.round(us.get_xticks() * 200))


@pytest.mark.slow
def test_panels_without_a_label_follow_their_neighbours(small):
    study = small.vary(wall=["10 mm", "12 mm", "14 mm", "17 mm"])
    result = pipesoil.solve(study)
    si = result.figure("stress")
    us = type(result).of(study.vary(US), details=result.details, **result.own_fields(), warnings=(), assumptions=())
    for before, after in zip(si.axes, us.figure("stress").axes, strict=True):
        assert after.lines[0].get_xydata() == pytest.approx(before.lines[0].get_xydata() / (0.3048, 6.894757))
        assert drawn(after) == pytest.approx(drawn(before), abs=1e-9)
    bar = us.figure("settlement").axes[1]
    assert bar.get_ylabel() == "Added settlement, in"
    assert bar.get_ylim()[1] == pytest.approx(result.figure("settlement").axes[1].get_ylim()[1] / 25.4, rel=0.1)


def test_a_route_keeps_its_names(tmp_path):
    sections = "".join(
        f'[[sections]]\nname = "{name}"\nstudy = "sand-2017"\nwall = "10 mm"\nlength = "1 mi"\n'
        for name in ("10 mm", "First 2 km")
    )
    (tmp_path / "route.toml").write_text(f'kind = "route"\n[report]\nunits = "US"\n{sections}')
    result = pipesoil.run(tmp_path / "route.toml")
    view = view_of(result)
    assert [row[:3] for row in view.summary()[0].rows] == [
        ["1  10 mm", "0 to 1", "0.394"],
        ["2  First 2 km", "1 to 2", "0.394"],
    ]
    assert view.headline().endswith("is 10 mm.")
    assert "10 mm; First 2 km: Failure means that, anywhere in 5280 ft," in " ".join(
        map(view.worded, result.assumptions)
    )
    ax = result.figure("route").axes[0]
    assert (ax.get_xlabel(), ax.texts[1].xy[0]) == ("Chainage, mi", pytest.approx(1.5))


@pytest.mark.slow
def test_a_sweep_takes_the_units_of_its_cases(sand, tmp_path, undrawn):
    grid, one = {"section.length": ["100 m", "1000 ft"]}, sand.vary(wall="0.5 in", title="Site")
    result = pipesoil.sweep(one.vary(US), grid, out=tmp_path)
    assert [row[1:3] for row in view_of(result).summary()[0].rows] == [["328.1 ft", "0.500"], ["1000 ft", "0.500"]]
    assert "Wall, in" in str(pipesoil.load_result(tmp_path))
    assert "Wall, mm" in str(pipesoil.sweep([one.vary(US), one], {}))


def test_the_chart_of_a_sweep_names_its_values_in_us_units(sand):
    result = pipesoil.sweep(sand.vary(US, wall="0.5 in", title=""), {"section.length": ["100 m", "1000 ft"]})
    assert [label.get_text() for label in result.figure("sweep").axes[0].get_xticklabels()] == ["328.1 ft", "1000 ft"]
    assert left_in_si(result) == []
