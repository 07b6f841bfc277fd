"""An endless beam on a Winkler foundation under a stationary random load: EI·w'''' + P·w'' + c·w = r(x).

    bending      EI   N·m²
    thrust       P    N, compression positive
    stiffness    c    the soil's force per length of pipe and per settlement, N/m²
                 w    the settlement, m
                 r    the load, N/m
                 ω    a wavenumber along the pipe, rad/m

The model is after Pichugin, Zyma and Vynnykov (2014) and Pichugin and Vynnykov (2017).
"""

from math import sqrt

import numpy as np

from meshes.section import Floats

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
# How far the panels reach below the least scale of the spectrum, and above the greatest, in doublings of ω.
_OCTAVES_BELOW = 6
_OCTAVES_ABOVE = 24
_NEAR_BUCKLING_WAVE = 0.5 ** np.arange(2, 12)
"""Relative distances from the buckling wavenumber at which panels end, on both sides, if there is a thrust."""


def subgrade_coefficient(modulus: float, poisson: float, diameter: float) -> float:
    """The pressure per settlement, 0.12·E/((1 − ν²)·√(l₀·D)) in N/m³, for the soil's E in Pa and the pipe's D in m.

    The formula is empirical, and takes l₀ = 1 m.
    """
    return 0.12 * modulus / ((1 - poisson**2) * sqrt(diameter))


def subgrade_stiffness(modulus: float, poisson: float, diameter: float) -> float:
    """c in N/m²: the subgrade coefficient acting over the diameter."""
    return subgrade_coefficient(modulus, poisson, diameter) * diameter


def critical_thrust(bending: float, stiffness: float) -> float:
    """The buckling load 2·√(c·EI) in N, at which EI·ω⁴ − P·ω² + c first has a root."""
    return 2 * sqrt(stiffness * bending)


def response_moments(
    bending: float, stiffness: float, alpha: float, theta: float, thrust: float = 0.0
) -> tuple[Floats, Floats]:
    """The spectral moments m₀, m₁, m₂ and m₄ of settlement, and those of curvature, for a load of unit variance.

    The load's correlation over a distance d is exp(−α·d)·cos(θ·d), with α and θ in 1/m. The spectra are

        of load          S_r = (α/π)·[1/((ω − θ)² + α²) + 1/((ω + θ)² + α²)]
        of settlement    S_w = S_r/(EI·ω⁴ − P·ω² + c)²
        of curvature     ω⁴·S_w

    and mₙ = ∫ ωⁿ·S dω over ω ≥ 0, so that m₀ is the variance.
    """
    buckling_wave = (stiffness / bending) ** 0.25
    omega, weight = _gauss_rule(_panel_edges(buckling_wave, alpha, theta, has_thrust=thrust > 0))
    load_spectrum = alpha / np.pi * (1 / ((omega - theta) ** 2 + alpha**2) + 1 / ((omega + theta) ** 2 + alpha**2))
    omega_4 = np.square(omega**2)
    wave_stiffness = bending * omega_4 - thrust * omega**2 + stiffness
    settlement_variances = weight * load_spectrum / wave_stiffness**2
    powers = np.array([np.ones_like(omega), omega, omega**2, omega_4])
    return powers @ settlement_variances, powers @ (settlement_variances * omega_4)


def _panel_edges(buckling_wave: float, alpha: float, theta: float, *, has_thrust: bool) -> Floats:
    """Values of ω between which the spectra are smooth.

    Panels double in width away from zero and away from each peak, so a peak of any sharpness is resolved.
    """
    scales = [buckling_wave, alpha, theta or alpha]
    from_zero = np.exp2(np.arange(np.log2(min(scales)) - _OCTAVES_BELOW, np.log2(max(scales)) + _OCTAVES_ABOVE))

    # The load has a peak of half-width α at θ.
    from_load_peak = alpha * 2.0 ** np.arange(-1, max(0, np.log2(theta / alpha + 1)) + 1)
    near_load_peak = np.r_[theta, theta - from_load_peak, theta + from_load_peak]

    # The response falls away at the wave in which the beam would buckle, and a thrust gathers it into a peak there.
    near_buckling = np.array([0.7, 1.4])
    if has_thrust:
        near_buckling = np.r_[near_buckling, 1 - _NEAR_BUCKLING_WAVE, 1 + _NEAR_BUCKLING_WAVE]

    return np.unique(np.maximum(np.r_[0, from_zero, near_load_peak, buckling_wave * near_buckling], 0))


def _gauss_rule(edges: Floats) -> tuple[Floats, Floats]:
    """The points and weights of Gauss-Legendre quadrature on every panel between the edges."""
    half_widths = np.diff(edges)[:, None] / 2
    points = edges[:-1, None] + half_widths * (1 + _GAUSS_POINTS)
    return points.ravel(), (half_widths * _GAUSS_WEIGHTS).ravel()
