"""One movement on a grid, as its best estimate and the few random shapes that a pipe would feel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.variables import Floats
from studies.settlement.survey.ends import levelled, levelling_length
from studies.settlement.survey.roughness import FittedCurve

Felt = Callable[[Floats], list[tuple[Floats, float]]]
"""From shapes to their effects, each (shapes, grid), with the standard deviation at which each is negligible."""

LOST_VARIANCE = 0.05
"""The most that any effect may lose, at any place, to the shapes that are dropped."""
_AT_ONCE = 300
"""The spline's scores each act nearby, so those of a long survey are reduced in stretches of so many."""


@dataclass(frozen=True, eq=False)
class RandomCurve:
    """It is best + scores·shapes, in m."""

    best: Floats
    shapes: Floats
    """(scores, grid)."""

    @classmethod
    def nil(cls, x: Floats) -> Self:
        return cls(np.zeros(len(x)), np.zeros((0, len(x))))

    @classmethod
    def of(cls, curve: FittedCurve, x: Floats, felt: Felt, parity: int = 0) -> Self:
        """`parity` is 1 or −1 for a curve that is even or odd about the middle of the grid.

        Such a curve was fitted to each reading and its image. Its even or odd part then has half of the variance that
        the readings alone would leave, and that is restored.
        """
        spline, length = curve.spline, levelling_length(curve)

        def on_grid(coefficients: Floats) -> Floats:
            values = levelled(spline.curve(coefficients), x, length)
            return (values + parity * values[:, ::-1]) / 2 if parity else values

        count, kept = len(spline.mean), []
        for stretch in np.array_split(np.arange(count), -(-count // _AT_ONCE)):
            scores = np.eye(count, len(stretch), -stretch[0])
            kept.append(_fewest(on_grid(spline.deviations(scores)) * np.sqrt(1 + abs(parity)), felt))
        return cls(on_grid(spline.mean[:, None])[0], np.vstack(kept))


def _fewest(shapes: Floats, felt: Felt) -> Floats:
    """The leading principal components, with each effect at each place measured by the variance that it may lose."""
    scaled = []
    for effect, negligible in felt(shapes):
        variance = np.square(effect).sum(axis=0)
        allowed = LOST_VARIANCE * variance + negligible**2
        scaled.append(effect[:, variance > allowed] / np.sqrt(allowed[variance > allowed]))
    effects = np.hstack(scaled)
    rotation = np.linalg.eigh(effects @ effects.T).eigenvectors.T[::-1]
    lost = np.cumsum(np.square(rotation @ effects)[::-1], axis=0)[::-1]
    count = max(int(np.sum(lost.max(axis=1, initial=0) > 1)), 1)
    kept = rotation[:count] @ shapes
    # The sign of an eigenvector is the library's choice. A weighted sum settles it for odd shapes as well as even.
    return np.asarray(kept * np.where(kept @ np.linspace(1, 2, kept.shape[1]) < 0, -1, 1)[:, None])
