"""Cholesky factors in band or full storage."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import sparse
from scipy.linalg import blas, lapack

from fem.solvers.affine import SolverError
from meshes.section import Floats

_FEW = 6


def band_width(matrix: sparse.csr_array) -> int:
    """Diagonals on and below the main one."""
    entries = matrix.tocoo()
    return int((entries.row - entries.col).max(initial=0)) + 1


class Cholesky:
    """K = L·Lᵀ, from `packed[j, k]` holding K[j + k, j] if banded, else K[k, j] for k ≥ j. It is overwritten."""

    def __init__(self, packed: Floats, *, banded: bool) -> None:
        if banded:
            factor, status = lapack.dpbtrf(packed.T, lower=1, overwrite_ab=1)
        else:
            factor, status = lapack.dpotrf(packed.T, lower=1, overwrite_a=1, clean=0)
        if status != 0 or not np.isfinite(factor[0, -1] if banded else factor[-1, -1]):
            raise SolverError(
                "the stiffness matrix is not positive definite: the pipe buckles, or a modulus is extreme"
            )
        self._factor, self._banded = factor, banded

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> Self:
        """For a symmetric matrix that is numbered to have a narrow band."""
        lower = sparse.tril(matrix, format="coo")
        band = np.zeros((matrix.shape[0], band_width(lower)))
        band[lower.col, lower.row - lower.col] = lower.data
        return cls(band, banded=True)

    def solve(self, load: Floats) -> Floats:
        if load.ndim == 2 and load.shape[1] > _FEW:
            return self.backward(self.forward(load))
        solve = lapack.dpbtrs if self._banded else lapack.dpotrs
        return np.asarray(solve(self._factor, load, lower=1)[0])

    def _blocks(self) -> Iterator[tuple[slice, Floats, Floats]]:
        """Rows of each diagonal block of a banded L, that block, and the triangular one to its left.

        LAPACK takes right-hand sides through a band one at a time. Seen as blocks, all go at once.
        """
        width, size = self._factor.shape
        step = max(1, width - 1)
        dense = as_strided(self._factor, (size, size), (8, 8 * (width - 1)), writeable=False)
        for start in range(0, size, step):
            rows = slice(start, min(start + step, size))
            yield rows, dense[rows, rows], np.triu(dense[rows, max(0, start - step) : start], int(width == 1))

    def forward(self, load: Floats) -> Floats:
        """L⁻¹B."""
        if not self._banded:
            return np.asarray(blas.dtrsm(1.0, self._factor, load, lower=1))
        x = np.array(load, dtype=float, order="C")
        for rows, block, left in self._blocks():
            x[rows] -= left @ x[rows.start - left.shape[1] : rows.start]
            x[rows] = blas.dtrsm(1.0, block, x[rows].T, side=1, lower=1, trans_a=1).T
        return x

    def backward(self, load: Floats) -> Floats:
        """L⁻ᵀB."""
        if not self._banded:
            return np.asarray(blas.dtrsm(1.0, self._factor, load, lower=1, trans_a=1))
        if load.shape[1] <= _FEW:
            return np.asarray(lapack.dtbtrs(self._factor, load, uplo="L", trans="T")[0])
        x = np.array(load, dtype=float, order="C")
        for rows, block, left in reversed(list(self._blocks())):
            x[rows] = blas.dtrsm(1.0, block, x[rows].T, side=1, lower=1).T
            x[rows.start - left.shape[1] : rows.start] -= left.T @ x[rows]
        return x


def positive_definite(matrix: sparse.csr_array) -> bool:
    """For a stiffness matrix: whether the structure is stable."""
    try:
        Cholesky.of(matrix)
    except SolverError:
        return False
    return True


def critical_thrust(elastic: sparse.csr_array, geometric: sparse.csr_array, above: float) -> float:
    """The least P at which K − P·G is no longer positive definite, in any mode. `above` must be more than that."""
    low, high = 0.0, above
    while high - low > 1e-5 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if positive_definite(elastic - middle * geometric) else (low, middle)
    return low


def solve(matrix: sparse.csr_array, load: Floats) -> Floats:
    return Cholesky.of(matrix).solve(load)
