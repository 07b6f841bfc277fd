"""Headings and labels are understood whole, or the user is asked."""

import contextlib
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipesoil
from pipesoil import InputError
from studies.laboratory.meanings.states import state_of_label
from tests.laboratory.tables import BETA, NATURAL, SOAKED, labelled, lines, means, read

MODULUS = "strata[1].saturated.modulus"


@pytest.mark.parametrize(
    "label",
    [
        "natural", "Dry", "not soaked", "unsoaked", "non-saturated", "before soaking", "prior to wetting",
        "pre-soaking", "without flooding", "natural moisture content", "as received", "Natural (not soaked)",
        "незамоченный",
        "не замоченный", "до замачивания", "без замачивания", "природной влажности", "неводонасыщенный",
        "до замочування",
    ],
)  # fmt: skip
def test_labels_of_natural_ground(label):
    assert state_of_label(label) == "natural"


@pytest.mark.parametrize(
    "label",
    [
        "soaked", "SATURATED", "after soaking", "pre-soaked", "flooded at 200 kPa", "specimen inundated", "water added",
        "замоченный", "после замачивания", "водонасыщенный", "в водонасыщенном состоянии", "водонасичений",
    ],
)  # fmt: skip
def test_labels_of_soaked_ground(label):
    assert state_of_label(label) == "soaked"


@pytest.mark.parametrize(
    "label", ["partly saturated", "not dry", "soaked then dried", "natural / soaked", "soaked: no", "W"]
)
def test_any_other_label_is_asked_about_and_can_be_stated(label):
    content = labelled("State", "natural", label)
    with pytest.raises(InputError, match=f'--label "{label}=soaked"'):
        read(content)
    assert means(read(content, labels={label: "soaked"}), "soaked") == pytest.approx([np.mean(SOAKED)])


@pytest.mark.parametrize(
    ("heading", "natural", "soaked"),
    [("Soaked?", "no", "yes"), ("Soaking", "before", "after"), ("Zustand", "dry", "wet"),
     ("Remarks", "tested dry", "flooded"), ("Layer", "Loam (not soaked)", "Loam (soaked)")],
)  # fmt: skip
def test_the_state_is_found_under_other_headings(heading, natural, soaked):
    found = read(labelled(heading, natural, soaked))
    assert means(found, "natural") + means(found, "soaked") == pytest.approx([np.mean(NATURAL), np.mean(SOAKED)])


@pytest.mark.parametrize(("heading", "natural", "soaked"), [("Series", "A", "B"), ("Sr", 0.3, 0.95), ("w [%]", 9, 31)])
def test_a_column_that_splits_the_rows_is_not_ignored(heading, natural, soaked):
    content = labelled(heading, natural, soaked)
    with pytest.raises(InputError, match=r"splits E: .* is 4\.5 times"):
        read(content)
    assert len(read(content, roles={heading: "stratum"}).groups) == 2
    assert len(read(content, roles={heading: "ignore"}).groups) == 1


def test_a_column_that_does_not_split_them_is_only_listed():
    found = read(lines("Operator;E [MPa]", zip("ABABABAB", sorted(SOAKED), strict=True)))
    assert [(column.heading, column.meaning) for column in found.reading.columns_left_out] == [
        ("Operator", "not understood")
    ]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("Young's modulus [MPa]", 1), ("E_def, MPa", 1), ("Модуль общей деформации Е, МПа", 1), ("Esat [MPa]", 1),
     ("Constrained modulus [MPa]", BETA), ("M [MPa]", BETA), ("E oed [MPa]", BETA), ("Oedometer modulus (MPa)", BETA),
     ("Одометрический модуль деформации, МПа", BETA)],
)  # fmt: skip
def test_moduli_are_converted_by_what_they_are(heading, factor):
    assert means(read(lines(f"No;{heading}", enumerate(SOAKED)))) == pytest.approx([factor * np.mean(SOAKED)])


@pytest.mark.parametrize(
    "heading", ["G", "Shear modulus", "Es", "E0", "Eur", "Unloading modulus", "Bulk modulus", "qc", "Dynamic modulus"]
)
def test_the_only_column_of_stresses_is_not_taken_for_the_modulus(heading):
    content = lines(f"No;{heading} [MPa]", enumerate(SOAKED))
    with pytest.raises(InputError, match="--role"):
        read(content)
    assert means(read(content, roles={heading: "constrained modulus"})) == pytest.approx([BETA * np.mean(SOAKED)])


@pytest.mark.parametrize("other", ["E after watering", "E soaked", "Eoed soaked", "soaked"])
def test_a_column_that_may_be_the_soaked_one_is_not_passed_over(other):
    content = lines(f"E [MPa];{other} [MPa]", zip(NATURAL, SOAKED, strict=True))
    with pytest.raises(InputError, match="--column"):
        read(content)
    found = read(content, roles={"1": "natural modulus", "2": "soaked modulus"})
    assert means(found, "soaked") == pytest.approx([np.mean(SOAKED)])


@pytest.mark.parametrize(
    ("name", "content", "keys"),
    [
        ("t.csv", lines("No;E before soaking [MPa]", enumerate(NATURAL)), {}),
        ("t.csv", lines("No;E natural [MPa]", enumerate(NATURAL)), {"column": "E natural"}),
        ("t.csv", lines("State;E [MPa]", (("dry", value) for value in NATURAL)), {"column": "E"}),
        ("t.csv", lines("Tests at natural moisture\nNo;E [MPa]", enumerate(NATURAL)), {}),
        ("dry tests.csv", lines("No;E [MPa]", enumerate(NATURAL)), {}),
    ],
)
def test_natural_ground_is_no_saturated_modulus_unless_the_user_says_so(small, tmp_path, name, content, keys):
    (tmp_path / name).write_text(content)
    entry = {"table": tmp_path / name, **keys}
    with pytest.raises(InputError, match='add state = "natural"'):
        small.vary({MODULUS: entry})
    study = small.vary({MODULUS: entry | {"state": "natural"}})
    assert study.strata[1].saturated.modulus[0].law.mean == pytest.approx(12e6)
    assert "Tests of natural ground stand for soaked ground" in study.table_warnings()[0]


def test_a_table_that_does_not_say_is_taken_as_soaked_with_a_warning(small, tmp_path):
    (tmp_path / "t.csv").write_text(lines("Natural gas line\nNo;E [MPa]", enumerate(SOAKED)))
    (warning,) = (
        w for w in small.vary({MODULUS: {"table": tmp_path / "t.csv"}}).table_warnings() if "Skipped" not in w
    )
    assert "does not say that its tests were soaked" in warning


def test_a_strength_is_read_from_the_column_of_yield_and_from_no_other(small, tmp_path):
    yields = [470, 495, 510, 480, 505, 488]
    (tmp_path / "mill.csv").write_text(
        lines("Tensile strength [MPa];Yield strength [MPa]", ((y + 90, y) for y in yields))
    )
    (tmp_path / "uts.csv").write_text(lines("Heat;Tensile strength [MPa]", enumerate(yields)))
    study = small.vary({"steel.yield_strength": {"table": tmp_path / "mill.csv"}})
    assert study.steel.yield_strength.mean == pytest.approx(1e6 * np.mean(yields))
    with pytest.raises(InputError, match="which column holds the yield strength"):
        small.vary({"steel.yield_strength": {"table": tmp_path / "uts.csv"}})


@pytest.mark.parametrize(
    "option",
    [{"poisson": 0.3}, {"void_ratio": "initial"}, {"ring_height": "20 mm"}, {"flooded_at": "never"}, {"missing": 999},
     {"restarts": "specimens"}, {"bands": ["0 kPa", "50 kPa"]}, {"pool": "soil"}, {"depths": ["0 m", "2 m"]},
     {"labels": {"W": "soaked"}}, {"sheet": "Lab"}, {"state": "soaked"}, {"roles": {"No": "time"}}],
    ids=lambda option: next(iter(option)),
)  # fmt: skip
def test_an_option_with_no_effect_is_refused(option):
    with pytest.raises(InputError, match=f"`{next(iter(option))}`"):
        read(lines("No;E soaked [MPa]", enumerate(SOAKED)), **option)


def test_the_option_that_an_error_shows_settles_it(cli, undrawn):
    Path("t.csv").write_text(labelled("Series", "A", "B"))
    command = ["fit", "t.csv"]
    for _ in range(3):
        status, _, err = cli(*command)
        assert status == 2
        command += shlex.split(err[err.index("--") : err.index(" (in a study")])
    assert cli(*command)[0] == 0
    assert command[2:] == ["--role", "Series=state", "--label", "A=soaked", "--label", "B=soaked"]


@pytest.mark.parametrize(
    ("values", "words"),
    [([*SOAKED, 999], "row 10.* code for a missing value"), ([*SOAKED, -9999], "row 10.* code"),
     ([*SOAKED, 2800], "row 10 is 966 times"), ([1e3 * v for v in SOAKED], "not that of a soil"),
     ([1e-3 * v for v in SOAKED], "not that of a soil")],
)  # fmt: skip
def test_values_that_make_no_sense_are_named(values, words):
    with pytest.raises(InputError, match=words):
        read(lines("No;E [MPa]", enumerate(values)))


def test_a_stated_code_is_left_out_and_a_repeated_test_is_pointed_out():
    found = read(lines("No;E [MPa]", [*enumerate(SOAKED), (8, 999), (0, SOAKED[0])]), missing=999)
    assert (list(found.skipped), len(found.groups[0].values)) == ([10], 9)
    assert "Rows 11 repeat" in found.reading.cautions[0]


HEADINGS = [
    "Specimen",
    "State",
    "p [kPa]",
    "e",
    "Strain [%]",
    "E [MPa]",
    "Time [min]",
    "Depth [m]",
    "Layer",
    "x",
    "mv [m2/MN]",
]
CELLS = ["", "0", "50", "100", "100", "0.8", "0.85", "0.9", "2", "soaked", "dry", "A"]


@settings(max_examples=400)
@given(st.data())
def test_any_small_table_is_read_or_refused(data):
    headings = data.draw(st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=5))
    pools = [data.draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4)) for _ in headings]
    rows = data.draw(st.lists(st.tuples(*map(st.sampled_from, pools)), max_size=12))
    with contextlib.suppress(InputError):
        assert all((group.values > 0).all() for group in read(lines(";".join(headings), rows)).groups)


@settings(max_examples=20)
@given(st.lists(st.sampled_from([1.1, 2.3, 2.3, 2.3000001, 3.7, 9.9]), min_size=5, max_size=7))
def test_any_small_sample_with_ties_is_fitted_or_refused(tmp_path_factory, values):
    path = tmp_path_factory.mktemp("ties") / "t.csv"
    path.write_text(lines("No;E [MPa]", enumerate(values)))
    if np.ptp(values) < 1e-6:
        with pytest.raises(InputError, match="are the same"):
            pipesoil.fit(path)
    else:
        assert pipesoil.fit(path).groups[0].mean == pytest.approx(1e6 * np.mean(values))


@given(
    case=st.sampled_from([str, str.upper, str.title]),
    space=st.sampled_from([" ", "  ", "\u00a0", "_"]),
    brackets=st.sampled_from([" [{}]", "({})", ", {}", " in {}"]),
    comma=st.booleans(),
)
def test_a_messy_spelling_gives_the_clean_result(case, space, brackets, comma):
    def messy(text):
        return case(text.replace(" ", space))

    rows = [(messy(label), str(value).replace(".", "," if comma else ".")) for label, values in
            (("not soaked", NATURAL), ("after soaking", SOAKED)) for value in values]  # fmt: skip
    found = read(lines(f"{messy('moisture condition')};{messy('deformation modulus')}{brackets.format('MPa')}", rows))
    assert means(found, "natural") + means(found, "soaked") == pytest.approx([np.mean(NATURAL), np.mean(SOAKED)])


def test_a_modulus_beside_a_collapsibility_is_not_taken_as_soaked():
    content = lines("E [MPa];Collapse potential [%]", zip(NATURAL, SOAKED, strict=True))
    with pytest.raises(InputError, match="--state"):
        read(content)
    assert means(read(content, state="natural"), "natural") == pytest.approx([12])
