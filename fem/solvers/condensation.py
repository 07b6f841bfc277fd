"""Static condensation: the exact elimination of the unknowns that belong to one term of an affine system.

Call those unknowns i, for inner, and the kept ones that they touch e, for edge. Eliminating i changes the term's
matrix, and the load of every term, to

    K_ee − K_ei·K_ii⁻¹·K_ie    and    f_e − K_ei·K_ii⁻¹·f_i

The whole block scales with its term's coefficient, so this Schur complement does too, and the smaller system is still
affine.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fem.solvers import banded
from fem.solvers.affine import AffineSystem
from meshes.section import Floats, Mask

_FLOATS_AT_ONCE = 5_000_000
"""Right-hand sides are solved in batches of about this many numbers, to bound the memory."""


def interiors(system: AffineSystem) -> Mask:
    """The unknowns that one whole term alone touches, (terms, unknowns): all but the interfaces between layers."""
    touched = _touched(system)
    by_one_term = touched.sum(axis=0) == 1
    inner = (touched & by_one_term)[:-1]

    # Inside a varying term the solution has a part in 1/c, which an affine output cannot carry.
    read_by_no_output = np.diff(system.outputs.tocsc().indptr) == 0
    inner[1:] &= read_by_no_output
    # Inside the constant term a varying load would make the outputs' offset vary.
    inner[0] &= ~system.loads[1:].any(axis=0)

    size = system.size - system.border
    inner[:, size:] = False
    # One unknown must be left to solve for. This is the first that is kept anyway, or else the very first.
    inner[:, inner.any(axis=0)[:size].argmin()] = False
    return inner


def flanks(system: AffineSystem) -> Mask:
    """The unknowns numbered before and after all that vary, (terms, unknowns). Eliminating them keeps the band."""
    varying = np.flatnonzero(_touched(system)[1:].any(axis=0) | system.loads[1:].any(axis=0))
    inner = np.zeros((len(system.matrices), system.size), dtype=bool)
    inner[0, : system.size - system.border] = True
    if len(varying):
        inner[0, varying[0] : varying[-1] + 1] = False
    else:
        inner[0, 0] = False  # One unknown must be left to solve for.
    return inner


def condense(system: AffineSystem, eliminated: Mask) -> AffineSystem:
    """A system with the same outputs, without the unknowns that `eliminated` marks for each term, (terms, unknowns)."""
    kept = np.flatnonzero(~eliminated.any(axis=0))
    matrices = [matrix[kept][:, kept] for matrix in system.matrices]
    loads = system.loads[:, kept]
    outputs = system.outputs[:, kept]
    offset = system.offset

    for term in np.flatnonzero(eliminated.any(axis=1)):
        inner = np.flatnonzero(eliminated[term])
        inner_rows = system.matrices[term][inner]
        edge = np.unique(inner_rows[:, kept].indices)
        edge_of_kept = sparse.eye_array(len(kept), format="csr")[edge]
        coupling = inner_rows[:, kept[edge]]

        # K_ii⁻¹·K_ie and K_ii⁻¹·f_i, from one factorisation.
        right_sides = sparse.hstack([coupling, sparse.csr_array(system.loads[:, inner].T)], format="csc")
        from_edge, from_loads = np.hsplit(_solved(inner_rows[:, inner], right_sides), [len(edge)])

        matrices[term] = matrices[term] - edge_of_kept.T @ sparse.csr_array(coupling.T @ from_edge) @ edge_of_kept
        loads[:, edge] -= (coupling.T @ from_loads).T
        if term == 0:
            # Outputs may read the constant term's inner unknowns, which are u_i = K_ii⁻¹·f_i − K_ii⁻¹·K_ie·u_e.
            inner_outputs = system.outputs[:, inner]
            outputs = outputs - sparse.csr_array(inner_outputs @ from_edge) @ edge_of_kept
            offset = offset + inner_outputs @ from_loads[:, 0]

    return replace(
        system,
        matrices=tuple(map(sparse.csr_array, matrices)),
        loads=loads,
        outputs=sparse.csr_array(outputs),
        offset=offset,
        cells=system.cells.renumbered(kept),
    )


def _touched(system: AffineSystem) -> Mask:
    """The unknowns in the matrix of each whole term, and in a last row those in any cell's, (terms + 1, unknowns)."""
    by_whole_terms = [np.diff(matrix.indptr) > 0 for matrix in system.matrices]
    by_cells = np.isin(np.arange(system.size), system.cells.unknowns)
    return np.array([*by_whole_terms, by_cells])


def _solved(matrix: sparse.csr_array, right_sides: sparse.csc_array) -> Floats:
    factor, solutions = banded.Cholesky.of(matrix), np.empty(right_sides.shape)
    width = max(1, _FLOATS_AT_ONCE // len(solutions))
    for start in range(0, solutions.shape[1], width):
        batch = slice(start, start + width)
        solutions[:, batch] = factor.solve(right_sides[:, batch].toarray(order="C"))
    return solutions
