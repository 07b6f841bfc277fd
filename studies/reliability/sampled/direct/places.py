"""A second plan, for a field that fails at more places than its few driving directions reach.

The model gives a ray for each place. A unit normal is put where the failures along each ray are centred,
and one at the same distance along each variant of that ray.
"""

from dataclasses import replace

import numpy as np

from montecarlo.estimators.adaptation import defensive_mixture
from studies.reliability.sampled.direct.density import TailDensity
from studies.reliability.sampled.direct.plan import SamplingPlan
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses

_ALONG_RAY = np.linspace(0.6, 1.6, 11)
"""Shares of the distance of the most likely failure."""
_NEGLIGIBLE = 1e-4
"""Of the likeliest ray's failures."""
_LEAST_DISTANCE = 1.0
"""In standard deviations. Weak steel may fail at the median ground, and rays of no length would find nothing."""


def plan_by_places(first: SamplingPlan, responses: Responses, limits: LimitStates) -> SamplingPlan:
    """It keeps the design points of the `first` plan, and its density if no ray comes to a failure."""
    assert responses.places
    in_field, others = np.split(first.design_points[0, : limits.sampled], [responses.space.field_dimension])
    distance = max(_LEAST_DISTANCE, float(np.linalg.norm(in_field)))
    ways = distance * responses.places(distance)
    rays = np.concatenate([ways, np.tile(others, (*ways.shape[:2], 1))], axis=2)

    def failures_at(share: float) -> np.ndarray:
        scores = np.pad(share * rays[:, 0], ((0, 0), (0, limits.dimension - limits.sampled)))
        return limits.chance(responses.for_tail(scores), scores) * np.exp(-np.square(scores).sum(axis=1) / 2)

    failures = np.array([failures_at(share) for share in _ALONG_RAY])
    of_ray = failures.sum(axis=0)
    if not of_ray.any():
        return replace(first, calibration=None)
    kept = of_ray > _NEGLIGIBLE * of_ray.max()
    centres = rays[kept] * (_ALONG_RAY @ failures[:, kept] / of_ray[kept])[:, None, None]
    # The root leaves a real share for each place that may matter. Its variants together have as much as its own ray.
    variants = rays.shape[1] - 1
    shares = np.outer(np.sqrt(of_ray[kept]), [variants, *[1] * variants])
    density = TailDensity.around(np.vstack(list(centres)), shares.ravel(), responses.space)
    return SamplingPlan(
        calls=first.calls + failures.size,
        design_points=first.design_points,
        density=defensive_mixture(density.mixture),
        directions=density.space.directions,
    )
