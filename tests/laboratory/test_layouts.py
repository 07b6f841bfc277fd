"""Ways of laying out a table that would make the ground too stiff if they were read at face value. All synthetic."""

import numpy as np
import pytest

import pipesoil
from studies.inputs.errors import InputError
from tests.laboratory.tables import BETA, NATURAL, SOAKED, lines, means, read

SOFT, STIFF = np.mean(SOAKED), np.mean(NATURAL)
SCALES = [0.8, 0.9, 1.0, 1.1, 1.2, 1.3]


def numbered(values):
    return "".join(f"{i};{value}\n" for i, value in enumerate(values, 1))


def study_on(tmp_path, text, **keys):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    study = pipesoil.load("poltava").vary({"strata[1].saturated.modulus": {"table": str(tmp_path / "t.csv"), **keys}})
    return study.strata[1].saturated.modulus


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("No;E (MPa)\nSoaked;\n", "Natural;\n"),
        ("Soaked specimens\nNo;E (MPa)\n", "\nNatural specimens\nNo;E (MPa)\n"),
        ("# soaked\nNo;E (MPa)\n", "# not soaked\n"),
        ("№;Е, МПа\nПосле замачивания;\n", "При природной влажности;\n"),
    ],
)
def test_captions_between_the_rows_give_their_state(first, second):
    found = read(first + numbered(SOAKED) + second + numbered(NATURAL))
    assert (means(found, "soaked"), means(found, "natural")) == ([pytest.approx(SOFT)], [pytest.approx(STIFF)])


def test_captions_that_split_the_rows_are_asked_about():
    text = "No;E soaked (MPa)\nLoam;\n" + numbered(SOAKED) + "Sand;\n" + numbered(NATURAL)
    with pytest.raises(InputError, match='column "Section" splits'):
        read(text)
    assert {group.label: len(group.values) for group in read(text, by="Section").groups} == {"Loam": 8, "Sand": 8}


def test_a_specimen_with_no_result_is_no_caption():
    found = read(lines("Sample;E soaked (MPa)", [("S0", ""), *((f"S{i + 1}", x) for i, x in enumerate(SOAKED))]))
    assert not found.reading.columns_left_out
    assert means(found) == [pytest.approx(SOFT)]


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("Unsoaked specimens\n", ""),
        ("Soaked: No\n", ""),
        ("Soaking: none\n", ""),
        ("Air-dried specimens\n", ""),
        ("Tested as received, for soaked tests see Table 4\n", ""),
        ("Результаты компрессионных испытаний при природной влажности\n", ""),
        ("", "\nNote: all specimens tested at natural moisture content\n"),
    ],
)
def test_a_study_takes_no_table_whose_title_or_footnote_speaks_of_natural_ground(tmp_path, above, below):
    text = f"{above}No;E (MPa)\n{numbered(NATURAL)}{below}"
    with pytest.raises(InputError, match="natural"):
        study_on(tmp_path, text)
    assert means(read(text, state="natural"), "natural") == [pytest.approx(STIFF)]


def test_an_empty_state_is_a_ditto_only_where_labels_are_written_once():
    marked = lines("No;State;E (MPa)", [(i, "soaked" * (i < 8), x) for i, x in enumerate(SOAKED + NATURAL)])
    assert means(read(marked), "soaked") == [pytest.approx(SOFT)]
    once = [(i, {0: "soaked", 8: "natural"}.get(i, ""), x) for i, x in enumerate(SOAKED + NATURAL)]
    assert means(read(lines("No;State;E (MPa)", once))) == pytest.approx([SOFT, STIFF])


@pytest.mark.parametrize("options", [{}, {"labels": {"0": "natural", "1": "soaked"}}])
def test_zeros_and_ones_under_a_state(options):
    text = lines("No;Soaked;E (MPa)", [(i, int(i < 8), x) for i, x in enumerate(SOAKED + NATURAL)])
    assert means(read(text, **options), "soaked") == [pytest.approx(SOFT)]


def test_a_stated_role_keeps_the_state_in_its_heading():
    found = read("No;Es natural (MPa)\n" + numbered(NATURAL), roles={"Es natural": "modulus"})
    assert [group.state for group in found.groups] == ["natural"]


@pytest.mark.parametrize("header", ["From (kPa);To (kPa)", "Pressure (kPa)"])
def test_unloading_and_reloading_bands_are_left_out(header):
    joint = ";" if "To" in header else "-"
    steps = [(100, 200, 1), (200, 100, 8), (100, 200, 6), (200, 400, 2)]
    rows = [(f"S{i}", f"{a}{joint}{b}", x * times) for i, x in enumerate(SOAKED) for a, b, times in steps]
    found = read(lines(f"Sample;{header};E soaked (MPa)", rows))
    assert [group.band for group in found.groups] == [(1e5, 2e5), (2e5, 4e5)]
    assert means(found) == pytest.approx([SOFT, 2 * SOFT])


def test_rows_labelled_as_reloading_are_left_out():
    rows = [("loading", x) for x in SOAKED] + [("Reloading", x) for x in NATURAL]
    assert means(read(lines("Stage;E soaked (MPa)", rows))) == [pytest.approx(SOFT)]


def test_a_column_of_units_is_used_and_must_agree_with_the_heading():
    rows = [(x * 1000, "kPa") if i % 2 else (x, "MPa") for i, x in enumerate(SOAKED)]
    assert means(read(lines("E soaked;Unit", rows))) == [pytest.approx(SOFT)]
    with pytest.raises(InputError, match='column "Unit" gives kPa'):
        read(lines("E soaked (MPa);Unit", rows))


def test_an_unlabelled_total_is_no_test():
    assert means(read(f"No;E soaked (MPa)\n{numbered(SOAKED)};{sum(SOAKED):.1f}\n")) == [pytest.approx(SOFT)]


def test_a_gauge_set_to_zero_at_each_load():
    steps = {50: 0.2, 100: 0.25, 200: 0.4}
    rows = [
        (f"S{k}", load, time, share * settlement * k)
        for k in SCALES
        for load, settlement in steps.items()
        for time, share in ((0, 0), (1, 0.5), (1440, 1))
    ]
    found = read(lines("Specimen;Pressure (kPa);Time (min);Settlement (mm)", rows), ring_height="20 mm")
    assert means(found)[-1] == pytest.approx(np.mean([BETA * 0.1 * (20 - 0.45 * k) / (0.4 * k) for k in SCALES]))


@pytest.mark.parametrize(
    ("header", "readings", "option"),
    [
        ("Load increment (kPa);Strain (%)", [(50, 1), (100, 2), (200, 3), (400, 4)], "Load increment .kPa.=pressure"),
        ("Pressure (kPa);Strain (%)", [(0, 0), (50, 1), (100, 0.8), (200, 1.3)], "=strain_increment"),
        ("Pressure (kPa);Strain before soaking (%);Strain on soaking (%)", [(200, 2, 5)], "only what the water added"),
    ],
)
def test_what_may_be_totals_or_increments_is_asked(header, readings, option):
    with pytest.raises(InputError, match=option):
        read(lines(f"Specimen;{header}", [(f"S{k}", *reading) for k in SCALES for reading in readings]))


FLOODED = [(0, 0), (100, 1), (200, 2), (200, 8), (300, 10)]
SECANT = np.mean([BETA * 0.2 / (0.08 * k) for k in SCALES])


def flooded(remark):
    rows = [(f"S{k}", p, strain * k, remark(i)) for k in SCALES for i, (p, strain) in enumerate(FLOODED)]
    return lines("Specimen;Pressure (kPa);Strain (%);Remarks", rows)


def assert_collapse(found):
    assert means(found, "soaked")[0] == pytest.approx(SECANT)
    collapse = [point.collapsibility for point in found.collapse if point.pressure == 2e5]
    assert collapse == pytest.approx([0.06 * k for k in SCALES])


@pytest.mark.parametrize(
    "remark",
    [lambda i: "Flooded at 200 kPa", lambda i: "Flooded at 0.2 MPa" * (i == 0), lambda i: "Water added" * (i == 2)],
)
def test_a_remark_on_flooding_keeps_the_collapse(remark):
    assert_collapse(read(flooded(remark)))


def test_a_jump_in_a_curve_that_is_all_labelled_soaked_is_asked_about():
    with pytest.raises(InputError, match='--flooded-at "200 kPa"'):
        read(flooded(lambda i: "soaked"))
    assert_collapse(read(flooded(lambda i: "soaked"), flooded_at="200 kPa"))


def test_a_title_may_give_the_flooding_pressure():
    rows = [(f"S{k}", p, strain * k) for k in SCALES for p, strain in FLOODED if strain != 2]
    found = read("Flooded at 200 kPa\n" + lines("Specimen;Pressure (kPa);Strain (%)", rows))
    assert means(found, "soaked")[0] == pytest.approx(SECANT)


def test_one_row_for_each_specimen_with_its_height_before_and_after_wetting():
    header = "Specimen;Stress (kPa);Initial height (mm);Height before wetting (mm);Height after wetting (mm)"
    assert_collapse(read(lines(header, [(i, 200, 20, 20 - 0.4 * k, 20 - 1.6 * k) for i, k in enumerate(SCALES)])))


def test_a_reading_before_the_collapse_is_never_a_soaked_one():
    readings = [(0, 0, ""), (100, 1, ""), (200, 2, "Flooded at 200 kPa"), (300, 10, "")]
    rows = [(f"S{k}", p, strain * k, remark) for k in SCALES for p, strain, remark in readings]
    found = read(lines("Specimen;Pressure (kPa);Strain (%);Remarks", rows))
    assert means(found, "soaked") == [pytest.approx(np.mean([BETA * 0.3 / (0.1 * k) for k in SCALES]))]


@pytest.mark.parametrize(("first", "options"), [(0, {}), (0.3, {"roles": {"Strain": "strain_increment"}})])
def test_a_gauge_set_to_zero_at_the_flooding_too(first, options):
    stages = [("natural", 100, 1), ("natural", 200, 1), ("soaked", 200, 6)]
    rows = [
        (f"S{k}", state, p, time, share * strain * k)
        for k in SCALES
        for state, p, strain in stages
        for time, share in ((first, first), (10, 0.7), (1440, 1))
    ]
    assert_collapse(read(lines("Specimen;State;Pressure (kPa);Time (min);Strain (%)", rows), **options))


def test_an_empty_state_in_a_second_test_of_one_specimen_is_no_ditto():
    rows = [row for i in range(8) for row in ((i, "soaked", SOAKED[i]), (i, "", NATURAL[i]))]
    assert means(read(lines("Specimen;State;E (MPa)", rows)), "soaked") == [pytest.approx(SOFT)]


def test_a_twin_soaked_under_its_seating_load_is_set_against_the_natural_specimens():
    dry = [(f"N{k}", "natural", p, strain) for k in SCALES for p, strain in ((0, 0), (200, 2))]
    readings = [("natural", 0, 0), ("natural", 5, 0), ("soaked", 5, 0.1), ("soaked", 200, 8)]
    wet = [(f"W{k}", *reading) for k in SCALES for reading in readings]
    found = read(lines("Specimen;State;Pressure (kPa);Strain (%)", dry + wet))
    assert [point.collapsibility for point in found.collapse if point.pressure == 2e5] == pytest.approx([0.06] * 6)
