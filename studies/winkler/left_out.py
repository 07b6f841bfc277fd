"""What the papers' model leaves out: the thrust on bending, and the hoop stress in the yield condition."""

from collections.abc import Callable

import numpy as np

from fem.beams.von_mises import von_mises
from montecarlo.integration.crossings import GaussianProcess
from montecarlo.variables import Floats, cdf
from studies.reliability.operating import LoadCases
from studies.winkler.schema import WinklerStudy

Processes = Callable[[float], tuple[GaussianProcess, GaussianProcess]]
"""From a thrust in N to the settlement and the bending stress along the pipe."""

_SHARES = np.r_[0, 1 - np.geomspace(0.95, 0.002, 20)]
"""Of the critical load. The response grows without bound towards it."""

_STEP = 0.25


def _peaks(study: WinklerStudy, bending: GaussianProcess, nodes: int) -> tuple[Floats, Floats]:
    """Levels of the largest bending stress, in standard deviations, and the chance of each by Rice's bound."""
    levels = np.linspace(0, 11, int(np.clip(4e5 / max(nodes, 1), 150, 20_000)))
    return (levels[1:] + levels[:-1]) / 2, -np.diff(bending.exceedance(levels, study.section.length)[2])


def added_by_thrust(study: WinklerStudy, wall: float, processes: Processes, critical: float) -> float:
    """What Q gains when each pressure and cooling bends the pipe with its own thrust, short of buckling it.

    The mean thrust would not do: a line fails when it is hottest.
    """
    cases = LoadCases.of(study, wall, _STEP)
    cases = cases.where((cases.thrust > 0) & (cases.thrust < critical))
    if not len(cases.weights):
        return 0.0
    sags, bendings = zip(*(processes(share * critical) for share in _SHARES), strict=True)
    strength, (levels, masses) = study.steel.yield_strength.variable(), _peaks(study, bendings[0], len(cases.weights))

    def chances(shares: Floats) -> Floats:
        def at_shares(values: list[float]) -> Floats:
            return np.exp(np.interp(-np.log1p(-shares), -np.log1p(-_SHARES), np.log(values)))

        peaks = np.outer(at_shares([process.std for process in bendings]), levels)
        more_crossings = np.maximum(at_shares([process.frequency for process in bendings]) / bendings[0].frequency, 1)
        total = cdf(strength, np.abs(cases.axial)[:, None] + peaks) @ masses * more_crossings
        if limit := study.limits.settlement:
            total += sags[0].exceedance(limit / at_shares([process.std for process in sags]), study.section.length)[2]
        return np.minimum(total, 1)

    return max(0.0, float(cases.weights @ (chances(cases.thrust / critical) - chances(0 * cases.thrust))))


def by_von_mises(study: WinklerStudy, wall: float, bending: GaussianProcess) -> float:
    """About what Q would be with the hoop stress in the yield condition."""
    cases = LoadCases.of(study, wall, _STEP)
    levels, masses = _peaks(study, bending, len(cases.weights))
    return float(
        cases.weights
        @ cdf(
            study.steel.yield_strength.variable(),
            von_mises(cases.hoop[:, None], cases.axial[:, None], bending.std * levels),
        )
        @ masses
    )
