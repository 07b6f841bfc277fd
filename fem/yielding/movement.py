"""Movements of the ground along a pipe, in m. Settlement is positive downwards."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fem.yielding.batch import Batch, columns
from meshes.section import Floats


@dataclass(frozen=True, eq=False)
class Movement(Batch):
    """The pipe's two ends are held in rotation and move with the ground along x. They are free to settle.

    So half of a symmetric movement, from x = 0, stands for the whole.
    """

    ends: Floats
    """The x of each, (n, 2)."""

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The movement along x and the settlement at some places, each (..., n, places)."""
        raise NotImplementedError

    def features(self) -> tuple[Floats, Floats]:
        """The places where the ground bends, and the length over which it does so at each, both (n, features).

        A length of zero is a break in the movement, its slope or its curvature.
        """
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class SharpStep(Movement):
    """The ground beyond x = 0 settles, and draws away by `opening`."""

    settlement: Floats
    opening: Floats

    @classmethod
    def between(cls, start: ArrayLike, end: ArrayLike, settlement: ArrayLike, opening: ArrayLike = 0.0) -> Self:
        start, end, settlement, opening = columns(start, end, settlement, opening)
        return cls(np.hstack([start, end]), settlement, opening)

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        return self.opening * (x > 0), self.settlement * (x > 0)

    def features(self) -> tuple[Floats, Floats]:
        return 0 * self.settlement, 0 * self.settlement


@dataclass(frozen=True, eq=False)
class _Trough(Movement):
    """S deep at x = 0, and with the width w."""

    settlement: Floats
    width: Floats

    @classmethod
    def between(cls, start: ArrayLike, end: ArrayLike, settlement: ArrayLike, width: ArrayLike) -> Self:
        start, end, settlement, width = columns(start, end, settlement, width)
        return cls(np.hstack([start, end]), settlement, width)


class Gaussian(_Trough):
    """S·exp(−x²/2w²)."""

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        return 0 * x, self.settlement * np.exp(-np.square(x / self.width) / 2)

    def features(self) -> tuple[Floats, Floats]:
        return self.width * np.arange(-3, 4), self.width * np.ones(7)


class Cosine(_Trough):
    """S·(1 + cos(πx/w))/2 out to |x| = w."""

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        return 0 * x, self.settlement * (1 + np.cos(np.pi * np.minimum(np.abs(x) / self.width, 1))) / 2

    def features(self) -> tuple[Floats, Floats]:
        places = np.linspace(-1, 1, 9)
        return self.width * places, self.width / np.pi * (np.abs(places) < 1)
