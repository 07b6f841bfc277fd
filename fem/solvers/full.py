"""The full solver: assemble once, condense once, then one Cholesky factorisation per solve."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from fem.solvers.affine import AffineSystem, SolverError
from fem.solvers.banded import Cholesky, band_width
from fem.solvers.condensation import condense, flanks, interiors
from meshes.section import Floats, Indices

DENSE_ADVANTAGE = 1.6
"""How many more operations a second are done on a full matrix than on a band, the filling of each included."""

_STATE_FLOATS = 4_000_000


class FullSolver:
    """Exact solves of an affine system, with any unknowns of its border held at zero.

    With a few varying layers only their interfaces are left to solve, as a small full matrix. With many,
    or with a coefficient for each cell, the band of the whole soaked zone is cheaper.
    """

    def __init__(self, system: AffineSystem) -> None:
        inner, outer = interiors(system), flanks(system)
        interface, zone = (int((~own.any(0)).sum()) - system.border for own in (inner, outer))
        core = slice(system.size - system.border)
        width = max(band_width(k[core, core]) for k in system.matrices)
        self._banded = zone * width**2 * DENSE_ADVANTAGE < interface**3 / 3
        self.system = system = condense(system, outer if self._banded else inner)

        self.size = size = system.size - system.border
        terms = [k[:size, :size].tocoo() for k in system.matrices]
        parts = [(np.full(k.nnz, i), k.row, k.col, k.data) for i, k in enumerate(terms)]
        cell, *entries = system.cells.entries()
        term, row, column, value = map(np.concatenate, zip(*parts, (len(terms) + cell, *entries), strict=True))
        stride = int((row - column).max()) + 1 if self._banded else size
        lower, count = row >= column, len(terms) + len(system.cells.loads)
        places = column.astype(np.intp) * (stride - self._banded) + row
        self._pack = sparse.csc_array((value[lower], (places[lower], term[lower])), shape=(size * stride, count))
        self._loads = sparse.csc_array(sparse.hstack([system.loads.T, system.cells.load_map(system.size)]))[:size]
        self._outputs = system.outputs[:, :size]

    def factor(self, coefficients: Floats) -> tuple[Cholesky, Floats]:
        """The factored matrix and the load, without the border."""
        c = np.append(1.0, coefficients)
        return Cholesky((self._pack @ c).reshape(self.size, -1), banded=self._banded), self._loads @ c

    def states(self, coefficients: Floats) -> Floats:
        """The unknowns of the condensed system, a row for each row of coefficients; NaN where it is unstable."""
        states = np.full((len(coefficients), self.size), np.nan)
        for state, c in zip(states, coefficients, strict=True):
            with suppress(SolverError):
                factor, load = self.factor(c)
                state[:] = factor.solve(load)
        return states

    def observe(self, states: Floats) -> Floats:
        return np.asarray((self._outputs @ states.T).T + self.system.offset)

    def outputs(self, coefficients: Floats) -> Floats:
        batches = np.array_split(coefficients, 1 + len(coefficients) * self.size // _STATE_FLOATS)
        return np.vstack([self.observe(self.states(batch)) for batch in batches])

    def gradients(self, coefficients: Floats, outputs: Indices) -> Floats:
        """∂y/∂c = λᵀ(f_c − K_c·u) by the adjoint method, (outputs, coefficients)."""
        system, cells, (factor, load) = self.system, self.system.cells, self.factor(coefficients)
        state = np.pad(factor.solve(load), (0, system.border))
        whole = system.loads[1:] - np.reshape([k @ state for k in system.matrices[1:]], (-1, system.size))
        in_cells = cells.loads - np.einsum("cij,cj->ci", cells.matrices, np.append(state, 0.0)[cells.unknowns])
        by_cell = replace(cells, loads=in_cells).load_map(self.size)
        residuals = sparse.vstack([sparse.csr_array(whole[:, : self.size]), by_cell.T], format="csr")
        seen = self._outputs[outputs]
        if residuals.shape[0] < len(outputs):
            return np.asarray(seen @ factor.solve(residuals.toarray().T))
        return np.asarray(residuals @ factor.solve(seen.toarray().T)).T
