"""Pilot solves of a nonlinear model teach a `Guide`, and the density is fitted to that with cheap samples.

A pilot that does not fail says nothing of the ideal density, but its margins still say how near it came. So far fewer
pilots are needed than for a fit to the failures alone. None of them enters the estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from montecarlo.estimators.adaptation import defensive_mixture
from montecarlo.estimators.mixture import effective_size
from montecarlo.estimators.subspace import Subspace, adapt_spots, first_density
from montecarlo.surrogates.centres import fitted_centres
from montecarlo.surrogates.ridges import Ridges
from montecarlo.surrogates.screening import screened
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.sampled.direct.density import TailDensity
from studies.reliability.sampled.direct.guide import Features, Guide, tabulated_chances
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses

PER_ROUND = 200
_FEWEST_ROUNDS, _FEATURES_IN_A_ROUND = 2, 5
"""A guide with many features takes a round for every so many of them."""
_GOOD_VARIANCE = 2.5
"""Of one term, over Q². The fewest samples that are ever drawn then give a variation of 5%."""
_LEAP = 3
"""A refit whose own Q is this many times that of the last sound guide may have invented a failure where no pilot is."""

_RIDGES, _FIT_STEPS = 4, 15
_FIT_ERROR, _FAR_MARGIN = 0.06, 0.7
"""What a fit may miss a margin by. That grows beyond the second, where no capacity's scatter reaches."""
_NEAR_MARGIN, _LEAST_ERROR, _MOST_ERROR = 0.6, 0.01, 0.3
"""The guide's error is judged at margins within the first. It is at least the solver's own. In standard deviations of
the scores it is at most the third, since a guess that is vaguer sees failure at the medians."""
_NEAREST, _STEP = 100, 0.1
"""The pilots at which a margin's slope is taken, and the step for it in standard deviations."""
_NARROWER, _WIDER = 0.8, 1.15
"""Factors on that error, for the density and for picking samples. A failure that is passed over costs most."""

_CHEAP_SAMPLES, _CHEAP_IN_A_FIELD, _CHEAP_ROUNDS = 3000, 10_000, 2
"""For a fit of the density to the guide. They take no solve."""
_MOST_SCORES, _FEWEST_CHEAP = 2_000_000, 500
"""A large field takes fewer, to bound the memory."""
_CENTRES = 3
"""For each limit state."""
_NEGLIGIBLE_STATE, _NOTABLE_STATE = 1e-3, 0.2
"""Shares of Q."""
_EVENING = 0.6
"""A centre's share of the samples goes as this power of its share of Q."""
_SPREAD = 1.15
"""The variance about each centre. Candidates are cheap, and a failure that they seldom reach has a heavy weight."""
_KNOWN_SHARE, _KNOWN_IN_A_FIELD = 0.35, 0.15
"""Of the density, that stays at the design points whatever the guide says. They say less of a field's failures."""


@dataclass(frozen=True, eq=False)
class Pilots:
    scores: Floats
    """Whole rows, with the capacities that are integrated out at their medians."""
    effects: Effects

    @classmethod
    def solved(cls, sampled: Floats, responses: Responses, limits: LimitStates) -> Self:
        scores = np.pad(sampled, ((0, 0), (0, limits.dimension - sampled.shape[1])))
        return cls(scores, responses.for_tail(scores))


class Guided(NamedTuple):
    density: TailDensity
    guide: Guide | None
    """None if no pilot has failed. The density then stays at the design points, which may be near misses."""
    solves: int


def unfitted(start: TailDensity) -> TailDensity:
    """Unit normals at the design points, made safe to sample from."""
    if len(start.space.spots):
        first = first_density(start.space, start.mixture)
        return TailDensity(start.space, first.mixture, first.shares)
    return replace(start, mixture=defensive_mixture(start.mixture))


def guided_density(
    responses: Responses,
    limits: LimitStates,
    start: TailDensity,
    first: Pilots,
    most_rounds: int,
    rng: np.random.Generator,
) -> Guided:
    """From a density at the design points and the `first` pilots around them.

    Rounds of pilots are added until the guide has enough for its features, and the terms scatter little. A guide that
    has just leapt to a higher Q gets a further round, or else gives way to the last one that was sound.
    """
    seen = first.scores[:, : limits.sampled]
    features = Features.scaled_to(seen, start.space, responses.symptoms)
    x, found = features(seen), limits.log_margins(first.effects, first.scores)
    margins = _refitted([Ridges.nearly_flat(_RIDGES, x, rng) for _ in limits.states], x, found)
    errors = _WIDER * _errors(margins, x, found)
    density, variance, rounds = unfitted(start), np.inf, 0
    has_failed = limits.chance(first.effects, first.scores).any()
    sound, sound_q = None, np.inf
    while True:
        errors = np.minimum(errors, _MOST_ERROR * _steepness(margins, features, seen, found, rng)).clip(_LEAST_ERROR)
        guide = Guide(features, margins, tabulated_chances(limits, _NARROWER * errors))
        density, own_q = _fitted_to(guide, start, density, rng)
        guide = Guide(features, margins, tabulated_chances(limits, _WIDER * errors))
        is_good = variance < _GOOD_VARIANCE and rounds >= max(_FEWEST_ROUNDS, x.shape[1] // _FEATURES_IN_A_ROUND)
        has_leapt = own_q > _LEAP * sound_q
        if (is_good and not has_leapt) or rounds >= most_rounds:
            solves = rounds * PER_ROUND
            if sound and has_leapt and variance < _GOOD_VARIANCE:
                return Guided(*sound, solves)
            return Guided(density, guide, solves) if has_failed else Guided(unfitted(start), None, solves)

        sampled, weights = screened(density.draw, guide.promise, PER_ROUND, rng)
        fresh, rounds = Pilots.solved(sampled, responses, limits), rounds + 1
        terms = weights * limits.chance(fresh.effects, fresh.scores)
        variance, has_failed = PER_ROUND / max(effective_size(terms), 1) - 1, has_failed or terms.any()
        if variance < _GOOD_VARIANCE:
            sound, sound_q = (density, guide), own_q
        new_x, new_found = features(sampled), limits.log_margins(fresh.effects, fresh.scores)
        errors = _errors(margins, new_x, new_found)
        seen, x, found = np.vstack([seen, sampled]), np.vstack([x, new_x]), np.vstack([found, new_found])
        margins = _refitted(margins, x, found)


def usual_failures(density: TailDensity, guide: Guide, rng: np.random.Generator) -> dict[int, Floats]:
    """By the guide, the mean scores at failure of each limit state that has a notable share in Q."""
    sampled, weights = density.draw(_cheap_samples(density.space), rng)
    terms = guide.chances_at(sampled) * weights
    notable = np.flatnonzero(terms.sum(axis=1) > _NOTABLE_STATE * terms.sum()).tolist()
    return {state: fitted_centres(sampled, terms[state], 1, rng)[0][0] for state in notable}


def _cheap_samples(space: Subspace) -> int:
    """Centres among all of a field's scores take the most."""
    if not space.field_dimension:
        return _CHEAP_SAMPLES
    wanted = _CHEAP_SAMPLES if len(space.spots) else _CHEAP_IN_A_FIELD
    return max(_FEWEST_CHEAP, min(wanted, _MOST_SCORES // space.field_dimension))


def _refitted(margins: Sequence[Ridges], x: Floats, found: Floats) -> list[Ridges]:
    return [
        one.fitted(x, y, _FIT_ERROR * np.hypot(1, y / _FAR_MARGIN), _FIT_STEPS)
        for one, y in zip(margins, found.T, strict=True)
    ]


def _errors(margins: Sequence[Ridges], x: Floats, found: Floats) -> Floats:
    """A standard deviation for each limit state, over the pilots that come near it. One wild miss has little say."""
    guessed = np.column_stack([one(x) for one in margins])
    says = 1 / (1 + (found / _NEAR_MARGIN) ** 4)
    return np.sqrt(np.pi / 2) * np.average(np.abs(guessed - found), axis=0, weights=says)


def _steepness(
    margins: Sequence[Ridges], features: Features, sampled: Floats, found: Floats, rng: np.random.Generator
) -> Floats:
    """The length of each margin's gradient in the scores, at the pilots that are nearest to its limit.

    A step of independent normal scores changes a margin by that length times a normal number.
    """
    lengths = []
    for one, own in zip(margins, found.T, strict=True):
        nearest = sampled[np.argsort(np.abs(own))[:_NEAREST]]
        stepped = nearest + _STEP * rng.standard_normal(nearest.shape)
        lengths.append(np.sqrt(np.pi / 2) * np.abs(one(features(stepped)) - one(features(nearest))).mean() / _STEP)
    return np.array(lengths)


def _fitted_to(
    guide: Guide, start: TailDensity, last: TailDensity, rng: np.random.Generator
) -> tuple[TailDensity, float]:
    """The density that suits the guide, from cheap samples of the `last` one; and the guide's own Q."""
    space = start.space
    if len(space.spots):
        fitted, terms, _ = adapt_spots(
            lambda sampled: guide.chances_at(sampled).sum(axis=0), space, start.mixture, _cheap_samples(space), rng
        )
        return TailDensity(space, fitted.mixture, fitted.shares), float(terms.mean())
    known = _KNOWN_IN_A_FIELD if space.field_dimension else _KNOWN_SHARE
    for _ in range(_CHEAP_ROUNDS):
        sampled, weights = last.draw(_cheap_samples(space), rng)
        terms = guide.chances_at(sampled) * weights
        if not terms.any():
            break
        fits = [
            fitted_centres(sampled, own, _CENTRES, rng) for own in terms if own.sum() > _NEGLIGIBLE_STATE * terms.sum()
        ]
        centres, shares = map(np.concatenate, zip(*fits, strict=True))
        shares = (1 - known) * shares**_EVENING / (shares**_EVENING).sum()
        core = TailDensity.around(
            np.vstack([centres, space.scores(start.mixture.means)]), np.r_[shares, known * start.mixture.shares], space
        )
        last = replace(
            core, mixture=defensive_mixture(replace(core.mixture, variances=_SPREAD * core.mixture.variances))
        )
    return last, float(terms.sum(axis=0).mean())
