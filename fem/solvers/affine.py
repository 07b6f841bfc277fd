"""A linear system whose matrix and load are affine in its coefficients."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import sparse

from meshes.section import Floats, Indices


class SolverError(ArithmeticError):
    """The equations have no trustworthy solution."""


@dataclass(frozen=True, eq=False)
class CellTerms:
    """Terms of one cell each, which are too many to keep as whole matrices."""

    unknowns: Indices
    """(cells, 18), with -1 for one that is held."""
    matrices: Floats
    loads: Floats

    @classmethod
    def none(cls) -> "CellTerms":
        return cls(np.empty((0, 18), dtype=np.intp), np.empty((0, 18, 18)), np.empty((0, 18)))

    def renumbered(self, kept: Indices) -> "CellTerms":
        return replace(self, unknowns=np.where(self.unknowns < 0, -1, np.searchsorted(kept, self.unknowns)))

    def entries(self) -> tuple[Indices, Indices, Indices, Floats]:
        """The cell, row, column and value of every matrix entry."""
        free = self.unknowns >= 0
        cell, i, j = np.nonzero(free[:, :, None] & free[:, None, :])
        return cell, self.unknowns[cell, i], self.unknowns[cell, j], self.matrices[cell, i, j]

    def load_map(self, size: int) -> sparse.csr_array:
        """(unknowns, cells)."""
        cell, i = np.nonzero(self.unknowns >= 0)
        return sparse.csr_array((self.loads[cell, i], (self.unknowns[cell, i], cell)), shape=(size, len(self.loads)))


@dataclass(frozen=True, eq=False)
class AffineSystem:
    """(K₀ + Σ cᵢKᵢ)·u = f₀ + Σ cᵢfᵢ, with the outputs y = C·u + y₀. K is symmetric.

    The coefficients are those of `matrices[1:]`, then those of `cells`.
    """

    matrices: tuple[sparse.csr_array, ...]
    loads: Floats
    """A row for each of `matrices`."""
    outputs: sparse.csr_array
    offset: Floats
    cells: CellTerms
    border: int = 0
    """The last so many unknowns lie outside the band. Only K₀ and f₀ touch them."""

    @property
    def size(self) -> int:
        return int(self.loads.shape[1])

    def matrix(self, coefficients: Floats) -> sparse.csr_array:
        whole, by_cell = np.split(coefficients, [len(self.matrices) - 1])
        cell, rows, columns, values = self.cells.entries()
        total = self.matrices[0] + sparse.csr_array((values * by_cell[cell], (rows, columns)), shape=(self.size,) * 2)
        return sum((c * k for c, k in zip(whole, self.matrices[1:], strict=True)), total)

    def load(self, coefficients: Floats) -> Floats:
        whole, by_cell = np.split(coefficients, [len(self.matrices) - 1])
        return np.asarray(np.r_[1, whole] @ self.loads + self.cells.load_map(self.size) @ by_cell)


class Solver(Protocol):
    def outputs(self, coefficients: Floats) -> Floats:
        """The outputs, (n, outputs), for each row of coefficients; NaN where a solve did not converge."""
        ...


def with_constant(coefficients: Floats) -> Floats:
    """Rows of coefficients with a leading 1, the factor of K₀ and f₀."""
    return np.column_stack([np.ones(len(coefficients)), coefficients])
