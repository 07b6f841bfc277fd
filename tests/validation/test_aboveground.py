import numpy as np
import pytest
from scipy import integrate, stats

import pipesoil
from fem.beams.continuous import ContinuousBeam
from montecarlo.fits.extremes import ProbabilityBox, gumbel_fit
from montecarlo.fits.laguerre import LaguerreSeries
from studies.aboveground import ageing, published, resilience
from studies.aboveground.line import SupportedLine
from studies.aboveground.run import limiting_load_at
from studies.aboveground.wind import climate_of
from studies.reliability.schema import YEAR
from tests.generated import normal


@pytest.fixture(scope="module")
def arctic():
    return pipesoil.load("arctic")


@pytest.fixture(scope="module")
def long_span():
    return pipesoil.load("long-span").vary({"resilience": None}, wall="9 mm")


def three_moments(spans, load, settlements, fixed):
    """Clapeyron's equations for EI = 1. A fixed end is a further span of no length."""
    left, right = np.r_[0, spans], np.r_[spans, 0]
    matrix = np.diag(2 * (left + right)) + np.diag(spans, 1) + np.diag(spans, -1)
    slopes = np.r_[0, np.diff(settlements) / spans, 0]
    terms = -load * (left**3 + right**3) / 4 - 6 * np.diff(slopes)
    inner, moments = slice(None) if fixed else slice(1, -1), np.zeros(len(left))
    moments[inner] = np.linalg.solve(matrix[inner, inner], terms[inner])
    return moments


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize("count", [1, 2, 7, 300])
def test_the_beam_agrees_with_the_three_moment_equation(count, fixed):
    rng = np.random.default_rng(count)
    spans, settlements = rng.uniform(0.5, 40, count), rng.normal(0, 0.05, count + 1)
    beam = ContinuousBeam(spans, fixed_ends=fixed)
    assert beam.under_unit_load() == pytest.approx(three_moments(spans, 1, 0 * settlements, fixed), rel=1e-8, abs=1e-8)
    expected = three_moments(spans, 0, settlements, fixed)
    assert beam.under_settlement(settlements) == pytest.approx(expected, rel=1e-8, abs=1e-12)


def test_a_simple_span_peaks_at_an_eighth():
    beam = ContinuousBeam(np.array([6.0]), fixed_ends=False)
    assert beam.along(beam.under_unit_load(), np.array([0.5]), 1.0) == pytest.approx(36 / 8)


def test_the_support_moments_and_the_weight(arctic):
    line, expected = SupportedLine(arctic), [-1.0369, -1.9262, -1.6863, -1.8165, -1.5617, -1.3104, -2.4698]
    assert line.support_moments == pytest.approx(expected, abs=5e-5)
    assert line.weight(0.009) == pytest.approx(
        1993 + (687 + 626) * (9.81 / 9.8 - 1), abs=1
    )  # The reference has g = 9.8.


@pytest.mark.parametrize(
    ("age", "pressure", "moment", "load"),
    [(0, 6.4, 53.40, 21.53), (10, 5.4, 38.56, 15.48), (10, 6.4, 30.49, 12.18), (20, 5.4, 13.35, 5.03)],
)
def test_the_reference_table(arctic, age, pressure, moment, load):
    limit = limiting_load_at(SupportedLine(arctic), 0.009, age, pressure * 1e6)
    assert (limit.moment, limit.wind_load) == pytest.approx((moment * 1e3, load * 1e3), rel=0.005)


def test_the_limiting_speed_and_the_slip_in_the_paper():
    insulated, slip = (row.ours for row in published.validate()[0].rows[:2])
    assert (insulated, slip) == pytest.approx((464, 18.71), rel=0.002)


def test_limits_that_do_not_exist_are_said_in_words(arctic):
    line = SupportedLine(arctic)
    limit = limiting_load_at(line, 0.009, 20, 6.4e6)
    assert (limit.wind_load, limit.remark) == (None, "it fails with no wind")
    assert limit.moment == pytest.approx(1210, rel=0.005)
    assert limiting_load_at(line, 0.009, 0, 30e6).remark == "pressure and temperature alone yield it"
    result = pipesoil.run(arctic.vary({"ageing.corrosion": "1 mm/year"}))
    assert result.designs[0].failure.probability == 1
    assert any("corroded through" in warning for warning in result.warnings)
    assert "NaN" not in result.model_dump_json()


def von_mises(line, wall, age, wind_load):
    """The largest at any station and either fibre, for a compensated line, written out in full."""
    left, modulus, rigidity = line.section(wall, age * YEAR)
    vertical = line.weight(wall) * line.per_load + rigidity * line.curvature
    bending = np.hypot(vertical, np.multiply.outer(wind_load, line.per_load)).max(axis=-1) / modulus
    hoop = 5.4e6 * (0.325 - 2 * left) / (2 * left)
    return np.max([np.sqrt(hoop**2 + s**2 - hoop * s) for s in (hoop / 2 + bending, hoop / 2 - bending)], axis=0)


@pytest.mark.parametrize("seed", range(5))
def test_the_limiting_load_brings_the_worst_station_to_yield(long_span, seed):
    rng = np.random.default_rng(seed)
    spans, moved = [f"{s} m" for s in rng.uniform(12, 22, 8)], [f"{s} mm" for s in rng.normal(0, 40, 9)]
    line = SupportedLine(long_span.vary({"line.spans": spans, "line.settlements": moved}))
    assert von_mises(line, 0.009, 12, limiting_load_at(line, 0.009, 12, 5.4e6).wind_load) == pytest.approx(360e6)


def test_the_lifetime_probability_agrees_with_simulated_lives(long_span):
    study = long_span.vary({"ageing.corrosion": "0.2 mm/year", "line.settlements": None})
    result, line, rng, count = pipesoil.run(study), SupportedLine(study), np.random.default_rng(3), 200_000
    strength, failed = study.steel.yield_strength.variable().rvs(count, random_state=rng), np.zeros(count, bool)
    for year in range(1, 31):
        load, grid = line.per_speed * rng.gumbel(*result.wind.gumbel, count) ** 2, np.linspace(0, 3e4, 3000)
        failed |= np.interp(load, grid, von_mises(line, 0.009, year, grid)) >= strength
    q = result.designs[0].failure.probability
    assert q > 2e-3
    assert failed.mean() == pytest.approx(q, abs=4 * np.sqrt(q / count))


def test_three_random_inputs_agree_with_sampling_within_the_stated_error(arctic):
    study = arctic.vary(
        {
            "steel.yield_strength": {"distribution": "lognormal", "mean": "290 MPa", "cov": 0.06},
            "operation.pressure": {"distribution": "normal", "mean": "6.4 MPa", "cov": 0.05},
            "operation.cooling": {"distribution": "normal", "mean": "-52 K", "std": "6 K"},
            "resilience": None,
        }
    )
    line, rng = SupportedLine(study), np.random.default_rng(1)
    laws = study.steel.yield_strength, study.operation.pressure, study.operation.cooling
    moments = line.limiting_moment(0.009, 20 * YEAR, *(law.variable().rvs(10**6, random_state=rng) for law in laws))
    calm = ageing.by_year(study, line, 0.009, np.zeros_like)[1][-1, 0]
    assert calm == pytest.approx(np.mean(moments <= 1993 * 2.4698), rel=ageing.QUADRATURE_ERROR)


def test_the_target_is_lost_between_the_two_bounds(long_span):
    found = pipesoil.run(long_span).designs[0]
    first = found.target_lost[0]
    assert found.years[first - 1].cumulative[2] > 1e-6
    assert first == 1 or found.years[first - 2].cumulative[2] <= 1e-6
    assert all(low <= middle <= high for low, middle, high in (year.cumulative for year in found.years))
    assert found.gev_probability > found.failure.probability


def test_design_finds_the_thinnest_wall_that_meets_the_target(arctic):
    wall = pipesoil.design(arctic).wall
    thinner, chosen = pipesoil.run(arctic.vary(wall=[f"{wall - 2e-4} m", f"{wall} m"])).designs
    assert (thinner.verdict == "meets", chosen.verdict) == (False, "meets")


def test_gumbel_fits_agree_with_scipy_and_the_box_holds_the_fit():
    sample = np.random.default_rng(2).gumbel(25, 4, 40)
    assert gumbel_fit(sample, by_moments=False) == pytest.approx(stats.gumbel_r.fit(sample), rel=1e-6)
    law = stats.gumbel_r(*gumbel_fit(sample, by_moments=True))
    assert (law.mean(), law.std()) == pytest.approx((sample.mean(), sample.std(ddof=1)))
    speeds = np.linspace(15, 200, 50)
    low, middle, high = ProbabilityBox.by_bootstrap(sample, np.random.default_rng(1), by_moments=True).hazard(speeds)
    assert middle == pytest.approx(-law.logcdf(speeds), rel=1e-8)
    assert (low < middle).all()
    assert (middle < high).all()


def test_maxima_in_a_table_give_the_same_law_as_in_the_study(long_span, tmp_path):
    rows = "".join(f"{1980 + i};{speed * 3.6:.2f}\n".replace(".", ",") for i, speed in enumerate(long_span.wind.maxima))
    (tmp_path / "wind.csv").write_text("Year;Speed, km/h\n" + rows, encoding="utf-16")
    tabled = long_span.vary({"wind.maxima": None, "wind.table": str(tmp_path / "wind.csv")})
    assert climate_of(tabled.wind, 1).gumbel == pytest.approx(climate_of(long_span.wind, 1).gumbel)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"line.settlements": ["1 mm"]}, "one for each of 4 supports"),
        ({"wind.maxima": ["20 m/s"] * 12}, "not all the same"),
        ({"wind.maxima": None}, "either maxima"),
        ({"ageing.life": "2.5 years"}, "whole number"),
    ],
)
def test_bad_input_names_its_cause(long_span, changes, words):
    with pytest.raises(pipesoil.InputError, match=words):
        long_span.vary(changes)


def test_resilience_of_two_normals_has_its_closed_form():
    stress, x = stats.norm.ppf((np.arange(4000) + 0.5) / 4000, 230, 20), np.linspace(240, 340, 11)
    curve = resilience.curve(stress, x, stats.norm(290, 22), 0, 1)
    exact = stats.norm.cdf(x, 230, 20) * stats.norm.sf(x, 290, 22)
    for found in (curve.sampled, curve.normal, curve.laguerre):
        assert found == pytest.approx(exact, abs=2e-3)


def test_resilience_falls_with_corrosion_and_with_load(arctic):
    curves = {(c.age, c.load_factor): c.sampled[0] for c in pipesoil.run(arctic).designs[0].resilience}
    assert curves[0, 1] >= curves[10, 1] > curves[20, 1]
    assert curves[0, 1] >= curves[0, 1.6] > curves[0, 1.8]


def test_the_laguerre_series_follows_a_skewed_law_and_integrates_to_its_cdf():
    law = stats.lognorm(0.2, scale=200)
    series, x = LaguerreSeries.of(law.ppf((np.arange(20_000) + 0.5) / 20_000)), np.linspace(1, 500, 4000)
    assert series.cdf(x) == pytest.approx(law.cdf(x), abs=1e-3)
    assert series.cdf(x) == pytest.approx(integrate.cumulative_trapezoid(series.density(x), x, initial=0), abs=1e-5)


def test_a_negative_series_is_flagged():
    x, quantiles = np.array([300.0]), (np.arange(2000) + 0.5) / 2000
    assert resilience.curve(200 + 10 * stats.lognorm.ppf(quantiles, 1), x, stats.norm(290, 22), 0, 1).laguerre_negative
    assert not resilience.curve(stats.gamma.ppf(quantiles, 200), x, stats.norm(290, 22), 0, 1).laguerre_negative


def test_a_box_with_one_bound_is_not_read_as_annual_maxima(arctic, tmp_path):
    rows = "".join(f"{15 + i},{0.5**i}\n" for i in range(15))
    (tmp_path / "box.csv").write_text("speed [m/s],lower\n" + rows, encoding="utf-8")
    with pytest.raises(pipesoil.InputError, match="both bounds"):
        arctic.vary({"wind.table": str(tmp_path / "box.csv")})


def test_the_interval_of_a_design_leaves_out_walls_that_surely_fail(long_span):
    found = pipesoil.design(long_span.vary(max_wall="25 mm"))
    failing = [point.wall for point in found.curve if point.failure.interval[0] > 1e-6]
    assert len(failing) > 1
    assert max(failing) <= found.wall_interval[0] < found.wall


def test_a_wall_that_meets_only_in_the_middle_of_its_thickness_is_warned_of(long_span):
    highest = pipesoil.run(long_span).designs[0].failure.interval[1]
    near, far = (pipesoil.run(long_span.vary(target=factor * highest)) for factor in (1.05, 3))
    assert [any("outer fibre" in warning for warning in result.warnings) for result in (near, far)] == [True, False]


def calm_line(arctic, strength, pressure, cooling):
    """One short span with no corrosion and next to no wind, so that failure is a step in the three laws."""
    calm = {"line.spans": ["4 m"], "ageing": {"life": "2 years", "corrosion": "0 mm/year"}, "wind.drag": 0.01}
    laws = {"steel.yield_strength": strength, "operation.pressure": pressure, "operation.cooling": cooling}
    return arctic.vary(calm | laws | {"resilience": None})


def test_cooling_that_fails_the_line_both_ways(arctic):
    study = calm_line(arctic, normal(270, "MPa", 5 / 270), normal(6.4, "MPa", 0.3 / 6.4), normal(9, "K", 23 / 9))
    assert pipesoil.run(study).designs[0].failure.probability == pytest.approx(1.305e-5, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_the_stated_bound_holds_whichever_law_governs(arctic, seed):
    """Given strength and pressure, the line stands between two coolings, which a normal law integrates exactly."""
    rng = np.random.default_rng(seed)
    covs = rng.choice([0, 1e-3, 0.02], 2)
    mean, std = rng.uniform(-20, 35), rng.uniform(9, 20)
    strength, pressure = (normal(m, "MPa", c) if c else f"{m} MPa" for m, c in zip((270, 6.4), covs, strict=True))
    study = calm_line(arctic, strength, pressure, normal(mean, "K", std / abs(mean)))
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    hoop, line = 6.4e6 * (1 + covs[1] * z) * 307 / 18, SupportedLine(study)
    room = np.sqrt((270e6 * (1 + covs[0] * z[:, None])) ** 2 - 0.75 * hoop**2)
    room -= line.weight(0.009) * 16 / 12 / line.section(0.009, 0)[1]
    hottest, coldest = ((0.2 * hoop + side * room) / (206e9 * 1.2e-5) for side in (-1, 1))
    exact = weights @ (stats.norm.cdf(hottest, mean, std) + stats.norm.sf(coldest, mean, std)) @ weights / (2 * np.pi)
    low, high = pipesoil.run(study).designs[0].failure.interval
    assert low <= exact <= high < 1.07 * exact + 2e-15
