"""Exact elimination of the unknowns that belong to one term of an affine system.

Such a block scales with its term's coefficient, so its Schur complement does too and the smaller system
is still affine.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fem.solvers import banded
from fem.solvers.affine import AffineSystem
from meshes.section import Mask


def _touched(system: AffineSystem) -> Mask:
    """By each whole term, and in a last row by any cell term."""
    by_cells = np.isin(np.arange(system.size), system.cells.unknowns)
    return np.array([*(np.diff(k.indptr) > 0 for k in system.matrices), by_cells])


def interiors(system: AffineSystem) -> Mask:
    """For each term, the unknowns that no other term touches: all but the interfaces between layers."""
    touched, core = _touched(system), system.size - system.border
    own = (touched & (touched.sum(0) == 1))[:-1]
    # Inside a varying term the solution has a part in 1/c, which an affine output cannot carry.
    own[1:] &= np.diff(system.outputs.tocsc().indptr) == 0
    own[0] &= ~system.loads[1:].any(0)
    own[:, core:] = own[:, own.any(0)[:core].argmin()] = False
    return own


def flanks(system: AffineSystem) -> Mask:
    """The unknowns numbered before and after all that vary. Eliminating them keeps the band."""
    varying = np.flatnonzero(_touched(system)[1:].any(0) | system.loads[1:].any(0))
    own = np.zeros((len(system.matrices), system.size), dtype=bool)
    own[0, : system.size - system.border] = True
    own[0, slice(varying[0], varying[-1] + 1) if len(varying) else 0] = False
    return own


def condense(system: AffineSystem, own: Mask) -> AffineSystem:
    """The same outputs without the unknowns marked in `own`, (terms, unknowns)."""
    kept = np.flatnonzero(~own.any(0))
    loads, outputs, offset = system.loads[:, kept], system.outputs[:, kept], system.offset
    matrices = [k[kept][:, kept] for k in system.matrices]
    for term in np.flatnonzero(own.any(1)):
        inner = np.flatnonzero(own[term])
        rows = system.matrices[term][inner]
        edge = np.unique(rows[:, kept].indices)
        coupling = rows[:, kept[edge]]
        solved = banded.solve(rows[:, inner], np.hstack([coupling.toarray(), system.loads[:, inner].T]))
        from_edge, from_loads = np.hsplit(solved, [len(edge)])
        spread = sparse.eye_array(len(kept), format="csr")[edge]
        matrices[term] = matrices[term] - spread.T @ sparse.csr_array(coupling.T @ from_edge) @ spread
        loads[:, edge] -= (coupling.T @ from_loads).T
        if term == 0:
            seen = system.outputs[:, inner]
            outputs = outputs - sparse.csr_array(seen @ from_edge) @ spread
            offset = offset + seen @ from_loads[:, 0]
    return replace(
        system,
        matrices=tuple(map(sparse.csr_array, matrices)),
        loads=loads,
        outputs=sparse.csr_array(outputs),
        offset=offset,
        cells=system.cells.renumbered(kept),
    )
