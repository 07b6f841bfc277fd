"""Each richer model gives the simpler one in its limit."""

import pytest

import pipesoil
from tests import generated
from tests.generated import agree, failure

WET = "strata[1].saturated"
SEEDS = [0, 1]


@pytest.fixture(scope="module", params=SEEDS)
def uniform(request):
    study = generated.collapse(request.param, "uniform")
    return study, failure(study)


def test_seams_of_endless_scale_are_one_draw(uniform):
    study, simple = uniform
    assert agree(simple, failure(study, {"model.variability": "averaged", f"{WET}.vertical_scale": "1e7 m"}))


def test_seams_of_no_scale_are_their_harmonic_mean(uniform):
    study, law = uniform[0], uniform[0].strata[1].saturated.modulus[0].law
    harmonic = failure(study, {f"{WET}.modulus": f"{law.mean / (1 + (law.std / law.mean) ** 2)} Pa"})
    assert agree(harmonic, failure(study, {"model.variability": "averaged", f"{WET}.vertical_scale": "1 mm"}), 0.02)


@pytest.mark.slow
def test_a_field_of_endless_horizontal_scale_is_seams():
    study = generated.collapse(0)
    field = failure(study, {"model.variability": "field", f"{WET}.horizontal_scale": "1e9 m"})
    assert agree(failure(study), field, 0.05)


def test_contact_that_never_yields_is_bonded(uniform):
    study = uniform[0]
    endless = {"model.contact": "frictional", "contact": dict.fromkeys(("axial", "uplift", "bearing"), "1e9 kN/m")}
    bonded, held = (pipesoil.solve(s).designs[0] for s in (study, study.vary(endless)))
    assert held.peak_stress == pytest.approx(bonded.peak_stress, rel=0.005)


def test_the_second_order_term_is_nothing_with_no_force(uniform):
    study = uniform[0].vary({"operation": {"pressure": "0 MPa", "cooling": "0 K"}})
    assert agree(failure(study), failure(study, {"model.second_order": True}))


def test_von_mises_is_the_longitudinal_stress_with_no_pressure(uniform):
    study = uniform[0].vary({"operation.pressure": "0 MPa"})
    assert agree(failure(study), failure(study, {"limits.states": "von_mises"}))


def test_a_soaked_length_that_hardly_varies_is_fixed():
    study = generated.collapse(0)
    length = generated.normal(study.soaking.length.mean, "m", 1e-4)
    assert agree(failure(study), failure(study, {"soaking.length": length}), 0.01)


def test_a_limit_state_out_of_reach_adds_nothing(uniform):
    study, simple = uniform
    assert agree(
        simple, failure(study, {"limits": {"states": ["longitudinal_stress", "settlement"], "settlement": "90 m"}})
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_cosine_with_no_wave_is_the_exponential(seed):
    study = generated.winkler(seed).vary({"correlation.theta": "0 1/m"})
    assert agree(failure(study), failure(study, {"correlation.model": "exponential", "correlation.theta": None}))


@pytest.mark.parametrize("seed", range(2))
def test_loads_that_hardly_vary_above_ground_are_fixed(seed):
    study = generated.aboveground(seed).vary({"line.expansion": "restrained", "operation.cooling": "40 K"})
    pressure, cooling = generated.normal(study.operation.pressure.mean, "Pa", 1e-5), generated.normal(40, "K", 1e-5)
    assert agree(failure(study), failure(study, {"operation": {"pressure": pressure, "cooling": cooling}}), 0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_specimen_as_large_as_the_pipe_scales_nothing(seed):
    study = generated.swamp(seed)
    assert agree(failure(study), failure(study, {"sinking.specimen_volume": "1000 m^3"}))


@pytest.mark.parametrize("kind", ["winkler", "aboveground", "swamp"])
def test_a_route_of_one_section_is_that_section(kind, tmp_path):
    study = generated.KINDS[kind](1)
    (tmp_path / "part.toml").write_text(study.to_toml(), encoding="utf-8")
    (tmp_path / "route.toml").write_text('kind = "route"\n[[sections]]\nstudy = "part.toml"', encoding="utf-8")
    route, alone = pipesoil.run(tmp_path / "route.toml"), pipesoil.run(study).designs[0]
    assert agree(alone.failure, route.failure)
    assert (route.verdict, route.left_out) == (alone.verdict, alone.left_out)
