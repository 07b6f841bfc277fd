"""A linear system whose matrix and load are affine in its coefficients, and the words that the solvers share.

coefficient    a number cᵢ that changes from solve to solve; for soaked ground, a modulus in Pa
realization    one value for every coefficient: a row of an array of (realizations, coefficients)
term           a matrix Kᵢ with its load fᵢ; the constant term K₀, f₀ has no coefficient
state          the unknowns u of one solve
outputs        the few values y that are wanted from a state, such as stresses and settlements
border         unknowns at the end of the state that lie outside the band; for a pipe with contact, its slips
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import sparse

from meshes.section import Floats, Indices

_STATE_FLOATS = 4_000_000
"""Realizations are solved in batches whose states hold about this many numbers, to bound the memory."""


class SolverError(ArithmeticError):
    """The equations have no trustworthy solution."""


@dataclass(frozen=True, eq=False)
class Entries:
    """The stored entries of several terms' matrices: K_term[row, column] = value. Each array is (entries,)."""

    term: Indices
    row: Indices
    column: Indices
    value: Floats


@dataclass(frozen=True, eq=False)
class CellTerms:
    """Terms of one cell each, which are too many to keep as whole matrices."""

    unknowns: Indices
    """Where each cell's unknowns lie in the state, (cells, 18), with -1 for one that is held."""
    matrices: Floats
    """(cells, 18, 18)."""
    loads: Floats
    """(cells, 18)."""

    def renumbered(self, kept: Indices) -> "CellTerms":
        """For a state of the `kept` unknowns alone, which are sorted and include all of these cells' own."""
        return replace(self, unknowns=np.where(self.unknowns < 0, -1, np.searchsorted(kept, self.unknowns)))

    def entries(self) -> Entries:
        """Those between free unknowns, with each cell's number as its term."""
        free = self.unknowns >= 0
        cell, i, j = np.nonzero(free[:, :, None] & free[:, None, :])
        return Entries(cell, self.unknowns[cell, i], self.unknowns[cell, j], self.matrices[cell, i, j])

    def load_map(self, size: int) -> sparse.csr_array:
        """The map from the cells' coefficients to their load on a state of `size` unknowns, (size, cells)."""
        cell, i = np.nonzero(self.unknowns >= 0)
        return sparse.csr_array((self.loads[cell, i], (self.unknowns[cell, i], cell)), shape=(size, len(self.loads)))


@dataclass(frozen=True, eq=False)
class AffineSystem:
    """(K₀ + Σ cᵢKᵢ)·u = f₀ + Σ cᵢfᵢ, with the outputs y = C·u + y₀. K is symmetric.

    The coefficients are those of the whole terms `matrices[1:]`, then those of `cells`.
    """

    matrices: tuple[sparse.csr_array, ...]
    """K₀, then each whole Kᵢ."""
    loads: Floats
    """f₀, then each whole fᵢ, (terms, unknowns)."""
    outputs: sparse.csr_array
    """C, (outputs, unknowns)."""
    offset: Floats
    """y₀."""
    cells: CellTerms
    border: int = 0
    """How many of the last unknowns lie outside the band. Only K₀ and f₀ touch them."""

    @property
    def size(self) -> int:
        """The number of unknowns, with the border."""
        return int(self.loads.shape[1])

    def matrix(self, coefficients: Floats) -> sparse.csr_array:
        """K₀ + Σ cᵢKᵢ for one realization."""
        of_whole_terms, of_cells = np.split(coefficients, [len(self.matrices) - 1])
        entries = self.cells.entries()
        values = entries.value * of_cells[entries.term]
        total = sparse.csr_array((values, (entries.row, entries.column)), shape=(self.size,) * 2)
        # K₀ is by far the largest, so it is added last.
        total = sum((c * matrix for c, matrix in zip(of_whole_terms, self.matrices[1:], strict=True)), total)
        return total + self.matrices[0]

    def load(self, coefficients: Floats) -> Floats:
        """f₀ + Σ cᵢfᵢ for one realization."""
        of_whole_terms, of_cells = np.split(coefficients, [len(self.matrices) - 1])
        return np.asarray(np.r_[1, of_whole_terms] @ self.loads + self.cells.load_map(self.size) @ of_cells)

    def batches(self, coefficients: Floats) -> list[Floats]:
        """Rows of coefficients, split so that the states of each part are not too many to hold."""
        return np.array_split(coefficients, 1 + len(coefficients) * self.size // _STATE_FLOATS)

    def outputs_of(self, states: Floats) -> Floats:
        """y, (realizations, outputs), of states. They may end before the border, which is then zero, or in NaN."""
        to_outputs = self.outputs if states.shape[1] == self.size else self.outputs[:, : states.shape[1]]
        outputs = np.asarray((to_outputs @ states.T).T + self.offset)
        outputs[np.isnan(states[:, -1])] = np.nan
        return outputs

    def lower_entries(self) -> Entries:
        """Those on and below the diagonal: of the whole terms, and then of the cells' terms."""
        whole, cells = [matrix.tocoo() for matrix in self.matrices], self.cells.entries()
        term = np.concatenate([*(np.full(matrix.nnz, i) for i, matrix in enumerate(whole)), len(whole) + cells.term])
        row = np.concatenate([*(matrix.row for matrix in whole), cells.row])
        column = np.concatenate([*(matrix.col for matrix in whole), cells.column])
        value = np.concatenate([*(matrix.data for matrix in whole), cells.value])
        lower = np.flatnonzero(row >= column)
        return Entries(term[lower], row[lower], column[lower], value[lower])

    def load_map(self) -> sparse.csc_array:
        """The map from (1, c) to the load, (unknowns, terms)."""
        return sparse.csc_array(sparse.hstack([self.loads.T, self.cells.load_map(self.size)]))

    def bordering_last(self) -> "AffineSystem":
        """Renumbered so that the unknowns that the border touches come just before it. That would spoil a band."""
        touched = np.diff(self.matrices[0][:, self.size - self.border :].indptr) > 0
        touched[self.size - self.border :] = True
        order = np.argsort(touched, kind="stable")
        return replace(
            self,
            matrices=tuple(matrix[order][:, order] for matrix in self.matrices),
            loads=self.loads[:, order],
            outputs=self.outputs[:, order],
            cells=replace(self.cells, unknowns=np.append(np.argsort(order), -1)[self.cells.unknowns]),
        )

    def plus(self, matrix: sparse.csr_array) -> "AffineSystem":
        """With a matrix added to K₀."""
        constant, *varying = self.matrices
        return replace(self, matrices=(sparse.csr_array(constant + matrix), *varying))


class Solver(Protocol):
    """What the full, the reduced and the contact solver have in common."""

    def outputs(self, coefficients: Floats) -> Floats:
        """(realizations, outputs) from (realizations, coefficients); a row of NaN where a solve failed."""
        ...


def with_constant(coefficients: Floats) -> Floats:
    """Rows of coefficients with a leading 1, the factor of K₀ and f₀."""
    return np.column_stack([np.ones(len(coefficients)), coefficients])
