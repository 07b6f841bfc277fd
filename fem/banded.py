"""Cholesky solves in band or full storage."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbsv, dposv

from fem.affine import SolverError
from meshes.section import Floats


def band_width(matrix: sparse.csr_array) -> int:
    """Diagonals on and below the main one."""
    entries = matrix.tocoo()
    return int((entries.row - entries.col).max(initial=0)) + 1


def solve_packed(packed: Floats, load: Floats, *, banded: bool) -> Floats:
    """Solve with `packed[j, k]` holding K[j + k, j] if banded, else K[k, j] for k ≥ j. It is overwritten."""
    if banded:
        _, solution, status = dpbsv(packed.T, load, lower=1, overwrite_ab=1)
    else:
        _, solution, status = dposv(packed.T, load, lower=1, overwrite_a=1)
    if status != 0 or not np.isfinite(solution).all():
        raise SolverError("the stiffness matrix is singular to working precision; check the moduli")
    return np.asarray(solution)


def solve(matrix: sparse.csr_array, load: Floats) -> Floats:
    """K⁻¹f for a symmetric positive definite K that is numbered to have a narrow band."""
    lower = sparse.tril(matrix, format="coo")
    band = np.zeros((matrix.shape[0], band_width(matrix)))
    band[lower.col, lower.row - lower.col] = lower.data
    return solve_packed(band, load, banded=True)
