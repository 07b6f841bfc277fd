"""What the operating thrust does to a restrained line: it magnifies the bending, and at last buckles it."""

import numpy as np

from montecarlo.variables import Floats
from studies.aboveground import ageing
from studies.aboveground.line import CorrodedRing, LifelongInputs, SupportedLine
from studies.aboveground.schema import AbovegroundStudy
from studies.reliability.doubts import Doubt
from studies.reliability.failure import Failure
from studies.reliability.operating import Thrust
from studies.reliability.schema import YEAR

_WINDS_OVER_WEIGHT = (0, 1, 3, 10, 100)
"""The wind loads at which the magnification is compared."""

_FAILS_ANYWAY = 0.9
"""Above this Q, what the thrust adds to it is not worth finding."""


def doubts_of(
    study: AbovegroundStudy, line: SupportedLine, wall: float, hazard: ageing.Hazard, failure: Failure
) -> list[Doubt]:
    """Buckling in the lowest mode of the whole line, at any age; and what magnified bending adds to `failure`."""
    undeducted = study.with_whole_wall()
    new = line.section(wall, 0)
    old = line.section(wall, study.ageing.life)
    if study.line.expansion == "compensated" or new is None or old is None:
        return []
    if max(Thrust.of(undeducted, section.wall).greatest for section in (new, old)) <= 0:
        return []

    when_new = Thrust.of(undeducted, new.wall).buckling(_critical_thrust(line, new), " when new")
    life = study.ageing.life / YEAR
    when_old = Thrust.of(undeducted, old.wall).buckling(_critical_thrust(line, old), f" after {life:g} years")
    buckling = max(when_new, when_old, key=lambda doubt: doubt.chance)
    lowest, highest = failure.interval
    if buckling.chance > study.reliability.target or lowest > _FAILS_ANYWAY:
        return [buckling]

    with_thrust = ageing.lifetime_failure(study, line, wall, hazard, _factor_for_thrust(study, line, wall, new, old))
    _, highest_with_thrust = with_thrust.interval
    # A line that buckles fails in `with_thrust` too, and must not be counted twice.
    added = max(0.0, highest_with_thrust - highest - buckling.chance)
    return [buckling, Doubt("second_order", added)]


def _critical_thrust(line: SupportedLine, section: CorrodedRing) -> float:
    """In N."""
    return line.column.critical * section.rigidity


def _factor_for_thrust(
    study: AbovegroundStudy, line: SupportedLine, wall: float, new: CorrodedRing, old: CorrodedRing
) -> ageing.MomentFactor:
    """Magnifying the bending is the same as lowering the limiting moment. At the critical load none of it is left."""
    undeducted = study.with_whole_wall()
    shares = np.r_[line.column.SHARES, 1]
    factors = np.r_[_inverse_magnifications(line, wall, new, old), 0]

    def factor(age: float, inputs: LifelongInputs, slack: LifelongInputs) -> Floats:
        section = line.section(wall, age) or old
        thrust = Thrust.of(undeducted, section.wall)
        bounding_thrust = (
            thrust.at(inputs.pressure, inputs.cooling)
            + abs(thrust.per_pressure) * slack.pressure
            + abs(thrust.per_cooling) * slack.cooling
        )
        return np.interp(bounding_thrust / _critical_thrust(line, section), shares, factors)

    return factor


def _inverse_magnifications(line: SupportedLine, wall: float, new: CorrodedRing, old: CorrodedRing) -> Floats:
    """At each of `column.SHARES` of the critical load: the peak moment with no thrust over that with it, (shares,).

    It is the least over the life and over all winds, so that one factor is on the safe side for each. Nor may it
    rise with the thrust, or a bound on the thrust would not give a bound on it.
    """
    per_load, curvature = line.under_thrust  # each (shares, stations)
    weight = line.weight(wall)
    least = np.ones(len(per_load))
    for section in (new, old):
        vertical = weight * per_load + section.rigidity * curvature
        for wind_over_weight in _WINDS_OVER_WEIGHT:
            horizontal = wind_over_weight * weight * per_load
            peaks = np.hypot(vertical, horizontal).max(axis=1)
            least = np.minimum(least, peaks[0] / peaks)
    return np.minimum.accumulate(least)
