"""Parts of a series system whose failure no gradient leads to, such as members in parallel.

Probes may miss such a part, and a descent of the whole system follows whichever part has the smallest units. So each
gets a subset descent of its own.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from montecarlo.estimates import BudgetError, ConvergenceError
from montecarlo.estimators.design_points import SEARCH_REACH, Survey
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.local_search import Point
from montecarlo.estimators.subset import descend

_POINTS_PER_LEVEL = 1000
_NEGLIGIBLE = 1e-4
"""Of the first-order Q at the nearest smooth design point."""


def with_lost_parts(g: Evaluator, surveyed: Survey, rng: np.random.Generator) -> tuple[Survey, tuple[str, ...]]:
    """With a rough point for each of them that may matter; and a warning for each in which no failure is found."""
    points, warnings = list(surveyed.points), []
    nearest = min((point.distance for point in points if point.stationary), default=SEARCH_REACH)
    for part in surveyed.lost_parts:
        try:
            failures = descend(g, _POINTS_PER_LEVEL, rng, part, _NEGLIGIBLE * special.ndtr(-nearest)).failures
        except BudgetError:
            raise
        except ConvergenceError as error:
            warnings.append(f"In part {part} of the series system, counted from 0, {error}.")
        else:
            points.append(Point(min(failures, key=np.linalg.norm), stationary=False))
    return replace(surveyed, points=tuple(sorted(points, key=lambda point: point.distance))), tuple(warnings)
