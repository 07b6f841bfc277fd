"""A random cubic spline f(x), conditioned on readings y = f(x) + e with independent normal errors.

Its third derivative is white noise of intensity q, in m²/m⁵: over a piece of length Δ the curvature changes by a normal
amount of variance q·Δ. So level, slope and curvature are free, and only a change of curvature is unlikely. With the
B-spline coefficients c, their values B·c at the readings and those changes D·c, the conditioned c is normal with

    precision P = Bᵀ·B/σ² + Dᵀ·D/(q·Δ),    mean P⁻¹·Bᵀ·y/σ².

P has three diagonals beside its main one, so the work is in proportion to the number of readings.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import cho_solve_banded, cholesky_banded, solve_banded
from scipy.sparse import dia_array

from montecarlo.variables import Floats

PIECES = 3
"""In each gap between readings: the fewest that can make a step within one gap."""
_CLOSEST = 0.3
"""Readings closer than this share of the spacing around them have no gap of their own."""
_SHORTEST_GAP = 0.05
"""In m. No pipe feels how the ground varies within that."""
_BAND = 4


@dataclass(frozen=True, eq=False)
class _Rows:
    """A matrix with four neighbouring entries in each row, from the column `first`."""

    first: Any
    entries: Floats
    width: int

    def columns(self) -> Any:
        return self.first[:, None] + np.arange(_BAND)

    def times(self, c: Floats) -> Floats:
        return np.asarray((self.entries * c[self.columns()]).sum(axis=1))

    def transposed_times(self, y: Floats) -> Floats:
        return np.asarray(np.bincount(self.columns().ravel(), (self.entries * y[:, None]).ravel(), self.width))

    def gram(self, weights: Floats) -> Floats:
        """Aᵀ·diag(weights)·A. Row k holds the k-th diagonal below the main one."""
        band = np.zeros((_BAND, self.width))
        for i in range(_BAND):
            for j in range(i, _BAND):
                band[j - i] += np.bincount(
                    self.first + i, weights * self.entries[:, i] * self.entries[:, j], self.width
                )
        return band

    def variances(self, covariance: Floats) -> Floats:
        """The diagonal of A·Σ·Aᵀ, from the band of Σ."""
        i, j = np.indices((_BAND, _BAND))
        blocks = covariance[np.abs(i - j), self.first[:, None, None] + np.minimum(i, j)]
        return np.asarray(np.einsum("ri,rij,rj->r", self.entries, blocks, self.entries))


@dataclass(frozen=True, eq=False)
class SplineBasis:
    edges: Floats
    """Of the gaps."""
    knots: Floats
    values: _Rows
    """B."""
    changes: _Rows
    """D/√Δ: each row has the variance q."""
    end_slopes: _Rows

    @classmethod
    def through(cls, x: Floats) -> Self:
        """For readings at these places, which must not fall."""
        edges = _edges(x)
        inner = np.interp(np.arange(PIECES * (len(edges) - 1) + 1) / PIECES, np.arange(len(edges)), edges)
        beyond = np.arange(1, _BAND)
        knots = np.r_[x[0] - (inner[1] - x[0]) * beyond[::-1], inner, x[-1] + (x[-1] - inner[-2]) * beyond]
        width = len(knots) - _BAND
        # Of any four neighbouring B-splines, one lies in each of these four sums.
        sums = BSpline(knots, np.eye(_BAND)[np.arange(width) % _BAND], 3)

        def rows(places: Floats, derivative: int, scale: Floats) -> _Rows:
            first = np.clip(np.searchsorted(inner, places, side="right") - 1, 0, len(inner) - 2)
            entries = np.take_along_axis(sums(places, derivative), (first[:, None] + np.arange(_BAND)) % _BAND, axis=1)
            return _Rows(first, entries * scale[:, None], width)

        middles = (inner[1:] + inner[:-1]) / 2
        changes = rows(middles, 3, np.sqrt(np.diff(inner)))
        return cls(edges, knots, rows(x, 0, np.ones(len(x))), changes, rows(x[[0, -1]], 1, np.ones(2)))

    def given(self, y: Floats, error: Floats, roughness: Floats) -> "ConditionedSpline":
        """`error` is the σ of each reading, and `roughness` the q of each gap."""
        precision = self.values.gram(error**-2) + self.changes.gram(1 / np.repeat(roughness, PIECES))
        factor = cholesky_banded(precision, lower=True)
        mean = cho_solve_banded((factor, True), self.values.transposed_times(y / error**2))
        return ConditionedSpline(self, mean, factor)


@dataclass(frozen=True, eq=False)
class ConditionedSpline:
    """Its coefficients are mean + L⁻ᵀ·z for standard normal z, where P = L·Lᵀ."""

    basis: SplineBasis
    mean: Floats
    factor: Floats
    """The band of L."""

    def curve(self, coefficients: Floats) -> BSpline:
        """Of (coefficients, curves)."""
        return BSpline(self.basis.knots, coefficients, 3)

    def deviations(self, z: Floats) -> Floats:
        """L⁻ᵀ·z, for z of (coefficients, curves)."""
        upper = np.array([np.roll(self.factor[k], k) for k in reversed(range(_BAND))])
        return np.asarray(solve_banded((0, _BAND - 1), upper, z))

    def scores_under(self, other: "ConditionedSpline", directions: Floats) -> Floats:
        """The matrix W by which the scores z′ of another spline on this basis give this one's along some directions.

        Equal deviations have z = Lᵀ·L′⁻ᵀ·z′. So for directions R of (directions, coefficients), R·z = W·z′ with
        Wᵀ = L′⁻¹·L·Rᵀ, and under the other spline R·z has the covariance W·Wᵀ.
        """
        size = len(self.mean)
        lower = dia_array((self.factor, -np.arange(_BAND)), shape=(size, size))
        return np.asarray(solve_banded((_BAND - 1, 0), other.factor, lower @ directions.T).T)

    def covariance(self) -> Floats:
        """The band of P⁻¹, by Takahashi's recurrence from the last row: Σᵢⱼ = δᵢⱼ/Lᵢᵢ² − Σₖ Lₖᵢ·Σₖⱼ/Lᵢᵢ for k > i."""
        own, below = self.factor[0] ** -2, self.factor[1:] / self.factor[0]
        s11 = s12 = s13 = s22 = s23 = s33 = 0.0
        band = []
        for diagonal, (l1, l2, l3) in zip(own[::-1].tolist(), below.T[::-1].tolist(), strict=True):
            s01 = -(l1 * s11 + l2 * s12 + l3 * s13)
            s02 = -(l1 * s12 + l2 * s22 + l3 * s23)
            s03 = -(l1 * s13 + l2 * s23 + l3 * s33)
            s00 = diagonal - (l1 * s01 + l2 * s02 + l3 * s03)
            band.append((s00, s01, s02, s03))
            s11, s12, s13, s22, s23, s33 = s00, s01, s02, s11, s12, s22
        return np.array(band[::-1]).T


def _edges(x: Floats) -> Floats:
    """The readings' places, less those that crowd the one before."""
    # Not scipy's median_filter, which corrupts memory in version 1.15.0.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(np.diff(x), 2, mode="reflect"), 5)
    least = np.maximum(_CLOSEST * np.median(around, axis=1), _SHORTEST_GAP)
    edges = [x[0]]
    for place, gap in zip(x[1:], least, strict=True):
        if place - edges[-1] >= gap:
            edges.append(place)
    return np.r_[edges[0], edges[1:-1], x[-1]]
