"""How much settlement a wall can take: its fragility curve, the tolerable settlement, and the year that it comes.

Each point is a direct estimate of the study with the size of its movement fixed. Rough ones find the way, and the
tolerable settlement is confirmed as `run` would judge it, with the same seed and every reservation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from math import log
from typing import Any

import numpy as np
from scipy import special

from montecarlo.blocks.workers import Workers
from montecarlo.estimates import ConvergenceError
from studies.inputs.laws import Law
from studies.reliability.failure import Failure
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.schema import WALL, YEAR
from studies.reliability.verdicts import UNCONVERGED, Judgement
from studies.settlement.crossing import USUAL_SLOPE, excess, last_meeting, rounded_down, slope_near_zero
from studies.settlement.model import SettlementModel
from studies.settlement.results import FragilityPoint
from studies.settlement.schema import SettlementStudy

_LEAST_SIZE, _MOST_SIZE = 0.001, 5.0
"""In m. Twice today's size is tried too, if that is more."""
_YEARS = 0.1, 200.0
_ROUGH_ROOM, _ROOM = 0.3, 0.08
"""In Φ⁻¹(Q). Near 1e-6 the second is a factor of 1.5 in Q, and as a rule 1 or 2% in the settlement."""

_TOP, _BELOW_TARGET = 0.9, 30
"""The curve reaches from this many times below the target up to this Q, if the sizes tried allow."""
_WIDEST_GAP, _CLOSEST = 1.1, 0.03
"""Between its points: in Φ⁻¹(Q), unless they are this close in the logarithm of the size."""
_MOST_POINTS = 14
_UNSOLVED_GOVERNS = 0.5


def _is_unsolved(failure: Failure) -> bool:
    return failure.method == UNCONVERGED or failure.diagnostics.get("unconverged_share", 0) > _UNSOLVED_GOVERNS


@dataclass
class Fragility:
    """Of one wall."""

    model: SettlementModel
    wall: float
    workers: Workers
    _curve: dict[float, Failure] = field(default_factory=dict)
    """By the size, which is positive."""
    _cut_short: list[str] = field(default_factory=list)
    """The limits whose search ended at an estimate that did not converge."""

    @property
    def _most(self) -> float:
        return rounded_down(max(_MOST_SIZE, 2 * abs(self.model.ground.size)))

    def fields(self) -> dict[str, Any]:
        """Those of `SettlementDesign`."""
        ground = self.model.ground
        size = self._largest(
            "tolerable settlement", self._judge_size, abs(ground.size) or 0.1, (_LEAST_SIZE, self._most)
        )
        self._fill_curve()
        points = (
            FragilityPoint(settlement=ground.sign * x + 0.0, probability=failure.probability, interval=failure.interval)
            for x, failure in self._points()
        )
        return {
            "tolerable_settlement": size and ground.sign * size,
            "fragility": tuple(points),
            "target_lost_after": self._years(size),
        }

    def warnings(self, tolerable: float | None) -> Iterator[str]:
        wall = WALL.text(self.wall)
        for limit in self._cut_short:
            yield (
                f"At {wall} the {limit} may be far too low: beyond it an estimate of Q does not converge, "
                "which counts as a miss."
            )
        if tolerable is None:
            way = "heave" if self.model.ground.heaves else "settlement"
            yield f"At {wall} no {way} up to {self._most:g} m loses the target, so no tolerable one is given."
        elif tolerable == 0:
            yield f"At {wall} the target is not met even with no settlement, so the tolerable settlement is given as 0."
        else:
            beyond = self._curve[min(x for x in self._curve if x >= abs(tolerable))]
            if _is_unsolved(beyond):
                yield (
                    f"At {wall} the tolerable settlement is set by solves that do not converge, which count as "
                    "failures. The pipe may buckle or break out there, or may take more."
                )
            elif unsolved := [x for x, failure in self._points() if _is_unsolved(failure)]:
                yield (
                    f"At {wall} the fragility from {unsolved[0]:g} m on is mostly that of solves that do not converge, "
                    "which count as failures."
                )

    def _judge(self, study: SettlementStudy, *, rough: bool, doubting: bool = True) -> Judgement:
        """An estimate that does not converge counts as a miss. Doubts take solves, and a curve has no use for them."""
        model = SettlementModel(study).roughly() if rough else SettlementModel(study)
        try:
            found = WallReliability.of(model, self.wall, study.reliability.seed, self.workers)
            return found.judgement if doubting else Judgement.of(study, self.wall, found.failure)
        except ConvergenceError:
            return Judgement.of(study, self.wall, Failure.unsampled(1.0, (0.0, 1.0), UNCONVERGED))

    def _at_size(self, size: float) -> SettlementStudy:
        fixed = Law("fixed", self.model.ground.sign * size)
        return self.model.study.derived({"movement.settlement": fixed, "movement.rate": None})

    def _judge_size(self, size: float, *, rough: bool) -> Judgement:
        judgement = self._judge(self._at_size(size), rough=rough)
        self._curve[size] = judgement.failure
        return judgement

    def _judge_age(self, years: float, *, rough: bool) -> Judgement:
        return self._judge(self.model.study.derived({"reliability.period": years * YEAR}), rough=rough)

    def _largest(
        self, limit: str, judge: Callable[..., Judgement], start: float, ends: tuple[float, float]
    ) -> float | None:
        misses: dict[float, Failure] = {}

        def excess_at(amount: float, rough: bool) -> float:
            judgement = judge(amount, rough=rough)
            if not rough and judgement.verdict != "meets":
                misses[amount] = judgement.failure
            return excess(judgement)

        guess, tried = last_meeting(partial(excess_at, rough=True), start, ends, _ROUGH_ROOM, USUAL_SLOPE)
        slope = slope_near_zero(tried)
        if guess:
            # Up to where a rough interval's top would reach the target, since that of a full estimate is lower.
            guess *= np.exp(-tried[guess] / slope)
        start = ends[1] if guess is None else guess
        largest, _ = last_meeting(partial(excess_at, rough=False), start, ends, _ROOM, slope)
        if misses and misses[min(misses)].method == UNCONVERGED:
            self._cut_short.append(limit)
        return largest

    def _points(self) -> list[tuple[float, Failure]]:
        return [(x, failure) for x, failure in sorted(self._curve.items()) if failure.method != UNCONVERGED]

    def _fill_curve(self) -> None:
        while len(self._curve) < _MOST_POINTS and (size := self._next_size()) and size not in self._curve:
            self._curve[size] = self._judge(self._at_size(size), rough=True, doubting=False).failure

    def _next_size(self) -> float | None:
        """Beyond either end while the curve is too short, and then in its widest gap."""
        sizes = sorted(self._curve)
        chances, target = np.array([self._curve[x].probability for x in sizes]), self.model.study.reliability.target
        if chances[-1] < _TOP and sizes[-1] < self._most and not _is_unsolved(self._curve[sizes[-1]]):
            return rounded_down(min(2 * sizes[-1], self._most))
        if chances[0] > target / _BELOW_TARGET and sizes[0] > _LEAST_SIZE and len(sizes) < _MOST_POINTS - 4:
            return rounded_down(max(sizes[0] / 1.5, _LEAST_SIZE))
        scores = special.ndtri(np.clip(chances, target / _BELOW_TARGET**2, 0.99))
        gaps = np.diff(scores) * (np.diff(np.log(sizes)) > _CLOSEST)
        if not len(gaps) or gaps.max() < _WIDEST_GAP:
            return None
        widest = int(gaps.argmax())
        return rounded_down(np.exp((log(sizes[widest]) + log(sizes[widest + 1])) / 2))

    def _years(self, tolerable: float | None) -> float | None:
        """Where today's size and the rate are both fixed, the tolerable settlement gives it."""
        movement = self.model.study.movement
        if not movement.rate or movement.rate.expected() <= 0:
            return None
        rate, today = movement.rate.expected() * YEAR, abs(self.model.ground.size)
        if movement.rate.random or (movement.settlement and movement.settlement.random):
            start = ((tolerable or self._most) - today) / rate / 2
            return self._largest("time until the target is lost", self._judge_age, start, _YEARS)
        return None if tolerable is None else max(0.0, (tolerable - today) / rate)
