"""The other values that are tried for each assumption about the ground."""

from collections.abc import Iterator
from math import radians

from studies.reliability.what_if.laws import Alternative
from studies.reliability.yielding.what_if import of_the_steel
from studies.settlement.ground import MovingGround
from studies.settlement.schema import SettlementStudy

_FACTOR = 1.5
_MORE_FRICTION = radians(5)
_MORE_ERROR = 2


def alternatives(ground: MovingGround) -> Iterator[Alternative[SettlementStudy]]:
    """Each on the side that as a rule strains the pipe more. The value of a distribution is its mean."""
    study = ground.study

    def scaled(key: str, factor: float) -> Iterator[Alternative[SettlementStudy]]:
        if (law := ground.laws.get(key)) and law.mean:
            yield Alternative(key, factor * law.mean, study.derived({key: law.times(factor)}))

    yield from scaled("movement.width", 1 / _FACTOR)
    yield from scaled("movement.width", _FACTOR)
    if study.movement.shape not in (None, "step"):
        yield Alternative("movement.shape", "step", study.derived({"movement.shape": "step"}))
    if ground.profile:
        error = _MORE_ERROR * ground.profile.error
        yield Alternative("movement.error", error, study.derived({"movement.error": error}))
    for key in ("contact.uplift", "contact.bearing", "contact.axial", "soil.cohesion"):
        yield from scaled(key, _FACTOR)
    if study.soil and (friction := study.soil.friction_angle.mean):
        yield from scaled("soil.friction_angle", 1 + _MORE_FRICTION / friction)
    yield from of_the_steel(study)
