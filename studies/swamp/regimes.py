"""A section that passes between a normal (1) and an overloaded (2) regime until it fails in one of them.

After Abdelbaki, Bouali, Bouzid and Gaceb. In a regime, failures come at the constant rate λ, and a stay lasts the time
τ, of any law, unless a failure cuts it short. Times here are in years and rates per year.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.fits.small_samples import REPLICATES
from montecarlo.variables import from_normal, normal_nodes
from studies.reliability.schema import YEAR
from studies.swamp import results, schema

_SCORE_STEP = 0.005
_RESAMPLES = 10 * REPLICATES
"""More than for a fit's intervals, because the ends of a 99% interval lie further out."""


@dataclass(frozen=True)
class _Stay:
    """One stay in a regime. It ends in a change of regime with the chance q = E[exp(−λ·τ)]."""

    failure_chance: float
    """1 − q."""
    mean_length: float
    """θ = (1 − q)/λ, until the change or the failure."""

    @classmethod
    def of(cls, regime: schema.Regime, rate: float) -> Self:
        scores, weights = normal_nodes(step=_SCORE_STEP)
        lengths = np.maximum(from_normal(regime.stay.variable(), scores), 0) / YEAR
        # τ·exprel(−λ·τ) is (1 − exp(−λ·τ))/λ, and still holds at λ = 0.
        mean_length = float(weights @ (lengths * special.exprel(-rate * lengths)))
        return cls(rate * mean_length, mean_length)


def mean_time_to_failure(regimes: schema.Regimes, normal_rate: float, overloaded_rate: float) -> float | None:
    """(θ₁ + q₁·θ₂)/(1 − q₁·q₂), from the normal regime; None if neither ever fails.

    That is the mean length of a cycle through both regimes, over the chance of failing in one.
    """
    normal = _Stay.of(regimes.normal, normal_rate)
    overloaded = _Stay.of(regimes.overloaded, overloaded_rate)
    cycle_length = normal.mean_length + (1 - normal.failure_chance) * overloaded.mean_length
    in_both = normal.failure_chance * overloaded.failure_chance
    failure_per_cycle = normal.failure_chance + overloaded.failure_chance - in_both
    return cycle_length / failure_per_cycle if failure_per_cycle > 0 else None


def _describe(regime: schema.Regime, rng: np.random.Generator) -> results.RegimeResult:
    """From n records, λ is 1 over their mean. Its 99% interval is a parametric bootstrap.

    Within a regime the rate is constant, so the records are exponential, and λ times their mean is gamma with the
    shape n and the scale 1/n.
    """
    if regime.times_to_failure:
        n = len(regime.times_to_failure)
        rate = YEAR / float(np.mean(regime.times_to_failure))
        low, high = np.quantile(rng.gamma(n, 1 / n, _RESAMPLES), [0.005, 0.995])
        interval = rate * low, rate * high
    else:
        rate = (regime.failure_rate or 0.0) * YEAR
        interval = None
    stay = _Stay.of(regime, rate)
    return results.RegimeResult(
        failure_rate=rate,
        rate_interval=interval,
        change_probability=1 - stay.failure_chance,
        mean_stay=stay.mean_length,
    )


def _rate_bounds(regime: results.RegimeResult) -> tuple[float, float]:
    return regime.rate_interval or (regime.failure_rate, regime.failure_rate)


def describe(regimes: schema.Regimes, seed: int) -> results.RegimesResult:
    """Both regimes, and the mean time to failure with the range that their rates' intervals give it."""
    rng = generator(seed, Stream.PLAIN)
    normal = _describe(regimes.normal, rng)
    overloaded = _describe(regimes.overloaded, rng)

    lowest_normal, highest_normal = _rate_bounds(normal)
    lowest_overloaded, highest_overloaded = _rate_bounds(overloaded)
    shortest = mean_time_to_failure(regimes, highest_normal, highest_overloaded)
    longest = mean_time_to_failure(regimes, lowest_normal, lowest_overloaded)
    return results.RegimesResult(
        normal=normal,
        overloaded=overloaded,
        mean_time_to_failure=mean_time_to_failure(regimes, normal.failure_rate, overloaded.failure_rate),
        interval=(shortest, longest) if shortest and longest and shortest < longest else None,
    )
