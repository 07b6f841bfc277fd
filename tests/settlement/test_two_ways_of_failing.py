"""Ways of failing that lie apart, such as by heave and by settlement, must all be found whatever the seed."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats

import pipesoil
from montecarlo.blocks.workers import ALONE
from montecarlo.estimators.local_search import Point
from studies.reliability.sampled.direct.jumps import sudden_failures, unseen
from studies.reliability.sampled.direct.scan import scanned
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.settlement import notes
from studies.settlement.fragility import Fragility
from studies.settlement.model import SettlementModel
from tests.settlement.lines import line, lognormal, strain_limits

WALL = 0.0079
EITHER_WAY = {
    "kind": "settlement",
    "pipe": {"diameter": "406.4 mm", "wall": "7.9 mm"},
    "steel": {"grade": "X52", "yield_strength": "390 MPa", "behaviour": "bilinear"},
    "operation": {"pressure": "6 MPa", "cooling": "0 K"},
    "movement": {
        "shape": "gaussian",
        "settlement": {"distribution": "normal", "mean": "0.12 m", "std": "0.09 m"},
        "width": {"distribution": "lognormal", "mean": "6 m", "cov": 0.35},
    },
    "contact": {
        **{"axial": "15 kN/m", "uplift": "30 kN/m", "bearing": "300 kN/m"},
        **dict.fromkeys(["axial_stiffness", "vertical_stiffness"], "5000 kN/m^2"),
    },
    "limits": {
        "states": ["tensile_strain", "compressive_strain"],
        "tensile_strain": "4 %",
        "compressive_strain": "0.4 %",
    },
}


@pytest.mark.parametrize("first", [0, 4])
def test_the_scan_finds_a_pocket_behind_the_medians(first):
    """The gradient leads the other way, and the pocket needs a score that does nothing at the medians."""
    ahead, pocket = np.eye(7)[first], np.roll([-3.9, 0, -2.0, 0, 0, 0, 0], first)

    def margins(u):
        return np.minimum(1 - u @ ahead / 6, (np.linalg.norm(u - 1.3 * pocket, axis=1) - 0.3 * 4.383) / 2)[:, None]

    assert scanned(margins, 7, [])[0].scores == pytest.approx(pocket, abs=0.2)


@pytest.mark.slow
def test_narrow_heave_is_found_though_the_ground_mostly_settles():
    study = pipesoil.load(EITHER_WAY)
    model, limits, step = SettlementModel(study), LimitStates(study, WALL, 2), 0.08
    sizes, widths = (one.ravel() for one in np.meshgrid(np.arange(-6.5, -2, step), np.arange(-5, 2, step)))
    grid = np.pad(np.column_stack([sizes, widths]), ((0, 0), (0, limits.dimension - 2)))
    fails = limits.chance(model.effects(WALL, grid, 0.0), grid)
    by_grid = step**2 * (stats.norm.pdf(sizes) * stats.norm.pdf(widths)) @ fails
    for seed in range(1, 7):
        found = WallReliability.of(model, WALL, seed)
        assert found.failure.probability == pytest.approx(by_grid, rel=0.2)
        assert np.linalg.norm(found.direct.design_point) == pytest.approx(4.2, abs=0.15)
        assert not found.direct.design_point[2:].any()


@pytest.mark.slow
def test_the_remote_failure_of_the_example_survey_converges():
    """Only the far tail of its tensile capacity fails it, so Q is about that of its design point."""
    study = pipesoil.load("survey")
    found = WallReliability.of(SettlementModel(study), study.pipe.wall[0], study.reliability.seed)
    assert found.failure.cov <= 0.05
    assert found.failure.probability == pytest.approx(stats.norm.sf(np.linalg.norm(found.direct.design_point)), rel=0.5)


@pytest.mark.parametrize("seed", range(5))
def test_a_failure_with_no_warning_that_needs_several_inputs_is_found(seed):
    normal = np.array([0.6, 0.2, -0.6, -0.4, 0.0, 0.28])
    normal /= np.linalg.norm(normal)

    def margin(u):
        return np.where(u @ normal > 4.75, -1.0, 2 - u[:, 4] / 3.2)

    known = [Point(6.4 * np.eye(6)[4], stationary=True)]
    found = sudden_failures(margin, np.ones(6, dtype=bool), known, 256, np.random.default_rng(seed))
    assert found[0].distance == pytest.approx(4.75, abs=0.15)
    assert margin(found[0].scores[None]) < 0


@pytest.mark.parametrize("target", [1e-4, 1e-6, 1e-9, 1e-12])
def test_the_chance_that_may_go_unseen_is_far_below_the_target_and_mostly_seen(target):
    beta = stats.norm.isf(unseen(256, target))

    def margin(u):
        return np.where(u[:, 0] > beta, -1.0, 1.0)

    rng = np.random.default_rng(0)
    seen = [bool(sudden_failures(margin, np.ones(2, dtype=bool), [], 256, rng, target)) for _ in range(100)]
    assert unseen(256, target) < target / 5000
    assert 88 <= sum(seen) < 100


def test_the_interval_of_a_remote_failure_allows_for_one_that_went_unseen():
    study = line({"movement.settlement": lognormal("20 mm", 0.1)} | strain_limits(lognormal("2 %", 0.4), "2 %"))
    failure = WallReliability.of(SettlementModel(study), 0.012, 1).failure
    assert failure.probability < 1e-13
    assert failure.interval[1] == pytest.approx(1.1e-10, rel=0.1)


def narrow(changes):
    steel = {"steel.youngs_modulus": "207 GPa", "steel.yield_strength": "455 MPa"}
    springs = {"axial": "20 kN/m", "bearing": "250 kN/m", "axial_stiffness": "6000 kN/m^2"}
    return line(steel | {f"contact.{key}": value for key, value in springs.items()} | changes)


@pytest.mark.slow
def test_upheaval_of_a_hot_line_is_found_though_its_strain_is_small():
    """The reference samples around a point that a grid has found, with no search."""
    capacities = ({"distribution": "normal", "mean": mean, "cov": 0.14} for mean in ("2 %", "1 %"))
    heave = {"shape": "gaussian", "settlement": lognormal("60 mm", 0.3), "width": "6 m", "upwards": True}
    changes = {
        "pipe": {"diameter": "325 mm", "wall": "7 mm"},
        "operation": {"pressure": "7 MPa", "cooling": {"distribution": "normal", "mean": "-60 K", "std": "7 K"}},
        "movement": heave,
        "contact.uplift": lognormal("2.6 kN/m", 0.3),
    }
    model = SettlementModel(narrow(changes | strain_limits(*capacities)))
    limits = LimitStates(model.study, 0.007, model.dimension)
    onto_all = np.eye(limits.dimension)[[*range(model.dimension), *limits.solved_columns]]

    def chance(u):
        return limits.chance(model.effects(0.007, u @ onto_all, 0.0), u @ onto_all)

    grid = np.array(list(itertools.product(np.arange(-4.0, 4.1), repeat=3)))
    centre = min(grid[chance(grid) == 1], key=np.linalg.norm)
    u = centre + np.random.default_rng(0).standard_normal((6000, 3))
    reference = np.mean(chance(u) * np.exp(centre @ centre / 2 - u @ centre))
    assert reference > 1e-6
    for seed in (1, 2, 3):
        assert WallReliability.of(model, 0.007, seed).failure.probability == pytest.approx(reference, rel=0.25)


@pytest.mark.slow
def test_a_rough_profile_with_a_kink_is_found_beside_a_smooth_and_deep_one(tmp_path):
    """A synthetic trough. Separate importance sampling, with no guide, gives 2.2e-6 ± 5%."""
    readings = "1 2 1 -2 2 2 0 4 6 10 14 22 26 34 37 41 38 33 26 20 14 9 8 5 -4 -3 0 -1 0 0 4"
    rows = (f"{2 * i},{reading}" for i, reading in enumerate(readings.split()))
    (tmp_path / "s.csv").write_text("\n".join(["chainage (m),settlement (mm)", *rows]))
    changes = {
        "pipe": {"diameter": "530 mm", "wall": "10 mm"},
        "steel.yield_strength": "395 MPa",
        "operation.cooling": "10 K",
        "movement": {"table": str(tmp_path / "s.csv"), "error": "2 mm"},
        "contact.uplift": lognormal("35 kN/m", 0.2),
    }
    model = SettlementModel(narrow(changes | strain_limits("2 %", "0.029 %")))
    for seed in (1, 3, 4):
        assert WallReliability.of(model, 0.01, seed).failure.probability == pytest.approx(2.2e-6, rel=0.2)


def test_a_rate_does_not_undo_the_failures_of_a_heave_that_it_reverses():
    """With one random input, Q is the chance of a size today from which either critical size is reached."""
    size = stats.norm(0.05, 0.09)
    movement = {"shape": "gaussian", "width": "5 m", "rate": "10 mm/year"}
    movement["settlement"] = {"distribution": "normal", "mean": "0.05 m", "std": "0.09 m"}
    springs = {"axial": "18 kN/m", "uplift": "40 kN/m", "bearing": "300 kN/m"}
    pipe = {"pipe": {"diameter": "508 mm", "wall": "9.5 mm"}, "operation": {"pressure": "6 MPa", "cooling": "0 K"}}
    study = line(pipe | {"movement": movement} | strain_limits("1 %", "0.35 %"))
    study = study.vary({f"contact.{key}": value for key, value in springs.items()}, target=1e-9)

    def spare(size):
        strain = pipesoil.solve(study.vary({"movement.settlement": f"{size} m"})).designs[0].strain_reached
        return min(0.01 - strain.max, 0.0035 + strain.min)

    heave, settlement = (optimize.brentq(spare, 0, end, xtol=1e-3) for end in (-0.6, 1.5))
    for years in (5, 30, 45):
        found = WallReliability.of(SettlementModel(study.vary({"reliability.period": f"{years} years"})), 0.0095, 1)
        exact = size.cdf(heave) + size.sf(settlement - 0.01 * years)
        assert found.failure.probability == pytest.approx(exact, rel=0.3)

    assert Fragility(SettlementModel(study), 0.0095, ALONE).fields()["target_lost_after"] == 0
    reach = -1e3 * size.ppf(1e-9)
    assert any(f"may also heave, by {reach:.0f} mm" in one for one in notes.on_inputs(SettlementModel(study)))
    assert not list(notes.on_inputs(SettlementModel(study.vary({"movement.settlement": lognormal("50 mm", 1)}))))


def test_ground_that_changes_its_way_gives_the_worse_of_each_effect():
    random = {"distribution": "normal", "mean": "0.1 m", "std": "0.2 m"}
    today = line({"movement.settlement": random, "movement.width": "12 m", "movement.rate": "10 mm/year"})
    later = today.vary({"reliability.period": "70 years"})
    scores = np.zeros((2, 8))
    scores[:, 0] = -2, 1.5  # −0.3 m, which becomes 0.4 m; and 0.4 m.
    ends = SettlementModel(today).effects(0.012, scores, 0.0)
    both = SettlementModel(later).effects(0.012, scores[:1], 0.0)
    assert ends.lowest[0] < ends.lowest[1]  # The lesser movement governs.
    assert [both.highest[0], both.lowest[0], both.settlement[0]] == pytest.approx(
        [ends.highest.max(), ends.lowest.min(), ends.settlement[1]], rel=1e-3
    )


def test_a_rate_of_either_sign_draws_the_warning_too():
    rate = {"distribution": "normal", "mean": "1 mm/year", "std": "3 mm/year"}
    study = line({"movement.settlement": "-20 mm", "movement.rate": rate, "reliability.period": "25 years"})
    reach = -20 - 25 * stats.norm(1, 3).ppf(1e-6)
    assert any(f"may also settle, by {reach:.0f} mm" in one for one in notes.on_inputs(SettlementModel(study)))
