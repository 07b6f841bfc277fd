"""What the model of a settlement study supposes, in sentences for the report."""

from collections.abc import Iterator

from studies.reliability.schema import PERIOD
from studies.reliability.yielding.steel import steel_assumptions
from studies.settlement.ground import MovingGround
from studies.settlement.schema import SettlementStudy

_SHAPES = {
    "step": "a sharp step of height S",
    "gaussian": "a Gaussian trough, S·exp(−x²/2w²)",
    "cosine": "a cosine bowl, S·(1 + cos(πx/w))/2 out to x = ±w",
    "loess": "a level floor that is S deep, between two cosine sides that are each w long",
}


def of_the_model(ground: MovingGround) -> Iterator[str]:
    study = ground.study
    yield (
        "The pipe is a straight, level beam at its operating stress before the ground moves. Sag stretches it, and its "
        "effective force acts on its bending. It moves in the vertical plane alone."
    )
    yield from steel_assumptions(study)
    yield from _of_the_springs(study)
    if study.model.length:
        yield f"The pipe is {study.model.length:g} m long, and both ends are held along it and in rotation."
    else:
        yield "The pipe runs on straight, with no bend or anchor, until the soil's friction holds it."
    yield from _of_the_movement(ground)


def _of_the_springs(study: SettlementStudy) -> Iterator[str]:
    yield "The soil is a bed of uncoupled springs, elastic and then perfectly plastic, with no gap."
    yield "A pipe that its thrust lifts by over half a diameter above the highest ground has buckled, and has failed."
    if study.soil:
        contents = f"contents of {study.pipe.contents:g} kg/m³" if study.pipe.contents else "an empty bore"
        yield (
            "Springs that are not given follow from the soil, after appendix B of the American Lifelines Alliance "
            f"guideline (2001), at the stiff end of its range. The weight of the steel, with {contents}, is added to "
            "the uplift and taken from the bearing. There is no ground water."
        )
    if study.contact.uplift or study.contact.bearing:
        yield "Capacities that are given are net: no weight is added to them."


def _of_the_movement(ground: MovingGround) -> Iterator[str]:
    movement, period = ground.study.movement, ground.study.period()
    if ground.profile:
        yield from ground.profile.assumptions()
        if movement.settlement:
            yield "The whole surveyed profile is scaled, so that its peak is movement.settlement."
    else:
        assert movement.shape
        along = "It moves along the pipe in proportion." if movement.horizontal else "It moves only vertically."
        yield f"The ground's movement is {_SHAPES[movement.shape]}. {along}"
    yield "The movement grows steadily from nothing and keeps its shape, under constant pressure and temperature."
    if movement.rate:
        when = (
            f"all movement up to the end of {PERIOD.text(period)}"
            if period
            else "today; give reliability.period to look ahead"
        )
        yield f"It goes on growing at a constant rate. The result is for {when}."
