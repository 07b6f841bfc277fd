"""The steel of each realization, under its own pressure and cooling."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from fem.yielding.steel import SteelLaw
from montecarlo.variables import Floats
from studies.reliability.operating import OperatingStress
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.yielding.schema import STRONGEST_SMOOTH, YieldingStudy

_WEAKEST = 0.01
"""Of the mean yield strength. A normal law reaches below zero, far out."""


@lru_cache(maxsize=8)
def line_inputs(study: YieldingStudy, wall: float) -> LimitStates:
    """For the loads and the strength in rows of scores. Every batch of solves reads them."""
    return LimitStates(study, wall, 0)


@dataclass(frozen=True, eq=False)
class LoadedSteel:
    """Before the ground moves. Each array is (n,), in Pa."""

    study: YieldingStudy
    strength: Floats
    hoop: Floats
    axial: Floats
    """The operating σ_l."""

    @classmethod
    def at(cls, study: YieldingStudy, wall: float, scores: Floats) -> Self:
        """From whole rows of scores, whose last columns are those of the loads, the strength and the capacities."""
        limits, operating = line_inputs(study, wall), OperatingStress.of(study, wall)
        if scores.shape[1] < limits.dimension:
            raise ValueError("a yielding pipe needs the scores of its loads and strength")
        hoop = operating.hoop(limits.value("pressure", scores))
        return cls(study, limits.value("strength", scores), hoop, limits.operating_stress(scores))

    @classmethod
    def at_means(cls, study: YieldingStudy, wall: float) -> Self:
        operating = OperatingStress.of(study, wall)
        hoop = operating.hoop(study.operation.pressure.expected())
        return cls(study, *np.array([[study.steel.yield_strength.expected()], [hoop], [operating.mean_axial]]))

    def law(self) -> SteelLaw:
        steel = self.study.steel
        modulus, mean = steel.youngs_modulus, steel.yield_strength.expected()
        strength = np.maximum(self.strength, _WEAKEST * mean)
        if steel.behaviour == "elastic":
            return SteelLaw.elastic(modulus, self.hoop, self.axial)
        if steel.behaviour == "bilinear":
            return SteelLaw.bilinear(modulus, strength, steel.hardening, self.hoop, self.axial)
        assert steel.tensile_strength
        strength = np.minimum(strength, STRONGEST_SMOOTH * modulus)
        tensile = strength * steel.tensile_strength / mean
        return SteelLaw.ramberg_osgood(modulus, strength, tensile, self.hoop, self.axial)


def steel_assumptions(study: YieldingStudy) -> Iterator[str]:
    steel = study.steel
    if not study.yields:
        return
    if steel.behaviour == "bilinear":
        curve = f"is bilinear, with a slope of {steel.hardening:.2%} of E beyond yield"
    else:
        curve = (
            "follows a Ramberg-Osgood curve through its yield strength at 0.5% strain and its tensile strength at 10%, "
            "with the ratio of the two the same in every realization"
        )
    yield (
        f"The steel {curve}. It yields by von Mises with the hoop stress, may unload, and has no yield plateau, which "
        "would gather more strain. The ring keeps its shape, and the pipe is equally strong along its length."
    )
