"""The direct estimate of a noisy survey, whose samples a guide picks."""

import numpy as np
import pytest

import pipesoil
from montecarlo.estimates import estimate_from_terms
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.settlement.model import SettlementModel
from studies.settlement.survey.felt import felt_curvature
from studies.settlement.survey.guidance.symptoms import Symptoms
from tests.settlement.lines import lognormal

WALL = 0.01


@pytest.fixture(scope="module")
def model():
    size = {"distribution": "lognormal", "mean": "0.75 m", "cov": 0.25}
    changes = {"movement.rate": None, "movement.error": "6 mm", "movement.settlement": size}
    return SettlementModel(pipesoil.load("survey").vary(changes))


def test_the_symptoms_are_those_of_each_drawn_profile(model):
    profile, scores = model.ground.profile, np.random.default_rng(0).standard_normal((5, model.dimension))
    along, settlement = profile.at(scores)
    found = Symptoms.of(profile, bending_length=2.0)(scores)
    assert found[:, 1] == pytest.approx(felt_curvature(settlement, profile.x[1] - profile.x[0], 2.0).max(axis=1))
    assert found[:, -1] == pytest.approx(along[:, 0] - along[:, -1])


@pytest.mark.slow
def test_q_against_samples_that_only_shift_the_size(model):
    """The other 80 scores are drawn plainly there, so it has no design point or guide to be misled by."""
    limits, size = LimitStates(model.study, WALL, model.dimension), model.ground.profile.dimension
    scores = np.random.default_rng(0).standard_normal((12_000, limits.dimension))
    scores[:, size] += 2.5
    weights = np.exp(2.5**2 / 2 - 2.5 * scores[:, size])
    plain = estimate_from_terms(weights * limits.chance(model.effects(WALL, scores, 0.0), scores), "", 0)

    found = WallReliability.of(model, WALL, seed=1).failure
    assert plain.cov < 0.15
    assert found.probability == pytest.approx(plain.probability, rel=3 * np.hypot(plain.cov, found.cov))
    assert found.cov <= 0.05
    assert found.calls <= 5000


@pytest.mark.slow
@pytest.mark.parametrize("seed", [9, 10, 14])
def test_a_last_refit_that_invents_a_failure_is_not_sampled_from(seed):
    """With these seeds it sees one where the ground hardly moves. The reference is 40,000 tail samples."""
    changes = {
        "pipe": {"diameter": "535 mm", "wall": "7 mm", "axis_depth": "1.37 m"},
        "steel.yield_strength.mean": "408 MPa",
        "operation.pressure.mean": "3.44 MPa",
        "operation.cooling": {"distribution": "normal", "mean": "5 K", "std": "3 K"},
        "movement": {"shape": "cosine", "settlement": lognormal("68 mm", 0.25), "width": lognormal("7.062 m", 0.2)},
        "soil.friction_angle.mean": "21 deg",
        "soil.cohesion": lognormal("18.76 kPa", 0.25),
    }
    found = WallReliability.of(SettlementModel(pipesoil.load("trough").vary(changes)), 0.007, seed).failure
    assert found.probability == pytest.approx(2.63e-7, rel=3 * found.cov)
    assert found.calls <= 5000
