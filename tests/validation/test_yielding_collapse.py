"""The yielding pipe in collapsing ground, against the elastic pipe, OpenSeesPy, finer meshes and an exact Q."""

import numpy as np
import pytest
from scipy import optimize, special

import pipesoil
from studies.collapse.worst_zone.model import model_of
from studies.reliability.operating import Thrust
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability

WALL = 0.017
CONTACT = {"model.contact": "frictional", "contact": {"axial": "4 kN/m", "uplift": "6 kN/m", "bearing": "40 kN/m"}}
FIRM_CONTACT = CONTACT | {"contact": {"axial": "40 kN/m", "uplift": "90 kN/m", "bearing": "600 kN/m"}}
NEVER_YIELDS = {"steel.behaviour": "bilinear", "steel.yield_strength": "100 GPa"}
SLIGHT = {
    "strata[0].saturated.density": "1510 kg/m^3",
    "strata[1].saturated": {"modulus": "11 MPa"},
    "operation.cooling": "-150 K",
}
"""A millimetre or so of settlement, so that sag does not stretch the pipe, and a thrust that adds to its bending."""
SLOPE = {
    "boreholes": [
        {"position": "-60 m", "ground_level": "9 m", "thicknesses": ["2.5 m", "3 m", "3 m"]},
        {"position": "10 m", "ground_level": "0 m", "thicknesses": ["0.5 m", "7 m", "2 m"]},
    ]
}


def extremes(effects):
    return np.r_[effects.highest, effects.lowest, effects.real_extremes[:, 0], effects.settlement, effects.soil_strain]


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("changes", [{}, CONTACT, CONTACT | SLOPE], ids=["bonded", "contact", "sloping"])
def test_steel_that_never_yields_gives_the_elastic_pipe(small, changes, second_order):
    study = small.vary(SLIGHT | changes | {"model.second_order": second_order})
    elastic, yielding = (model_of(one).solve(WALL) for one in (study, study.vary(NEVER_YIELDS)))
    assert extremes(yielding.effects) == pytest.approx(extremes(elastic.effects), rel=2e-3)
    assert yielding.stress == pytest.approx(elastic.stress, abs=3e-3 * np.abs(elastic.stress).max())
    ours, theirs = (one.fields.on_points["added_displacement"] for one in (yielding, elastic))
    assert ours == pytest.approx(theirs, abs=1e-3 * np.abs(theirs).max())
    if changes:
        assert yielding.design.contact.slip == pytest.approx(elastic.design.contact.slip, rel=5e-3)


def test_a_given_thrust_acts_only_where_the_study_does_not_follow_its_own(small):
    study = small.vary(SLIGHT | NEVER_YIELDS | {"operation.pressure": "4.56 MPa"})
    first, second = model_of(study), model_of(study.vary({"model.second_order": True}))
    scores, thrust = np.zeros((1, 3)), Thrust.of(study, WALL).mean
    followed = first.effects(WALL, scores, thrust).table
    assert followed[0] > 1.02 * first.effects(WALL, scores, 0.0).table[0]
    assert second.effects(WALL, scores, 5 * thrust).table == pytest.approx(followed)
    assert first.effects(WALL, scores, 100 * thrust).unsolved.all()


def kherson(moduli, changes):
    soft = {f"strata[{i}].saturated.modulus": f"{modulus} MPa" for i, modulus in enumerate(moduli, 1)}
    common = {"model.effective_width": "9 m", "model.second_order": True}
    return pipesoil.load("kherson-strain").vary(common | soft | changes)


@pytest.mark.parametrize(
    ("moduli", "changes", "strain", "stress"),
    [
        ((0.65, 0.45, 0.4), {"pipe.wall": "17 mm"}, (1.3231, -0.6310), (565.30, -419.06)),
        (
            (1.0, 0.4, 1.0),
            {"pipe.wall": "12 mm", "soaking.length": "15 m", "operation.cooling": "-30 K"},
            (1.3608, -2.5976),
            (579.98, -417.47),
        ),
        ((4.0, 0.15, 2.5), {"pipe.wall": "12 mm"} | FIRM_CONTACT, (1.4010, -0.3388), (580.82, -370.04)),
    ],
)
def test_strain_and_stress_are_those_of_opensees(moduli, changes, strain, stress):
    """From benchmarks/references/opensees_collapse.py, in % and MPa."""
    study = kherson(moduli, changes)
    design = model_of(study).solve(study.pipe.wall[0]).design
    assert (100 * design.strain.max, 100 * design.strain.min) == pytest.approx(strain, rel=0.05)
    assert (design.total_stress.max / 1e6, design.total_stress.min / 1e6) == pytest.approx(stress, rel=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [{}, FIRM_CONTACT | {"steel.behaviour": "ramberg_osgood", "steel.tensile_strength": "560 MPa"}]
)
def test_the_usual_mesh_has_the_strain_of_halved_cells_and_steps(changes):
    (design,) = pipesoil.solve(kherson((0.6, 0.25, 0.5), changes | {"pipe.wall": "12 mm"})).designs
    assert design.strain.max > 3 * 490e6 / 210e9
    assert design.mesh_check.strain_change < 0.02


@pytest.mark.slow
def test_steel_that_hardly_hardens_needs_a_finer_mesh_and_is_told_so():
    result = pipesoil.solve(kherson((0.6, 0.25, 0.5), {"pipe.wall": "12 mm", "steel.hardening": 0.002}))
    assert result.designs[0].mesh_check.strain_change > 0.03
    assert any("moves the strain by over 3%" in warning for warning in result.warnings)


@pytest.mark.slow
def test_q_is_that_of_a_quadrature_over_the_strength(small):
    """With one modulus and fixed loads, the pipe fails beyond one score of the ground for each strength."""
    study = small.vary(
        {
            "steel.behaviour": "bilinear",
            "operation": {"pressure": "4.56 MPa", "cooling": "23 K"},
            "strata[1].saturated.modulus[0].std": "1.3 MPa",
            "limits": {"states": ["tensile_strain"], "tensile_strain": "0.6 %"},
        }
    )
    model = model_of(study)
    response, limits = model.responses(WALL).full, LimitStates(study, WALL, 1)

    def margin(ground, strength):
        point = np.array([ground, 0, 0, strength, 0])
        return limits.least_margin(response(point[None]), point)

    strengths, weights = np.polynomial.hermite_e.hermegauss(7)
    edges = [optimize.brentq(margin, -7, 0, args=(strength,), xtol=1e-3) for strength in strengths]
    exact = weights @ special.ndtr(edges) / weights.sum()
    failure = WallReliability.of(model, WALL, seed=1).failure
    assert 1e-8 < exact < 1e-3
    assert failure.probability == pytest.approx(exact, rel=3 * failure.cov)
    assert failure.cov <= 0.05
