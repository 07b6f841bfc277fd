"""Maximum-likelihood fits to small samples, with a test and intervals by the bootstrap.

Every fit takes a sample in each row and does all rows at once. scipy's `goodness_of_fit` does the same test one
replicate at a time, which takes seconds for each gamma or Weibull fit.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log2, sqrt
from typing import Any

import numpy as np
from scipy import special, stats

from montecarlo.variables import Floats

REPLICATES = 999
_LARGEST = 1000
"""Replicates are no longer than this: beyond it, the test's null law has settled and errors go as 1/√n."""


def _normal(x: Floats) -> tuple[Floats, ...]:
    return x.mean(axis=-1), x.std(axis=-1)


def _gumbel(x: Floats) -> tuple[Floats, ...]:
    """Newton's method on b = mean(z) − Σz·w/Σw, with w = exp(−z/b)."""
    mean, spread = _normal(x)
    z = (x - mean[..., None]) / spread[..., None]
    least, scale = z.min(axis=-1, keepdims=True), np.full((*z.shape[:-1], 1), 0.78)
    for _ in range(60):
        w = np.exp((least - z) / scale)
        first, second = (np.sum(w * z**k, axis=-1, keepdims=True) / w.sum(axis=-1, keepdims=True) for k in (1, 2))
        step = (scale + first) / (1 + (second - first**2) / scale**2)
        scale = np.maximum(scale - step, scale / 4)
        if not (np.abs(step) > 1e-10).any():
            break
    location = least - scale * np.log(np.exp((least - z) / scale).mean(axis=-1, keepdims=True))
    return mean + spread * location[..., 0], spread * scale[..., 0]


def _weibull(x: Floats) -> tuple[Floats, ...]:
    location, scale = _gumbel(-np.log(x))
    return 1 / scale, np.exp(-location)


def _gamma(x: Floats) -> tuple[Floats, ...]:
    """Newton's method on ln k − ψ(k) = ln mean(x) − mean(ln x)."""
    gap = -np.log(x / x.mean(axis=-1, keepdims=True)).mean(axis=-1)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(5):
        step = (np.log(shape) - special.digamma(shape) - gap) / (1 / shape - special.polygamma(1, shape))
        shape = np.where(shape < 1e5, shape - step, shape)
    return shape, x.mean(axis=-1) / shape


@dataclass(frozen=True)
class Family:
    names: tuple[str, ...]
    fit: Callable[[Floats], tuple[Floats, ...]]
    law: Callable[..., Any]


FAMILIES = {
    "normal": Family(("mean", "std"), _normal, stats.norm),
    "lognormal": Family(
        ("log_mean", "log_std"), lambda x: _normal(np.log(x)), lambda m, s: stats.lognorm(s, 0, np.exp(m))
    ),
    "exponential": Family(("scale",), lambda x: (x.mean(axis=-1),), lambda scale: stats.expon(0, scale)),
    "gamma": Family(("shape", "scale"), _gamma, lambda shape, scale: stats.gamma(shape, 0, scale)),
    "weibull": Family(("shape", "scale"), _weibull, lambda shape, scale: stats.weibull_min(shape, 0, scale)),
    "gumbel": Family(("location", "scale"), _gumbel, stats.gumbel_r),
}


def fitted(name: str, sample: Floats) -> Any:
    return FAMILIES[name].law(*FAMILIES[name].fit(sample))


def aic(name: str, sample: Floats) -> float:
    return float(2 * len(FAMILIES[name].names) - 2 * fitted(name, sample).logpdf(sample).sum())


def pearson(name: str, sample: Floats) -> tuple[float, int, float | None]:
    """χ² on equally likely classes that expect about five values or more, its degrees of freedom, and its p."""
    n = len(sample)
    classes = max(2, min(n // 5, ceil(1 + 1.5 * log2(n))))
    observed = np.bincount(
        np.minimum((fitted(name, sample).cdf(sample) * classes).astype(int), classes - 1), None, classes
    )
    chi_square, freedom = (
        float(((observed - n / classes) ** 2).sum() * classes / n),
        classes - 1 - len(FAMILIES[name].names),
    )
    return chi_square, max(freedom, 0), float(special.chdtrc(freedom, chi_square)) if freedom > 0 else None


def _anderson_darling(family: Family, samples: Floats) -> Floats:
    x, n = np.sort(samples), samples.shape[-1]
    law = family.law(*(parameter[..., None] for parameter in family.fit(x)))
    logs = np.log(np.maximum(law.cdf(x), 1e-300)) + np.log(np.maximum(law.sf(x), 1e-300))[..., ::-1]
    return -n - logs @ (2 * np.arange(n) + 1) / n


def anderson_darling(name: str, sample: Floats, rng: np.random.Generator) -> tuple[float, float]:
    """A² and its p, from samples of the fitted law that are each fitted again, as the data were."""
    family = FAMILIES[name]
    statistic = float(_anderson_darling(family, sample[None])[0])
    replicates = fitted(name, sample).rvs((REPLICATES, min(len(sample), _LARGEST // 4)), random_state=rng)
    return statistic, float(1 + (_anderson_darling(family, replicates) >= statistic).sum()) / (REPLICATES + 1)


def bootstrap(statistic: Callable[[Floats], tuple[Floats, ...]], sample: Floats, rng: np.random.Generator) -> Floats:
    """95% intervals, (statistics, 2): bias-corrected and accelerated, or rescaled percentiles for a large sample."""
    n, estimate = len(sample), np.array(statistic(sample))
    if n > _LARGEST:
        spread = np.quantile(np.array(statistic(rng.choice(sample, (REPLICATES, _LARGEST)))), [0.025, 0.975], axis=1).T
        return estimate[:, None] + (spread - estimate[:, None]) * sqrt(_LARGEST / n)

    def of_rows(x: Floats, axis: int) -> Floats:
        # A resample of one repeated value has no fit; it stands in as the estimate itself.
        values = np.array(statistic(x))
        return np.where(np.isfinite(values), values, estimate.reshape(-1, *[1] * (x.ndim - 1)))

    with np.errstate(all="ignore"):
        found = stats.bootstrap(
            (sample,), of_rows, n_resamples=REPLICATES, vectorized=True, method="percentile", rng=rng
        )
        if n >= 10:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                better = stats.bootstrap((sample,), of_rows, n_resamples=0, vectorized=True, bootstrap_result=found)
            found = better if np.isfinite(better.confidence_interval).all() else found
    return np.transpose(found.confidence_interval)
