"""The checks after the design codes, against worked examples and closed forms."""

from math import log, pi, sqrt

import numpy as np
import pytest
from scipy import stats

import pipesoil
from studies.reliability.codes.asme import AsmeChecks
from studies.reliability.codes.loading import CheckedPipe, DesignLoads, GroundStress, LoadCase
from studies.reliability.codes.schema import DesignCode
from studies.reliability.codes.sp36 import Sp36Checks

PSI = 6894.757293
CHECK_PIPE = CheckedPipe(0.61, 0.00953, 207e9, 0.3, 1.17e-5, 360e6, 460e6)
B31_8 = {"name": "B31.8", "design_pressure": "7 MPa", "design_factor": 0.72}
SP_36 = {"name": "SP 36", "design_pressure": "8 MPa", "n": 1.15, "m": 0.99, "k1": 1.34, "kn": 1.155}


def by_name(checks):
    return {check.name.split(",")[0]: check for check in checks}


def check_pipe(bending, cooling=-30.0, **factors):
    case = LoadCase(DesignLoads("design pressure", 7e6, cooling), GroundStress.of_bending(bending * 1e6))
    return by_name(AsmeChecks(DesignCode(**B31_8 | factors), CHECK_PIPE).of([case]))


def unbent(diameter, wall, steel, cooling, code, **pipe):
    """Through the product, for a line that has not sunk."""
    changes = {
        "pipe": {"diameter": diameter, "wall": wall, **pipe},
        "steel": steel,
        "operation": {"pressure": code["design_pressure"], "cooling": cooling},
        "sinking": {"length": "2 m", "sag": "0 m", "normal_modulus": "5 N/cm^3", "shear_modulus": "1 N/cm^3"},
        "code": code,
    }
    study = pipesoil.load("swamp").vary(changes | dict.fromkeys(["regimes", "forecast", "costs", "measures"]))
    return [by_name(design.code_checks) for design in pipesoil.solve(study).designs]


def test_the_check_pipe_fails_by_shear_and_passes_by_von_mises():
    shear, von_mises = check_pipe(100), check_pipe(100, criterion="von_mises")
    assert shear["Hoop stress"].value == pytest.approx(224.03e6, abs=5e3)
    assert shear["Longitudinal stress"].value == pytest.approx(105.45e6, abs=5e3)
    for checks, value, passes in ((shear, 329.48e6, False), (von_mises, 291.43e6, True)):
        check = checks["Combined stress"]
        assert (check.value, check.limit, check.passes) == (pytest.approx(value, abs=1e4), pytest.approx(324e6), passes)
    assert "SH = p·D/(2t) = 7 MPa × 610 mm / (2 × 9.53 mm) = 224.03 MPa" in shear["Combined stress"].working


@pytest.mark.parametrize(("criterion", "most"), [("shear", 94.5), ("von_mises", 142.0)])
def test_the_bending_that_the_check_pipe_can_bear(criterion, most):
    assert check_pipe(most - 0.1, criterion=criterion)["Combined stress"].passes
    assert not check_pipe(most + 0.1, criterion=criterion)["Combined stress"].passes


def test_the_fibre_with_the_smaller_stress_may_govern():
    checks = check_pipe(100, cooling=(20e6 - 0.3 * 224.03e6) / (207e9 * 1.17e-5))
    assert checks["Longitudinal stress"].value == pytest.approx(120e6, rel=1e-4)
    assert checks["Combined stress"].value == pytest.approx(304.03e6, rel=1e-4)
    assert "shortened" in checks["Combined stress"].case


@pytest.mark.parametrize(("factor", "wall"), [(0.72, 8.237), (0.6, 9.884)])
def test_the_wall_for_pressure(factor, wall):
    assert 9.53 * check_pipe(0, design_factor=factor)["Hoop stress"].utilisation == pytest.approx(wall, abs=1e-3)


def test_every_factor_can_be_overridden():
    factors = {"joint_factor": 0.8, "temperature_factor": 0.9, "longitudinal_factor": 0.5, "combined_factor": 1}
    checks = check_pipe(0, cooling=0.0, poisson=0.5, **factors)
    assert [check.limit / 360e6 for check in checks.values()] == pytest.approx([0.72 * 0.8 * 0.9, 0.45, 0.9])
    assert checks["Longitudinal stress"].value == pytest.approx(112.01e6, rel=1e-4)


def test_a_worked_example_of_b31_8_with_both_deductions():
    code, taken = B31_8 | {"design_pressure": "7.93 MPa"}, {"corrosion_allowance": "1.5 mm", "mill_tolerance": "10 %"}
    (checks,) = unbent("323.85 mm", "12.7 mm", {"grade": "X52"}, "-21 K", code, **taken)
    assert checks["Hoop stress"].value == pytest.approx(129.31e6, abs=5e3)
    assert checks["Combined stress"].value == pytest.approx((129.31 + 12.07) * 1e6, abs=1e4)
    # The pressure relieves the compression, so the empty line has the most.
    along = checks["Longitudinal stress"]
    assert (along.value, along.limit) == pytest.approx((50.86e6, 324e6), abs=5e3)
    assert along.case.startswith("no pressure")


@pytest.mark.parametrize(("criterion", "stresses"), [("shear", (47_429, 45_410)), ("von_mises", (42_566, 40_410))])
def test_pengs_example_of_b31_4(criterion, stresses):
    steel = {"grade": "X52", "specified_yield": "52 ksi", "youngs_modulus": "29.5e6 psi", "expansion": "6.5e-6 1/°F"}
    code = {"name": "B31.4", "design_pressure": "1200 psi", "design_factor": 0.72, "criterion": criterion}
    walls = unbent("20 in", ["0.344 in", "0.375 in"], steel, "-120 °F", code)
    assert [one["Combined stress"].value / PSI for one in walls] == pytest.approx(stresses, abs=1)
    assert [one["Combined stress"].passes for one in walls] == [stress < 46_800 for stress in stresses]
    assert walls[0]["Thermal stress"].value / PSI == pytest.approx(23_010, abs=1)
    assert 0.375 * walls[1]["Hoop stress"].utilisation == pytest.approx(0.321, abs=5e-4)


def test_the_guidelines_example_of_b31_4():
    steel = {"grade": "B", "youngs_modulus": "29.5e6 psi", "expansion": "6.345e-6 1/°F"}
    code = {"name": "B31.4", "design_pressure": "100 psi", "design_factor": 0.72}
    (checks,) = unbent("12.75 in", "0.375 in", steel, "-70 °F", code)
    assert checks["Hoop stress"].value / PSI == pytest.approx(1700, abs=0.5)
    assert checks["Combined stress"].value / PSI == pytest.approx(1700 + 12_592, abs=1)


def test_the_worked_example_of_sp_36():
    pipe, loads = CheckedPipe(0.63, 0.009, 206e9, 0.3, 1.2e-5, 440e6, 590e6), DesignLoads("", 8e6, -60.0)

    def checks(bending):
        return by_name(Sp36Checks(DesignCode(**SP_36), pipe).of([LoadCase(loads, GroundStress.of_bending(bending))]))

    found = [(check.value, check.limit) for check in checks(0).values()]
    expected = [(7.496e-3, 9e-3), (54.48e6, 106.37e6), (272e6, 419.05e6), (66.72e6, 210.57e6)]
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-4)
    assert [checks(bending)["Longitudinal stress"].passes for bending in (143.8e6, 143.9e6)] == [True, False]


def test_both_temperatures_are_checked():
    code = B31_8 | {"cooling": ["80 K", "-50 K"]}
    (checks,) = unbent("610 mm", "9.53 mm", {"grade": "X52"}, "0 K", code)
    assert checks["Longitudinal stress"].value == pytest.approx(0.3 * 224.03e6 + 80 * 207e9 * 1.17e-5, rel=1e-4)
    assert checks["Combined stress"].value == pytest.approx(0.7 * 224.03e6 + 50 * 207e9 * 1.17e-5, rel=1e-4)
    assert ["coldest" in checks["Longitudinal stress"].case, "hottest" in checks["Combined stress"].case] == [True] * 2


def ground_part(study, **code):
    """What the ground adds to the longitudinal stress, in a line with no pressure and no cooling."""
    idle = {"operation": {"pressure": "0 MPa", "cooling": "0 K"}, "steel.grade": "X70"}
    study = study.vary(idle | {"code": B31_8 | {"design_pressure": "0 MPa", **code}})
    return by_name(pipesoil.solve(study).designs[0].code_checks)["Longitudinal stress"].value, study


@pytest.mark.parametrize("quantile", [0.5, 0.95, 0.99])
def test_soaked_ground_is_taken_at_its_quantile(small, quantile):
    value, study = ground_part(small, quantile=quantile)
    modulus = study.strata[1].saturated.modulus[0].law
    spread = sqrt(log(1 + (modulus.std / modulus.mean) ** 2))
    soft = stats.lognorm(spread, scale=modulus.mean * np.exp(-(spread**2) / 2)).ppf(1 - quantile)
    fixed = pipesoil.solve(study.vary({"strata[1].saturated.modulus": f"{soft} Pa", "code": None}))
    assert value == pytest.approx(fixed.designs[0].peak_stress, rel=5e-3)


def test_the_code_has_the_worst_of_a_range_of_zones(small):
    study = small.vary({"strata[1].saturated.modulus": "1.6 MPa"})
    worst, _ = ground_part(study.vary({"soaking.length": {"worst_of": ["4 m", "60 m"]}}))
    each = [ground_part(study.vary({"soaking.length": f"{length} m"}))[0] for length in (4, 8, 12, 16, 24, 60)]
    assert max(each) * 0.995 < worst < max(each) * 1.05


def test_a_yielding_pipe_is_checked_as_elastic_at_the_quantile_of_its_settlement():
    springs = {"axial": "40 kN/m", "uplift": "60 kN/m", "bearing": "400 kN/m"}
    springs |= {"axial_stiffness": "8000 kN/m^2", "vertical_stiffness": "4000 kN/m^2"}
    size = {"distribution": "normal", "mean": "1 m", "std": "0.1 m"}
    movement = {"shape": "cosine", "settlement": size, "width": "20 m"}
    value, study = ground_part(pipesoil.load("trough").vary({"movement": movement, "contact": springs, "soil": None}))
    elastic = study.vary({"movement.settlement": "1.16449 m", "steel.behaviour": "elastic", "code": None})
    stress = pipesoil.solve(elastic).designs[0].total_stress
    assert value > 1.2 * study.steel.yield_strength.mean
    assert value == pytest.approx(max(stress.max, -stress.min), rel=5e-3)


def test_the_largest_bending_in_ordinary_ground_follows_rice():
    value, study = ground_part(pipesoil.load("sand-2017"))
    moment = pipesoil.solve(study).designs[0].strength
    level = sqrt(2 * log(moment.frequency * 6036 / pi / 0.05))
    assert value == pytest.approx(level * moment.std / (pi * (1.02**4 - 1.0008**4) / 32 / 1.02), rel=5e-3)


def test_a_span_is_checked_under_its_weight_and_the_wind_of_its_life():
    line = {"spans": "20 m", "ends": "fixed", "expansion": "restrained", "contents_density": "0 kg/m^3"}
    value, study = ground_part(pipesoil.load("arctic").vary({"line": line, "resilience": None}))
    weight, modulus = 9.81 * 7850 * pi * 0.316 * 0.009, pi * (0.325**4 - 0.315**4) / 32 / 0.325
    wind = sqrt((value * modulus / (20**2 / 12)) ** 2 - weight**2)
    details = pipesoil.solve(study).details
    hazard = details.climate.box.hazard(np.sqrt(wind / details.line.per_speed)).max()
    assert np.exp(-20 * hazard) == pytest.approx(0.95, abs=2e-3)


def test_a_pipe_that_buckles_under_the_design_loads_fails_its_checks():
    soft = {"foundation.stiffness": "10 kN/m^2", "steel.grade": "X70", "code": B31_8 | {"cooling": ["-60 K", "30 K"]}}
    checks = by_name(pipesoil.solve(pipesoil.load("sand-2017").vary(soft)).designs[0].code_checks)
    assert (checks["Combined stress"].value, checks["Combined stress"].passes) == (None, False)


def test_a_line_that_is_free_to_expand_is_checked_for_pressure_alone():
    result = pipesoil.solve(pipesoil.load("long-span").vary({"steel.grade": "X52", "code": B31_8}))
    assert [check.name for check in result.designs[0].code_checks] == ["Hoop stress"]
    assert any("only those for pressure" in warning for warning in result.warnings)


@pytest.mark.parametrize("held", [True, False])
def test_a_sinking_length_that_bows_when_hottest_fails_unless_it_is_held(held):
    code = B31_8 | {"design_pressure": "5 MPa", "cooling": ["-50 K", "25 K"]}
    changes = {"operation.cooling": "25 K", "sinking.held": held, "steel.grade": "X70", "code": code}
    (design,) = pipesoil.solve(pipesoil.load("swamp").vary(changes | {"regimes": None, "forecast": None})).designs
    assert design.left_out.get("unheld", 0) == 0
    assert (by_name(design.code_checks)["Combined stress"].value is not None) == held
