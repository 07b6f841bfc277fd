"""What the operating thrust does to a restrained line: it magnifies the bending, and at last buckles it."""

import numpy as np

from montecarlo.variables import Floats
from studies.aboveground import ageing
from studies.aboveground.line import SupportedLine
from studies.aboveground.schema import AbovegroundStudy
from studies.reliability.doubts import Doubt
from studies.reliability.failure import Failure
from studies.reliability.operating import Thrust
from studies.reliability.schema import YEAR

_WINDS = (0, 1, 3, 10, 100)
"""Wind loads over the weight, at which the magnification is compared."""


def _reliefs(line: SupportedLine, wall: float) -> Floats:
    """At each of `column.SHARES` of the critical load: the peak moment with no thrust over that with it.

    It is the least over the life and over all winds, so that one factor is on the safe side for each.
    """
    per_load, curvature = line.under_thrust
    weight, least = line.weight(wall), np.ones(len(per_load))
    for section in filter(None, (line.section(wall, age) for age in (0, line.study.ageing.life))):
        for wind in _WINDS:
            peaks = np.hypot(weight * per_load + section[2] * curvature, wind * weight * per_load).max(axis=1)
            least = np.minimum(least, peaks[0] / peaks)
    return np.minimum.accumulate(least)


def doubts_of(
    study: AbovegroundStudy, line: SupportedLine, wall: float, hazard: ageing.Hazard, failure: Failure
) -> list[Doubt]:
    """Buckling in the lowest mode of the whole line, at any age; and what magnified bending adds to `failure`."""
    new, old = (line.section(wall, age) for age in (0, study.ageing.life))
    if study.line.expansion == "compensated" or not (new and old):
        return []
    if max(Thrust.of(study, section[0]).greatest for section in (new, old)) <= 0:
        return []
    cases = [(new, " when new"), (old, f" after {study.ageing.life / YEAR:g} years")]
    each = [Thrust.of(study, left).buckling(line.column.critical * bending, when) for (left, _, bending), when in cases]
    buckling, shares, reliefs = max(each, key=lambda d: d.chance), line.column.SHARES, _reliefs(line, wall)
    if buckling.chance > study.reliability.target or failure.interval[0] > 0.9:
        return [buckling]

    def relief(age: float, values: Floats, slack: Floats) -> Floats:
        left, _, bending = line.section(wall, age) or old
        thrust = Thrust.of(study, left)
        force = thrust.at(*values[1:]) + abs(thrust.per_pressure) * slack[1] + abs(thrust.per_cooling) * slack[2]
        return np.interp(force / (line.column.critical * bending), np.r_[shares, 1], np.r_[reliefs, 0])

    magnified = ageing.over_life(study, ageing.by_year(study, line, wall, hazard, yearly=False, relief=relief)[1])
    return [buckling, Doubt("second_order", max(0.0, magnified.interval[1] - failure.interval[1] - buckling.chance))]
