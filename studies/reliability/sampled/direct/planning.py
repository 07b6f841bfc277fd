"""Where to sample: the search for the most likely failures, and the density that is fitted around them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.estimators.adaptation import SampleBatch, adapt_mixture, defensive_mixture, mixture_at_design_points
from montecarlo.estimators.coarse_search import coarse_search
from montecarlo.estimators.design_points import SEARCH_REACH, survey
from montecarlo.estimators.local_search import Point
from montecarlo.estimators.mixture import Mixture, effective_size
from montecarlo.estimators.subspace import NO_FIELD, adapt_spots
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.sampled.direct.calibration import Calibration
from studies.reliability.sampled.direct.density import TailDensity
from studies.reliability.sampled.direct.guide import StoredGuide
from studies.reliability.sampled.direct.guided import PER_ROUND, Pilots, guided_density, unfitted, usual_failures
from studies.reliability.sampled.direct.hidden import along_few_directions, drawn_in, hidden_points, of_state
from studies.reliability.sampled.direct.jumps import sudden_failures
from studies.reliability.sampled.direct.plan import SamplingPlan
from studies.reliability.sampled.direct.scan import scanned
from studies.reliability.sampled.direct.search_margins import SearchMargins
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses

_POINTS_KEPT = 4
_HIDDEN_SAMPLES, _HIDDEN_IN_A_FIELD, _HIDDEN_SPREAD = 150, 450, 1.2
"""Around the design points of a nonlinear model, to come upon others: how many, and in standard deviations. Most of a
field's scores have not been probed, so it takes more."""
_FURTHEST_KEPT = 2.0
"""In standard deviations, of a design point beyond the nearest."""
_REACHED = 0.03
"""A margin, in the logarithm of capacity over demand, that is within the noise of zero."""
_SHORT_BY = 0.7
"""In standard deviations: how much further a near miss is taken to lie."""
_REMOTE_BETA, _REMOTE_MARGIN = 6.0, 0.6
"""Failure is remote beyond the first, if no pilot comes within the second of a median capacity."""
_MOSTLY_SUDDEN = 0.8
"""The share of the pilots' failures that have no solution, from which their margins tell nothing."""
_FIRST_AT_SPOTS = 300
"""The first pilots in ground with weak spots."""
_PLANNING_SOLVES, _FEWEST_ALLOWED = 2600, 3
"""Pilots of a nonlinear model are added, if they are needed, until the plan has taken so many solves; but a long
search still leaves them so many rounds."""
_CALIBRATION_SOLVES, _FOR_ONE_SCORE = 64, 30
"""Those that calibrate a cheap response for the pilots. As many more are made where the pilots have led."""
_FAR_BY_FORM = 50
"""A first-order Q that is this many times off a search's target needs no pilot samples."""


def plan_sampling(responses: Responses, limits: LimitStates, seed: int) -> SamplingPlan:
    rng, space, effort = generator(seed, Stream.SEARCH), responses.space, responses.effort
    sampled, searched = limits.sampled - space.dropped_dimensions, limits.dimension - space.dropped_dimensions
    if effort.target and responses.for_rough_search:
        responses = replace(responses, for_search=responses.for_rough_search)
    margins = SearchMargins(responses, limits)
    no_points = np.empty((0, limits.dimension))
    if margins(np.zeros((1, searched))).min() <= 0:
        # The median inputs fail already, so plain sampling will do: q = φ.
        standard_normal = Mixture.isotropic(np.ones(1), np.zeros((1, sampled))) if sampled else None
        return SamplingPlan(margins.solves, no_points, standard_normal)

    least, per_score = effort.probes
    probes = least + per_score * sampled
    if effort.nonlinear:
        found = _in_long_steps(margins, searched, sampled, probes, effort.wide_samples, limits.target, rng)
    else:
        found = survey(margins, searched, rng, probes).points
    if not found or found[0].distance > SEARCH_REACH - 1:
        return SamplingPlan(margins.solves, no_points)

    plan = SamplingPlan(margins.solves, _to_report(space.scores(np.array([one.scores for one in found])), responses))
    if sampled == 0:
        return plan
    centres = np.array([point.scores[:sampled] for point in found])
    start = mixture_at_design_points(centres, [point.distance for point in found])
    with_density = _with_guide if effort.nonlinear else _with_fitted_density
    plan = with_density(replace(plan, density=start), found, responses, limits, rng)
    return _near_misses_later(plan, responses, limits) if effort.nonlinear and len(plan.design_points) > 1 else plan


def _to_report(points: Floats, responses: Responses) -> Floats:
    """The nearest few; or none, where the likeliest failure is to have no solution."""
    return np.ascontiguousarray(points[: 0 if responses.for_search(points[:1]).unsolved.any() else _POINTS_KEPT])


def _near_misses_later(plan: SamplingPlan, responses: Responses, limits: LimitStates) -> SamplingPlan:
    """A search that never came to rest may end short of failure. That helps to sample, but is no failure to report."""
    margins, points = _in_all_scores(responses, limits), plan.design_points
    is_near_miss = margins(points).min(axis=1) > _REACHED
    order = np.argsort(np.linalg.norm(points, axis=1) + _SHORT_BY * is_near_miss, kind="stable")
    return replace(plan, calls=plan.calls + margins.solves, design_points=plan.design_points[order])


def _in_long_steps(
    margins: SearchMargins,
    dimension: int,
    sampled: int,
    probes: int,
    wide_samples: int,
    target: float,
    rng: np.random.Generator,
) -> Sequence[Point]:
    """Among the scores of random inputs alone. That of a fixed one would only add to a point's distance."""
    varying = np.flatnonzero(margins.varying(dimension))
    onto_all = np.eye(dimension)[varying]

    def of_varying(points: Floats) -> Floats:
        return margins(points @ onto_all)

    if not len(varying):
        return []
    points = scanned(of_varying, len(varying), survey(of_varying, len(varying), rng, probes, coarse_search).points)
    points = sudden_failures(lambda u: of_varying(u).min(axis=1), varying < sampled, points, wide_samples, rng, target)
    return [replace(point, scores=point.scores @ onto_all) for point in drawn_in(of_varying, points)]


def _needs_no_pilots(plan: SamplingPlan, found: Sequence[Point], responses: Responses) -> bool:
    beta = np.linalg.norm(plan.design_points[0]) if len(plan.design_points) else found[0].distance
    is_rough = not responses.effort.pilots or responses.effort.is_far(special.ndtr(-beta), _FAR_BY_FORM)
    # Weak spots, and a survey's kinks, fail in many ways that no design point shows.
    return is_rough and not len(responses.space.spots) and not responses.symptoms


def _with_fitted_density(
    plan: SamplingPlan, found: Sequence[Point], responses: Responses, limits: LimitStates, rng: np.random.Generator
) -> SamplingPlan:
    """Rounds of pilot samples move the plan's density, at the design points, towards the ideal one, h·φ/Q."""
    space, start = responses.space, plan.density
    assert start
    if responses.cheap:
        plan = _calibrated(plan, unfitted(plan.tail_density(responses)), responses, limits, rng)
    if _needs_no_pilots(plan, found, responses):
        return replace(plan, density=defensive_mixture(start))
    rough = plan.for_sampling(responses, limits).rough
    response = (rough.rougher or rough.response) if rough else responses.for_realizations
    per_round = 400 + 60 * (limits.sampled - space.dropped_dimensions)

    def chance(sampled: Floats) -> Floats:
        scores = np.pad(sampled, ((0, 0), (0, limits.dimension - sampled.shape[1])))
        return limits.chance(response(scores), scores)

    if len(space.spots):
        fitted, terms, calls = adapt_spots(chance, space, start, per_round + 200, rng)
        plan = replace(plan, density=fitted.mixture, spot_shares=fitted.shares)
    else:
        pilots: list[SampleBatch] = []
        rounds = 3 if space.dropped_dimensions else 6
        mixture = adapt_mixture(lambda points: chance(space.scores(points, rng)), start, per_round, rng, pilots, rounds)
        terms, calls = pilots[-1].terms, per_round * len(pilots)
        plan = replace(plan, density=defensive_mixture(mixture))
    if plan.calibration:
        plan = _calibrated(plan, plan.tail_density(responses), responses, limits, rng)
    relative_variance = len(terms) / max(effective_size(terms), 1) - 1
    return replace(plan, calls=plan.calls + calls, relative_variance=relative_variance)


def _calibrated(
    plan: SamplingPlan, density: TailDensity, responses: Responses, limits: LimitStates, rng: np.random.Generator
) -> SamplingPlan:
    """With more exact solves, drawn from the density."""
    solves = _CALIBRATION_SOLVES if responses.dimension > 1 else _FOR_ONE_SCORE
    calibration = Calibration.at(*density.draw(solves, rng), responses, limits, plan.calibration)
    return replace(plan, calls=plan.calls + solves, calibration=calibration)


def _with_guide(
    plan: SamplingPlan, found: Sequence[Point], responses: Responses, limits: LimitStates, rng: np.random.Generator
) -> SamplingPlan:
    """For a nonlinear model. The samples that look for hidden failures are also the first pilots."""
    space, solve = responses.space, partial(Pilots.solved, responses=responses, limits=limits)
    if len(space.spots):
        count = _FIRST_AT_SPOTS // (1 if responses.effort.pilots else 3)
        pilots = solve(unfitted(plan.tail_density(responses)).draw(count, rng)[0])
    else:
        near = [point for point in found if point.distance < found[0].distance + _FURTHEST_KEPT]
        count = _HIDDEN_IN_A_FIELD if space.field_dimension else _HIDDEN_SAMPLES
        count //= 1 if responses.effort.pilots else 3
        around = np.array([point.scores for point in near])[rng.integers(len(near), size=count)]
        samples = space.scores(around + _HIDDEN_SPREAD * rng.standard_normal(around.shape), rng)
        if responses.suspects is not None:
            suspects = np.pad(responses.suspects, ((0, 0), (0, limits.dimension - responses.suspects.shape[1])))
            samples = np.vstack([samples, suspects])
        pilots = solve(samples[:, : limits.sampled])
        plan = _with_hidden_failures(plan, near, samples, pilots.effects, responses, limits)
    plan = replace(plan, calls=plan.calls + len(pilots.scores))
    assert plan.density
    if _needs_no_pilots(plan, found, responses) or _has_no_use_for_a_guide(plan, pilots, responses, limits):
        return replace(plan, density=defensive_mixture(plan.density))
    most = max(_FEWEST_ALLOWED, (_PLANNING_SOLVES - plan.calls) // PER_ROUND) if responses.effort.pilots else 1
    density, guide, solves = guided_density(responses, limits, plan.tail_density(responses), pilots, most, rng)
    if guide and responses.symptoms and len(plan.design_points) and not len(space.spots):
        plan = _with_points_near(usual_failures(density, guide, rng), plan, responses, limits)
    return replace(
        plan.with_density(density), calls=plan.calls + solves, guide=StoredGuide.of(guide) if guide else None
    )


def _has_no_use_for_a_guide(plan: SamplingPlan, pilots: Pilots, responses: Responses, limits: LimitStates) -> bool:
    """A guide follows the margins, so it cannot place a failure that comes with no warning.

    Where only the far tail of a capacity fails it sees no limit, and its errors would outweigh such a Q.
    """
    if len(responses.space.spots):
        return False
    if not len(plan.design_points):
        return bool(pilots.effects.unsolved.sum() > _MOSTLY_SUDDEN * limits.chance(pilots.effects, pilots.scores).sum())
    least = limits.log_margins(pilots.effects, pilots.scores).min()
    return bool(np.linalg.norm(plan.design_points[0]) > _REMOTE_BETA and least > _REMOTE_MARGIN)


def _with_hidden_failures(
    plan: SamplingPlan,
    near: Sequence[Point],
    samples: Floats,
    effects: Effects,
    responses: Responses,
    limits: LimitStates,
) -> SamplingPlan:
    """With any further design points that the samples lead to. A field's directions then lead to them all."""
    space = responses.space
    points = [Point(space.scores(point.scores[None])[0], point.stationary) for point in near]
    margins = _in_all_scores(responses, limits)
    points += hidden_points(margins, samples, limits.log_margins(effects, samples), points, space)
    points.sort(key=lambda point: point.distance)

    scores = np.array([point.scores for point in points])
    start = mixture_at_design_points(scores[:, : limits.sampled], [point.distance for point in points])
    plan = plan.with_density(TailDensity.around(start.means, start.shares, space))
    return replace(plan, calls=plan.calls + margins.solves, design_points=_to_report(scores, responses))


def _with_points_near(
    failures: dict[int, Floats], plan: SamplingPlan, responses: Responses, limits: LimitStates
) -> SamplingPlan:
    """The guide may have found a likelier way of failing than any search has. It is then the one to report."""
    margins, points = _in_all_scores(responses, limits), [Point(one, stationary=False) for one in plan.design_points]
    for state, sampled in failures.items():
        start = np.pad(sampled, (0, limits.dimension - len(sampled)))
        point = along_few_directions(partial(of_state, margins, state), start, points, responses.space)
        if point and point not in points:
            points.append(point)
    scores = [point.scores for point in sorted(points, key=lambda point: point.distance)]
    return replace(plan, calls=plan.calls + margins.solves, design_points=np.array(scores[:_POINTS_KEPT]))


def _in_all_scores(responses: Responses, limits: LimitStates) -> SearchMargins:
    return SearchMargins(replace(responses, space=NO_FIELD, for_search=responses.for_tail), limits)
