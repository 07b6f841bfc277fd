"""Where to sample: the search for the most likely failures, and the density that is fitted around them."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Self

import numpy as np
from scipy import special

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.blocks.store import Arrays
from montecarlo.estimators.adaptation import (
    GOOD_EFFICIENCY,
    SampleBatch,
    adapt_mixture,
    defensive_mixture,
    mixture_at_design_points,
)
from montecarlo.estimators.coarse_search import coarse_search
from montecarlo.estimators.design_points import SEARCH_REACH, survey
from montecarlo.estimators.local_search import Point
from montecarlo.estimators.mixture import Mixture, effective_size
from montecarlo.estimators.subspace import NO_FIELD, Subspace, adapt_spots
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.sampled.direct.hidden import drawn_in, hidden_points
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses

_POINTS_KEPT = 4
_HIDDEN_SAMPLES, _HIDDEN_IN_A_FIELD, _HIDDEN_SPREAD = 150, 600, 1.2
"""Around the design points of a nonlinear model, to come upon others: how many, and in standard deviations. Most of a
field's scores have not been probed, so it takes more."""
_FURTHEST_KEPT, _LEAST_SHIFT = 2.0, 0.3
"""In standard deviations: a design point beyond the nearest, and the design points along a field's direction."""
_NONLINEAR_PILOTS = 4, 0.25
"""The most rounds, and the effective samples per solve that end them. A close fit saves more solves than it costs."""
_FAR_BY_FORM = 50
"""A first-order Q that is this many times off a search's target needs no pilot samples."""


@dataclass(frozen=True, eq=False)
class SamplingPlan:
    calls: int
    """The solves that it took."""
    design_points: Floats
    """The scores of the most likely failures, nearest first, (points, all scores)."""
    density: Mixture | None = None
    """q. It is None if there is nothing to sample, or no failure."""
    relative_variance: float = 0.0
    """The variance of one term over Q², judged from the last pilot samples."""
    spot_shares: Floats = field(default_factory=lambda: np.empty(0))
    """Where the density has a weak spot among its coordinates, the chance of picking each."""
    directions: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Those of a field that the search has found, if they replace the model's own."""

    def space(self, responses: Responses) -> Subspace:
        """That of the density's coordinates."""
        return Subspace(self.directions, self.directions[:0]) if len(self.directions) else responses.space

    def to_arrays(self) -> Arrays:
        """For the store of blocks. The density's arrays come last, if it has any."""
        numbers = np.array([self.calls, self.relative_variance])
        density = map(np.ascontiguousarray, astuple(self.density)) if self.density else ()
        return numbers, self.design_points, self.spot_shares, self.directions, *density

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        (calls, relative_variance), design_points, spot_shares, directions, *density = arrays
        return cls(
            calls=int(calls),
            design_points=design_points,
            density=Mixture(*density) if density else None,
            relative_variance=float(relative_variance),
            spot_shares=spot_shares,
            directions=directions,
        )


class SearchMargins:
    """The safety margins at points of the search space, where ground of many scores has only its driving directions.

    Points that differ only in what does not enter the solve share one.
    """

    def __init__(self, responses: Responses, limits: LimitStates) -> None:
        self._responses, self._limits = responses, limits
        self.solves = 0

    def __call__(self, points: Floats) -> Floats:
        """(points, states)."""
        space = self._responses.space
        scores = space.scores(points)
        grounds = points[:, : self._responses.dimension - space.dropped_dimensions]
        grounds = np.hstack([grounds, scores[:, self._limits.solved_columns]])
        _, distinct, ground_of_point = np.unique(grounds, axis=0, return_index=True, return_inverse=True)
        self.solves += len(distinct)
        solved = self._responses.for_search(scores[distinct])
        margins = self._limits.log_margins if self._responses.effort.nonlinear else self._limits.margins
        return margins(Effects.from_table(solved.table[:, ground_of_point]), scores)


def plan_sampling(responses: Responses, limits: LimitStates, seed: int) -> SamplingPlan:
    rng, space = generator(seed, Stream.SEARCH), responses.space
    sampled = limits.sampled - space.dropped_dimensions
    margins = SearchMargins(responses, limits)
    effort, searched = responses.effort, limits.dimension - space.dropped_dimensions
    if effort.nonlinear:
        found = survey(margins, searched, rng, probes=(10 + 4 * sampled) * (1 + effort.pilots), search=coarse_search)
        found = found if found.origin_fails else replace(found, points=tuple(drawn_in(margins, found.points)))
    else:
        found = survey(margins, searched, rng, probes=40 + 30 * sampled)

    no_points = np.empty((0, limits.dimension))
    if found.origin_fails:
        # The median inputs fail already, so plain sampling will do: q = φ.
        standard_normal = Mixture.isotropic(np.ones(1), np.zeros((1, sampled))) if sampled else None
        return SamplingPlan(margins.solves, no_points, standard_normal)
    if not found.points or found.points[0].distance > SEARCH_REACH - 1:
        return SamplingPlan(margins.solves, no_points)

    nearest = space.scores(np.array([point.scores for point in found.points[:_POINTS_KEPT]]))
    solvable = not responses.for_search(nearest[:1]).unsolved.any()
    plan = SamplingPlan(margins.solves, np.ascontiguousarray(nearest) if solvable else no_points)
    if sampled == 0:
        return plan
    centres = np.array([point.scores[:sampled] for point in found.points])
    start = mixture_at_design_points(centres, [point.distance for point in found.points])
    if effort.nonlinear and solvable and not len(space.spots):
        plan, start = _with_hidden_failures(plan, found.points, responses, limits, rng)
        responses = replace(responses, space=plan.space(responses))
    beta = np.linalg.norm(plan.design_points[0]) if solvable else found.points[0].distance
    is_rough = not effort.pilots or effort.is_far(special.ndtr(-beta), _FAR_BY_FORM)
    if is_rough and not len(space.spots):
        return replace(plan, density=defensive_mixture(start))
    return _with_fitted_density(plan, start, responses, limits, rng)


def _with_hidden_failures(
    plan: SamplingPlan, found: Sequence[Point], responses: Responses, limits: LimitStates, rng: np.random.Generator
) -> tuple[SamplingPlan, Mixture]:
    """The plan and the first density, with any further design points. A field's directions then lead to them all."""
    space = responses.space
    count = (_HIDDEN_IN_A_FIELD if space.field_dimension else _HIDDEN_SAMPLES) // (1 if responses.effort.pilots else 3)
    near = [point for point in found if point.distance < found[0].distance + _FURTHEST_KEPT]
    points = [Point(space.scores(point.scores[None])[0], point.stationary) for point in near]
    around = np.array([point.scores for point in near])[rng.integers(len(near), size=count)]
    samples = space.scores(around + _HIDDEN_SPREAD * rng.standard_normal(around.shape), rng)
    margins = SearchMargins(replace(responses, space=NO_FIELD, for_search=responses.for_tail), limits)
    points = sorted(points + hidden_points(margins, samples, points), key=lambda point: point.distance)

    scores = np.array([point.scores for point in points])
    plan = replace(plan, calls=plan.calls + margins.solves, design_points=np.ascontiguousarray(scores[:_POINTS_KEPT]))
    field_scores, others = np.hsplit(scores[:, : limits.sampled], [space.field_dimension])
    if space.field_dimension:
        plan = replace(plan, directions=_leading_to(field_scores, space.directions))
    centres = np.hstack([field_scores @ plan.directions.T, others])
    return plan, mixture_at_design_points(centres, [point.distance for point in points])


def _leading_to(points: Floats, directions: Floats) -> Floats:
    """Orthonormal rows that span the points. Of the model's `directions`, those that are single scores stay."""
    single = directions[np.count_nonzero(directions, axis=1) == 1]
    _, sizes, others = np.linalg.svd(points - points @ single.T @ single, full_matrices=False)
    return np.vstack([single, others[: max(not len(single), np.sum(sizes > _LEAST_SHIFT))]])


def _with_fitted_density(
    plan: SamplingPlan, start: Mixture, responses: Responses, limits: LimitStates, rng: np.random.Generator
) -> SamplingPlan:
    """Rounds of pilot samples move the density from `start` towards the ideal one, h·φ/Q."""
    space = responses.space
    response = responses.rough[0] if responses.rough else responses.for_realizations
    dimension, nonlinear = limits.sampled - space.dropped_dimensions, responses.effort.nonlinear
    per_round = 200 + 20 * dimension if nonlinear else 400 + 60 * dimension

    def chance(sampled: Floats) -> Floats:
        scores = np.pad(sampled, ((0, 0), (0, limits.dimension - sampled.shape[1])))
        return limits.chance(response(scores), scores)

    if len(space.spots):
        fitted, terms, calls = adapt_spots(chance, space, start, per_round + 200, rng)
        plan = replace(plan, density=fitted.mixture, spot_shares=fitted.shares)
    else:
        pilots: list[SampleBatch] = []
        rounds, good = _NONLINEAR_PILOTS if nonlinear else (3 if space.dropped_dimensions else 6, GOOD_EFFICIENCY)
        mixture = adapt_mixture(
            lambda points: chance(space.scores(points, rng)), start, per_round, rng, pilots, rounds, good
        )
        terms, calls = pilots[-1].terms, per_round * len(pilots)
        plan = replace(plan, density=defensive_mixture(_widened(mixture) if nonlinear else mixture))
    relative_variance = len(terms) / max(effective_size(terms), 1) - 1
    return replace(plan, calls=plan.calls + calls, relative_variance=relative_variance)


def _widened(mixture: Mixture) -> Mixture:
    """Few pilots cannot tell one narrow direction from many, and a fit that is narrow in all has huge weights."""
    is_distinct = mixture.variances < 0.6 * np.median(mixture.variances, axis=1, keepdims=True)
    return replace(mixture, variances=np.where(is_distinct, mixture.variances, np.maximum(mixture.variances, 1)))
