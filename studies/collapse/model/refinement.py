"""What a finer or a longer model would do to the strain of a yielding pipe, and so to its Q.

Plastic strain gathers, so coarse cells may understate it. And the model's ends hold the pipe: where the stretching from
sag reaches them, they add a tension that eases the compression in its bends.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fem.solvers.affine import SolverError
from montecarlo.variables import Floats
from studies.reliability.doubts import Doubt
from studies.reliability.effects import Effects
from studies.reliability.sampled.limit_states import LimitStates

Solve = Callable[[Floats], Effects]
"""Of one row of scores. It raises SolverError if there is no equilibrium."""

_STEP_BACK = 0.3
"""In standard deviations, from a failure towards the origin."""


@dataclass(frozen=True)
class BetterModel:
    cause: str
    advice: str
    allowance: float
    """The whole error of the usual model, over its difference from this one."""

    def doubt(
        self, usual: Solve, better: Solve, limits: LimitStates, points: Sequence[Floats], probability: float
    ) -> Doubt:
        """What Q would gain, judged at each of the most likely failures, `points`.

        Where the better model has less margin, it is followed towards the origin until it has made that up. A failure β
        standard deviations out so comes sooner by some δ, and its part of Q grows by Φ(δ − β)/Φ(−β). With no such
        point, only the medians are tried.
        """

        def margin(solve: Solve, point: Floats) -> float:
            try:
                return float(limits.log_margins(solve(point), point[None]).min())
            except SolverError:
                return -np.inf

        def sooner_by(point: Floats, beta: float) -> float:
            as_found, last = margin(usual, point), margin(better, point)
            if last >= as_found:
                return 0.0
            goal = last + self.allowance * (as_found - last) if np.isfinite(last) else as_found
            for back in np.arange(_STEP_BACK, beta, _STEP_BACK).tolist():
                before, last = last, margin(better, point * (1 - back / beta))
                if last >= goal:
                    return back - _STEP_BACK * (last - goal) / (last - before)
            return beta

        points = [point for point in points if point.any()]
        if not points:
            medians = np.zeros(limits.dimension)
            as_found = margin(usual, medians)
            fails = as_found > 0 and self.allowance * (as_found - margin(better, medians)) >= as_found
            return Doubt(self.cause, (1 - probability) * fails, self.advice)
        betas = np.linalg.norm(points, axis=1)
        sooner = np.array([sooner_by(point, beta) for point, beta in zip(points, betas.tolist(), strict=True)])
        factor = special.ndtr(sooner - betas).sum() / special.ndtr(-betas).sum()
        return Doubt(self.cause, min(1 - probability, float(probability * (factor - 1))), self.advice)


FINER = BetterModel("finer_strain", "Raise model.refinement.", allowance=2.0)
"""Halved cells and steps. Its allowance holds if they converge at the first order or faster."""
LONGER = BetterModel("short_model", "Raise model.length.", allowance=1.0)
LENGTHENING = 10
