"""Q of one wall, whether soaking occurs or not, and what drives it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimates import Estimate
from montecarlo.variables import from_normal
from studies.collapse import stability
from studies.collapse.direct import Direct, Estimator
from studies.collapse.limits import Limits
from studies.collapse.response import Effects, Responses, no_soaking
from studies.collapse.results import DesignPoint, Driver
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import Site
from studies.operating import hot_yield
from studies.results import Failure
from studies.verdicts import Doubt, Judgement

_DRY = Responses(0, no_soaking, no_soaking, no_soaking, no_soaking, np.zeros_like)
_BUCKLED = Failure.unsampled(1.0, (1.0, 1.0), "buckling")


def estimator(
    study: CollapseStudy, responses: Responses, wall: float, seed: int, samples: int, workers: Workers
) -> Estimator:
    scope = workers.within(study.fingerprint(), wall, seed, responses.identity)
    return Estimator(responses, Limits(study, wall, responses.dimension), seed, samples, scope)


def _chance_of_yield(study: CollapseStudy, responses: Responses, wall: float, seed: int, workers: Workers) -> Estimate:
    by_von_mises = study.vary({"limits": {"states": "von_mises"}})
    return estimator(by_von_mises, responses, wall, seed, 0, workers).estimate().estimate


def _yielding(study: CollapseStudy, responses: Responses, wall: float, seed: int, workers: Workers) -> list[Doubt]:
    """An elastic strain is right until the steel yields, so the chance of yield bounds what a strain limit misses."""
    states = study.limits.states
    if "von_mises" in states:
        return []
    if not any(state.endswith("strain") for state in states):
        return [hot_yield(study, wall)]
    return [
        hot_yield(study, wall),
        Doubt("yielding", _chance_of_yield(study, responses, wall, seed, workers).interval[1]),
    ]


@dataclass(frozen=True, eq=False)
class Assessment:
    site: Site
    """For scores along the driving directions, such as those of the most likely failure."""
    wall: float
    responses: Responses
    limits: Limits
    direct: Direct
    seed: int
    workers: Workers

    @classmethod
    def of(
        cls, site: Site, responses: Responses, wall: float, seed: int, samples: int = 0, workers: Workers = ALONE
    ) -> Self:
        direct = estimator(site.study, responses, wall, seed, samples, workers).estimate()
        limits = Limits(site.study, wall, responses.dimension)
        return cls(site.along(responses.space), wall, responses, limits, direct, seed, workers)

    @cached_property
    def if_soaked(self) -> Failure:
        return _BUCKLED if self.site.buckles(self.wall) else Failure.of(self.direct.estimate)

    @cached_property
    def if_dry(self) -> Failure:
        """Under the operating loads alone."""
        return Failure.of(estimator(self.site.study, _DRY, self.wall, self.seed, 0, ALONE).estimate().estimate)

    @property
    def failure(self) -> Failure:
        share = self.site.study.soaking.probability
        return self.if_soaked.blended(share, self.if_dry) if share < 1 else self.if_soaked

    @cached_property
    def _buckling(self) -> list[Doubt]:
        return stability.buckling(self.site, self.wall)

    @cached_property
    def soaked(self) -> Judgement:
        site, wall, failure = self.site, self.wall, self.if_soaked
        doubts = self._buckling + _yielding(site.study, self.responses, wall, self.seed, self.workers)
        if not any(doubt.chance >= 0.5 for doubt in self._buckling):
            doubts += stability.magnification(site, wall, self.limits, self.direct.points, failure.probability)
        return Judgement.of(site.study, wall, failure, doubts)

    @cached_property
    def dry(self) -> Judgement:
        """Dry ground is not trusted to hold a pipe that would buckle in soaked ground."""
        doubts = self._buckling + _yielding(self.site.study, _DRY, self.wall, self.seed, ALONE)
        return Judgement.of(self.site.study, self.wall, self.if_dry, doubts)

    @property
    def judgement(self) -> Judgement:
        share = self.site.study.soaking.probability
        return self.soaked.blended(share, self.dry) if share < 1 else self.soaked

    def unlisted_yield(self, at_means: Effects) -> float:
        """The chance of yield by von Mises, for a wall that meets by other states, where it may be the likelier."""
        study, limits, medians = self.site.study, self.limits, np.zeros((1, self.limits.dimension))
        if "von_mises" in limits.states or "yielding" in self.judgement.fields()["left_out"]:
            return 0.0
        # Failure comes with about twice the usual differential stress.
        grounds = Effects(*at_means.table * [1.0, 2.0])
        covered = (limits.demand("von_mises", grounds, medians) <= limits.peak(grounds, medians)).all()
        if self.judgement.verdict != "meets" or (covered and "longitudinal_stress" in limits.states):
            return 0.0
        return (
            study.soaking.probability
            * _chance_of_yield(study, self.responses, self.wall, self.seed, self.workers).probability
        )

    def limit_shares(self) -> dict[str, float]:
        tail, limits = self.direct.tail, self.limits
        if self.direct.estimate.probability == 0:
            return {}
        scores = tail.line_scores if tail else np.empty((1, 0))
        effects, weights = (tail.effects, tail.weights) if tail else (self.responses.full(scores), np.ones(1))
        total = weights @ limits.chance(effects, scores)
        return {state: float(weights @ chance / total) for state, chance in limits.chances(effects, scores).items()}

    def soil_strain(self) -> float | None:
        tail = self.direct.tail
        if tail is None:
            return None
        return float(
            np.quantile(np.nan_to_num(tail.effects.soil_strain), 0.5, weights=tail.terms, method="inverted_cdf")
        )

    def design_point(self) -> DesignPoint | None:
        site, u, limits = self.site, self.direct.design_point, self.limits
        if u is None or not u.any() or site.buckles(self.wall):
            return None
        row, effects = u[None], site.solve(self.wall, u).effects
        state = limits.states[limits.margins(effects, row).argmin()]
        drivers = []
        for source in [*site.inputs(), *limits.inputs.values()]:
            own = u[list(source.columns)]
            low, median, value = from_normal(source.variable, [-1.0, 0.0, own[0]])
            random = low < median
            if source.summary:
                usual, value = source.summary(np.array([0 * u, u]))
                median = median if site.study.field else usual
            if random:
                share = float(own @ own / (u @ u))
                drivers.append(Driver(name=source.name, unit=source.unit, median=median, value=value, importance=share))
        capacity = limits.value(limits.capacity_of(state), row)[0]
        return DesignPoint(
            limit_state=state,
            beta=float(np.linalg.norm(u)),
            drivers=tuple(sorted(drivers, key=lambda driver: -driver.importance)),
            peak_stress=limits.peak(effects, row)[0],
            utilisation=limits.demand(state, effects, row)[0] / capacity if capacity > 0 else 1.0,
        )
