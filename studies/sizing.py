"""The result of `design`, for any kind of study."""

from collections.abc import Callable
from typing import Any, TypeVar

from fem.beams.beam import Ring
from studies import walls
from studies.levers import Lever, LeverSearch
from studies.results import Failure, Record, Result
from studies.verdicts import Judgement

R = TypeVar("R", bound=Result)


class Sized(Record):
    """What `design` adds to a kind's result of `run`, whose one design is that of `best_wall`."""

    wall: float | None
    wall_interval: tuple[float, float] | None
    best_wall: float
    failure: Failure
    steel_mass: float
    curve: tuple[walls.CurvePoint, ...]
    levers: tuple[Lever, ...]


def steel_mass(study: Any, wall: float) -> float:
    return float(study.steel.density * Ring(study.pipe.diameter, wall, 1).area)


def sized(
    study: Any, best: Result, chosen: walls.Chosen, levers: list[Lever], assumptions: list[str]
) -> dict[str, Any]:
    """The fields of a design result: those of the run at the best wall, and those of `Sized`."""
    found, fields = chosen.found, dict(best)
    design = fields["designs"][0]
    curve = [
        walls.CurvePoint(wall=wall, steel_mass=steel_mass(study, wall), **judgement.fields())
        for wall, judgement in chosen.tried.items()
    ]
    notes = ["The wall is the one that carries load: add any allowance for mill tolerance or corrosion not modelled."]
    if not study.design.catalogue:
        notes.append(
            "Between the walls tried, Q is taken to be smooth: a dip that none of them hints at would be missed."
        )
    if levers:
        notes.append(
            "Each lever is used alone, at the best wall. Strength and pressure keep their coefficient of variation."
        )
    return {key: value for key, value in fields.items() if key not in Result.model_fields} | {
        "wall": found.amount,
        "wall_interval": found.interval,
        "best_wall": design.wall,
        "failure": design.failure,
        "steel_mass": steel_mass(study, design.wall),
        "curve": curve,
        "levers": levers,
        "warnings": [*walls.warnings(chosen), *best.warnings],
        "assumptions": [*best.assumptions, *notes, *assumptions],
    }


def choose_wall(study: Any, judge: Callable[[float], Judgement], run: Callable[[Any], Any]) -> walls.Chosen:
    """`run` takes the study with one wall, and confirms it."""

    def confirm(wall: float) -> Any:
        return run(study.vary(wall=f"{wall * 1e3:.9f} mm"))

    return walls.choose(study.design, study.pipe.diameter, study.reliability.target, judge, confirm)


def design_directly(
    study: Any, judge: Callable[[Any, float], Judgement], run: Callable[[Any], Any], result: type[R]
) -> R:
    """For kinds whose Q is cheap, and needs no fresh samples to confirm it."""
    chosen, levers = choose_wall(study, lambda wall: judge(study, wall), run), []
    if chosen.found.amount is None:
        wall = chosen.found.best
        levers = list(LeverSearch(study, chosen.tried[wall]).of_the_line(lambda varied, _: judge(varied, wall)))
    return result.of(study, **sized(study, chosen.confirmation, chosen, levers, []))._with(
        study, details=chosen.confirmation._details
    )
