"""Reading a settlement study, its springs, and the named strain capacities."""

from math import exp, pi, radians, sin, tan

import pytest

import pipesoil
from studies.reliability.sampled.limit_states import LimitStates
from studies.settlement.ground import MovingGround
from studies.settlement.springs import springs_of
from tests.settlement.lines import line, lognormal, strain_limits

SAND = {"density": "18 kN/m^3", "cohesion": "0 kPa", "friction_angle": "35 deg"}
FROM_SOIL = {"contact": None, "pipe.axis_depth": "1.8 m"}
CHECK_PIPE = {
    "pipe": {"diameter": "610 mm", "wall": "9.53 mm"},
    "steel.youngs_modulus": "207 GPa",
    "steel.yield_strength": "360 MPa",
    "operation.pressure": "7 MPa",
}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"steel.tensile_strength": "440 MPa"}, "steel.tensile_strength", "not above the yield strength"),
        ({"steel.behaviour": "ramberg_osgood"}, "steel.tensile_strength", "is missing"),
        ({"steel.behaviour": "plastic"}, "steel.behaviour", "is not allowed"),
        ({"steel.hardening": 0}, "steel.hardening", "out of range"),
        (
            {"steel.behaviour": "ramberg_osgood", "steel.yield_strength": "2 GPa", "steel.tensile_strength": "2.2 GPa"},
            "steel.yield_strength",
            "yields at 0.5% strain",
        ),
        (strain_limits() | {"pipe.wall": ["8 mm", "12 mm"]}, "pipe.wall", "D/t of 127.5"),
        (strain_limits() | {"design.min_wall": "6 mm"}, "design.min_wall", "only up to 120"),
        (strain_limits(tensile="ALA operable"), "limits.tensile_strain", "girth welds"),
        (strain_limits(compressive="Gresnigt"), "limits.compressive_strain", "nor a known formula"),
        (strain_limits(compressive="1 %", ovality="1 %"), "limits.ovality", "only with a formula"),
        (
            {"limits": {"states": "compressive_strain", "compressive_strain": "EN 1998-4"}},
            "limits.tensile_strain",
            "girth welds",
        ),
        ({"movement.settlement": "-1 m", "movement.upwards": True}, "movement.upwards", "sign unclear"),
        ({"movement.width": None}, "movement.width", "is missing"),
        ({"movement.shape": None}, "movement.shape", "or else a table"),
        ({"movement.error": "2 mm"}, "movement.error", "only with a survey"),
        ({"contact.uplift": None}, "contact.uplift", "is missing"),
        ({"contact": None}, "soil", "is missing"),
        ({"soil": SAND}, "soil", "would not be used"),
        ({"contact": None, "soil": SAND}, "pipe.axis_depth", "is missing"),
        (FROM_SOIL | {"soil": SAND | {"friction_angle": "0 deg"}}, "soil.friction_angle", "hold nothing"),
        ({"model.length": "50 m"}, "model.length", "60 m of ground"),
    ],
)
def test_a_mistake_names_its_key_and_cause(changes, key, words):
    with pytest.raises(pipesoil.InputError) as refusal:
        line(changes)
    (mistake,) = refusal.value.mistakes
    assert (mistake.key, words in mistake.message) == (key, True)


def test_a_survey_is_not_scaled_to_the_other_sign_or_joined_to_a_shape():
    survey = pipesoil.load("survey")
    with pytest.raises(pipesoil.InputError, match="sign unclear: the survey shows settlement"):
        survey.vary({"movement.settlement": "-0.5 m"})
    with pytest.raises(pipesoil.InputError, match="does not go with a table"):
        survey.vary({"movement.shape": "step"})


def test_only_kinds_that_can_follow_it_take_yielding_steel():
    with pytest.raises(pipesoil.InputError, match="unknown key"):
        pipesoil.load("sand-2014").vary({"steel.behaviour": "bilinear"})


@pytest.mark.parametrize(
    ("name", "more", "strength", "per_cent"),
    [
        ("ALA operable", {}, "360 MPa", 0.531),
        ("ala-operable", {"lowest_pressure": "7 MPa"}, "360 MPa", 0.676),
        ("ALA operable", {"lowest_pressure": "7 MPa"}, "600 MPa", 0.883),
        ("ALA operable", {"lowest_pressure": "70 MPa"}, "900 MPa", 0.883),
        ("ALA operable", {"ovality": "1 %"}, "360 MPa", 0.508),
        ("ALA pressure integrity", {}, "360 MPa", 2.750),
        ("EN1998-4", {}, "360 MPa", 0.625),
    ],
)
def test_the_named_capacities_of_the_check_pipe(name, more, strength, per_cent):
    study = line(CHECK_PIPE | {"steel.yield_strength": strength} | strain_limits(compressive=name, **more))
    assert 100 * study.compressive_capacity(0.00953).mean == pytest.approx(per_cent, abs=6e-4)


def test_a_named_capacity_follows_the_wall_and_keeps_its_scatter():
    factor = lognormal("90 %", 0.2) | {"min": "50 %"}
    study = line(strain_limits(compressive="EN 1998-4", compressive_factor=factor))
    thin, thick = (study.compressive_capacity(wall) for wall in (0.0102, 0.05))
    assert (thin.mean, thin.std, thin.min) == pytest.approx((0.9 * 0.004, 0.18 * 0.004, 0.002))
    assert thick.mean == pytest.approx(0.009)
    assert LimitStates(study, 0.0102, 0).inputs["compressive_strain_capacity"].key == "limits.compressive_factor"


def springs(changes):
    study = line(FROM_SOIL | changes)
    return {key: value.item() for key, value in springs_of(study, 0.012, MovingGround(study).means()).items()}


def test_the_springs_of_sand_by_hand():
    phi, overburden = radians(35), 18e3 * 1.8
    weight = 9.81 * pi * (7850 * 0.012 * 1.008 + 850 * 0.498**2)
    axial = pi * 1.02 * overburden * (1 - sin(phi) / 2) * tan(phi)
    uplift = 35 * 1.8 / 44 * overburden
    bearing = exp(pi * tan(phi)) * tan(pi / 4 + phi / 2) ** 2 * overburden * 1.02 + exp(3.8) * 18e3 * 1.02**2 / 2
    assert springs({"soil": SAND, "pipe.contents": "850 kg/m^3"}) == pytest.approx(
        {
            "axial": axial,
            "uplift": uplift + weight,
            "bearing": bearing - weight,
            "axial_stiffness": axial / 0.003,
            "vertical_stiffness": bearing / 0.102,
        }
    )


def test_clay_yields_later_and_a_given_capacity_is_net():
    clay = SAND | {"cohesion": "40 kPa", "friction_angle": "0 deg"}
    found = springs({"soil": clay, "contact": {"axial": "16 kN/m", "uplift": "50 kN/m"}})
    gross_bearing = ((2 + pi) * 40e3 + 18e3 * 1.8) * 1.02 + exp(-2.5) * 18e3 * 1.02**2 / 2
    assert (found["axial"], found["uplift"], found["axial_stiffness"]) == pytest.approx((16e3, 50e3, 16e3 / 0.008))
    assert found["vertical_stiffness"] == pytest.approx(gross_bearing / 0.204, rel=1e-4)
