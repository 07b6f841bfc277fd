import numpy as np
import pytest
from scipy import stats

from montecarlo.fits.large_samples import fit_all
from montecarlo.integration.quadrature import exceedance

STRENGTH = stats.norm(490, 49)
TRUTHS = {
    "normal": stats.norm(250, 30),
    "lognormal": stats.lognorm(0.2, scale=250),
    "gumbel": stats.gumbel_r(230, 25),
    "gev": stats.genextreme(-0.15, 230, 25),
}


@pytest.mark.parametrize("name", TRUTHS)
def test_the_true_family_is_accepted_and_has_the_best_aic(name):
    fits = fit_all(TRUTHS[name].rvs(50_000, random_state=1), STRENGTH)
    assert fits[name].p_value > 0.01
    assert fits[name].aic <= min(fit.aic for fit in fits.values()) + 2
    assert fits["gumbel" if name == "normal" else "normal"].p_value < 1e-6


def test_fits_match_scipy():
    sample = TRUTHS["gev"].rvs(5000, random_state=2)
    fits = fit_all(sample, STRENGTH)
    shape, location, scale = stats.genextreme.fit(sample, -0.1, loc=230, scale=25)
    assert list(fits["gev"].parameters.values()) == pytest.approx([location, scale, -shape], rel=1e-3)
    assert list(fits["gumbel"].parameters.values()) == pytest.approx(stats.gumbel_r.fit(sample), rel=1e-4)
    assert fits["gev"].ks_distance == pytest.approx(stats.kstest(sample, fits["gev"].variable.cdf).statistic)
    assert fits["lognormal"].aic == pytest.approx(4 - 2 * fits["lognormal"].variable.logpdf(sample).sum(), abs=0.1)
    assert fits["normal"].probability == pytest.approx(
        stats.norm.sf((490 - sample.mean()) / np.hypot(49, sample.std())), rel=1e-3
    )


def test_the_interval_covers_the_true_probability():
    truth = exceedance(TRUTHS["gumbel"], STRENGTH)
    intervals = [fit_all(TRUTHS["gumbel"].rvs(500, random_state=s), STRENGTH)["gumbel"].interval for s in range(40)]
    assert sum(low <= truth <= high for low, high in intervals) >= 34
    assert np.median([high / low for low, high in intervals]) < 4


def test_a_fit_with_no_regular_maximum_is_not_reported():
    assert fit_all(300 - stats.gamma(0.3).rvs(2000, random_state=0), STRENGTH)["gev"] is None
