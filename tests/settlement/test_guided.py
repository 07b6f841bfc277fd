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
