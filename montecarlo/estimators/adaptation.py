"""Learning a sampling density for Q = ∫h(u)·φ(u)du, where h is the chance of failure at the scores u, 0 to 1.

Importance sampling draws u from a density q and takes the mean of the terms h·φ/q. The ideal q is h·φ/Q, for which
every term is Q. A Gaussian mixture is brought near to it by fitting it to pilot samples that are weighted by their
terms, as in the cross-entropy method (Kurtz and Song 2013).

The fitted mixture is called the core. Samples always come from `guarded(core)`, which has heavier tails.
Pilot samples never enter an estimate, so a poor density costs precision but adds no bias.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import sqrt

import numpy as np
from scipy import special

from montecarlo.estimators.mixture import Mixture, effective_size, refit
from montecarlo.variables import Floats

Integrand = Callable[[Floats], Floats]
"""h: from scores, (n, dimension), to chances of failure, (n,). Often it is just 1 for failure and 0 for none."""

_Fitting = Callable[[Floats, Floats], Mixture]
"""One way to make a core from points, (n, dimension), and their weights, (n,)."""

_NEGLIGIBLE_DESIGN_POINT = 1e-4
"""A design point with less than this share of the nearest one's Φ(−β) gets no component."""
_NEGLIGIBLE_WEIGHT = 1e-7
"""A point with less than this share of the largest weight is left out of a fit."""
_FEWEST_TO_CROSS_VALIDATE = 8
_FLATTENING_POWER = 0.8
_WIDE_SHARE = 0.1

_MOST_COMPONENTS = 40
_MANY_COMPONENTS = 4
"""A core with more than this many is also compared with a single normal."""
_GAIN_TO_ADD_COMPONENTS = 0.04
"""The rise in the mean of ln q at held-out points that makes more components worth their cost."""
_LOW_DIMENSION = 20
"""Up to this dimension, three more components are tried even if one more did not help."""
_HIGH_DIMENSION = 60
"""Above this dimension, no components are added."""

FEWEST_ROUNDS = 2
"""Of pilot samples. The first round comes from a guess, so it says nothing of the fit."""
GOOD_EFFICIENCY = 0.12
"""The effective samples per call at which learning stops."""


def mixture_at_design_points(points: Floats, distances: Sequence[float]) -> Mixture:
    """A first core: a unit normal at each design point, (points, dimension), given their distances β."""
    shares = design_point_shares(distances)
    matters = shares > sqrt(_NEGLIGIBLE_DESIGN_POINT)
    return Mixture.isotropic(shares[matters], points[matters])


def design_point_shares(distances: Sequence[float]) -> Floats:
    """The samples that each design point at a distance β should get, as a share of the nearest one's.

    They go as √Φ(−β). FORM's own Φ(−β) may be well off, and the root leaves a real share for each point that may
    matter.
    """
    log_probabilities = special.log_ndtr(-np.asarray(distances))
    return np.sqrt(np.exp(log_probabilities - log_probabilities.max()))


def defensive_mixture(core: Mixture, wide_share: float = _WIDE_SHARE) -> Mixture:
    """A fitted density made safe to sample from: a defensive mixture (Hesterberg 1995).

    A density lighter in the tail than the target gives rare, huge weights and an interval that is too narrow.
    So in d dimensions the result is a blend of:

        60%  the core, with its variances times 1 + 0.25/√d;
        30%  a broad twin, with its variances at least 1 and then times 1 + 1/√d, and with more even shares;
        10%  one wide normal at the origin, which reaches as far as the core does and watches for what it has missed.

    Widening by 1/√d costs about the same efficiency in any dimension. Another `wide_share` takes the place of the
    10%, and the rest stay in proportion.
    """
    dimension = core.dimension
    widening = 1 / sqrt(dimension)
    close = replace(core, variances=core.variances * (1 + 0.25 * widening))

    evened_shares = core.shares**0.5 / (core.shares**0.5).sum()
    broad = replace(core, shares=evened_shares, variances=np.maximum(core.variances, 1) * (1 + widening))

    mean_squared_distance = core.shares @ np.square(core.means).sum(axis=1)
    wide = Mixture.single(np.zeros(dimension), variance=1 + mean_squared_distance / dimension)
    rest = (1 - wide_share) / (1 - _WIDE_SHARE)
    return Mixture.blend((0.6 * rest, close), (0.3 * rest, broad), (wide_share, wide))


@dataclass(frozen=True, eq=False)
class SampleBatch:
    """One batch of samples from one density, of which only those with h > 0 are kept."""

    density: Mixture
    """q, from which they were drawn."""
    count: int
    """How many were drawn, kept or not."""
    scores: Floats
    """(kept, dimension)."""
    chances: Floats
    """h at those scores, (kept,)."""

    @classmethod
    def of(cls, density: Mixture, scores: Floats, chances: Floats) -> "SampleBatch":
        """From all the scores that were drawn, (count, dimension), and h at each, (count,)."""
        kept = chances > 0
        return cls(density, len(scores), scores[kept], chances[kept])

    @property
    def terms(self) -> Floats:
        """h·φ/q, (count,), whose mean estimates Q. The zeros of the samples that were not kept come last."""
        kept = self.chances * self.density.weights(self.scores)
        return np.concatenate([kept, np.zeros(self.count - len(kept))])


def draw(h: Integrand, density: Mixture, count: int, rng: np.random.Generator) -> SampleBatch:
    """Sample `count` points from `density` and evaluate h at them, which costs `count` calls."""
    scores = density.sample(count, rng)
    return SampleBatch.of(density, scores, h(scores))


def improve_from_history(core: Mixture, history: Sequence[SampleBatch], rng: np.random.Generator) -> Mixture:
    """`improve` with the points of all batches so far.

    Each is weighted by h·φ/q̄, where q̄ blends the batches' densities in proportion to their counts (Owen and Zhou
    2000). So a lucky point from an early, poor density does not keep its huge weight.
    """
    blend = Mixture.blend(*((draws.count, draws.density) for draws in history))
    scores = np.concatenate([draws.scores for draws in history])
    chances = np.concatenate([draws.chances for draws in history])
    return improve(core, scores, chances * blend.weights(scores), rng)


def improve(core: Mixture, u: Floats, weights: Floats, rng: np.random.Generator) -> Mixture:
    """A core that better fits the points u, (n, dimension), with `weights`, (n,), in any scale.

    It is the best of the old core, its refit, refits with more components, and a single normal. They are compared
    by two-fold cross-validation, and the winner is then fitted to all the points.
    """
    if not weights.any():
        return core
    matters = weights > _NEGLIGIBLE_WEIGHT * weights.max()
    u = u[matters]
    weights = weights[matters] / weights.max()
    if len(u) < _FEWEST_TO_CROSS_VALIDATE:
        return refit(core, u, weights, steps=1)
    weights = _flattened(weights, core.dimension)
    halves = np.array_split(rng.permutation(len(u)), 2)
    fitting = _best_fitting(core, partial(_held_out_likelihood, u=u, weights=weights, halves=halves))
    return fitting(u, weights)


def _flattened(weights: Floats, dimension: int) -> Floats:
    """The weights, (n,), raised to a power small enough to make them worth the points that a fit needs.

    While a few points hold all the weight, flatter weights move the fit towards them without collapsing it.
    """
    points_needed = min(len(weights) / 4, 10 + 2 * dimension)
    while effective_size(weights) < points_needed:
        weights = weights**_FLATTENING_POWER
    return weights


def _held_out_likelihood(fitting: _Fitting, u: Floats, weights: Floats, halves: Sequence[np.ndarray]) -> float:
    """The weighted mean of ln q, where q at each half of the points is the guarded fit to the other half."""
    total = 0.0
    for fitted_rows, held_out in zip(halves, halves[::-1], strict=True):
        density = defensive_mixture(fitting(u[fitted_rows], weights[fitted_rows]))
        total += weights[held_out] @ density.log_density(u[held_out])
    return float(total / weights.sum())


def _best_fitting(core: Mixture, likelihood_of: Callable[[_Fitting], float]) -> _Fitting:
    """The way of fitting with the highest held-out likelihood. Ever more components are tried while they help."""

    def unchanged(u: Floats, weights: Floats) -> Mixture:
        return core

    best: _Fitting = unchanged
    best_likelihood = likelihood_of(unchanged)
    additions = (0, 1, 3, 8) if core.dimension <= _HIGH_DIMENSION else (0,)
    give_up_from = 3 if core.dimension <= _LOW_DIMENSION else 1
    for added in additions:
        if core.component_count + added > _MOST_COMPONENTS:
            break
        candidate = partial(_refit_with_more_components, core, added)
        likelihood = likelihood_of(candidate)
        gain_needed = _GAIN_TO_ADD_COMPONENTS if added else 0
        if likelihood > best_likelihood + gain_needed:
            best = candidate
            best_likelihood = likelihood
        elif added >= give_up_from:
            break
    if core.component_count > _MANY_COMPONENTS and likelihood_of(_fit_single_normal) > best_likelihood:
        return _fit_single_normal
    return best


def _fit_single_normal(u: Floats, weights: Floats) -> Mixture:
    return refit(Mixture.single(weights @ u / weights.sum()), u, weights, steps=1)


def _refit_with_more_components(core: Mixture, added: int, u: Floats, weights: Floats) -> Mixture:
    """Add unit normals one at a time, each with an average share, and then refit.

    Each goes to the point with the largest weight·φ/q, which is the one that adds most to the estimate's variance.
    """
    for _ in range(added):
        log_variance_parts = np.log(weights) - np.square(u).sum(axis=1) / 2 - core.log_density(u)
        worst_covered = u[log_variance_parts.argmax()]
        core = Mixture.blend((core.component_count, core), (1, Mixture.single(worst_covered)))
    return refit(core, u, weights)


def adapt_mixture(
    h: Integrand,
    core: Mixture,
    count: int,
    rng: np.random.Generator,
    history: list[SampleBatch],
    rounds: int = 6,
    good: float = GOOD_EFFICIENCY,
) -> Mixture:
    """Refine `core` in at most `rounds` rounds of `count` pilot samples, and return it, not yet guarded.

    Each round's samples are appended to `history`, and the core is fitted to all that are there. It stops early once
    a round after the first is worth `good` effective samples per call.
    """
    for rounds_done in range(1, rounds + 1):
        pilot = draw(h, defensive_mixture(core), count, rng)
        history.append(pilot)
        core = improve_from_history(core, history, rng)
        if rounds_done >= FEWEST_ROUNDS and effective_size(pilot.terms) >= good * count:
            break
    return core
