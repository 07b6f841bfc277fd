"""The `design` command, for any kind of study that has walls."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from studies.reliability.design import walls
from studies.reliability.design.levers import LeverSearch
from studies.reliability.few_tests import judged_with_few_tests
from studies.reliability.operating import ring_of
from studies.reliability.results import CurvePoint, DesignResult, Lever, RunResult
from studies.reliability.schema import PipeStudy
from studies.reliability.verdicts import Judgement

S = TypeVar("S", bound=PipeStudy)
R = TypeVar("R", bound=RunResult)
D = TypeVar("D", bound=DesignResult)


def steel_mass(study: PipeStudy, wall: float) -> float:
    """In kg per m of pipe."""
    return float(study.steel.density * ring_of(study, wall).area)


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
    curve = [
        CurvePoint(wall=wall, steel_mass=steel_mass(study, wall), **judgement.fields())
        for wall, judgement in chosen.tried.items()
    ]
    return result.of(
        study,
        run.samples,
        run.details,
        **run.own_fields(),
        wall=chosen.found.amount,
        wall_interval=chosen.found.interval,
        best_wall=best.wall,
        failure=best.failure,
        steel_mass=steel_mass(study, best.wall),
        curve=curve,
        levers=levers,
        warnings=[*walls.warnings(chosen), *run.warnings],
        assumptions=[*run.assumptions, *_assumptions(study, levers), *assumptions],
        **more,
    )


def _assumptions(study: PipeStudy, levers: Sequence[Lever]) -> Iterator[str]:
    yield "The wall is the one that carries load: add any allowance for mill tolerance or corrosion not modelled."
    if not study.design.catalogue:
        yield "Between the walls tried, Q is taken to be smooth: a dip that none of them hints at would be missed."
    if levers:
        yield "Each lever is used alone, at the best wall. Strength and pressure keep their coefficient of variation."


def design_without_sampling(
    study: S, judge: Callable[[S, float], Judgement], run: Callable[[S], R], result: type[D]
) -> D:
    """For kinds whose Q comes from a formula or a quadrature. `judge` takes a study and a wall."""

    def judge_wholly(varied: S, wall: float) -> Judgement:
        return judged_with_few_tests(varied, lambda one: judge(one, wall))

    chosen = choose_wall(study, lambda wall: judge_wholly(study, wall), run)
    levers: list[Lever] = []
    if chosen.found.amount is None:
        wall = chosen.found.best
        levers = list(LeverSearch(study, chosen.tried[wall]).of_the_line(lambda varied, _: judge_wholly(varied, wall)))
    return design_result(result, study, chosen, levers)
