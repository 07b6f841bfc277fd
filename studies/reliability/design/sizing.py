"""The `design` command, for any kind of study that has walls."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from studies.reliability.design import walls
from studies.reliability.design.levers import LeverSearch
from studies.reliability.ordering import sizes
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.results import CurvePoint, DesignResult, Lever, RunResult
from studies.reliability.schema import PipeStudy
from studies.reliability.verdicts import Judgement

S = TypeVar("S", bound=PipeStudy)
R = TypeVar("R", bound=RunResult)
D = TypeVar("D", bound=DesignResult)


_ROUGH = 2
"""A wall's Q is rough if its variation is this many times that of the confirmed one."""
_REQUIREMENTS = {"code_check": "code", "failure_rate": "rate"}


def choose_wall(study: S, judge: Callable[[float], Judgement], run: Callable[[S], R]) -> walls.ChosenWall[R]:
    """`judge` takes a wall. `run` takes the study with one wall, and confirms it."""

    def confirm(wall: float) -> R:
        return run(study.vary(wall=f"{wall * 1e3:.9f} mm"))

    return walls.choose(study.design, study.pipe, study.reliability.target, judge, confirm)


def design_result(
    result: type[D],
    study: PipeStudy,
    chosen: walls.ChosenWall[R],
    levers: Sequence[Lever],
    assumptions: Sequence[str] = (),
    **more: Any,
) -> D:
    """The run at the best wall, with the search and the levers. `more` has any further fields of `result`."""
    run, best = chosen.confirmation, chosen.confirmation.designs[0]
    curve = [CurvePoint(wall=wall, **judgement.fields()) for wall, judgement in chosen.tried.items()]
    return result.of(
        study,
        run.samples,
        run.details,
        **run.own_fields(),
        wall=chosen.found.amount,
        wall_interval=chosen.found.interval,
        best_wall=best.wall,
        failure=best.failure,
        steel_mass=best.steel_mass,
        curve=curve,
        levers=levers,
        governs=_governs(chosen),
        schedules=_schedules(study, chosen.found.amount),
        warnings=[*walls.warnings(chosen), *run.warnings],
        assumptions=[*run.assumptions, *_assumptions(study, chosen, levers), *assumptions],
        **more,
    )


def _governs(chosen: walls.ChosenWall[R]) -> list[str]:
    thinner = [judgement for wall, judgement in chosen.tried.items() if wall < (chosen.found.amount or 0)]
    if not thinner:
        return []
    below = thinner[-1]
    missed = [_REQUIREMENTS[doubt.cause] for doubt in below.doubts if doubt.cause in _REQUIREMENTS]
    if below.failure.verdict(below.target) != "meets" or below.verdict == "meets":
        return ["probability", *missed]
    others = replace(below, doubts=tuple(doubt for doubt in below.doubts if doubt.cause not in _REQUIREMENTS))
    return missed + ["reservation"] * bool(others.reservations)


def _schedules(study: PipeStudy, wall: float | None) -> tuple[str, ...]:
    size = sizes.size_of(study.pipe.diameter) if wall and "design.catalogue" in study.assumed() else None
    return size.walls[wall] if size and wall else ()


def _assumptions(study: PipeStudy, chosen: walls.ChosenWall[R], levers: Sequence[Lever]) -> Iterator[str]:
    if not study.pipe.deductions:
        yield "The whole wall carries load. To deduct from it, set pipe.mill_tolerance and pipe.corrosion_allowance."
    confirmed = chosen.confirmation.designs[0].failure.cov or 0
    if any((point.failure.cov or 0) > _ROUGH * confirmed for point in chosen.tried.values()):
        yield "Q of a wall that is tried is only rough where it lies far from the target, as its interval shows."
    if not study.design.catalogue:
        yield "Between the walls tried, Q is taken to be smooth: a dip that none of them hints at would be missed."
    if levers:
        yield "Each lever is used alone, at the best wall. Strength and pressure keep their coefficient of variation."
    if levers and study.code:
        yield "A lever scales the specified minima with the yield strength, and the design pressure with the pressure."


def design_without_sampling(study: S, requirements: Requirements[S], run: Callable[[S], R], result: type[D]) -> D:
    """For kinds whose Q comes from a formula or a quadrature."""

    def judge_wholly(varied: S, wall: float) -> Judgement:
        return requirements.held(varied, wall, requirements.judge(varied, wall))

    chosen = choose_wall(study, lambda wall: judge_wholly(study, wall), run)
    levers: list[Lever] = []
    if chosen.found.amount is None:
        wall = chosen.found.best
        levers = list(LeverSearch(study, chosen.tried[wall]).of_the_line(lambda varied, _: judge_wholly(varied, wall)))
    return design_result(result, study, chosen, levers)
