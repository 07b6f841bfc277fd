"""The tables of a study file that describe the pipeline itself, whatever the ground."""

from collections.abc import Iterator
from typing import Annotated

from studies import units
from studies.errors import Mistake
from studies.laws import Law, Uncertain
from studies.schema import Draft, Table
from studies.values import Number, Quantity, Several

WALL = Quantity(units.LENGTH, "17 mm", 0.1, 1000)
STRENGTH = Quantity(units.STRESS, "490 MPa", 0.1, 1e6)
Poisson = Annotated[float, Number(0.3, 0, 0.5, "[)")]
Target = Annotated[float, Number(1e-6, 0, 1, "()")]


YEAR = 31_557_600.0
PERIOD = Quantity(units.TIME, "50 years", 1e-3, 1000)


class Goal(Table):
    target: Target = 1e-6
    period: Annotated[float, PERIOD] | None = None
    """The time that the probability refers to. Where nothing ages it is a label, which a route checks."""


class Pipe(Table):
    diameter: Annotated[float, Quantity(units.LENGTH, "1020 mm", 10, 10_000)]
    wall: Annotated[tuple[float, ...], Several(WALL, most=50)]


class Steel(Table):
    youngs_modulus: Annotated[float, Quantity(units.STRESS, "210 GPa", 1e-6, 1e4)]
    poisson: Poisson
    expansion: Annotated[float, Quantity(units.EXPANSION, "12e-6 1/K", 0, 1e-3)]
    yield_strength: Annotated[Law, Uncertain(STRENGTH)]
    density: Annotated[float, Quantity(units.DENSITY, "7850 kg/m^3", 100, 25_000)] = 7850.0


class Operation(Table):
    pressure: Annotated[Law, Uncertain(Quantity(units.STRESS, "4.56 MPa", 0, 500))]
    cooling: Annotated[Law, Uncertain(Quantity(units.TEMPERATURE_CHANGE, "23.4 K", -1000, 1000))]
    """Tie-in temperature minus operating temperature: positive pulls the pipe."""


def hoop_factor(diameter: float, wall: float) -> float:
    """Hoop stress per unit of pressure, (D − 2t)/(2t)."""
    return (diameter - 2 * wall) / (2 * wall)


def restraint_factors(steel: Steel, diameter: float, wall: float) -> tuple[float, float]:
    """The factors of pressure and of cooling in the restrained axial stress ν·p·(D − 2t)/(2t) + α·E·cooling."""
    return steel.poisson * hoop_factor(diameter, wall), steel.expansion * steel.youngs_modulus


def wall_conflicts(draft: Draft, key: str = "pipe.wall") -> Iterator[Mistake]:
    diameter = draft["pipe.diameter"]
    walls = draft[key] or ()
    for wall in walls if isinstance(walls, tuple) else (walls,):
        if diameter and wall >= diameter / 2:
            radius = WALL.text(diameter / 2)
            yield Mistake(key, f"{WALL.text(wall)} leaves no bore; it must be less than the radius, {radius}")
