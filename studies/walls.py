"""The walls that `design` may choose from, and the thinnest of them that is confirmed to meet the target."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from studies import search
from studies.errors import InputError, Mistake
from studies.pipeline import WALL, wall_conflicts
from studies.results import Failure
from studies.schema import Draft, Table
from studies.values import Several
from studies.verdicts import Judged, Judgement

STEP = 1e-4
_SCAN_RATIO = 1.6
_RETRIES = 8


class WallChoice(Table):
    """Either a range, which is D/120 to D/20 by default, or a catalogue."""

    min_wall: Annotated[float, WALL] | None = None
    max_wall: Annotated[float, WALL] | None = None
    catalogue: Annotated[tuple[float, ...], Several(WALL, most=100)] | None = None

    def range(self, diameter: float) -> tuple[float, float]:
        low = self.min_wall or search.on_step(diameter / 120, STEP)
        high = self.max_wall or search.on_step(diameter / 20, STEP)
        if low > high:
            key = "design.min_wall" if self.min_wall else "design.max_wall"
            message = f"the range from {WALL.text(low)} to {WALL.text(high)} is empty; give both min_wall and max_wall"
            raise InputError([Mistake(key, message)])
        return low, high


def choice_conflicts(draft: Draft) -> Iterator[Mistake]:
    low, high = draft["design.min_wall"], draft["design.max_wall"]
    for key in ("min_wall", "max_wall", "catalogue"):
        yield from wall_conflicts(draft, f"design.{key}")
    if draft["design.catalogue"] and (low or high):
        yield Mistake("design.catalogue", "give either a catalogue or min_wall and max_wall, not both")
    if low and high and low > high:
        yield Mistake("design.min_wall", f"the range is empty; it must not be above max_wall, {WALL.text(high)}")


class CurvePoint(Judged):
    wall: float
    steel_mass: float
    """kg/m, which is also tonnes per km."""


@dataclass(frozen=True)
class Chosen:
    found: search.Found
    confirmation: Any
    """The run of the wall found, or else of the best one."""
    tried: dict[float, Judgement]
    """By rising wall."""


def search_seed(seed: int) -> int:
    """The search draws from this, which leaves the study's own seed fresh for the confirmation."""
    return int(generator(seed, Stream.DESIGN).integers(2**63))


def choose(
    choice: WallChoice,
    diameter: float,
    target: float,
    judge: Callable[[float], Judgement],
    confirm: Callable[[float], Any],
) -> Chosen:
    """Search with `judge`; then `confirm` that wall, or a slightly thicker one, with an independent run."""
    tried: dict[float, Judgement] = {}

    def estimate(wall: float) -> Failure:
        tried[wall] = judge(wall)
        return tried[wall].at_worst

    if choice.catalogue:
        found = search.from_list(estimate, choice.catalogue, target)
        candidates = [wall for wall, failure in found.curve.items() if failure.verdict(target) == "meets"]
    else:
        low, high = choice.range(diameter)
        count = max(3, 1 + int(np.ceil(np.log(high / low) / np.log(_SCAN_RATIO))))
        inner = (search.on_step(x, STEP) for x in np.geomspace(low, high, count)[1:-1])
        found = search.in_range(estimate, sorted({low, high, *(x for x in inner if x < high)}), STEP, target)
        thicker = (min(high, search.on_step(found.best + STEP * (2**k - 1), STEP)) for k in range(1, _RETRIES))
        candidates = [] if found.amount is None else sorted({found.amount, *thicker})
    tried = dict(sorted(tried.items()))
    for wall in candidates:
        confirmation = confirm(wall)
        if confirmation.designs[0].verdict == "meets" and found.interval:
            return Chosen(replace(found, amount=wall, interval=(found.interval[0], wall)), confirmation, tried)
    found = replace(found, amount=None, interval=None)
    return Chosen(found, confirm(found.best), tried)


def warnings(chosen: Chosen) -> Iterator[str]:
    found = chosen.found
    if found.amount is None:
        return
    thinner = [judgement for wall, judgement in chosen.tried.items() if wall < found.amount]
    if thinner and thinner[-1].reservations:
        yield f"A reservation rules out a thinner wall. {' '.join(thinner[-1].reservations)}"
    if found.amount == min(found.curve):
        yield "The thinnest wall considered already meets the target, so this limit state does not set the wall."
    if worse := [x for x, judgement in chosen.tried.items() if x > found.amount and judgement.verdict == "fails"]:
        yield f"Thicker is not always safer here: {', '.join(map(WALL.text, worse))} fails the target."
