"""The walls that `design` may choose from, and the thinnest of them that is confirmed to meet the target."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from studies.inputs.errors import InputError, Mistake
from studies.reliability.design import search
from studies.reliability.failure import Failure
from studies.reliability.results import RunResult
from studies.reliability.schema import WALL, Pipe, WallChoice, listed
from studies.reliability.verdicts import Judgement

STEP = 1e-4
"""Walls in a range are multiples of this, in m."""

_SCAN_RATIO = 1.6
_RETRIES = 8

R = TypeVar("R", bound=RunResult)


@dataclass(frozen=True)
class ChosenWall(Generic[R]):
    found: search.SearchOutcome
    confirmation: R
    """The run of the wall found, or else of the best one."""
    tried: dict[float, Judgement]
    """By rising wall."""


def search_seed(seed: int) -> int:
    """The search draws from this, which leaves the study's own seed fresh for the confirmation."""
    return int(generator(seed, Stream.DESIGN).integers(2**63))


def wall_range(choice: WallChoice, pipe: Pipe) -> tuple[float, float]:
    """Nominal walls. By default, those of which D/120 to D/20 is solved."""
    low = choice.min_wall or search.on_step(pipe.deductions.nominal(pipe.diameter / 120), STEP)
    high = choice.max_wall or search.on_step(pipe.deductions.nominal(pipe.diameter / 20), STEP)
    if low > high:
        key = "design.min_wall" if choice.min_wall else "design.max_wall"
        message = f"the range from {WALL.text(low)} to {WALL.text(high)} is empty; give both min_wall and max_wall"
        raise InputError([Mistake(key, message)])
    return low, high


def _scanned_walls(low: float, high: float) -> list[float]:
    """At least three, each at most `_SCAN_RATIO` times the one before."""
    count = max(3, 1 + int(np.ceil(np.log(high / low) / np.log(_SCAN_RATIO))))
    inner = (search.on_step(x, STEP) for x in np.geomspace(low, high, count)[1:-1])
    return sorted({low, high, *(x for x in inner if x < high)})


def choose(
    choice: WallChoice, pipe: Pipe, target: float, judge: Callable[[float], Judgement], confirm: Callable[[float], R]
) -> ChosenWall[R]:
    """Search with `judge`; then `confirm` that wall, or a slightly thicker one, with an independent run."""
    tried: dict[float, Judgement] = {}

    def estimate(wall: float) -> Failure:
        tried[wall] = judge(wall)
        return tried[wall].at_worst

    if choice.catalogue:
        found = search.from_list(estimate, choice.catalogue, target)
        candidates = [wall for wall, failure in found.curve.items() if failure.verdict(target) == "meets"]
    else:
        low, high = wall_range(choice, pipe)
        found = search.in_range(estimate, _scanned_walls(low, high), STEP, target)
        thicker = (min(high, search.on_step(found.best + STEP * (2**k - 1), STEP)) for k in range(1, _RETRIES))
        candidates = [] if found.amount is None else sorted({found.amount, *thicker})
    tried = dict(sorted(tried.items()))
    for wall in candidates:
        confirmation = confirm(wall)
        if confirmation.designs[0].verdict == "meets" and found.interval:
            return ChosenWall(replace(found, amount=wall, interval=(found.interval[0], wall)), confirmation, tried)
    found = replace(found, amount=None, interval=None)
    return ChosenWall(found, confirm(found.best), tried)


def warnings(chosen: ChosenWall[R]) -> Iterator[str]:
    found = chosen.found
    if found.unconverged:
        yield f"The estimate did not converge for a thicker wall, which is left out: {listed(found.unconverged)}."
    if found.amount is None:
        return
    thinner = [judgement for wall, judgement in chosen.tried.items() if wall < found.amount]
    if thinner and thinner[-1].reservations:
        yield f"A reservation rules out a thinner wall. {' '.join(thinner[-1].reservations)}"
    if thinner and thinner[-1].verdict == "meets":
        yield (
            f"A thinner wall only just meets the target in the search. {WALL.text(found.amount)} is the thinnest that "
            "does so with room to spare for an independent run, and that such a run confirmed."
        )
    if found.amount == min(found.curve):
        yield "The thinnest wall considered already meets the target, so this limit state does not set the wall."
    if worse := [x for x, judgement in chosen.tried.items() if x > found.amount and judgement.verdict == "fails"]:
        yield f"Thicker is not always safer here: {', '.join(map(WALL.text, worse))} fails the target."
