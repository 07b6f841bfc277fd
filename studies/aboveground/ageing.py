"""Failure probability year by year, as an interval over the wind's probability box.

Strength, pressure and cooling keep one value x for life. Given x, the line has a limiting wind speed vᵢ in year i.
Each year's wind is new, so with its hazard H(v) = −ln P(the year's maximum ≤ v),

    annual Qᵢ = E[1 − exp(−H(vᵢ))],   cumulative Qₙ = E[1 − exp(−H(v₁) − … − H(vₙ))].

The mean E is over x. The integrand may be a step, so it is taken by `stratified_points`, which needs only its bounds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.integration.stratified import ABSOLUTE_TOLERANCE, stratified_points
from montecarlo.variables import Floats, from_normal
from studies.aboveground.line import NO_SLACK, LifelongInputs, SupportedLine
from studies.aboveground.schema import AbovegroundStudy
from studies.inputs.laws import Law
from studies.reliability.failure import Failure
from studies.reliability.schema import YEAR

QUADRATURE_ERROR = 0.03
"""A bound on the relative error of Q over the life."""

YEARLY_ERROR = 0.25
"""The same for the years before the last. A bound is far from the usual error, which is about a fifteenth of it."""

_LAST_YEAR_TOLERANCE = 0.97 * QUADRATURE_ERROR
"""A tolerance is a share of the true Q, and the interval is drawn about the estimate, so it is a little tighter."""

_POINTS_AT_ONCE = 20_000
_UNDERFLOW = 1e-250
_CERTAIN = 1 - 1e-12

Hazard = Callable[[Floats], Floats]
"""From speeds in m/s, (n,), to H: (curves, n) for the curves of a probability box, or (n,) for one law."""

MomentFactor = Callable[[float, LifelongInputs, LifelongInputs], Floats]
"""A factor on the limiting moment, from the age in seconds, the inputs and their slack."""


class YearlyChances(NamedTuple):
    """Each is (years, curves). A probability box has three curves: the lowest, the central and the highest."""

    annual: Floats
    cumulative: Floats


def _laws(study: AbovegroundStudy) -> tuple[Law, Law, Law]:
    """In the order of `LifelongInputs`."""
    return study.steel.yield_strength, study.operation.pressure, study.operation.cooling


def _values(study: AbovegroundStudy, scores: Floats) -> Floats:
    """Strength, pressure and cooling, (3, n), from the scores of those that are random, (n, random laws)."""
    columns = iter(scores.T)
    return np.array(
        [from_normal(law.variable(), next(columns) if law.random else np.zeros(len(scores))) for law in _laws(study)]
    )


def _at_least_once(hazards: Floats) -> Floats:
    """1 − exp(−H), which keeps its digits for a tiny H."""
    return -np.expm1(-hazards)


@dataclass(frozen=True, eq=False)
class _AgeingWall:
    """One wall through its life, for given values of the lifelong inputs."""

    line: SupportedLine
    wall: float
    years: int
    hazard: Hazard
    moment_factor: MomentFactor | None

    def hazards(self, inputs: LifelongInputs, slack: LifelongInputs) -> Floats:
        """H(vᵢ), (years, curves, n). A positive slack gives an upper bound, and a negative one a lower."""
        at_birthdays = np.array([self._limiting_load(year * YEAR, inputs, slack) for year in range(self.years + 1)])
        # Corrosion relieves a moment that comes from settlement, so the year's start may be its worst time.
        in_each_year = np.minimum(at_birthdays[:-1], at_birthdays[1:])
        return np.array([self._hazard_of(loads) for loads in in_each_year])

    def _limiting_load(self, age: float, inputs: LifelongInputs, slack: LifelongInputs) -> Floats:
        moments = self.line.limiting_moment(self.wall, age, inputs.strength, inputs.pressure, inputs.cooling, slack)
        factor = self.moment_factor(age, inputs, slack) if self.moment_factor else 1.0
        return self.line.limiting_load(self.wall, age, moments * factor)

    def _hazard_of(self, limiting_loads: Floats) -> Floats:
        """(curves, n). It is infinite where the line fails with no wind."""
        speeds = np.sqrt(limiting_loads / self.line.per_speed)
        return np.where(limiting_loads > 0, np.atleast_2d(self.hazard(speeds)), np.inf)


def by_year(
    study: AbovegroundStudy,
    line: SupportedLine,
    wall: float,
    hazard: Hazard,
    *,
    yearly: bool = True,
    moment_factor: MomentFactor | None = None,
) -> YearlyChances:
    """The annual and the cumulative Q of a wall in m, for each curve of the wind's `hazard`.

    Unless `yearly`, only the last year is held to a tolerance.
    """
    years = study.ageing.years
    curves = len(np.atleast_2d(hazard(np.ones(1))))
    ageing_wall = _AgeingWall(line, wall, years, hazard, moment_factor)
    first_held = 0 if yearly else years - 1

    def ranges(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest cumulative chances within cubes of scores, each (cubes, years held · curves)."""
        low, high = _values(study, lower), _values(study, upper)
        middles = LifelongInputs(*((low + high) / 2))
        half_ranges = (high - low) / 2

        def bound(slack: Floats) -> Floats:
            totals = np.cumsum(ageing_wall.hazards(middles, LifelongInputs(*slack)), axis=0)
            return _at_least_once(totals[first_held:]).reshape(-1, len(lower)).T

        return bound(-half_ranges), bound(half_ranges)

    of_each_year = [*[YEARLY_ERROR] * (years - 1), _LAST_YEAR_TOLERANCE]
    tolerances = np.repeat(of_each_year[first_held:], curves)
    dimension = sum(law.random for law in _laws(study))
    scores, weights = stratified_points(ranges, dimension, tolerances, generator(study.reliability.seed, Stream.TAIL))

    chances = np.zeros((2, years, curves))
    for rows in np.array_split(np.arange(len(weights)), 1 + len(weights) // _POINTS_AT_ONCE):
        hazards = ageing_wall.hazards(LifelongInputs(*_values(study, scores[rows])), NO_SLACK)
        annual_and_cumulative = np.array([hazards, np.cumsum(hazards, axis=0)])
        chances += _at_least_once(annual_and_cumulative) @ weights[rows]
    chances[chances < _UNDERFLOW] = 0
    return YearlyChances(*np.minimum(chances, 1))


def over_life(study: AbovegroundStudy, cumulative: Floats) -> Failure:
    """Q by the end of the life, from the cumulative chances over a probability box, (years, 3).

    The interval is that of the box, widened by the bound on the integral's error if there was an integral.
    """
    low, central, high = (1.0 if chance > _CERTAIN else chance for chance in cumulative[-1].tolist())
    if any(law.random for law in _laws(study)):
        low = max(0.0, low * (1 - QUADRATURE_ERROR) - ABSOLUTE_TOLERANCE)
        high = min(1.0, high * (1 + QUADRATURE_ERROR) + ABSOLUTE_TOLERANCE)
    return Failure.unsampled(central, (low, high), "probability box")


def lifetime_failure(
    study: AbovegroundStudy, line: SupportedLine, wall: float, hazard: Hazard, moment_factor: MomentFactor | None = None
) -> Failure:
    """Q over the life alone, which takes fewer points than Q of every year. `hazard` is that of a probability box."""
    chances = by_year(study, line, wall, hazard, yearly=False, moment_factor=moment_factor)
    return over_life(study, chances.cumulative)
