"""A random soaked length: cubic interpolation between models of fixed lengths, each on its own mesh.

The mesh follows the wetting fronts, so one mesh cannot serve two lengths. A node is a length that has been meshed, and
a realization's effects are the Lagrange cubic through those at the four nodes around its length. Lengths are in m.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

import numpy as np

from montecarlo.variables import Floats, Variable, from_normal
from studies.collapse.soaked_length import SOAKED_LENGTH
from studies.reliability.effects import Effects
from studies.reliability.sampled.model import Response, Responses, RoughResponse

_REACH = 8.0
"""The length's score is kept within this, and the nodes span that range."""
_LIKELY_REACH = 4.0
_STENCIL = 4
"""The nodes of one cubic."""
_OFFSET = 2.0
"""Nodes are even in ln(length + this), in m: the effects level off as the length shrinks to nothing."""


@dataclass(frozen=True, eq=False)
class Lengths:
    """The law of the soaked length, and the nodes that cover it."""

    variable: Variable
    column: int
    """The score that the length takes."""

    def at(self, scores: Floats) -> Floats:
        """The length of each realization, (n,), kept within what a study may give."""
        return self._of_score(np.clip(scores[:, self.column], -_REACH, _REACH))

    def _of_score(self, u: Floats) -> Floats:
        return np.clip(from_normal(self.variable, u), SOAKED_LENGTH.low, SOAKED_LENGTH.high)

    def _range(self, reach: float) -> Floats:
        """The shortest and the longest within so many standard deviations, (2,)."""
        return self._of_score(np.array([-reach, reach]))

    def nodes(self, spacing: float) -> Floats:
        """Rising lengths, at most `spacing` apart in the logarithm, and enough for a cubic."""
        low, high = np.log(self._range(_REACH) + _OFFSET)
        count = max(_STENCIL, 1 + ceil((high - low) / spacing))
        return np.exp(np.linspace(low, max(high, low + 1e-3), count)) - _OFFSET

    def likely(self, nodes: Floats) -> range:
        """The indices of the nodes that most realizations use."""
        low, high = _fractional_index(nodes, self._range(_LIKELY_REACH))
        return range(floor(low) - 1, ceil(high) + 2)


def _fractional_index(nodes: Floats, lengths: Floats) -> Floats:
    """Where each length lies among the nodes: 2.5 is midway between nodes 2 and 3, in the logarithm."""
    return np.interp(np.log(lengths + _OFFSET), np.log(nodes + _OFFSET), np.arange(len(nodes)))


def _cubic_weights(t: Floats) -> Floats:
    """Lagrange's weights, (4, n), of the values at 0, 1, 2 and 3 in the cubic at t, (n,)."""
    t0, t1, t2, t3 = t, t - 1, t - 2, t - 3
    return np.array([-t1 * t2 * t3 / 6, t0 * t2 * t3 / 2, -t0 * t1 * t3 / 2, t0 * t1 * t2 / 6])


@dataclass(frozen=True, eq=False)
class OverLengths:
    """A response with a random soaked length, from one with a fixed length at each node."""

    lengths: Lengths
    nodes: Floats
    responses: Sequence[Response]

    def __call__(self, scores: Floats) -> Effects:
        index = _fractional_index(self.nodes, self.lengths.at(scores))
        first_node = np.clip(index.astype(int) - 1, 0, len(self.nodes) - _STENCIL)
        weights = _cubic_weights(index - first_node)
        table = Effects.none(len(scores)).table
        for node, response in enumerate(self.responses):
            users = np.flatnonzero((first_node <= node) & (node < first_node + _STENCIL))
            if len(users):
                table[:, users] += weights[node - first_node[users], users] * response(scores[users]).table
        return Effects.from_table(table)


def over_lengths(lengths: Lengths, nodes: Floats, at_nodes: Sequence[Responses], at_mean: Responses) -> Responses:
    """Every response interpolated between those at the `nodes`. Stress along the pipe stays that at the mean length."""

    def interpolated(responses: Iterable[Response]) -> Response:
        return OverLengths(lengths, nodes, list(responses))

    # A node with no rough responses of its own lends its accurate one to both.
    roughs = [one.rough or RoughResponse(one.for_tail) for one in at_nodes]
    rough = RoughResponse(
        interpolated(one.response for one in roughs), interpolated(one.rougher or one.response for one in roughs)
    )
    return replace(
        at_mean,
        dimension=at_mean.dimension + 1,
        meshes=len(nodes),
        full=interpolated(one.full for one in at_nodes),
        for_search=interpolated(one.for_search for one in at_nodes),
        for_realizations=interpolated(one.for_realizations for one in at_nodes),
        for_tail=interpolated(one.for_tail for one in at_nodes),
        for_rough_search=interpolated(one.for_rough_search or one.for_search for one in at_nodes),
        rough=rough if at_mean.rough else None,
        error=max(one.error for one in at_nodes),
        checks=sum(one.checks for one in at_nodes),
    )
