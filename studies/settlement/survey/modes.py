"""One movement on a grid, as its best estimate and the few random shapes that a pipe would feel.

Its first score u sets the level of `roughness`, t = tanh(u/2), which stays within the levels however far out u is. The
other scores z are those of the shapes φ:

    f = m(t) + Σₖ zₖ·aₖ(t)·φₖ.

The mean m is the conditioned spline's, and aₖ is the standard deviation that this spline gives to φₖ, times `WIDENING`.
Cubic splines in t join m and ln aₖ between the levels. The shapes are those that matter at the level `ROUGH`, turned
so that they are independent both there and at t = 0. At the other levels their slight correlation is left out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag

from montecarlo.variables import Floats
from studies.settlement.survey.ends import levelled, levelling_length
from studies.settlement.survey.roughness import LEVELS, ROUGH, FittedCurve

Felt = Callable[[Floats], list[tuple[Floats, float]]]
"""From shapes to their effects, each (shapes, grid), with the standard deviation at which each is negligible."""

LOST_VARIANCE = 0.05
"""The most that any effect may lose, at any place, to the shapes that are dropped."""
WIDENING = 1.5
"""Of the spline's standard deviations. They hold on average along a curve, but are too small at its sharpest bend,
where smoothing errs most and the strain peaks. This factor was chosen on synthetic surveys."""
_LEVEL_WEIGHTS = CubicSpline(LEVELS, np.eye(len(LEVELS)), bc_type="natural")
_AT_ONCE = 300
"""The spline's scores each act nearby, so those of a long survey are reduced in stretches of so many."""


@dataclass(frozen=True, eq=False)
class RandomCurve:
    """All is in m."""

    means: Floats
    """m at each level, (levels, grid)."""
    shapes: Floats
    """φ, (shapes, grid)."""
    log_sizes: Floats
    """ln a at each level, (levels, shapes)."""

    @classmethod
    def nil(cls, x: Floats) -> Self:
        return cls(np.zeros((len(LEVELS), len(x))), np.zeros((0, len(x))), np.zeros((len(LEVELS), 0)))

    @classmethod
    def of(cls, curve: FittedCurve, x: Floats, felt: Felt, parity: int = 0) -> Self:
        """`parity` is 1 or −1 for a curve that is even or odd about the middle of the grid.

        Such a curve was fitted to each reading and its image. Its even or odd part then has half of the variance that
        the readings alone would leave, and that is restored.
        """
        rough, length = curve.splines[LEVELS.index(ROUGH)], levelling_length(curve)

        def on_grid(coefficients: Floats) -> Floats:
            values = levelled(rough.curve(coefficients), x, length)
            return (values + parity * values[:, ::-1]) / 2 if parity else values

        count, rotations, kept = len(rough.mean), [], []
        for stretch in np.array_split(np.arange(count), -(-count // _AT_ONCE)):
            shapes = on_grid(rough.deviations(np.eye(count, len(stretch), -stretch[0]))) * np.sqrt(1 + abs(parity))
            rotations.append(_fewest(shapes, felt))
            kept.append(rotations[-1] @ shapes)
        directions = block_diag(*rotations)
        likeliest = rough.scores_under(curve.spline, directions)
        turn = np.linalg.eigh(likeliest @ likeliest.T).eigenvectors.T[::-1]
        directions, shapes = turn @ directions, turn @ np.vstack(kept)
        sizes = [np.linalg.norm(rough.scores_under(spline, directions), axis=1) for spline in curve.splines]
        # The sign of an eigenvector is the library's choice. A weighted sum settles it for odd shapes as well as even.
        shapes *= np.where(shapes @ np.linspace(1, 2, len(x)) < 0, -1, 1)[:, None]
        means = on_grid(np.column_stack([spline.mean for spline in curve.splines]))
        return cls(means, shapes, np.log(WIDENING * np.array(sizes)))

    @property
    def dimension(self) -> int:
        """The number of scores. A curve that is nil has none."""
        return len(self.shapes) + 1 if len(self.shapes) else 0

    @property
    def best(self) -> Floats:
        """The curve at zero scores."""
        return np.asarray(self.means[LEVELS.index(0)])

    @property
    def spread(self) -> Floats:
        """The root mean square of f − best, by Gauss and Hermite's rule in u."""
        u, shares = np.polynomial.hermite_e.hermegauss(15)
        weights = _weights(u)
        squares = (weights @ self.means - self.best) ** 2 + np.exp(2 * weights @ self.log_sizes) @ self.shapes**2
        return np.asarray(np.sqrt(shares @ squares / shares.sum()))

    def at(self, scores: Floats) -> Floats:
        """f, (n, grid), from (n, dimension)."""
        if not self.dimension:
            return np.zeros((len(scores), len(self.best)))
        weights = _weights(scores[:, 0])
        return np.asarray(weights @ self.means + (scores[:, 1:] * np.exp(weights @ self.log_sizes)) @ self.shapes)

    def mean_and_gradients(self, roughness_score: float) -> Floats:
        """At this u: m in the first row, and then ∂f/∂z for each shape."""
        weights = _weights(np.array(roughness_score))
        return np.vstack([weights @ self.means, np.exp(weights @ self.log_sizes)[:, None] * self.shapes])


def _weights(u: Floats) -> Floats:
    """Of each level, (..., levels)."""
    return np.asarray(_LEVEL_WEIGHTS(np.tanh(u / 2)))


def _fewest(shapes: Floats, felt: Felt) -> Floats:
    """The leading principal components, as orthonormal rows that combine the shapes.

    Each effect at each place is measured by the variance that it may lose.
    """
    scaled = []
    for effect, negligible in felt(shapes):
        variance = np.square(effect).sum(axis=0)
        allowed = LOST_VARIANCE * variance + negligible**2
        scaled.append(effect[:, variance > allowed] / np.sqrt(allowed[variance > allowed]))
    effects = np.hstack(scaled)
    rotation = np.linalg.eigh(effects @ effects.T).eigenvectors.T[::-1]
    lost = np.cumsum(np.square(rotation @ effects)[::-1], axis=0)[::-1]
    count = max(int(np.sum(lost.max(axis=1, initial=0) > 1)), 1)
    return np.asarray(rotation[:count])
