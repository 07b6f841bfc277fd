import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import pipesoil
from montecarlo.fits import small_samples
from montecarlo.fits.correlation import correlogram, fit_correlation
from studies.collapse.model.model import CollapseModel

SAND = Path(__file__).parents[1] / "data/sand-profile.csv"
MODULUS = "strata[1].saturated.modulus"
SAMPLE = stats.lognorm(0.5, scale=2.5e6).rvs(40, random_state=3)


@pytest.mark.parametrize(
    ("name", "law", "fixed"),
    [("gamma", stats.gamma, {"floc": 0}), ("weibull", stats.weibull_min, {"floc": 0}), ("gumbel", stats.gumbel_r, {})],
)
def test_fits_match_scipy(name, law, fixed):
    x = SAMPLE / 1e6
    assert small_samples.fitted(name, x).cdf(x) == pytest.approx(law(*law.fit(x, **fixed)).cdf(x), abs=1e-4)


def test_the_anderson_darling_test_matches_scipy():
    theirs = stats.goodness_of_fit(stats.gumbel_r, SAMPLE / 1e6, n_mc_samples=499, rng=1)
    statistic, p = small_samples.anderson_darling("gumbel", SAMPLE, np.random.default_rng(1))
    assert statistic == pytest.approx(theirs.statistic, rel=1e-4)
    assert p == pytest.approx(theirs.pvalue, abs=0.07)


def test_the_test_is_valid_for_fitted_parameters():
    """Under the true law its p is uniform. One that took the parameters as known would pile up near 1."""
    rng = np.random.default_rng(0)
    ps = [small_samples.anderson_darling("weibull", rng.weibull(2, 24), rng)[1] for _ in range(80)]
    assert stats.kstest(ps, "uniform").pvalue > 0.01


@pytest.mark.parametrize("n", [200, 5000])
def test_the_bootstrap_interval_of_a_mean(n):
    x = np.random.default_rng(0).normal(10, 2, n)
    ((low, high),) = small_samples.bootstrap(lambda rows: (rows.mean(axis=-1),), x, np.random.default_rng(1))
    assert high - low == pytest.approx(2 * 1.96 * stats.sem(x), rel=0.1)


def test_the_sand_profile_of_the_2014_paper():
    (group,) = pipesoil.fit(SAND).groups
    found = group.correlation
    assert (group.name, group.n, group.best) == ("modulus", 51, "lognormal")
    assert (group.mean, group.std) == pytest.approx((10.118e6, 3.659e6), rel=1e-4)
    assert found.values[:4] == pytest.approx([0.481, 0.230, -0.116, -0.161], abs=5e-4)
    per_lag = 20 * np.array([found.exponential.alpha, found.damped_cosine.alpha, found.damped_cosine.theta])
    assert per_lag == pytest.approx([0.920, 0.483, 0.645], abs=6e-4)


def test_uneven_spacing_recovers_the_scale_of_fluctuation():
    rng = np.random.default_rng(0)
    gaps, values = rng.exponential(1.0, 20_000), [0.0]
    for rho in np.exp(-2 * gaps[1:] / 8):
        values.append(rho * values[-1] + np.sqrt(1 - rho**2) * rng.standard_normal())
    order = rng.permutation(20_000)
    found = correlogram(np.cumsum(gaps)[order], np.array(values)[order], np.zeros(20_000))
    assert 2 / fit_correlation(found, cosine=False)[0] == pytest.approx(8, rel=0.08)


def test_the_command_prints_a_block_that_gives_the_same_study_as_the_table(cli, small):
    shutil.copy(SAND, "sand.csv")
    status, out, _ = cli("fit", "sand.csv")
    block = tomllib.loads(out[out.index("# modulus") : out.index("Report:")])
    pasted, pointed = (small.vary({MODULUS: m}) for m in (block["modulus"], {"table": Path("sand.csv").absolute()}))
    first, second = (study.strata[1].saturated.modulus[0].law for study in (pasted, pointed))
    assert status == 0
    assert (first.mean, first.std, first.sample_size) == pytest.approx((second.mean, second.std, 51), rel=1e-4)
    assert block["horizontal_scale"] == "43.5 m"
    again = cli("fit", "results/sand-fit/study.toml", "--json", "--out", "again")[1]
    assert json.loads(again) == pipesoil.load_result("results/sand-fit").to_dict()


@pytest.mark.parametrize(
    ("values", "words"), [("1\n2\n3", "too few values"), ("2\n" * 9, "are the same"), ("-1\n" * 9, "negative")]
)
def test_values_that_cannot_be_fitted_exit_with_2(cli, values, words):
    Path("t.csv").write_text(f"E [MPa]\n{values}")
    status, _, err = cli("fit", "t.csv")
    assert (status, words in err, Path("results").exists()) == (2, True, False)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(pipesoil.InputError, match="limit of 50 MB"):
        pipesoil.fit(tmp_path / "t.csv")


@pytest.mark.usefixtures("undrawn")
def test_a_run_folder_keeps_its_table(cli):
    assert cli("init", "poltava-lab")[0] == 0
    assert cli("solve", "poltava-lab.toml", "--out", "out")[0] == 0
    Path("poltava-lab.csv").unlink()
    assert pipesoil.solve("out/study.toml") == pipesoil.load_result("out")


def test_the_hand_estimate_for_a_straight_line(small):
    line = [{"pressure": "0.1 MPa", "strain": "3 %"}]
    estimate = pipesoil.solve(small.vary({"strata[1].collapsibility": line})).hand_estimate
    assert estimate.settlement == pytest.approx(0.03 / 1e5 * 9.81 * 1840 * (1.1 + 6.2 / 2) * 6.2)
    assert estimate.extrapolated == ("Sandy loam",)


def test_the_range_of_q_against_simulating_the_parameters(small, seamed):
    """Draw the mean and spread that 24 tests allow, and integrate Q for each."""
    study = seamed.vary({f"{MODULUS}[0].sample_size": 24, "model.variability": "uniform"})
    ranges = pipesoil.run(study).designs[0].data_range
    response = CollapseModel(small).responses(0.017).full
    log_e = np.linspace(np.log(2e4), np.log(1e8), 400)
    tension = response.solver.outputs(np.exp(log_e)[:, None])[:, response.outputs.stress].max(axis=1)
    chance = stats.norm.cdf(tension + 98.64e6, 490e6, np.hypot(49e6, 5.166e6))
    rng, s0 = np.random.default_rng(0), np.sqrt(np.log1p((1.48 / 2.79) ** 2))
    for found, n in ((ranges[0], 24), (ranges[2], 96)):
        s = s0 * np.sqrt((n - 1) / rng.chisquare(n - 1, (20_000, 1)))
        mu = np.log(2.79e6) - s0**2 / 2 + s * rng.standard_normal(s.shape) / np.sqrt(n)
        q = integrate.trapezoid(stats.norm.pdf(log_e, mu, s) * chance, log_e)
        assert found.tests == {MODULUS: n}
        assert np.log([found.low, found.high]) == pytest.approx(np.log(np.quantile(q, [0.025, 0.975])), abs=0.25)


def test_the_range_of_q_in_seamed_ground_against_runs_at_the_ends_of_the_spread(seamed):
    """The spread of 24 tests moves Q most. Its own 95% range must lie within the joint one, and fill most of it."""
    found = pipesoil.run(seamed.vary({f"{MODULUS}[0].sample_size": 24})).designs[0].data_range[0]
    s0, ends = np.sqrt(np.log1p((1.48 / 2.79) ** 2)), []
    for s in s0 * np.sqrt(23 / stats.chi2.ppf([0.975, 0.025], 23)):
        law = {"distribution": "lognormal", "median": f"{2.79 * np.exp(-(s0**2) / 2)} MPa", "log_std": s}
        ends.append(pipesoil.run(seamed.vary({MODULUS: law})).designs[0].failure.probability)
    assert 0.7 < np.log(ends[1] / ends[0]) / np.log(found.high / found.low) < 1
