"""Learning an importance-sampling density for ∫h(u)·φ(u)du, where h is a chance of failure, 0 to 1.

Points drawn while learning never enter an estimate, so a poor density costs precision but adds no bias.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from scipy import special

from montecarlo.estimators.mixture import Mixture, effective_size, log_sum_exp, refit
from montecarlo.variables import Floats

Integrand = Callable[[Floats], Floats]

_MOST_COMPONENTS = 40


def around(points: Floats, distances: Sequence[float]) -> Mixture:
    """Unit normals at design points, in proportion to Φ(−β) but with a real share for each that may matter."""
    shares = special.log_ndtr(-np.asarray(distances))
    shares = np.exp(shares - shares.max())
    matters = shares > 1e-4
    return Mixture.round(np.sqrt(shares[matters]), points[matters])


def guarded(core: Mixture) -> Mixture:
    """A fitted density made safe to sample from.

    A density lighter in the tail than the target gives rare, huge weights and an interval that is too
    narrow. So each component gets a broad twin, and one wide normal watches for what the fit has missed.
    """
    dimension = core.dimension
    growth = 1 / sqrt(dimension)
    shares = core.shares**0.5 / (core.shares**0.5).sum()
    close = replace(core, variances=core.variances * (1 + 0.25 * growth))
    broad = replace(core, shares=shares, variances=np.maximum(core.variances, 1) * (1 + growth))
    reach = core.shares @ np.square(core.means).sum(axis=1)
    wide = Mixture.round(np.ones(1), np.zeros((1, dimension)), 1 + reach / dimension)
    return Mixture.blend((0.6, close), (0.3, broad), (0.1, wide))


@dataclass(frozen=True, eq=False)
class Draws:
    """Points from one density, of which only those with h > 0 are kept."""

    density: Mixture
    count: int
    u: Floats
    h: Floats

    @property
    def terms(self) -> Floats:
        return np.concatenate([self.h * self.density.weights(self.u), np.zeros(self.count - len(self.h))])


def draw(h: Integrand, density: Mixture, count: int, rng: np.random.Generator) -> Draws:
    u = density.sample(count, rng)
    values = h(u)
    return Draws(density, count, u[values > 0], values[values > 0])


def pooled(history: Sequence[Draws]) -> tuple[Floats, Floats]:
    """All points so far, weighted as if drawn from the blend of their densities."""
    blend = Mixture.blend(*((draws.count, draws.density) for draws in history))
    u = np.concatenate([draws.u for draws in history])
    return u, np.concatenate([draws.h for draws in history]) * blend.weights(u)


def improve(core: Mixture, u: Floats, weights: Floats, rng: np.random.Generator) -> Mixture:
    """The best of the old density, its refit, refits with more components, and a single normal.

    Each is fitted to half of the points and judged by its likelihood on the other half.
    """
    if not weights.any():
        return core
    matters = weights > 1e-7 * weights.max()
    u, weights = u[matters], weights[matters] / weights.max()
    if len(u) < 8:
        return refit(core, u, weights, rounds=1)
    # While a few points hold all the weight, flatter weights move the fit without collapsing it.
    while effective_size(weights) < min(len(u) / 4, 10 + 2 * core.dimension):
        weights = weights**0.8
    halves = np.array_split(rng.permutation(len(u)), 2)

    def merit(fit: Callable[[Floats, Floats], Mixture]) -> float:
        folds = zip(halves, halves[::-1], strict=True)
        total = sum(weights[b] @ guarded(fit(u[a], weights[a])).log_density(u[b]) for a, b in folds)
        return float(total / weights.sum())

    def with_more(extra: int) -> Callable[[Floats, Floats], Mixture]:
        return lambda u, weights: refit(_extended(core, u, weights, extra), u, weights)

    def as_one(u: Floats, weights: Floats) -> Mixture:
        return refit(Mixture.round(np.ones(1), (weights @ u / weights.sum())[None]), u, weights, rounds=1)

    best, best_merit = None, merit(lambda u, weights: core)
    for extra in (0, 1, 3, 8) if core.dimension <= 60 else (0,):
        if len(core.shares) + extra > _MOST_COMPONENTS:
            break
        candidate = merit(with_more(extra))
        if candidate > best_merit + (0.04 if extra else 0):
            best, best_merit = extra, candidate
        elif extra >= (3 if core.dimension <= 20 else 1):
            break
    if len(core.shares) > 4 and merit(as_one) > best_merit:
        return as_one(u, weights)
    return core if best is None else with_more(best)(u, weights)


def _extended(core: Mixture, u: Floats, weights: Floats, extra: int) -> Mixture:
    """New components, one at a time, at the point that adds most to the variance of the estimate."""
    for _ in range(extra):
        excess = np.log(weights) - np.square(u).sum(axis=1) / 2 - log_sum_exp(core.log_terms(u))
        new = Mixture.round(np.ones(1), u[[excess.argmax()]])
        core = Mixture.blend((len(core.shares), core), (1, new))
    return core


def adapt(
    h: Integrand, core: Mixture, count: int, rng: np.random.Generator, history: list[Draws], rounds: int = 6
) -> Mixture:
    """Refine `core` in rounds of `count` points, which are added to `history`, until it is well founded."""
    for done in range(1, rounds + 1):
        history.append(draw(h, guarded(core), count, rng))
        u, weights = pooled(history)
        core = improve(core, u, weights, rng)
        if done >= 2 and effective_size(history[-1].terms) >= 0.12 * count:
            break
    return core
