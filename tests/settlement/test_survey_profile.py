"""The random profile: against dense algebra, against known ground, and in what it says it cannot know."""

import pickle

import numpy as np
import pytest

from studies.settlement.survey import modes
from studies.settlement.survey.felt import felt_curvature
from studies.settlement.survey.profile import SurveyProfile
from studies.settlement.survey.reading import SurveyReadings
from studies.settlement.survey.roughness import LEVELS, ROUGH
from studies.settlement.survey.spline import PIECES, SplineBasis

BENDING_LENGTH, ERROR = 3.4, 0.002
TO_STRESS = 207e9 * 0.305
X = np.arange(-60, 61, 2.0)


def trough(depth, width):
    return lambda x: depth * np.exp(-((x / width) ** 2) / 2)


def profile_of(shape, x=X, *, error=ERROR, noise=ERROR, along=None, axis=None, seed=0):
    rng, errors = np.random.default_rng(seed), error and np.full(len(x), error)
    settlement, shift = (each and each(x) + rng.normal(0, noise, len(x)) for each in (shape, along))
    return SurveyProfile.given(SurveyReadings(x, settlement, shift, errors, errors, axis, None))


def stresses(profile, count=400):
    _, settlement = profile.at(np.random.default_rng(1).standard_normal((count, profile.dimension)))
    return TO_STRESS * np.abs(felt_curvature(settlement, profile.x[1] - profile.x[0], BENDING_LENGTH)).max(axis=1)


def score_at(level):
    return 2 * np.arctanh(level)


def true_stress(shape):
    return TO_STRESS * np.abs(felt_curvature(shape(np.arange(-100, 100, 0.02)), 0.02, BENDING_LENGTH)).max()


def test_the_filter_gives_the_closed_forms_for_a_trough_and_a_step():
    assert true_stress(trough(0.03, BENDING_LENGTH)) == pytest.approx(TO_STRESS * 0.03 / 3.4**2 * 0.4644, rel=1e-3)
    assert true_stress(lambda x: 0.03 * (x > 0)) == pytest.approx(TO_STRESS * 0.03 / 3.4**2 * 0.3224, rel=1e-3)


def test_the_banded_spline_agrees_with_dense_algebra():
    rng = np.random.default_rng(0)
    x, y, error = np.cumsum(rng.uniform(1, 3, 12)), rng.normal(size=12), rng.uniform(0.1, 0.3, 12)
    basis, roughness = SplineBasis.through(x), rng.uniform(0.01, 1, 11)
    spline, knots = basis.given(y, error, roughness), basis.knots[3:-3]
    each = spline.curve(np.eye(len(spline.mean)))
    values = each(x) / error[:, None]
    changes = np.diff(each(knots, 2), axis=0) / np.sqrt(np.repeat(roughness, PIECES) * np.diff(knots))[:, None]
    covariance = np.linalg.inv(values.T @ values + changes.T @ changes)
    root = spline.deviations(np.eye(len(spline.mean)))
    assert spline.mean == pytest.approx(covariance @ values.T @ (y / error))
    assert root @ root.T == pytest.approx(covariance, abs=1e-9)
    for k, diagonal in enumerate(spline.covariance()):
        assert diagonal[: len(root) - k] == pytest.approx(np.diag(covariance, k))


def test_noise_on_flat_ground_makes_little_stress():
    """Differentiating these readings gives about 200 MPa."""
    assert np.mean([np.median(stresses(profile_of(np.zeros_like, seed=seed))) for seed in range(10)]) < 10e6


@pytest.mark.parametrize("error", [ERROR, None])
@pytest.mark.parametrize(
    "shape", [trough(0.2, 8), trough(0.04, 1.5), trough(0.01, 3), lambda x: 0.1 * (x > 0.3)], ids=range(4)
)
def test_the_stress_is_neither_smoothed_away_nor_invented(shape, error):
    found = stresses(profile_of(shape, np.arange(-150, 151, 2.0), error=error))
    assert found.min() - 15e6 < true_stress(shape) < found.max()
    assert np.median(found) == pytest.approx(true_stress(shape), abs=20e6)


def test_the_dropped_shapes_are_not_felt(monkeypatch):
    def variance(profile):
        gradients = profile.settlement.mean_and_gradients(score_at(ROUGH))[1:]
        return np.square(felt_curvature(gradients, profile.x[1] - profile.x[0], 3.0)).sum(axis=0)

    reduced = profile_of(trough(0.2, 8))
    monkeypatch.setattr(modes, "_fewest", lambda shapes, felt: np.eye(len(shapes)))
    whole = profile_of(trough(0.2, 8))
    assert reduced.dimension < whole.dimension / 2
    assert variance(reduced) == pytest.approx(
        variance(whole), rel=modes.LOST_VARIANCE, abs=(modes.WIDENING * 5e-6) ** 2
    )


@pytest.mark.parametrize("level", [0, ROUGH])
def test_the_roughness_score_gives_the_spline_of_its_level(monkeypatch, level):
    monkeypatch.setattr(modes, "_fewest", lambda shapes, felt: np.eye(len(shapes)))
    profile = profile_of(trough(0.2, 8))
    spline, inside = profile.vertical_fit.splines[LEVELS.index(level)], np.abs(profile.x) < 60
    scores = np.eye(profile.dimension)
    scores[:, 0] = score_at(level)
    settlement = profile.at(scores)[1][:, inside]
    deviations = spline.curve(spline.deviations(np.eye(len(spline.mean))))(profile.x[inside])
    assert settlement[0] == pytest.approx(spline.curve(spline.mean)(profile.x[inside]), abs=1e-9)
    spread = np.linalg.norm(settlement[1:] - settlement[0], axis=0)
    assert spread == pytest.approx(modes.WIDENING * np.linalg.norm(deviations, axis=1), rel=1e-5)


def test_zero_scores_give_the_best_estimate_and_the_spread_is_that_of_samples():
    profile = profile_of(trough(0.04, 1.5))
    assert profile.at(np.zeros((1, profile.dimension)))[1][0] == pytest.approx(profile.settlement.best)
    _, sampled = profile.at(np.random.default_rng(3).standard_normal((8000, profile.dimension)))
    assert np.sqrt(np.mean((sampled - profile.settlement.best) ** 2, axis=0)) == pytest.approx(profile.spread, rel=0.1)


def test_the_false_stress_of_a_long_survey_stays_small():
    """Noise shows more features in a long survey, and keeping them all gives about 17 MPa here."""
    profiles = (profile_of(np.zeros_like, np.arange(0, 1000, 2.0), seed=seed) for seed in range(4))
    assert np.mean([np.median(stresses(profile, 100)) for profile in profiles]) < 7e6


def test_the_error_is_estimated_with_a_floor_and_a_warning():
    assert profile_of(trough(0.2, 8), error=None, noise=0.004).error == pytest.approx(0.004, rel=0.3)
    exact = profile_of(trough(0.2, 8), error=None, noise=0)
    assert 0.001 <= exact.error < 0.0012
    assert "estimated" in exact.warnings(BENDING_LENGTH)[0]


def test_a_mirrored_profile_is_symmetric_and_no_surer_than_its_readings():
    shape, along = trough(0.2, 8), lambda x: -x / 100 * np.exp(-(x**2) / 128)
    half = profile_of(lambda x: shape(x - 500), X[30:] + 500, along=lambda x: along(x - 500), axis=500.0)
    shift, settlement = half.at(np.ones((1, half.dimension)))
    assert settlement == pytest.approx(settlement[:, ::-1], abs=1e-9)
    assert shift == pytest.approx(-shift[:, ::-1], abs=1e-9)
    whole, places = profile_of(shape), np.arange(6, 16)
    spreads = np.interp(places + 500, half.x, half.spread), np.interp(places, whole.x, whole.spread)
    assert spreads[0].mean() == pytest.approx(spreads[1].mean(), rel=0.15)


def test_an_end_that_slopes_levels_off_with_a_warning():
    profile = profile_of(trough(0.2, 8), X[X <= 8])
    assert profile.sloping_ends == [8]
    assert "ends at 8 m while" in profile.warnings(BENDING_LENGTH)[0]
    assert abs(np.diff(profile.settlement.best)[-1]) < 1e-5
    assert np.median(stresses(profile)) == pytest.approx(true_stress(trough(0.2, 8)), rel=0.15)


def test_an_end_that_has_settled_stays_settled():
    profile = profile_of(lambda x: 0.1 + 0.1 * np.tanh(x / 10))
    assert profile.settlement.best[-1] == pytest.approx(0.2, abs=0.004)
    assert profile.sloping_ends == []
    assert "edge of that zone" in profile.warnings(BENDING_LENGTH)[0]


def test_sparse_readings_could_hide_a_step():
    dense, gapped = profile_of(trough(0.2, 8)), profile_of(trough(0.2, 8), X[(X <= 4) | (X >= 12)])
    assert (dense.hidden_step(BENDING_LENGTH), dense.warnings(BENDING_LENGTH)) == (0, [])
    fall = trough(0.2, 8)(4) - trough(0.2, 8)(12)
    assert fall < gapped.hidden_step(BENDING_LENGTH) < fall + 0.015
    assert profile_of(trough(0.2, 8), X[np.abs(X) >= 6]).hidden_step(BENDING_LENGTH) > 0.04
    assert "at 4 and 12 m are 8 m apart" in gapped.warnings(BENDING_LENGTH)[0]


def test_a_lone_reading_and_outward_movement_are_pointed_out():
    (lone,) = profile_of(lambda x: 0.04 * (x == 10)).warnings(BENDING_LENGTH)
    assert "at 10 m stands out" in lone
    (outward,) = profile_of(trough(0.2, 8), along=lambda x: x / 100 * np.exp(-(x**2) / 128)).warnings(BENDING_LENGTH)
    assert "moves away" in outward


def test_the_directions_explain_the_peak_stress():
    profile = pickle.loads(pickle.dumps(profile_of(trough(0.2, 8), along=np.zeros_like)))
    directions = profile.directions(BENDING_LENGTH, most=6)
    assert directions @ directions.T == pytest.approx(np.eye(6), abs=1e-9)
    assert np.linalg.norm(directions[:, 0]) == pytest.approx(1)
    scores = np.random.default_rng(2).standard_normal((500, profile.dimension))
    settlements = (profile.at(each)[1] for each in (scores, scores @ directions.T @ directions))
    whole, along = (np.abs(felt_curvature(each, profile.x[1] - profile.x[0], 3.4)).max(axis=1) for each in settlements)
    assert np.corrcoef(whole, along)[0, 1] > 0.95


@pytest.mark.parametrize(("depth", "half_length"), [(0.2, 100), (0.03, 100), (0.2, 300), (0.03, 300)])
def test_a_trough_between_sparse_readings_is_not_taken_for_their_error(depth, half_length):
    profile = profile_of(trough(depth, 8), np.arange(-half_length, half_length, 20.0) + 3, error=None)
    assert profile.peak > 0.75 * depth
