"""Where a sample is likely to fail, judged at no call from the paraboloids, and samples that are picked by that.

Half of a Gaussian mixture's samples are safe, and many others lie too deep to count. With the chance s(u) that u fails,
the variance is least if u is evaluated in proportion to φ(u)·√s(u). The weights allow for the picking, so a wrong
forecast costs precision and adds no bias.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize, special

from montecarlo.estimators.adaptation import Integrand, SampleBatch, defensive_mixture
from montecarlo.estimators.mixture import Mixture
from montecarlo.importance.paraboloids import Paraboloid
from montecarlo.surrogates.screening import screened
from montecarlo.variables import TINY, Floats

_RIDGE = 0.01
"""Keeps the coefficients finite where the paraboloids part the failures from the safe samples without a fault."""
_WIDE_SHARE = 1 / 3
"""Of the candidates, that are drawn far and wide to watch for a failure region that the search missed."""
_HEAVIEST = 30
"""Weights count up to this many times Q. Some are so large that the least chance of failure would take every pick."""
_WATCHED_WEIGHT = 10
"""A candidate that weighs this many times Q is picked as readily as a typical failure, however safe it seems."""
_UNFORESEEN_CHANCE = 0.05
_MOST_UNFORESEEN_SHARE = 0.05
"""Of Q, that may come from failures which were given less than `_UNFORESEEN_CHANCE`."""


@dataclass(frozen=True, eq=False)
class FailureForecast:
    """The chance of failure, by logistic regression on a point's coordinates at its own paraboloid."""

    paraboloids: Sequence[Paraboloid]
    coefficients: Floats
    """Of a constant and the three coordinates, (4,)."""
    probability: float
    """A rough Q, by which weights are judged."""

    @classmethod
    def fit(cls, paraboloids: Sequence[Paraboloid], scores: Floats, failed: Floats, weights: Floats) -> Self:
        """To pilot samples, (n, dimension), with their indicators of failure and their weights φ/q, each (n,).

        Samples that weigh less than Q count for less, since the paraboloids need not hold so far out.
        """
        probability = float(np.mean(failed * weights))
        say = np.minimum(weights / probability, 1)
        features = _features(paraboloids, scores)

        def loss_and_gradient(coefficients: Floats) -> tuple[float, Floats]:
            log_odds = features @ coefficients
            loss = say @ (np.logaddexp(0, log_odds) - failed * log_odds) + _RIDGE * coefficients @ coefficients / 2
            return float(loss), (say * (special.expit(log_odds) - failed)) @ features + _RIDGE * coefficients

        best = optimize.minimize(loss_and_gradient, np.zeros(features.shape[1]), jac=True, method="L-BFGS-B")
        return cls(paraboloids, best.x, probability)

    def chances(self, u: Floats) -> Floats:
        """s(u), (n,), at scores (n, dimension). It is zero nearer the origin than any design point."""
        nearest = min(paraboloid.point.distance for paraboloid in self.paraboloids)
        far_enough = np.einsum("ij,ij->i", u, u) >= nearest**2
        return far_enough * special.expit(_features(self.paraboloids, u) @ self.coefficients)

    def accounts_for(self, batch: SampleBatch) -> bool:
        """Whether nearly all of the batch's Q comes from failures that were foreseen."""
        terms = batch.terms[: len(batch.scores)]
        unforeseen = terms[self.chances(batch.scores) < _UNFORESEEN_CHANCE]
        return bool(unforeseen.sum() <= _MOST_UNFORESEEN_SHARE * terms.sum())

    def draw(self, fails: Integrand, core: Mixture, count: int, rng: np.random.Generator) -> SampleBatch:
        """`count` independent samples, each picked among many candidates from around `core`. It costs `count` calls."""
        density = defensive_mixture(core, wide_share=_WIDE_SHARE)

        def candidates(size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
            u = density.sample(size, rng)
            return u, density.weights(u)

        def promise(u: Floats, weights: Floats) -> Floats:
            relative = weights / self.probability
            foreseen = np.minimum(relative, _HEAVIEST) * np.sqrt(self.chances(u))
            return np.maximum(foreseen, np.minimum(relative / _WATCHED_WEIGHT, 1))

        scores, weights = screened(candidates, promise, count, rng)
        # A batch weighs its samples by φ/q alone, so the picking's own factor goes with the indicator.
        return SampleBatch.of(density, scores, fails(scores) * weights / np.maximum(density.weights(scores), TINY))


def _features(paraboloids: Sequence[Paraboloid], u: Floats) -> Floats:
    """A constant, and the coordinates of each row of u at the paraboloid that it lies farthest beyond, (n, 4)."""
    coordinates = np.array([paraboloid.coordinates(u) for paraboloid in paraboloids])
    deepest = (coordinates[:, 0] - coordinates[:, 1]).argmax(axis=0)
    return np.column_stack([np.ones(len(u)), coordinates[deepest, :, np.arange(len(u))]])
