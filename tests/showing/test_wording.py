"""SI text in US units. Expected numbers are from the definitions: 25.4 mm, 6.894757 MPa to the ksi, 1.609344 km."""

import re

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipesoil.display import exact, text
from pipesoil.display.parts import TextTable
from pipesoil.display.units.digits import wall_in_inches
from pipesoil.display.units.facts import KnownFacts
from pipesoil.display.units.wording import UsWording

US = UsWording(KnownFacts(walls=frozenset({8.0, 9.53, 17.0}), steel_masses=frozenset({420.49})))


@pytest.mark.parametrize(
    ("si", "us"),
    [
        ("7 MPa × 610 mm / (2 × 9.53 mm) = 224.03 MPa", "1015.3 psi × 24.016 in / (2 × 0.3752 in) = 32.493 ksi"),
        ("207000 MPa × 1.17e-05 1/K × 30 K", "30,023 ksi × 6.5e-6 1/°F × 54 °F"),
        ("SL = 67.21 MPa + (-12 MPa) = 55.21 MPa", "SL = 9.748 ksi + (-1.7405 ksi) = 8.0075 ksi"),
        ("0.72 × 413.69 MPa = 297.85 MPa", "0.72 × 60 ksi = 43.2 ksi"),
        ("Limit = the wall that is solved = 17 mm", "Limit = the wall that is solved = 0.6693 in"),
        ("anywhere in 1609.34 m", "anywhere in 5280 ft"),
        ("2e-5 per km-year", "3.22e-5 per mile-year"),
        ("0.02 zones per km-year", "0.0322 zones per mile-year"),
        ("2e-5 (interval 1e-5 to 3e-5) per km-year", "3.22e-5 (interval 1.61e-5 to 4.83e-5) per mile-year"),
        ("Q = 1e-5 (at 17 mm)", "Q = 1e-5 (at 0.670 in)"),
        ("At 17 mm the pipe buckles.", "At 0.670 inches the pipe buckles."),
        ("It rules out 8, 9.53, 17 mm.", "It rules out 0.315, 0.375, 0.670 in."),
        ("with an 8 mm wall", "with a 0.315 in wall"),
        ("a 2.5 m span", "an 8.2 ft span"),
        ("Layer 2, 0.05 to 0.1 MPa", "Layer 2, 7.25 to 14.5 psi"),
        ("between 50, 100 and 200 kPa", "between 7.25, 14.5 and 29 psi"),
        ("a cooling of -40 K", "a cooling of -72 °F"),
        ("normal, mean 290 MPa, std 22 MPa", "normal, mean 42.1 ksi, std 3.19 ksi"),
        ("steel at 299 MPa against a mean of 490, which", "steel at 43.4 ksi against a mean of 71.1, which"),
        ("The thrust is 12,345 kN.", "The thrust is 2775.3 kip."),
        ("centred at 123456.78 m", "centred at 405,041.93 ft"),
        ("420 tonnes of steel per km", "746 short tons of steel per mile"),
        ("by 3 mm per m", "by 0.036 in per ft"),
        ("It is not per year or per kilometre.", "It is not per year or per mile."),
    ],
)
def test_sentences(si, us):
    assert US.sentence(si) == us


@pytest.mark.parametrize(
    "kept",
    [
        'Set length = "30 m", or `--wall "8 mm"`.',
        'Column "Depth, m" was left out.',
        "p·(D − 2 t)/(2 t), and 4 t / D",
        "The rate per km-year is 2e-5.",
        "River crossing, km 12",
        *("4,5 MPa", "1 200 m", "1'200 m", "0,125 m", "2-4 m", "3/8 m", "5 kN/cm2", "5 kN / cm2", "2 m/year", "X60 m"),
    ],
)
def test_what_is_to_be_pasted_or_is_not_understood_stays_whole(kept):
    assert US.sentence(kept) == kept


@pytest.fixture(scope="module")
def registry():
    units = pint.UnitRegistry()
    units.define("pcf = lb / ft**3")
    return units


@pytest.mark.parametrize(
    "unit",
    [
        *("mm", "cm", "m", "km", "kPa", "MPa", "GPa", "N", "kN", "MN", "N/m", "kN/m", "kN·m", "kN/m²", "kN/m^2", "t"),
        *("N/cm^3", "kg/m³", "kg/m", "t/km", "m/s", "mm/year", "1/m", "1/km", "1/MPa", "cm^3", "m^3", "mm²", "m²"),
    ],
)
def test_every_factor_agrees_with_pint(registry, unit):
    number, shown = US.sentence(f"12.345 {unit}").replace(",", "").split(" ", 1)
    back = registry.Quantity(float(number), shown.replace("short tons", "short_ton")).to(unit)
    assert back.magnitude == pytest.approx(12.345, rel=2e-4)


@given(st.integers(10, 10_000))
def test_a_wall_is_never_thinner_than_it_is_shown_to_need(hundredths):
    millimetres = hundredths / 100 + 0.001  # No catalogue lists it.
    assert 0 <= float(wall_in_inches(millimetres)) - millimetres / 25.4 + 1e-9 < 0.001 + 1e-9


@given(st.integers(10, 4000))
def test_a_wall_given_in_inches_comes_back(thousandths):
    assert wall_in_inches(float(f"{thousandths * 25.4e-6:.14g}") * 1e3) == f"{thousandths / 1000:.3f}"


def test_a_scheduled_wall_has_its_own_size_and_another_is_rounded_up():
    assert [wall_in_inches(wall) for wall in (9.53, 7.92, 17.48, 18.9)] == ["0.375", "0.312", "0.688", "0.745"]


@given(st.floats(40e6, 900e6))
def test_a_number_is_rounded_only_once(pascals):
    with exact.remembered():
        sentence, cell = f"a stress of {text.mpa(pascals)} MPa", text.mpa(pascals)
    expected = f"{pascals / 6894757.293168361:.2f}"
    assert US.sentence(sentence) == f"a stress of {expected} ksi"
    assert US.column("Stress, MPa", [cell]) == ("Stress, ksi", [expected])
    assert text.mpa(pascals) == f"{pascals / 1e6:.1f}"


@given(
    st.lists(st.sampled_from([*"0123456789.,e-() ", " mm", " m", " MPa", " to ", " and ", '"', "e999"])).map("".join)
)
def test_any_text_is_taken(written):
    shown = US.sentence(written)
    assert re.sub(r"[^()\"]", "", shown) == re.sub(r"[^()\"]", "", written)
    assert US.column("Length, m", [written])[0] == "Length, ft"


def test_columns_take_the_unit_of_their_heading():
    header = "Wall, mm", "Steel, t/km", "Rate, per km-year", "Interval, per km-year", "Q", "Wall, mm, about"
    rows = [("17", "420", "2.00e-5", "1.00e-5 to 3.00e-5", "1.00e-5", "none in range")]
    shown = US.table(TextTable("At 17 mm", header, rows, left=0))
    assert shown.title == "At 0.670 in"
    assert shown.header[:3] == ["Wall, in", "Steel, lb/ft", "Rate, per mile-year"]
    assert shown.rows == [["0.670", "282.6", "3.22e-5", "1.61e-5 to 4.83e-5", "1.00e-5", "none in range"]]


def test_rows_take_the_unit_of_their_heading():
    shown = US.table(TextTable("", ("", "8 mm", "17 mm"), [("Span, m", "30.48", "–"), ("β", "3.1", "4.2")]))
    assert (shown.header, shown.rows) == (["", "0.315 in", "0.670 in"], [["Span, ft", "100", "–"], ["β", "3.1", "4.2"]])


def test_a_check_that_just_fails_is_seen_to():
    assert [US.sentence(size) for size in ("17.010 mm", "17.000 mm")] == ["0.6697 in", "0.6693 in"]


@pytest.mark.parametrize("name", ["Loess, top 2 m", '24" line', "10 mm", "2 m clay", "Depth, m"])
def test_a_users_name_is_kept(name):
    wording = UsWording(KnownFacts(names=(name,)))
    assert wording.sentence(f'{name}: It is 10 mm; set x = "3 m".') == f'{name}: It is 0.394 in; set x = "3 m".'
    assert wording.table(TextTable("", ("Section", "Count"), [(f"1  {name}", "3")])).rows == [[f"1  {name}", "3"]]
    assert wording.sentence(name) == name


def test_a_name_that_a_figure_has_cut_short_is_kept():
    wording = UsWording(KnownFacts(names=("Loess below 2 m of made ground",)))
    assert wording.sentence("2  Loess below 2 m of made…") == "2  Loess below 2 m of made…"


def test_articles():
    walls = ("8", "8.5", "9", "11", "11.1", "18", "110", "80")
    assert [text.with_article(wall).split()[0] for wall in walls] == ["an", "an", "a", "an", "an", "an", "a", "an"]
