"""Cells along each pipe: first from the ground's movement, and then from the strains that were found on the last."""

from dataclasses import dataclass
from math import expm1
from typing import Self

import numpy as np
from numba import njit

from fem.yielding.batch import Batch
from fem.yielding.kernel import GAUSS
from fem.yielding.movement import Movement
from fem.yielding.pipes import Pipes
from meshes.section import Floats, Indices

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
        to_node = (second - first) * (GAUSS[0] / (GAUSS[1] - GAUSS[0]))
        jumps = np.abs((first - to_node)[..., 1:] - (second + to_node)[..., :-1]).max(axis=0)
        peak = np.abs(strains).max(axis=(0, 2))[:, None]
        least, most = _SHRINKING
        shrinking = np.maximum(np.fmin(np.sqrt(allowed * peak / np.maximum(jumps, 1e-300)), most), least)

        # An end has one cell beside it, and shrinks as the node next to it does.
        lengths = nodes[:, 1:] - nodes[:, :-1]
        pipe, node = np.arange(len(nodes))[:, None], np.arange(nodes.shape[1])
        last = np.count_nonzero(lengths, axis=1)[:, None] - 1
        before, beyond = np.minimum(np.maximum(node - 1, 0), last), np.minimum(node, last)
        sizes = np.sqrt(lengths[pipe, before] * lengths[pipe, beyond])
        return cls._graded(nodes, sizes * shrinking[pipe, np.minimum(before, last - 1)])

    @classmethod
    def _graded(cls, x: Floats, most: Floats) -> Self:
        """The largest sizes, up to `most`, that grow no faster than allowed."""
        from_left = np.minimum.accumulate(most - _GROWTH * x, axis=1) + _GROWTH * x
        from_right = np.minimum.accumulate((most + _GROWTH * x)[:, ::-1], axis=1)[:, ::-1] - _GROWTH * x
        return cls(x, np.minimum(from_left, from_right))

    def _cells_up_to_corners(self) -> Floats:
        """∫dx/size, (n, corners). Each part adds its length over the logarithmic mean of its sizes."""
        start = self.size[:, :-1]
        # Equal sizes would give 0/0. The offset is lost in the rounding of any others.
        rise = (self.size[:, 1:] - start) / start + 1e-100
        reached = np.zeros(self.x.shape)
        np.cumsum((self.x[:, 1:] - self.x[:, :-1]) * np.log1p(rise) / (start * rise), axis=1, out=reached[:, 1:])
        return reached

    def counts(self) -> Floats:
        """How many cells each pipe needs, (n,)."""
        return self._cells_up_to_corners()[:, -1]

    def nodes(self, count: int | Indices, movement: Movement) -> Floats:
        """The x of the ends of so many cells, in proportion to the sizes, (n, count + 1). One lies on each break.

        Each pipe may have a `count` of its own, (n,). One with fewer cells than the others repeats its last node.
        """
        counts = np.full(len(self.x), count, dtype=np.intp)
        nodes = np.repeat(movement.ends[:, 1:], np.max(count) + 1, axis=1)
        nodes[:, 0] = movement.ends[:, 0]
        x, size = (np.array(part, dtype=float, order="C") for part in (self.x, self.size))
        if len(nodes) != len(x):
            raise ValueError("the sizes and the movement must be given for the same number of realizations")
        _place_inner_nodes(x, size, self._cells_up_to_corners(), counts, nodes)

        places, lengths = movement.features()
        is_inner_break = (lengths == 0) & (places > movement.ends[:, :1]) & (places < movement.ends[:, 1:])
        row, feature = np.nonzero(is_inner_break)
        breaks = places[row, feature]
        nearest = np.abs(nodes[row, 1:] - breaks[:, None]).argmin(axis=1) + 1
        nodes[row, np.minimum(nearest, counts[row] - 1)] = breaks
        return nodes


@njit(cache=True, error_model="numpy")
def _place_inner_nodes(x: Floats, size: Floats, reached: Floats, counts: Indices, nodes: Floats) -> None:
    """At equal steps of ∫dx/size, which has `reached` those values at the corners.

    Where the size is s + g·x, a number c of cells reaches to x = s·(exp(g·c) − 1)/g.
    """
    for pipe in range(len(x)):
        part = 0
        for node in range(1, counts[pipe]):
            wanted = reached[pipe, -1] * (node / counts[pipe])
            while part < x.shape[1] - 2 and reached[pipe, part + 1] < wanted:
                part += 1
            cells = wanted - reached[pipe, part]
            growth = (size[pipe, part + 1] - size[pipe, part]) / (x[pipe, part + 1] - x[pipe, part])
            nodes[pipe, node] = x[pipe, part] + size[pipe, part] * (expm1(growth * cells) / growth if growth else cells)
