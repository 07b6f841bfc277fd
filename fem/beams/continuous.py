"""A beam that runs over any number of rigid supports, with no axial force."""

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.beams.beam import PER_NODE, ROTATION, Y
from fem.solvers import banded
from meshes.section import Floats


class ContinuousBeam:
    """One cubic element for each span, which is exact for a uniform load. Sagging moments are positive.

    `spans` are lengths in m. The ends are pinned unless they are fixed. It is solved for EI = 1, since neither the
    moments from a load nor the curvatures from settlement depend on EI.
    """

    def __init__(self, spans: Floats, *, fixed_ends: bool) -> None:
        self.spans = spans
        self.supports = np.r_[0, np.cumsum(spans)]
        """The x of each, in m."""
        self._matrix = beam.stiffness(self.supports, beam.UNIT)
        _, left, right = beam.strains(self.supports)
        self._to_curvature = sparse.csr_array(sparse.vstack([left, right[[-1]]]))
        rotations = PER_NODE * np.arange(len(self.supports)) + ROTATION
        self._free = rotations[1:-1] if fixed_ends else rotations

    def under_unit_load(self) -> Floats:
        """The moment at each support per unit of downward load, in m².

        It is that from the supports' rotations, less the fixed-end moment L²/12 of the span in which it is read.
        """
        fixed_end_moments = self.spans**2 / 12
        load = np.zeros(PER_NODE * len(self.supports))
        load[ROTATION::PER_NODE] = beam.nodal_moments(fixed_end_moments)
        from_rotations = self._curvatures(np.zeros(len(load)), load)
        return from_rotations - np.r_[fixed_end_moments, fixed_end_moments[-1]]

    def under_settlement(self, settlements: Floats) -> Floats:
        """The curvature at each support in 1/m, from their settlements in m, positive down.

        Both are (supports,), or (supports, cases).
        """
        state = np.zeros((PER_NODE * len(self.supports), *settlements.shape[1:]))
        state[Y::PER_NODE] = -settlements
        return self._curvatures(state)

    def along(self, at_supports: Floats, places: Floats, load: float = 0.0) -> Floats:
        """A moment or curvature between the supports, (spans, places, ...), from that at them, (supports, ...).

        `places` are shares t of every span. For a span L under the downward load q,

            M(t) = M_left·(1 − t) + M_right·t + q·L²·t·(1 − t)/2
        """
        case_axes = [1] * (at_supports.ndim - 1)
        t = places.reshape(1, -1, *case_axes)
        spans = self.spans.reshape(-1, 1, *case_axes)
        straight = at_supports[:-1, None] * (1 - t) + at_supports[1:, None] * t
        return straight + load * spans**2 * t * (1 - t) / 2

    def _curvatures(self, state: Floats, load: Floats | float = 0.0) -> Floats:
        """At the supports. `state` comes with its held unknowns set, and the free rotations are solved into it."""
        free = self._free
        if len(free):
            state[free] = banded.solve(self._matrix[free][:, free], (load - self._matrix @ state)[free])
        return np.asarray(self._to_curvature @ state)
