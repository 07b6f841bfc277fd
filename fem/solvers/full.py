"""The full solver: assemble once, condense once, then one Cholesky factorisation per solve."""

from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy import sparse

from fem.solvers.affine import AffineSystem, SolverError
from fem.solvers.banded import Cholesky, band_width, by_first_row
from fem.solvers.condensation import condense, flanks, interiors
from meshes.section import Floats, Indices

if TYPE_CHECKING:
    from fem.solvers.supernodal.solver import SupernodalSolver

DENSE_ADVANTAGE = 1.6
"""How many more operations a second are done on a dense matrix than on a band, the filling of each included."""

REPAYS_PLANNING = 5e8
"""The operations on a band from which a batch of solves is done sooner by supernodes, their set-up included."""
REPAYS_LOADING = 6e7
"""Likewise for one solve, if the few hundred snapshots of a reduced basis are to make up for the import of Numba."""

_ADJOINTS_AT_ONCE = 256
"""To bound the memory."""


class FullSolver:
    """Exact solves of an affine system, with any unknowns of its border held at zero.

    With a few varying layers only their interfaces are left to solve, as a small dense matrix. With many, or with a
    coefficient for each cell, the band of the whole soaked zone is cheaper, and for many solves its sparse factor is
    cheaper still. For a few solves only, it is cheapest not to be `condensed` at all.
    """

    def __init__(self, system: AffineSystem, *, condensed: bool = True, banded: bool | None = None) -> None:
        """`banded` says which of the two condensations to make, if that is already known."""
        self._banded, self._condensed = True, condensed
        if condensed:
            self._banded = _band_is_cheaper(system) if banded is None else banded
            system = condense(system, flanks(system) if self._banded else interiors(system))
        self.system = system if self._banded or not system.border else system.bordering_last()
        """The condensed system, to which every state of this solver belongs."""
        self.size = system.size - system.border
        """The number of its unknowns, without the border."""

        self._to_load = self.system.load_map()[: self.size]
        self._to_outputs = self.system.outputs[:, : self.size]
        self._added: tuple[Indices, Floats] | None = None
        """Places in the flattened band, and what to add there."""

    @cached_property
    def _to_packed_matrix(self) -> sparse.csc_array:
        return _packing_map(self.system, banded=self._banded)

    @cached_property
    def operations(self) -> int:
        """Of one solve on the band, with the border."""
        return self.size * (_band_width(self.system) + self.system.border) ** 2

    @cached_property
    def _supernodal(self) -> "SupernodalSolver":
        from fem.solvers.supernodal.solver import SupernodalSolver  # noqa: PLC0415 - slow to import

        return SupernodalSolver(self.system)

    def supernodal_for(self, realizations: int) -> "SupernodalSolver | None":
        """The solver of a batch of this size, unless LAPACK is quicker. Their results differ by rounding alone."""
        if not (self._banded and self._condensed) or realizations * self.operations < REPAYS_PLANNING:
            return None
        # A field or contact has no reduced basis, so it is solved thousands of times.
        is_reducible = not (len(self.system.cells.loads) or self.system.border)
        return None if is_reducible and self.operations < REPAYS_LOADING else self._supernodal

    def stiffened(self, lower: sparse.coo_array, share: float) -> Self:
        """A solver with a share of a matrix, given as its `lower` triangle, added to K₀, for no further set-up.

        This one must not be condensed, and its band must hold the matrix.
        """
        row, column = lower.coords
        width = self._to_packed_matrix.shape[0] // self.size
        solver = copy(self)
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
        if supernodal := self.supernodal_for(len(coefficients)):
            return supernodal.states(coefficients)[:, : self.size]
        states = np.full((len(coefficients), self.size), np.nan)
        for state, realization in zip(states, coefficients, strict=True):
            with suppress(SolverError):
                factor, load = self.factor(realization)
                state[:] = factor.solve(load)
        return states

    def outputs_of_states(self, states: Floats) -> Floats:
        """The outputs y = C·u + y₀, (realizations, outputs), of states, (realizations, size)."""
        return self.system.outputs_of(states)

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients); a row of NaN where the system is unstable."""
        return np.vstack([self.outputs_of_states(self.states(batch)) for batch in self.system.batches(coefficients)])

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
        in_order, places = by_first_row(chosen.T)
        batches = np.array_split(np.arange(len(outputs)), 1 + len(outputs) // _ADJOINTS_AT_ONCE)
        gradients = np.hstack([pseudo_loads @ factor.solve(in_order[:, batch].toarray()) for batch in batches])
        return values, gradients.T[places]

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


class SharedCondensation:
    """Solvers of systems that differ only in a part of K₀, such as a pipe. All that it does not touch is done once."""

    def __init__(self, without_part: AffineSystem, part: sparse.csr_array) -> None:
        """Any later part must touch no unknown that this one leaves alone."""
        whole = without_part.plus(part)
        self._banded = _band_is_cheaper(whole)
        eliminated = (flanks(whole) if self._banded else interiors(whole)) & (np.diff(part.indptr) == 0)
        self._kept = np.flatnonzero(~eliminated.any(axis=0))
        self._system = condense(without_part, eliminated)

    def solver(self, part: sparse.csr_array) -> FullSolver:
        """Raises SolverError if the part leaves what is condensed unstable."""
        return FullSolver(self._system.plus(part[self._kept][:, self._kept]), banded=self._banded)


def _band_width(system: AffineSystem) -> int:
    """Of the whole terms and the cells together, without the border."""
    size, unknowns = system.size - system.border, system.cells.unknowns
    in_cells = unknowns.max(axis=1) - np.where(unknowns < 0, size, unknowns).min(axis=1) + 1
    return max(int(in_cells.max(initial=1)), *(band_width(matrix[:size, :size]) for matrix in system.matrices))


def _band_is_cheaper(system: AffineSystem) -> bool:
    """Whether the band left without the flanks is factored sooner than the dense matrix left without the interiors.

    For n unknowns, Cholesky's method takes about n·b² operations on a band of width b, and n³/3 on a dense matrix.
    """
    size = system.size - system.border
    dense_size = size - int(interiors(system).any(axis=0).sum())
    band_size = size - int(flanks(system).any(axis=0).sum())
    return band_size * _band_width(system) ** 2 * DENSE_ADVANTAGE < dense_size**3 / 3


def _packing_map(system: AffineSystem, *, banded: bool) -> sparse.csc_array:
    """The map from (1, c) to the lower triangle of K₀ + Σ cᵢKᵢ, packed as `Cholesky` takes it and flattened.

    With it, one sparse product assembles a realization's matrix.
    """
    size = system.size - system.border
    entries = system.lower_entries()
    inside = entries.row < size
    row, column = entries.row[inside], entries.column[inside]
    stored_per_column = int((row - column).max()) + 1 if banded else size
    place = column * stored_per_column + (row - column if banded else row)
    shape = size * stored_per_column, len(system.matrices) + len(system.cells.loads)
    return sparse.csc_array((entries.value[inside], (place, entries.term[inside])), shape=shape)
