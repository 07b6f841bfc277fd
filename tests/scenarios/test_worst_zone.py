"""The worst soaked zone against scans of fixed zones, and what a study may say of it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipesoil
from studies.collapse.model.model import CollapseModel
from studies.collapse.worst_zone.model import WorstZoneModel
from studies.collapse.worst_zone.search import ZoneSearch
from studies.collapse.worst_zone.zones import Zones, lattice
from studies.reliability.sampled.wall_reliability import WallReliability

RANGE = {"soaking.length": {"worst_of": ["2 m", "100 m"]}}


def q_of(study, changes):
    return WallReliability.of(CollapseModel(study.vary(changes)), study.pipe.wall[0], seed=1).failure.probability


def scan(study, lengths):
    return [q_of(study, {"soaking.length": f"{length} m"}) for length in lengths]


@pytest.fixture(scope="module")
def worst(small):
    return pipesoil.run(small.vary(RANGE, wall=["12 mm", "40 mm"], samples=200))


def test_each_wall_has_its_own_governing_length_and_the_q_of_a_run_there(worst):
    thin, thick = worst.designs
    assert thin.governing_length < thick.governing_length
    for design in worst.designs:
        study = worst.study.vary(wall=f"{design.wall} m")
        own, *others = scan(study, design.governing_length * np.array([1, 0.6, 0.85, 1.15, 1.6, 5]))
        assert design.failure.probability == pytest.approx(own)
        assert own > 0.95 * max(others)


def test_a_range_that_leaves_out_the_first_peak_finds_the_second(small):
    study = small.vary({"soaking.length": {"worst_of": ["25 m", "120 m"]}})
    length = WorstZoneModel(study).zone_of(0.017).length
    own, *others = scan(study, [length, 25, 35, 50, 80, 120])
    assert 25 <= length <= 120
    assert own > 0.95 * max(others)


def test_with_nothing_random_the_zone_is_that_of_the_highest_stress(small):
    """Q is 0 at most lengths, and says nothing of where it is 1."""
    fixed = small.vary(
        {"strata[1].saturated.modulus": "2.79 MPa", "operation": {"pressure": "4 MPa", "cooling": "20 K"}}
    )
    at_length = (fixed.vary({"soaking.length": f"{length} m"}) for length in (5, 6, 7, 8, 9))
    highest = max(CollapseModel(study).solve(0.017).design.peak_stress for study in at_length)
    study = fixed.vary({"soaking.length": "worst", "steel.yield_strength": f"{0.997 * highest} Pa"}, samples=2)
    assert pipesoil.run(study).designs[0].failure.probability == 1


@pytest.mark.slow
def test_the_peak_of_the_automatic_width_is_found(poltava):
    """At one width, this small pipe's Q is flat from 5 to 30 m."""
    saturated = {"density": "1850 kg/m^3", "modulus": {"distribution": "lognormal", "mean": "4 MPa", "cov": 0.3}}
    loess = {"thickness": "4 m", "density": "1500 kg/m^3", "modulus": "12 MPa", "poisson": 0.33, "saturated": saturated}
    study = poltava.vary(
        {
            "pipe": {"diameter": "219 mm", "wall": "6 mm", "axis_depth": "1 m"},
            "steel.yield_strength": {"distribution": "lognormal", "mean": "400 MPa", "cov": 0.06},
            "soaking": {"length": "worst", "spread_angle": "0 deg"},
            "model": {"length": "120 m"},
            "strata": [loess],
        }
    )
    own, *others = scan(study, [WorstZoneModel(study).zone_of(0.006).length, 5.4, 5.8, 6.2, 6.6, 9])
    assert own > 0.95 * max(others) > 20 * others[-1]


@pytest.mark.slow
def test_a_peak_of_the_width_that_its_guess_does_not_show_is_found_roughly(poltava):
    """At 3 m the width is 5.8 m, against a guess of 3.6 m, and Q is ten times that at 2 m."""
    saturated = {"density": "1850 kg/m^3", "modulus": {"distribution": "lognormal", "mean": "4.5 MPa", "cov": 0.25}}
    loess = {"thickness": "6 m", "density": "1500 kg/m^3", "modulus": "12 MPa", "poisson": 0.33, "saturated": saturated}
    study = poltava.vary(
        {
            "pipe": {"diameter": "325 mm", "wall": "9 mm", "axis_depth": "1.2 m"},
            "steel.yield_strength": {"distribution": "normal", "mean": "450 MPa", "cov": 0.07},
            "soaking": {"length": {"worst_of": ["2 m", "60 m"]}, "spread_angle": "50 deg"},
            "model": {"length": "200 m", "refinement": 0.5},
            "strata": [loess],
        }
    )
    own, *others = scan(study, [ZoneSearch(Zones.of(study), 0.009).roughly_worst().length, 2, 2.7, 3.05, 3.4])
    assert 1.5 * own > max(others) > 5 * others[0]


@pytest.mark.slow
def test_the_search_follows_boreholes_beyond_the_model(small):
    holes = [
        {"position": f"{x} m", "thicknesses": ["1.1 m", loess, "2 m"]}
        for x, loess in ((0, "4 m"), (300, "4 m"), (400, "8 m"))
    ]
    soaking = {"length": {"worst_of": ["8 m", "12 m"]}, "spread_angle": "40 deg"}
    study = small.vary({"boreholes": holes, "soaking": soaking, "model.length": "200 m"})
    there = {"soaking.length": "10 m", "soaking.centre": "400 m", "model.length": "600 m"}
    assert pipesoil.run(study.vary(samples=2)).designs[0].failure.probability > 0.95 * q_of(study, there)


@pytest.mark.slow
@pytest.mark.parametrize(("deepest", "fixed_centre"), [(1, False), (3, False), (1, True)])
def test_the_zone_is_sought_along_the_boreholes_unless_it_is_held(small, deepest, fixed_centre):
    holes = [
        {"position": f"{x} m", "thicknesses": ["1.1 m", "8 m" if i == deepest else "4 m", "2 m"]}
        for i, x in enumerate((0, 60, 120, 180))
    ]
    soaking = {"length": {"worst_of": ["5 m", "20 m"]}, "spread_angle": "40 deg", "centre": "120 m"}
    study = small.vary(
        {"boreholes": holes, "soaking": soaking | {"fixed_centre": fixed_centre}, "model.length": "200 m"}
    )
    result = pipesoil.run(study.vary(samples=2))
    design = result.designs[0]
    assert any("fixed_centre" in warning for warning in result.warnings) != fixed_centre
    centre = 120 if fixed_centre else 60 * deepest
    assert design.governing_centre == pytest.approx(centre, abs=0 if fixed_centre else 25)
    there = {"soaking.length": "9 m", "soaking.centre": f"{centre} m", "model.length": "400 m"}
    assert design.failure.probability > 0.95 * q_of(study, there)


@pytest.mark.slow
def test_the_search_follows_a_ridge_where_an_edge_meets_a_pocket(small):
    saturated = {"density": "1850 kg/m^3", "modulus": {"distribution": "lognormal", "mean": "6 MPa", "cov": 0.3}}
    depths = {-900: 4, -860: 7, -800: 7, -760: 4, -736: 4, -730: 8.5, -724: 4, -700: 4}
    changes = {
        "pipe": {"diameter": "325 mm", "wall": "8 mm", "axis_depth": "1.2 m"},
        "steel.yield_strength": {"distribution": "normal", "mean": "450 MPa", "cov": 0.06},
        "operation": {"pressure": "6 MPa", "cooling": "20 K"},
        "soaking": {"length": {"worst_of": ["25 m", "60 m"]}, "spread_angle": "25 deg"},
        "model": {"length": "300 m"},
        "strata": [{"density": "1500 kg/m^3", "modulus": "14 MPa", "poisson": 0.33, "saturated": saturated}],
        "boreholes": [{"position": f"{x} m", "thicknesses": [f"{depth} m"]} for x, depth in depths.items()],
    }
    study = small.vary(changes, samples=2)
    on_the_ridge = q_of(study, {"soaking.length": "25 m", "soaking.centre": "-721.5 m"})
    assert pipesoil.run(study).designs[0].failure.probability > 0.95 * on_the_ridge


@pytest.mark.slow
def test_design_meets_at_every_length(small):
    result = pipesoil.design(small.vary(RANGE, samples=2))
    assert max(scan(small.vary(wall=f"{result.wall} m"), [4, 7, 9, 11, 14, 50])) < 1.03e-6
    thinner = small.vary(wall=f"{result.wall - 5e-4} m")
    assert scan(thinner, [result.designs[0].governing_length])[0] > 1e-6


@pytest.mark.slow
def test_walls_whose_fields_differ_in_size_share_their_loads(undrawn, tmp_path):
    changes = {
        "soaking.length": {"worst_of": ["5 m", "16 m"]},
        "model.refinement": 0.25,
        "model.effective_width": "5 m",
    }
    study = pipesoil.load("poltava-field").vary(changes, wall=["8 mm", "45 mm"], samples=200)
    result = pipesoil.run(study, out=tmp_path / "run")
    assert result.designs[0].governing_length < result.designs[1].governing_length
    assert pipesoil.load_result(tmp_path / "run") == result
    assert result.samples["stress"].shape == (len(result.samples["pressure"]), 2)


def test_a_pipe_that_buckles_in_the_longest_zone_alone_does_not_stand(small):
    model = WorstZoneModel(small.vary({"soaking.length": {"worst_of": ["2 m", "100 m"]}}))
    governing = model.governing(0.017)
    thrusts = [thrust for thrust in np.geomspace(5e7, 5e8, 40) if governing.stands(0.017, thrust)]
    assert model.stands(0.017, thrusts[0])
    assert not model.stands(0.017, thrusts[-1])


def test_solve_and_a_route_take_the_worst_zone(worst, cli, tmp_path):
    study = worst.study.vary(wall="12 mm")
    assert pipesoil.solve(study).designs[0].peak_stress == worst.designs[0].mean_values.peak_stress
    (tmp_path / "site.toml").write_text(study.to_toml(), "utf-8")
    (tmp_path / "route.toml").write_text('kind = "route"\nsections = [{ study = "site.toml" }]')
    (section,) = pipesoil.run("route.toml").sections
    assert (section.failure, section.length) == (worst.designs[0].failure, 100)


@pytest.mark.parametrize(
    ("length", "cause"),
    [
        ({"worst_of": []}, "the range is empty"),
        ({"worst_of": ["10 m", "1000 cm"]}, "the range is empty"),
        ({"worst_of": ["100 m", "2 m"]}, "the range is reversed"),
        ({"worst_of": ["2 m"]}, "needs two lengths"),
        ({"worst_of": "50 m"}, "needs two lengths"),
        ({"worst_of": [2, 100]}, "has no unit"),
        ({"worst_of": ["0 m", "10 m"]}, "must be positive"),
        ({"worst_of": ["2 m", "10 m"], "mean": "5 m"}, "does not belong here"),
        ({"worst": ["2 m", "10 m"]}, "write { worst_of"),
        (["2 m", "100 m"], "or a range as { worst_of"),
        ("the worst", 'give one length, "worst"'),
        ({"worst_of": ["2 m", "290 m"]}, "the longest soaked zone spreads to 305.6 m"),
    ],
)
def test_a_faulty_range_is_refused_with_its_cause(small, length, cause):
    with pytest.raises(pipesoil.InputError) as refusal:
        small.vary({"soaking.length": length})
    assert "soaking.length" in str(refusal.value)
    assert cause in str(refusal.value)


def test_a_users_mesh_is_refused_with_the_reason(small, cli, tmp_path):
    pipesoil.export_mesh(small, tmp_path / "site.msh")
    with pytest.raises(pipesoil.InputError, match="cannot follow the wetting fronts"):
        small.vary({"mesh": {"file": str(tmp_path / "site.msh"), "unit": "m"}, "soaking.length": " Worst"})


@given(st.floats(0.1, 1e4), st.floats(1.0001, 100))
def test_the_lengths_tried_rise_in_small_steps_from_end_to_end(shortest, ratio):
    lengths = np.array(lattice(shortest, shortest * ratio))
    assert (lengths[0], lengths[-1]) == (shortest, shortest * ratio)
    steps = np.diff(np.log(lengths + 2))
    assert steps.min() > 0
    assert steps.max() < 0.09


@pytest.mark.slow
def test_shards_of_a_worst_zone_merge_into_the_whole_run(worst, cli, tmp_path, undrawn):
    (tmp_path / "site.toml").write_text(worst.study.to_toml(), "utf-8")
    assert [cli("run", "site.toml", "--shard", f"{i}/2", "--out", f"shards/{i}")[0] for i in (1, 2)] == [0, 0]
    assert pipesoil.merge("shards", "merged").designs == worst.designs
