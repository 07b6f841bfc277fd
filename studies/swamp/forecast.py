"""A three-state Markov chain fitted to one inspection, after Abdelbaki, Bouali, Bouzid and Gaceb.

A section is normal (1), overloaded (2) or failed (3), and is never repaired. With qᵢⱼ the chance of going from i to j
in one step, the transition matrix is

        | 1 − q₁₂ − q₁₃   q₁₂       q₁₃ |
    T = | 0               1 − q₂₃   q₂₃ |
        | 0               0         1   |

All sections start as normal, so their shares after n steps are the first row of Tⁿ.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import optimize

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.variables import Floats
from studies.reliability.schema import YEAR
from studies.swamp import results, schema

_RESAMPLES = 200
_AGES_SHOWN = 61
_SHARE_TOLERANCE = 1e-12
_CHANCE_TOLERANCE = 1e-15


class NoChainError(ValueError):
    """No chain gives the counts; the message says why."""


class RegimeChain(NamedTuple):
    """The chances per step."""

    q12: float
    q13: float
    q23: float

    def shares(self, steps: int) -> Floats:
        """Of the sections that are normal, overloaded and failed after so many steps, (3,)."""
        q12, q13, q23 = self
        transitions = np.array([[1 - q12 - q13, q12, q13], [0, 1 - q23, q23], [0, 0, 1]])
        return np.linalg.matrix_power(transitions, steps)[0]

    def failed_share(self, steps: int) -> float:
        _, _, failed = self.shares(steps)
        return float(failed)


def fitted(given: schema.Forecast, counts: Floats) -> RegimeChain:
    """The chain that gives the counts of normal, overloaded and failed sections, (3,), at the age of the inspection.

    The normal share after n steps is (1 − q₁₂ − q₁₃)ⁿ, which fixes q₁₂ + q₁₃. The study gives q₁₃ or q₁₃/q₂₃. The
    failed share rises with q₂₃, and so fixes that. Raises NoChainError if no q₂₃ gives it.
    """
    steps = round(given.age / given.step)
    normal, _, failed = counts / counts.sum()
    if normal == 0:
        raise NoChainError("no section is still normal, so the rate of leaving that state has no bound")
    leaving_normal = 1 - normal ** (1 / steps)

    def chain_with(q23: float) -> RegimeChain:
        q13 = (given.direct_failure or 0.0) if given.direct_ratio is None else given.direct_ratio * q23
        return RegimeChain(max(0.0, leaving_normal - q13), q13, q23)

    def excess_failed(q23: float) -> float:
        return float(chain_with(q23).failed_share(steps) - failed)

    highest_q23 = min(1.0, leaving_normal / given.direct_ratio) if given.direct_ratio else 1.0
    least_excess, most_excess = excess_failed(0.0), excess_failed(highest_q23)
    if chain_with(0.0).q13 > leaving_normal + _CHANCE_TOLERANCE or least_excess > _SHARE_TOLERANCE:
        raise NoChainError("direct_failure alone would fail more sections than were found failed")
    if most_excess < -_SHARE_TOLERANCE:
        raise NoChainError("too few are overloaded for so many failed, even if each failed at its next step")
    if least_excess >= 0:
        return chain_with(0.0)
    if most_excess <= 0:
        return chain_with(highest_q23)
    return chain_with(optimize.brentq(excess_failed, 0, highest_q23, xtol=_CHANCE_TOLERANCE))


def describe(given: schema.Forecast, seed: int) -> results.ForecastResult:
    """The shares up to the horizon, with a 95% bootstrap interval for the share that has failed by then."""
    counts = np.array(given.counts)
    last_step = round(given.horizon / given.step)
    chain = fitted(given, counts)

    failed_shares = [chain.failed_share(last_step)]
    for resample in generator(seed, Stream.TAIL).multinomial(counts.sum(), counts / counts.sum(), _RESAMPLES):
        with suppress(NoChainError):
            failed_shares.append(fitted(given, resample).failed_share(last_step))
    low, high = np.quantile(failed_shares, [0.025, 0.975])

    steps = np.unique(np.linspace(0, last_step, _AGES_SHOWN).round().astype(int))
    return results.ForecastResult(
        q12=chain.q12,
        q13=chain.q13,
        q23=chain.q23,
        ages=tuple(steps * given.step / YEAR),
        shares=tuple(tuple(chain.shares(int(step))) for step in steps),
        failed_interval=(low, high),
    )
