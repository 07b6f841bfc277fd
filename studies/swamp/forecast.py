"""A three-state chain fitted to one inspection, and carried forward by matrix powers."""

from contextlib import suppress

import numpy as np
from scipy import optimize

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.variables import Floats
from studies.reliability.schema import YEAR
from studies.swamp import results, schema

_RESAMPLES = 200


class NoChainError(ValueError):
    """No chain gives the counts; the message says why."""


def _shares(chances: tuple[float, float, float], steps: int) -> Floats:
    q12, q13, q23 = chances
    return np.linalg.matrix_power(np.array([[1 - q12 - q13, q12, q13], [0, 1 - q23, q23], [0, 0, 1]]), steps)[0]


def fitted(given: schema.Forecast, counts: Floats) -> tuple[float, float, float]:
    """q₁₂, q₁₃ and q₂₃. The normal share fixes q₁₂ + q₁₃, and the failed share then fixes q₂₃."""
    steps, (normal, _, failed) = round(given.age / given.step), counts / counts.sum()
    if normal == 0:
        raise NoChainError("no section is still normal, so the rate of leaving that state has no bound")
    leaving = 1 - normal ** (1 / steps)

    def chances(q23: float) -> tuple[float, float, float]:
        q13 = given.direct_failure if given.direct_ratio is None else given.direct_ratio * q23
        return max(0.0, leaving - (q13 or 0.0)), q13 or 0.0, q23

    def excess(q23: float) -> float:
        return float(_shares(chances(q23), steps)[2] - failed)

    most = min(1.0, leaving / given.direct_ratio) if given.direct_ratio else 1.0
    if chances(0)[1] > leaving + 1e-15 or excess(0) > 1e-12:
        raise NoChainError("direct_failure alone would fail more sections than were found failed")
    if excess(most) < -1e-12:
        raise NoChainError("too few are overloaded for so many failed, even if each failed at its next step")
    at_an_end = 0.0 if excess(0) >= 0 else most if excess(most) <= 0 else None
    return chances(optimize.brentq(excess, 0, most, xtol=1e-15) if at_an_end is None else at_an_end)


def describe(given: schema.Forecast, seed: int) -> results.ForecastResult:
    counts, last = np.array(given.counts), round(given.horizon / given.step)
    chances, failed = fitted(given, counts), []
    for resample in generator(seed, Stream.TAIL).multinomial(counts.sum(), counts / counts.sum(), _RESAMPLES):
        with suppress(NoChainError):
            failed.append(_shares(fitted(given, resample), last)[2])
    steps = np.unique(np.linspace(0, last, 61).round().astype(int))
    low, high = np.quantile([*failed, _shares(chances, last)[2]], [0.025, 0.975])
    return results.ForecastResult(
        q12=chances[0],
        q13=chances[1],
        q23=chances[2],
        ages=tuple(steps * given.step / YEAR),
        shares=tuple(tuple(_shares(chances, int(n))) for n in steps),
        failed_interval=(low, high),
    )
