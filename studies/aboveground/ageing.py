"""Failure probability year by year, as an interval over the wind's probability box.

Strength, pressure and cooling keep one value for life, and are integrated out. Each year's wind is new.
"""

from collections.abc import Callable

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.integration.stratified import ABSOLUTE_TOLERANCE, stratified_points
from montecarlo.variables import Floats, from_normal
from studies.aboveground.line import SupportedLine
from studies.aboveground.schema import AbovegroundStudy
from studies.inputs.laws import Law
from studies.reliability.failure import Failure
from studies.reliability.schema import YEAR

QUADRATURE_ERROR = 0.03
"""A bound on the relative error of Q over the life."""

YEARLY_ERROR = 0.25
"""The same for the years before the last. A bound is far from the usual error, which is about a fifteenth of it."""

Hazard = Callable[[Floats], Floats]
Relief = Callable[[float, Floats, Floats], Floats]
"""A factor on the limiting moment, from the age, the loads and their slack."""


def _laws(study: AbovegroundStudy) -> tuple[Law, Law, Law]:
    return study.steel.yield_strength, study.operation.pressure, study.operation.cooling


def _values(study: AbovegroundStudy, scores: Floats) -> Floats:
    """Strength, pressure and cooling, (3, n), from the scores of those that are random."""
    columns = iter(scores.T)
    return np.array(
        [from_normal(law.variable(), next(columns) if law.random else np.zeros(len(scores))) for law in _laws(study)]
    )


def by_year(
    study: AbovegroundStudy,
    line: SupportedLine,
    wall: float,
    hazard: Hazard,
    *,
    yearly: bool = True,
    relief: Relief | None = None,
) -> tuple[Floats, Floats]:
    """The annual and the cumulative probability, each (years, curves), for the wind's hazard at given speeds.

    Unless `yearly`, only the last year is held to a tolerance.
    """
    years = study.ageing.years

    def hazards(values: Floats, slack: Floats) -> Floats:
        """(years, curves, n)."""

        def load(age: int) -> Floats:
            moments = line.limiting_moment(wall, age * YEAR, values[0], values[1], values[2], slack)
            factor = relief(age * YEAR, values, slack) if relief else 1.0
            return line.limiting_load(wall, age * YEAR, moments * factor)

        loads = np.array([load(age) for age in range(years + 1)])
        # Corrosion relieves a moment that comes from settlement, so the year's start may be its worst time.
        loads = np.minimum(loads[:-1], loads[1:])
        return np.array([np.where(w > 0, np.atleast_2d(hazard(np.sqrt(w / line.per_speed))), np.inf) for w in loads])

    def ranges(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        low, high = _values(study, lower), _values(study, upper)
        totals = (np.cumsum(hazards((low + high) / 2, side * (high - low) / 2), axis=0) for side in (-1, 1))
        least, most = (-np.expm1(-total[0 if yearly else -1 :]).reshape(-1, len(lower)).T for total in totals)
        return least, most

    curves = len(np.atleast_2d(hazard(np.ones(1))))
    tolerances = np.repeat([YEARLY_ERROR] * (years - 1) * yearly + [0.97 * QUADRATURE_ERROR], curves)
    rng, random = generator(study.reliability.seed, Stream.TAIL), sum(law.random for law in _laws(study))
    scores, weights = stratified_points(ranges, random, tolerances, rng)
    chances = np.zeros((2, years, curves))
    for rows in np.array_split(np.arange(len(weights)), 1 + len(weights) // 20_000):
        each = hazards(_values(study, scores[rows]), np.zeros((3, 1)))
        chances += -np.expm1(-np.array([each, np.cumsum(each, axis=0)])) @ weights[rows]
    chances[chances < 1e-250] = 0
    annual, cumulative = np.minimum(chances, 1)
    return annual, cumulative


def over_life(study: AbovegroundStudy, cumulative: Floats) -> Failure:
    low, middle, high = (1.0 if q > 1 - 1e-12 else q for q in cumulative[-1].tolist())
    if any(law.random for law in _laws(study)):
        low, high = (
            max(0.0, low * (1 - QUADRATURE_ERROR) - ABSOLUTE_TOLERANCE),
            min(1.0, high * (1 + QUADRATURE_ERROR) + ABSOLUTE_TOLERANCE),
        )
    return Failure.unsampled(middle, (low, high), "probability box")
