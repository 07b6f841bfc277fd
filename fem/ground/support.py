"""The soil as a level, bonded pipe feels it: a dense stiffness and a load on the beam's unknowns, for any wall."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from fem.beams import beam
from fem.ground.soaking import SoakedGround
from fem.solvers.banded import Cholesky, by_first_row
from meshes.section import Floats, Indices


@dataclass(frozen=True, eq=False)
class SoilSupport:
    """H·q are some motions of the pipe, for the beam's unknowns q, and m₀ are those of the ground without the pipe.

    G is the soil's flexibility in those motions. The forces G⁻¹(H·q − m₀) make the ground follow the pipe, so

        (K_pipe + HᵀG⁻¹H)·q = HᵀG⁻¹m₀
    """

    axis: Floats
    stiffness: Floats
    """HᵀG⁻¹H."""
    load: Floats
    """HᵀG⁻¹m₀."""
    at_nodes: bool
    """Whether the forces are lumped at the pipe's nodes, as in the plane model."""

    @classmethod
    def of(cls, axis: Floats, to_motions: Floats, flexibility: Floats, free_field: Floats, *, at_nodes: bool) -> Self:
        """From H, G and m₀."""
        to_forces = np.linalg.solve(flexibility, to_motions).T
        return cls(axis, to_forces @ to_motions, to_forces @ free_field, at_nodes)

    @classmethod
    def in_plane(cls, ground: SoakedGround, coefficients: Floats) -> Self:
        """For each metre of effective width. The motions are those of the contact springs."""
        system = ground.alone()
        in_order, places = by_first_row(ground.from_springs())
        product = Cholesky.of(system.matrix(coefficients)).flexibility(system.load(coefficients), in_order)
        by_node = np.arange(beam.PER_NODE * len(ground.pipe_nodes)).reshape(-1, beam.PER_NODE)
        to_motions = np.zeros((len(places), by_node.size))
        to_motions[places, np.r_[by_node[:, beam.Y], by_node[1:-1, beam.X]]] = 1
        return cls.of(ground.axis, to_motions, product[1:, 1:], product[0, 1:], at_nodes=True)

    def stress(self, ring: beam.Ring) -> Floats:
        """σ_dif in Pa, tension positive, at the stations of the top fibre, then of the bottom one."""
        return next(self.stresses(ring, [1.0]))

    def stresses(self, ring: beam.Ring, widths: Iterable[float]) -> Iterator[Floats]:
        """Likewise, with so many times this support."""
        free = self._free()
        pipe = beam.stiffness(self.axis, ring, supported=self.at_nodes).toarray()[np.ix_(free, free)]
        soil, to_stress = self.stiffness[np.ix_(free, free)], beam.fibre_stress(self.axis, ring)[1][:, free]
        for width in widths:
            yield to_stress @ np.linalg.solve(pipe / width + soil, self.load[free])

    def _free(self) -> Indices:
        """The ends are held along the pipe and in rotation."""
        last_node = len(self.load) - beam.PER_NODE
        held = [beam.X, beam.ROTATION, last_node + beam.X, last_node + beam.ROTATION]
        return np.setdiff1d(range(len(self.load)), held)
