"""What the calculation note says, read from its HTML."""

import html
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipesoil
from pipesoil.display.note import paper
from pipesoil.display.note.basis import basis
from pipesoil.display.note.first_page import first_page
from pipesoil.display.note.inputs import stated_inputs, topics
from pipesoil.display.note.tables import set_table
from pipesoil.display.parts import TextTable
from pipesoil.display.report import write_report
from pipesoil.views import view_of

NASTY = '"></style><script>12 mm\\'


def page_of(view, folder):
    view.chapters = view.opening = lambda: iter(())
    write_report(view, folder)
    return (folder / "report.html").read_text("utf-8")


def text_of(page, start="<body>", end="</body>"):
    part = re.sub('<span class="whole">([^<]*)</span>', r"\1", page[page.index(start) : page.index(end)])
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", part)).split())


@pytest.fixture(scope="module")
def sand():
    changes = {"steel": {"grade": "X52", "poisson": 0.29}, "report": {"project": "Loop 7", "revision": "B"}}
    return pipesoil.load("sand-2017").vary(changes, wall="12 mm")


def test_the_first_page_stands_alone(sand, tmp_path):
    view = view_of(pipesoil.run(sand))
    page = page_of(view, tmp_path)
    first = text_of(page, end="<nav")
    for words in (
        f"Project Loop 7 Revision B Hash of the inputs {sand.input_hash()}",
        "Prepared by Name Signature Date Checked by Name Signature Date",
        "Nominal wall: 12 mm",
        "Grade: X52. Specified minimum yield strength: 360 MPa (assumed)",
        "Loads Pressure: ",
        "Ground Ordinary ground",
        view.headline(),
        " ".join(view.summary()[0].rows[0]),
    ):
        assert words in first
    links = set(re.findall('href="#([^"]+)"', page[page.index("<nav") : page.index("</nav>")]))
    assert links == set(re.findall('<section id="([^"]+)"', page)) - {"first-page"} >= {"inputs", "warnings"}


def test_each_input_says_where_it_is_from(sand):
    code = {"name": "B31.4", "design_pressure": "9 MPa", "design_factor": 0.6}
    inputs = {one.key: one for one in stated_inputs(sand.vary({"code": code, "steel.density": "7850 kg/m^3"}), str)}
    marks = {key: inputs[key].mark for key in inputs}
    assert marks["steel.poisson"] == marks["steel.density"] == marks["code.design_factor"] == ""
    assert marks["pipe.mill_tolerance"] == marks["code.quantile"] == marks["code.joint_factor"] == "default"
    assert marks["steel.youngs_modulus"] == marks["steel.yield_strength"] == "assumed"
    assert "X52" in inputs["steel.specified_yield"].source


def test_inputs_are_grouped_by_topic_and_name_their_table_of_tests():
    study = pipesoil.load("poltava-lab")
    grouped = topics(study.kind, stated_inputs(study, str))
    assert [topic.title for topic in grouped[:4]] == ["Pipe", "Steel", "Operating loads", "Soaked zone"]
    assert sorted(one.key for topic in grouped for one in topic.inputs) == sorted(k for k, v in study.entries() if v)
    [(title, tested)] = [(topic.title, one) for topic in grouped for one in topic.inputs if one.mark == "from tests"]
    assert (title, tested.label) == ("Stratum 2: Sandy loam", "Soaked modulus")
    assert tested.source.startswith("poltava-lab.csv")


def test_users_text_is_neither_markup_nor_reworded(sand, tmp_path):
    view = view_of(pipesoil.run(sand.vary({"title": NASTY, "report": {"project": NASTY, "revision": NASTY}})))
    view.worded = lambda text: f"«{text}»"
    page = page_of(view, tmp_path)
    assert ("<script" in page, page.count("</style>")) == (False, 1)
    text = text_of(page)
    assert (text.count(NASTY), text.count(f"«{NASTY}")) == (6, 0)
    assert text.count("«12 mm»") == 2
    assert f"«{view.result.assumptions[0]}»" in text


def test_a_route_lists_the_inputs_of_each_study_once(tmp_path):
    sections = [{"study": name} for name in ("sand-2017", "sand-2014", "sand-2017")]
    text = text_of(page_of(view_of(pipesoil.run({"kind": "route", "sections": sections})), tmp_path))
    assert text.count("Outer diameter pipe.diameter") == 2
    assert pipesoil.load("sand-2014").input_hash()[:8] in text


def test_a_sweep_states_only_what_its_cases_share(sand):
    result = pipesoil.sweep(sand, {"section.length": ["1 km", "2 km"]})
    lines = {line.subject: line.text for line in basis(result, str)}
    assert lines["Varied"] == "section.length: 1 km; 2 km."
    assert "Nominal wall: 12 mm" in lines["Pipe"]
    assert "Length of the section" not in lines["Ground"]
    assert first_page(view_of(result)).revision == "B"


@pytest.mark.slow
def test_what_the_first_page_has_no_room_for_is_in_the_first_section(sand, tmp_path):
    view = view_of(pipesoil.run(sand))
    grid = view.summary()[0]
    rows = [(f"{i}.5", *["–"] * (len(grid.header) - 1)) for i in range(50)]
    rows[40] = grid.rows[0]
    reservations = [f"At {row[0]} mm there is a doubt." + " It is a long one." * 8 for row in rows]
    view.summary, view.reservations = lambda: [replace(grid, rows=rows)], lambda: reservations
    page = page_of(view, tmp_path)
    first, whole = text_of(page, end="<nav"), text_of(page, start='<section id="section-1"')
    assert " ".join(rows[40]) in first
    assert reservations[40] in first
    assert f"And {sum(one not in first for one in reservations)} more, in section 1" in first
    assert all(one in whole for one in (*reservations, *map(" ".join, rows)))


@settings(max_examples=25)
@given(st.lists(st.integers(1, 400), min_size=1, max_size=25), st.integers(0, 6))
def test_a_table_that_is_set_in_parts_loses_no_cell(lengths, left):
    row = [chr(ord("a") + i) * length for i, length in enumerate(lengths)]
    parts = [part.grid for part in set_table(TextTable("", [cell[0] for cell in row], [row], left=left))]
    naming = [cell[0] for cell in row[: max(left, 1)]]
    assert all(part.header[0] == "Row" or part.header[: len(naming)] == naming for part in parts)
    found = {name: "".join(cells) for part in parts for name, *cells in zip(part.header, *part.rows, strict=True)}
    assert found.pop("Row", "1") == "1"
    assert list(found.values()) == row


def test_lines_are_counted_by_words_and_within_a_long_one():
    room = paper.width("aaa aaa", 9) + 1
    assert [paper.lines(text, 9, room) for text in ("aaa aaa", "aaa aaaa", "aaaa aaaa aaaa")] == [1, 2, 3]
    assert paper.lines("a" * 70, 9, room) >= 11
