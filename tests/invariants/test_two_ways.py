"""The same ground or line, written two ways, gives one Q.

Where the two ways give different meshes, these coarse ones may differ by about 1% in stress, which is 15% in Q.
"""

from copy import deepcopy

import pytest

import pipesoil
from tests import generated
from tests.generated import agree, failure

MESH = 0.15
SEEDS = [0, 1]


def metres(text):
    return float(text.split()[0])


def boreholes(*columns):
    return [{"position": f"{x} m", "thicknesses": [f"{h} m" for h in column]} for x, column in columns]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("variability", ["uniform", "averaged"])
def test_bands_or_strata(seed, variability):
    study, (top, loess, base) = generated.collapse(seed, variability), generated.collapse_data(seed)["strata"]
    upper, wet = 0.6 * metres(loess["thickness"]), loess["saturated"]
    switch = f"{1850 * 9.81 * (metres(top['thickness']) + upper)} Pa"
    soft = wet["modulus"] | {"mean": "1.2 MPa"}
    bands = [{"pressure": ["0 Pa", switch], "value": "6 MPa"}, {"pressure": [switch, "1 MPa"], **soft}]
    strata = [
        top,
        loess | {"thickness": f"{upper} m", "saturated": wet | {"modulus": "6 MPa"}},
        loess | {"thickness": f"{metres(loess['thickness']) - upper} m", "saturated": wet | {"modulus": soft}},
        base,
    ]
    assert agree(failure(study, {"strata[1].saturated.modulus": bands}), failure(study, {"strata": strata}))


@pytest.fixture(scope="module", params=SEEDS)
def site(request):
    study = generated.collapse(request.param)
    return study, generated.collapse_data(request.param)["strata"], failure(study)


def test_one_fixed_stratum_or_two(site):
    study, (top, loess, base), usual = site
    half = base | {"thickness": f"{metres(base['thickness']) / 2} m"}
    assert agree(usual, failure(study, {"strata": [top, loess, half, deepcopy(half)]}), 0.02)


def test_one_band_or_two_of_the_same_law(site):
    study, (_, loess, _), usual = site
    law = loess["saturated"]["modulus"]
    bands = [{"pressure": ["0 kPa", "62 kPa"], **law}, {"pressure": ["62 kPa", "300 kPa"], **law}]
    assert agree(usual, failure(study, {"strata[1].saturated.modulus": bands}), MESH)


def test_boreholes_or_level_strata(site):
    study, strata, usual = site
    column = [metres(stratum["thickness"]) for stratum in strata]
    assert agree(usual, failure(study, {"boreholes": boreholes((4000, column), (4037, column))}), 0.05)


def test_a_longer_model(site):
    study, _, usual = site
    assert agree(usual, failure(study, {"model.length": "700 m"}), 0.03)


def test_our_mesh_or_an_imported_one(site, tmp_path):
    study, _, usual = site
    pipesoil.export_mesh(study, tmp_path / "site.msh")
    imported = {"mesh": {"file": tmp_path / "site.msh", "unit": "m"}, "model.refinement": 1}
    assert agree(usual, failure(study, imported))


def test_sloping_ground_or_its_mirror_image():
    study = generated.collapse(2).vary({"model.refinement": 0.4})

    def site(side):
        holes = boreholes((-30 * side, (1.5, 2, 3)), (4 * side, (0.8, 5, 2)), (35 * side, (0.5, 6, 2)))
        return failure(study, {"boreholes": holes, "soaking.centre": f"{3 * side} m"})

    assert agree(site(1), site(-1), 0.02)


@pytest.mark.parametrize("seed", range(4))
def test_a_foundation_by_its_modulus_or_its_stiffness(seed):
    study = generated.winkler(seed)
    soil, diameter = study.foundation, study.pipe.diameter
    per_area = 0.12 * soil.modulus / (1 - soil.poisson**2) / diameter**0.5
    assert agree(failure(study), failure(study, {"foundation": {"stiffness": f"{per_area * diameter} Pa"}}))


@pytest.mark.parametrize("seed", range(4))
def test_spans_mirrored_repeated_or_all_settled_alike(seed):
    study = generated.aboveground(seed)
    spans, moved = [f"{span} m" for span in study.line.spans], ["0 mm", "40 mm", "-15 mm", "5 mm"]
    settled = failure(study, {"line.settlements": moved})
    assert agree(settled, failure(study, {"line.spans": spans[::-1], "line.settlements": moved[::-1]}), 1e-3)
    assert agree(failure(study), failure(study, {"line.settlements": ["70 mm"] * 4}), 1e-3)
    assert agree(failure(study, {"line.repeat": 2}), failure(study, {"line.spans": spans * 2}))


@pytest.mark.parametrize("seed", range(4))
def test_gusts_as_a_factor_denser_air_or_faster_winds(seed):
    study = generated.aboveground(seed)
    gusty, faster = failure(study, {"wind.gust_factor": 1.69}), [f"{1.3 * v} m/s" for v in study.wind.maxima]
    assert gusty.probability > failure(study).probability
    assert agree(gusty, failure(study, {"wind.air_density": f"{1.225 * 1.69} kg/m^3"}), 1e-3)
    assert agree(gusty, failure(study, {"wind.maxima": faster}), 1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_weaker_steel_or_factors_on_a_strong_one(seed):
    study = generated.swamp(seed)
    factors = {"sinking.scale_factor": 0.9, "sinking.homogeneity_factor": 0.95}
    weaker = {"steel.yield_strength": study.steel.yield_strength.scaled(0.9 * 0.95, "Pa")}
    by_factors, by_steel = (pipesoil.run(study.vary(changes)).designs[0] for changes in (factors, weaker))
    assert agree(by_factors.failure, by_steel.failure)
    assert by_factors.left_out == pytest.approx(by_steel.left_out)


@pytest.mark.parametrize("kind", ["winkler", "aboveground", "swamp"])
def test_a_count_or_sections_one_by_one(kind, tmp_path):
    (tmp_path / "part.toml").write_text(generated.KINDS[kind](0).to_toml(), encoding="utf-8")
    part, results = '[[sections]]\nstudy = "part.toml"\n', []
    for sections in (part + "count = 3\n", 3 * part):
        (tmp_path / "route.toml").write_text(f'kind = "route"\n{sections}', encoding="utf-8")
        results.append(pipesoil.run(tmp_path / "route.toml"))
    assert agree(results[0].failure, results[1].failure)
    assert results[0].left_out == pytest.approx(results[1].left_out)
