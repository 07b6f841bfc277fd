"""The bending stress that a code is checked with: a quantile of the largest in the section, by Rice's bound."""

from collections.abc import Sequence

import numpy as np

from fem.beams.foundation import critical_thrust
from studies.reliability.codes.loading import DesignLoads, GroundStress
from studies.reliability.operating import Thrust, ring_of
from studies.winkler.processes import RandomFoundation, processes_of
from studies.winkler.schema import WinklerStudy

_LEVELS = np.linspace(0, 10, 10_001)
"""In standard deviations."""


def ground_stress(study: WinklerStudy, wall: float, loads: Sequence[DesignLoads]) -> list[GroundStress]:
    """A thrust magnifies the bending. The relief that a tension gives is left out, as it is in Q."""
    assert study.code
    ground, ring, thrust = RandomFoundation.of(study), ring_of(study, wall), Thrust.of(study, wall)
    critical, beyond = critical_thrust(ring.modulus * ring.inertia, ground.stiffness), 1 - study.code.quantile

    def under(force: float) -> GroundStress:
        if force >= critical:
            return GroundStress.unsolved()
        bending = processes_of(study, ground, wall, max(force, 0.0), as_stress=True).bending
        _, _, exceeded = bending.exceedance(_LEVELS, study.section.length)
        return GroundStress.of_bending(float(bending.std * _LEVELS[np.argmax(exceeded <= beyond)]))

    return [under(thrust.at(one.pressure, one.cooling)) for one in loads]
