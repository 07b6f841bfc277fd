"""The reliability of a sinking section against its sag."""

from collections.abc import Callable
from functools import cache
from math import expm1, log1p

import numpy as np

from fem.beams.beam import Ring
from fem.beams.sagging import SinkingLength
from fem.beams.von_mises import von_mises
from montecarlo.variables import cdf
from studies.reliability.doubts import Doubt
from studies.reliability.failure import Failure
from studies.reliability.operating import OperatingStress, Thrust
from studies.reliability.verdicts import Judgement
from studies.swamp.results import SagPoint
from studies.swamp.schema import SwampStudy

_SCAN = 24


def any_of(chance: float, count: float) -> float:
    """1 − (1 − P)^n, which keeps its digits for a tiny P and a huge n."""
    return 1.0 if chance >= 1 else -expm1(count * log1p(-chance)) + 0.0


class SinkingSection:
    def __init__(self, study: SwampStudy, wall: float) -> None:
        self.study, self.ring = study, Ring(study.pipe.diameter, wall, study.steel.youngs_modulus)
        given, operating = study.sinking, OperatingStress.of(study, wall)
        self._axial, self._hoop = operating.mean_axial, operating.hoop(study.operation.pressure.mean)
        self.thrust = Thrust.of(study, wall)
        moduli = given.normal_modulus, given.shear_modulus
        self.length = SinkingLength(self.ring, given.length, *moduli, -self.thrust.mean)
        self._factor, self._strength = (
            given.scale_factor * given.homogeneity_factor,
            study.steel.yield_strength.variable(),
        )
        self.mean_strength = self._factor * study.steel.yield_strength.expected()
        self.at = cache(self._at)

    def _chances(self, stresses: tuple[float, ...]) -> tuple[float, float]:
        """With one strength for all, and with the middle and the two ends each having its own."""
        middle, end = cdf(self._strength, np.array(stresses) / self._factor).tolist()
        series, specimen = middle + (1 - middle) * any_of(end, 2), self.study.sinking.specimen_volume
        if specimen is None:
            return max(middle, end), series
        count = max(1.0, self.ring.area * self.study.sinking.length / specimen)
        return any_of(max(middle, end), count), any_of(series, count)

    def _at(self, sag: float) -> SagPoint:
        found = self.length.at(sag)
        if found is None:
            return SagPoint(sag=sag, tension=None, middle_stress=None, end_stress=None, probability=1.0)
        axial = self._axial + found.tension / self.ring.area
        bending = (
            self.ring.modulus * self.ring.diameter / 2 * abs(curvature) for curvature in (found.middle, found.end)
        )
        middle, end = (float(von_mises(self._hoop, axial, stress)) for stress in bending)
        return SagPoint(
            sag=sag,
            tension=found.tension,
            middle_stress=middle,
            end_stress=end,
            probability=self._chances((middle, end))[1],
        )

    def failure(self, sag: float) -> Failure:
        """A pipe reaches a sag by way of all smaller ones, and the worst of them counts."""
        point = max((self.at(float(s)) for s in np.linspace(0, sag, 5)), key=lambda p: p.probability)
        q, low = point.probability, 1.0
        if point.middle_stress is not None and point.end_stress is not None:
            low = self._chances((point.middle_stress, point.end_stress))[0]
        return Failure.unsampled(q, (min(low, q), q), "series of sections", calls=5)

    def judge(self, sag: float) -> Judgement:
        """Unless it is held, the length needs a sag whose stretch takes its thrust below that of a single bow."""
        doubts, tension = [self.thrust.buckling(self.length.critical_held)], self.at(sag).tension
        if tension is not None and not self.study.sinking.held:
            thrust, critical = self.thrust.mean - tension, self.length.critical_free
            detail = (
                f"At a sag of {100 * sag:g} cm the thrust is {thrust / 1e3:,.0f} kN and the critical one "
                f"{critical / 1e3:,.0f} kN. If anchors hold it both ways, set sinking.held = true."
            )
            doubts.append(Doubt("unheld", float(thrust >= critical), detail))
        return Judgement.of(self.study, self.ring.wall, self.failure(sag), doubts, strength_factor=self._factor)

    def first_sag(self, reached: Callable[[SagPoint], bool]) -> float | None:
        """The largest sag, to a millimetre, below the first at which something is reached; None if it never is."""
        sags = (self.study.sinking.length / 10 * np.linspace(0, 1, _SCAN + 1) ** 2).tolist()
        index = next((i for i, sag in enumerate(sags) if reached(self.at(sag))), None)
        if not index:
            return None if index is None else 0.0
        low, high = sags[index - 1], sags[index]
        while high - low > 1e-3:
            middle = (low + high) / 2
            low, high = (low, middle) if reached(self.at(middle)) else (middle, high)
        return low
