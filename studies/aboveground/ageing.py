"""Failure probability year by year, as an interval over the wind's probability box.

Strength, pressure and cooling keep one value for life, and are integrated by a product rule. Each year's wind is new.
"""

from collections.abc import Callable

import numpy as np

from montecarlo.variables import Floats, from_normal, normal_nodes
from studies.aboveground.line import Line
from studies.aboveground.schema import AbovegroundStudy
from studies.pipeline import YEAR
from studies.results import Failure

QUADRATURE_ERROR = 0.03
"""A bound on the relative error of the product rule, whose integrand may be a step."""

_FLOOR = 1e-15


def _nodes(study: AbovegroundStudy, line: Line, wall: float) -> tuple[list[Floats], Floats]:
    """Strength, pressure and cooling, with weights. The one that moves the limiting moment most is finely resolved."""
    laws = study.steel.yield_strength, study.operation.pressure, study.operation.cooling
    variables = [law.variable() for law in laws]
    probes = 4 * np.vstack([np.eye(3), -np.eye(3)]).T
    moments = line.limiting_moment(wall, 0.0, *(from_normal(v, u) for v, u in zip(variables, probes, strict=True)))
    main, count = int(np.abs(moments[:3] - moments[3:]).argmax()), sum(law.random for law in laws)
    rules = [
        (np.zeros(1), np.ones(1))
        if not law.random
        else normal_nodes(8.4, (0.002, 0.02, 0.04)[count - 1] if i == main or count == 1 else (0.1, 0.7)[count - 2])
        for i, law in enumerate(laws)
    ]
    weights = np.einsum("i,j,k->ijk", *(weight for _, weight in rules))
    kept = np.nonzero(weights > 1e-20)
    return [
        from_normal(v, scores)[index] for v, (scores, _), index in zip(variables, rules, kept, strict=True)
    ], weights[kept]


def by_year(
    study: AbovegroundStudy, line: Line, wall: float, hazard: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """The annual and the cumulative probability, each (years, curves), for the wind's hazard at given speeds."""
    values, weights = _nodes(study, line, wall)
    annual, cumulative, total = [], [], np.zeros(1)
    for year in range(1, study.ageing.years + 1):
        # Corrosion relieves a moment that comes from settlement, so the year's start may be its worst time.
        ages = (year - 1, year) if line.settled.any() else (year,)
        load = np.min(
            [line.limiting_load(wall, a * YEAR, line.limiting_moment(wall, a * YEAR, *values)) for a in ages], axis=0
        )
        this = np.where(load > 0, np.atleast_2d(hazard(np.sqrt(load / line.per_speed))), np.inf)
        total = total + this
        annual.append(-np.expm1(-this) @ weights)
        cumulative.append(-np.expm1(-total) @ weights)
    chances = np.minimum([annual, cumulative], 1)
    chances[chances < 1e-250] = 0
    return chances[0], chances[1]


def over_life(study: AbovegroundStudy, cumulative: Floats) -> Failure:
    low, middle, high = (1.0 if q > 1 - 1e-12 else q for q in cumulative[-1].tolist())
    random = any(law.random for law in (study.steel.yield_strength, study.operation.pressure, study.operation.cooling))
    error = QUADRATURE_ERROR * random
    interval = low - error * min(low, 1 - low), min(1.0, high + error * min(high, 1 - high) + _FLOOR * random)
    return Failure.unsampled(middle, interval, "probability box")
