"""Files that release 190e613 misread, with their right values in MPa."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import pipesoil
from tests.laboratory.tables import BETA, TABLES, means, read

MODULUS = "strata[1].saturated.modulus"


@pytest.mark.parametrize(
    ("name", "count", "right"),
    [
        ("not-soaked.csv", 8, [12.0, 2.788]),
        ("not-soaked-russian.csv", 8, [12.0, 2.788]),
        ("state-under-another-heading.csv", 8, [12.0, 2.788]),
        ("eoed.csv", 8, [2.788]),
        ("time-readings.csv", 5, [1.771, 1.739, 1.708]),
        ("five-specimens.csv", 5, [3.658]),
        ("specimens-by-depth.csv", 6, [3.065, 2.952, 2.960]),
        ("footer.csv", 12, [2.643]),
        ("footer-russian.csv", 12, [2.643]),
        ("shear-beside-e50.csv", 8, [3.71]),
        ("preconsolidation.csv", 8, [3.71]),
        ("load-increment.csv", 5, [3.37, 3.27, 3.27, 3.21]),
        ("line-break.ags", 8, [2.296, 1.132]),
    ],
)
def test_right_values(name, count, right):
    found = read(TABLES / name)
    assert means(found) == pytest.approx(right, abs=0.005)
    assert {len(group.values) for group in found.groups} == {count}


def test_percent_cells_are_as_they_are_shown():
    assert means(read(TABLES / "percent-cells.xlsx")) == pytest.approx(
        means(read(TABLES / "percent-cells.csv")), rel=1e-3
    )
    assert means(read(TABLES / "percent-cells.xlsx"))[0] == pytest.approx(3.1, abs=0.02)


def test_what_was_refused_for_the_wrong_cause_is_read():
    assert read(TABLES / "mv.csv").groups[0].values[0] == pytest.approx(BETA / 0.323e-6)
    assert read(TABLES / "tsf.csv").steps[0].modulus == pytest.approx(BETA * 0.5 * 95.76e3 * 1.9 / 0.015, rel=1e-4)
    assert read(TABLES / "e0-beside-strain.csv").steps[0].modulus == pytest.approx(BETA * 50e3 / 0.01)
    assert read(TABLES / "no-modulus.csv").steps[0].modulus == pytest.approx(BETA * 25e3 * 1.912 / 0.015)
    assert len(read(TABLES / "stray-cell.xlsx").groups[0].values) == 24


def test_ring_settlements_ask_for_the_ring(cli):
    status, _, err = cli("fit", TABLES / "ring-settlement.csv")
    assert (status, "--ring-height" in err) == (2, True)
    assert read(TABLES / "ring-settlement.csv", ring_height="25 mm").steps[0].modulus == pytest.approx(
        BETA * 50e3 / 0.01
    )


def test_a_repeated_heading_is_named():
    with pytest.raises(pipesoil.InputError, match="CONS_INCF stands twice"):
        read(TABLES / "repeated-heading.ags")


def test_one_clay_is_pooled_over_common_bands_and_says_so():
    found = read(TABLES / "one-clay.ags")
    assert [(group.label, len(group.values)) for group in found.groups] == [("Clay", 8)] * 2
    assert found.groups[0].values[0] == pytest.approx(BETA * 46e3 * 1.9 / 0.02)
    assert "pooled by the principal soil" in " ".join(found.reading.steps)


def test_five_specimens_return():
    (group,) = pipesoil.fit(TABLES / "five-specimens.csv").groups
    assert (group.mean, group.std) == pytest.approx((3.658e6, 0.897e6), rel=1e-3)


def test_a_trend_is_not_taken_for_correlation():
    result = pipesoil.fit(TABLES / "trend.csv")
    (group,) = result.groups
    assert group.trend.slope > 0
    assert group.correlation.exponential.scale_of_fluctuation < 0.5
    assert "vertical_scale" not in result.block
    assert any("trend" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", ["flooded-under-load.csv", "flooded-under-load-unlabelled.csv"])
def test_a_collapse_test_gives_a_block_that_is_ready_for_a_study(name, small):
    result = pipesoil.fit(TABLES / name)
    (collapse,) = result.collapsibility
    assert (collapse.pressure, collapse.n, collapse.mean) == pytest.approx((200e3, 6, 0.067), abs=5e-4)
    pasted = small.vary({"strata[1].saturated": tomllib.loads(result.block)})
    pointed = small.vary({MODULUS: {"table": TABLES / name}})
    for study in (pasted, pointed):
        at_200, at_300 = study.strata[1].saturated.modulus
        assert (at_200.law.mean, at_200.pressure) == (pytest.approx(1.37e6, abs=5e3), (150e3, 250e3))
        assert at_300.pressure == (250e3, 350e3)
    assert pasted.strata[1].collapse_points[0].strain == pytest.approx(0.0667)


def test_the_reading_opens_the_terminal_the_result_and_the_report_of_a_study(cli, small, undrawn):
    shutil.copy(TABLES / "not-soaked.csv", "lab.csv")
    Path("site.toml").write_text(small.vary({MODULUS: {"table": Path("lab.csv").absolute()}}).to_toml())
    status, out, _ = cli("solve", "site.toml", "--out", "out")
    (reading,) = json.loads(Path("out/result.json").read_text())["readings"]
    assert status == 0
    assert (reading["labels"], reading["rows_used"]) == ([["not soaked", "natural"], ["soaked", "soaked"]], "2-17")
    assert {"heading": "E [MPa]", "meaning": "Young's modulus", "unit": "MPa"} in reading["columns"]
    assert (
        out.index("How lab.csv was read") < out.index("The study takes E, soaked: 8 tests.") < out.index("Settlement")
    )
    assert "How lab.csv was read" in Path("out/report.html").read_text("utf-8")
    assert pipesoil.load_result("out").readings == pipesoil.solve("site.toml").readings
