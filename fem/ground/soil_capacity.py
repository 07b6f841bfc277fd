"""What soil can hold per length of buried pipe, after the American Lifelines Alliance (2001), appendix B.

D is the diameter, H the depth of the axis, γ the unit weight, c the cohesion and φ the friction angle in
radians. Capacities are in N/m.
"""

import numpy as np

from meshes.section import Floats

_KSF = 47_880.0


def axial(diameter: float, overburden: Floats, cohesion: Floats, friction: Floats, coating: float) -> Floats:
    """π·D·a·c + π·D·γH·(1 + K₀)/2·tan(f·φ), with K₀ = 1 − sin φ and the adhesion a fitted to c in ksf."""
    c = cohesion / _KSF
    # The fit would reach zero near 5 ksf; stiffer clay keeps the adhesive stress of 2.5 ksf, where a·c peaks.
    held = np.minimum(c, 2.5)
    adhesion = (0.608 - 0.123 * held - 0.274 / (held**2 + 1) + 0.695 / (held**3 + 1)) * held * _KSF
    return np.pi * diameter * (adhesion + overburden * (1 - np.sin(friction) / 2) * np.tan(coating * friction))


def _surcharge_factor(friction: Floats) -> Floats:
    """N_q = exp(π·tan φ)·tan²(45° + φ/2)."""
    return np.exp(np.pi * np.tan(friction)) * np.tan(np.pi / 4 + friction / 2) ** 2


def uplift(diameter: float, depth: Floats, overburden: Floats, cohesion: Floats, friction: Floats) -> Floats:
    """min(2H/D, 10)·c·D + min(φ°·H/(44D), N_q)·γH·D."""
    factor = np.minimum(np.degrees(friction) * depth / (44 * diameter), _surcharge_factor(friction))
    return diameter * (np.minimum(2 * depth / diameter, 10) * cohesion + factor * overburden)


def bearing(diameter: float, depth: Floats, overburden: Floats, cohesion: Floats, friction: Floats) -> Floats:
    """N_c·c·D + N_q·γH·D + N_γ·γ·D²/2, with N_c = (N_q − 1)/tan φ and N_γ = exp(0.18φ° − 2.5)."""
    friction = np.maximum(friction, 1e-6)
    n_q, n_gamma = _surcharge_factor(friction), np.exp(0.18 * np.degrees(friction) - 2.5)
    n_c = (n_q - 1) / np.tan(friction)
    return diameter * (n_c * cohesion + n_q * overburden + n_gamma * overburden / depth * diameter / 2)
