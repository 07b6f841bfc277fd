"""Where no wall will do: how much of one other change reaches the target."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from studies.reliability.design import search
from studies.reliability.design.walls import search_seed
from studies.reliability.failure import Failure
from studies.reliability.results import Lever
from studies.reliability.schema import PipeStudy
from studies.reliability.verdicts import Judgement

_CONFIRMATIONS = 6

S = TypeVar("S", bound=PipeStudy)


@dataclass(frozen=True)
class LeverLabel:
    name: str
    key: str
    """The key of the study file that it changes."""
    unit: str

    def lever(self, current: float, limit: float, needed: float | None, judgement: Judgement) -> Lever:
        return Lever(
            name=self.name,
            key=self.key,
            unit=self.unit,
            current=current,
            limit=limit,
            reaches=needed is not None,
            needed=needed,
            failure=judgement.failure,
            reservations=judgement.reservations,
        )


def amounts_between(start: float, stop: float, count: int, step: float) -> list[float]:
    """About `count` rising amounts, evenly spaced, with those inside on multiples of `step`."""
    stop = max(start, float(f"{stop:.12g}"))
    inner = (search.on_step(x, step) for x in np.linspace(start, stop, count)[1:-1])
    return sorted({start, stop, *(x for x in inner if x < stop)})


@dataclass(frozen=True)
class LeverSearch(Generic[S]):
    """Searches at one wall, whose judgement with no lever is `present`."""

    study: S
    present: Judgement
    seed: int = 0

    def pull(
        self, label: LeverLabel, judge: Callable[[float, int], Judgement], amounts: Sequence[float], step: float
    ) -> Lever:
        """The least amount that meets the target, to one step, confirmed with fresh samples.

        `judge` takes an amount and a seed. `amounts` rise from the present one; a lever that works by falling is
        given negated.
        """
        tried: dict[float, Judgement] = {}

        def searching(amount: float) -> Failure:
            tried[amount] = self.present if amount == amounts[0] else judge(amount, search_seed(self.seed))
            return tried[amount].at_worst

        found = search.in_range(searching, amounts, step, self.study.reliability.target, whole=False)
        needed, judgement = None, tried[found.best]
        if found.amount is None and found.best != amounts[0]:
            judgement = judge(found.best, self.seed)  # A search's own estimate may be rough.
        for attempt in range(0 if found.amount is None else _CONFIRMATIONS):
            amount = min(amounts[-1], found.best + step * (2**attempt - 1))
            judgement = judge(amount, self.seed)
            if judgement.verdict == "meets":
                needed = abs(amount)
                break
        return label.lever(abs(amounts[0]), abs(amounts[-1]), needed, judgement)

    def of_the_line(self, judge: Callable[[S, int], Judgement]) -> Iterator[Lever]:
        """Steel grade and pressure, which every kind has. `judge` takes a varied study and a seed."""
        steel, pressure, code = self.study.steel, self.study.operation.pressure, self.study.code
        grade = LeverLabel("steel grade", "steel.yield_strength", "Pa")
        stronger = self.scale(grade, steel.stronger, judge, steel.yield_strength.mean, steel.strongest(), step=5e6)
        yield _scaling_too(stronger, {"steel.specified_yield": steel.specified_yield})
        lowering = LeverLabel("pressure", "operation.pressure", "Pa")
        of_design = {"code.design_pressure": code.design_pressure} if code else {}

        def lowered(factor: float) -> dict[str, Any]:
            derated = {key: f"{value * factor:.14e} Pa" for key, value in of_design.items()}
            return {lowering.key: pressure.scaled(factor, "Pa"), **derated}

        yield _scaling_too(self.scale(lowering, lowered, judge, -pressure.mean, 0.0, step=1e4), of_design)

    def scale(
        self,
        label: LeverLabel,
        changes: Callable[[float], dict[str, Any]],
        judge: Callable[[S, int], Judgement],
        start: float,
        stop: float,
        step: float,
    ) -> Lever:
        """A lever that moves a mean from |start|. `changes` gives the keys that multiply it by a factor."""

        def with_mean(mean: float, seed: int) -> Judgement:
            return judge(self.study.vary(changes(abs(mean / start) if start else 1.0)), seed)

        return self.pull(label, with_mean, amounts_between(start, stop, 4, step), step)


def _scaling_too(lever: Lever, others: Mapping[str, float | None]) -> Lever:
    if lever.needed is None or not lever.current:
        return lever
    also = {key: value * lever.needed / lever.current for key, value in others.items() if value}
    return lever.model_copy(update={"also": also})
