"""The full solver: assemble once, condense once, then one Cholesky factorisation per solve."""

from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from scipy import sparse

from fem.solvers.affine import AffineSystem, Entries, SolverError
from fem.solvers.banded import Cholesky, band_width
from fem.solvers.condensation import condense, flanks, interiors
from meshes.section import Floats, Indices, Mask

DENSE_ADVANTAGE = 1.6
"""How many more operations a second are done on a dense matrix than on a band, the filling of each included."""

_STATE_FLOATS = 4_000_000
"""Realizations are solved in batches whose states hold about this many numbers, to bound the memory."""


class FullSolver:
    """Exact solves of an affine system, with any unknowns of its border held at zero.

    With a few varying layers only their interfaces are left to solve, as a small dense matrix. With many,
    or with a coefficient for each cell, the band of the whole soaked zone is cheaper. For a few solves only, it is
    cheapest not to be `condensed` at all.
    """

    def __init__(self, system: AffineSystem, *, condensed: bool = True) -> None:
        self._banded = True
        if condensed:
            in_interiors, in_flanks = interiors(system), flanks(system)
            self._banded = _band_is_cheaper(system, in_interiors, in_flanks)
            system = condense(system, in_flanks if self._banded else in_interiors)
        self.system = system
        """The condensed system, to which every state of this solver belongs."""
        self.size = system.size - system.border
        """The number of its unknowns, without the border."""

        self._to_packed_matrix = _packing_map(system, banded=self._banded)
        loads_by_term = sparse.hstack([system.loads.T, system.cells.load_map(system.size)])
        self._to_load = sparse.csc_array(loads_by_term)[: self.size]
        self._to_outputs = system.outputs[:, : self.size]
        self._added: tuple[Indices, Floats] | None = None
        """Places in the flattened band, and what to add there."""

    def stiffened(self, lower: sparse.coo_array, share: float) -> Self:
        """A solver with a share of a matrix, given as its `lower` triangle, added to K₀, for no further set-up.

        This one must not be condensed, and its band must hold the matrix.
        """
        solver = copy(self)
        row, column = lower.coords
        width = self._to_packed_matrix.shape[0] // self.size
        solver._added = column * (width - 1) + row, share * lower.data  # noqa: SLF001 - a copy of itself
        return solver

    def factor(self, coefficients: Floats) -> tuple[Cholesky, Floats]:
        """The factored matrix and the load of one realization, without the border. Raises SolverError if unstable."""
        factors = np.append(1.0, coefficients)
        packed = self._to_packed_matrix @ factors
        if self._added:
            places, values = self._added
            packed[places] += values
        return Cholesky(packed.reshape(self.size, -1), banded=self._banded), self._to_load @ factors

    def states(self, coefficients: Floats) -> Floats:
        """(realizations, size) from (realizations, coefficients); a row of NaN where the system is unstable."""
        states = np.full((len(coefficients), self.size), np.nan)
        for state, realization in zip(states, coefficients, strict=True):
            with suppress(SolverError):
                factor, load = self.factor(realization)
                state[:] = factor.solve(load)
        return states

    def outputs_of_states(self, states: Floats) -> Floats:
        """The outputs y = C·u + y₀, (realizations, outputs), of states, (realizations, size)."""
        return np.asarray((self._to_outputs @ states.T).T + self.system.offset)

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients); a row of NaN where the system is unstable."""
        batches = np.array_split(coefficients, 1 + len(coefficients) * self.size // _STATE_FLOATS)
        return np.vstack([self.outputs_of_states(self.states(batch)) for batch in batches])

    def gradients(self, coefficients: Floats, outputs: Indices) -> Floats:
        """∂y/∂cᵢ = C·K⁻¹·(fᵢ − Kᵢ·u) of the chosen outputs at one realization, (outputs, coefficients).

        It takes a solve for each coefficient, or else, by the adjoint method, one for each output; whichever are fewer.
        """
        return self.outputs_and_gradients(coefficients, outputs)[1]

    def outputs_and_gradients(self, coefficients: Floats, outputs: Indices) -> tuple[Floats, Floats]:
        """The chosen outputs, (outputs,), and their `gradients`, for one factorisation."""
        factor, load = self.factor(coefficients)
        state = factor.solve(load)
        pseudo_loads, chosen = self._pseudo_loads(state), self._to_outputs[outputs]
        values = chosen @ state + self.system.offset[outputs]
        if pseudo_loads.shape[0] < len(outputs):
            return values, np.asarray(chosen @ factor.solve(pseudo_loads.toarray().T))
        return values, np.asarray(pseudo_loads @ factor.solve(chosen.toarray().T)).T

    def _pseudo_loads(self, state: Floats) -> sparse.csr_array:
        """fᵢ − Kᵢ·u for each coefficient, (coefficients, size)."""
        system, cells = self.system, self.system.cells
        state = np.pad(state, (0, system.border))
        forces = np.reshape([matrix @ state for matrix in system.matrices[1:]], (-1, system.size))
        of_whole_terms = sparse.csr_array((system.loads[1:] - forces)[:, : self.size])

        # A held unknown has the number -1, so it reads the zero that is appended.
        cell_states = np.append(state, 0.0)[cells.unknowns]
        in_cells = cells.loads - np.einsum("cij,cj->ci", cells.matrices, cell_states)
        of_cells = replace(cells, loads=in_cells).load_map(self.size).T
        return sparse.vstack([of_whole_terms, of_cells], format="csr")


def _band_is_cheaper(system: AffineSystem, in_interiors: Mask, in_flanks: Mask) -> bool:
    """Whether the band left without the flanks is factored sooner than the dense matrix left without the interiors.

    For n unknowns, Cholesky's method takes about n·b² operations on a band of width b, and n³/3 on a dense matrix.
    """
    size = system.size - system.border
    dense_size = size - int(in_interiors.any(axis=0).sum())
    band_size = size - int(in_flanks.any(axis=0).sum())
    width = max(band_width(matrix[:size, :size]) for matrix in system.matrices)
    return band_size * width**2 * DENSE_ADVANTAGE < dense_size**3 / 3


def _packing_map(system: AffineSystem, *, banded: bool) -> sparse.csc_array:
    """The map from (1, c) to the lower triangle of K₀ + Σ cᵢKᵢ, packed as `Cholesky` takes it and flattened.

    With it, one sparse product assembles a realization's matrix.
    """
    size = system.size - system.border
    entries = _entries_without_border(system)
    below_diagonal = entries.row - entries.column
    stored_per_column = int(below_diagonal.max()) + 1 if banded else size
    place = entries.column.astype(np.intp) * stored_per_column + (below_diagonal if banded else entries.row)
    lower = below_diagonal >= 0
    shape = size * stored_per_column, len(system.matrices) + len(system.cells.loads)
    return sparse.csc_array((entries.value[lower], (place[lower], entries.term[lower])), shape=shape)


def _entries_without_border(system: AffineSystem) -> Entries:
    """Of the whole terms, and then of the cells' terms."""
    size = system.size - system.border
    whole = [matrix[:size, :size].tocoo() for matrix in system.matrices]
    cells = system.cells.entries()
    return Entries(
        term=np.concatenate([*(np.full(matrix.nnz, i) for i, matrix in enumerate(whole)), len(whole) + cells.term]),
        row=np.concatenate([*(matrix.row for matrix in whole), cells.row]),
        column=np.concatenate([*(matrix.col for matrix in whole), cells.column]),
        value=np.concatenate([*(matrix.data for matrix in whole), cells.value]),
    )
