"""The largest |value| of a stationary Gaussian process over a length, from its spectral moments."""

from dataclasses import dataclass
from math import exp, log, pi, sqrt

import numpy as np
from scipy import special

from montecarlo.variables import Floats


@dataclass(frozen=True)
class Process:
    m0: float
    m1: float
    m2: float
    m4: float

    @property
    def std(self) -> float:
        return sqrt(self.m0)

    @property
    def frequency(self) -> float:
        """ω_e = √(m₂/m₀)."""
        return sqrt(self.m2 / self.m0)

    @property
    def bandwidth(self) -> float:
        """b = √(m₀m₄)/m₂."""
        return sqrt(self.m0 * self.m4) / self.m2

    def characteristic_maximum(self, length: float) -> float:
        """γ₀ = √(2·ln(ω_e·L/(π·b))); zero for a length that holds less than one peak."""
        return sqrt(2 * max(0.0, log(self.frequency * length / (pi * self.bandwidth))))

    def by_characteristic_maximum(self, beta: float, length: float) -> float:
        """Q = exp((γ₀² − β²)/2). Where γ₀ is zero, the peaks expected, and at least the chance at one point."""
        peaks = self.frequency * length / (pi * self.bandwidth)
        return 1.0 if beta <= 0 else min(1.0, max(peaks * exp(-(beta**2) / 2), float(special.ndtr(-beta))))

    def exceedance(self, levels: Floats, length: float) -> Floats:
        """P(max |X| ≥ r·σ) for levels r ≥ 0, as three rows.

        The middle one takes Rice's crossings as independent. The first allows for their coming in clumps
        (Vanmarcke 1975), and the last is the strict bound: the chance at the start plus the crossings expected.
        """
        at_start = 2 * special.ndtr(-levels)
        crossings = self.frequency * length / pi * np.exp(-(levels**2) / 2)
        spread = max(0.0, 1 - self.m1**2 / (self.m0 * self.m2)) ** 0.6
        clumps = crossings * -np.expm1(-sqrt(pi / 2) * spread * levels)
        return np.array(
            [
                *(at_start - (1 - at_start) * np.expm1(-n) for n in (clumps, crossings)),
                np.minimum(at_start + crossings, 1),
            ]
        )
