"""The reliability of a sinking section against its sag.

`SinkingLength` gives the tension N that a sag adds, and the curvature κ at mid-span and at the ends. At each of them
the von Mises stress σ_e follows from the hoop stress, the axial stress σ_op + N/A and the bending stress E·|κ|·D/2.
A place fails with the chance P(k·R ≤ σ_e), for the specimen's strength R and the product k of the scale and homogeneity
factors. The middle and the two ends are in series. Sags are in m, forces in N and stresses in Pa.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import expm1, log1p

import numpy as np

from fem.beams.sagging import SinkingLength
from fem.beams.von_mises import von_mises
from montecarlo.variables import cdf
from studies.reliability.doubts import Doubt
from studies.reliability.failure import Failure
from studies.reliability.operating import OperatingStress, Thrust, ring_of
from studies.reliability.verdicts import Judgement
from studies.swamp.results import SagPoint
from studies.swamp.schema import SwampStudy

SAGS_ON_THE_WAY = 5
_SCAN_STEPS = 24
_SAG_TOLERANCE = 1e-3


def any_of(chance: float, count: float) -> float:
    """1 − (1 − P)^n, which keeps its digits for a tiny P and a huge n."""
    if chance >= 1:
        return 1.0
    return -expm1(count * log1p(-chance)) + 0.0  # Adding zero turns −0 into 0.


@dataclass(frozen=True)
class _SeriesChances:
    """That the middle or either end fails."""

    with_one_strength: float
    with_independent_strengths: float


class SinkingSection:
    """One wall, at any sag."""

    def __init__(self, study: SwampStudy, wall: float) -> None:
        sinking = study.sinking
        self.study, self.wall = study, wall
        self.ring = ring_of(study, wall)
        self.thrust = Thrust.of(study, wall)
        effective_tension = -self.thrust.mean
        self.length = SinkingLength(
            self.ring, sinking.length, sinking.normal_modulus, sinking.shear_modulus, effective_tension
        )

        operating = OperatingStress.of(study, wall)
        self._operating_axial = operating.mean_axial
        self._hoop = operating.hoop(study.operation.pressure.mean)

        self._specimen_strength = study.steel.yield_strength.variable()
        self._strength_factor = sinking.scale_factor * sinking.homogeneity_factor
        self.mean_strength = self._strength_factor * study.steel.yield_strength.expected()
        """Of the pipe: the mean of k·R."""
        self.at = cache(self._at)
        """The stresses and the chance of failure at one sag. Each sag is solved once."""

    def _at(self, sag: float) -> SagPoint:
        shape = self.length.at(sag)
        if shape is None:
            return SagPoint(sag=sag, tension=None, middle_stress=None, end_stress=None, probability=1.0)
        middle_stress = self._equivalent_stress(shape.tension, shape.middle)
        end_stress = self._equivalent_stress(shape.tension, shape.end)
        return SagPoint(
            sag=sag,
            tension=shape.tension,
            middle_stress=middle_stress,
            end_stress=end_stress,
            probability=self._chances(middle_stress, end_stress).with_independent_strengths,
        )

    def _equivalent_stress(self, tension: float, curvature: float) -> float:
        axial = self._operating_axial + tension / self.ring.area
        bending = self.ring.modulus * self.ring.diameter / 2 * abs(curvature)
        return float(von_mises(self._hoop, axial, bending))

    def _chances(self, middle_stress: float, end_stress: float) -> _SeriesChances:
        """With a specimen's volume, each chance P becomes 1 − (1 − P)^(V_pipe/V_specimen), as in the paper."""
        specimen_stresses = np.array([middle_stress, end_stress]) / self._strength_factor
        at_middle, at_one_end = cdf(self._specimen_strength, specimen_stresses).tolist()
        at_worst_place = max(at_middle, at_one_end)
        at_any_place = at_middle + (1 - at_middle) * any_of(at_one_end, 2)

        sinking = self.study.sinking
        if sinking.specimen_volume is None:
            return _SeriesChances(at_worst_place, at_any_place)
        specimens = max(1.0, self.ring.area * sinking.length / sinking.specimen_volume)
        return _SeriesChances(any_of(at_worst_place, specimens), any_of(at_any_place, specimens))

    def failure(self, sag: float) -> Failure:
        """A pipe reaches a sag by way of all smaller ones, and the worst of them counts.

        Q takes the three places' strengths as independent, and its interval runs down to their being the same.
        """
        on_the_way = [self.at(smaller) for smaller in np.linspace(0, sag, SAGS_ON_THE_WAY).tolist()]
        worst = max(on_the_way, key=lambda point: point.probability)
        low = worst.probability
        if worst.middle_stress is not None and worst.end_stress is not None:
            low = min(self._chances(worst.middle_stress, worst.end_stress).with_one_strength, low)
        return Failure.unsampled(
            worst.probability, (low, worst.probability), "series of sections", calls=SAGS_ON_THE_WAY
        )

    def bows(self, sag: float) -> bool:
        """Whether a length that is not held buckles in one bow, under the thrust that the sag's stretch leaves."""
        tension = self.at(sag).tension or 0.0
        return not self.study.sinking.held and self.thrust.mean - tension >= self.length.critical_one_bow

    def judge(self, sag: float) -> Judgement:
        """Unless it is held, the length needs a sag whose stretch takes its thrust below that of a single bow."""
        doubts = [self.thrust.buckling(self.length.critical_two_bows)]
        tension = self.at(sag).tension
        if tension is not None and not self.study.sinking.held:
            thrust = self.thrust.mean - tension
            critical = self.length.critical_one_bow
            detail = (
                f"At a sag of {100 * sag:g} cm the thrust is {thrust / 1e3:,.0f} kN and the critical one "
                f"{critical / 1e3:,.0f} kN. If anchors hold it both ways, set sinking.held = true."
            )
            doubts.append(Doubt("unheld", float(self.bows(sag)), detail))
        failure = self.failure(sag)
        return Judgement.of(self.study, self.wall, failure, doubts, strength_factor=self._strength_factor)

    def first_sag(self, reached: Callable[[SagPoint], bool]) -> float | None:
        """The largest sag, to a millimetre, below the first at which something is reached; None if it never is.

        The stress need not rise with the sag, so a scan, finest near zero, comes before the bisection.
        """
        sags = (self.study.sinking.deepest_sag * np.linspace(0, 1, _SCAN_STEPS + 1) ** 2).tolist()
        first = next((index for index, sag in enumerate(sags) if reached(self.at(sag))), None)
        if first is None:
            return None
        if first == 0:
            return 0.0
        low, high = sags[first - 1], sags[first]
        while high - low > _SAG_TOLERANCE:
            middle = (low + high) / 2
            if reached(self.at(middle)):
                high = middle
            else:
                low = middle
        return low
