"""The time to first failure, and the cost of measures against it, after Abdelbaki, Bouali, Bouzid and Gaceb.

Dangerous settlements arrive as a renewal process, at the mean rate λ, and each fails the pipe with the chance P.
Times here are in years and rates per year. Costs are in the study's own currency.
"""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from montecarlo.variables import Floats
from studies.reliability.schema import YEAR
from studies.swamp.results import FirstFailure, RankedMeasure
from studies.swamp.schema import Costs, Measure, SwampStudy
from studies.swamp.sinking import SinkingSection

_TIME_STEPS = 60
_NEVER = 1e-290
"""Below this rate of failures, the mean time to one is too near overflow to give."""


def first_failure(costs: Costs, chance: float) -> FirstFailure:
    """The law of the time to the first failure, for the `chance` P. Its density is

        f(t) = Σ fₙ(t)·P·(1 − P)ⁿ⁻¹,

    where fₙ is that of the time of the n-th settlement. Intervals are gamma with the shape k = 1/cov², so that time is
    gamma with the shape n·k and the scale 1/(λ·k). The mean is 1/(λ·P).
    """
    rate = costs.settlement_rate * YEAR
    horizon = costs.horizon / YEAR
    times = np.linspace(0, horizon, _TIME_STEPS + 1)[1:]
    if rate * chance < _NEVER:
        return FirstFailure(times=tuple(times), density=(0.0,) * len(times), within_horizon=0.0, mean=None)

    shape = costs.interval_cov**-2
    # The sum ends twelve standard deviations above the expected count, with more terms for bunched arrivals.
    expected_count = rate * horizon
    n = np.arange(1, expected_count + 12 * costs.interval_cov * np.sqrt(expected_count) + 40 / min(shape, 1))
    nth_is_first_to_fail = chance * (1 - chance) ** (n - 1)
    nth_arrival = stats.gamma(n * shape, scale=1 / (rate * shape))

    density: Floats = nth_arrival.pdf(times[:, None]) @ nth_is_first_to_fail
    within = min(1.0, float(nth_arrival.cdf(horizon) @ nth_is_first_to_fail))
    return FirstFailure(times=tuple(times), density=tuple(density), within_horizon=within, mean=1 / (rate * chance))


def ranked(study: SwampStudy, section: SinkingSection) -> Iterator[RankedMeasure]:
    """The study's measures: those that meet the target first, and then by present value."""
    if study.costs is None:
        return
    costed = [_costed(measure, study.costs, section) for measure in study.measures]
    costed.sort(key=lambda measure: (measure.verdict != "meets", measure.present_value))
    for rank, measure in enumerate(costed, start=1):
        yield measure.model_copy(update={"rank": rank})


def _annuity(horizon: float, growth: float) -> float:
    """Σ 1/(1 + r)^year: the present value of 1 a year, paid at each year's end. A part of a year pays its share."""
    years = np.arange(1, horizon + 1 - 1e-9)
    share_within_horizon = np.minimum(horizon - years + 1, 1)
    return float(share_within_horizon @ growth**-years)


def _costed(measure: Measure, costs: Costs, section: SinkingSection) -> RankedMeasure:
    """A measure that is not yet ranked. Over h years at the discount rate r,

        risk = C_U·λ·P·Σ 1/(1 + r)^year,   present value = C₀ + C_k + risk,   paper's total = C₀ + C_k·(1 + r)^h + risk.

    C_U is the cost of a failure, C₀ the base cost and C_k the measure's. P is Q at the sag that the measure allows.
    """
    horizon = costs.horizon / YEAR
    growth = 1 + costs.discount_rate
    judgement = section.judge(measure.sag)
    chance = judgement.failure.probability
    yearly_risk = costs.failure_cost * costs.settlement_rate * YEAR * chance
    risk = yearly_risk * _annuity(horizon, growth)
    compounded = measure.cost * growth**horizon + risk
    return RankedMeasure(
        name=measure.name,
        cost=measure.cost,
        sag=measure.sag,
        rank=0,
        **judgement.fields(),
        within_horizon=first_failure(costs, chance).within_horizon,
        present_value=costs.base_cost + measure.cost + risk,
        papers_total=costs.base_cost + compounded,
        papers_ratio=compounded / measure.cost if measure.cost else None,
    )
