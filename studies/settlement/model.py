"""A settlement study as a `PipeModel`: one nonlinear solve for each realization."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fem.yielding import adaptive
from fem.yielding.movement import Movement
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.response import PipeResponse
from montecarlo.estimates import ConvergenceError
from montecarlo.estimators.subspace import Subspace
from montecarlo.variables import Floats
from studies.reliability.doubts import Doubt
from studies.reliability.effects import Effects, YieldingEffects
from studies.reliability.effort import NONLINEAR
from studies.reliability.operating import ring_of
from studies.reliability.sampled.model import PipeModel, RandomInput, Responses
from studies.reliability.what_if.rough import rough_probability
from studies.reliability.yielding.steel import LoadedSteel
from studies.settlement import assumptions
from studies.settlement.ground import MovingGround
from studies.settlement.schema import SettlementStudy
from studies.settlement.springs import springs_of
from studies.settlement.survey.guidance.suspects import suspects
from studies.settlement.survey.guidance.symptoms import Symptoms
from studies.settlement.survey.notes import WIDEST_GAP

STEEPEST_SLOPE = 0.5
"""Beyond this the beam's kinematics say nothing, and a solve counts as unconverged."""

_OVERSHOOT = 0.15
"""Of the movement. A pipe that merely bends over an edge rises above the ground by less."""
_ANCHORED_STRAIN = 0.003
"""The pipe goes on until friction could hold this strain, which is beyond yield, and `_DECAYS` further."""
_DECAYS = 6
"""Of the lengths over which an elastic disturbance dies away, along the pipe and across it."""
_FARTHEST = 5000.0
_VALUES_AT_ONCE = 2_000_000
"""Of a survey's grid, over all realizations of a batch, to bound the memory."""


@dataclass(frozen=True, eq=False)
class LaidPipes:
    """Realizations, ready to solve."""

    steel: LoadedSteel
    springs: dict[str, Floats]
    pipes: Pipes
    movement: Movement

    def solve(self) -> PipeResponse:
        """One that is too steep for the beam, or that has heaved out of its trench, counts as unsolved."""
        response = adaptive.solve(self.pipes, self.movement)
        too_steep = np.abs(response.reached.slope).max(axis=1) > STEEPEST_SLOPE
        rows = np.flatnonzero(too_steep | self._has_risen(response))
        response.put(rows, PipeResponse.unsolved(len(rows)))
        return response

    def _has_risen(self, response: PipeResponse) -> np.ndarray:
        """Thrust may lift a pipe far above any ground. The springs would still hold it down there; soil would not."""
        places, _ = self.movement.features()
        _, ground = self.movement.at(np.hstack([self.movement.ends, places]))
        allowed = self.pipes.ring.diameter / 2 + _OVERSHOOT * np.ptp(ground, axis=1)
        return np.asarray(response.reached.settlement[:, 1] < np.minimum(ground.min(axis=1), 0) - allowed)


class SettlementModel(PipeModel[SettlementStudy]):
    """Each realization's own effective force acts on its bending, so the `thrust` that it is handed is not used."""

    follows_thrust = True
    buckling_remark = ", in soil at mean values that has not yet yielded"
    slow = True
    effort = NONLINEAR

    def __init__(self, study: SettlementStudy) -> None:
        super().__init__(study)
        self.ground = MovingGround(study)

    def inputs(self) -> list[RandomInput]:
        return self.ground.inputs()

    @cached_property
    def dimension(self) -> int:
        return sum(len(source.columns) for source in self.inputs())

    def input_values(self, scores: Floats) -> dict[str, Floats]:
        """By their keys in the study file."""
        return {source.key.replace(".", "_") or "surveyed_peak": source.at(scores) for source in self.inputs()}

    def laid(self, wall: float, scores: Floats, size: Floats | None = None) -> LaidPipes:
        """For whole rows of scores, under the furthest movement unless a `size` is given.

        A wall that buckles at mean values is shown with linear geometry.
        """
        steel, values = LoadedSteel.at(self.study, wall, scores), self.ground.values(scores)
        return self._laid(wall, steel, values, scores, size, large_sag=not self.buckles(wall))

    def laid_at_means(self, wall: float) -> LaidPipes:
        steel, no_scores = LoadedSteel.at_means(self.study, wall), np.zeros((1, self.dimension))
        return self._laid(wall, steel, self.ground.means(), no_scores, None, large_sag=True)

    def _laid(
        self,
        wall: float,
        steel: LoadedSteel,
        values: Mapping[str, Floats],
        scores: Floats,
        size: Floats | None,
        *,
        large_sag: bool,
    ) -> LaidPipes:
        ring, springs = ring_of(self.study, wall), springs_of(self.study, wall, values)
        pipes = Pipes(ring, steel.law(), SoilSprings.given(**springs), large_sag)
        rigidity = ring.modulus * ring.area
        decay = np.maximum(np.sqrt(rigidity / springs["axial_stiffness"]), pipes.bending_length[:, 0])
        beyond = np.minimum(_ANCHORED_STRAIN * rigidity / springs["axial"] + _DECAYS * decay, _FARTHEST)
        size = self.ground.sizes(values, len(scores))[0] if size is None else size
        return LaidPipes(steel, springs, pipes, self.ground.movement(size, values, scores, beyond))

    def effects(self, wall: float, scores: Floats, thrust: float) -> Effects:
        at_once = max(1, _VALUES_AT_ONCE // len(self.ground.profile.x)) if self.ground.profile else len(scores)
        batches = (scores[start : start + at_once] for start in range(0, len(scores), at_once))
        return Effects.from_table(np.hstack([self._within_period(wall, batch) for batch in batches]))

    def _within_period(self, wall: float, scores: Floats) -> Floats:
        """A table of effects. Ground that changes from heave to settlement, or back, is solved once each way."""
        table = _effects_of(self.laid(wall, scores)).table
        _, other_way = self.ground.sizes(self.ground.values(scores), len(scores))
        if len(rows := np.flatnonzero(other_way)):
            other = _effects_of(self.laid(wall, scores[rows], other_way[rows]))
            table[:, rows] = YieldingEffects(*table[:, rows]).worse_with(other).table
        return table

    def _pipe_at_means(self, wall: float) -> Pipes:
        springs = SoilSprings.given(**springs_of(self.study, wall, self.ground.means()))
        return Pipes(ring_of(self.study, wall), LoadedSteel.at_means(self.study, wall).law(), springs)

    def bending_length(self, wall: float) -> float:
        """1/λ in m, in soil at mean values."""
        return float(self._pipe_at_means(wall).bending_length.item())

    def stands(self, wall: float, thrust: float) -> bool:
        """While it is elastic. Yielding soil and steel give way sooner, and the solves follow that."""
        if thrust <= 0:
            return True
        pipe = self._pipe_at_means(wall)
        return bool(thrust < pipe.buckling_thrust(pipe.ring.modulus).item())

    def assumptions(self) -> Iterator[str]:
        yield from assumptions.of_the_model(self.ground)
        yield "All random inputs are independent, and each is the same all along the pipe."

    def doubts(self, wall: float) -> list[Doubt]:
        """A profile is smooth between sparse readings. The ground need not be."""
        profile, length = self.ground.profile, self.bending_length(wall)
        if not (profile and (height := profile.hidden_step(length))):
            return []
        stepped = type(self)(self.ground.with_a_step(height))
        try:
            chance = rough_probability(stepped, wall, self.study.reliability.seed)
        except ConvergenceError:
            chance = 1.0
        size, spacing = abs(stepped.ground.size) * 1e3, WIDEST_GAP * length
        return [Doubt("hidden_step", chance, f"It is {size:.0f} mm high. Read at least every {spacing:.2g} m.")]

    def responses(self, wall: float) -> Responses:
        exact = Responses.exact(self.dimension, partial(self.effects, wall, thrust=0.0), self.effort)
        profile = self.ground.profile
        if not (profile and profile.dimension):
            return exact
        length = self.bending_length(wall)
        space = Subspace.of(profile.directions(length, most=6), np.empty((0, profile.dimension)))
        return replace(exact, space=space, symptoms=Symptoms.of(profile, length), suspects=suspects(profile, length))


def furthest(extremes: Floats) -> Floats:
    """Of the greatest and the least, (n, 2), that which is further from zero."""
    return np.where(extremes[:, 0] >= -extremes[:, 1], extremes[:, 0], extremes[:, 1])


def _effects_of(laid: LaidPipes) -> YieldingEffects:
    """The worst on the way to the whole movement. The search needs no fibre apart from the other."""
    response = laid.solve()
    highest, lowest = laid.pipes.ring.modulus * response.reached.strain.T
    real_highest, real_lowest = response.reached.stress.T - laid.steel.axial
    return YieldingEffects(
        top_highest=highest,
        bottom_highest=highest,
        top_lowest=lowest,
        bottom_lowest=lowest,
        settlement=furthest(response.final.settlement),
        deepest=response.reached.settlement[:, 0],
        soil_strain=0 * highest,
        real_highest=real_highest,
        real_lowest=real_lowest,
    )
