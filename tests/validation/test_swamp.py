from math import pi

import numpy as np
import pytest
from scipy import stats

import pipesoil
from fem.beams.beam import Ring
from fem.beams.sagging import SinkingLength
from studies.swamp import costs, forecast, regimes
from studies.swamp.sinking import SinkingSection, any_of

RING = Ring(1.02, 0.014, 210e9)


@pytest.fixture(scope="module")
def swamp():
    return pipesoil.load("swamp")


@pytest.fixture(scope="module")
def result(swamp):
    return pipesoil.run(swamp)


def test_the_check_cases(result):
    assert result.regimes.mean_time_to_failure == pytest.approx(52.456, abs=5e-4)
    assert (result.forecast.q12, result.forecast.q23) == pytest.approx((0.0071663, 0.0112611), abs=1e-7)
    assert result.forecast.shares[-1] == pytest.approx((0.4219, 0.2887, 0.2894), abs=5e-5)


def test_other_stays_agree_with_a_simulation(swamp):
    study = swamp.vary(
        {
            "regimes.normal.stay": {"distribution": "lognormal", "mean": "25 years", "cov": 1.2},
            "regimes.overloaded.stay": "6 years",
            "regimes.overloaded.failure_rate": "0.2 1/year",
        }
    )
    rng, count, spread = np.random.default_rng(1), 200_000, np.sqrt(np.log(1 + 1.2**2))
    lives, alive = np.zeros(count), np.arange(count)
    while len(alive):
        for rate, fixed in ((0.017, None), (0.2, 6.0)):
            stay = fixed or 25 * rng.lognormal(-(spread**2) / 2, spread, len(alive))
            failure = rng.exponential(1 / rate, len(alive))
            lives[alive] += np.minimum(stay, failure)
            alive = alive[failure > stay]
    found = regimes.describe(study.regimes, 1).mean_time_to_failure
    assert found == pytest.approx(lives.mean(), abs=4 * stats.sem(lives))


def test_a_rate_from_records_has_the_chi_square_interval(swamp):
    times = np.random.default_rng(5).exponential(50, 12)
    records = {"regimes.normal.failure_rate": None, "regimes.normal.times_to_failure": [f"{t} years" for t in times]}
    found = regimes.describe(swamp.vary(records).regimes, 1)
    assert found.normal.failure_rate == pytest.approx(1 / times.mean())
    assert found.normal.rate_interval == pytest.approx(stats.chi2.ppf([0.005, 0.995], 24) / (2 * times.sum()), rel=0.06)
    assert found.interval[0] < found.mean_time_to_failure < found.interval[1]


def test_a_chain_with_direct_failures_gives_back_the_counts(swamp):
    given = swamp.vary({"forecast.direct_failure": None, "forecast.direct_ratio": 0.1}).forecast
    q12, q13, q23 = forecast.fitted(given, np.array(given.counts))
    normal, overloaded = 180.0, 0.0
    for _ in range(40):
        normal, overloaded = normal * (1 - q12 - q13), overloaded * (1 - q23) + normal * q12
    assert (normal, overloaded, q13) == pytest.approx((135, 36, 0.1 * q23))


@pytest.mark.parametrize(
    "changes", [{"forecast.counts": [135, 0, 45]}, {"forecast.counts": [0, 9, 9]}, {"forecast.direct_failure": 0.005}]
)
def test_counts_that_no_chain_gives_are_said_in_words(swamp, changes):
    found = pipesoil.run(swamp.vary(changes))
    assert found.forecast is None
    assert any("No chain gives these counts" in warning for warning in found.warnings)


@pytest.mark.parametrize("sag", [0.05, 1.0, 4.0])
def test_the_geometric_term_agrees_with_the_clamped_tie_beam(sag):
    """Under a tension N = EI·k² and a load q, w' = (q/N)·(a·sinh(kx)/sinh(ka) − x) on a span of 2a."""
    found, a, rigidity = SinkingLength(RING, 100, 1e19, 1e19, 0).at(sag), 50, RING.modulus * RING.inertia
    k, x, ratio = np.sqrt(found.tension / rigidity), np.linspace(0, a, 20_001), found.load / found.tension
    slope = ratio * (a * np.sinh(k * x) / np.sinh(k * a) - x)
    assert -np.trapezoid(slope, x) == pytest.approx(sag, rel=5e-3)
    assert RING.modulus * RING.area / (2 * a) * np.trapezoid(slope**2, x) == pytest.approx(found.tension, rel=0.01)
    assert found.end == pytest.approx(ratio * (k * a / np.tanh(k * a) - 1), rel=0.01)
    assert found.middle == pytest.approx(ratio * (1 - k * a / np.sinh(k * a)), rel=0.01)


def test_neighbours_that_slip_share_the_stretch():
    """Each is a bar on shear springs, of stiffness √(EA·πD·c)."""
    axial = RING.modulus * RING.area
    held, slipping = (SinkingLength(RING, 100, 5e6, shear, 0).at(0.02).tension for shear in (1e19, 1.5e6))
    assert held / slipping == pytest.approx(1 + 2 * axial / 100 / np.sqrt(axial * pi * 1.02 * 1.5e6), rel=1e-3)


def test_the_tolerable_sag_sits_at_the_target(swamp, result):
    section, sag = SinkingSection(swamp, 0.014), result.designs[0].tolerable_sag
    assert section.failure(sag).probability <= 1e-6 < section.failure(sag + 0.002).probability


def test_the_probability_at_a_sag_agrees_with_sampled_strengths(swamp):
    point = SinkingSection(swamp, 0.014).at(0.58)
    strengths = 0.84 * 0.85 * np.random.default_rng(1).normal(441e6, 0.049 * 441e6, (200_000, 3))
    failed = (strengths <= [point.middle_stress, point.end_stress, point.end_stress]).any(axis=1)
    assert 0.02 < failed.mean() < 0.98
    assert point.probability == pytest.approx(failed.mean(), abs=4 * stats.sem(failed))


def test_scaling_by_volume_keeps_its_digits(swamp):
    assert any_of(1e-20, 1e6) == pytest.approx(1e-14, rel=1e-12, abs=0)
    plain, scaled = (
        SinkingSection(s, 0.014).at(0.1) for s in (swamp, swamp.vary({"sinking.specimen_volume": "0.01 m^3"}))
    )
    assert scaled.probability / plain.probability == pytest.approx(RING.area * 100 / 0.01, rel=1e-3)


def test_a_length_that_buckles_fails_in_words(swamp):
    found = pipesoil.run(swamp.vary({"sinking.length": "400 m"}))
    assert (found.designs[0].failure.probability, found.designs[0].tolerable_sag) == (1, None)
    assert any("buckles" in warning for warning in found.warnings)


def test_poisson_settlements_give_an_exponential_first_failure(swamp):
    found = costs.first_failure(swamp.costs, 0.3)
    assert found.density == pytest.approx(0.03 * np.exp(-0.03 * np.array(found.times)))
    assert (found.within_horizon, found.mean) == pytest.approx((1 - np.exp(-0.9), 1 / 0.03))


def test_regular_settlements_agree_with_a_simulation(swamp):
    found, rng = costs.first_failure(swamp.vary({"costs.interval_cov": 0.4}).costs, 0.3), np.random.default_rng(1)
    failed = rng.gamma(rng.geometric(0.3, 200_000) / 0.16, 10 * 0.16) <= 30
    assert found.within_horizon == pytest.approx(failed.mean(), abs=4 * stats.sem(failed))


def test_measures_that_meet_the_target_come_first(result):
    piles, *others = result.designs[0].measures
    assert (piles.name, piles.verdict) == ("Piles", "meets")
    assert others[0].present_value < others[1].present_value
    nothing = next(measure for measure in others if measure.name == "Nothing")
    assert nothing.present_value == pytest.approx(20_000 * 0.1 * (1 - 1.05**-30) / 0.05)
    assert piles.papers_total == pytest.approx(600 * 1.05**30, rel=1e-4)


def test_design_finds_the_thinnest_wall_that_meets_the_target(swamp):
    study = swamp.vary({"sinking.sag": "25 cm"})
    wall = pipesoil.design(study).wall
    assert (
        SinkingSection(study, wall).failure(0.25).probability
        <= 1e-6
        < SinkingSection(study, wall - 2e-4).failure(0.25).probability
    )
