"""The full solver: assemble once, condense once, then one Cholesky factorisation per solve."""

import numpy as np
from scipy import sparse

from fem import banded
from fem.affine import AffineSystem, with_constant
from fem.condensation import condense, flanks, interiors
from meshes.section import Floats

_DENSE_ADVANTAGE = 4
"""How many more operations a second LAPACK does on a full matrix than on a band."""


class DirectSolver:
    """Exact solves of an affine system.

    With a few varying layers only their interfaces are left to solve, as a small full matrix. With many,
    the band of the whole soaked zone is cheaper.
    """

    def __init__(self, system: AffineSystem) -> None:
        inner, outer = interiors(system), flanks(system)
        interface, zone = (int((~own.any(0)).sum()) for own in (inner, outer))
        width = max(map(banded.band_width, system.matrices))
        self._banded = zone * width**2 * _DENSE_ADVANTAGE < interface**3 / 3
        self.system = condense(system, outer if self._banded else inner)

        size = self.system.size
        stride = max(map(banded.band_width, self.system.matrices)) if self._banded else size
        lowers = [sparse.tril(k, format="coo") for k in self.system.matrices]
        places = [k.col.astype(np.intp) * (stride - self._banded) + k.row for k in lowers]
        terms = np.repeat(np.arange(len(lowers)), [k.nnz for k in lowers])
        self._pack = sparse.csc_array(
            (np.concatenate([k.data for k in lowers]), (np.concatenate(places), terms)),
            shape=(size * stride, len(lowers)),
        )

    def states(self, coefficients: Floats) -> Floats:
        """The unknowns of the condensed system, a row for each row of coefficients."""
        states = np.empty((len(coefficients), self.system.size))
        for state, c in zip(states, with_constant(coefficients), strict=True):
            packed = (self._pack @ c).reshape(self.system.size, -1)
            state[:] = banded.solve_packed(packed, c @ self.system.loads, banded=self._banded)
        return states

    def observe(self, states: Floats) -> Floats:
        return np.asarray((self.system.outputs @ states.T).T + self.system.offset)

    def outputs(self, coefficients: Floats) -> Floats:
        return self.observe(self.states(coefficients))
