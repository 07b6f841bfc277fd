"""Real reports, printed from Chromium."""

from dataclasses import replace

import numpy as np
import pytest

import pipesoil
from pipesoil.display import drawing
from pipesoil.display.parts import Chapter, Picture, TextTable
from pipesoil.display.report import write_report
from pipesoil.views import view_of
from studies.inputs.examples import EXAMPLES
from tests.signing.printing import PAPERS, chromium, printed

pytestmark = pytest.mark.slow

LONG = {"title": "Щ" * 300, "report": {"project": "WIDE WORDS " * 27, "revision": "黄" * 40}}
WALLS = [f"{4 + 0.4 * i:.1f} mm" for i in range(50)]
QUICK = {"reliability.what_if": False, "reliability.samples": 200}
CODE = {
    "steel": {"grade": "X52"},
    "pipe.corrosion_allowance": "1 mm",
    "code": {"name": "B31.8", "design_pressure": "7 MPa", "design_factor": 0.5},
}


def collapse(**changes):
    return pipesoil.load("poltava-lab").vary(
        QUICK | {"model.refinement": 0.5, "model.effective_width": "10 m"} | changes
    )


def wide_sweep():
    sand = pipesoil.load("sand-2017").vary(LONG)
    laws = [{"distribution": "lognormal", "mean": f"{mean} MPa", "cov": 0.05} for mean in (300, 400)]
    grid = {
        "steel.yield_strength": laws,
        "section.heterogeneity": [0.5, 1],
        "steel.youngs_modulus": ["200 GPa", "210 GPa"],
        "pipe.corrosion_allowance": ["1 mm", "2 mm"],
        "reliability.target": [1e-6, 1e-5],
    }
    return pipesoil.sweep(sand, grid)


def long_route():
    sections = [{"study": "sand-2017", "name": f"{i} " + "crossing " * i} for i in range(30)]
    return pipesoil.run({"kind": "route", "sections": [*sections, {"study": "sand-2014", "name": "W" * 300}]} | LONG)


RESULTS = {
    "collapse run": lambda: pipesoil.run(collapse(**LONG, **{"strata[1].name": "x" * 300, "pipe.wall": WALLS[20::10]})),
    "collapse solve, 50 walls": lambda: pipesoil.solve(collapse(**{"pipe.wall": WALLS, "report.units": "US"})),
    "settlement solve": lambda: pipesoil.solve(pipesoil.load("survey").vary({"steel.behaviour": "elastic"})),
    "winkler run, 50 walls": lambda: pipesoil.run(pipesoil.load("sand-2017").vary(LONG | CODE, wall=WALLS)),
    "winkler design": lambda: pipesoil.design(pipesoil.load("sand-2017").vary(CODE)),
    "aboveground, long lists": lambda: pipesoil.run(
        pipesoil.load("long-span").vary({"wind.maxima": [f"{20 + i % 97 / 9:.3f} m/s" for i in range(1500)]})
    ),
    "swamp": lambda: pipesoil.run(pipesoil.load("swamp").vary({"measures[0].name": "anchors " * 37})),
    "route": long_route,
    "wide sweep": wide_sweep,
    "fit": lambda: pipesoil.fit(EXAMPLES / "poltava-lab.csv"),
}


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


def report(view, folder):
    write_report(view, folder)
    return (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", RESULTS)
def test_nothing_is_cut_and_the_first_page_is_one_page(browser, tmp_path, name):
    result = RESULTS[name]()
    page = report(view_of(result), tmp_path)
    for paper in PAPERS:
        cuts, texts, _ = printed(browser, page, paper)
        assert cuts == [], paper
        assert result.study.input_hash() in texts[0]
        assert "Contents" in texts[1]
        assert all(f"Inputs {result.study.input_hash()[:16]}" in text for text in texts)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """With more than any result has today: 40 columns, a cell of several pages, and a figure taller than the paper."""
    view = view_of(pipesoil.run(pipesoil.load("sand-2017").vary(wall=WALLS[:30])))
    wide = TextTable("Wide", ["Wall, mm", *(f"Case {i}" for i in range(39))], [["1.23e-4 to 5.67e-4"] * 40] * 20)
    long = TextTable("Long", ["Name", "Text"], [["a", "word " * 3000], *[["b", "c"]] * 90], left=2)
    figure, ax = drawing.single(20)
    ax.plot(np.arange(3))
    parts = [wide, long, *(replace(long, rows=long.rows[1:30]) for _ in range(3))]
    view.chapters = lambda: iter([Chapter("Awkward", [*parts, Picture("tall", drawing.png(figure), "Tall.")])])
    return report(view, tmp_path_factory.mktemp("awkward"))


@pytest.mark.parametrize("paper", PAPERS)
def test_nothing_is_cut_however_wide_or_long(browser, awkward, paper):
    assert printed(browser, awkward, paper)[0] == []


@pytest.mark.parametrize(
    ("style", "cut"),
    [
        ("table.small { font-size: 12pt }", "past the right edge: table Wide"),
        (".block, table { break-inside: auto }", "across pages: table"),
        ("tr { break-inside: auto; orphans: 1; widows: 1 } #section-2 td { line-height: 5 }", "across pages: tr"),
        ("img { max-height: none }", "across pages: figure"),
        ("thead { display: table-row-group }", "heading not repeated: table Long"),
        (".signature { height: 100pt }", "the first page runs over"),
    ],
)
def test_a_page_that_is_cut_is_seen(browser, awkward, style, cut):
    cuts = printed(browser, awkward.replace("</style>", style + "</style>"), "A4")[0]
    assert any(found.startswith(cut) for found in cuts), cuts
