"""Grades, nominal sizes, catalogues, deductions and rates, as users write them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipesoil
from pipesoil import InputError
from studies.reliability.ordering.deductions import Deductions, MillTolerance, Undersize
from studies.reliability.ordering.grades import grade_named, nearest_names
from studies.reliability.ordering.rates import PER_KM_YEAR, PerLengthAndTime
from studies.reliability.schema import Pipe

DIAMETER = next(one for one in Pipe.model_fields["diameter"].metadata if hasattr(one, "read"))
RATE = PerLengthAndTime("0.02 per km-year", most=1000)
B31_8 = {"name": "B31.8", "design_pressure": "7 MPa", "design_factor": 0.72}


@pytest.fixture(scope="module")
def sand():
    return pipesoil.load("sand-2017")


def refusal(study, changes):
    with pytest.raises(InputError) as error:
        study.vary(changes)
    return str(error.value)


@pytest.mark.parametrize(
    ("name", "least_yield", "least_tensile"),
    [
        ("X60", 415, 520),
        ("L415", 415, 520),
        ("x-52", 360, 460),
        ("API 5L X70M PSL2", 485, 570),
        ("ISO 3183 L360NE", 360, 460),
        ("L450/X65", 450, 535),
        ("Gr. B", 245, 415),
        ("BN", 245, 415),
        ("Х80", 555, 625),
    ],
)
def test_a_grade_fills_in_the_steel(sand, name, least_yield, least_tensile):
    study = sand.vary({"steel": {"grade": name}})
    steel, law = study.steel, study.steel.yield_strength
    assert (steel.specified_yield, steel.specified_tensile) == (least_yield * 1e6, least_tensile * 1e6)
    assert (steel.youngs_modulus, steel.poisson, steel.expansion) == (207e9, 0.3, 11.7e-6)
    assert law.variable().cdf(steel.specified_yield) == pytest.approx(0.0204, rel=0.01)
    assert {"steel.yield_strength", "steel.poisson", "steel.specified_yield"} <= set(study.assumed())


def test_what_is_given_overrides_the_grade(sand):
    study = sand.vary({"steel.grade": "X60", "steel.specified_yield": "60 ksi"})
    assert study.steel.yield_strength == sand.steel.yield_strength
    assert study.steel.youngs_modulus == 210e9
    assert study.steel.specified_yield == pytest.approx(413.685e6, rel=1e-5)
    assert set(study.assumed()) == {"steel.specified_tensile"}


def test_another_grade_follows_a_change(sand):
    weaker = sand.vary({"steel": {"grade": "X70"}}).vary({"steel.grade": "X42"})
    assert weaker.steel.yield_strength.mean == pytest.approx(1.09 * 290e6)


def test_two_minima_stand_for_any_grade(sand):
    minima = {"specified_yield": "355 MPa", "specified_tensile": "510 MPa"}
    named, unnamed = (sand.vary({"steel": steel}).steel for steel in ({"grade": "K52", **minima}, minima))
    assert named.yield_strength == unnamed.yield_strength
    assert named.yield_strength.mean == pytest.approx(1.09 * 355e6)


@pytest.mark.parametrize(("grade", "tensile"), [("X60", 520e6), ("X80", 1.09 * 555e6 / 0.93)])
def test_a_smooth_curve_gets_its_tensile_strength(grade, tensile):
    study = pipesoil.load("trough").vary({"steel": {"grade": grade, "behaviour": "ramberg_osgood"}})
    assert study.steel.tensile_strength == pytest.approx(tensile, rel=1e-5)


def test_a_strength_of_another_grade_is_pointed_out(sand):
    assert any("far above the specified" in one for one in pipesoil.solve(sand.vary({"steel.grade": "X42"})).warnings)


HEADERS = [
    "Heat No,Yield strength (MPa),Tensile strength (MPa)",
    "Heat,Rt0.5 MPa,Rm MPa",
    "Heat,Rp0.2 (N/mm2),Rm (N/mm2)",
    "Heat,YS (MPa),UTS (MPa)",
    "Heat,0.5% proof stress (MPa),Ultimate strength (MPa)",
    "Heat,Yield strength (MPa),SMYS (MPa)",
    'Плавка,"σт, МПа","σв, МПа"',
]


@pytest.mark.parametrize("header", HEADERS)
def test_mill_certificates_give_the_yield_strength(sand, tmp_path, header):
    strengths = np.random.default_rng(1).normal(462, 14, 12).round()
    rows = [f"H{7000 + i},{strength},{strength + 100}" for i, strength in enumerate(strengths)]
    path = tmp_path / "certificates.csv"
    path.write_text("\n".join([header, "Spec. min,415,520", *rows, "Spec. max,565,760"]), encoding="utf-8")
    law = sand.vary({"steel": {"grade": "X60", "yield_strength": {"table": str(path)}}}).steel.yield_strength
    assert (law.mean, law.std, law.sample_size) == pytest.approx(
        (1e6 * strengths.mean(), 1e6 * strengths.std(ddof=1), 12)
    )


def test_a_tensile_strength_is_never_offered_as_the_yield(sand, tmp_path):
    path = tmp_path / "certificates.csv"
    path.write_text("Heat,Tensile strength (MPa)\n" + "\n".join(f"H{i},{550 + i}" for i in range(9)))
    assert "HEADING=strength" in refusal(sand, {"steel.yield_strength": {"table": str(path)}})


@pytest.mark.parametrize(
    ("size", "inches"),
    [("NPS 24", 24), ("DN 600", 24), ("dn600", 24), ('24" NPS', 24), ("NPS 12", 12.75), ("DN 200", 8.625),
     ("NPS 1 1/2", 1.9), ("NPS 1½", 1.9), ("DN 40", 1.9), ("NPS 3/4", 1.05), ("DN 1400", 56), ("NPS 40", 40)],
)  # fmt: skip
def test_nominal_sizes(size, inches):
    assert DIAMETER.read(size) == pytest.approx(0.0254 * inches, rel=1.2e-3)


def test_the_catalogue_has_the_scheduled_walls_that_are_not_eaten(sand):
    study = sand.vary({"pipe.diameter": "24 in", "design.catalogue": "ASME B36.10M"})
    inches = [0.218, 0.25, 0.375, 0.5, 0.562, 0.688, 0.969, 1.219, 1.531, 1.812, 2.062, 2.344]
    assert study.design.catalogue == pytest.approx([0.0254 * wall for wall in inches], rel=1e-3)
    assert study.vary({"pipe.corrosion_allowance": "7 mm"}).design.catalogue == study.design.catalogue[2:]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"steel.grade": "X62"}, "the nearest are X60 and X65"),
        ({"steel.grade": "L400"}, "the nearest are L390 and L415"),
        ({"steel.grade": "X60/L485"}, "not a known grade"),
        ({"steel": {"grade": "K52", "specified_yield": "355 MPa"}}, "add its two minima"),
        ({"steel.grade": "X60", "steel.specified_tensile": "400 MPa"}, "not above the specified yield"),
        ({"pipe.diameter": "NPS 25"}, "NPS 24 (610 mm) and NPS 26 (660 mm)"),
        ({"pipe.diameter": "DN 630"}, "DN 600 (610 mm) and DN 650 (660 mm)"),
        ({"pipe.diameter": "DN 600 mm"}, "is not a nominal size"),
        ({"design.catalogue": "B36.10"}, "no walls for a diameter of 1020 mm. The nearest sizes are NPS 40"),
        ({"design.catalogue": "B36.19"}, 'write "B36.10"'),
        ({"pipe.corrosion_allowance": "9 mm", "pipe.mill_tolerance": "10 %"}, "nothing is left of 9.6 mm"),
        ({"pipe.corrosion_allowance": "5 mm", "design.min_wall": "4 mm"}, "design.min_wall: nothing is left"),
        ({"pipe.mill_tolerance": 0.1}, "has no unit"),
        ({"code": B31_8}, "steel.specified_yield: is missing"),
        ({"steel.grade": "X60", "code": B31_8 | {"name": "B31.3"}}, "B31.8, B31.4, SP 36"),
        ({"steel.grade": "X60", "code": {"name": "B31.4", "design_pressure": "7 MPa"}}, "design_factor: is missing"),
        ({"steel.grade": "X60", "code": {"name": "SP 36", "design_pressure": "7 MPa", "n": 1.1}}, "kn: is missing"),
        ({"steel.grade": "X60", "code": B31_8 | {"k1": 1.4}}, "would have no effect in B31.8"),
        ({"steel.grade": "X60", "code": B31_8 | {"design_pressure": "4 MPa"}}, "below the mean operating pressure"),
        (
            {"steel.grade": "X60", "code": B31_8 | {"cooling": ["-30 K", "10 K"]}},
            "must span the mean operating cooling",
        ),
    ],
)
def test_mistakes_name_their_cause(sand, changes, words):
    assert words in refusal(sand, changes)


def test_a_formula_is_limited_by_the_wall_that_is_solved():
    changes = {"limits.compressive_strain": "ALA operable", "pipe.wall": "6 mm", "pipe.corrosion_allowance": "2 mm"}
    assert "D/t of 152.5 as it is solved" in refusal(pipesoil.load("trough"), changes | {"pipe.diameter": "610 mm"})


def test_a_target_rate_needs_a_frequency(small):
    assert "add soaking.frequency" in refusal(small, {"reliability.target_rate": "1e-5 per km-year"})


@pytest.mark.parametrize(
    "text", ["0.02 per km-year", "0.02 1/km/year", "0,02 /km/yr", "2e-2 1/(km·year)", "0.02 per year and km",
             "0.02 km^-1 year^-1", "0.03218688 per mile-year", "2e-5 per m-year"],
)  # fmt: skip
def test_rates(text):
    assert RATE.read(text) / PER_KM_YEAR == pytest.approx(0.02)


@pytest.mark.parametrize("text", ["0.02", 0.02, "0.02 1/year", "0.02 km/year", "0.02 km-year", "-1 per km-year"])
def test_what_is_no_rate_is_refused(text):
    with pytest.raises(ValueError, match="km-year"):
        RATE.read(text)


def test_the_worked_wall():
    """8.24 mm is needed, with 1.5 mm of corrosion and a welded pipe's 10%."""
    assert Deductions(MillTolerance().read("-10%"), 1.5e-3).nominal(8.24e-3) == pytest.approx(10.82e-3, abs=5e-6)


@given(st.integers(400, 9000), st.sampled_from(["0 %", "12.5 %", "0.5 mm"]), st.integers(0, 25))
def test_the_nominal_wall_comes_back_exactly(hundredths, tolerance, tenths):
    wall, deductions = float(f"{hundredths}e-5"), Deductions(MillTolerance().read(tolerance), tenths * 1e-4)
    assert deductions.nominal(deductions.solved(wall)) == wall


@given(
    st.lists(
        st.sampled_from(
            [
                *[
                    "NPS",
                    "DN",
                    "X",
                    "L",
                    "B",
                    "24",
                    "60",
                    "1",
                    "0",
                    "/",
                    "-",
                    ".",
                    ",",
                    "%",
                    "mm",
                    "km",
                    "year",
                    "per",
                    "(",
                    "½",
                ],
                " ",
                "\n",
            ]
        )
    ).map("".join)
)
def test_any_text_is_read_or_refused(text):
    for reader, kind in ((DIAMETER, float), (RATE, float), (MillTolerance(), Undersize)):
        try:
            value = reader.read(text)
        except ValueError:
            continue
        assert isinstance(value, kind)
    assert grade_named(text) or len(nearest_names(text)) <= 2


def certified(study, tmp_path, lines, grade="X52", **options):
    (path := tmp_path / "certificates.csv").write_text("\n".join(lines), encoding="utf-8")
    return study.vary({"steel": {"grade": grade, "yield_strength": {"table": str(path), **options}}})


HEATS = {"H1": 402, "H2": 388, "H3": 415, "H4": 396, "H5": 424}


@pytest.mark.parametrize("more", [0, 70], ids=["pipe by pipe", "with the weld"])
def test_a_heat_is_one_test(sand, tmp_path, more):
    rows = [f"{heat},P{heat}{i},{value + more * i}" for heat, value in HEATS.items() for i in range(2)]
    law = certified(sand, tmp_path, ["Heat No,Pipe,Y.S. (MPa)", *rows]).steel.yield_strength
    assert (law.sample_size, law.mean) == (5, pytest.approx(405e6))


@pytest.mark.parametrize("limits", [["API 5L X52 PSL2 max,530"], ["Min.,360", "Max.,530"]])
def test_specified_limits_are_not_tests(sand, tmp_path, limits):
    study = certified(sand, tmp_path, ["Heat,Actual yield (MPa)", *limits, *(f"{h},{v}" for h, v in HEATS.items())])
    assert (study.steel.yield_strength.sample_size, study.steel.yield_strength.mean) == (5, pytest.approx(405e6))
    assert not any("read as" in warning for warning in study.table_warnings())


def test_certificates_must_be_of_the_grade(sand, tmp_path):
    of_two = [f"{h}{grade},{grade},{v + more}" for grade, more in (("X52", 0), ("L450", 90)) for h, v in HEATS.items()]
    lines = ["Heat,Grade,YS (MPa)", *of_two]
    assert certified(sand, tmp_path, lines, stratum="X52").steel.yield_strength.mean == pytest.approx(405e6)
    with pytest.raises(InputError, match="2 groups"):
        certified(sand, tmp_path, lines)
    with pytest.raises(InputError, match="of grade X65, and not of X52"):
        certified(sand, tmp_path, lines, stratum="L450")


def test_an_unknown_grade_is_one_mistake(sand):
    with pytest.raises(InputError) as error:
        sand.vary({"steel": {"grade": "X62"}})
    assert [mistake.key for mistake in error.value.mistakes] == ["steel.grade"]


def test_old_certificates_in_kilograms(sand, tmp_path):
    rows = [f"{heat};{value / 10:.1f}".replace(".", ",") for heat, value in HEATS.items()]
    law = certified(sand, tmp_path, ["Плавка;σт, кгс/мм2", *rows]).steel.yield_strength
    assert law.mean == pytest.approx(40.5 * 9.80665e6)
