"""Maximum-likelihood fits to small samples, with a test and intervals by the bootstrap.

Every fit takes a sample in each row and does all rows at once. scipy's `goodness_of_fit` does the same test one
replicate at a time, which takes seconds for each gamma or Weibull fit.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log2, sqrt
from typing import Protocol

import numpy as np
from scipy import special, stats

from montecarlo.estimates import LOWER_LEVEL, UPPER_LEVEL
from montecarlo.variables import TINY, Floats, Variable

REPLICATES = 999
"""Bootstrap samples for a test or an interval. With the data's own they make 1,000, so the smallest p is 0.001."""

_LONGEST_RESAMPLE = 1000
"""Beyond this many values, an estimate's error goes as 1/√n, so shorter resamples can be rescaled."""
_LONGEST_TEST_REPLICATE = 250
"""Beyond this many values, the law of the Anderson-Darling statistic has settled."""
_FEWEST_FOR_ACCELERATION = 10
"""With fewer values, the bootstrap's corrections are too noisy to help."""
_FEWEST_PER_CLASS = 5

_UNIT_GUMBEL_SCALE = 0.78
"""√6/π: the scale of a Gumbel law whose standard deviation is one."""
_MOST_GUMBEL_STEPS = 60
_GUMBEL_TOLERANCE = 1e-10
_GAMMA_STEPS = 5
_LARGEST_REFINED_SHAPE = 1e5
"""Above this the first guess at a gamma shape is good enough, and Newton's step is lost to rounding."""

Statistics = Callable[[Floats], tuple[Floats, ...]]
"""From samples along the last axis, (..., n), to one array, (...), for each statistic or parameter."""


class LawWithDensity(Variable, Protocol):
    """A frozen `scipy.stats` distribution, with the further methods that tests and plots of a fit need."""

    def pdf(self, x: Floats, /) -> Floats: ...
    def logpdf(self, x: Floats, /) -> Floats: ...
    def rvs(self, size: tuple[int, ...], /, *, random_state: np.random.Generator) -> Floats: ...


def _fit_normal(x: Floats) -> tuple[Floats, ...]:
    """The mean, and the standard deviation with the divisor n."""
    return x.mean(axis=-1), x.std(axis=-1)


def _fit_lognormal(x: Floats) -> tuple[Floats, ...]:
    """The mean and the standard deviation of ln x."""
    return _fit_normal(np.log(x))


def _fit_exponential(x: Floats) -> tuple[Floats, ...]:
    """The scale of a law that starts at zero, which is its mean."""
    return (x.mean(axis=-1),)


def _fit_gumbel(x: Floats) -> tuple[Floats, ...]:
    """The location a and the scale b of F = exp(−exp(−(x − a)/b)).

    For standardised values z, and with w = exp(−z/b), the likelihood is greatest where

        b + Σz·w/Σw = 0,   a = −b·ln(mean(w)).

    Newton's method solves the first equation. Its derivative in b is 1 + (the w-weighted variance of z)/b².
    """
    mean, std = _fit_normal(x)
    z = (x - mean[..., None]) / std[..., None]
    # Measured from the least value, no w exceeds one.
    least = z.min(axis=-1, keepdims=True)
    scale = np.full(least.shape, _UNIT_GUMBEL_SCALE)
    for _ in range(_MOST_GUMBEL_STEPS):
        w = np.exp((least - z) / scale)
        total = w.sum(axis=-1, keepdims=True)
        weighted_mean = np.sum(w * z, axis=-1, keepdims=True) / total
        weighted_variance = np.sum(w * z**2, axis=-1, keepdims=True) / total - weighted_mean**2
        step = (scale + weighted_mean) / (1 + weighted_variance / scale**2)
        scale = np.maximum(scale - step, scale / 4)  # stays positive
        if not (np.abs(step) > _GUMBEL_TOLERANCE).any():
            break
    location = least - scale * np.log(np.exp((least - z) / scale).mean(axis=-1, keepdims=True))
    return mean + std * location[..., 0], std * scale[..., 0]


def _fit_weibull(x: Floats) -> tuple[Floats, ...]:
    """The shape k and the scale λ of F = 1 − exp(−(x/λ)ᵏ). Then −ln x is Gumbel, with a = −ln λ and b = 1/k."""
    location, scale = _fit_gumbel(-np.log(x))
    return 1 / scale, np.exp(-location)


def _fit_gamma(x: Floats) -> tuple[Floats, ...]:
    """The shape k and the scale mean(x)/k of a gamma law that starts at zero.

    The likelihood is greatest where ln k − ψ(k) = ln mean(x) − mean(ln x), with the digamma function ψ. Newton's
    method solves that from the closed-form approximation in Minka (2002).
    """
    log_gap = -np.log(x / x.mean(axis=-1, keepdims=True)).mean(axis=-1)
    # Values that are all the same have no fit. Rounding may leave their gap just below zero.
    log_gap = np.where(log_gap > 0, log_gap, np.nan)
    shape = (3 - log_gap + np.sqrt((log_gap - 3) ** 2 + 24 * log_gap)) / (12 * log_gap)
    for _ in range(_GAMMA_STEPS):
        # polygamma never returns for a huge negative argument, so it is given only shapes that are being refined.
        refined = (shape > 0) & (shape < _LARGEST_REFINED_SHAPE)
        usable = np.where(refined, shape, 1.0)
        residual = np.log(usable) - special.digamma(usable) - log_gap
        derivative = 1 / usable - special.polygamma(1, usable)
        shape = np.where(refined, shape - residual / derivative, shape)
    return shape, x.mean(axis=-1) / shape


@dataclass(frozen=True)
class Family:
    """A family of laws, and how to fit it."""

    names: tuple[str, ...]
    """Of its parameters."""
    fit: Statistics
    """Gives their maximum-likelihood values, in that order."""
    law: Callable[..., LawWithDensity]
    """Builds the law from those values, which may be arrays."""


FITTED_FAMILIES = {
    "normal": Family(("mean", "std"), _fit_normal, stats.norm),
    "lognormal": Family(
        ("log_mean", "log_std"), _fit_lognormal, lambda log_mean, log_std: stats.lognorm(log_std, 0, np.exp(log_mean))
    ),
    "exponential": Family(("scale",), _fit_exponential, lambda scale: stats.expon(0, scale)),
    "gamma": Family(("shape", "scale"), _fit_gamma, lambda shape, scale: stats.gamma(shape, 0, scale)),
    "weibull": Family(("shape", "scale"), _fit_weibull, lambda shape, scale: stats.weibull_min(shape, 0, scale)),
    "gumbel": Family(("location", "scale"), _fit_gumbel, stats.gumbel_r),
}


def fitted(name: str, sample: Floats) -> LawWithDensity:
    """The law in the family `name`, a key of `FITTED_FAMILIES`, under which the sample, (n,), is most likely."""
    family = FITTED_FAMILIES[name]
    return family.law(*family.fit(sample))


def aic(name: str, sample: Floats) -> float:
    """Akaike's criterion 2·k − 2·ln L, for the fit's k parameters and its likelihood L. The lower is the better fit."""
    return float(2 * len(FITTED_FAMILIES[name].names) - 2 * fitted(name, sample).logpdf(sample).sum())


def pearson(name: str, sample: Floats) -> tuple[float, int, float | None]:
    """Pearson's test of the fit to a sample, (n,): χ², its degrees of freedom, and its p-value.

    χ² = Σ(observed − expected)²/expected, over equally likely classes that expect about five values or more. The
    degrees of freedom are classes − 1 − parameters. If that leaves none, they are given as 0 and p as None.
    """
    n = len(sample)
    classes = max(2, min(n // _FEWEST_PER_CLASS, ceil(1 + 1.5 * log2(n))))
    class_of_value = np.minimum((fitted(name, sample).cdf(sample) * classes).astype(int), classes - 1)
    observed = np.bincount(class_of_value, minlength=classes)
    chi_square = float(((observed - n / classes) ** 2).sum() * classes / n)
    degrees_of_freedom = classes - 1 - len(FITTED_FAMILIES[name].names)
    if degrees_of_freedom <= 0:
        return chi_square, 0, None
    return chi_square, degrees_of_freedom, float(special.chdtrc(degrees_of_freedom, chi_square))


def _anderson_darling_statistics(family: Family, samples: Floats) -> Floats:
    """A² of each row of `samples`, (rows, n), against the law F that is fitted to that row.

    For the sorted values x₁ ≤ … ≤ xₙ, A² = −n − Σ(2i − 1)·[ln F(xᵢ) + ln(1 − F(xₙ₊₁₋ᵢ))]/n.
    """
    x = np.sort(samples)
    n = samples.shape[-1]
    law = family.law(*(parameter[..., None] for parameter in family.fit(x)))
    log_below = np.log(np.maximum(law.cdf(x), TINY))
    log_above = np.log(np.maximum(law.sf(x), TINY))
    return -n - (log_below + log_above[..., ::-1]) @ (2 * np.arange(n) + 1) / n


def anderson_darling(name: str, sample: Floats, rng: np.random.Generator) -> tuple[float, float]:
    """The test of Anderson and Darling (1954) of the fit to a sample, (n,): A² and its p-value.

    Tables of A² hold only for a law that was not fitted. So p is the share of samples from the fitted law whose A² is
    at least as large, when each is fitted again as the data were. The data count as one of them.
    """
    family = FITTED_FAMILIES[name]
    statistic = float(_anderson_darling_statistics(family, sample[None])[0])
    length = min(len(sample), _LONGEST_TEST_REPLICATE)
    replicates = fitted(name, sample).rvs((REPLICATES, length), random_state=rng)
    as_large = (_anderson_darling_statistics(family, replicates) >= statistic).sum()
    return statistic, float(1 + as_large) / (REPLICATES + 1)


def bootstrap(statistic: Statistics, sample: Floats, rng: np.random.Generator) -> Floats:
    """The lower and upper ends of 95% intervals, (statistics, 2), from resamples of a sample, (n,).

    They are bias-corrected and accelerated (Efron 1987), or plain percentiles for a sample that is too small for
    that or on which it fails. Over 1,000 values they are percentiles from shorter resamples, rescaled.
    """
    estimates = np.array(statistic(sample))
    if len(sample) > _LONGEST_RESAMPLE:
        return _rescaled_percentiles(statistic, sample, estimates, rng)

    def of_resamples(resamples: Floats, axis: int) -> Floats:
        # scipy always passes the last axis. A resample of one repeated value has no fit, and takes the estimate's.
        values = np.array(statistic(resamples))
        stand_ins = estimates.reshape(-1, *[1] * (resamples.ndim - 1))
        return np.where(np.isfinite(values), values, stand_ins)

    with np.errstate(all="ignore"):
        percentiles = stats.bootstrap(
            (sample,), of_resamples, n_resamples=REPLICATES, vectorized=True, method="percentile", rng=rng
        )
        interval = percentiles.confidence_interval
        if len(sample) >= _FEWEST_FOR_ACCELERATION:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                corrected = stats.bootstrap(
                    (sample,), of_resamples, n_resamples=0, vectorized=True, method="BCa", bootstrap_result=percentiles
                )
            if np.isfinite(corrected.confidence_interval).all():
                interval = corrected.confidence_interval
    return np.transpose(interval)


def _rescaled_percentiles(statistic: Statistics, sample: Floats, estimates: Floats, rng: np.random.Generator) -> Floats:
    """Intervals, (statistics, 2), from resamples of m < n values, drawn in towards the estimates by √(m/n)."""
    resamples = rng.choice(sample, (REPLICATES, _LONGEST_RESAMPLE))
    ends = np.quantile(np.array(statistic(resamples)), [LOWER_LEVEL, UPPER_LEVEL], axis=1).T
    return estimates[:, None] + (ends - estimates[:, None]) * sqrt(_LONGEST_RESAMPLE / len(sample))
