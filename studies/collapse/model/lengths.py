"""A random soaked length: cubic interpolation between models of fixed lengths, each on its own mesh."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

import numpy as np

from montecarlo.variables import Floats, Variable, from_normal
from studies.collapse.schema import SOAKED_LENGTH
from studies.reliability.effects import Effects
from studies.reliability.sampled.model import Response, Responses

_REACH = 8.0
_OFFSET = 2.0
"""Nodes are even in ln(length + this), in m: the effects level off as the length shrinks to nothing."""


@dataclass(frozen=True, eq=False)
class Lengths:
    variable: Variable
    column: int
    """The score that the length takes."""

    def at(self, scores: Floats) -> Floats:
        u = np.clip(scores[:, self.column], -_REACH, _REACH)
        return np.clip(from_normal(self.variable, u), SOAKED_LENGTH.low, SOAKED_LENGTH.high)

    def between(self, reach: float) -> Floats:
        return self.at(np.outer([-reach, reach], np.ones(self.column + 1)))

    def nodes(self, spacing: float) -> Floats:
        low, high = np.log(self.between(_REACH) + _OFFSET)
        return np.exp(np.linspace(low, max(high, low + 1e-3), max(4, 1 + ceil((high - low) / spacing)))) - _OFFSET

    def likely(self, nodes: Floats) -> range:
        """The nodes that most realizations use."""
        low, high = _place(nodes, self.between(4.0))
        return range(floor(low) - 1, ceil(high) + 2)


def _place(nodes: Floats, lengths: Floats) -> Floats:
    return np.interp(np.log(lengths + _OFFSET), np.log(nodes + _OFFSET), np.arange(len(nodes)))


@dataclass(frozen=True, eq=False)
class OverLengths:
    lengths: Lengths
    nodes: Floats
    responses: Sequence[Response]

    def __call__(self, scores: Floats) -> Effects:
        place = _place(self.nodes, self.lengths.at(scores))
        first = np.clip(place.astype(int) - 1, 0, len(self.nodes) - 4)
        t = place - first
        a, b, c, d = t, t - 1, t - 2, t - 3
        lagrange = np.array([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])
        table = Effects.none(len(scores)).table
        for node, response in enumerate(self.responses):
            rows = np.flatnonzero((first <= node) & (node < first + 4))
            if len(rows):
                table[:, rows] += lagrange[node - first[rows], rows] * response(scores[rows]).table
        return Effects.from_table(table)


def over_lengths(lengths: Lengths, nodes: Floats, at_nodes: Sequence[Responses], at_mean: Responses) -> Responses:
    """Every response interpolated between those at the `nodes`. Stress along the pipe stays that at the mean length."""

    def interpolated(responses: Iterable[Response]) -> Response:
        return OverLengths(lengths, nodes, list(responses))

    rougher, better = zip(*(one.rough or (one.for_tail, one.for_tail) for one in at_nodes), strict=True)
    return replace(
        at_mean,
        dimension=at_mean.dimension + 1,
        meshes=len(nodes),
        full=interpolated(one.full for one in at_nodes),
        for_search=interpolated(one.for_search for one in at_nodes),
        for_realizations=interpolated(one.for_realizations for one in at_nodes),
        for_tail=interpolated(one.for_tail for one in at_nodes),
        rough=at_mean.rough and (interpolated(rougher), interpolated(better)),
        error=max(one.error for one in at_nodes),
        checks=sum(one.checks for one in at_nodes),
    )
