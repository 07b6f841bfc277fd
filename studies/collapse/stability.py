"""What the operating thrust does to a buried pipe, beyond what the estimate of Q follows."""

from dataclasses import replace

import numpy as np
from scipy import optimize, special

from fem.affine import SolverError
from fem.soaking import Embedding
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


def magnification(site: Site, wall: float, limits: Limits, point: Floats | None, probability: float) -> list[Doubt]:
    """What Q would gain if the thrust at the most likely failure acted on bending.

    Failure then comes at a share t of the way to that point, β standard deviations out, and Q grows by the factor
    Φ(−t·β)/Φ(−β). With no such point, only the medians are tried.
    """
    thrust, point = Thrust.of(site.study, wall), np.zeros(limits.dimension) if point is None else point

    def thrust_at(scores: Floats) -> float:
        return float(thrust.at(*(limits.value(key, scores[None])[0] for key in ("pressure", "cooling"))))

    def margin(scores: Floats, *, own_thrust: bool = True) -> float:
        def change(pipe: Embedding) -> Embedding:
            return replace(pipe, force=-thrust_at(scores)) if own_thrust else pipe

        try:
            effects = site.solve(wall, scores, change=change).effects
        except SolverError:
            return -1.0
        return float(limits.margins(effects, scores[None]).min())

    modelled = thrust.mean if site.study.model.second_order else 0.0
    if thrust_at(point) <= max(modelled, 0.0) * (1 + 1e-9):
        return []
    advice = "Set model.second_order = true to follow it." * (not site.study.model.second_order)
    beta, before = float(np.linalg.norm(point)), margin(point, own_thrust=False)
    if beta == 0:
        return [Doubt("second_order", (1 - probability) * (margin(point) <= 0 < before), advice)]
    if margin(point) >= before:
        return []
    if margin(0 * point) <= before:
        return [Doubt("second_order", 1 - probability, advice)]
    share = optimize.brentq(lambda t: margin(t * point) - before, 0, 1, xtol=1e-3)
    factor = np.exp(special.log_ndtr(-share * beta) - special.log_ndtr(-beta))
    return [Doubt("second_order", min(1 - probability, float(probability * (factor - 1))), advice)]
