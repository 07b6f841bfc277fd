"""The one rule for every verdict, whatever the kind of study.

Q is the chance of the limit states that a model follows. A kind of study also gives the chance of each way of failing
that its model leaves out. One that could take the wall past the target is a reservation, and a wall with a
reservation never meets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from pydantic import Field

from montecarlo.integration.quadrature import exceedance, weighted_sum
from montecarlo.variables import Fixed
from studies.pipeline import WALL, hoop_factor
from studies.results import Failure, Record, Verdict

CAUSES = {
    "hoop_stress": "the hoop stress alone has {chance} of yield. Q leaves that out.",
    "operating_stress": (
        "pressure and heat alone have {chance} of yield, by von Mises, as the hoop stress meets an axial compression. "
        "Q leaves that out."
    ),
    "buckling": "the operating thrust buckles the pipe{how_likely}.",
    "unheld": "the operating thrust buckles the pipe unless its middle is held.",
    "second_order": "the operating thrust magnifies the bending, which adds about {value} to Q.",
    "yielding": (
        "a strain limit is read from elastic steel beyond yield, which has {chance}. "
        "Real strain gathers where steel yields, so Q may be far too low."
    ),
}
"""What a model may leave out, and how each reservation reads."""

WEAK_STEEL = ("hoop_stress", "operating_stress")
"""These fail the same weak steel that Q counts, so they are held against the target alone and not added to Q."""

_FAILURES = (*WEAK_STEEL, "buckling")
"""These are failures in themselves. The others leave it open whether the pipe fails."""


@dataclass(frozen=True)
class Doubt:
    cause: str
    chance: float
    detail: str = ""
    """A sentence with the figures behind it, or with what to do."""
    apart: float = 0.0
    """Of a cause in `WEAK_STEEL`, any part that is known not to coincide with Q."""

    @property
    def added(self) -> float:
        return self.apart if self.cause in WEAK_STEEL else self.chance

    def sentence(self, where: str) -> str:
        certain, value = self.chance > 0.995, f"{self.chance:.1e}"
        chance = "a near certain chance" if certain else f"a {value} chance"
        reason = CAUSES[self.cause].format(chance=chance, value=value, how_likely=f", with {chance}" * (not certain))
        return f"{where} {reason} {self.detail}".rstrip()


class Judged(Record):
    """The fields of anything that has a verdict."""

    failure: Failure
    verdict: Verdict
    reservations: tuple[str, ...] = ()
    """Each a known reason why a Q below the target does not prove the wall."""
    left_out: dict[str, float] = Field(default_factory=dict)
    """The chance of each way of failing that Q leaves out, however small."""


@dataclass(frozen=True)
class Judgement:
    failure: Failure
    target: float
    doubts: tuple[Doubt, ...]
    where: str
    """How its sentences open, such as "At 17 mm"."""
    carried: tuple[str, ...] = ()
    """Reservations of its parts."""

    @classmethod
    def of(
        cls,
        study: Any,
        wall: float,
        failure: Failure,
        doubts: Sequence[Doubt] = (),
        *,
        corrosion: float = 0.0,
        strength_factor: float = 1.0,
    ) -> Self:
        """Of one wall. The hoop stress is checked here for every kind, on what `corrosion` leaves of the wall."""
        hoop = Doubt("hoop_stress", _hoop_chance(study, wall - corrosion, strength_factor))
        return cls(failure, study.reliability.target, (hoop, *doubts), f"At {WALL.text(wall)}")

    def _with_doubts(self, q: float) -> float:
        added = sum(doubt.added for doubt in self.doubts)
        return min(1.0, max([q + added, *(doubt.chance for doubt in self.doubts)]))

    @property
    def at_worst(self) -> Failure:
        """Q with every doubt allowed for. It meets the target exactly when the wall does, so searches follow it."""
        interval = tuple(map(self._with_doubts, self.failure.interval))
        return self.failure.model_copy(
            update={"probability": self._with_doubts(self.failure.probability), "interval": interval}
        )

    @property
    def reservations(self) -> tuple[str, ...]:
        reserved, highest = [doubt for doubt in self.doubts if doubt.chance > self.target], self.failure.interval[1]
        if not reserved and highest <= self.target < self._with_doubts(highest):
            largest = max(self.doubts, key=lambda doubt: doubt.added)
            reserved = [replace(largest, detail=f"Together with Q that misses the target. {largest.detail}")]
        return self.carried or tuple(doubt.sentence(self.where) for doubt in reserved)

    @property
    def verdict(self) -> Verdict:
        if any(doubt.cause in _FAILURES and doubt.chance > self.target for doubt in self.doubts):
            return "fails"
        verdict = self.failure.verdict(self.target)
        return "undecided" if verdict == "meets" and self.reservations else verdict

    def fields(self) -> dict[str, Any]:
        """Those of `Judged`."""
        left_out = {doubt.cause: doubt.chance for doubt in self.doubts}
        return {
            "failure": self.failure,
            "verdict": self.verdict,
            "reservations": self.reservations,
            "left_out": left_out,
        }

    def blended(self, share: float, otherwise: "Judgement") -> Self:
        """When this case has the chance `share`, and the other has the rest."""
        others = {doubt.cause: doubt.chance for doubt in otherwise.doubts}
        doubts = (replace(d, chance=share * d.chance + (1 - share) * others.get(d.cause, 0.0)) for d in self.doubts)
        return replace(self, failure=self.failure.blended(share, otherwise.failure), doubts=tuple(doubts))


def as_warnings(judged: Sequence[Judged]) -> list[str]:
    """Every reservation is a warning too, for programs that read those alone."""
    return [reservation for one in judged for reservation in one.reservations]


def _hoop_chance(study: Any, wall: float, strength_factor: float) -> float:
    """P(p·(D − 2t)/(2t) ≥ factor·yield strength)."""
    if wall <= 1e-9:
        return 1.0
    per_pressure = hoop_factor(study.pipe.diameter, wall) / strength_factor
    hoop = weighted_sum(per_pressure, study.operation.pressure.variable(), 0, Fixed(0))
    return exceedance(hoop, study.steel.yield_strength.variable())


def von_mises_warning(judged: Any, chance: float, target: float) -> list[str]:
    """For a wall that meets by the limit states chosen, where those do not include yield by von Mises."""
    if judged.verdict != "meets" or chance <= target:
        return []
    return [
        f"At {WALL.text(judged.wall)} the limit states of the study are met, but with the hoop stress the steel has "
        f"about a {chance:.1e} chance of first yield by von Mises, which is over the target."
    ]
