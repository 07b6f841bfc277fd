"""Where no wall will do: how much of one other change reaches the target."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from studies import search
from studies.results import Failure, Record
from studies.verdicts import Judgement
from studies.walls import search_seed

STRONGEST_STEEL = 1e9
"""A mean yield strength, in Pa, a little above that of grade X120."""

_CONFIRMATIONS = 6


class Lever(Record):
    """One change, made alone, at the best wall."""

    name: str
    key: str
    """The key of the study file that it changes; for a distribution, the values are its mean."""
    unit: str
    current: float
    limit: float
    """The furthest that was tried."""
    reaches: bool
    needed: float | None
    failure: Failure
    """At the value needed, from fresh samples; or else the lowest Q that the lever gave."""
    reservations: tuple[str, ...] = ()
    """That go with `failure`."""

    @classmethod
    def of(
        cls, label: tuple[str, str, str], current: float, limit: float, needed: float | None, judgement: Judgement
    ) -> Self:
        name, key, unit = label
        amounts = {"current": current, "limit": limit, "needed": needed, "reaches": needed is not None}
        return cls.model_validate({"name": name, "key": key, "unit": unit} | amounts | judgement.fields())


def grid(start: float, stop: float, count: int, step: float) -> list[float]:
    stop = max(start, float(f"{stop:.12g}"))
    inner = (search.on_step(x, step) for x in np.linspace(start, stop, count)[1:-1])
    return sorted({start, stop, *(x for x in inner if x < stop)})


@dataclass(frozen=True)
class LeverSearch:
    study: Any
    present: Judgement
    seed: int = 0

    def pull(
        self,
        label: tuple[str, str, str],
        estimate: Callable[[float, int], Judgement],
        amounts: Sequence[float],
        step: float,
    ) -> Lever:
        """`estimate` takes an amount and a seed. `amounts` rise from the present one; a lever that works by
        falling is given negated.
        """
        tried: dict[float, Judgement] = {}

        def searching(x: float) -> Failure:
            tried[x] = self.present if x == amounts[0] else estimate(x, search_seed(self.seed))
            return tried[x].at_worst

        found = search.in_range(searching, amounts, step, self.study.reliability.target, whole=False)
        needed, judgement = None, tried[found.best]
        for k in range(0 if found.amount is None else _CONFIRMATIONS):
            amount = min(amounts[-1], found.best + step * (2**k - 1))
            judgement = estimate(amount, self.seed)
            if judgement.verdict == "meets":
                needed = abs(amount)
                break
        return Lever.of(label, abs(amounts[0]), abs(amounts[-1]), needed, judgement)

    def of_the_line(self, estimate: Callable[[Any, int], Judgement]) -> Iterator[Lever]:
        """Steel grade and pressure, for an `estimate` that takes a varied study and a seed."""
        study = self.study
        for name, key, law, sign, limit, step in (
            ("steel grade", "steel.yield_strength", study.steel.yield_strength, 1, STRONGEST_STEEL, 5e6),
            ("pressure", "operation.pressure", study.operation.pressure, -1, 0.0, 1e4),
        ):

            def scaled(mean: float, seed: int, key: str = key, law: Any = law) -> Judgement:
                return estimate(study.vary({key: law.scaled(abs(mean) / law.mean if law.mean else 1.0, "Pa")}), seed)

            yield self.pull((name, key, "Pa"), scaled, grid(sign * law.mean, limit, 4, step), step)
