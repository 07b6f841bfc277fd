"""The sampling density: a Gaussian mixture that is fitted to the failure domain, with as few calls as will do.

1. Where a few smooth design points were found, a short pilot tests whether they account for the failures.
2. If not, and there is only one, more rounds of pilot samples adapt the mixture around it.
3. Failing that, a subset descent looks for failures afresh, and the mixture is adapted to those too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.estimates import BudgetError, ConvergenceError
from montecarlo.estimators.adaptation import (
    SampleBatch,
    adapt_mixture,
    defensive_mixture,
    design_point_shares,
    improve,
    improve_from_history,
    mixture_at_design_points,
)
from montecarlo.estimators.design_points import Survey, points_that_matter
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.local_search import Point
from montecarlo.estimators.mixture import Mixture, effective_size
from montecarlo.estimators.subset import descend
from montecarlo.importance.forecast import FailureForecast
from montecarlo.importance.paraboloids import Paraboloid, paraboloids_at

_MOST_PARABOLOIDS = 8
"""Where the survey found more design points than this, it has probably missed some."""
_SHORT_PILOT = 400
_MOST_SHORT_PILOTS = 2
_FAIR_EFFICIENCY = 0.05
"""The effective samples per call at which the design points may be taken to describe the failure domain."""


@dataclass(frozen=True, eq=False)
class LearnedDensity:
    """A mixture that was fitted to the failure domain, and the evidence for it."""

    core: Mixture
    """The fit, not yet guarded."""
    history: list[SampleBatch]
    """The rounds of pilot samples, latest last."""
    centres: int
    """How many design points were enough to describe the failure domain; 0 if it took a subset descent."""
    finding: str
    """What the search found, as a clause for `Estimate.reason`."""
    forecast: FailureForecast | None = None
    """Only where it accounts for the pilot's failures."""

    @property
    def efficiency(self) -> float:
        """Effective samples per call, 0 to 1, in the better of the last two pilot rounds.

        With the efficiency e, n samples give a cov of about 1/√(e·n).
        """
        return max(effective_size(draws.terms) / draws.count for draws in self.history[-2:])


def learn_density(g: Evaluator, survey: Survey, rng: np.random.Generator) -> LearnedDensity:
    """Fit a sampling density around the design points, and also to a subset descent's failures if they are not enough.

    Raises ConvergenceError if neither the survey nor the descent found a failure.
    """
    # If the origin fails, the survey's points are safe ones.
    points = [] if survey.origin_fails else points_that_matter(survey.points)
    one_point = len(points) == 1 and points[0].stationary
    if len(points) > 1:
        finding = f"{len(points)} design points were found"
    else:
        finding = "one design point was found" if one_point else "no smooth design point was found"

    history: list[SampleBatch] = []
    core = _unit_normals(points) if points else None
    paraboloids = paraboloids_at(g, points) if len(points) <= _MOST_PARABOLOIDS else []
    if paraboloids:
        core, forecast = _try_paraboloids(g, paraboloids, rng, history)
        if forecast:
            return LearnedDensity(core, history, len(points), finding, forecast)

    if core and one_point:
        core = adapt_mixture(g.fails, core, max(400, 50 * g.dimension), rng, history, rounds=4)
        learned = LearnedDensity(core, history, 1, finding)
        if learned.efficiency >= _FAIR_EFFICIENCY:
            return learned
        finding = "the one design point found describes the failure domain badly"

    start = _with_subset_failures(g, core, rng)
    core = adapt_mixture(g.fails, start, max(1500, 100 * g.dimension), rng, history, rounds=5)
    return LearnedDensity(core, history, 0, finding)


def _unit_normals(points: Sequence[Point]) -> Mixture:
    """One at each of the points, which come nearest first. A rough point is given the share of the nearest."""
    distances = [point.distance if point.stationary else points[0].distance for point in points]
    return mixture_at_design_points(np.array([point.scores for point in points]), distances)


def _try_paraboloids(
    g: Evaluator, paraboloids: Sequence[Paraboloid], rng: np.random.Generator, history: list[SampleBatch]
) -> tuple[Mixture, FailureForecast | None]:
    """A core from a short pilot beyond the paraboloids, and their forecast if it accounts for the pilot's failures.

    A pilot with too few effective samples to tell is drawn again from the refitted core. Each joins `history`.
    """
    shares = design_point_shares([paraboloid.point.distance for paraboloid in paraboloids])
    core = Mixture.blend(*zip(shares, (paraboloid.normal_beyond() for paraboloid in paraboloids), strict=True))
    for _ in range(_MOST_SHORT_PILOTS):
        density = defensive_mixture(core)
        scores = density.sample(_SHORT_PILOT, rng)
        failed, weights = g.fails(scores), density.weights(scores)
        pilot = SampleBatch.of(density, scores, failed)
        history.append(pilot)
        core = improve_from_history(core, history, rng)
        if effective_size(pilot.terms) >= _FAIR_EFFICIENCY * _SHORT_PILOT:
            forecast = FailureForecast.fit(paraboloids, scores, failed, weights)
            return core, forecast if forecast.accounts_for(pilot) else None
    return core, None


def _with_subset_failures(g: Evaluator, core: Mixture | None, rng: np.random.Generator) -> Mixture:
    """An even blend of `core` and a fit to the failures of one subset descent; or whichever of the two there is."""
    try:
        failures = descend(g, max(1000, 30 * g.dimension), rng).failures
    except BudgetError:
        raise
    except ConvergenceError as error:
        if core is None:
            raise ConvergenceError(
                f"no failure was found in {g.calls:,} calls; it may be impossible, or far rarer than 1e-30 ({error})"
            ) from None
        return core
    # A Markov chain repeats a state when it refuses a move. Merged, the copies cannot fall into both halves of a fit.
    distinct, repeats = np.unique(failures, axis=0, return_counts=True)
    fitted = improve(Mixture.single(distinct.mean(axis=0)), distinct, repeats.astype(float), rng)
    return fitted if core is None else Mixture.blend((1, core), (1, fitted))
