"""The range of Q that the test data allow, for distributions whose sample size is known.

Each such distribution has two pivots, standard normal if the tests were independent: one for its mean, and one
for its spread. The ends of Q's 95% range lie 1.96 along the direction in which the pivots move the safety margin
most, and Q is estimated afresh there. Doubt about the family of the distribution is not included.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import exp, expm1, log, log1p, sqrt

import numpy as np
from scipy import special, stats

from montecarlo.estimates import Z95
from montecarlo.variables import Floats
from studies.inputs.errors import InputError
from studies.inputs.laws import Law, as_written, with_each_law
from studies.reliability.few_tests import MORE_TESTS, sample_sizes
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import AnyModel
from studies.reliability.sampled.results import DataRange
from studies.reliability.sampled.schema import SampledStudy
from studies.reliability.sampled.wall_reliability import WallReliability

_NUDGE = 0.05


def _plausible(law: Law, pivots: Floats) -> Law:
    """The law that the tests may truly come from, for the two pivots (z, v).

    From n tests with the mean m and the std s: σ² = (n − 1)·s²/χ², where χ² has n − 1 degrees of freedom and is
    exceeded with the probability Φ(v), and μ = m + z·σ/√n. For laws that start at zero this holds for the logarithm.
    """
    if not law.sample_size:
        return law
    n = law.sample_size
    widening = sqrt((n - 1) / stats.chi2.isf(special.ndtr(pivots[1]), n - 1))
    if law.distribution not in ("lognormal", "gamma", "weibull"):
        return replace(law, mean=law.mean + pivots[0] * law.std * widening / sqrt(n), std=law.std * widening)
    s = sqrt(log1p((law.std / law.mean) ** 2))
    mean = exp(log(law.mean) - s**2 / 2 + pivots[0] * s * widening / sqrt(n) + (s * widening) ** 2 / 2)
    return replace(law, mean=mean, std=mean * sqrt(expm1((s * widening) ** 2)))


def _with_plausible_laws(study: SampledStudy, pivots: Floats) -> SampledStudy:
    """`pivots` is (keys with a sample size, 2)."""
    pivots_of = dict(zip(sample_sizes(study), pivots, strict=True))
    changes = {
        key: as_written(reader, with_each_law(value, partial(_plausible, pivots=pivots_of[key])))
        for key, reader, value in study.keyed_values()
        if key in pivots_of
    }
    return study.vary(changes)


def data_ranges(reliability: WallReliability) -> Iterator[DataRange]:
    """With the tests in hand; then, as projections, with more that would give the same mean and spread."""
    model, wall, point = reliability.model, reliability.wall, reliability.direct.design_point
    sizes = sample_sizes(model.study)
    if not sizes or point is None or model.buckles(wall):
        return

    def model_with(pivots: Floats) -> AnyModel:
        return model.with_laws(_with_plausible_laws(model.study, pivots), wall)

    def margin(pivots: Floats) -> float:
        varied = model_with(pivots).along(reliability.responses.space)
        return LimitStates(varied.study, wall, varied.dimension).least_margin(varied.effects_at(wall, point), point)

    def probability(pivots: Floats) -> float | None:
        try:
            varied = model_with(pivots).for_search()
        except InputError:
            return None
        return WallReliability.of(varied, wall, reliability.seed, reliability.workers).failure.probability

    as_fitted = margin(np.zeros((len(sizes), 2)))
    nudges = _NUDGE * np.eye(2 * len(sizes)).reshape(-1, len(sizes), 2)
    try:
        slope = np.reshape([margin(nudge) - as_fitted for nudge in nudges], (-1, 2))
    except InputError:
        yield DataRange(tests=sizes, low=None, high=None, projected=False)
        return
    safest = Z95 * slope / (np.linalg.norm(slope) or 1)
    in_hand = DataRange(tests=sizes, low=probability(safest), high=probability(-safest), projected=False)
    yield in_hand
    yield from _projections(in_hand, reliability.failure.probability)


def _projections(in_hand: DataRange, as_fitted: float) -> Iterator[DataRange]:
    """With k times the tests the pivots count 1/√k as much, and Φ⁻¹(Q) is close to a parabola in them."""
    known = [q for q in (in_hand.low, as_fitted, in_hand.high) if q is not None and 0 < q < 1]
    if len(known) < 3:
        return
    parabola = np.polyfit([-1, 0, 1], special.ndtri(known), 2)
    for factor in MORE_TESTS:
        low, high = special.ndtr(np.polyval(parabola, np.array([-1, 1]) / sqrt(factor)))
        tests = {key: count * factor for key, count in in_hand.tests.items()}
        yield DataRange(tests=tests, low=low, high=high, projected=True)
