import contextlib
from math import pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem.ground.soil import GRAVITY
from studies.inputs.units import (
    ANGLE,
    COMMON_FACTORS,
    COMPRESSIBILITY,
    DENSITY,
    EXPANSION,
    LENGTH,
    SPEED,
    STRESS,
    TEMPERATURE_CHANGE,
    TIME,
    factor_from_pint,
    parse_quantity,
)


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
        ("1 tsf", STRESS, 95_760.52),
        ("1 ton/ft²", STRESS, 95_760.52),
        ("1 t/ft2", STRESS, 95_760.52),
        ("2 ksf", STRESS, 95_760.52),
        ("2000 psf", STRESS, 95_760.52),
        ("10 t/m2", STRESS, 98_066.5),
        ("10 тс/м²", STRESS, 98_066.5),
        ("1 kg/cm2", STRESS, 98_066.5),
        ("0.3 m2/MN", COMPRESSIBILITY, 3e-7),
        ("0.3 MPa⁻¹", COMPRESSIBILITY, 3e-7),
        ("0.3 1/МПа", COMPRESSIBILITY, 3e-7),
        ("1 cm2/kg", COMPRESSIBILITY, 1 / 98_066.5),
        ("1 ft2/ton", COMPRESSIBILITY, 1 / 95_760.52),
        ("120 pcf", DENSITY, 1922.216),
        ("120 lbf/ft3", DENSITY, 1922.216),
        ("1.8 тс/м3", DENSITY, 1800),
        ("3/4 in", LENGTH, 0.01905),
        ("¾ in", LENGTH, 0.01905),
        ("-¾ in", LENGTH, -0.01905),
        ("1 1/4 in", LENGTH, 0.03175),
        ("1-1/4 in.", LENGTH, 0.03175),
        ('1¼"', LENGTH, 0.03175),
        ("1\u2009¹⁄₄″", LENGTH, 0.03175),
        ("1\u200b7\u2009mm", LENGTH, 0.017),
        ("250 µm", LENGTH, 2.5e-4),
        ("15 хв", TIME, 900),
        ("2 сут", TIME, 172_800),
        ("36 км/год", SPEED, 10),
        ("36 kn", SPEED, 18.52),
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
        ("18 kN/m2", DENSITY, "not a unit of density"),
        ("2 ton/m3", DENSITY, "not a known unit"),
        ("11/4 in", LENGTH, "not a fraction"),
        ("1/0 in", LENGTH, "not a fraction"),
        ("8/16 mm", LENGTH, "only in inches"),
        ("0.1 мм/год", SPEED, "not a known unit"),
        ("40 %", ANGLE, "not a unit of angle"),
        ("2 m**9**9**9", LENGTH, "not a known unit"),
    ],
)
def test_doubtful_quantities_are_refused(text, dimension, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, dimension)


def test_a_unit_weight_comes_back_as_typed():
    assert parse_quantity("18 kN/m3", DENSITY) * GRAVITY == pytest.approx(18e3, rel=1e-12)


@given(st.integers(0, 10**7), st.integers(0, 99), st.sampled_from(["", " ", "\u00a0"]), st.sampled_from(".,"))
def test_separators_do_not_change_a_number(whole, cents, thousands, point):
    text = f"{whole:,}".replace(",", thousands) + f"{point}{cents:02} m"
    assert parse_quantity(text, LENGTH) == pytest.approx(whole + cents / 100, rel=1e-13)


@given(st.text("0123456789 .,eE+-/*^mkMPaN°C_()µ²", max_size=14))
def test_any_text_gives_a_finite_number_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        assert abs(parse_quantity("1 " + text, STRESS)) < float("inf")


@pytest.mark.parametrize("dimension", COMMON_FACTORS, ids=lambda dimension: dimension.name)
def test_the_common_units_have_the_factors_of_pint(dimension):
    common = COMMON_FACTORS[dimension]
    assert common == pytest.approx({unit: factor_from_pint(unit, dimension) for unit in common}, rel=1e-15)
