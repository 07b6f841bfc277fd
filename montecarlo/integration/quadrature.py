"""Probabilities of sums of independent variables, without sampling.

Each integral runs over the normal score of the narrower variable and takes the wider one from its
distribution function, so the integrand is never close to a step. The rule is the trapezoidal one of `normal_nodes`.
Variables that are added or compared must be in the same unit, which may be any.
"""

from dataclasses import dataclass
from math import hypot

import numpy as np
from scipy import ndimage, special

from montecarlo.variables import (
    TINY,
    Fixed,
    Floats,
    Tabulated,
    Variable,
    cdf,
    from_moments,
    from_normal,
    normal_nodes,
    normal_parameters,
    score_from_tails,
    to_normal,
)

SMALLEST_PROBABILITY = 1e-30
"""Probabilities below this are beyond the reach of the tables."""

_TABLE_SCORES = np.linspace(-12, 12, 601)
"""The scores at which a table has its rows."""
_NODES, _NODE_WEIGHTS = normal_nodes()
"""The rule that fills each row of a table."""
_FINE_STEP = 0.01
"""Between the nodes of a single integral, which can afford more of them than a table's rows can."""
_FARTHEST_SCORE = 38
"""Φ(−38) is about the smallest positive float. Tables stop there, because infinities cannot be interpolated."""
_CERTAIN_SCORE = 9
"""Φ(9) rounds to one."""


def _width(variable: Variable) -> float:
    """The distance between its values at the scores −1 and 1: two standard deviations, if it is normal."""
    return float(np.ptp(from_normal(variable, [-1.0, 1.0])))


@dataclass(frozen=True, eq=False)
class _Summand:
    """factor·X."""

    factor: float
    variable: Variable

    @property
    def width(self) -> float:
        return abs(self.factor) * _width(self.variable)

    def at(self, scores: Floats) -> Floats:
        """Its values where X has these scores."""
        return self.factor * from_normal(self.variable, scores)


def _narrow_then_wide(*summands: _Summand) -> list[_Summand]:
    return sorted(summands, key=lambda summand: summand.width)


def exceedance(load: Variable, resistance: Variable) -> float:
    """P(S ≥ R) for an independent load S and resistance R.

    It is ∫P(R ≤ S(u))·φ(u)du over the load's score u, or ∫P(S > R(u))·φ(u)du if the resistance is the narrower.
    """
    scores, weights = normal_nodes(step=_FINE_STEP)
    if _width(load) <= _width(resistance):
        chances = cdf(resistance, from_normal(load, scores))
    else:
        chances = cdf(load, from_normal(resistance, scores), upper=True)
    return min(1.0, float(weights @ chances))


def sum_exceedance(a: float, x: Variable, b: float, y: Variable, level: float) -> float:
    """P(a·X + b·Y ≥ level) for independent X and Y, and factors a and b of either sign.

    If a·X is the narrower, it is ∫P(b·Y ≥ level − a·X(u))·φ(u)du over the score u of X.
    """
    narrow, wide = _narrow_then_wide(_Summand(a, x), _Summand(b, y))
    if wide.width == 0:
        fixed_sum = narrow.factor * narrow.variable.ppf(0.5) + wide.factor * wide.variable.ppf(0.5)
        return float(fixed_sum >= level)
    scores, weights = normal_nodes(step=_FINE_STEP)
    thresholds = (level - narrow.at(scores)) / wide.factor
    chances = cdf(wide.variable, thresholds, upper=wide.factor > 0)
    return min(1.0, float(weights @ chances))


def weighted_sum(a: float, x: Variable, b: float, y: Variable) -> Variable:
    """The law of a·X + b·Y, for independent X and Y and factors a, b ≥ 0.

    Two fixed values give a fixed one, and two normal laws a normal one. Any other sum is tabulated from the
    convolution P(a·X + b·Y ≤ s) = ∫P(b·Y ≤ s − a·X(u))·φ(u)du, where a·X is the narrower.
    """
    narrow, wide = _narrow_then_wide(_Summand(a, x), _Summand(b, y))
    narrow_values = narrow.at(_TABLE_SCORES)
    wide_values = wide.at(_TABLE_SCORES)
    if np.ptp(wide_values) == 0:
        return Fixed(float(narrow_values[0] + wide_values[0]))

    narrow_normal = normal_parameters(narrow.variable)
    wide_normal = normal_parameters(wide.variable)
    if narrow_normal and wide_normal:
        mean = narrow.factor * narrow_normal.mean + wide.factor * wide_normal.mean
        std = hypot(narrow.factor * narrow_normal.std, wide.factor * wide_normal.std)
        return from_moments("normal", mean, std)

    # Both at the same score: these sums span the whole range, and the convolution then finds their true scores.
    sums = narrow_values + wide_values
    if np.ptp(narrow_values) == 0:
        return Tabulated(_TABLE_SCORES, sums)
    thresholds = (sums[:, None] - narrow.at(_NODES)) / wide.factor
    below = cdf(wide.variable, thresholds) @ _NODE_WEIGHTS
    above = cdf(wide.variable, thresholds, upper=True) @ _NODE_WEIGHTS
    scores = np.clip(score_from_tails(below, above), -_FARTHEST_SCORE, _FARTHEST_SCORE)
    return Tabulated(np.maximum.accumulate(scores), sums)


class _IntegralAboveCut:
    """∫chance(offset, u)·φ(u)du over the scores u above a cut, tabulated for any offset and any cut.

    It is kept as two factors that each interpolate well: the whole integral, as its score Φ⁻¹, and the share of the
    whole that lies above the cut.
    """

    def __init__(self, offsets: Floats, chances: Floats) -> None:
        """From rising `offsets`, (rows,), and the integrand's chances at them and at `_NODES`, (rows, nodes)."""
        parts = chances * _NODE_WEIGHTS
        whole = parts.sum(axis=1)
        self._offsets = offsets
        self._score_of_whole = np.clip(special.ndtri(np.minimum(whole, 1)), -_FARTHEST_SCORE, _CERTAIN_SCORE)

        # The trapezoidal rule takes half of the node at which it starts.
        above_node = np.cumsum(parts[:, ::-1], axis=1)[:, ::-1] - parts / 2
        self._share_above = above_node / np.maximum(whole, TINY)[:, None]
        # Rows whose whole is zero have no shares of their own, and would drag down those interpolated next to them.
        nonzero_rows = np.flatnonzero(whole > 0)
        if len(nonzero_rows):
            first = nonzero_rows[0]
            self._share_above[:first] = self._share_above[first]

    def __call__(self, offset: Floats, cut: Floats) -> Floats:
        """The integral for each pair, (n,). The whole is 0 for an offset below the table, and 1 above it."""
        row = np.interp(offset, self._offsets, np.arange(len(self._offsets)))
        column = np.interp(cut, _NODES[[0, -1]], [0, len(_NODES) - 1])
        share_above = ndimage.map_coordinates(self._share_above, [row, column], order=1, mode="nearest")
        whole = special.ndtr(np.interp(offset, self._offsets, self._score_of_whole, left=-np.inf, right=np.inf))
        return whole * share_above


class TwoSidedExceedance:
    """P(max(S + a, b − S) ≥ R) for an independent load S and resistance R, as a fast function of the numbers a and b.

    It is the chance that |S + e| reaches R for some added effect e between −b and a. The upper side fails if
    S + a ≥ R, and the lower side if b − S ≥ R. Building it tabulates each side once, and a call only interpolates.
    """

    def __init__(self, load: Variable, resistance: Variable) -> None:
        self._load = load
        self._resistance = resistance
        if isinstance(load, Fixed) or isinstance(resistance, Fixed):
            return
        # For two normal laws the tabulated score is a straight line, which needs fewer rows.
        both_normal = normal_parameters(load) and normal_parameters(resistance)
        scores = _TABLE_SCORES[::3] if both_normal else _TABLE_SCORES
        loads = from_normal(load, scores)
        resistances = from_normal(resistance, scores)
        # The rows' a and b, rising from where that side all but never fails to where it all but always does.
        a = resistances - loads[::-1]
        b = resistances + loads

        self._over_load = _width(load) <= _width(resistance)
        if self._over_load:
            load_nodes = from_normal(load, _NODES)
            self._upper_side = _IntegralAboveCut(a, cdf(resistance, a[:, None] + load_nodes))
            # This side needs the scores below a cut, so it runs over −u.
            self._lower_side = _IntegralAboveCut(b, cdf(resistance, b[:, None] - load_nodes[::-1]))
        else:
            resistance_nodes = from_normal(resistance, _NODES)
            self._upper_side = _IntegralAboveCut(a, cdf(load, resistance_nodes - a[:, None], upper=True))
            self._lower_side = _IntegralAboveCut(b, cdf(load, b[:, None] - resistance_nodes))

    def __call__(self, a: Floats, b: Floats) -> Floats:
        """The chance of failure, (n,), for each pair of a and b, (n,), which are in the unit of S and R."""
        load, resistance = self._load, self._resistance
        if isinstance(load, Fixed):
            return cdf(resistance, np.maximum(load.value + a, b - load.value))
        if isinstance(resistance, Fixed):
            chance = cdf(load, resistance.value - a, upper=True) + cdf(load, b - resistance.value)
        elif self._over_load:
            # The upper side governs where S lies above (b − a)/2, and the lower side where it lies below.
            cut = to_normal(load, (b - a) / 2)
            chance = self._upper_side(a, cut) + self._lower_side(b, -cut)
        else:
            # An R below (a + b)/2 fails whatever S is; above that, the two sides exclude each other.
            cut = to_normal(resistance, (a + b) / 2)
            chance = special.ndtr(cut) + self._upper_side(a, cut) + self._lower_side(b, cut)
        return np.minimum(chance, 1.0)
