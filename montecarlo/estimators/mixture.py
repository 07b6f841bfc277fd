"""Gaussian mixtures in standard normal space, and their fit to weighted points."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from montecarlo.variables import Floats


def log_sum_exp(terms: Floats) -> Floats:
    """Over the first axis. scipy's version spends most of its time on checks at these sizes."""
    top = terms.max(axis=0)
    return top + np.log(np.exp(terms - top).sum(axis=0))


@dataclass(frozen=True, eq=False)
class Mixture:
    shares: Floats
    """(k,), summing to one."""
    means: Floats
    """(k, dimension)."""
    axes: Floats
    """Principal directions as columns, (k, dimension, dimension)."""
    variances: Floats
    """Along those directions, (k, dimension)."""

    @classmethod
    def round(cls, shares: Floats, means: Floats, variance: float = 1.0) -> "Mixture":
        k, dimension = means.shape
        axes = np.tile(np.eye(dimension), (k, 1, 1))
        return cls(shares / shares.sum(), means, axes, np.full((k, dimension), variance))

    @classmethod
    def blend(cls, *parts: tuple[float, "Mixture"]) -> "Mixture":
        shares = np.concatenate([share * part.shares for share, part in parts])
        return cls(
            shares / shares.sum(),
            np.concatenate([part.means for _, part in parts]),
            np.concatenate([part.axes for _, part in parts]),
            np.concatenate([part.variances for _, part in parts]),
        )

    @property
    def dimension(self) -> int:
        return int(self.means.shape[1])

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Independent points. Any mixture of this dimension uses the same random numbers for them."""
        component = np.searchsorted(np.cumsum(self.shares)[:-1], rng.random(n))
        u = rng.standard_normal((n, self.dimension))
        for k in np.unique(component):
            rows = component == k
            u[rows] = self.means[k] + (u[rows] * np.sqrt(self.variances[k])) @ self.axes[k].T
        return u

    def log_terms(self, u: Floats) -> Floats:
        """ln(share·density) of each component, (k, n), less the constant that all normal densities share."""
        terms = np.empty((len(self.shares), len(u)))
        for term, mean, axes, variances in zip(terms, self.means, self.axes, self.variances, strict=True):
            z = (u - mean) @ (axes / np.sqrt(variances))
            term[:] = -(np.einsum("ij,ij->i", z, z) + np.log(variances).sum()) / 2
        return terms + np.log(self.shares)[:, None]

    def log_density(self, u: Floats) -> Floats:
        return log_sum_exp(self.log_terms(u))

    def weights(self, u: Floats) -> Floats:
        """The standard normal density over this one."""
        return np.exp(-np.einsum("ij,ij->i", u, u) / 2 - self.log_density(u))


def effective_size(weights: Floats) -> float:
    top = weights.max(initial=0)
    return float((weights / top).sum() ** 2 / np.square(weights / top).sum()) if top > 0 else 0.0


def refit(mixture: Mixture, u: Floats, weights: Floats, rounds: int = 4) -> Mixture:
    """Weighted expectation-maximisation. A component that few points speak for stays close to what it was."""
    prior = 3.0
    for _ in range(rounds):
        terms = mixture.log_terms(u)
        owned = np.exp(terms - log_sum_exp(terms)) * (weights / weights.sum())
        means, axes, variances = mixture.means.copy(), mixture.axes.copy(), mixture.variances.copy()
        for k, w in enumerate(owned):
            if w.sum() < 1e-12:
                continue
            n, w = effective_size(w), w / w.sum()
            means[k] = (n * (w @ u) + prior * means[k]) / (n + prior)
            centred = u - means[k]
            spread, axes[k] = np.linalg.eigh((centred.T * w) @ centred)
            variances[k] = (n * _denoised(spread, n) + prior) / (n + prior)
        shares = np.maximum(owned.sum(axis=1), 1e-9)
        mixture = Mixture(shares / shares.sum(), means, axes, variances)
    return mixture


def _denoised(spread: Floats, n: float) -> Floats:
    """Eigenvalues that n points cannot tell from their mean (the Marchenko-Pastur band) are given that mean."""
    noise = 1.3 * sqrt(len(spread) / n)
    level = spread.mean()
    band = (spread >= level * max(0, 1 - noise) ** 2 - 1e-9) & (spread <= level * (1 + noise) ** 2)
    return np.maximum(np.where(band, spread[band].mean() if band.any() else level, spread), 1e-3)
