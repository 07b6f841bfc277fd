"""Importance sampling of a random field with many scores, along the few directions that matter.

A field fails in two ways: broadly, along the gradients of the limit state, or at one weak spot, anywhere. The second
has no fixed direction. So each sample picks one spot, and a Gaussian mixture gives its coordinates

    v = (the scores along the directions, the score along that spot, any scores that are not the field's).

All else is drawn plainly. The weight allows for every spot that could have given the sample, so a poor choice of
directions or spots costs precision and adds no bias.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from montecarlo.estimators.adaptation import guarded, improve
from montecarlo.estimators.mixture import Mixture, effective_size, log_sum_exp
from montecarlo.variables import Floats

_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Subspace:
    directions: Floats
    """Orthonormal rows, (directions, scores of the field)."""
    spots: Floats
    """Unit rows across the directions, (spots, scores of the field). A negative score along one weakens it."""

    @classmethod
    def of(cls, directions: Floats, spots: Floats) -> Self:
        """Each spot is given as the unit row that makes its own score. One that the directions span is dropped."""
        across = spots - spots @ directions.T @ directions
        sizes = np.linalg.norm(across, axis=1)
        return cls(directions, across[sizes > 0.2] / sizes[sizes > 0.2, None])

    @property
    def shrinkage(self) -> int:
        """How many fewer the directions are than the scores."""
        return self.directions.shape[1] - len(self.directions)

    def scores(self, v: Floats, rng: np.random.Generator | None = None) -> Floats:
        """From coordinates with no spot. Across the directions they are drawn plainly; or, with no `rng`, are zero."""
        along, others = np.hsplit(v, [len(self.directions)])
        plain = (rng.standard_normal if rng else np.zeros)((len(v), self.directions.shape[1]))
        return np.hstack([plain + (along - plain @ self.directions.T) @ self.directions, others])


NO_FIELD = Subspace(np.empty((0, 0)), np.empty((0, 0)))
"""For a model whose scores are all sampled as they are."""


@dataclass(frozen=True, eq=False)
class SpotDensity:
    """q(u) = φ(u)·Σⱼ shareⱼ·mixture(vⱼ)/φ(vⱼ), where vⱼ are the coordinates of u with spot j."""

    space: Subspace
    mixture: Mixture
    shares: Floats
    """The chance of picking each spot."""

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Scores, and their weights φ/q."""
        v, (spot, field) = self.mixture.sample(count, rng), self.space.directions.shape
        u = self.space.scores(np.delete(v, spot, axis=1), rng)
        picked = self.space.spots[np.searchsorted(np.cumsum(self.shares)[:-1], rng.random(count))]
        u[:, :field] += (v[:, spot] - np.einsum("ij,ij->i", u[:, :field], picked))[:, None] * picked
        return u, np.exp(-log_sum_exp(self._log_ratios(u)))

    def _coordinates(self, u: Floats, at_spot: Floats | float) -> Floats:
        field, others = np.hsplit(u, [self.space.directions.shape[1]])
        return np.column_stack([field @ self.space.directions.T, np.broadcast_to(at_spot, len(u)), others])

    def _at_spots(self, u: Floats) -> Floats:
        return self.space.spots @ u[:, : self.space.spots.shape[1]].T

    def _log_ratios(self, u: Floats) -> Floats:
        """ln(shareⱼ·mixture(vⱼ)/φ(vⱼ)), (spots, n). Each component is a parabola in the score t at the spot."""
        v, t = self._coordinates(u, 0.0), self._at_spots(u)
        below, middle, above = (self.mixture.log_terms(self._coordinates(u, score)) for score in (-1.0, 0.0, 1.0))
        slopes, bends = (above - below) / 2, (above + below) / 2 - middle + 0.5
        ratios = np.zeros(t.shape)
        for constant, slope, bend in zip(middle + np.square(v).sum(axis=1) / 2, slopes, bends, strict=True):
            ratios += np.exp(np.minimum(constant + t * (slope + t * bend), 600))
        return np.log(np.maximum(ratios, 1e-300) * self.shares[:, None])

    def attributed(self, u: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The coordinates of each row with a spot that is likely to have given it, and the chances of all spots."""
        logs = self._log_ratios(u)
        chances = np.exp(logs - log_sum_exp(logs))
        spot = (np.cumsum(chances, axis=0)[:-1] < rng.random(len(u))).sum(axis=0)
        return self._coordinates(u, self._at_spots(u)[spot, np.arange(len(u))]), chances


def _with_spot(core: Mixture, column: int) -> Mixture:
    """A first guess: each design point with a spot that is a little weak, and nearer in with a very weak one."""
    mild, nearer = core.means, core.means * np.where(np.arange(core.dimension) < column, 0.6, 0.9)
    means = np.vstack([np.insert(mild, column, -1.5, axis=1), np.insert(nearer, column, -3.5, axis=1)])
    return Mixture.round(np.r_[0.7 * core.shares, 0.3 * core.shares], means)


def adapt_spots(
    h: Callable[[Floats], Floats], space: Subspace, start: Mixture, count: int, rng: np.random.Generator
) -> tuple[SpotDensity, Floats, int]:
    """A density for ∫h·φ, fitted in rounds of `count` pilot samples. `start` is in coordinates with no spot.

    Also gives the last round's terms h·φ/q, whose scatter says how many samples will be needed, and the calls of h.
    """
    even = np.full(len(space.spots), 1 / len(space.spots))
    core = SpotDensity(space, _with_spot(start, len(space.directions)), even)
    pool, pool_weights = [], []
    for done in range(1, _ROUNDS + 1):
        u, weights = replace(core, mixture=guarded(core.mixture)).draw(count, rng)
        terms = h(u) * weights
        if terms.any():
            pool.append(u[terms > 0])
            pool_weights.append(terms[terms > 0] / terms.sum() * effective_size(terms))
            weights = np.concatenate(pool_weights)
            v, chances = core.attributed(np.vstack(pool), rng)
            shares = (even + chances @ weights / weights.sum()) / 2
            core = SpotDensity(space, improve(core.mixture, v, weights, rng), shares)
        if done >= 2 and effective_size(terms) >= 0.2 * count:
            break
    return replace(core, mixture=guarded(core.mixture)), terms, done * count
