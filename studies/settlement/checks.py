"""Values of a settlement study that are each allowed but do not fit together."""

from collections.abc import Iterator

import numpy as np

from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft
from studies.settlement.survey.reading import SurveyReadings
from studies.settlement.survey.schema import SurveyKeys

SPRING_KEYS = ("axial", "uplift", "bearing", "axial_stiffness", "vertical_stiffness")


def conflicts(draft: Draft) -> Iterator[Mistake]:
    if isinstance(draft.raw("movement"), dict):
        yield from _of_a_shape(draft) if draft.raw("movement.table") is None else _of_a_survey(draft)
    yield from _springs(draft)


def _of_a_survey(draft: Draft) -> Iterator[Mistake]:
    for key in sorted(draft.given("movement", "shape", "width", "floor", "horizontal", "upwards") or ()):
        yield Mistake(f"movement.{key}", "does not go with a table, which gives the whole movement; remove one of them")


def _of_a_shape(draft: Draft) -> Iterator[Mistake]:
    for key in sorted(draft.given("movement", *SurveyKeys.model_fields) or ()):
        yield Mistake(f"movement.{key}", 'goes only with a survey, such as table = "survey.csv"')
    shape, size = draft["movement.shape"], draft["movement.settlement"]
    if draft.raw("movement.shape") is None:
        yield Mistake("movement.shape", 'is missing; give "step", "gaussian", "cosine" or "loess", or else a table')
    if draft.raw("movement.settlement") is None:
        yield Mistake("movement.settlement", 'is missing; add the largest, such as "0.5 m". Negative is heave')
    if shape and shape != "step" and draft.raw("movement.width") is None:
        yield Mistake("movement.width", f'is missing, and the {shape} shape needs it; add one such as "30 m"')
    if size and size.mean < 0 and draft["movement.upwards"]:
        message = "leaves the sign unclear, since a negative settlement is a heave already; give only one of the two"
        yield Mistake("movement.upwards", message)
    if size and size.random and size.mean == 0:
        message = "has a mean of zero, which leaves its sign unclear; study the settlement and the heave apart"
        yield Mistake("movement.settlement", message)


def against_survey(size: Law, survey: SurveyReadings) -> Iterator[Mistake]:
    peak = survey.settlement[np.nanargmax(np.abs(survey.settlement))]
    if size.mean * peak < 0:
        found = "settlement" if peak > 0 else "heave"
        message = f"leaves the sign unclear: the survey shows {found}. Settlement is positive, and heave negative"
        yield Mistake("movement.settlement", message)


def _springs(draft: Draft) -> Iterator[Mistake]:
    missing = [key for key in SPRING_KEYS if draft.raw(f"contact.{key}") is None]
    if draft.raw("soil") is None:
        if len(missing) == len(SPRING_KEYS):
            of_soil, of_contact = "density, cohesion and friction_angle", ", ".join(SPRING_KEYS)
            yield Mistake("soil", f"is missing; give [soil] with {of_soil}, or [contact] with {of_contact}")
            return
        for key in missing:
            yield Mistake(f"contact.{key}", "is missing; add it, or a [soil] table for it to follow from")
        return
    if not missing:
        yield Mistake("soil", "would not be used, since [contact] gives all five values; remove one or the other")
        return
    depth, diameter = draft["pipe.axis_depth"], draft["pipe.diameter"]
    if draft.raw("pipe.axis_depth") is None:
        yield Mistake(
            "pipe.axis_depth", 'is missing, and springs that follow from [soil] need it; add one such as "1.5 m"'
        )
    elif depth and diameter and depth <= diameter / 2:
        yield Mistake("pipe.axis_depth", f"leaves no cover; it is the depth of the axis, so over {diameter / 2:g} m")
    cohesion, friction = draft["soil.cohesion"], draft["soil.friction_angle"]
    if cohesion and friction and cohesion.mean == friction.mean == 0:
        yield Mistake("soil.friction_angle", "is zero, like the cohesion, so the soil would hold nothing")
