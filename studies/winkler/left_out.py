"""What the papers' model leaves out: the thrust on bending, and the hoop stress in the yield condition.

Both are sums over load cases, each a pressure with a cooling, and over classes of the section's largest bending stress.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fem.beams.von_mises import von_mises
from montecarlo.integration.crossings import GaussianProcess
from montecarlo.variables import Floats, cdf
from studies.reliability.operating import LoadCases
from studies.winkler.processes import RandomFoundation, processes_of
from studies.winkler.schema import WinklerStudy

_SHARES = np.r_[0, 1 - np.geomspace(0.95, 0.002, 20)]
"""The thrusts that are solved for, as shares of the critical load. Bending grows without bound towards it."""

_LOAD_STEP = 0.25
"""Between load cases, in standard deviations."""

_HIGHEST_LEVEL = 11
_MOST_TERMS = 4e5
"""Load cases times classes. The number of classes follows from it, within the next two."""
_FEWEST_LEVELS, _MOST_LEVELS = 150, 20_000


@dataclass(frozen=True, eq=False)
class _PeakClasses:
    """The law of the largest bending stress in the section, by Rice's bound. Each field is (classes,)."""

    levels: Floats
    """The middle of each class, in standard deviations of the bending stress."""
    chances: Floats

    @classmethod
    def of(cls, bending: GaussianProcess, length: float, cases: LoadCases) -> Self:
        count = int(np.clip(_MOST_TERMS / max(len(cases.weights), 1), _FEWEST_LEVELS, _MOST_LEVELS))
        edges = np.linspace(0, _HIGHEST_LEVEL, count)
        return cls((edges[1:] + edges[:-1]) / 2, -np.diff(_rice_bound(bending, edges, length)))


def _rice_bound(process: GaussianProcess, levels: Floats, length: float) -> Floats:
    """The strict upper bound on P(max |X| ≥ level·σ) over a length in m."""
    _, _, bound = process.exceedance(levels, length)
    return np.asarray(bound)


def _at_shares(solved: Sequence[float], shares: Floats) -> Floats:
    """Interpolates what was solved at `_SHARES`. It grows as a power of 1/(1 − share), so both axes are logarithmic."""
    return np.exp(np.interp(-np.log1p(-shares), -np.log1p(-_SHARES), np.log(solved)))


def added_by_thrust(study: WinklerStudy, ground: RandomFoundation, wall: float, critical: float) -> float:
    """What Q gains when each pressure and cooling bends the pipe with its own thrust P, short of buckling it.

    That is E[Q(P) − Q(0)] over the load cases with 0 < P < `critical`, in N. The mean thrust would not do: a line
    fails when it is hottest.
    """
    cases = LoadCases.of(study, wall, _LOAD_STEP)
    cases = cases.where((cases.thrust > 0) & (cases.thrust < critical))
    if not len(cases.weights):
        return 0.0
    solved = [processes_of(study, ground, wall, share * critical, as_stress=True) for share in _SHARES]
    without_thrust = solved[0]
    strength, length = study.steel.yield_strength.variable(), study.section.length
    peaks = _PeakClasses.of(without_thrust.bending, length, cases)

    def chances(shares: Floats) -> Floats:
        """Q of each load case, (cases,), if it has these shares of the critical load."""
        stress_stds = _at_shares([one.bending.std for one in solved], shares)
        frequencies = _at_shares([one.bending.frequency for one in solved], shares)
        # The classes are those with no thrust, and Rice's bound grows in proportion to the frequency.
        more_crossings = np.maximum(frequencies / without_thrust.bending.frequency, 1)
        stresses = np.abs(cases.axial)[:, None] + np.outer(stress_stds, peaks.levels)  # (cases, classes)
        total = cdf(strength, stresses) @ peaks.chances * more_crossings
        if limit := study.limits.settlement:
            settlement_stds = _at_shares([one.settlement.std for one in solved], shares)
            total += _rice_bound(without_thrust.settlement, limit / settlement_stds, length)
        return np.minimum(total, 1)

    gains = chances(cases.thrust / critical) - chances(np.zeros_like(cases.thrust))
    return max(0.0, float(cases.weights @ gains))


def by_von_mises(study: WinklerStudy, ground: RandomFoundation, wall: float) -> float:
    """About what Q would be with the hoop stress in the yield condition: P(R ≤ σ_e) at the largest bending stress."""
    bending = processes_of(study, ground, wall, as_stress=True).bending
    cases = LoadCases.of(study, wall, _LOAD_STEP)
    peaks = _PeakClasses.of(bending, study.section.length, cases)
    equivalent = von_mises(cases.hoop[:, None], cases.axial[:, None], bending.std * peaks.levels)  # (cases, classes)
    return float(cases.weights @ cdf(study.steel.yield_strength.variable(), equivalent) @ peaks.chances)
