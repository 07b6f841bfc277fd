"""Q of one wall, whether the ground moves or not, with its verdict and what drives it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimates import ConvergenceError
from montecarlo.variables import Floats, from_normal
from studies.reliability.doubts import Doubt
from studies.reliability.effects import Effects
from studies.reliability.failure import Failure
from studies.reliability.few_tests import sample_sizes
from studies.reliability.operating import hot_yield
from studies.reliability.sampled import stability
from studies.reliability.sampled.credibility import not_credible
from studies.reliability.sampled.direct.estimator import DirectEstimate, DirectEstimator
from studies.reliability.sampled.limit_states import LimitStates, capacity_of
from studies.reliability.sampled.model import AnyModel, RandomInput, Responses
from studies.reliability.sampled.results import InputAtFailure, LikeliestFailure
from studies.reliability.sampled.schema import VON_MISES_ONLY, SampledStudy
from studies.reliability.verdicts import UNCONVERGED, Judgement

_STILL_GROUND = Responses.exact(0, lambda scores: Effects.none(len(scores)))
_BUCKLED = Failure.unsampled(1.0, (1.0, 1.0), "buckling")


def estimator_for(
    study: SampledStudy, responses: Responses, wall: float, seed: int, samples: int, workers: Workers
) -> DirectEstimator:
    """Its saved blocks are filed under all that they depend on."""
    scope = workers.within(study.fingerprint(), wall, seed, responses.identity)
    return DirectEstimator(responses, LimitStates(study, wall, responses.dimension), seed, samples, scope)


def failure_if_still(study: SampledStudy, wall: float, seed: int) -> Failure:
    """Under the operating loads alone."""
    return Failure.of(estimator_for(study, _STILL_GROUND, wall, seed, 0, ALONE).estimate().estimate)


@dataclass(frozen=True, eq=False)
class WallReliability:
    whole_model: AnyModel
    """Of the study, with all of its cases."""
    model: AnyModel
    """Of the case that governs. It is for scores along the driving directions, as the most likely failure's are."""
    wall: float
    responses: Responses
    limits: LimitStates
    direct: DirectEstimate
    """Given that the ground moves."""
    seed: int
    workers: Workers
    near: float | None = None
    """If it is given, Q is needed only roughly unless it lies near this."""

    @classmethod
    def of(
        cls,
        model: AnyModel,
        wall: float,
        seed: int,
        workers: Workers = ALONE,
        *,
        samples: int = 0,
        responses: Responses | None = None,
        near: float | None = None,
    ) -> Self:
        """`samples` is the least number of tail samples. `responses` saves building them again."""
        case = model.governing(wall)
        responses = responses or case.responses(wall)
        if near:
            responses = replace(responses, effort=replace(responses.effort.searching(near), aim=None))
        direct = estimator_for(case.study, responses, wall, seed, samples, workers).estimate()
        limits = LimitStates(case.study, wall, responses.dimension)
        return cls(model, case.along(responses.space), wall, responses, limits, direct, seed, workers, near)

    @cached_property
    def predictive(self) -> "WallReliability | None":
        """With the doubt from few tests. None where no law has a sample size, or where it does not converge."""
        if not sample_sizes(self.model.study):
            return None
        try:
            return WallReliability.of(self.whole_model.predictive(), self.wall, self.seed, self.workers, near=self.near)
        except ConvergenceError:
            return None

    def _judged(self, failure: Failure, doubts: list[Doubt], of: Callable[["WallReliability"], Judgement]) -> Judgement:
        """`of` picks the like judgement from the predictive reliability."""
        judgement = Judgement.of(self.model.study, self.wall, failure, doubts)
        if not sample_sizes(self.model.study):
            return judgement
        unknown = replace(judgement, failure=Failure.unsampled(1.0, (0.0, 1.0), UNCONVERGED))
        return replace(judgement, predictive=of(self.predictive) if self.predictive else unknown)

    @cached_property
    def if_moved(self) -> Failure:
        return _BUCKLED if self.model.buckles(self.wall) else Failure.of(self.direct.estimate)

    @cached_property
    def if_still(self) -> Failure:
        return failure_if_still(self.model.study, self.wall, self.seed)

    @property
    def failure(self) -> Failure:
        """Q = p·Q_moved + (1 − p)·Q_still, for the chance p that the ground moves."""
        share = self.model.movement_probability
        return self.if_moved.blended(share, self.if_still) if share < 1 else self.if_moved

    @cached_property
    def judgement_if_moved(self) -> Judgement:
        doubts = self._buckling + self._unlisted_yield(moved=True) + self.model.doubts(self.wall)
        if not any(doubt.chance >= 0.5 for doubt in self._buckling):
            points = self.direct.design_points
            doubts += stability.magnification(self.model, self.wall, self.limits, points, self.if_moved.probability)
            doubts += self.model.doubts_at_failure(self.wall, points, self.if_moved.probability)
        return self._judged(self.if_moved, doubts, lambda one: one.judgement_if_moved)

    @cached_property
    def judgement_if_still(self) -> Judgement:
        """Still ground is not trusted to hold a pipe that would buckle once it has moved."""
        doubts = self._buckling + self._unlisted_yield(moved=False)
        return self._judged(self.if_still, doubts, lambda one: one.judgement_if_still)

    @property
    def judgement(self) -> Judgement:
        share = self.model.movement_probability
        return self.judgement_if_moved.blended(share, self.judgement_if_still) if share < 1 else self.judgement_if_moved

    @cached_property
    def _buckling(self) -> list[Doubt]:
        return stability.buckling(self.whole_model, self.wall)

    def _by_von_mises(self, *, moved: bool) -> Failure:
        """In the case that is worst for that limit state."""
        study = self.whole_model.study.derived({"limits": VON_MISES_ONLY})
        if not moved:
            return failure_if_still(study, self.wall, self.seed)
        if study.loads_in_solve or self.whole_model.governing(self.wall) is not self.whole_model:
            model = self.whole_model.with_laws(study, self.wall)
            return WallReliability.of(model, self.wall, self.seed, self.workers).if_moved
        return Failure.of(
            estimator_for(study, self.responses, self.wall, self.seed, 0, self.workers).estimate().estimate
        )

    def _unlisted_yield(self, *, moved: bool) -> list[Doubt]:
        """An elastic strain is right up to yield, so the chance of yield bounds what a strain limit misses."""
        if "von_mises" in self.limits.states:
            return []
        doubts = [hot_yield(self.model.study, self.wall)]
        if self.model.study.limits.reads_strain and not self.model.study.yields:
            doubts.append(Doubt("yielding", self._by_von_mises(moved=moved).interval[1]))
        return doubts

    def chance_of_first_yield(self, usual: Effects) -> float:
        """By von Mises, for a wall that meets by other limit states, where it may be the likelier; otherwise zero.

        `usual` are the effects of one realization of usual ground.
        """
        limits, judgement = self.limits, self.judgement
        if "von_mises" in limits.states or judgement.verdict != "meets":
            return 0.0
        if self.model.study.limits.reads_strain:
            return 0.0
        # Failure comes with about twice the usual differential stress.
        effects, medians = Effects.from_table(usual.table * [1.0, 2.0]), np.zeros((1, limits.dimension))
        by_von_mises, longitudinal = (limits.demand(s, effects, medians) for s in ("von_mises", "longitudinal_stress"))
        covered = (by_von_mises <= longitudinal).all()
        if covered and "longitudinal_stress" in limits.states:
            return 0.0
        return self.model.movement_probability * self._by_von_mises(moved=True).probability

    def limit_shares(self) -> dict[str, float]:
        """The share of failures in which each limit state is reached."""
        tail, limits = self.direct.tail, self.limits
        if self.direct.estimate.probability == 0:
            return {}
        scores = tail.line_scores if tail else np.zeros((1, limits.dimension))
        effects, weights = (tail.effects, tail.weights) if tail else (self.responses.full(scores), np.ones(1))
        total = weights @ limits.chance(effects, scores)
        return {state: float(weights @ chance / total) for state, chance in limits.chances(effects, scores).items()}

    def likeliest_failure(self) -> LikeliestFailure | None:
        """The design point u*: the failing scores nearest to the origin, at the distance β = |u*|."""
        point, limits = self.direct.design_point, self.limits
        if point is None or not point.any() or self.model.buckles(self.wall):
            return None
        scores, effects = point[None], self.model.effects_at(self.wall, point)
        state = limits.states[limits.margins(effects, scores).argmin()]
        inputs = filter(
            None, (_at_failure(source, point) for source in [*self.model.inputs(), *limits.inputs.values()])
        )
        drivers = tuple(sorted(inputs, key=lambda one: -one.importance))
        capacity = limits.value(capacity_of(state), scores)[0]
        return LikeliestFailure(
            limit_state=state,
            beta=float(np.linalg.norm(point)),
            drivers=drivers,
            not_credible=tuple(not_credible(self.model.study, drivers)),
            peak_stress=limits.peak_stress(effects, scores)[0],
            utilisation=limits.demand(state, effects, scores)[0] / capacity if capacity > 0 else 1.0,
        )


def _at_failure(source: RandomInput, point: Floats) -> InputAtFailure | None:
    """With its importance factor, Σ u*ᵢ²/β² over its own scores. None for an input that is fixed."""
    own = point[list(source.columns)]
    below_median, median, value = from_normal(source.variable, [-1.0, 0.0, own[0]])
    if not below_median < median:
        return None
    if source.summary:
        usual, value = source.summary(np.array([0 * point, point]))
        median = median if source.summary_is_extreme else usual
    importance = float(own @ own / (point @ point))
    return InputAtFailure(
        name=source.name, unit=source.unit, median=median, value=value, importance=importance, key=source.key
    )
