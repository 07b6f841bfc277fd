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
    """S deep at x = 0, and with the width w. The ground moves towards the middle in proportion to its slope."""

    settlement: Floats
    width: Floats
    inward: Floats
    """The largest movement towards the middle."""

    @classmethod
    def between(
        cls, start: ArrayLike, end: ArrayLike, settlement: ArrayLike, width: ArrayLike, inward: ArrayLike = 0.0
    ) -> Self:
        start, end, *own = columns(start, end, settlement, width, inward)
        return cls(np.hstack([start, end]), *own)


class Gaussian(_Trough):
    """S·exp(−x²/2w²)."""

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        across = x / self.width
        shape = np.exp(-np.square(across) / 2)
        return -np.sqrt(np.e) * self.inward * across * shape, self.settlement * shape

    def features(self) -> tuple[Floats, Floats]:
        return self.width * np.arange(-3, 4), self.width * np.ones(7)


class Cosine(_Trough):
    """S·(1 + cos(πx/w))/2 out to |x| = w."""

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        angle = np.pi * np.clip(x / self.width, -1, 1)
        return -self.inward * np.sin(angle), self.settlement * (1 + np.cos(angle)) / 2

    def features(self) -> tuple[Floats, Floats]:
        places = np.linspace(-1, 1, 9)
        return self.width * places, self.width / np.pi * (np.abs(places) < 1)


@dataclass(frozen=True, eq=False)
class FlatBowl(Movement):
    """A cosine bowl that is drawn apart by a level floor, as is usual in design for soaked loess."""

    sides: Cosine
    floor: Floats
    """Its whole length."""

    @classmethod
    def of(cls, sides: Cosine, floor: ArrayLike) -> Self:
        return cls(sides.ends, sides, *columns(floor))

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        return self.sides.at(x - np.clip(x, -self.floor / 2, self.floor / 2))

    def features(self) -> tuple[Floats, Floats]:
        """The floor's edge is no break, since a short floor would put two of them in one cell."""
        places, lengths = self.sides.features()
        sides = np.sign(np.arange(10) - 4.5)
        return np.insert(places, 4, 0, axis=1) + sides * self.floor / 2, np.insert(lengths, 4, lengths[:, 4], axis=1)
