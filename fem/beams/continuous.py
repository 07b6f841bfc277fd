"""A beam that runs over any number of rigid supports."""

import numpy as np
from scipy import sparse

from fem.beams import beam
from fem.solvers.banded import Cholesky
from meshes.section import Floats


class ContinuousBeam:
    """One cubic element for each span, which is exact for a uniform load. Sagging moments are positive."""

    def __init__(self, spans: Floats, *, fixed_ends: bool) -> None:
        self.spans, self.supports = spans, np.r_[0, np.cumsum(spans)]
        self._matrix = beam.stiffness(self.supports, beam.UNIT)
        _, left, right = beam.strains(self.supports)
        self._curvature = sparse.csr_array(sparse.vstack([left, right[[-1]]]))
        self._free = (3 * np.arange(len(self.supports)) + 2)[slice(1, -1) if fixed_ends else slice(None)]

    def _curvatures(self, state: Floats, load: Floats | float = 0.0) -> Floats:
        if len(self._free):
            state[self._free] = Cholesky.of(self._matrix[self._free][:, self._free]).solve(
                (load - self._matrix @ state)[self._free]
            )
        return np.asarray(self._curvature @ state)

    def under_unit_load(self) -> Floats:
        """The moment at each support per unit of downward load, in m²."""
        clamped, load = self.spans**2 / 12, np.zeros(3 * len(self.supports))
        load[2::3] = np.r_[0, clamped] - np.r_[clamped, 0]
        return self._curvatures(np.zeros(len(load)), load) - np.r_[clamped, clamped[-1]]

    def under_settlement(self, settlements: Floats) -> Floats:
        """The curvature at each support, for one set of downward movements or a column of each."""
        state = np.zeros((3 * len(self.supports), *settlements.shape[1:]))
        state[1::3] = -settlements
        return self._curvatures(state)

    def along(self, at_supports: Floats, places: Floats, load: float = 0.0) -> Floats:
        """A moment between the supports, at the same shares of every span: (spans, places, ...)."""
        t = places.reshape(1, -1, *[1] * (at_supports.ndim - 1))
        spans = self.spans.reshape(-1, *[1] * at_supports.ndim)
        return at_supports[:-1, None] * (1 - t) + at_supports[1:, None] * t + load * spans**2 * t * (1 - t) / 2
