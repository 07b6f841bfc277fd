import numpy as np
import pytest
from scipy import stats

from montecarlo.estimators.mixture import Mixture
from montecarlo.estimators.subspace import Subspace, adapt_spots
from montecarlo.integration.stratified import stratified_points
from montecarlo.random_fields.harmonic_average import inverse_variance_ratio
from montecarlo.variables import from_moments, from_normal


def test_a_field_that_fails_at_any_one_weak_spot():
    """The direction that is given is of no use, and the answer is that of the least of 30 scores."""
    rng, space = np.random.default_rng(0), Subspace.of(np.full((1, 30), 30**-0.5), np.eye(30))

    def fails(u):
        return (u.min(axis=1) < -5).astype(float)

    density = adapt_spots(fails, space, Mixture.isotropic(np.ones(1), np.array([[-2.0]])), 700, rng)[0]
    u, weights = density.draw(20_000, rng)
    terms = fails(u) * weights
    assert stats.sem(terms) < 0.03 * terms.mean()
    assert terms.mean() == pytest.approx(30 * stats.norm.sf(5), abs=3.5 * stats.sem(terms))


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_the_variance_of_an_average_of_the_inverse_against_simulation(family):
    law, z = from_moments(family, 3, 0.9), (np.arange(40) + 0.5) / 20
    root = np.linalg.cholesky(np.exp(-2 * np.abs(z - z[:, None]) / 0.8))
    grid = np.linspace(-7, 7, 1401)
    inverse = np.interp(
        np.random.default_rng(0).standard_normal((60_000, 40)) @ root.T, grid, 1 / from_normal(law, grid)
    )
    assert inverse_variance_ratio(law, 2, 0.8) == pytest.approx(inverse.mean(axis=1).var() / inverse.var(), rel=0.02)


@pytest.mark.parametrize("normal", [[1], [1, 0], [0.6, -0.8], [0, 0, 1], [0.6, 0.48, -0.64]])
@pytest.mark.parametrize("beta", [2, 4.75, 7])
def test_a_step_is_integrated_within_its_tolerance_at_any_angle(normal, beta):
    def ranges(lower, upper):
        middle, slack = (lower + upper) / 2 @ normal, (upper - lower) / 2 @ np.abs(normal)
        return (middle - slack >= beta)[:, None] * 1.0, (middle + slack >= beta)[:, None] * 1.0

    scores, weights = stratified_points(ranges, len(normal), np.array([0.03]), np.random.default_rng(1))
    assert weights @ (scores @ normal >= beta) == pytest.approx(stats.norm.sf(beta), rel=0.03)
