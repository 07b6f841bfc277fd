"""What a long elastic pipe on linear springs feels of the ground's movement, wave by wave.

It serves only to tell what matters in a profile. The pipe itself is solved in `fem`. Each function takes movements on
a uniform grid, (..., grid), that are level at both ends.
"""

import numpy as np
from scipy import fft

from montecarlo.variables import Floats

_DIES_OUT = 8
"""Lengths of the pipe's own, within which it forgets a movement."""


def felt_curvature(settlement: Floats, spacing: float, bending_length: float) -> Floats:
    """In 1/m: the ground's, times 1/(1 + (k/λ)⁴/4) for the wavenumber k. `bending_length` is 1/λ."""
    padded = np.concatenate([settlement[..., :1], settlement, settlement[..., -1:]], axis=-1)
    return _low_pass(np.diff(padded, 2) / spacing**2, spacing, bending_length / np.sqrt(2), 4)


def felt_stretch(along: Floats, spacing: float, anchor_length: float) -> Floats:
    """The axial strain: the ground's, times 1/(1 + (k·a)²). `anchor_length` is a = √(EA/kₓ)."""
    return _low_pass(np.gradient(along, spacing, axis=-1), spacing, anchor_length, 2)


def _low_pass(values: Floats, spacing: float, length: float, order: int) -> Floats:
    count = values.shape[-1]
    size = fft.next_fast_len(count + int(_DIES_OUT * length / spacing), real=True)
    wavenumbers = 2 * np.pi * fft.rfftfreq(size, spacing)
    return np.asarray(fft.irfft(fft.rfft(values, size) / (1 + (wavenumbers * length) ** order), size)[..., :count])
