"""Cholesky factors in band or dense storage, and the test of stability that they give."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import sparse
from scipy.linalg import blas, lapack

from fem.solvers.affine import SolverError
from meshes.section import Floats, Indices

_FEW_LOADS = 6
"""Up to this many right-hand sides go faster through LAPACK's own solve than by blocks."""
_ROWS_AT_ONCE = 512
_THRUST_TOLERANCE = 1e-5
"""The relative error of a critical thrust."""


def band_width(matrix: sparse.csr_array) -> int:
    """The number of diagonals on and below the main one."""
    return int((_rows(matrix) - matrix.indices).max(initial=0)) + 1


def packed(matrix: sparse.csr_array, width: int | None = None) -> Floats:
    """The band of a symmetric matrix as `Cholesky` takes it, (unknowns, width); by default, no wider than needed."""
    rows = _rows(matrix)
    beyond_diagonal = matrix.indices - rows
    width = width or int(beyond_diagonal.max(initial=0)) + 1
    upper = np.flatnonzero(beyond_diagonal >= 0)
    band = np.zeros((matrix.shape[0], width))
    band.ravel()[rows[upper] * width + beyond_diagonal[upper]] = matrix.data[upper]
    return band


def _rows(matrix: sparse.csr_array) -> Indices:
    """That of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def by_first_row(loads: sparse.sparray) -> tuple[sparse.csr_array, Indices]:
    """Sparse loads, (unknowns, loads), in the order in which they begin; and the place of each in that order."""
    by_load = sparse.csc_array(loads)
    by_load.sum_duplicates()
    is_empty = np.diff(by_load.indptr) == 0
    first_rows = np.where(is_empty, by_load.shape[0], np.append(by_load.indices, 0)[by_load.indptr[:-1]])
    order = np.argsort(first_rows, kind="stable")
    return sparse.csr_array(by_load[:, order]), np.argsort(order)


def packed_sums(terms: Floats, unknowns: Indices, size: int) -> Floats:
    """For each of the terms, (terms, cells, n, n), the sum of its cells' matrices as a band: (terms, size, width).

    `unknowns`, (cells, n), is -1 where one is held.
    """
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    lower = (rows >= columns) & (columns >= 0)
    rows, columns = rows[lower], columns[lower]
    width = int((rows - columns).max()) + 1
    places = columns * width + rows - columns
    sums = [np.bincount(places, term[lower], size * width) for term in terms]
    return np.array(sums, dtype=float).reshape(-1, size, width)


class Cholesky:
    """K = L·Lᵀ for a symmetric K. Raises SolverError unless K is positive definite.

    `packed[j, k]` holds K[j + k, j] if banded, else K[k, j] for k ≥ j. It is overwritten.
    """

    def __init__(self, packed: Floats, *, banded: bool) -> None:
        if banded:
            factor, status = lapack.dpbtrf(packed.T, lower=1, overwrite_ab=1)
            last_pivot = factor[0, -1]
        else:
            factor, status = lapack.dpotrf(packed.T, lower=1, overwrite_a=1, clean=0)
            last_pivot = factor[-1, -1]
        # LAPACK need not report a NaN, but one spreads to the last pivot.
        if status != 0 or not np.isfinite(last_pivot):
            raise SolverError(
                "the stiffness matrix is not positive definite: the pipe buckles, or a modulus is extreme"
            )
        self._factor = factor
        self._banded = banded

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> Self:
        """For a symmetric matrix that is numbered to have a narrow band."""
        return cls(packed(matrix), banded=True)

    def solve(self, load: Floats) -> Floats:
        """K⁻¹·load, for one load, (unknowns,), or several, (unknowns, loads)."""
        if load.ndim == 2 and load.shape[1] > _FEW_LOADS:
            return self.backward(self.forward(load))
        solve = lapack.dpbtrs if self._banded else lapack.dpotrs
        return np.asarray(solve(self._factor, load, lower=1)[0])

    def forward(self, load: Floats) -> Floats:
        """L⁻¹·load by forward substitution, (unknowns, loads)."""
        if not self._banded:
            return np.asarray(blas.dtrsm(1.0, self._factor, load, lower=1))
        x = np.array(load, dtype=float, order="C")
        begun = 0  # The loads from this one on are zero so far, and so is their solution.
        for rows, rows_before, diagonal_block, left_block in self._blocks():
            if begun < x.shape[1]:
                begun += int(np.flatnonzero(x[rows, begun:].any(axis=0)).max(initial=-1)) + 1
            if begun:
                rest = x[rows, :begun] - left_block @ x[rows_before, :begun]
                x[rows, :begun] = blas.dtrsm(1.0, diagonal_block, rest.T, side=1, lower=1, trans_a=1).T
        return x

    def flexibility(self, first: Floats, others: sparse.csr_array) -> Floats:
        """Bᵀ·K⁻¹·B, for the loads B = [first, others]: one that is dense, (unknowns,), and many that are sparse.

        A band goes through L⁻¹·B a stretch at a time and keeps none of it, which for a long mesh would be most of the
        memory. Loads should come as `by_first_row` gives them, since the zeros before each begins are skipped.
        """
        if not self._banded:
            return self._dense_flexibility(first, others)
        entries, count = others.tocoo(), 1 + others.shape[1]
        product, stretch = np.zeros((count, count)), np.zeros((_ROWS_AT_ONCE + len(self._factor), count))
        last, filled, begun = np.zeros((0, 1)), 0, 1
        for rows, _, diagonal_block, left_block in self._blocks():
            own = slice(others.indptr[rows.start], others.indptr[rows.stop])
            begun = max(begun, 2 + int(entries.col[own].max(initial=-1)))
            rest = np.zeros((len(diagonal_block), begun))
            rest[:, 0], rest[entries.row[own] - rows.start, 1 + entries.col[own]] = first[rows], entries.data[own]
            rest[:, : last.shape[1]] -= left_block @ last
            last = blas.dtrsm(1.0, diagonal_block, rest.T, side=1, lower=1, trans_a=1, overwrite_b=1).T
            stretch[filled : filled + len(last), :begun] = last
            filled += len(last)
            if filled >= _ROWS_AT_ONCE or rows.stop == len(first):
                part, filled = stretch[:filled, :begun], 0
                product[:begun, :begun] += part.T @ part
                part[:] = 0
        return product

    def _dense_flexibility(self, first: Floats, others: sparse.csr_array) -> Floats:
        """The rows before any of the sparse loads begins are skipped."""
        start = int(np.searchsorted(others.indptr[:-1], 1)) - 1
        of_first = blas.dtrsv(self._factor, first, lower=1)
        # Row by row in C's order is the transpose in Fortran's, for which the solve from the right is the quicker.
        half_solved = np.zeros((len(first) - start, 1 + others.shape[1]))
        half_solved[:, 1:] = others.toarray()[start:]
        trailing = self._factor[start:, start:]
        half_solved = blas.dtrsm(1.0, trailing, half_solved.T, side=1, lower=1, trans_a=1, overwrite_b=1).T
        half_solved[:, 0] = of_first[start:]
        product = half_solved.T @ half_solved
        product[0, 0] = of_first @ of_first
        return np.asarray(product)

    def backward(self, load: Floats) -> Floats:
        """L⁻ᵀ·load by back substitution, (unknowns, loads)."""
        if not self._banded:
            return np.asarray(blas.dtrsm(1.0, self._factor, load, lower=1, trans_a=1))
        if load.shape[1] <= _FEW_LOADS:
            return np.asarray(lapack.dtbtrs(self._factor, load, uplo="L", trans="T")[0])
        x = np.array(load, dtype=float, order="C")
        for rows, rows_before, diagonal_block, left_block in reversed(list(self._blocks())):
            x[rows] = blas.dtrsm(1.0, diagonal_block, x[rows].T, side=1, lower=1).T
            x[rows_before] -= left_block.T @ x[rows]
        return x

    def _blocks(self) -> Iterator[tuple[slice, slice, Floats, Floats]]:
        """A banded L as blocks: the rows of each, those of the one before, the diagonal block and that to its left.

        LAPACK takes right-hand sides through a band one at a time. Seen as blocks, all go at once.
        """
        width, size = self._factor.shape
        block_size = max(1, width - 1)
        # L[i, j] is stored at i + j·(width − 1), so these strides show it as a square. Only its band is meaningful.
        item = self._factor.itemsize
        square = as_strided(self._factor, (size, size), (item, item * (width - 1)), writeable=False)
        # The band covers the upper triangle of a left block, or none of it if L is diagonal.
        in_band = ~np.tri(block_size, k=0 if width == 1 else -1, dtype=bool)
        for start in range(0, size, block_size):
            rows = slice(start, min(start + block_size, size))
            rows_before = slice(max(0, start - block_size), start)
            left = square[rows, rows_before]
            yield rows, rows_before, square[rows, rows], np.where(in_band[: len(left), : left.shape[1]], left, 0)


def solve(matrix: sparse.csr_array, load: Floats) -> Floats:
    """K⁻¹·load for a positive definite K with a narrow band. Raises SolverError if it is not positive definite."""
    return Cholesky.of(matrix).solve(load)


def positive_definite(matrix: sparse.csr_array) -> bool:
    """For a stiffness matrix: whether the structure is stable."""
    try:
        Cholesky.of(matrix)
    except SolverError:
        return False
    return True


def critical_thrust(elastic: sparse.csr_array, geometric: sparse.csr_array, above: float) -> float:
    """The buckling load: the least thrust P at which K − P·G is no longer positive definite, in any mode.

    K is the `elastic` stiffness, and G is the `geometric` one of a unit tension. P is found by bisection from zero to
    `above`, which must be more than it, and errs on the stable side.
    """
    stable, unstable = 0.0, above
    while unstable - stable > _THRUST_TOLERANCE * unstable:
        thrust = (stable + unstable) / 2
        if positive_definite(elastic - thrust * geometric):
            stable = thrust
        else:
            unstable = thrust
    return stable
