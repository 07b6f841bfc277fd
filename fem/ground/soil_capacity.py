"""What soil can hold per length of buried pipe, in N/m, after the American Lifelines Alliance (2001), appendix B.

    diameter     D    the pipe's outer diameter, m
    depth        H    of its axis, m
    overburden   γH   the vertical stress at its axis, Pa, for the unit weight γ
    cohesion     c    Pa
    friction     φ    the friction angle in radians; φ° is the same in degrees

The arrays have a value for each place along the pipe.
"""

import numpy as np

from meshes.section import Floats

_KSF = 47_880.0
"""One kip per square foot, in Pa."""
_PEAK_ADHESION_KSF = 2.5
"""The fitted a·c is near its peak here, and would fall to zero near 5 ksf. So stiffer clay keeps this value."""
_LEAST_FRICTION = 1e-6
"""In radians. N_c is 0/0 at φ = 0, and this gives its limit of 2 + π."""


def axial(diameter: float, overburden: Floats, cohesion: Floats, friction: Floats, coating: float) -> Floats:
    """Against sliding along the pipe: π·D·a·c + π·D·γH·(1 + K₀)/2·tan(f·φ).

    K₀ = 1 − sin φ is the earth pressure coefficient at rest, and f is the `coating` factor. With c in ksf, the
    adhesion factor is a = 0.608 − 0.123·c − 0.274/(c² + 1) + 0.695/(c³ + 1).
    """
    c = np.minimum(cohesion / _KSF, _PEAK_ADHESION_KSF)
    adhesion_factor = 0.608 - 0.123 * c - 0.274 / (c**2 + 1) + 0.695 / (c**3 + 1)
    adhesion = adhesion_factor * c * _KSF
    mean_normal_stress = overburden * (1 - np.sin(friction) / 2)
    return np.pi * diameter * (adhesion + mean_normal_stress * np.tan(coating * friction))


def uplift(diameter: float, depth: Floats, overburden: Floats, cohesion: Floats, friction: Floats) -> Floats:
    """Against rising through the cover: N_cv·c·D + N_qv·γH·D.

    N_cv = min(2H/D, 10) and N_qv = min(φ°·H/(44·D), N_q).
    """
    n_cv = np.minimum(2 * depth / diameter, 10)
    n_qv = np.minimum(np.degrees(friction) * depth / (44 * diameter), _surcharge_factor(friction))
    return diameter * (n_cv * cohesion + n_qv * overburden)


def bearing(diameter: float, depth: Floats, overburden: Floats, cohesion: Floats, friction: Floats) -> Floats:
    """Against sinking into the bed: N_c·c·D + N_q·γH·D + N_γ·γ·D²/2.

    N_c = (N_q − 1)/tan φ and N_γ = exp(0.18·φ° − 2.5).
    """
    friction = np.maximum(friction, _LEAST_FRICTION)
    n_q = _surcharge_factor(friction)
    n_c = (n_q - 1) / np.tan(friction)
    n_gamma = np.exp(0.18 * np.degrees(friction) - 2.5)
    return diameter * (n_c * cohesion + n_q * overburden + n_gamma * overburden / depth * diameter / 2)


def _surcharge_factor(friction: Floats) -> Floats:
    """The bearing capacity factor N_q = exp(π·tan φ)·tan²(45° + φ/2)."""
    return np.exp(np.pi * np.tan(friction)) * np.tan(np.pi / 4 + friction / 2) ** 2
