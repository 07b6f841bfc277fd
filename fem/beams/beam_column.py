"""A continuous beam on rigid supports under an axial thrust, for EI = 1."""

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.solvers import banded
from meshes.section import Floats

_ELEMENTS = 8
"""In each span. They put the critical load of any mode within 0.1%."""


class BeamColumn:
    """The whole line is one matrix, so every mode is seen, whichever spans it bows."""

    SHARES = np.linspace(0, 0.95, 20)
    """Of the critical load."""

    def __init__(self, spans: Floats, *, fixed_ends: bool) -> None:
        self._lengths = np.repeat(spans / _ELEMENTS, _ELEMENTS)
        x = np.r_[0, np.cumsum(self._lengths)]
        self._bending, self._geometric = beam.stiffness(x, beam.UNIT), beam.geometric_stiffness(x)
        _, left, right = beam.strains(x)
        self._curvature = sparse.csr_array(sparse.vstack([left, right]))
        self._supports = 3 * np.arange(0, len(x), _ELEMENTS) + 1
        held = np.r_[np.arange(0, 3 * len(x), 3), self._supports, [2, 3 * len(x) - 1] if fixed_ends else []]
        self._free = np.setdiff1d(np.arange(3 * len(x)), held)
        elastic, geometric = (k[self._free][:, self._free] for k in (self._bending, self._geometric))
        # The longest span would buckle under this even if it were clamped.
        self.critical = banded.critical_thrust(elastic, geometric, 40 / float(spans.max()) ** 2)
        """The least thrust that buckles it, over EI, in 1/m²."""

    def moments(self, share: float, settlements: Floats) -> tuple[Floats, Floats]:
        """At a share of the critical load: the moment per unit of load, and the curvature from the settlements.

        Both are at the left ends of the elements and then at their right ends, sagging positive.
        """
        h, matrix = self._lengths, sparse.csr_array(self._bending - share * self.critical * self._geometric)
        states, loads, clamped = *np.zeros((2, matrix.shape[0], 2)), h**2 / 12
        loads[1::3, 0], loads[2::3, 0] = -(np.r_[h, 0] + np.r_[0, h]) / 2, np.r_[0, clamped] - np.r_[clamped, 0]
        states[self._supports, 1] = -settlements
        states[self._free] = banded.solve(matrix[self._free][:, self._free], (loads - matrix @ states)[self._free])
        # An element's moment is straight, and the real one is bent by M'' = −q − P·M.
        straight = self._curvature @ states
        bent = np.array([1.0, 0.0]) + share * self.critical * straight
        under_load, curvature = (straight - np.tile(clamped, 2)[:, None] * bent).T
        return under_load, curvature
