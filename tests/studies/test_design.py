from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import pipesoil
from studies.collapse.model.model import CollapseModel

MODULUS = "strata[1].saturated.modulus"


def q_of(study, changes=None, **short):
    return pipesoil.run(study.vary(changes, samples=2, **short)).designs[0].failure


@pytest.fixture(scope="module")
def designed(small):
    return pipesoil.design(small)


def test_the_wall_meets_the_target_and_a_thinner_one_does_not(small, designed):
    assert designed.failure.interval[1] <= 1e-6
    assert designed.wall_interval[1] == designed.wall < designed.wall_interval[0] + 4e-4
    assert q_of(small, wall=f"{designed.wall_interval[0] - 1e-4} m", seed=9).interval[0] > 1e-6
    assert pipesoil.run(small.vary(wall=f"{designed.wall} m")).designs == designed.designs
    assert designed.failure not in [point.failure for point in designed.curve]
    assert designed.steel_mass == pytest.approx(7850 * np.pi * designed.wall * (1.02 - designed.wall))
    assert designed.levers == ()


def test_the_design_point_and_the_sobol_indices(designed):
    point, sobol = designed.designs[0].design_point, {index.name: index for index in designed.sobol}
    assert point.utilisation == pytest.approx(1, abs=1e-3)
    assert point.beta == pytest.approx(designed.failure.beta, abs=0.1)
    assert sum(driver.importance for driver in point.drivers) == pytest.approx(1)
    share = 49e6**2 / (49e6**2 + designed.designs[0].stress.std ** 2)
    assert sobol["Yield strength"].total == pytest.approx(share, abs=0.02)


@pytest.mark.slow
def test_each_lever_reaches_the_target_as_claimed_and_a_little_less_does_not(small):
    study = small.vary(catalogue=["12 mm", "14 mm"], samples=100)
    result = pipesoil.design(study)
    assert (result.wall, result.best_wall) == (None, 0.014)
    assert all(lever.reaches for lever in result.levers)
    steel, pressure, depth, soaking = (lever.needed for lever in result.levers)

    def changes(less):
        strength, p = steel - 10e6 * less, pressure + 0.1e6 * less
        yield {"steel.yield_strength": {"distribution": "normal", "mean": f"{strength} Pa", "cov": 0.1}}
        yield {"operation.pressure": {"distribution": "normal", "mean": f"{p} Pa", "cov": 0.314 / 4.56}}
        yield {"soaking.improved_depth": f"{depth - 0.25 * less} m"}
        yield {"soaking.probability": soaking * (1 + 0.1 * less)}

    assert [q_of(study, c, wall="14 mm").verdict(1e-6) for c in changes(0)] == ["meets"] * 4
    assert [q_of(study, c, wall="14 mm").verdict(1e-6) for c in changes(1)] == ["fails"] * 4


def test_no_lever_works_where_the_operating_loads_alone_fail(small):
    hopeless = {"steel.yield_strength": {"distribution": "normal", "mean": "490 MPa", "cov": 0.3}}
    result = pipesoil.design(small.vary(hopeless, catalogue="20 mm", samples=100))
    assert [(lever.reaches, lever.needed) for lever in result.levers] == [(False, None)] * 4


def test_q_that_rises_with_the_wall(small):
    """In a hot line compression governs, and a thicker wall takes less relief from the pressure's pull."""
    hot = {"operation.cooling": "-130 K", "strata[1].saturated": None}
    result = pipesoil.design(small.vary(hot, catalogue=["6 mm", "20 mm", "45 mm"], samples=100, target=1e-12))
    probabilities = [point.failure.probability for point in result.curve]
    assert probabilities == sorted(probabilities)
    # The thinnest has the lowest Q, but pressure and heat yield all three, and the thickest least.
    assert (result.best_wall, bool(result.curve[0].reservations)) == (0.045, True)


def test_the_chance_of_soaking_keeps_the_failures_of_a_dry_pipe(small):
    study = small.vary({"steel.yield_strength.std": "100 MPa"})
    dry = stats.norm.sf((490 - 98.64) / np.linalg.norm([100, 0.3 * 29 * 0.314, 2.52 * 1.74]))
    blended = q_of(study, {"soaking.probability": 0.01}).probability
    assert blended == pytest.approx(0.01 * q_of(study).probability + 0.99 * dry, rel=1e-3)


def test_ground_improved_throughout_is_ground_that_does_not_soften(small):
    improved = pipesoil.solve(small.vary({"soaking.improved_depth": "8 m"})).designs[0]
    stable = pipesoil.solve(small.vary({"strata[1].saturated": {"density": "1840 kg/m^3"}})).designs[0]
    assert improved.peak_stress == pytest.approx(stable.peak_stress, rel=1e-3)


def test_a_random_soaked_length_against_an_integral_over_fixed_ones(small):
    study = small.vary({"model.refinement": 1, MODULUS: "1.5 MPa"})
    nodes, weights = np.polynomial.legendre.leggauss(9)
    fixed = [q_of(study, {"soaking.length": f"{16 + 12 * x} m", "model.length": f"{300 + 12 * x} m"}) for x in nodes]
    varying = study.vary({"soaking.length": {"distribution": "uniform", "min": "4 m", "max": "28 m"}})
    design = pipesoil.run(varying).designs[0]
    assert max(f.probability for f in fixed) > 10 * min(f.probability for f in fixed)
    assert design.failure.probability == pytest.approx(weights @ [f.probability for f in fixed] / 2, rel=0.04)
    assert 0 < design.solver.error < 0.005


def test_interpolation_in_the_soaked_length_against_meshing_each_one(small):
    site = CollapseModel(
        small.vary(
            {
                "model.refinement": 1,
                "soaking.length": {
                    "distribution": "lognormal",
                    "mean": "30 m",
                    "cov": 0.2,
                    "min": "15 m",
                    "max": "55 m",
                },
            }
        )
    )
    model, u = site.responses(0.017).for_realizations, 2 * np.random.default_rng(0).standard_normal((5, 2))
    assert max(model(row[None]).error(site.solve(0.017, row).effects)[0] for row in u) < 0.005


STRAIN = {"distribution": "lognormal", "mean": "0.12 %", "cov": 0.1}


@pytest.mark.parametrize("state", ["von_mises", "tensile_strain", "compressive_strain", "settlement"])
def test_each_limit_state_at_its_hand_value(small, state):
    """With everything fixed, failure switches on as the capacity falls through the demand."""
    fixed = {MODULUS: "2.79 MPa", "operation.pressure": "5 MPa", "operation.cooling": "10 K"}
    study = small.vary(fixed | {"steel.yield_strength": "490 MPa", "soaking.length": "10 m"})
    solved = pipesoil.solve(study).designs[0]
    high, low, hoop = solved.differential_stress.max, solved.differential_stress.min, 5e6 * 29
    axial = np.array([high, low]) + 0.3 * hoop + 25.2e6
    key, demand, unit = {
        "von_mises": ("steel.yield_strength", np.sqrt(((axial - hoop) ** 2 + axial**2 + hoop**2) / 2).max(), "Pa"),
        "tensile_strain": ("limits.tensile_strain", (axial[0] - 0.3 * hoop) / 210e9, "m/m"),
        "compressive_strain": ("limits.compressive_strain", -(axial[1] - 0.3 * hoop) / 210e9, "m/m"),
        "settlement": ("limits.settlement", solved.pipe_settlement, "m"),
    }[state]
    found = [q_of(study, {"limits.states": state, key: f"{demand * f} {unit}"}).probability for f in (0.999, 1.001)]
    assert found == [1, 0]


def test_a_series_of_limit_states_agrees_with_counting(small):
    limits = {"states": ["von_mises", "tensile_strain", "settlement"], "tensile_strain": STRAIN, "settlement": "200 mm"}
    design = pipesoil.run(
        small.vary({"limits": limits, "steel.yield_strength.mean": "350 MPa"}, samples=60_000)
    ).designs[0]
    assert min(design.limit_shares.values()) > 0.05
    assert sum(design.limit_shares.values()) > 1
    tolerance = 3.5 * np.hypot(design.failure.cov, design.counted.failures**-0.5)
    assert design.failure.probability == pytest.approx(design.counted.failures / 60_000, rel=tolerance)


def test_a_strain_capacity_beyond_yield_is_warned_of(small):
    result = pipesoil.run(small.vary({"limits": {"states": "tensile_strain", "tensile_strain": "0.3 %"}}))
    assert any("read beyond yield (17 mm)" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"design": {"min_wall": "20 mm", "max_wall": "10 mm"}}, "range is empty"),
        ({"design.min_wall": "60 mm"}, "is empty"),
        ({"design": {"min_wall": "9 mm", "catalogue": "10 mm"}}, "not both"),
        ({"design.max_wall": "600 mm"}, "less than the radius"),
        ({"reliability.target": 0}, "above 0"),
        ({"soaking.probability": 1.5}, "at most 1"),
        ({"limits.states": "settlement"}, "limits.settlement: is missing"),
        ({"limits.settlement": "1 m"}, "would not be checked"),
    ],
)
def test_bad_design_input(small, changes, words):
    with pytest.raises(pipesoil.InputError, match=words):
        pipesoil.design(small.vary(changes))


@pytest.mark.slow
def test_the_design_command(cli, small):
    Path("s.toml").write_text(small.vary(min_wall="5 mm", samples=100).to_toml(), encoding="utf-8")
    status, out, _ = cli("design", "s.toml", "--wall", "12 mm", "--wall", "25 mm", "--require-target", "--out", "a")
    assert (status, pipesoil.load_result("a").wall) == (0, 0.025)
    status, out, _ = cli("design", "s.toml", "--max-wall", "6 mm", "--require-target", "--out", "b")
    assert (status, pipesoil.load_result("b").wall) == (3, None)
    assert "No wall from 5 to 6 mm" in out
    assert "Levers" in Path("b/report.html").read_text("utf-8")
