"""The study file of kind `aboveground`."""

from collections.abc import Iterator
from typing import Annotated

from studies import units
from studies.attachments import Attachment
from studies.errors import InputError, Mistake
from studies.lab.laws import OPTIONS, TABLE
from studies.laws import Law, Uncertain
from studies.pipeline import STRENGTH, YEAR, Operation, Pipe, Steel, Target, wall_conflicts
from studies.schema import Draft, Study, Table
from studies.values import Choice, Count, Number, Quantity, Several
from studies.walls import WallChoice, choice_conflicts

MOST_SPANS = 5000
SPEED = Quantity(units.SPEED, "25 m/s", 0, 1000)


class Line(Table):
    spans: Annotated[tuple[float, ...], Several(Quantity(units.LENGTH, "12 m", 0.1, 1000), most=MOST_SPANS)]
    repeat: Annotated[int, Count(10, 1, MOST_SPANS)] = 1
    ends: Annotated[str, Choice("fixed", "pinned")]
    expansion: Annotated[str, Choice("restrained", "compensated")]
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


class Ageing(Table):
    life: Annotated[float, Quantity(units.TIME, "20 years", 1, 200)]
    corrosion: Annotated[float, Quantity(units.SPEED, "0.2 mm/year", 0, 100)]

    @property
    def years(self) -> int:
        return round(self.life / YEAR)


class Wind(Table):
    height: Annotated[float, Quantity(units.LENGTH, "2 m", 0.01, 500)]
    terrain: Annotated[str, Choice("a", "b", "c")]
    drag: Annotated[float, Number(0.5, 0.01, 5)] = 0.5
    air_density: Annotated[float, Quantity(units.DENSITY, "1.225 kg/m^3", 0.5, 2.5)] = 1.225
    gust_factor: Annotated[float, Number(2.0, 1, 10)] | None = None
    """On the pressure: the peak load over that of the speed recorded. For a ratio of speeds, give its square."""
    maxima: Annotated[tuple[float, ...], Several(SPEED, most=5000)] | None = None
    table: Annotated[Attachment, TABLE] | None = None
    """Annual maxima; or a probability box, with columns of speed and of the lower and upper chance of exceeding it."""
    column: Annotated[str, OPTIONS["column"]] | None = None
    unit: Annotated[str, OPTIONS["unit"]] | None = None
    sheet: Annotated[str, OPTIONS["sheet"]] | None = None
    decimal: Annotated[str, OPTIONS["decimal"]] | None = None
    fit: Annotated[str, Choice("likelihood", "moments")] = "likelihood"


class Resilience(Table):
    design_resistance: Annotated[float, STRENGTH]
    strength: Annotated[Law, Uncertain(STRENGTH)] | None = None
    support_scatter: Annotated[float, Quantity(units.LENGTH, "5 mm", 0, 1e4)] = 0.0
    """The standard deviation of each support's own movement."""
    load_factors: Annotated[tuple[float, ...], Several(Number(1.2, 0, 10, "(]"), most=5)] = (1.0, 1.1, 1.2)


class Reliability(Table):
    target: Target = 1e-6
    seed: Annotated[int, Count(1, 0, 2**63 - 1)] = 1


class AbovegroundStudy(Study):
    kind: Annotated[str, Choice("aboveground")]
    pipe: Pipe
    steel: Steel
    operation: Operation
    line: Line
    ageing: Ageing
    wind: Wind
    resilience: Resilience | None = None
    reliability: Reliability = Reliability()
    design: WallChoice = WallChoice()

    def period(self) -> float:
        return self.ageing.life

    def extent(self) -> float:
        return sum(self.line.all_spans)

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from wall_conflicts(draft)
        yield from choice_conflicts(draft)
        count, settlements = len(draft["line.spans"] or ()) * (draft["line.repeat"] or 0), draft["line.settlements"]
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

    def excesses(self) -> Iterator[Mistake]:
        from studies.aboveground.wind import climate_of

        try:
            climate_of(self.wind, self.reliability.seed)
        except InputError as error:
            yield Mistake("wind.table" if self.wind.table else "wind.maxima", str(error))
