"""The random inputs of a settlement study's ground, and the movement that follows from them."""

from collections.abc import Mapping
from operator import attrgetter

import numpy as np
from scipy import special

from fem.yielding.movement import Cosine, FlatBowl, Gaussian, Movement, SharpStep
from fem.yielding.tabulated import TabulatedMovement
from montecarlo.variables import Floats, from_moments, from_normal
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.reliability.sampled.model import RandomInput
from studies.settlement.schema import GivenMovement, SettlementStudy
from studies.settlement.survey.profile import SurveyProfile

INPUTS = {
    "movement.settlement": ("Settlement", "m"),
    "movement.width": ("Width", "m"),
    "movement.floor": ("Length of the floor", "m"),
    "movement.horizontal": ("Horizontal movement", "m/m"),
    "movement.rate": ("Rate of settlement", "m/s"),
    "contact.axial": ("Axial capacity", "N/m"),
    "contact.uplift": ("Uplift capacity", "N/m"),
    "contact.bearing": ("Bearing capacity", "N/m"),
    "contact.axial_stiffness": ("Axial stiffness", "Pa"),
    "contact.vertical_stiffness": ("Vertical stiffness", "Pa"),
    "soil.density": ("Density of the soil", "kg/m^3"),
    "soil.cohesion": ("Cohesion", "Pa"),
    "soil.friction_angle": ("Friction angle", "rad"),
}
"""The name and the SI unit of each, by its key. Those that are random take their scores in this order."""

_NARROWEST = 0.02
"""Of the mean width. A normal law reaches below zero, far out."""
_ANGLES = 72
"""Around the circle of the size's and the rate's scores."""
_CLEAR_OF_NOISE = 4
"""In standard deviations: a survey's peak must stand out so far for its shape to be scaled."""
_NO_SHAPE = (
    "cannot be applied: the survey shows no movement beyond its noise, so it has no shape to scale. Remove this key, "
    "or give a shape in place of the table"
)


class MovingGround:
    """A survey's scores come first, and then one for each random input. Raises InputError if it cannot be scaled."""

    def __init__(self, study: SettlementStudy) -> None:
        self.study = study
        self.profile = SurveyProfile.of(study.movement) if study.movement.table else None
        unused = unused_keys(study)
        keys = [key for key in INPUTS if key not in unused and (study.soil or not key.startswith("soil."))]
        self.laws: dict[str, Law] = {key: law for key in keys if (law := attrgetter(key)(study))}
        self._survey_scores = self.profile.dimension if self.profile else 0
        random = [key for key, law in self.laws.items() if law.random and (key != "movement.rate" or study.period())]
        self._variables = {key: self.laws[key].variable() for key in random}
        self._means = {key: law.expected() for key, law in self.laws.items()}
        if not self.is_scalable:
            study.refuse(
                Mistake(key, _NO_SHAPE) for key in ("movement.settlement", "movement.rate") if key in self.laws
            )

    @property
    def size(self) -> float:
        """Today's mean, as `movement.settlement` would give it."""
        if "movement.settlement" in self._means:
            return self._means["movement.settlement"]
        assert self.profile
        return self.profile.peak

    @property
    def sign(self) -> float:
        return -1.0 if self.size < 0 else 1.0

    @property
    def heaves(self) -> bool:
        """At mean values."""
        return (self.size < 0) != self.study.movement.upwards

    @property
    def is_scalable(self) -> bool:
        """False for a survey that shows no movement beyond its noise, and so has no shape."""
        if self.profile is None:
            return True
        at_peak = np.abs(self.profile.settlement.best).argmax()
        return bool(abs(self.profile.peak) > _CLEAR_OF_NOISE * self.profile.spread[at_peak])

    def inputs(self) -> list[RandomInput]:
        inputs = [
            RandomInput(*INPUTS[key], variable, (column,), key=key)
            for column, (key, variable) in enumerate(self._variables.items(), self._survey_scores)
        ]
        if not (self.profile and self._survey_scores):
            return inputs
        about = from_moments("normal", self.profile.peak, self.profile.error)
        columns = tuple(range(self._survey_scores))
        return [RandomInput("Surveyed profile, at its peak", "m", about, columns, self._surveyed_peak), *inputs]

    def _surveyed_peak(self, scores: Floats) -> Floats:
        assert self.profile
        _, settlement = self.profile.at(scores)
        return np.take_along_axis(settlement, np.abs(settlement).argmax(axis=1)[:, None], axis=1)[:, 0]

    def values(self, scores: Floats) -> dict[str, Floats]:
        """Of every input by its key, each (n,)."""
        values = {key: np.full(len(scores), mean) for key, mean in self._means.items()}
        for column, (key, variable) in enumerate(self._variables.items(), self._survey_scores):
            values[key] = from_normal(variable, scores[:, column])
        return values

    def means(self) -> dict[str, Floats]:
        return {key: np.array([mean]) for key, mean in self._means.items()}

    def sizes(self, values: Mapping[str, Floats], count: int) -> tuple[Floats, Floats]:
        """The furthest that the ground moves up to the end of the period; and the furthest the other way, or zero.

        A rate may undo today's movement, which the pipe has then had to survive all the same.
        """
        today = values.get("movement.settlement", np.full(count, self.size))
        last = today + self.sign * values.get("movement.rate", 0.0) * (self.study.period() or 0.0)
        further, lesser = np.where(np.abs(last) >= np.abs(today), [last, today], [today, last])
        return further, np.where(today * last < 0, lesser, 0.0)

    def against_the_mean(self) -> float:
        """How far the ground goes the other way from its mean, with about the target's chance. As a rule, zero."""
        angles = np.linspace(0, 2 * np.pi, _ANGLES, endpoint=False)
        circle = special.ndtri(self.study.reliability.target) * np.array([np.cos(angles), np.sin(angles)])
        values = {key: np.full(_ANGLES, mean) for key, mean in self._means.items()}
        for key, scores in zip(("movement.settlement", "movement.rate"), circle, strict=True):
            if key in self._variables:
                values[key] = from_normal(self._variables[key], scores)
        return max(0.0, float(np.max(-self.sign * np.array(self.sizes(values, _ANGLES)))))

    def movement(self, size: Floats, values: Mapping[str, Floats], scores: Floats, beyond: Floats) -> Movement:
        """Of one of the `sizes`. Unless its length is given, the pipe goes on so far `beyond`, in m."""
        study = self.study

        def half_length(reach: Floats | float) -> Floats:
            return np.full_like(beyond, study.model.length / 2) if study.model.length else reach + beyond

        if self.profile:
            x, scale = self.profile.x, size / self.profile.peak if self.is_scalable else np.ones_like(size)
            middle, half = (x[0] + x[-1]) / 2, half_length((x[-1] - x[0]) / 2)
            along, settlement = (scale[:, None] * part for part in self.profile.at(scores))
            return TabulatedMovement.between(middle - half, middle + half, x, along, settlement)

        size = -size if study.movement.upwards else size
        share = values.get("movement.horizontal", 0 * size)
        if study.movement.shape == "step":
            return SharpStep.between(-half_length(0.0), half_length(0.0), size, share * np.abs(size))
        width = np.maximum(values["movement.width"], _NARROWEST * self._means["movement.width"])
        if study.movement.shape == "gaussian":
            return Gaussian.between(0, half_length(4 * width), size, width, share * size)
        if study.movement.shape == "cosine":
            return Cosine.between(0, half_length(width), size, width, share * size)
        floor = np.maximum(values.get("movement.floor", width), 0)
        return FlatBowl.of(Cosine.between(0, half_length(width + floor / 2), size, width, share * size), floor)

    def with_a_step(self, height: float) -> SettlementStudy:
        """With a step in place of the survey. It is `height` m high today, and grows as the survey does."""
        assert self.profile
        movement, share = self.study.movement, height / abs(self.profile.peak) if self.is_scalable else 0.0
        size = movement.settlement.times(share) if movement.settlement and share else Law("fixed", height)
        rate = movement.rate.times(share) if movement.rate and share else None
        return self.study.derived({"movement": GivenMovement.model_construct(shape="step", settlement=size, rate=rate)})

    @property
    def is_halved(self) -> bool:
        """Whether half of the pipe, from x = 0, stands for the whole."""
        return self.study.movement.shape not in (None, "step")


def unused_keys(study: SettlementStudy) -> list[str]:
    """Those that are given, and that the shape has no use for."""
    movement = study.movement
    unused = {"width": movement.shape == "step", "floor": movement.shape != "loess"}
    return [f"movement.{key}" for key, is_unused in unused.items() if is_unused and getattr(movement, key)]
