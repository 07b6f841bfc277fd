"""Wrinkling and rupture, each with its own probability. A wrinkle is damage, and a broken weld is a leak."""

import numpy as np

from montecarlo.estimates import ConvergenceError, estimate_from_terms
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.failure import Failure
from studies.reliability.sampled.wall_reliability import WallReliability, failure_if_still

_WELL_SAMPLED = 0.12
"""The variation up to which the tail samples of Q serve one of its limit states too."""


def failure_by(state: str, reliability: WallReliability) -> Failure | None:
    """Of one limit state alone. None if the study does not have it, or if its own estimate does not converge."""
    model, wall, limits = reliability.model, reliability.wall, reliability.limits
    if state not in limits.states:
        return None
    if len(limits.states) == 1 or model.buckles(wall):
        return reliability.failure
    alone = model.study.derived({"limits.states": (state,)})
    if if_moved := _from_tail(state, reliability):
        share = model.movement_probability
        return if_moved.blended(share, failure_if_still(alone, wall, reliability.seed)) if share < 1 else if_moved
    responses = None if alone.loads_in_solve else reliability.responses
    try:
        rough = model.with_laws(alone, wall).roughly()
        return WallReliability.of(rough, wall, reliability.seed, reliability.workers, responses=responses).failure
    except ConvergenceError:
        return None


def _from_tail(state: str, reliability: WallReliability) -> Failure | None:
    """None for a state so much rarer than the others that their samples seldom reach it."""
    tail, limits = reliability.direct.tail, reliability.limits
    if tail is None:
        return None

    def chance(effects: Effects, scores: Floats) -> Floats:
        return np.where(effects.unsolved, 1.0, limits.chances(effects, scores)[state])

    terms, of_all_states = tail.unbiased_terms(chance), tail.unbiased_terms(limits.chance)
    if not terms.sum() > 0:
        return None
    whole = reliability.if_moved
    if np.allclose(terms, of_all_states, rtol=1e-3, atol=1e-6 * of_all_states.mean()):
        return whole
    estimate = estimate_from_terms(terms, whole.method, whole.calls)
    return Failure.of(estimate) if estimate.cov and estimate.cov <= _WELL_SAMPLED else None
