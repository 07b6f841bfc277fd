"""Importance sampling of a random field with many scores, along the few directions that matter.

A field fails in two ways: broadly, along the gradients of the limit state, or at one weak spot, anywhere. The second
has no fixed direction. So each sample picks one spot, and a Gaussian mixture gives its coordinates

    v = (the scores along the directions, the score along that spot, any scores that are not the field's).

All else is drawn plainly, from the standard normal law. The weight allows for every spot that could have given the
sample, so a poor choice of directions or spots costs precision and adds no bias.

Three kinds of row appear here. Their lengths are:

    scores u                    field + others
    coordinates with no spot    directions + others
    coordinates v               directions + 1 + others
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from montecarlo.estimators.adaptation import FEWEST_ROUNDS, Integrand, defensive_mixture, improve
from montecarlo.estimators.mixture import Mixture, effective_size, log_sum_exp, pick_by_share
from montecarlo.variables import TINY, Floats

_MOST_ROUNDS = 5
_GOOD_EFFICIENCY = 0.2
"""The effective samples per call at which learning stops."""
_SHORTEST_SPOT = 0.2
"""A spot's unit row must keep more than this length once its parts along the directions are taken out."""
_LARGEST_EXPONENT = 600
"""Keeps a sum of exponentials from overflowing, which one does near 710."""


@dataclass(frozen=True, eq=False)
class Subspace:
    """The directions and weak spots, in the space of a field's scores, along which the field is importance-sampled."""

    directions: Floats
    """Orthonormal rows, (directions, field)."""
    spots: Floats
    """Unit rows square to all the directions, (spots, field). A negative score along one weakens the field there."""

    @classmethod
    def of(cls, directions: Floats, spots: Floats) -> Self:
        """From orthonormal directions, (directions, field), and spots, (spots, field), that may lean on them.

        Each spot is given as the unit row whose product with the field's scores is the score at that place. Its parts
        along the directions are taken out, and it is dropped if little is left.
        """
        across = spots - spots @ directions.T @ directions
        lengths = np.linalg.norm(across, axis=1)
        kept = lengths > _SHORTEST_SPOT
        return cls(directions, across[kept] / lengths[kept, None])

    @property
    def direction_count(self) -> int:
        return len(self.directions)

    @property
    def field_dimension(self) -> int:
        """The number of the field's scores. They come first in a row of scores."""
        return self.directions.shape[1]

    @property
    def dropped_dimensions(self) -> int:
        """How much shorter a row of coordinates with no spot is than a row of scores."""
        return self.field_dimension - self.direction_count

    def scores(self, v: Floats, rng: np.random.Generator | None = None) -> Floats:
        """Scores, (n, field + others), from coordinates with no spot, (n, directions + others).

        With the directions D, the coordinates a along them and a row z of plain draws, the field's scores are
        z + (a − z·Dᵀ)·D: they are a along the directions and z across them. With no `rng`, z is zero.
        """
        along, others = np.hsplit(v, [self.direction_count])
        shape = len(v), self.field_dimension
        plain = rng.standard_normal(shape) if rng else np.zeros(shape)
        field = plain + (along - plain @ self.directions.T) @ self.directions
        return np.hstack([field, others])


NO_FIELD = Subspace(np.empty((0, 0)), np.empty((0, 0)))
"""For a model whose scores are all sampled as they are."""


@dataclass(frozen=True, eq=False)
class SpotDensity:
    """The sampling density q(u) = φ(u)·Σⱼ shareⱼ·mixture(vⱼ)/φ(vⱼ), where vⱼ are the coordinates of u with spot j."""

    space: Subspace
    mixture: Mixture
    """The density of the coordinates v, which is the same whichever spot is picked."""
    shares: Floats
    """The chance of picking each spot, (spots,)."""

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Independent rows of scores, (count, field + others), and their weights φ/q, (count,)."""
        spot_column = self.space.direction_count
        v = self.mixture.sample(count, rng)
        u = self.space.scores(np.delete(v, spot_column, axis=1), rng)
        picked = self.space.spots[pick_by_share(self.shares, count, rng)]

        # Move each row along its spot, from the plain draw that it has there to the mixture's score.
        field = u[:, : self.space.field_dimension]  # a view, so this changes u
        plain_at_spot = np.einsum("ij,ij->i", field, picked)
        field += (v[:, spot_column] - plain_at_spot)[:, None] * picked
        return u, np.exp(-log_sum_exp(self._log_ratios(u)))

    def spot_chances(self, u: Floats) -> Floats:
        """The chance that each spot was the one picked, (spots, n), given the scores u that came out: Bayes' rule."""
        logs = self._log_ratios(u)
        return np.exp(logs - log_sum_exp(logs))

    def likely_coordinates(self, u: Floats, spot_chances: Floats, rng: np.random.Generator) -> Floats:
        """The coordinates v of each row of u, with a spot that is drawn by `spot_chances`, (spots, n)."""
        spot = (np.cumsum(spot_chances, axis=0)[:-1] < rng.random(len(u))).sum(axis=0)
        return self._coordinates(u, self._scores_at_spots(u)[spot, np.arange(len(u))])

    def _coordinates(self, u: Floats, at_spot: Floats | float) -> Floats:
        """The coordinates v of each row of u, with `at_spot`, (n,) or one number, as the score at the spot."""
        field, others = np.hsplit(u, [self.space.field_dimension])
        return np.column_stack([field @ self.space.directions.T, np.broadcast_to(at_spot, len(u)), others])

    def _scores_at_spots(self, u: Floats) -> Floats:
        """The score along every spot, (spots, n)."""
        return self.space.spots @ u[:, : self.space.field_dimension].T

    def _log_ratios(self, u: Floats) -> Floats:
        """ln(shareⱼ·mixture(vⱼ)/φ(vⱼ)), (spots, n).

        The vⱼ of one row differ only in the score t at the spot. For each normal component, the logarithm of its ratio
        to φ is a parabola in t, constant + slope·t + bend·t². So the mixture is evaluated only at t = −1, 0 and 1,
        however many spots there are.
        """
        v_at_zero = self._coordinates(u, 0.0)
        at_minus_one = self.mixture.log_components(self._coordinates(u, -1.0))
        at_zero = self.mixture.log_components(v_at_zero)
        at_plus_one = self.mixture.log_components(self._coordinates(u, 1.0))

        # Each is (components, n). Dividing by φ(v) adds |v at zero|²/2 to the constant and 1/2 to the bend.
        constants = at_zero + np.square(v_at_zero).sum(axis=1) / 2
        slopes = (at_plus_one - at_minus_one) / 2
        bends = (at_plus_one + at_minus_one) / 2 - at_zero + 0.5

        t = self._scores_at_spots(u)
        ratios = np.zeros(t.shape)
        for constant, slope, bend in zip(constants, slopes, bends, strict=True):
            ratios += np.exp(np.minimum(constant + t * (slope + t * bend), _LARGEST_EXPONENT))
        return np.log(np.maximum(ratios, TINY) * self.shares[:, None])


class AdaptedSpots(NamedTuple):
    """What `adapt_spots` learned, and what it cost."""

    density: SpotDensity
    """Already guarded, and so ready to sample from."""
    terms: Floats
    """h·φ/q in the last pilot round, (count,). Their scatter says how many samples an estimate will need."""
    calls: int
    """Points at which h was evaluated."""


def adapt_spots(h: Integrand, space: Subspace, start: Mixture, count: int, rng: np.random.Generator) -> AdaptedSpots:
    """A sampling density for ∫h·φ, fitted in two to five rounds of `count` pilot samples.

    `h` takes whole rows of scores. `start` is a mixture around the design points, in coordinates with no spot.
    """
    core = _first_core(space, start)
    pooled_scores: list[Floats] = []
    pooled_weights: list[Floats] = []
    for rounds_done in range(1, _MOST_ROUNDS + 1):
        u, weights = _with_guard(core).draw(count, rng)
        terms = h(u) * weights
        size = effective_size(terms)
        if terms.any():
            # A round's weights sum to its effective size, so a poor round has little say.
            kept = terms > 0
            pooled_scores.append(u[kept])
            pooled_weights.append(terms[kept] / terms.sum() * size)
            core = _improved(core, np.vstack(pooled_scores), np.concatenate(pooled_weights), rng)
        if rounds_done >= FEWEST_ROUNDS and size >= _GOOD_EFFICIENCY * count:
            break
    return AdaptedSpots(_with_guard(core), terms, calls=rounds_done * count)


def first_density(space: Subspace, start: Mixture) -> SpotDensity:
    """That of the first round of `adapt_spots`."""
    return _with_guard(_first_core(space, start))


def _first_core(space: Subspace, start: Mixture) -> SpotDensity:
    even_shares = np.full(len(space.spots), 1 / len(space.spots))
    return SpotDensity(space, _with_weak_spot(start, space.direction_count), even_shares)


def _with_guard(core: SpotDensity) -> SpotDensity:
    return replace(core, mixture=defensive_mixture(core.mixture))


def _improved(core: SpotDensity, u: Floats, weights: Floats, rng: np.random.Generator) -> SpotDensity:
    """The mixture and the spots' shares, fitted to scores u, (n, field + others), with `weights`, (n,).

    Half of the shares stays evenly spread, so that a spot which no pilot sample happened to fail at is still tried.
    """
    chances = core.spot_chances(u)
    v = core.likely_coordinates(u, chances, rng)
    observed_shares = chances @ weights / weights.sum()
    even_share = 1 / len(core.shares)
    return SpotDensity(core.space, improve(core.mixture, v, weights, rng), (even_share + observed_shares) / 2)


def _with_weak_spot(start: Mixture, spot_column: int) -> Mixture:
    """A first guess at the density of v, from a mixture with no spot. Each of its components becomes two.

    One, with 70% of the share, stays at the design point and has a spot 1.5 standard deviations weak. The other has a
    spot 3.5 weak and so needs less of all else: 0.6 of the way out along the directions, and 0.9 in the other scores.
    """
    with_mild_spot = np.insert(start.means, spot_column, -1.5, axis=1)
    is_direction = np.arange(start.dimension) < spot_column
    nearer = start.means * np.where(is_direction, 0.6, 0.9)
    with_severe_spot = np.insert(nearer, spot_column, -3.5, axis=1)
    shares = np.concatenate([0.7 * start.shares, 0.3 * start.shares])
    return Mixture.isotropic(shares, np.vstack([with_mild_spot, with_severe_spot]))
