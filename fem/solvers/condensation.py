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
from meshes.section import Mask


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

        # Outputs may read the constant term's inner unknowns, which are u_i = K_ii⁻¹·f_i − K_ii⁻¹·K_ie·u_e.
        inner_outputs = system.outputs[:, inner]
        reading = np.flatnonzero(np.diff(inner_outputs.indptr))
        reading_of_all = sparse.eye_array(len(offset), format="csr")[reading]

        # All that is wanted is in Bᵀ·K_ii⁻¹·B, for B = [K_ie, f_i of each term, the outputs' rows].
        parts = [coupling, sparse.csr_array(system.loads[:, inner].T), inner_outputs[reading].T]
        in_order, places = banded.by_first_row(sparse.hstack(parts))
        product = banded.Cholesky.of(inner_rows[:, inner]).flexibility(np.zeros(len(inner)), in_order)
        of_edge, of_loads, of_outputs = np.split(1 + places, [len(edge), len(edge) + len(loads)])
        with_edge = product[:, of_edge]

        matrices[term] = matrices[term] - edge_of_kept.T @ sparse.csr_array(with_edge[of_edge]) @ edge_of_kept
        loads[:, edge] -= with_edge[of_loads]
        if len(reading):
            outputs = outputs - reading_of_all.T @ sparse.csr_array(with_edge[of_outputs]) @ edge_of_kept
            offset = offset + reading_of_all.T @ product[of_outputs, of_loads[0]]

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
