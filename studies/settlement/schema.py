"""The study file of kind `settlement`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from studies.inputs import units
from studies.inputs.errors import InputError, Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.tables.reading import TableReading
from studies.inputs.values import Choice, Flag, Number, Quantity
from studies.laboratory.laws import Uncertain
from studies.reliability.sampled.schema import Frequency
from studies.reliability.schema import Pipe
from studies.reliability.yielding.schema import YieldingStudy
from studies.settlement import checks
from studies.settlement.survey.reading import SurveyReadings, read_survey
from studies.settlement.survey.schema import SurveyKeys

_SIZE = Quantity(units.LENGTH, "0.5 m", -20, 20)
Capacity = Annotated[Law, Uncertain(Quantity(units.LINE_LOAD, "60 kN/m", 0.01, 1e15))]
Stiffness = Annotated[Law, Uncertain(Quantity(units.STRESS, "4000 kN/m^2", 1, 1e8))]

_REACH = {"step": 0.0, "gaussian": 3.0, "cosine": 1.0, "loess": 1.0}
"""How many widths each shape reaches to either side, beyond any floor."""


class PipeOnSprings(Pipe):
    axis_depth: Annotated[float, Quantity(units.LENGTH, "1.5 m", 0.005, 1000)] | None = None
    """Below the surface. Only springs that follow from [soil] need it, as with `contents`."""
    contents: Annotated[float, Quantity(units.DENSITY, "850 kg/m^3", 0, 3000)] = 0.0
    """The density of what the pipe carries."""


class GivenMovement(SurveyKeys):
    """[movement]: a shape with its size, or a survey."""

    shape: Annotated[str, Choice("cosine", "step", "gaussian", "loess", bowl="cosine", trough="gaussian")] | None = None
    settlement: Annotated[Law, Uncertain(_SIZE, roles=("value", "settlement"))] | None = None
    """The largest; negative is heave. A survey is scaled to it, if it is given."""
    upwards: Annotated[bool, Flag()] = False
    """Whether `settlement` is the size of a heave, as it must be for a law that is always positive."""
    width: Annotated[Law, Uncertain(Quantity(units.LENGTH, "30 m", 0.2, 5000))] | None = None
    """From the middle to the Gaussian's point of inflection, or the length of one side of a bowl."""
    floor: Annotated[Law, Uncertain(Quantity(units.LENGTH, "20 m", 0, 10_000))] | None = None
    """The length of the loess shape's level middle. By default it is the width."""
    horizontal: Annotated[Law, Uncertain(Quantity(units.STRAIN, "30 %", -1000, 1000))] | None = None
    """The largest movement along the pipe, over the settlement: towards a trough's middle, or apart at a step."""
    rate: Annotated[Law, Uncertain(Quantity(units.SPEED, "20 mm/year", 0, 1e5))] | None = None
    """At which the movement grows in size from today."""
    frequency: Frequency | None = None
    """How often such a movement comes, per length of line and time. It gives the failure rate."""


class GivenSprings(StudyTable):
    """[contact]: per length of pipe. Capacities are net. One that is left out follows from [soil]."""

    axial: Capacity | None = None
    uplift: Capacity | None = None
    bearing: Capacity | None = None
    axial_stiffness: Stiffness | None = None
    vertical_stiffness: Stiffness | None = None
    coating_factor: Annotated[float, Number(0.7, 0.05, 1)] = 1.0
    """The angle of friction between pipe and soil, over the soil's own."""


class Backfill(StudyTable):
    """[soil]: that around the pipe."""

    density: Annotated[Law, Uncertain(Quantity(units.DENSITY, "1800 kg/m^3", 100, 10_000))]
    cohesion: Annotated[Law, Uncertain(Quantity(units.STRESS, "15 kPa", 0, 1e4))]
    friction_angle: Annotated[Law, Uncertain(Quantity(units.ANGLE, "30 deg", 0, 55))]


class PipeLength(StudyTable):
    """[model]."""

    length: Annotated[float, Quantity(units.LENGTH, "600 m", 1, 100_000)] | None = None
    """Between two held ends, with the movement midway. By default the pipe goes on until friction holds it."""


class SettlementStudy(YieldingStudy):
    """A buried pipe under a given movement of the ground."""

    kind: Annotated[str, Choice("settlement")]
    pipe: PipeOnSprings
    movement: GivenMovement
    contact: GivenSprings = GivenSprings()
    soil: Backfill | None = None
    model: PipeLength = PipeLength()

    frequency_key: ClassVar[str] = "movement.frequency"

    @property
    def loads_in_solve(self) -> int:
        """Pressure and cooling act on the bending of elastic steel too."""
        return 3 if self.yields else 2

    @property
    def survey(self) -> SurveyReadings | None:
        return read_survey(self.movement) if self.movement.table else None

    def extent(self) -> float:
        """The length of ground that moves, at mean values."""
        movement = self.movement
        if survey := self.survey:
            ends = survey.chainage[[0, -1]]
            return float(ends[1] - ends[0] if survey.axis is None else 2 * abs(ends - survey.axis).max())
        if not (movement.shape and movement.width):
            return 0.0
        floor = (movement.floor or movement.width).expected() * (movement.shape == "loess")
        return floor + 2 * _REACH[movement.shape] * movement.width.expected()

    def table_readings(self) -> list[TableReading]:
        return [*super().table_readings(), *([survey.reading] if (survey := self.survey) else [])]

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        yield from checks.conflicts(draft)

    def whole_study_mistakes(self) -> Iterator[Mistake]:
        try:
            survey = self.survey
        except InputError as error:
            yield from error.mistakes
            return
        if survey and (size := self.movement.settlement):
            yield from checks.against_survey(size, survey)
        if self.model.length and self.model.length <= self.extent():
            message = f"must be longer than the {self.extent():.4g} m of ground that moves; or leave it out"
            yield Mistake("model.length", message)


SCHEMA = SettlementStudy
