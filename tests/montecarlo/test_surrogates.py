"""Stand-ins for a dear limit state, against closed forms."""

import numpy as np
import pytest
from scipy import special

from montecarlo.estimates import estimate_from_terms
from montecarlo.surrogates.centres import fitted_centres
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
