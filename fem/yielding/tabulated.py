"""A movement of the ground that is given by its values on a uniform grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fem.yielding.batch import columns
from fem.yielding.movement import Movement
from meshes.section import Floats

_RADIUS, _BENDING_LENGTH, _ANCHOR_LENGTH = 0.3, 3.0, 10.0
"""In m, of a usual pipe. They only rank the features of a movement, for the first cells."""
_TELLING = 0.1
"""A detail needs cells of its own if it could cause this share of the largest strain."""
_GROWTH = 0.5
"""Of the features' lengths, with the distance from a shorter one."""


@dataclass(frozen=True, eq=False)
class TabulatedMovement(Movement):
    """A cubic with a continuous slope joins the values. Beyond the grid the movement stays at its end values."""

    first: float
    spacing: float
    """The grid's first x and its step."""
    along: Floats
    settlement: Floats
    """Each (n, grid)."""
    places: Floats
    lengths: Floats
    """The `features`. A realization with fewer than the others repeats its last."""

    @classmethod
    def between(cls, start: ArrayLike, end: ArrayLike, x: Floats, along: Floats, settlement: Floats) -> Self:
        """`x` is rising and uniform, (grid,). `along` and `settlement` are (n, grid), and the ends numbers or (n,)."""
        x = np.asarray(x, dtype=float)
        along, settlement = np.broadcast_arrays(*np.atleast_2d(np.asarray(along, float), np.asarray(settlement, float)))
        if len(x) < 2 or settlement.shape[1] != len(x):
            raise ValueError("the movement needs a value at each point of a grid of two or more")
        spacing = float(x[-1] - x[0]) / (len(x) - 1)
        if spacing <= 0 or not np.allclose(np.diff(x), spacing, rtol=1e-4, atol=0):
            raise ValueError("the grid must be rising and uniform")
        start, end, _ = columns(start, end, settlement[:, 0])
        places, lengths = _features(_lengths(along, settlement, spacing))
        ends = np.hstack([start, end])
        return cls(ends, float(x[0]), spacing, along, settlement, x[0] + spacing * places, spacing * lengths)

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """By Catmull and Rom's cubic through the four nearest values."""
        count, last = self.settlement.shape[0], self.settlement.shape[1] - 1
        position = np.clip((x - self.first) / self.spacing, 0, last)
        left = position.astype(int)
        t = position - left
        weights = -t * (1 - t) ** 2, 2 - t**2 * (5 - 3 * t), t * (1 + t * (4 - 3 * t)), -(t**2) * (1 - t)
        rows, nearest = np.arange(count)[:, None], [np.clip(left + k, 0, last) for k in range(-1, 3)]

        def joined(values: Floats) -> Floats:
            return np.asarray(sum(w * values[rows, i] for w, i in zip(weights, nearest, strict=True)) / 2)

        return joined(self.along), joined(self.settlement)

    def features(self) -> tuple[Floats, Floats]:
        return self.places, self.lengths


def _lengths(along: Floats, settlement: Floats, spacing: float) -> Floats:
    """The length over which the ground bends at each point, in steps of the grid, (n, grid).

    Differences over 1, 2, 4, … steps are taken at every point, so that nothing falls between them. The second
    difference shows the strain that the ground could cause, and the fourth shows what a cubic cell would miss of it.
    The shortest stride at which that tells gives the length. For a Gaussian trough it is about the width.
    """
    count = settlement.shape[1]
    largest, details = np.zeros((len(settlement), 1)), {}
    for stride in (2**k for k in range(count.bit_length())):
        bending = _RADIUS / max(stride * spacing, _BENDING_LENGTH) ** 2
        stretching = 1 / max(stride * spacing, _ANCHOR_LENGTH)
        detail = np.zeros(settlement.shape, dtype=np.float32)
        for values, to_strain in ((settlement, bending), (along, stretching)):
            if values.any():
                second = _second_difference(np.pad(values, ((0, 0), (2 * stride, 2 * stride)), mode="edge"), stride)
                largest = np.maximum(largest, to_strain * np.abs(second).max(axis=1, keepdims=True))
                np.maximum(detail, to_strain * np.abs(_second_difference(second, stride)), out=detail)
        details[stride] = detail
    lengths = np.full(settlement.shape, float(count))
    for stride in reversed(details):
        lengths[details[stride] > _TELLING * largest] = min(3 * stride - 2, count)
    return lengths


def _second_difference(values: Floats, stride: int) -> Floats:
    return values[:, 2 * stride :] - 2 * values[:, stride:-stride] + values[:, : -2 * stride]


def _features(lengths: Floats) -> tuple[Floats, Floats]:
    """Places about a length apart, and the length at each, in steps of the grid."""
    ramp = _GROWTH * np.arange(lengths.shape[1])
    from_left = np.minimum.accumulate(lengths - ramp, axis=1) + ramp
    from_right = np.minimum.accumulate((lengths + ramp)[:, ::-1], axis=1)[:, ::-1] - ramp
    graded = np.minimum(from_left, from_right)
    passed = np.floor(np.cumsum(1 / graded, axis=1))
    is_feature = np.diff(passed, prepend=-1) > 0
    is_feature[:, -1] = True
    rows, points = np.nonzero(is_feature)
    places = np.full((len(graded), is_feature.sum(axis=1).max(initial=1)), lengths.shape[1] - 1)
    places[rows, np.cumsum(is_feature, axis=1)[rows, points] - 1] = points
    return places.astype(float), np.take_along_axis(graded, places, axis=1)
