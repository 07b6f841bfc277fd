"""Cells along each pipe: first from the ground's movement, and then from the strains that were found on the last."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import exprel

from fem.yielding.batch import Batch
from fem.yielding.kernel import GAUSS
from fem.yielding.movement import Movement
from fem.yielding.pipes import Pipes
from meshes.section import Floats

_GROWTH = 0.5
"""Of the size of the cells, with the distance from a place where they must be small."""
_AT_FEATURE, _AT_BREAK = 0.7, 0.5
"""The first cells, over the length of a feature of the ground, and over the pipe's bending length."""
_SHRINKING = 0.3, 0.75
"""The least and the most that a cell may be of the one before."""


@dataclass(frozen=True, eq=False)
class Sizes(Batch):
    """The length that the cells should have, as a polyline along each pipe. Both are (n, corners), in m."""

    x: Floats
    size: Floats

    @classmethod
    def first(cls, pipes: Pipes, movement: Movement) -> Self:
        places, lengths = movement.features()
        start, end = movement.ends[:, :1], movement.ends[:, 1:]
        sizes = np.where(lengths > 0, _AT_FEATURE * lengths, _AT_BREAK * pipes.bending_length)
        inside = np.clip(places, start, end)
        sizes = sizes + _GROWTH * np.abs(places - inside)
        return cls._graded(np.hstack([start, inside, end]), np.hstack([end - start, sizes, end - start]))

    @classmethod
    def after(cls, nodes: Floats, strains: Floats, allowed: float) -> Self:
        """Smaller everywhere, and most where the strain jumps from cell to cell by over `allowed` of its peak.

        `strains` are those at the Gauss points of the top and the bottom, (2, n, points). The jumps go as
        the square of the cells' length.
        """
        first, second = strains[..., ::2], strains[..., 1::2]
        to_node = (second - first) * GAUSS[0] / (GAUSS[1] - GAUSS[0])
        jumps = np.abs((first - to_node)[..., 1:] - (second + to_node)[..., :-1]).max(axis=0)
        jumps = np.pad(jumps, ((0, 0), (1, 1)), mode="edge")
        peak = np.abs(strains).max(axis=(0, 2))[:, None]
        shrinking = np.sqrt(allowed * peak / np.maximum(jumps, 1e-300))
        lengths = np.pad(np.diff(nodes), ((0, 0), (1, 1)), mode="edge")
        sizes = np.sqrt(lengths[:, 1:] * lengths[:, :-1])
        return cls._graded(nodes, sizes * np.clip(np.nan_to_num(shrinking, nan=1), *_SHRINKING))

    @classmethod
    def _graded(cls, x: Floats, most: Floats) -> Self:
        """The largest sizes, up to `most`, that grow no faster than allowed."""
        from_left = np.minimum.accumulate(most - _GROWTH * x, axis=1) + _GROWTH * x
        from_right = np.minimum.accumulate((most + _GROWTH * x)[:, ::-1], axis=1)[:, ::-1] - _GROWTH * x
        return cls(x, np.minimum(from_left, from_right))

    def _cells_in_each_part(self) -> Floats:
        """∫dx/size, which is the part's length over the logarithmic mean of its sizes."""
        return np.asarray(np.diff(self.x) / self.size[:, :-1] / exprel(np.diff(np.log(self.size))))

    def counts(self) -> Floats:
        """How many cells each pipe needs, (n,)."""
        return np.asarray(self._cells_in_each_part().sum(axis=1))

    def nodes(self, count: int, movement: Movement) -> Floats:
        """The x of the ends of so many cells, in proportion to the sizes, (n, count + 1). One lies on each break."""
        parts = self._cells_in_each_part()
        reached = np.cumsum(np.pad(parts, ((0, 0), (1, 0))), axis=1)
        wanted = reached[:, -1:] * np.linspace(0, 1, count + 1)[1:-1]
        part = (reached[:, None, 1:] < wanted[:, :, None]).sum(axis=2)

        def of_part(values: Floats) -> Floats:
            return np.take_along_axis(values, part, axis=1)

        # Sizes grow geometrically from cell to cell within a part.
        cells = wanted - of_part(reached)
        growth = of_part(np.diff(np.log(self.size))) * cells / of_part(parts)
        inner = of_part(self.x) + of_part(self.size) * cells * exprel(growth)

        places, lengths = movement.features()
        is_inner_break = (lengths == 0) & (places > movement.ends[:, :1]) & (places < movement.ends[:, 1:])
        row, feature = np.nonzero(is_inner_break)
        inner[row, np.abs(inner[row] - places[row, feature, None]).argmin(axis=1)] = places[row, feature]
        return np.hstack([movement.ends[:, :1], inner, movement.ends[:, 1:]])
