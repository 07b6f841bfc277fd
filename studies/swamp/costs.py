"""The time to first failure, and the cost of measures against it."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from montecarlo.variables import Floats
from studies.reliability.schema import YEAR
from studies.swamp.results import FirstFailure, RankedMeasure
from studies.swamp.schema import Costs, SwampStudy
from studies.swamp.sinking import SinkingSection


def first_failure(costs: Costs, chance: float) -> FirstFailure:
    """f(t) = Σ fₙ(t)·P·(1 − P)ⁿ⁻¹, where the n-th settlement comes after a gamma time."""
    rate, horizon, shape = costs.settlement_rate * YEAR, costs.horizon / YEAR, costs.interval_cov**-2
    times = np.linspace(0, horizon, 61)[1:]
    if rate * chance < 1e-290:
        return FirstFailure(times=tuple(times), density=(0.0,) * len(times), within_horizon=0.0, mean=None)
    n = np.arange(1, rate * horizon + 12 * costs.interval_cov * np.sqrt(rate * horizon) + 40 / min(shape, 1))
    weights, arrival = chance * (1 - chance) ** (n - 1), stats.gamma(n * shape, scale=1 / (rate * shape))
    density: Floats = arrival.pdf(times[:, None]) @ weights
    within = min(1.0, float(arrival.cdf(horizon) @ weights))
    return FirstFailure(times=tuple(times), density=tuple(density), within_horizon=within, mean=1 / (rate * chance))


def ranked(study: SwampStudy, section: SinkingSection) -> Iterator[RankedMeasure]:
    """Those that meet the target first, and then by present value."""
    costs = study.costs
    if costs is None:
        return
    horizon, growth, rows = costs.horizon / YEAR, 1 + costs.discount_rate, []
    years = np.arange(1, horizon + 1 - 1e-9)
    annuity = np.minimum(horizon - years + 1, 1) @ growth**-years
    for measure in study.measures:
        judgement = section.judge(measure.sag)
        failure = judgement.failure
        risk = costs.failure_cost * costs.settlement_rate * YEAR * failure.probability * annuity
        compounded = measure.cost * growth**horizon + risk
        rows.append(
            RankedMeasure(
                **dict(measure),
                rank=0,
                **judgement.fields(),
                within_horizon=first_failure(costs, failure.probability).within_horizon,
                present_value=costs.base_cost + measure.cost + risk,
                papers_total=costs.base_cost + compounded,
                papers_ratio=compounded / measure.cost if measure.cost else None,
            )
        )
    for rank, row in enumerate(sorted(rows, key=lambda row: (row.verdict != "meets", row.present_value)), 1):
        yield row.model_copy(update={"rank": rank})
