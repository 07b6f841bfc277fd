"""Q of one wall, whether soaking occurs or not, and what drives it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.driver import ALONE, Workers
from montecarlo.variables import from_normal
from studies.collapse.direct import Direct, Estimator
from studies.collapse.limits import Limits
from studies.collapse.response import Responses, no_soaking
from studies.collapse.results import DesignPoint, Driver
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import Site
from studies.results import Failure


def failure_if_dry(study: CollapseStudy, wall: float, seed: int) -> Failure:
    """Under the operating loads alone."""
    dry = Responses(0, no_soaking, no_soaking, no_soaking, no_soaking, no_soaking, np.zeros_like)
    return Failure.of(Estimator(dry, Limits(study, wall, 0), seed, 0).estimate().estimate)


def estimator(
    study: CollapseStudy, responses: Responses, wall: float, seed: int, samples: int, workers: Workers
) -> Estimator:
    scope = workers.within(study.fingerprint(), wall, seed, responses.identity)
    return Estimator(responses, Limits(study, wall, responses.dimension), seed, samples, scope)


@dataclass(frozen=True, eq=False)
class Assessment:
    wall: float
    responses: Responses
    limits: Limits
    direct: Direct
    if_dry: Failure | None
    failure: Failure

    @classmethod
    def of(
        cls,
        study: CollapseStudy,
        responses: Responses,
        wall: float,
        seed: int,
        samples: int = 0,
        workers: Workers = ALONE,
    ) -> Self:
        limits, share = Limits(study, wall, responses.dimension), study.soaking.probability
        direct = estimator(study, responses, wall, seed, samples, workers).estimate()
        if_dry = failure_if_dry(study, wall, seed) if share < 1 else None
        soaked = Failure.of(direct.estimate)
        return cls(wall, responses, limits, direct, if_dry, soaked.blended(share, if_dry) if if_dry else soaked)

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

    def design_point(self, site: Site) -> DesignPoint | None:
        u, limits = self.direct.design_point, self.limits
        if u is None or not u.any():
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
