"""Which way up a user's mesh lies. Many are drawn with y as depth, and nothing in a mesh file says so."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from meshes.section import Section
from meshes.topology import Topology

_LEAST_ORDER = 0.01
"""As a share of the length of all interfaces between strata. A lens has as much above it as below, and says nothing."""


@dataclass(frozen=True)
class Orientation:
    """The two signs of it: the order of the strata, and how deep the pipe lies."""

    order: float
    """The length over which a stratum lies on a later one, less that over which it lies on an earlier one, in m."""
    pipe_depth: float
    """Its median along the pipe, in m."""
    pipe_share: float
    """The median of the pipe's depth over that of the base."""
    pipe_placed: bool
    """A pipe that was placed below whichever side is on top is no sign at all, so the strata alone must tell."""

    @classmethod
    def of(cls, section: Section) -> Self:
        """For a section whose layers are its strata, numbered from the top."""
        topology = Topology.of(section.points, section.cells)
        x, depths = section.points[0], topology.depths()
        base = np.unique(topology.edges[:, topology.base])
        base = base[np.argsort(x[base])]
        pipe_depths = depths[section.pipe]
        base_depths = np.interp(x[section.pipe], x[base], depths[base])
        return cls(
            order=_order_of_strata(section, topology),
            pipe_depth=float(np.median(pipe_depths)),
            pipe_share=float(np.median(pipe_depths / base_depths)),
            pipe_placed=section.pipe_placed,
        )

    @property
    def upside_down(self) -> bool:
        """Whether the pipe lies too deep to be believed; the order of the strata sets how deep that is.

        A shallow pipe outweighs strata in reverse, which may just be listed from the bottom.
        """
        if self.pipe_placed:
            return self.order < 0
        if self.order < 0:
            return self.pipe_share > 1 / 4
        if self.order > 0:
            return self.pipe_share > 3 / 4
        return self.pipe_share > 1 / 2

    @property
    def doubtful(self) -> bool:
        """Whether either sign by itself says that the mesh is upside down, or there is no sign to go by."""
        if self.pipe_placed:
            return self.order <= 0
        return self.order < 0 or self.pipe_share > 1 / 2

    def evidence(self) -> str:
        """The signs in words, to end a message to the user."""
        strata = "its strata lie in the reverse of the study's order, and " if self.order < 0 else ""
        if self.pipe_placed:
            return f"{strata or 'its strata show no order, and '}it has no pipe line to go by"
        return f"{strata}the pipe is {self.pipe_depth:.3g} m deep, {self.pipe_share:.0%} of the way to the base"


def _order_of_strata(section: Section, topology: Topology) -> float:
    """`Orientation.order`, or zero if it is too small to go by."""
    edges = topology.interfaces(section.layer)
    edges = edges[topology.is_inner(edges)]
    left, right = section.points[0, topology.edges[:, edges]]
    lengths = right - left
    in_order = np.sign(section.layer[topology.below[edges]] - section.layer[topology.above[edges]])
    order = float(lengths @ in_order)
    return order if abs(order) > _LEAST_ORDER * lengths.sum() else 0.0
