"""What the operating thrust does to a buried pipe, beyond what the estimate of Q follows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from fem.ground.soaking import Embedding
from fem.solvers.affine import SolverError
from montecarlo.variables import Floats
from studies.collapse.limits import Limits
from studies.collapse.site import Site
from studies.thrust import Thrust
from studies.verdicts import Doubt


def buckling(site: Site, wall: float) -> list[Doubt]:
    """The chance that the thrust reaches the load under which the pipe has no stable shape, at mean moduli."""
    thrust = Thrust.of(site.study, wall)
    if site.stands(wall, thrust.greatest):
        return []
    low, high = 0.0, thrust.greatest if site.stands(wall, thrust.mean) else thrust.mean
    for _ in range(8):
        middle = (low + high) / 2
        low, high = (middle, high) if site.stands(wall, middle) else (low, middle)
    return [thrust.buckling(low, ", in soaked ground at mean values")]


def magnification(site: Site, wall: float, limits: Limits, points: Sequence[Floats], probability: float) -> list[Doubt]:
    """What Q would gain if the thrust at each of the most likely failures acted on bending.

    A failure β standard deviations out then comes at a share t of the way, and its part of Q grows by the factor
    Φ(−t·β)/Φ(−β). With no such point, only the medians are tried.
    """
    thrust, second_order = Thrust.of(site.study, wall), site.study.model.second_order
    advice = "Set model.second_order = true to follow its mean." * (not second_order)

    def thrust_at(scores: Floats) -> float:
        return float(thrust.at(*(limits.value(key, scores[None])[0] for key in ("pressure", "cooling"))))

    def left_out(scores: Floats) -> bool:
        return thrust_at(scores) > max(thrust.mean * second_order, 0.0) * (1 + 1e-9)

    def margin(scores: Floats, *, own_thrust: bool = True) -> float:
        def change(pipe: Embedding) -> Embedding:
            return replace(pipe, force=-thrust_at(scores)) if own_thrust else pipe

        try:
            effects = site.solve(wall, scores, change=change).effects
        except SolverError:
            return -1.0
        return float(limits.margins(effects, scores[None]).min())

    def share_of_the_way(point: Floats) -> float:
        before = margin(point, own_thrust=False)
        if margin(point) >= before:
            return 1.0
        if margin(0 * point) <= before:
            return 0.0
        return float(optimize.brentq(lambda t: margin(t * point) - before, 0, 1, xtol=1e-3))

    if not points:
        medians = np.zeros(limits.dimension)
        fails = left_out(medians) and margin(medians) <= 0 < margin(medians, own_thrust=False)
        return [Doubt("second_order", 1 - probability, advice)] if fails else []
    if not any(map(left_out, points)):
        return []
    betas = np.linalg.norm(points, axis=1)
    shares = np.array([share_of_the_way(point) if left_out(point) else 1.0 for point in points])
    factor = special.ndtr(-shares * betas).sum() / special.ndtr(-betas).sum()
    return [Doubt("second_order", min(1 - probability, float(probability * (factor - 1))), advice)]
