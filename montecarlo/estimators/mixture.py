"""Gaussian mixtures in the space of scores, and their fit to weighted points.

A mixture serves as the sampling density q of importance sampling. A point drawn from it has the weight φ(u)/q(u).
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from montecarlo.variables import Floats

_PRIOR_POINTS = 3.0
"""In a refit, a component's old mean and a unit variance count for as much as this many points."""
_EMPTY_SHARE = 1e-12
"""A component that owns less of the weight than this is left as it was."""
_SMALLEST_SHARE = 1e-9
_SMALLEST_VARIANCE = 1e-3
_NOISE_ALLOWANCE = 1.3
"""Widens the band of eigenvalues that are put down to noise, whose formula holds only in the limit of many points."""
_EIGENVALUE_ROUNDING = 1e-9


def log_sum_exp(logs: Floats) -> Floats:
    """ln Σ exp(logs) over the first axis, without overflow. At these sizes scipy's is slowed by its checks."""
    largest = logs.max(axis=0)
    return largest + np.log(np.exp(logs - largest).sum(axis=0))


def pick_by_share(shares: Floats, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random indices, (count,), of which each is k with the chance shares[k]. Each takes one uniform number."""
    return np.searchsorted(np.cumsum(shares)[:-1], rng.random(count))


@dataclass(frozen=True, eq=False)
class Mixture:
    """The density q(u) = Σₖ shareₖ·N(u; meanₖ, Cₖ), with the covariance Cₖ = axesₖ·diag(variancesₖ)·axesₖᵀ."""

    shares: Floats
    """The chance that a point comes from each component, (components,). They sum to one."""
    means: Floats
    """(components, dimension)."""
    axes: Floats
    """Each component's principal directions as unit columns, (components, dimension, dimension)."""
    variances: Floats
    """Along those directions, (components, dimension)."""

    @classmethod
    def isotropic(cls, shares: Floats, means: Floats, variance: float = 1.0) -> "Mixture":
        """Components at `means`, (components, dimension), with the same variance in every direction.

        `shares`, (components,), need only be in proportion.
        """
        components, dimension = means.shape
        axes = np.tile(np.eye(dimension), (components, 1, 1))
        return cls(shares / shares.sum(), means, axes, np.full((components, dimension), variance))

    @classmethod
    def single(cls, mean: Floats, variance: float = 1.0) -> "Mixture":
        """One component at `mean`, (dimension,), with the same variance in every direction."""
        return cls.isotropic(np.ones(1), mean[None], variance)

    @classmethod
    def blend(cls, *parts: tuple[float, "Mixture"]) -> "Mixture":
        """The density Σ aᵢ·qᵢ / Σ aᵢ of pairs (aᵢ, qᵢ). It has all their components, in order."""
        shares = np.concatenate([proportion * part.shares for proportion, part in parts])
        return cls(
            shares=shares / shares.sum(),
            means=np.concatenate([part.means for _, part in parts]),
            axes=np.concatenate([part.axes for _, part in parts]),
            variances=np.concatenate([part.variances for _, part in parts]),
        )

    @property
    def dimension(self) -> int:
        return int(self.means.shape[1])

    @property
    def component_count(self) -> int:
        return len(self.shares)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Independent points, (n, dimension). Any mixture of this dimension uses the same random numbers for them."""
        component = pick_by_share(self.shares, n, rng)
        u = rng.standard_normal((n, self.dimension))
        for k in np.unique(component):
            rows = component == k
            u[rows] = self.means[k] + (u[rows] * np.sqrt(self.variances[k])) @ self.axes[k].T
        return u

    def log_components(self, u: Floats) -> Floats:
        """ln(shareₖ·N(u; meanₖ, Cₖ)), (components, n), at points u, (n, dimension).

        The factor (2π)^(−dimension/2) is left out. All normal densities share it, so it cancels in every weight.
        """
        logs = np.empty((self.component_count, len(u)))
        for row, mean, axes, variances in zip(logs, self.means, self.axes, self.variances, strict=True):
            standardised = (u - mean) @ (axes / np.sqrt(variances))
            squared_distance = np.einsum("ij,ij->i", standardised, standardised)
            row[:] = -(squared_distance + np.log(variances).sum()) / 2
        return logs + np.log(self.shares)[:, None]

    def log_density(self, u: Floats) -> Floats:
        """ln q(u), (n,), without the same factor as in `log_components`."""
        return log_sum_exp(self.log_components(u))

    def weights(self, u: Floats) -> Floats:
        """The importance weights φ(u)/q(u), (n,), of points u, (n, dimension)."""
        log_standard_normal = -np.einsum("ij,ij->i", u, u) / 2
        return np.exp(log_standard_normal - self.log_density(u))


def effective_size(weights: Floats) -> float:
    """(Σw)²/Σw²: how many equally weighted points these weights, (n,), are worth (Kish 1965). Zero if all are zero."""
    largest = weights.max(initial=0)
    if not largest > 0:
        return 0.0
    scaled = weights / largest
    return float(scaled.sum() ** 2 / np.square(scaled).sum())


def refit(mixture: Mixture, u: Floats, weights: Floats, steps: int = 4) -> Mixture:
    """The mixture moved towards points u, (n, dimension), with `weights`, (n,), in any scale.

    Each step is one of weighted expectation-maximisation (Dempster, Laird and Rubin 1977). A point's weight is split
    among the components in proportion to their densities there, and each component takes the moments of what it owns.
    If that is worth m effective points,

        mean = (m·mean of the points + 3·old mean)/(m + 3),   variance = (m·variance of the points + 3)/(m + 3).

    So a component with few points stays near where it was, and cannot collapse onto them.
    """
    for _ in range(steps):
        mixture = _expectation_maximisation_step(mixture, u, weights)
    return mixture


def _expectation_maximisation_step(mixture: Mixture, u: Floats, weights: Floats) -> Mixture:
    logs = mixture.log_components(u)
    responsibilities = np.exp(logs - log_sum_exp(logs))
    owned = responsibilities * (weights / weights.sum())  # (components, n), which all together sum to one

    means = mixture.means.copy()
    axes = mixture.axes.copy()
    variances = mixture.variances.copy()
    for k, own_weights in enumerate(owned):
        if own_weights.sum() < _EMPTY_SHARE:
            continue
        size = effective_size(own_weights)
        normalised = own_weights / own_weights.sum()
        means[k] = (size * (normalised @ u) + _PRIOR_POINTS * means[k]) / (size + _PRIOR_POINTS)
        centred = u - means[k]
        covariance = (centred.T * normalised) @ centred
        eigenvalues, axes[k] = np.linalg.eigh(covariance)
        variances[k] = (size * _denoised(eigenvalues, size) + _PRIOR_POINTS) / (size + _PRIOR_POINTS)

    shares = np.maximum(owned.sum(axis=1), _SMALLEST_SHARE)
    return Mixture(shares / shares.sum(), means, axes, variances)


def _denoised(eigenvalues: Floats, size: float) -> Floats:
    """The eigenvalues, (d,), of a covariance from `size` effective points, with those that differ by chance made equal.

    Points with the variance σ² in all d directions give eigenvalues from σ²·(1 − r)² to σ²·(1 + r)², with
    r = √(d/size) (Marchenko and Pastur 1967). All within that band about the mean eigenvalue are replaced by their
    own mean. Otherwise a fit in many dimensions would be too narrow in some by chance, which makes huge weights.
    """
    noise = _NOISE_ALLOWANCE * sqrt(len(eigenvalues) / size)
    mean = eigenvalues.mean()
    lowest = mean * max(0, 1 - noise) ** 2 - _EIGENVALUE_ROUNDING
    highest = mean * (1 + noise) ** 2
    in_band = (eigenvalues >= lowest) & (eigenvalues <= highest)
    common = eigenvalues[in_band].mean() if in_band.any() else mean
    return np.maximum(np.where(in_band, common, eigenvalues), _SMALLEST_VARIANCE)
