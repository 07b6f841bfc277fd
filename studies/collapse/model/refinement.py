"""What finer cells, load steps and fibres would do to the strain of a yielding pipe, and so to its Q."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from fem.solvers.affine import SolverError
from montecarlo.variables import Floats
from studies.collapse.model.model import CollapseModel
from studies.reliability.doubts import Doubt
from studies.reliability.sampled.limit_states import LimitStates

_STILL_TO_COME = 2.0
"""The whole error, over the change on halving the cells, if they converge at the first order or faster."""
_STEP_BACK = 0.3
"""In standard deviations, from a failure towards the origin, for the slope of the margin."""
_WORTH_CHECKING = 0.01
"""The share of the first-order Q from which a way of failing is solved again."""
_ADVICE = "Raise model.refinement."


def doubts(model: CollapseModel, wall: float, points: Sequence[Floats], probability: float) -> list[Doubt]:
    """What Q would gain on a converged mesh, judged at each of the most likely failures, `points`.

    If the margin is lower there by Δg, a failure β standard deviations out comes sooner by Δg/|∂g/∂β|. With no such
    point, only the medians are tried.
    """
    limits = LimitStates(model.study, wall, model.dimension)

    def margin(point: Floats, *, finer: bool = False) -> float:
        try:
            effects = model.solve(wall, point, finer=finer).effects
        except SolverError:
            return -np.inf
        return float(limits.log_margins(effects, point[None]).min())

    def nearer_by(point: Floats, beta: float) -> float:
        """Where only the finer mesh has no equilibrium, it is sought further in."""
        ahead, behind = point, point * (1 - _STEP_BACK / beta)
        for steps in range(int(beta / _STEP_BACK) + 1):
            coarse, fine = margin(ahead), margin(ahead, finer=True)
            if np.isfinite(coarse) and np.isfinite(fine):
                lost, slope = _STILL_TO_COME * max(coarse - fine, 0.0), (margin(behind) - coarse) / _STEP_BACK
                return steps * _STEP_BACK + (lost / slope if slope > 0 else beta * (lost > 0))
            ahead, behind = behind, 2 * behind - ahead
        return beta

    if not any(point.any() for point in points):
        medians = np.zeros(limits.dimension)
        coarse = margin(medians)
        fails = coarse > 0 and _STILL_TO_COME * (coarse - margin(medians, finer=True)) >= coarse
        return [Doubt("finer_strain", 1 - probability, _ADVICE)] if fails else []
    betas = np.linalg.norm(points, axis=1)
    chances = special.ndtr(-betas)
    matters = (chances >= _WORTH_CHECKING * chances.sum()) & (betas > 0)
    sooner = [nearer_by(point, betas[i]) if matters[i] else 0.0 for i, point in enumerate(points)]
    factor = special.ndtr(np.array(sooner) - betas).sum() / chances.sum()
    return [Doubt("finer_strain", min(1 - probability, float(probability * (factor - 1))), _ADVICE)]
