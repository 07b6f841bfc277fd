"""The tables of a study file that describe the pipeline and its goal, whatever the ground."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar

from studies.inputs import units
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study import Study
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.values import Count, Number, Quantity, Several
from studies.laboratory.laws import Uncertain

WALL = Quantity(units.LENGTH, "17 mm", 0.1, 1000)
STRENGTH = Quantity(units.STRESS, "490 MPa", 0.1, 1e6)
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
    diameter: Annotated[float, Quantity(units.LENGTH, "1020 mm", 10, 10_000)]
    wall: Annotated[tuple[float, ...], Several(WALL, most=50)]


class Steel(StudyTable):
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
        return {"steel.yield_strength": self.yield_strength.scaled(factor, "Pa")}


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
    catalogue: Annotated[tuple[float, ...], Several(WALL, most=100)] | None = None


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

    def period(self) -> float | None:
        return self.reliability.period if isinstance(self.reliability, GoalWithPeriod) else None

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        for key in ("pipe.wall", "design.min_wall", "design.max_wall", "design.catalogue"):
            yield from _without_bore(draft, key)
        low, high = draft["design.min_wall"], draft["design.max_wall"]
        if draft["design.catalogue"] and (low or high):
            yield Mistake("design.catalogue", "give either a catalogue or min_wall and max_wall, not both")
        if low and high and low > high:
            yield Mistake("design.min_wall", f"the range is empty; it must not be above max_wall, {WALL.text(high)}")


def _without_bore(draft: Draft, key: str) -> Iterator[Mistake]:
    diameter = draft["pipe.diameter"]
    walls = draft[key] or ()
    for wall in walls if isinstance(walls, tuple) else (walls,):
        if diameter and wall >= diameter / 2:
            radius = WALL.text(diameter / 2)
            yield Mistake(key, f"{WALL.text(wall)} leaves no bore; it must be less than the radius, {radius}")


def listed(walls: Iterable[float]) -> str:
    """Walls as a sentence names them: "10 mm, 17 mm"."""
    return ", ".join(map(WALL.text, walls))
