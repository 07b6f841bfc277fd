"""A problem's limit state as the estimators see it: a function of scores, with a budget and a watch on NaN."""

import numpy as np
from numpy.typing import ArrayLike

from montecarlo.estimates import BudgetError, ModelError
from montecarlo.estimators.design_points import system_margin
from montecarlo.estimators.problem import Problem
from montecarlo.variables import Floats

_BATCH_FLOATS = 2_000_000
"""The most scores that a sampler holds in one batch, which is 16 MB."""

_NAN_CLEARANCE = 14
"""How far |u|² at a NaN must exceed β². The normal density falls by exp(−14/2), about a thousand times, over it."""


class Evaluator:
    """The limit state g as a function of scores, with its calls counted against a budget.

    Searches go far beyond any likely value, where a sound model may still return NaN. So NaN counts as
    failure, which draws the estimator to it if it matters, and `check_nan` then judges whether it did.
    """

    def __init__(self, problem: Problem, max_calls: int) -> None:
        self.problem = problem
        self.max_calls = max_calls
        self.dimension = len(problem.variables)
        self.calls = 0
        self._nan_count = 0
        self._nearest_nan: Floats | None = None

    @property
    def calls_left(self) -> int:
        return self.max_calls - self.calls

    def batch_size(self, wanted: int) -> int:
        """As many of the samples wanted as the budget and memory allow.

        It is at least one, so that a spent budget raises BudgetError at the next call.
        """
        return max(1, min(wanted, self.calls_left, _BATCH_FLOATS // self.dimension))

    def part_margins(self, scores: Floats) -> Floats:
        """The margin of each part of the system, (n, parts), at scores (n, dimension). NaN becomes −∞.

        This costs n calls. If fewer are left, it raises BudgetError and leaves the model alone.
        """
        count = len(scores)
        if count > self.calls_left:
            raise BudgetError(f"the budget of {self.max_calls:,} calls was spent before an estimate was reached")
        self.calls += count
        values = self.problem.values(scores)
        with np.errstate(all="ignore"):
            # Each function gets its own copy, in case it writes to its argument.
            columns = [_checked_margins(function(values.copy()), count) for function in self.problem.limit_states]
        margins = np.hstack(columns)
        undefined = np.isnan(margins)
        if undefined.any():
            self._note_nan(scores[undefined.any(axis=1)])
            margins[undefined] = -np.inf
        return margins

    def __call__(self, scores: Floats) -> Floats:
        """The margin of the whole system, (n,), at scores (n, dimension)."""
        return system_margin(self.part_margins(scores))

    def fails(self, scores: Floats) -> Floats:
        """The indicator of failure, (n,): 1.0 where g ≤ 0 and 0.0 elsewhere."""
        return (self(scores) <= 0).astype(float)

    def _note_nan(self, scores: Floats) -> None:
        """Count these points and keep the most likely so far. Stop at once if it is too likely whatever β is."""
        self._nan_count += len(scores)
        candidates = scores if self._nearest_nan is None else np.vstack([scores, self._nearest_nan])
        self._nearest_nan = candidates[np.square(candidates).sum(axis=1).argmin()]
        self.check_nan(beta=0.0)

    def check_nan(self, beta: float) -> list[str]:
        """Raise ModelError unless every NaN was about a thousand times less likely than failure is.

        With the reliability index β, that asks for |u|² ≥ β² + 14 + dimension at every NaN. The dimension is added
        because it is the mean of |u|² at an ordinary point. Returns a warning if there was any NaN, or else nothing.
        """
        if self._nearest_nan is None:
            return []
        distance = float(np.linalg.norm(self._nearest_nan))
        if distance**2 < max(beta, 0) ** 2 + _NAN_CLEARANCE + self.dimension:
            x = np.array2string(self.problem.values(self._nearest_nan[None])[0], precision=5, threshold=12)
            raise ModelError(f"the limit state returned NaN at x = {x}, which is too likely a point to ignore")
        return [
            f"The limit state returned NaN at {self._nan_count} points, none nearer than {distance:.1f} standard "
            "deviations. They were counted as failures."
        ]


def _checked_margins(returned: ArrayLike, count: int) -> Floats:
    """What a limit state returned for `count` points, as floats (count, parts), or an error that says what is wrong."""
    margins = np.asarray(returned)
    if margins.dtype.kind not in "fiu":
        raise TypeError(
            f"the limit state must return real margins, with failure at g <= 0, and not {margins.dtype} values"
        )
    if margins.ndim not in (1, 2) or len(margins) != count or margins.size == 0:
        raise ValueError(
            f"the limit state must return a value for each row of x; for {count} rows it gave shape {margins.shape}"
        )
    return margins.reshape(count, -1).astype(float)
