import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from montecarlo.random_fields.harmonic_average import harmonic_average, has_harmonic_average, variance_ratio
from montecarlo.variables import FAMILIES, Truncated, from_moments, from_normal, normal_nodes, to_normal


@given(st.sampled_from(FAMILIES), st.floats(0.1, 1e9), st.floats(0.01, 1.5))
def test_mean_and_std_are_those_of_the_variable(family, mean, cov):
    variable = from_moments(family, mean, cov * mean)
    assert (variable.mean(), variable.std()) == pytest.approx((mean, cov * mean), rel=1e-8)


@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "weibull", "gamma"])
def test_scores_survive_the_round_trip_in_both_tails(family):
    variable, u = from_moments(family, 5, 2), np.linspace(-10, 10, 21)
    assert to_normal(variable, from_normal(variable, u)) == pytest.approx(u, abs=1e-7)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (3, np.inf), (-np.inf, -4)])
def test_truncation_matches_scipys_truncated_normal(low, high):
    ours, theirs = Truncated(stats.norm(), low, high), stats.truncnorm(low, high)
    q = np.array([1e-9, 0.01, 0.5, 0.9])
    assert ours.ppf(q) == pytest.approx(theirs.ppf(q))
    assert ours.isf(q) == pytest.approx(theirs.isf(q))
    assert ours.sf(ours.isf(q)) == pytest.approx(q, rel=1e-5)
    assert ours.cdf(ours.ppf(q)) == pytest.approx(q, rel=1e-5)


@pytest.mark.parametrize("scale", [0.3, 1, 20, 1e7])
def test_variance_ratio_is_the_mean_correlation(scale):
    mean = integrate.quad(lambda d: 2 * (6.2 - d) / 6.2**2 * np.exp(-2 * d / scale), 0, 6.2)[0]
    assert variance_ratio(6.2, scale) == pytest.approx(mean)


@pytest.mark.parametrize(
    "variable",
    [
        from_moments("lognormal", 3, 1.5),
        from_moments("gamma", 3, 1),
        from_moments("uniform", 3, 1),
        Truncated(stats.norm(3, 2), 0.5),
    ],
)
def test_averaging_keeps_the_mean_of_the_inverse_and_scales_its_variance(variable):
    u, w = normal_nodes(reach=8)
    before, after = 1 / from_normal(variable, u), 1 / from_normal(harmonic_average(variable, 0.15), u)
    assert w @ after == pytest.approx(w @ before, rel=1e-3)
    assert w @ (after - w @ after) ** 2 == pytest.approx(0.15 * (w @ (before - w @ before) ** 2), rel=5e-3)


def test_general_averaging_reduces_to_the_lognormal_formula():
    variable, u = from_moments("lognormal", 3, 1.5), np.linspace(-6, 6, 13)
    general = harmonic_average(Truncated(variable), 0.15)
    assert from_normal(general, u) == pytest.approx(from_normal(harmonic_average(variable, 0.15), u), rel=1e-4)


def test_an_exponential_has_no_harmonic_average():
    assert not has_harmonic_average(from_moments("exponential", 3, 3))
    assert has_harmonic_average(Truncated(from_moments("exponential", 3, 3), 0.2))
