"""The one rule for every verdict, whatever the kind of study.

Q is the chance of the limit states that a model follows. A kind of study also gives the chance of each way of failing
that its model leaves out. One that could take the wall past the target is a reservation, and a wall with a
reservation never meets.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from studies.reliability.doubts import SURE_FAILURES, Doubt
from studies.reliability.failure import Failure, Verdict
from studies.reliability.operating import hoop_yield
from studies.reliability.schema import WALL, PipeStudy

UNCONVERGED = "did not converge"
"""The method of a predictive Q that could not be found. It counts as 1, and is not given as a result."""


@dataclass(frozen=True)
class Judgement:
    """Q and the doubts beside it, held against the target."""

    failure: Failure
    target: float
    doubts: tuple[Doubt, ...]
    where: str
    """How its sentences open, such as "At 17 mm"."""
    carried: tuple[str, ...] = ()
    """Reservations of its parts."""
    predictive: "Judgement | None" = None
    """The same with the doubt from few tests, where a law has a sample size."""
    if_moved: "Judgement | None" = None
    """The same given that the ground moves, where it may not."""
    of_design: Mapping[str, Any] = field(default_factory=dict)
    """Further fields of `Design`, once the wall has been held against its requirements."""

    @classmethod
    def of(
        cls,
        study: PipeStudy,
        wall: float,
        failure: Failure,
        doubts: Sequence[Doubt] = (),
        *,
        strength_factor: float = 1.0,
    ) -> Self:
        """Of one wall. The hoop stress is checked here for every kind, on what is left of it in the end."""
        hoop = hoop_yield(study, wall, strength_factor)
        return cls(failure, study.reliability.target, (hoop, *doubts), f"At {WALL.text(wall)}")

    @cached_property
    def _all_doubts(self) -> tuple[Doubt, ...]:
        """With that from few tests, which leaves out any cause that is a reservation without it."""
        if self.predictive is None:
            return self.doubts
        reserved = {doubt.cause for doubt in self.doubts if doubt.chance > self.target}
        others = tuple(doubt for doubt in self.predictive.doubts if doubt.cause not in reserved)
        _, highest = replace(self.predictive, doubts=others).at_worst.interval
        unconverged = self.predictive.failure.method == UNCONVERGED
        return *self.doubts, Doubt("few_tests", highest, "Its estimate did not converge." * unconverged)

    def _with_doubts(self, q: float) -> float:
        """max(Q + Σ added, each doubt's own chance): a bound on failing in any way."""
        added = sum(doubt.added for doubt in self._all_doubts)
        return min(1.0, max([q + added, *(doubt.chance for doubt in self._all_doubts)]))

    @property
    def at_worst(self) -> Failure:
        """Q with every doubt allowed for. It meets the target exactly when the wall does, so searches follow it."""
        interval = tuple(map(self._with_doubts, self.failure.interval))
        return self.failure.model_copy(
            update={"probability": self._with_doubts(self.failure.probability), "interval": interval}
        )

    @property
    def reservations(self) -> tuple[str, ...]:
        reserved, (_, highest) = (
            [doubt for doubt in self._all_doubts if doubt.chance > self.target],
            self.failure.interval,
        )
        if not reserved and highest <= self.target < self._with_doubts(highest):
            largest = max(self.doubts, key=lambda doubt: doubt.added)
            reserved = [replace(largest, detail=f"Together with Q that misses the target. {largest.detail}")]
        return self.carried or tuple(doubt.sentence(self.where) for doubt in reserved)

    @property
    def verdict(self) -> Verdict:
        if any(doubt.cause in SURE_FAILURES and doubt.chance > self.target for doubt in self.doubts):
            return "fails"
        verdict = self.failure.verdict(self.target)
        return "undecided" if verdict == "meets" and self.reservations else verdict

    def fields(self) -> dict[str, Any]:
        """Those of `Judged`, and any of `Design`."""
        left_out = {doubt.cause: doubt.chance for doubt in self._all_doubts}
        predictive = self.predictive.failure if self.predictive else None
        return {
            "failure": self.failure,
            "verdict": self.verdict,
            "reservations": self.reservations,
            "left_out": left_out,
            "predictive": None if predictive and predictive.method == UNCONVERGED else predictive,
            **self.of_design,
        }

    def blended(self, share: float, otherwise: "Judgement") -> Self:
        """When this case, that the ground moves, has the chance `share`, and the other has the rest."""
        others = {doubt.cause: doubt.chance for doubt in otherwise.doubts}
        doubts = (replace(d, chance=share * d.chance + (1 - share) * others.get(d.cause, 0.0)) for d in self.doubts)
        predictive = self.predictive and self.predictive.blended(share, otherwise.predictive or otherwise)
        failure = self.failure.blended(share, otherwise.failure)
        return replace(self, failure=failure, doubts=tuple(doubts), predictive=predictive, if_moved=self)


def von_mises_warning(wall: float, verdict: Verdict, chance: float, target: float) -> list[str]:
    """For a wall that meets by the limit states chosen, where those do not include yield by von Mises."""
    if verdict != "meets" or chance <= target:
        return []
    return [
        f"At {WALL.text(wall)} the limit states of the study are met, but with the hoop stress the steel has "
        f"about a {chance:.1e} chance of first yield by von Mises, which is over the target."
    ]
