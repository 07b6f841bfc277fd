"""A continuous beam on rigid supports under an axial thrust P and a load q: EI·w'''' + P·w'' = −q, for EI = 1.

w is positive up, q is positive down, and sagging moments are positive.
"""

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.beams.beam import PER_NODE, ROTATION, X, Y
from fem.solvers import banded
from meshes.section import Floats

_ELEMENTS = 8
"""In each span. They put the critical load of any mode within 0.1%."""
_ABOVE_CLAMPED = 40
"""Just over 4π², the P·L²/EI at which a span buckles even if both its ends are clamped."""

# The two load cases, which are solved together as columns.
_UNIT_LOAD, _SETTLEMENT = range(2)


class BeamColumn:
    """The whole line is one matrix, so every mode is seen, whichever spans it bows. `spans` are lengths in m."""

    SHARES = np.linspace(0, 0.95, 20)
    """The shares of the critical load at which it is worth tabulating `moments`."""

    def __init__(self, spans: Floats, *, fixed_ends: bool) -> None:
        self._lengths = np.repeat(spans / _ELEMENTS, _ELEMENTS)
        x = np.r_[0, np.cumsum(self._lengths)]
        self._elastic = beam.stiffness(x, beam.UNIT)
        self._geometric = beam.geometric_stiffness(x)
        _, left, right = beam.strains(x)
        self._to_curvature = sparse.csr_array(sparse.vstack([left, right]))

        unknowns = np.arange(PER_NODE * len(x))
        self._supports = unknowns[Y::PER_NODE][::_ELEMENTS]
        end_rotations = unknowns[ROTATION::PER_NODE][[0, -1]]
        held = np.r_[unknowns[X::PER_NODE], self._supports, end_rotations if fixed_ends else []]
        self._free = free = np.setdiff1d(unknowns, held)

        too_much = _ABOVE_CLAMPED / float(spans.max()) ** 2
        self.critical = banded.critical_thrust(self._elastic[free][:, free], self._geometric[free][:, free], too_much)
        """The least thrust that buckles it, over EI, in 1/m²."""

    def moments(self, share: float, settlements: Floats) -> tuple[Floats, Floats]:
        """At a share of the critical load: the moment per unit of load in m², and the curvature from settling in 1/m.

        `settlements` has each support's, in m and positive down. Both results are (2·elements,): at the left ends of
        the elements, and then at their right ends.
        """
        thrust = share * self.critical
        matrix = sparse.csr_array(self._elastic - thrust * self._geometric)
        fixed_end_moments = self._lengths**2 / 12

        loads = np.zeros((matrix.shape[0], 2))
        loads[Y::PER_NODE, _UNIT_LOAD] = -beam.sum_at_nodes(self._lengths) / 2
        loads[ROTATION::PER_NODE, _UNIT_LOAD] = beam.nodal_moments(fixed_end_moments)
        states = np.zeros_like(loads)
        states[self._supports, _SETTLEMENT] = -settlements
        free = self._free
        states[free] = banded.solve(matrix[free][:, free], (loads - matrix @ states)[free])

        # An element's moment is straight, and the real one is bent by M'' = −q − P·M. That takes (q + P·M)·h²/12
        # from its ends.
        straight = self._to_curvature @ states
        load_of_case = np.array([1.0, 0.0])
        bending_load = load_of_case + thrust * straight
        at_ends = straight - np.tile(fixed_end_moments, 2)[:, None] * bending_load
        return at_ends[:, _UNIT_LOAD], at_ends[:, _SETTLEMENT]
