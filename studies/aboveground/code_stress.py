"""The bending stress that a code is checked with: from the weight, the supports' movement and the wind."""

from collections.abc import Sequence

import numpy as np

from studies.aboveground.line import SupportedLine
from studies.aboveground.schema import AbovegroundStudy
from studies.aboveground.wind import climate_of
from studies.reliability.codes.loading import DesignLoads, GroundStress
from studies.reliability.operating import Thrust, ring_of

_SPEEDS = np.linspace(0, 200, 20_001)
"""In m/s."""


def ground_stress(study: AbovegroundStudy, wall: float, loads: Sequence[DesignLoads]) -> list[GroundStress]:
    """At the outer fibre and the end of the life. The wind is a quantile of the life's strongest, by the upper law."""
    assert study.code
    line = SupportedLine(study)
    if (section := line.section(wall, study.ageing.life)) is None:
        return [GroundStress.unsolved()] * len(loads)
    hazards = climate_of(study.wind, study.reliability.seed).box.hazard(_SPEEDS).max(axis=0)
    is_rare = study.ageing.years * hazards <= -np.log(study.code.quantile)
    wind = line.per_speed * _SPEEDS[np.argmax(is_rare) if is_rare.any() else -1] ** 2
    modulus, thrust = ring_of(line.undeducted, section.wall).section_modulus, Thrust.of(line.undeducted, section.wall)

    def under(force: float) -> GroundStress:
        share = max(force, 0.0) / (line.column.critical * section.rigidity)
        if share >= 1:
            return GroundStress.unsolved()
        per_load, curvature = line.column.moments(share, line.settlements) if share else (line.per_load, line.curvature)
        moments = np.hypot(line.weight(wall) * per_load + section.rigidity * curvature, wind * per_load)
        return GroundStress.of_bending(float(moments.max() / modulus))

    return [under(thrust.at(one.pressure, one.cooling)) for one in loads]
