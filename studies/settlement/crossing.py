"""The largest amount, of settlement or of time, up to which a wall meets its target. Q only grows with it."""

from collections.abc import Callable
from math import exp, floor, log, log10

import numpy as np
from scipy import special

from studies.reliability.verdicts import Judgement

USUAL_SLOPE = 4.0
"""Of Φ⁻¹(Q) against the logarithm of the amount, until two amounts have been tried."""

_LONGEST_STEP, _SHORTEST_STEP = log(4), 0.01
"""In the logarithm of the amount."""
_MOST_TRIES = 24
_FARTHEST = 8.0
"""In standard deviations. Further out Φ⁻¹(Q) tells nothing of the slope."""


def rounded_down(amount: float) -> float:
    """To three digits."""
    digit = 10.0 ** (floor(log10(amount)) - 2)
    return float(f"{floor(amount / digit + 1e-9) * digit:.3g}")


def excess(judgement: Judgement) -> float:
    """Φ⁻¹ of the top of Q's interval with every doubt, less that of the target: positive unless it meets."""
    _, highest = judgement.at_worst.interval
    found = float(np.clip(special.ndtri(highest), -_FARTHEST, _FARTHEST) - special.ndtri(judgement.target))
    return min(found, 0.0) if judgement.verdict == "meets" else max(found, 1e-6)


def slope_near_zero(tried: dict[float, float]) -> float:
    """From the two amounts whose excesses are nearest to zero."""
    if len(tried) < 2:
        return USUAL_SLOPE
    (first, at_first), (second, at_second) = sorted(tried.items(), key=lambda one: abs(one[1]))[:2]
    return float(np.clip((at_second - at_first) / log(second / first), 0.5, 200))


def last_meeting(
    excess_at: Callable[[float], float], start: float, ends: tuple[float, float], room: float, slope: float
) -> tuple[float | None, dict[float, float]]:
    """An amount that meets the target, with an excess above −`room` or within 1% of one that does not.

    It is 0 if the lower of the `ends` misses the target, and None if the upper one meets it. Every amount tried comes
    too, with its excess. The steps are secants in the logarithm, and bisections where a secant has done badly.
    """
    tried: dict[float, float] = {}
    least, most = map(rounded_down, ends)
    amount, last_gap, meeting = rounded_down(min(max(start, least), most)), np.inf, 0.0
    for _ in range(_MOST_TRIES):
        tried[amount] = excess_at(amount)
        missing = min((x for x, found in tried.items() if found > 0), default=np.inf)
        meeting = max((x for x in tried if x < missing), default=0.0)
        if meeting == most:
            return None, tried
        gap = log(missing / meeting) if meeting else np.inf
        if missing == least or gap < 1.5 * _SHORTEST_STEP or (meeting and tried[meeting] > -room):
            break
        if np.isfinite(gap):
            share = (-room / 2 - tried[meeting]) / (tried[missing] - tried[meeting])
            step = gap / 2 if gap > last_gap / 2 else float(np.clip(share, 0.1, 0.9)) * gap
            amount, last_gap = meeting * exp(np.clip(step, _SHORTEST_STEP, gap - _SHORTEST_STEP / 10)), gap
        else:
            step = (-room / 2 - tried[amount]) / (slope_near_zero(tried) if len(tried) > 1 else slope)
            amount *= exp(np.sign(step) * np.clip(abs(step), _SHORTEST_STEP, _LONGEST_STEP))
        amount = rounded_down(min(max(amount, least), most))
        if amount in tried:
            break
    return meeting, tried
