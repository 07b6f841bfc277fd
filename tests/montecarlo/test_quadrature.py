import numpy as np
import pytest
from scipy import integrate, stats

from montecarlo.integration.quadrature import TwoSidedExceedance, exceedance, weighted_sum
from montecarlo.variables import Fixed, Truncated, from_moments, from_normal


def test_two_lognormals_far_in_the_tail():
    load, resistance = stats.lognorm(0.2, scale=100), stats.lognorm(0.1, scale=400)
    assert exceedance(load, resistance) == pytest.approx(stats.norm.sf(np.log(4) / np.hypot(0.2, 0.1)), rel=1e-6)


def test_a_sum_of_gammas_is_a_gamma():
    total, exact = weighted_sum(2, stats.gamma(30), 4, stats.gamma(8, scale=0.5)), stats.gamma(38, scale=2)
    q = np.array([1e-12, 1e-6, 0.3])
    assert total.sf(exact.isf(q)) == pytest.approx(q, rel=1e-3)
    assert total.cdf(exact.ppf(q)) == pytest.approx(q, rel=1e-3)


STRENGTHS = [
    from_moments("normal", 490, 49),
    from_moments("lognormal", 490, 2),
    from_moments("weibull", 490, 20),
    Truncated(stats.norm(490, 49), 400),
    from_moments("uniform", 490, 30),
    Fixed(490),
]


@pytest.mark.parametrize("strength", STRENGTHS)
@pytest.mark.parametrize("load", [from_moments("normal", 40, 12), from_moments("gumbel", 40, 12)])
def test_two_sided_chance_against_brute_force(load, strength):
    """Pairs in which one side governs, the other does, and both do."""
    a, b = np.array([[100, 120], [320, 100], [340, 430], [380, 460], [200, 480], [440, 525], [700, 0.0]]).T
    v = np.linspace(-12, 12, 200_001)
    s = from_normal(load, v)
    with np.errstate(over="ignore"):
        chances = [strength.cdf(np.maximum(s + x, y - s)) for x, y in zip(a, b, strict=True)]
    exact = integrate.trapezoid(np.array(chances) * stats.norm.pdf(v), v)
    assert TwoSidedExceedance(load, strength)(a, b) == pytest.approx(exact, rel=5e-3, abs=1e-25)
