"""Probabilities of sums of independent variables, without sampling.

Each integral runs over the normal score of the narrower variable and takes the wider one from its
distribution function, so the integrand is never close to a step.
"""

from math import hypot

import numpy as np
from scipy import ndimage, special

from montecarlo.variables import (
    Fixed,
    Floats,
    Tabulated,
    Variable,
    cdf,
    from_moments,
    from_normal,
    gaussian_form,
    normal_nodes,
    to_normal,
)

RESOLUTION = 1e-30
"""Probabilities below this are beyond the reach of the tables."""

_GRID = np.linspace(-12, 12, 601)
_SCORES, _WEIGHTS = normal_nodes()


def _width(variable: Variable) -> float:
    return float(np.ptp(from_normal(variable, [-1.0, 1.0])))


def exceedance(load: Variable, resistance: Variable) -> float:
    """P(load ≥ resistance)."""
    scores, weights = normal_nodes(step=0.01)
    if _width(load) <= _width(resistance):
        chance = cdf(resistance, from_normal(load, scores))
    else:
        chance = cdf(load, from_normal(resistance, scores), upper=True)
    return min(1.0, float(weights @ chance))


def sum_exceedance(a: float, x: Variable, b: float, y: Variable, level: float) -> float:
    """P(a·X + b·Y ≥ level), for factors of either sign."""
    (a, x), (b, y) = sorted([(a, x), (b, y)], key=lambda term: abs(term[0]) * _width(term[1]))
    if b * _width(y) == 0:
        return float(a * x.ppf(0.5) + b * y.ppf(0.5) >= level)
    scores, weights = normal_nodes(step=0.01)
    return min(1.0, float(weights @ cdf(y, (level - a * from_normal(x, scores)) / b, upper=b > 0)))


def weighted_sum(a: float, x: Variable, b: float, y: Variable) -> Variable:
    """The law of a·X + b·Y, for a, b ≥ 0."""
    (a, x), (b, y) = sorted([(a, x), (b, y)], key=lambda term: term[0] * _width(term[1]))
    narrow, wide = a * from_normal(x, _GRID), b * from_normal(y, _GRID)
    if np.ptp(wide) == 0:
        return Fixed(float(narrow[0] + wide[0]))
    forms = gaussian_form(x), gaussian_form(y)
    if forms[0] and forms[1] and forms[0][0] == forms[1][0] == "norm":
        return from_moments("normal", a * forms[0][1] + b * forms[1][1], hypot(a * forms[0][2], b * forms[1][2]))
    values = narrow + wide
    if np.ptp(narrow) == 0:
        return Tabulated(_GRID, values)
    rest = (values[:, None] - a * from_normal(x, _SCORES)) / b
    below, above = cdf(y, rest) @ _WEIGHTS, cdf(y, rest, upper=True) @ _WEIGHTS
    scores = np.where(below < above, special.ndtri(below), -special.ndtri(above))
    return Tabulated(np.maximum.accumulate(np.clip(scores, -38, 38)), values)


class _Tail:
    """∫ chance(a, v)·φ(v) dv over the scores v above a cut, tabulated for any a and any cut."""

    def __init__(self, offsets: Floats, chance: Floats) -> None:
        terms = chance * _WEIGHTS
        total = terms.sum(axis=1)
        self._offsets = offsets
        self._score = np.clip(special.ndtri(np.minimum(total, 1)), -38, 9)
        above = np.cumsum(terms[:, ::-1], axis=1)[:, ::-1] - terms / 2
        self._share = above / np.maximum(total, 1e-300)[:, None]
        reached = np.flatnonzero(total > 0)
        if len(reached):
            self._share[: reached[0]] = self._share[reached[0]]

    def __call__(self, offset: Floats, cut: Floats) -> Floats:
        row = np.interp(offset, self._offsets, np.arange(len(self._offsets)))
        column = np.interp(cut, _SCORES, np.arange(len(_SCORES)))
        share = ndimage.map_coordinates(self._share, [row, column], order=1, mode="nearest")
        return special.ndtr(np.interp(offset, self._offsets, self._score, left=-np.inf, right=np.inf)) * share


class TwoSided:
    """P(max(S + a, b − S) ≥ R) for independent S and R, as a fast function of the numbers a and b."""

    def __init__(self, load: Variable, resistance: Variable) -> None:
        self._load, self._resistance = load, resistance
        if isinstance(load, Fixed) or isinstance(resistance, Fixed):
            return
        # For two normal laws the tabulated score is a straight line, which needs fewer rows.
        grid = _GRID[:: 3 if all((gaussian_form(v) or ("",))[0] == "norm" for v in (load, resistance)) else 1]
        s, r = from_normal(load, grid), from_normal(resistance, grid)
        a, b = r - s[::-1], r + s
        self._over_load = _width(load) <= _width(resistance)
        if self._over_load:
            nodes = from_normal(load, _SCORES)
            self._first = _Tail(a, cdf(resistance, a[:, None] + nodes))
            self._second = _Tail(b, cdf(resistance, b[:, None] - nodes[::-1]))
        else:
            nodes = from_normal(resistance, _SCORES)
            self._first = _Tail(a, cdf(load, nodes - a[:, None], upper=True))
            self._second = _Tail(b, cdf(load, b[:, None] - nodes))

    def __call__(self, a: Floats, b: Floats) -> Floats:
        load, resistance = self._load, self._resistance
        if isinstance(load, Fixed):
            return cdf(resistance, np.maximum(load.value + a, b - load.value))
        if isinstance(resistance, Fixed):
            chance = cdf(load, resistance.value - a, upper=True) + cdf(load, b - resistance.value)
        elif self._over_load:
            # The first side governs where S lies above (b − a)/2, and the second where it lies below.
            cut = to_normal(load, (b - a) / 2)
            chance = self._first(a, cut) + self._second(b, -cut)
        else:
            # An R below (a + b)/2 fails whatever S is; above that, the two sides exclude each other.
            cut = to_normal(resistance, (a + b) / 2)
            chance = special.ndtr(cut) + self._first(a, cut) + self._second(b, cut)
        return np.minimum(chance, 1.0)
