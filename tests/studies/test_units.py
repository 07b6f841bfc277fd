import contextlib
from math import pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies.inputs.units import ANGLE, DENSITY, EXPANSION, LENGTH, STRESS, TEMPERATURE_CHANGE, parse_quantity


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("4,56 MPa", STRESS, 4.56e6),
        ("49 kN/cm2", STRESS, 490e6),
        ("490 N/mm²", STRESS, 490e6),
        ("70 ksi", STRESS, 482.633e6),
        ("−5 MPa", STRESS, -5e6),
        ("4,56 МПа", STRESS, 4.56e6),
        ("55 kgf/cm^2", STRESS, 5.39366e6),
        ("1 200 mm", LENGTH, 1.2),
        ("1\u00a0200,5\u202fmm", LENGTH, 1.2005),
        ("1,200.5 mm", LENGTH, 1.2005),
        ("0,500 m", LENGTH, 0.5),
        ("40 in", LENGTH, 1.016),
        ("17mm", LENGTH, 0.017),
        ("23.4 °C", TEMPERATURE_CHANGE, 23.4),
        ("23.4 degC", TEMPERATURE_CHANGE, 23.4),
        ("-18 °F", TEMPERATURE_CHANGE, -10),
        ("12e-6 1/K", EXPANSION, 12e-6),
        ("1.2e-5/°C", EXPANSION, 12e-6),
        ("6.5e-6 1/degF", EXPANSION, 11.7e-6),
        ("12e-6 K^-1", EXPANSION, 12e-6),
        ("1.84 t/m3", DENSITY, 1840),
        ("1,84 г/см³", DENSITY, 1840),
        ("45°", ANGLE, pi / 4),
    ],
)
def test_quantities_mean_what_an_engineer_means(text, dimension, value):
    assert parse_quantity(text, dimension) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "dimension", "cause"),
    [
        ("1,020 m", LENGTH, "two ways"),
        ("17", LENGTH, "no unit"),
        ("17 MPa", LENGTH, "not a unit of length"),
        ("4.56 mPa", STRESS, "slip for MPa"),
        ("nan mm", LENGTH, "finite"),
        ("1e999 mm", LENGTH, "too large"),
        ("1.2.3 m", LENGTH, "not a number"),
        ("1 20 mm", LENGTH, "not a known unit"),
        ("10-12 mm", LENGTH, "not a known unit"),
        ("18 kN/m3", DENSITY, "not a unit of density"),
        ("40 %", ANGLE, "not a unit of angle"),
        ("2 m**9**9**9", LENGTH, "not a known unit"),
    ],
)
def test_doubtful_quantities_are_refused(text, dimension, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, dimension)


@given(st.integers(0, 10**7), st.integers(0, 99), st.sampled_from(["", " ", "\u00a0"]), st.sampled_from(".,"))
def test_separators_do_not_change_a_number(whole, cents, thousands, point):
    text = f"{whole:,}".replace(",", thousands) + f"{point}{cents:02} m"
    assert parse_quantity(text, LENGTH) == pytest.approx(whole + cents / 100, rel=1e-13)


@given(st.text("0123456789 .,eE+-/*^mkMPaN°C_()µ²", max_size=14))
def test_any_text_gives_a_finite_number_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        assert abs(parse_quantity("1 " + text, STRESS)) < float("inf")
