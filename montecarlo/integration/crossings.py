"""The largest |X| over a length, for a stationary Gaussian process X with zero mean, from its spectral moments."""

from dataclasses import dataclass
from math import exp, log, pi, sqrt

import numpy as np
from scipy import special

from montecarlo.variables import Floats

_CLUMPING_POWER = 0.6
"""Vanmarcke's empirical power 1.2 of the bandwidth δ, as a power of δ²."""


@dataclass(frozen=True)
class GaussianProcess:
    """A process given by the moments mₖ = ∫ωᵏ·S(ω)dω of its one-sided spectrum S, over ω ≥ 0.

    ω is in radians per unit of length, and every `length` below is in that unit. mₖ is in the unit of X² over
    that of lengthᵏ.
    """

    m0: float
    """The variance of X."""
    m1: float
    """Used only for the clumping of crossings."""
    m2: float
    """The variance of its slope."""
    m4: float
    """The variance of its second derivative."""

    @property
    def std(self) -> float:
        """σ = √m₀, in the unit of X."""
        return sqrt(self.m0)

    @property
    def frequency(self) -> float:
        """The effective frequency ω_e = √(m₂/m₀), in radians per unit of length. X crosses zero every π/ω_e."""
        return sqrt(self.m2 / self.m0)

    @property
    def bandwidth(self) -> float:
        """b = √(m₀·m₄)/m₂: the local maxima for each upward crossing of zero. It is 1 for a single wave, else more."""
        return sqrt(self.m0 * self.m4) / self.m2

    def _effective_peaks(self, length: float) -> float:
        """ω_e·L/(π·b): the zero crossings expected over the length L, reduced by the bandwidth."""
        return self.frequency * length / (pi * self.bandwidth)

    def characteristic_maximum(self, length: float) -> float:
        """γ₀ = √(2·ln(ω_e·L/(π·b))): the level, in units of σ, that is exceeded about once over the length L.

        It is zero for a length that holds less than one peak. After Pichugin and Vynnykov (2017).
        """
        return sqrt(2 * max(0.0, log(self._effective_peaks(length))))

    def probability_by_characteristic_maximum(self, beta: float, length: float) -> float:
        """Q = exp((γ₀² − β²)/2) over the length, for the reliability index β at one place (Pichugin and Vynnykov 2017).

        It is computed as ω_e·L/(π·b)·exp(−β²/2), which also holds where γ₀ is cut off at zero. Q is kept between the
        chance at one place, Φ(−β), and 1; it is 1 for β ≤ 0.
        """
        if beta <= 0:
            return 1.0
        over_length = self._effective_peaks(length) * exp(-(beta**2) / 2)
        at_one_place = float(special.ndtr(-beta))
        return min(1.0, max(over_length, at_one_place))

    def exceedance(self, levels: Floats, length: float) -> Floats:
        """P(max |X| ≥ r·σ) over the length L, for `levels` r ≥ 0 of any shape, as (3, ...): low, central and high.

        X starts beyond ±r·σ with the chance P₀ = 2·Φ(−r), and is expected to cross outwards N = ω_e·L/π·exp(−r²/2)
        times (Rice 1944). Then:

            low      1 − (1 − P₀)·exp(−N·c), because crossings come in clumps (after Vanmarcke 1975);
            central  1 − (1 − P₀)·exp(−N), which takes the crossings as independent;
            high     P₀ + N, and at most 1, which is a strict bound.

        The clumps per crossing are c = 1 − exp(−√(π/2)·δ^1.2·r), with δ² = 1 − m₁²/(m₀·m₂). Vanmarcke also divides
        N·c by 1 − exp(−r²/2). That is left out, which lowers only the low row, and only at low levels.
        """
        at_start = 2 * special.ndtr(-levels)
        crossings = self.frequency * length / pi * np.exp(-(levels**2) / 2)
        delta_squared = max(0.0, 1 - self.m1**2 / (self.m0 * self.m2))
        clumps_per_crossing = -np.expm1(-sqrt(pi / 2) * delta_squared**_CLUMPING_POWER * levels)

        def at_start_or_later(expected_events: Floats) -> Floats:
            return at_start - (1 - at_start) * np.expm1(-expected_events)

        low = at_start_or_later(crossings * clumps_per_crossing)
        central = at_start_or_later(crossings)
        high = np.minimum(at_start + crossings, 1)
        return np.array([low, central, high])
