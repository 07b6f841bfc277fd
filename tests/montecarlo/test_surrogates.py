"""Stand-ins for a dear limit state, against closed forms."""

import numpy as np
import pytest
from scipy import special

from montecarlo.estimates import estimate_from_terms
from montecarlo.surrogates.centres import fitted_centres
from montecarlo.surrogates.correction import LearnedCorrection
from montecarlo.surrogates.polynomial import Ball, PolynomialSurface
from montecarlo.surrogates.ridges import Ridges
from montecarlo.surrogates.screening import screened

BETA = 4.75


def around_the_limit(count, rng):
    u = BETA + rng.standard_normal((count, 1))
    return u, np.exp(BETA**2 / 2 - BETA * u[:, 0])


def estimate_with(promise):
    u, weights = screened(around_the_limit, promise, 20_000, np.random.default_rng(1))
    return estimate_from_terms(weights * (u[:, 0] > BETA), "", 0)


@pytest.mark.parametrize(
    "promise",
    [lambda u, w: w * (u[:, 0] > BETA), lambda u, w: 1.0 * (u[:, 0] < BETA), lambda u, w: 0 * w, lambda u, w: 1 / w],
    ids=["right", "opposite", "blank", "upside down"],
)
def test_screened_samples_are_unbiased_whatever_the_guess(promise):
    estimate = estimate_with(promise)
    assert estimate.probability == pytest.approx(special.ndtr(-BETA), rel=3.5 * estimate.cov)


def test_a_right_guess_saves_nine_tenths_of_the_samples():
    plain_variance = np.exp(BETA**2) * special.ndtr(-2 * BETA) / special.ndtr(-BETA) ** 2 - 1
    assert 20_000 * estimate_with(lambda u, w: w * (u[:, 0] > BETA)).cov ** 2 < plain_variance / 10


def test_ridges_learn_the_larger_of_two_planes():
    rng = np.random.default_rng(0)
    planes, (x, fresh) = 0.3 * rng.standard_normal((2, 8)), rng.standard_normal((2, 300, 8))
    noisy = (x @ planes.T).max(axis=1) + 0.01 * rng.standard_normal(300)
    fit = Ridges.nearly_flat(4, x, rng).fitted(x, noisy, np.full(300, 0.03), steps=60)
    values = fresh @ planes.T
    assert np.std(fit(fresh) - values.max(axis=1)) < 0.05


def test_centres_find_two_ways_of_failing_and_drop_the_scores_that_have_no_part():
    rng = np.random.default_rng(0)
    u = rng.standard_normal((20_000, 40))
    centres, shares = fitted_centres(u, 1.0 * (u[:, 0] > 2) + 3.0 * (u[:, 0] < -2), 2, rng)
    order, beyond_two = np.argsort(centres[:, 0]), np.exp(-2) / np.sqrt(2 * np.pi) / special.ndtr(-2)
    assert centres[order, 0] == pytest.approx([-beyond_two, beyond_two], rel=0.05)
    assert shares[order] / len(u) == pytest.approx(special.ndtr(-2) * np.array([3, 1]), rel=0.15)
    assert np.mean(centres[:, 1:] == 0) > 0.7


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_surface_is_exact_for_polynomials_of_its_degree(dimension):
    def outputs(u):
        return np.column_stack([1 + u.prod(axis=1), u[:, 0] ** 4 - u[:, -1], 0 * u[:, 0]])

    ball, rng = Ball.leaving_out(1e-3, dimension), np.random.default_rng(0)
    known, fresh = ball.points(120, rng), ball.points(1500, rng)
    surface = PolynomialSurface.fitted(ball, 4, known, outputs(known), np.ones(120))
    assert ball.holds(fresh).all()
    assert surface(fresh) == pytest.approx(outputs(fresh), abs=1e-3)
    assert (surface(fresh[:7]) == surface(fresh)[:7]).all()


def test_a_ball_leaves_out_its_share():
    outside = ~Ball.leaving_out(0.05, 3).holds(np.random.default_rng(0).standard_normal((40_000, 3)))
    assert outside.mean() == pytest.approx(0.05, abs=0.004)


def test_a_correction_learns_the_trend_and_reports_the_noise():
    rng = np.random.default_rng(0)
    features, fresh = rng.standard_normal((200, 2)), rng.uniform(-1, 1, (100, 2))
    errors = 0.3 * np.sin(features[:, :1]) + 0.02 * rng.standard_normal((200, 1))
    correction = LearnedCorrection.of(features, errors, np.ones(200))
    assert correction(fresh) == pytest.approx(0.3 * np.sin(fresh[:, :1]), abs=0.04)
    assert correction.scatter == pytest.approx([0.023], abs=0.006)
    assert np.abs(correction(np.array([[1e3, -1e3]]))) <= np.abs(errors).max()
