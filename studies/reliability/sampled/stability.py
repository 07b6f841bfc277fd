"""What the operating thrust does to the pipe, beyond what the estimate of Q follows."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from fem.solvers.affine import SolverError
from montecarlo.variables import Floats
from studies.reliability.doubts import Doubt
from studies.reliability.operating import Thrust
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import AnyModel

_BISECTIONS = 8


def buckling(model: AnyModel, wall: float) -> list[Doubt]:
    """The chance that the thrust reaches the load under which the pipe has no stable shape, in mean ground.

    That load is found by bisection, and its lower end is taken.
    """
    thrust = Thrust.of(model.study, wall)
    if model.stands(wall, thrust.greatest):
        return []
    stable = 0.0
    unstable = thrust.greatest if model.stands(wall, thrust.mean) else thrust.mean
    for _ in range(_BISECTIONS):
        middle = (stable + unstable) / 2
        stable, unstable = (middle, unstable) if model.stands(wall, middle) else (stable, middle)
    return [thrust.buckling(stable, model.buckling_remark)]


def magnification(
    model: AnyModel, wall: float, limits: LimitStates, points: Sequence[Floats], probability: float
) -> list[Doubt]:
    """What Q would gain if the thrust at each of the most likely failures, `points`, acted on bending.

    A failure β standard deviations out then comes at a share t of the way, and its part of Q grows by the factor
    Φ(−t·β)/Φ(−β). With no such point, only the medians are tried.
    """
    thrust = Thrust.of(model.study, wall)
    followed = max(thrust.mean, 0.0) if model.follows_thrust else 0.0
    advice = "" if model.follows_thrust else model.thrust_advice

    def thrust_at(point: Floats) -> float:
        return float(thrust.at(limits.value("pressure", point[None]), limits.value("cooling", point[None]))[0])

    def is_left_out(point: Floats) -> bool:
        return thrust_at(point) > followed * (1 + 1e-9)

    def margin_under(force: float, point: Floats) -> float:
        try:
            return limits.least_margin(model.effects(wall, point[None], force), point)
        except SolverError:
            return -1.0

    def margin_as_computed(point: Floats) -> float:
        return margin_under(model.own_thrust(wall), point)

    def margin_with_thrust(point: Floats) -> float:
        return margin_under(thrust_at(point), point)

    def share_of_the_way(point: Floats) -> float:
        at_failure = margin_as_computed(point)
        if margin_with_thrust(point) >= at_failure:
            return 1.0
        if margin_with_thrust(0 * point) <= at_failure:
            return 0.0
        return float(optimize.brentq(lambda t: margin_with_thrust(t * point) - at_failure, 0, 1, xtol=1e-3))

    if not points:
        medians = np.zeros(limits.dimension)
        fails = is_left_out(medians) and margin_with_thrust(medians) <= 0 < margin_as_computed(medians)
        return [Doubt("second_order", 1 - probability, advice)] if fails else []
    if not any(map(is_left_out, points)):
        return []
    betas = np.linalg.norm(points, axis=1)
    shares = np.array([share_of_the_way(point) if is_left_out(point) else 1.0 for point in points])
    factor = special.ndtr(-shares * betas).sum() / special.ndtr(-betas).sum()
    return [Doubt("second_order", min(1 - probability, float(probability * (factor - 1))), advice)]
