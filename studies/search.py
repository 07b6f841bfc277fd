"""The least amount of something, such as wall thickness, that brings Q down to a target.

Q need not fall as the amount grows, so the whole range is scanned before any root is looked for.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import ceil, exp, log

import numpy as np
from scipy.interpolate import PchipInterpolator

from montecarlo.estimates import Z95
from studies.results import Failure

_FLOOR = 1e-40
_DIP_ROUNDS = 3


@dataclass(frozen=True)
class Found:
    amount: float | None
    """None where no amount in range meets the target."""
    interval: tuple[float, float] | None
    """From where the lower end of Q's interval reaches the target, up to `amount`."""
    curve: dict[float, Failure]
    """Every amount tried, rising."""

    @property
    def best(self) -> float:
        """The amount found; or else the one with the lowest Q, and the largest of equals."""
        if self.amount is not None:
            return self.amount
        return min(self.curve, key=lambda x: (self.curve[x].probability, -x))


def on_step(x: float, step: float) -> float:
    """x rounded up to a multiple of the step."""
    return float(f"{ceil(x / step - 1e-6) * step:.12g}")


def from_list(evaluate: Callable[[float], Failure], amounts: Sequence[float], target: float) -> Found:
    curve = {x: evaluate(x) for x in sorted(set(amounts))}
    meeting = [x for x, failure in curve.items() if failure.verdict(target) == "meets"]
    if not meeting:
        return Found(None, None, curve)
    possible = next(x for x, failure in curve.items() if failure.verdict(target) != "fails")
    return Found(meeting[0], (possible, meeting[0]), curve)


def in_range(
    evaluate: Callable[[float], Failure], grid: Sequence[float], step: float, target: float, *, whole: bool = True
) -> Found:
    """Scan the grid, look into any dip, and narrow the first crossing down to one step.

    Unless `whole` is set, the scan ends at the first amount that meets the target.
    """
    curve: dict[float, Failure] = {}

    def excess(x: float) -> float:
        """At most zero where the target is met with enough room for fresh samples to confirm it."""
        if x not in curve:
            curve[x] = evaluate(x)
        room = exp(Z95 * (curve[x].cov or 0)) if x not in (grid[0], grid[-1]) else 1
        return log(max(curve[x].interval[1] * room, _FLOOR) / target)

    def first_meeting() -> float | None:
        return next((x for x in sorted(curve) if excess(x) <= 0), None)

    for x in grid:
        if excess(x) <= 0 and not whole:
            break
    for _ in range(_DIP_ROUNDS):
        xs = [x for x in sorted(curve) if x <= (first_meeting() or np.inf)]
        for left, middle, right in zip(xs, xs[1:], xs[2:], strict=False):
            if curve[middle].probability < min(curve[left].probability, curve[right].probability):
                excess(min(on_step((left + middle) / 2, step), middle))
                excess(min(on_step((middle + right) / 2, step), right))

    high = first_meeting()
    if high is None or high == grid[0]:
        return Found(high, None if high is None else (high, high), dict(sorted(curve.items())))
    low = max(x for x in curve if x < high)
    slope = (excess(low) - excess(high)) / (high - low)
    guesses = 0
    while on_step(low + step * 1e-3, step) < high:
        xs, guesses = sorted(curve), guesses + 1
        smooth = guesses <= 4 and curve[high].probability > 0 and curve[low].probability < 1
        roots = PchipInterpolator(xs, [excess(x) for x in xs]).roots(extrapolate=False) if smooth else ()
        x = on_step(next((r for r in roots if low < r <= high), (low + high) / 2), step)
        x = x if x < high else on_step(high - step, step)
        x = x if x > low else on_step(low + step * 1e-3, step)
        low, high = (low, x) if excess(x) <= 0 else (x, high)
    lower_end = curve[low].interval[0]
    failing = max(takewhile(lambda x: curve[x].interval[0] > target, sorted(curve)), default=grid[0])
    start = low if lower_end > target else max(failing, low - log(target / max(lower_end, _FLOOR)) / slope)
    return Found(high, (start, high), dict(sorted(curve.items())))
