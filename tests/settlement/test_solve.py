"""`solve` of a settlement study, against finely meshed runs of OpenSeesPy and published cases."""

import numpy as np
import pytest

import pipesoil
from tests.settlement.lines import line, solved, warned

STEP = {"movement": {"shape": "step", "settlement": "0.8 m"}}
HOT = {
    "pipe": {"diameter": "530 mm", "wall": "8 mm"},
    "steel.yield_strength": "360 MPa",
    "operation": {"pressure": "6 MPa", "cooling": "-25 K"},
    "movement": {"shape": "gaussian", "settlement": "0.5 m", "width": "5 m"},
    "contact.axial": "20 kN/m",
    "contact.uplift": "35 kN/m",
    "contact.bearing": "200 kN/m",
}


@pytest.mark.parametrize(
    ("changes", "strain", "stress", "settlement"),
    [
        ({"steel.behaviour": "elastic", "movement.settlement": "0.6 m"}, (20.006, -12.49), (482.38, -200.04), 0.58979),
        ({}, (53.397, -26.032), (522.99, -310.57), 1.1857),
        (STEP, (31.322, -20.376), (518.35, -309.38), 0.80879),
        (HOT, (58.857, -75.895), (424.12, -235.72), 0.44901),
    ],
)
def test_against_opensees(changes, strain, stress, settlement):
    """Strains are in units of 1e-4, and stresses in MPa."""
    found = solved(changes | {"model.length": "300 m"})
    assert (found.strain.max * 1e4, found.strain.min * 1e4) == pytest.approx(strain, rel=0.05)
    assert (found.total_stress.max / 1e6, found.total_stress.min / 1e6) == pytest.approx(stress, rel=0.015)
    assert found.pipe_settlement == pytest.approx(settlement, rel=0.005)


@pytest.mark.parametrize(("degrees", "offset", "force", "per_cent"), [(30, 1, 14.78, 1.62), (60, 1.5, 13.82, 1.91)])
def test_a_step_that_opens_is_the_fault_of_karamitros_2007(degrees, offset, force, per_cent):
    """The pipe has no given length, so this also shows that it is long enough."""
    angle = np.radians(degrees)
    springs = {"axial": "40.5 kN/m", "uplift": "318.6 kN/m", "bearing": "318.6 kN/m"}
    found = solved(
        {
            "pipe": {"diameter": "914.4 mm", "wall": "11.9 mm"},
            "steel.yield_strength": "490 MPa",
            "steel.hardening": 1.088 / 210,
            "operation": {"pressure": "0 MPa", "cooling": "0 K"},
            "movement": {"shape": "step", "settlement": f"{0.9144 * offset * np.sin(angle)} m"},
            "movement.horizontal": f"{100 / np.tan(angle)} %",
            "contact": springs | {"axial_stiffness": "13500 kN/m^2", "vertical_stiffness": "27947 kN/m^2"},
        }
    )
    assert (found.added_force.max / 1e6, found.strain.max * 100) == pytest.approx((force, per_cent), rel=0.03)


def strains(changes):
    found = solved(changes)
    return found.strain.max, found.strain.min


def test_a_heave_is_a_settlement_with_the_two_capacities_swapped():
    swapped = {"contact.uplift": "400 kN/m", "contact.bearing": "60 kN/m"}
    assert strains(swapped | {"movement.settlement": "-1.2 m"}) == pytest.approx(strains({}), rel=1e-6)
    assert solved({"movement.upwards": True}) == solved({"movement.settlement": "-1.2 m"})
    assert solved({"movement.upwards": True}).pipe_settlement < -1


@pytest.mark.parametrize("horizontal", ["0 %", "30 %"])
@pytest.mark.parametrize(("shape", "floor"), [("gaussian", 0), ("cosine", 0), ("loess", 24)])
def test_a_shape_gives_what_a_close_survey_of_it_does(shape, floor, horizontal, tmp_path):
    x, width = np.arange(-70, 70.1, 1.0), 10 if shape == "gaussian" else 25
    beyond = np.clip((np.abs(x) - floor / 2) / width, 0, 1)
    settlement = 0.6 * (np.exp(-((x / width) ** 2) / 2) if shape == "gaussian" else np.cos(np.pi * beyond / 2) ** 2)
    slope = np.gradient(settlement)
    along = float(horizontal[:-1]) / 100 * 0.6 * slope / slope.max()
    rows = (f"{a},{b:.6f},{c:.6f}" for a, b, c in zip(x + 500, settlement, along, strict=True))
    (table := tmp_path / "survey.csv").write_text("\n".join(["chainage (m),settlement (m),horizontal (m)", *rows]))
    movement = {"shape": shape, "settlement": "0.6 m", "width": f"{width} m", "horizontal": horizontal}
    given = strains({"movement": movement | ({"floor": f"{floor} m"} if floor else {})})
    assert strains({"movement": {"table": str(table), "error": "0.1 mm"}}) == pytest.approx(given, rel=0.03)


def test_the_warnings_of_a_solve():
    assert not pipesoil.solve(line()).warnings
    assert warned(pipesoil.solve(line({"steel.behaviour": "elastic"})), "beyond yield")
    assert warned(pipesoil.solve(line({"model.length": "70 m"})), "held ends")
    assert warned(pipesoil.solve(line({"movement.shape": "step"})), "movement.width is not used")


def test_a_pipe_that_buckles_is_no_result():
    buckling = {"operation.cooling": "-140 K", "contact.vertical_stiffness": "5 kN/m^2"}
    with pytest.raises(ArithmeticError, match="did not converge"):
        solved(buckling)
