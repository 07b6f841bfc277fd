"""Which way up a user's mesh lies. Many are drawn with y as depth, and nothing in a mesh file says so."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from meshes.section import Section
from meshes.topology import Topology


@dataclass(frozen=True)
class Orientation:
    """The two signs of it: the order of the strata, and how deep the pipe lies."""

    order: float
    """The length over which a stratum lies on a later one, less that over which it lies on an earlier one, in m."""
    pipe_depth: float
    """Its median along the pipe, in m."""
    pipe_share: float
    """The same over the depth of the ground."""

    @classmethod
    def of(cls, section: Section) -> Self:
        """For a section whose layers are its strata, numbered from the top."""
        topology = Topology.of(section.points, section.cells)
        edges = topology.interfaces(section.layer)
        edges = edges[np.minimum(topology.above[edges], topology.below[edges]) >= 0]
        lengths = np.diff(section.points[0, topology.edges[:, edges]], axis=0)[0]
        order = lengths @ np.sign(section.layer[topology.below[edges]] - section.layer[topology.above[edges]])
        depths, base = topology.depths(), np.unique(topology.edges[:, topology.base])
        x, base = section.points[0], base[np.argsort(section.points[0, base])]
        shares = depths[section.pipe] / np.interp(x[section.pipe], x[base], depths[base])
        # A lens has as much above it as below, and says nothing.
        order = order if abs(order) > 0.01 * lengths.sum() else 0.0
        return cls(float(order), float(np.median(depths[section.pipe])), float(np.median(shares)))

    @property
    def upside_down(self) -> bool:
        """A shallow pipe outweighs strata in reverse, which may just be listed from the bottom."""
        if self.order == 0:
            return self.pipe_share > 1 / 2
        return self.pipe_share > (1 / 4 if self.order < 0 else 3 / 4)

    @property
    def doubtful(self) -> bool:
        return self.order < 0 or self.pipe_share > 1 / 2

    def evidence(self) -> str:
        strata = "its strata lie in the reverse of the study's order, and " * (self.order < 0)
        return f"{strata}the pipe is {self.pipe_depth:.3g} m deep, {self.pipe_share:.0%} of the way to the base"
