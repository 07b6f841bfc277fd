"""The least amount of something, such as wall thickness, that brings Q down to a target.

Q need not fall as the amount grows, so the whole range is scanned before any root is looked for.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import ceil, exp, log

import numpy as np
from scipy.interpolate import PchipInterpolator

from montecarlo.estimates import Z95, ConvergenceError
from studies.reliability.failure import Failure

_FLOOR = 1e-40
_DIP_ROUNDS = 3
_CUBIC_GUESSES = 4


@dataclass(frozen=True)
class SearchOutcome:
    amount: float | None
    """None where no amount in range meets the target."""
    interval: tuple[float, float] | None
    """From where the lower end of Q's interval reaches the target, up to `amount`."""
    curve: dict[float, Failure]
    """Every amount tried, rising."""
    unconverged: tuple[float, ...] = ()
    """Those that are left out of it."""

    @property
    def best(self) -> float:
        """The amount found; or else the one with the lowest Q, and the largest of equals."""
        if self.amount is not None:
            return self.amount
        return min(self.curve, key=lambda x: (self.curve[x].probability, -x))


def on_step(x: float, step: float) -> float:
    """x rounded up to a multiple of the step."""
    return float(f"{ceil(x / step - 1e-6) * step:.12g}")


def from_list(evaluate: Callable[[float], Failure], amounts: Sequence[float], target: float) -> SearchOutcome:
    """Try every amount, and take the least that meets the target. Those above it need not converge."""
    curve: dict[float, Failure] = {}
    meeting: list[float] = []
    unconverged = []
    for amount in sorted(set(amounts)):
        try:
            curve[amount] = evaluate(amount)
        except ConvergenceError:
            if not meeting:
                raise
            unconverged.append(amount)
        else:
            meeting += [amount] * (curve[amount].verdict(target) == "meets")
    if not meeting:
        return SearchOutcome(None, None, curve)
    possible = next(x for x, failure in curve.items() if failure.verdict(target) != "fails")
    return SearchOutcome(meeting[0], (possible, meeting[0]), curve, tuple(unconverged))


class _Curve:
    """Q against the amount, computed where it is first asked for."""

    def __init__(self, evaluate: Callable[[float], Failure], ends: tuple[float, float], target: float) -> None:
        self._evaluate, self._ends, self._target = evaluate, ends, target
        self.failures: dict[float, Failure] = {}

    def excess(self, amount: float) -> float:
        """ln(Q_high·room/target): at most zero where the target is met.

        Q_high is the upper end of Q's interval. Inside the range, room = exp(1.96·cov) leaves enough for fresh
        samples to confirm the amount.
        """
        if amount not in self.failures:
            self.failures[amount] = self._evaluate(amount)
        failure = self.failures[amount]
        room = 1 if amount in self._ends else exp(Z95 * (failure.cov or 0))
        return log(max(failure.interval[1] * room, _FLOOR) / self._target)

    def first_meeting(self) -> float | None:
        return next((x for x in sorted(self.failures) if self.excess(x) <= 0), None)

    def rising(self) -> dict[float, Failure]:
        return dict(sorted(self.failures.items()))


def in_range(
    evaluate: Callable[[float], Failure], scan: Sequence[float], step: float, target: float, *, whole: bool = True
) -> SearchOutcome:
    """Try the rising amounts of `scan`, look into any dip, and narrow the first crossing down to one step.

    Unless `whole` is set, the scan ends at the first amount that meets the target.
    """
    curve = _Curve(evaluate, (scan[0], scan[-1]), target)
    for amount in scan:
        if curve.excess(amount) <= 0 and not whole:
            break
    _look_into_dips(curve, step)

    high = curve.first_meeting()
    if high is None or high == scan[0]:
        return SearchOutcome(high, None if high is None else (high, high), curve.rising())
    low = max(x for x in curve.failures if x < high)
    slope = (curve.excess(low) - curve.excess(high)) / (high - low)
    low, high = _narrowed(curve, low, high, step)

    # The limit may lie as low as where the lower end of Q's interval reaches the target.
    failures = curve.rising()
    start, least_q = low, failures[low].interval[0]
    if least_q <= target:
        surely_failing = max(takewhile(lambda x: failures[x].interval[0] > target, failures), default=scan[0])
        start = max(surely_failing, low - log(target / max(least_q, _FLOOR)) / slope)
    first_possible = next(x for x, failure in failures.items() if failure.interval[0] <= target)
    return SearchOutcome(high, (min(start, first_possible), high), failures)


def _look_into_dips(curve: _Curve, step: float) -> None:
    """Halve the gaps on both sides of each local minimum of Q that comes before the first amount that meets."""
    for _ in range(_DIP_ROUNDS):
        amounts = [x for x in sorted(curve.failures) if x <= (curve.first_meeting() or np.inf)]
        for left, middle, right in zip(amounts, amounts[1:], amounts[2:], strict=False):
            q_left, q_middle, q_right = (curve.failures[x].probability for x in (left, middle, right))
            if q_middle < min(q_left, q_right):
                curve.excess(min(on_step((left + middle) / 2, step), middle))
                curve.excess(min(on_step((middle + right) / 2, step), right))


def _narrowed(curve: _Curve, low: float, high: float, step: float) -> tuple[float, float]:
    """From an amount that misses the target and one that meets it, to two such that are one step apart.

    The first guesses are roots of a monotone cubic through all amounts tried; later ones bisect.
    """
    guesses = 0
    while (just_above_low := on_step(low + step * 1e-3, step)) < high:
        guesses += 1
        guess = (low + high) / 2
        if guesses <= _CUBIC_GUESSES and curve.failures[high].probability > 0 and curve.failures[low].probability < 1:
            amounts = sorted(curve.failures)
            roots = PchipInterpolator(amounts, [curve.excess(x) for x in amounts]).roots(extrapolate=False)
            guess = next((root for root in roots if low < root <= high), guess)
        amount = on_step(guess, step)
        if amount >= high:
            amount = on_step(high - step, step)
        if amount <= low:
            amount = just_above_low
        low, high = (low, amount) if curve.excess(amount) <= 0 else (amount, high)
    return low, high
