"""The study file of kind `aboveground`."""

from collections.abc import Iterator
from typing import Annotated

from studies.aboveground.wind import Wind, climate_of
from studies.inputs import units
from studies.inputs.errors import InputError, Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.tables.reading import TableReading
from studies.inputs.values import Choice, Count, Number, Quantity, Several
from studies.laboratory.laws import Uncertain
from studies.reliability.schema import STRENGTH, YEAR, Goal, PipeStudy, Seed

MOST_SPANS = 5000


class Spans(StudyTable):
    """[line]: the beam, its supports, and what it carries besides its steel."""

    spans: Annotated[tuple[float, ...], Several(Quantity(units.LENGTH, "12 m", 0.1, 1000), most=MOST_SPANS)]
    repeat: Annotated[int, Count(10, 1, MOST_SPANS)] = 1
    """How many times the list of spans follows itself."""
    ends: Annotated[str, Choice("fixed", "pinned")]
    expansion: Annotated[str, Choice("restrained", "compensated")]
    """A restrained line cannot lengthen; a compensated one has loops or bends that let it."""
    settlements: (
        Annotated[tuple[float, ...], Several(Quantity(units.LENGTH, "20 mm", -1e4, 1e4), most=MOST_SPANS + 1)] | None
    ) = None
    """Of each support, downwards; heave is negative."""
    contents_density: Annotated[float, Quantity(units.DENSITY, "860 kg/m^3", 0, 10_000)]
    insulation_weight: Annotated[float, Quantity(units.LINE_LOAD, "680 N/m", 0, 1e6)] = 0.0
    outer_diameter: Annotated[float, Quantity(units.LENGTH, "528 mm", 10, 20_000)] | None = None
    """With the insulation, as the wind meets it."""

    @property
    def all_spans(self) -> tuple[float, ...]:
        return self.spans * self.repeat


class Ageing(StudyTable):
    """[ageing]: the service life, and the rate at which the wall thins evenly."""

    life: Annotated[float, Quantity(units.TIME, "20 years", 1, 200)]
    corrosion: Annotated[float, Quantity(units.SPEED, "0.2 mm/year", 0, 100)]

    @property
    def years(self) -> int:
        return round(self.life / YEAR)


class Resilience(StudyTable):
    """[resilience]: which curves of reliability beyond the design load to give."""

    design_resistance: Annotated[float, STRENGTH]
    """The stress at which the curves start."""
    strength: Annotated[Law, Uncertain(STRENGTH, roles=("strength", "value"))] | None = None
    """By default, the steel's yield strength."""
    support_scatter: Annotated[float, Quantity(units.LENGTH, "5 mm", 0, 1e4)] = 0.0
    """The standard deviation of each support's own movement."""
    load_factors: Annotated[tuple[float, ...], Several(Number(1.2, 0, 10, "(]"), most=5)] = (1.0, 1.1, 1.2)
    """On pressure, wind load and support movement."""


class AbovegroundReliability(Goal):
    seed: Seed = 1


class AbovegroundStudy(PipeStudy):
    """A pipeline on supports, under wind, support movement and corrosion."""

    kind: Annotated[str, Choice("aboveground")]
    line: Spans
    ageing: Ageing
    wind: Wind
    resilience: Resilience | None = None
    reliability: AbovegroundReliability = AbovegroundReliability()

    def period(self) -> float:
        return self.ageing.life

    @property
    def restrained(self) -> bool:
        return self.line.expansion == "restrained"

    def wall_at(self, wall: float, age: float) -> float:
        """What is left of a nominal wall at an age in s.

        The corrosion allowance is there for the rate to eat, so only what the rate leaves of it is deducted as well.
        """
        deductions, ageing = self.pipe.deductions, self.ageing
        not_eaten = max(0.0, deductions.allowance - ageing.corrosion * ageing.life)
        return deductions.as_delivered(wall) - not_eaten - ageing.corrosion * age

    def solved_wall(self, wall: float) -> float:
        return max(0.0, round(self.wall_at(wall, self.ageing.life), 15))

    def extent(self) -> float:
        return sum(self.line.all_spans)

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        count = len(draft["line.spans"] or ()) * (draft["line.repeat"] or 0)
        settlements = draft["line.settlements"]
        if count > MOST_SPANS:
            yield Mistake("line.repeat", f"makes {count:,} spans, and the limit is {MOST_SPANS:,}")
        elif count and settlements and len(settlements) != count + 1:
            yield Mistake(
                "line.settlements", f"has {len(settlements)} entries; give one for each of {count + 1} supports"
            )
        if (draft["line.outer_diameter"] or float("inf")) < (draft["pipe.diameter"] or 0):
            yield Mistake("line.outer_diameter", "must not be less than pipe.diameter")
        if (life := draft["ageing.life"]) and abs(life / YEAR - round(life / YEAR)) > 1e-6:
            yield Mistake("ageing.life", "must be a whole number of years, because the wind is given by the year")
        if draft.given("wind", "maxima", "table") not in (None, {"maxima"}, {"table"}):
            yield Mistake("wind", 'give either maxima = ["24 m/s", ...] or table = "wind.csv"')
        strength = draft["resilience.strength"] or draft["steel.yield_strength"]
        if draft.raw("resilience") is not None and strength and not strength.random:
            yield Mistake("resilience.strength", "must be a distribution, unless steel.yield_strength is one")

    def table_readings(self) -> list[TableReading]:
        of_the_wind = climate_of(self.wind, self.reliability.seed).reading
        return [*super().table_readings(), *filter(None, [of_the_wind])]

    def whole_study_mistakes(self) -> Iterator[Mistake]:
        try:
            climate_of(self.wind, self.reliability.seed)
        except InputError as error:
            yield Mistake("wind.table" if self.wind.table else "wind.maxima", str(error))


SCHEMA = AbovegroundStudy
