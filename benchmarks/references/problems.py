"""Reliability problems with known answers. Failure is g <= 0, and x[i] is variable i.

PUBLISHED are from the TNO reliability challenge, as given in openturns/otbenchmark, and from UQTestFuns, with
recomputed probabilities. OTHERS are our own, each with a closed form or a one-dimensional integral.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from scipy import integrate, stats

import montecarlo
from montecarlo.variables import from_moments

Law = tuple[str, float, float]
UNIT: Law = ("normal", 0, 1)
sf = stats.norm.sf


@dataclass(frozen=True)
class Case:
    laws: list[Law]
    g: Callable[[np.ndarray], np.ndarray]
    probability: float
    single: bool = False
    """Smooth, with one design point."""

    def problem(self) -> montecarlo.Problem:
        return montecarlo.Problem([from_moments(*law) for law in self.laws], lambda x: self.g(x.T))


def laws(family: str, *moments: tuple[float, float]) -> list[Law]:
    return [(family, mean, std) for mean, std in moments]


def undamped(x: np.ndarray) -> np.ndarray:
    stiffness = x[1] + x[2]
    return 3 * x[3] - np.abs(2 * x[4] / stiffness * np.sin(np.sqrt(stiffness / x[0]) * x[5] / 2))


def damped(x: np.ndarray) -> np.ndarray:
    mp, ms, kp, ks, zp, zs, intensity, capacity = x
    wp, ws = np.sqrt(kp / mp), np.sqrt(ks / ms)
    wa, za = (wp + ws) / 2, (zp + zs) / 2
    coupling = zp * zs * (4 * za**2 + ((wp - ws) / wa) ** 2) + ms / mp * za**2
    variance = pi * intensity * wp * (zp * wp**3 + zs * ws**3) / (16 * ws**3 * wa**4 * coupling)
    return capacity - 3 * ks * np.sqrt(variance)


def misleading(x: np.ndarray) -> np.ndarray:
    first = np.where(x[0] <= 3.5, 0.85 - 0.1 * x[0], 4 - x[0])
    return np.minimum(first, np.where(x[1] <= 2, 2.3 - x[1], 0.5 - 0.1 * x[1]))


def four_branch(x: np.ndarray) -> np.ndarray:
    gap = np.abs(x[0] - x[1])
    return np.minimum(3 + 0.1 * gap**2 - np.abs(x[0] + x[1]) / sqrt(2), 7 / sqrt(2) - gap)


_DAMPED = (1.5, 0.15), (0.01, 0.001), (1, 0.2), (0.01, 0.002), (0.05, 0.02), (0.02, 0.01), (100, 10), (27.5, 2.75)
_UNDAMPED = (1, 0.05), (1, 0.1), (0.1, 0.01), (0.5, 0.05), (0.6, 0.1), (1, 0.2)

PUBLISHED = {
    "RP8": Case(
        laws("lognormal", *[(120, 12)] * 4, (50, 10), (40, 8)), lambda x: [1, 2, 2, 1, -5, -5] @ x, 7.8798e-4, True
    ),
    "RP22": Case([UNIT] * 2, lambda x: 2.5 - (x[0] + x[1]) / sqrt(2) + 0.1 * (x[0] - x[1]) ** 2, 4.2073e-3, True),
    "RP28": Case(laws("normal", (78064, 11710), (0.0104, 0.00156)), lambda x: x[0] * x[1] - 146.14, 1.4533e-7),
    "RP31": Case([UNIT] * 2, lambda x: 2 - x[1] + 256 * x[0] ** 4, 3.2267e-3, True),
    "RP54": Case([("exponential", 1, 1)] * 20, lambda x: x.sum(0) - 8.951, 9.906e-4, True),
    "RP63": Case([UNIT] * 100, lambda x: 0.1 * (x[1:] ** 2).sum(0) - 4.5 - x[0], 3.7694e-4),
    "RP107": Case([UNIT] * 10, lambda x: 5 * sqrt(10) - x.sum(0), 2.8665e-7, True),
    "RP110": Case([UNIT] * 2, misleading, 3.1958e-5),
    "RP111": Case([UNIT] * 2, lambda x: 12.5 - np.abs(x[0] * x[1]), 8.0351e-7),
    "FourBranch": Case([UNIT] * 2, four_branch, 2.2228e-3),
    "RSQuadratic": Case(laws("normal", (11, 1), (1.5, 0.5)), lambda x: x[0] - x[1] ** 2, 2.659e-4, True),
    "UndampedOscillator": Case(laws("normal", *_UNDAMPED), undamped, 9.1333e-6, True),
    "DampedOscillator": Case(laws("lognormal", *_DAMPED), damped, 3.7996e-7),
}


def over(variable: object, chance: Callable[[np.ndarray], np.ndarray]) -> float:
    """The mean of a function of one variable."""
    t = np.linspace(variable.ppf(1e-18), variable.isf(1e-18), 400_001)
    return float(integrate.trapezoid(variable.pdf(t) * chance(t), t))


def wavy(t: np.ndarray) -> np.ndarray:
    return 4.5 + np.sin(3 * t)


OTHERS = {
    "one variable": Case([("gumbel", 10, 2)], lambda x: 35 - x[0], from_moments("gumbel", 10, 2).sf(35), True),
    "very rare": Case([UNIT] * 3, lambda x: 8 * sqrt(3) - x.sum(0), sf(8), True),
    "common": Case([UNIT] * 2, lambda x: 1.3 * sqrt(2) - x.sum(0), sf(1.3), True),
    "unused variables": Case([UNIT] * 10, lambda x: 1e-9 * (4.5 - x[3]), sf(4.5), True),
    "sum of gammas": Case([("gamma", 2, sqrt(2))] * 8, lambda x: 42 - x.sum(0), stats.gamma(16).sf(42), True),
    "convex, 10": Case(
        [UNIT] * 10, lambda x: 3 - x[0] + 0.25 * (x[1:] ** 2).sum(0), over(stats.chi2(9), lambda t: sf(3 + t / 4)), True
    ),
    "concave, 10": Case(
        [UNIT] * 10,
        lambda x: 5.5 - x[0] - 0.08 * (x[1:] ** 2).sum(0),
        over(stats.chi2(9), lambda t: sf(5.5 - 0.08 * t)),
        True,
    ),
    "bounded": Case([("uniform", 0.5, sqrt(1 / 12))] * 4, lambda x: x.sum(0) - 0.1, 0.1**4 / 24, True),
    "outside a sphere": Case([UNIT] * 6, lambda x: 36 - (x**2).sum(0), stats.chi2(6).sf(36)),
    "island": Case([UNIT] * 3, lambda x: ((x.T - [3, 2, 1]) ** 2).sum(1) - 0.25, stats.ncx2(3, 14).cdf(0.25)),
    "series of 20": Case([UNIT] * 10, lambda x: 4.5 - np.abs(x).max(0), 1 - (1 - 2 * sf(4.5)) ** 10),
    "parallel of 5": Case([UNIT] * 5, lambda x: 1.5 - x.min(0), sf(1.5) ** 5),
    "step": Case([UNIT] * 4, lambda x: np.where(x.sum(0) > 8, -1.0, 1.0), sf(4)),
    "hidden mode, 8": Case(
        [UNIT] * 8, lambda x: np.minimum(4.6 - x[0], np.where(x[1:5].sum(0) < -8.4, -1, 9)), sf(4.6) + sf(4.2)
    ),
    "steep corner": Case(
        [UNIT] * 4, lambda x: np.minimum(4.75 - x[0], 10 * (2.9 - x[1:3].min(0))), sf(4.75) + sf(2.9) ** 2
    ),
    "wavy": Case([UNIT] * 2, lambda x: wavy(x[0]) - x[1], over(stats.norm(), lambda t: sf(wavy(t)))),
    "two sides, 50": Case(
        [UNIT] * 50, lambda x: 4 * sqrt(50) - np.abs(x.sum(0) + 0.5), sf(4 - 0.5 / sqrt(50)) + sf(4 + 0.5 / sqrt(50))
    ),
    "linear, 200": Case([UNIT] * 200, lambda x: 4 * sqrt(200) - x.sum(0), sf(4), True),
}
