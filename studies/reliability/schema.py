"""The tables of a study file that describe the pipeline and its goal, whatever the ground."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar, Self

from studies.inputs import units
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study import Study
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.toml_text import parse_toml
from studies.inputs.values import Count, Number, Quantity, Several
from studies.laboratory.laws import Uncertain
from studies.reliability.codes.schema import DesignCode, code_conflicts
from studies.reliability.ordering import completion, sizes
from studies.reliability.ordering.deductions import ALLOWANCE, Deductions, MillTolerance, Undersize
from studies.reliability.ordering.grades import GradeName

WALL = Quantity(units.LENGTH, "17 mm", 0.1, 1000)
WALL_KEYS = ("pipe.wall", "design.min_wall", "design.max_wall", "design.catalogue")
STRENGTH = Quantity(units.STRESS, "490 MPa", 0.1, 1e6)
_MINIMUM = Quantity(units.STRESS, "415 MPa", 50, 2000)
Poisson = Annotated[float, Number(0.3, 0, 0.5, "[)")]
Seed = Annotated[int, Count(1, 0, 2**63 - 1)]

STRONGEST_STEEL = 1e9
"""A mean yield strength, in Pa, a little above that of grade X120."""

YEAR = 31_557_600.0
PERIOD = Quantity(units.TIME, "50 years", 1e-3, 1000)


class Goal(StudyTable):
    """The [reliability] table."""

    target: Annotated[float, Number(1e-6, 0, 1, "()")] = 1e-6


class GoalWithPeriod(Goal):
    period: Annotated[float, PERIOD] | None = None
    """The time that the probability refers to. Where nothing ages it is a label, which a route checks."""


class Pipe(StudyTable):
    diameter: Annotated[float, sizes.Diameter(units.LENGTH, "1020 mm", 10, 10_000)]
    """Outside; or a nominal size, such as "NPS 24" or "DN 600"."""
    wall: Annotated[tuple[float, ...], Several(WALL, most=50)]
    """Nominal, as every `wall` in this package is unless it says otherwise."""
    corrosion_allowance: Annotated[float, ALLOWANCE] = 0.0
    mill_tolerance: Annotated[Undersize, MillTolerance()] = Undersize()
    """How much thinner than nominal the wall may be delivered."""

    @property
    def deductions(self) -> Deductions:
        return Deductions(self.mill_tolerance, self.corrosion_allowance)


class Steel(StudyTable):
    grade: Annotated[str, GradeName("X60", longest=60)] | None = None
    """Of API 5L or ISO 3183. It fills in the keys below that are left out."""
    specified_yield: Annotated[float, _MINIMUM] | None = None
    specified_tensile: Annotated[float, _MINIMUM] | None = None
    """The two specified minima. Together they stand for a grade that is not known."""
    youngs_modulus: Annotated[float, Quantity(units.STRESS, "210 GPa", 1e-6, 1e4)]
    poisson: Poisson
    expansion: Annotated[float, Quantity(units.EXPANSION, "12e-6 1/K", 0, 1e-3)]
    yield_strength: Annotated[Law, Uncertain(STRENGTH, roles=("strength", "value"))]
    density: Annotated[float, Quantity(units.DENSITY, "7850 kg/m^3", 100, 25_000)] = 7850.0

    def strongest(self) -> float:
        """The highest mean yield strength that a lever tries, in Pa."""
        return STRONGEST_STEEL

    def stronger(self, factor: float) -> dict[str, Any]:
        """The changes to a study that give a grade so many times as strong."""
        minima = {"steel.specified_yield": self.specified_yield, "steel.specified_tensile": self.specified_tensile}
        changes = {key: f"{min(factor * value, _MINIMUM.high * 1e6):.14e} Pa" for key, value in minima.items() if value}
        return {"steel.yield_strength": self.yield_strength.scaled(factor, "Pa"), **changes}


class Operation(StudyTable):
    pressure: Annotated[
        Law, Uncertain(Quantity(units.STRESS, "4.56 MPa", 0, 500), roles=("line_pressure", "pressure", "value"))
    ]
    cooling: Annotated[Law, Uncertain(Quantity(units.TEMPERATURE_CHANGE, "23.4 K", -1000, 1000))]
    """Tie-in temperature minus operating temperature: positive pulls the pipe."""


class WallChoice(StudyTable):
    """The walls that `design` chooses from: either a range, which is D/120 to D/20 by default, or a catalogue."""

    min_wall: Annotated[float, WALL] | None = None
    max_wall: Annotated[float, WALL] | None = None
    catalogue: Annotated[tuple[float, ...], sizes.Catalogue(WALL, most=100)] | None = None
    """A list of walls, or "B36.10" for the scheduled walls of the pipe's size."""


class LineStudy(Study):
    """A study of a length of pipeline that has a failure probability, and so can be a section of a route."""

    length_key: ClassVar[str | None] = None
    """The key of a length that Q depends on, which a route may set."""

    def period(self) -> float | None:
        """The time in s that its failure probability refers to, if it says."""
        return None

    def extent(self) -> float:
        """The length of line in m that it stands for. Zero is a point on a route."""
        return 0.0


class PipeStudy(LineStudy):
    """A study of one pipe with a list of walls. A kind adds the tables of its ground."""

    pipe: Pipe
    steel: Steel
    operation: Operation
    reliability: Goal = Goal()
    design: WallChoice = WallChoice()
    code: DesignCode | None = None

    @property
    def restrained(self) -> bool:
        """Whether the line cannot lengthen."""
        return True

    @property
    def frequency(self) -> float | None:
        """How often the ground moves, in 1/(m·s), if the study says."""
        return None

    @property
    def target_rate(self) -> float | None:
        """Likewise, of failures."""
        return None

    def with_whole_wall(self) -> Self:
        """A copy in which nothing is deducted from a wall."""
        none = {"pipe.corrosion_allowance": 0.0, "pipe.mill_tolerance": Undersize()}
        return self.derived(none) if self.pipe.deductions else self

    def solved_wall(self, wall: float) -> float:
        """What carries load of a nominal wall, at the end of the pipe's life."""
        return self.pipe.deductions.solved(wall)

    @classmethod
    def thinnest_solved(cls, draft: Draft) -> float:
        """The least that must be left of a wall, in m."""
        return WALL.low * WALL.factor

    @classmethod
    def completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        steel = data.get("steel")
        if isinstance(steel, dict):
            steel = completion.of_the_grade(steel.get("grade")) | steel
            data = data | {"steel": completion.of_the_minima(Draft(cls, data | {"steel": steel})) | steel}
        draft = Draft(cls, data)
        if sizes.names_catalogue(draft.raw("design.catalogue")) and (
            size := sizes.size_of(draft["pipe.diameter"] or 0)
        ):
            left, thinnest = Deductions.of(draft).solved, cls.thinnest_solved(draft)
            if walls := [WALL.text(wall) for wall in size.walls if left(wall) >= thinnest]:
                data = data | {"design": data["design"] | {"catalogue": walls}}
        return data

    def assumed(self) -> dict[str, str]:
        written = Draft(type(self), parse_toml(self.to_toml()))
        sources = completion.sources(self.steel.grade)
        has_value = {key for key, _, _ in self.keyed_values()}
        assumed = {key: source for key, source in sources.items() if key in has_value and written.raw(key) is None}
        if sizes.names_catalogue(written.raw("design.catalogue")):
            assumed["design.catalogue"] = f"the scheduled walls of {sizes.CATALOGUE}"
        return assumed

    def period(self) -> float | None:
        return self.reliability.period if isinstance(self.reliability, GoalWithPeriod) else None

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        for key in WALL_KEYS:
            yield from _without_bore(draft, key)
            yield from _eaten(draft, key)
        yield from completion.steel_conflicts(draft)
        yield from completion.catalogue_conflicts(draft)
        yield from code_conflicts(draft)
        low, high = draft["design.min_wall"], draft["design.max_wall"]
        if draft["design.catalogue"] and (low or high):
            yield Mistake("design.catalogue", "give either a catalogue or min_wall and max_wall, not both")
        if low and high and low > high:
            yield Mistake("design.min_wall", f"the range is empty; it must not be above max_wall, {WALL.text(high)}")


def walls_at(draft: Draft, key: str) -> tuple[float, ...]:
    """Of one of `WALL_KEYS`."""
    walls = draft[key] or ()
    return walls if isinstance(walls, tuple) else (walls,)


def _eaten(draft: Draft, key: str) -> Iterator[Mistake]:
    deductions = Deductions.of(draft)
    for wall in walls_at(draft, key) if deductions else ():
        if (left := deductions.solved(wall)) < WALL.low * WALL.factor:
            taken = {
                "the corrosion allowance": deductions.allowance,
                "the mill tolerance": wall - deductions.as_delivered(wall),
            }
            causes = " and ".join(f"{name} of {size * 1e3:.4g} mm" for name, size in taken.items() if size)
            rest = f"only {left * 1e3:.2g} mm" if left > 1e-9 else "nothing"
            yield Mistake(key, f"{rest} is left of {WALL.text(wall)} after {causes}; take a thicker wall")


def _without_bore(draft: Draft, key: str) -> Iterator[Mistake]:
    diameter = draft["pipe.diameter"]
    for wall in walls_at(draft, key):
        if diameter and wall >= diameter / 2:
            radius = WALL.text(diameter / 2)
            yield Mistake(key, f"{WALL.text(wall)} leaves no bore; it must be less than the radius, {radius}")


def listed(walls: Iterable[float]) -> str:
    """Walls as a sentence names them: "10 mm, 17 mm"."""
    return ", ".join(map(WALL.text, walls))
