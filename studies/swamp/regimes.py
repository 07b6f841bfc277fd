"""A section that passes between a normal and an overloaded regime until it fails in one of them."""

import numpy as np
from scipy import special

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.fits.small_samples import REPLICATES
from montecarlo.variables import from_normal, normal_nodes
from studies.reliability.schema import YEAR
from studies.swamp import results, schema


def _passage(regime: schema.Regime, rate: float) -> tuple[float, float]:
    """1 − q = 1 − E[exp(−λτ)], the chance of failing during a stay, and the mean stay θ = (1 − q)/λ."""
    scores, weights = normal_nodes(step=0.005)
    stays = np.maximum(from_normal(regime.stay.variable(), scores), 0) / YEAR
    mean_stay = float(weights @ (stays * special.exprel(-rate * stays)))
    return rate * mean_stay, mean_stay


def mean_time_to_failure(regimes: schema.Regimes, rates: tuple[float, float]) -> float | None:
    """(θ₁ + q₁·θ₂)/(1 − q₁·q₂), with rates per year."""
    (fails_1, stay_1), (fails_2, stay_2) = _passage(regimes.normal, rates[0]), _passage(regimes.overloaded, rates[1])
    per_cycle = fails_1 + fails_2 - fails_1 * fails_2
    return (stay_1 + (1 - fails_1) * stay_2) / per_cycle if per_cycle > 0 else None


def _describe(regime: schema.Regime, rng: np.random.Generator) -> results.RegimeResult:
    rate, interval = (regime.failure_rate or 0.0) * YEAR, None
    if regime.times_to_failure:
        # Within a regime the rate is constant, so the resamples are exponential: a parametric bootstrap.
        n, rate = len(regime.times_to_failure), YEAR / float(np.mean(regime.times_to_failure))
        low, high = np.quantile(rng.gamma(n, 1 / n, 10 * REPLICATES), [0.005, 0.995])
        interval = rate * low, rate * high
    fails, stay = _passage(regime, rate)
    return results.RegimeResult(failure_rate=rate, rate_interval=interval, change_probability=1 - fails, mean_stay=stay)


def describe(regimes: schema.Regimes, seed: int) -> results.RegimesResult:
    rng = generator(seed, Stream.PLAIN)
    first, second = _describe(regimes.normal, rng), _describe(regimes.overloaded, rng)
    ends = [found.rate_interval or (found.failure_rate,) * 2 for found in (first, second)]
    shortest, longest = (mean_time_to_failure(regimes, (ends[0][k], ends[1][k])) for k in (1, 0))
    return results.RegimesResult(
        normal=first,
        overloaded=second,
        mean_time_to_failure=mean_time_to_failure(regimes, (first.failure_rate, second.failure_rate)),
        interval=(shortest, longest) if shortest and longest and shortest < longest else None,
    )
