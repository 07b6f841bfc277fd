"""The von Mises condition in the wall of a thin pipe, where the radial stress is neglected. Stresses are in Pa.

With the hoop stress σ_h and the longitudinal stress σ_l, tension positive,

    σ_e² = σ_l² − σ_l·σ_h + σ_h² = ¾·σ_h² + (σ_l − σ_h/2)².

So for a given pressure the steel is furthest from yield at σ_l = σ_h/2, and only the offset from there counts.
"""

import numpy as np

from meshes.section import Floats

Stress = Floats | float
_HOOP_SHARE = 0.75


def axial_offset(hoop: Stress, axial: Stress) -> Floats:
    """|σ_l − σ_h/2|."""
    return np.abs(axial - hoop / 2)


def von_mises(hoop: Stress, axial: Stress, bending: Stress = 0.0) -> Floats:
    """σ_e = √(¾·σ_h² + (|σ_l − σ_h/2| + σ_b)²), at the worse of the two fibres that bending loads with ±σ_b.

    `bending` is not negative. The arguments broadcast.
    """
    return np.sqrt(_HOOP_SHARE * hoop**2 + (axial_offset(hoop, axial) + bending) ** 2)


def offset_at_yield(strength: Stress, hoop: Stress) -> Floats:
    """√(R² − ¾·σ_h²): the |σ_l − σ_h/2| + σ_b at which σ_e reaches the strength R.

    Where the hoop stress is too high for any, it is −√(¾·σ_h² − R²), so that it still falls as the pressure rises.
    """
    room = strength**2 - _HOOP_SHARE * hoop**2
    return np.sign(room) * np.sqrt(np.abs(room))
