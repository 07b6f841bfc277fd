"""An endless beam on springs under a stationary random load: EI·w'''' + P·w'' + c·w = r(x)."""

from math import sqrt

import numpy as np

from meshes.section import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def subgrade_coefficient(modulus: float, poisson: float, diameter: float) -> float:
    """The pressure per settlement, 0.12·E/((1 − ν²)·√(l₀·D)) in N/m³. The empirical formula takes l₀ = 1 m."""
    return 0.12 * modulus / ((1 - poisson**2) * sqrt(diameter))


def subgrade_stiffness(modulus: float, poisson: float, diameter: float) -> float:
    """c, the force per length of pipe and per settlement, in N/m²: the coefficient acts over the diameter."""
    return subgrade_coefficient(modulus, poisson, diameter) * diameter


def critical_thrust(bending: float, stiffness: float) -> float:
    """2·√(c·EI), at which EI·ω⁴ − P·ω² + c first has a root."""
    return 2 * sqrt(stiffness * bending)


def response_moments(
    bending: float, stiffness: float, alpha: float, theta: float, thrust: float = 0.0
) -> tuple[Floats, Floats]:
    """The spectral moments 0, 1, 2 and 4 of settlement and of curvature, for a load of unit variance.

    The load's correlation is exp(−α·d)·cos(θ·d). Gauss panels double in width away from zero and away from the
    spectral peak at θ, so a peak of any sharpness is resolved.
    """
    own = (stiffness / bending) ** 0.25
    scales = [own, alpha, theta or alpha]
    doubling = alpha * 2.0 ** np.arange(-1, max(0, np.log2(theta / alpha + 1)) + 1)
    plain = np.exp2(np.arange(np.log2(min(scales)) - 6, np.log2(max(scales)) + 24))
    # A thrust gathers the response into a peak of its own, at the wave in which the beam would buckle.
    near_own = own * np.r_[0.7, 1.4, 1 + np.outer([-1, 1], 0.5 ** np.arange(2, 12 * (thrust > 0))).ravel()]
    edges = np.unique(np.maximum(np.r_[0, plain, near_own, theta, theta - doubling, theta + doubling], 0))
    half = np.diff(edges)[:, None] / 2
    omega, weight = (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
    load = alpha / np.pi * (1 / ((omega - theta) ** 2 + alpha**2) + 1 / ((omega + theta) ** 2 + alpha**2))
    fourth = np.square(omega**2)
    settlement = weight * load / (bending * fourth - thrust * omega**2 + stiffness) ** 2
    powers = np.array([np.ones_like(omega), omega, omega**2, fourth])
    return powers @ settlement, powers @ (settlement * fourth)
