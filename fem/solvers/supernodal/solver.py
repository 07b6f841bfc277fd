"""Exact solves of an affine system, a pack of realizations at a time."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse

from fem.solvers.affine import AffineSystem, with_constant
from fem.solvers.supernodal import kernel
from fem.solvers.supernodal.kernel import LANES, TILE, Tiles
from fem.solvers.supernodal.plan import Plan
from meshes.section import Floats

BorderSolve = Callable[[Floats, Floats], Floats]
"""From the matrices and the loads that are left for the border, to its unknowns; a row of NaN where it fails."""

_CACHE_LINE = 64
"""In bytes. A vector that lies across two is read more slowly."""


class SupernodalSolver:
    """The load is one more row of the matrix, after the border. Factoring then makes the forward substitution too:

    K  C  f                 L
    Cᵀ D  h     becomes     (L⁻¹C)ᵀ    D − CᵀK⁻¹C
    fᵀ hᵀ 0                 (L⁻¹f)ᵀ    (h − CᵀK⁻¹f)ᵀ
    """

    def __init__(self, system: AffineSystem) -> None:
        self._size, self._border = system.size, system.border
        entries, loads = system.lower_entries(), system.load_map().tocoo()
        term, value = np.r_[entries.term, loads.col], np.r_[entries.value, loads.data]
        row, column = np.r_[entries.row, np.full(loads.nnz, system.size)], np.r_[entries.column, loads.row]

        lower = sparse.csr_array((np.ones(len(row), dtype=bool), (row, column)), shape=(system.size + 1,) * 2)
        pattern = (part.astype(np.intp).tobytes() for part in (lower.indices, lower.indptr))
        self._plan, self._tiles = _planned(*pattern, system.size - system.border)

        ranks = self._plan.ranks[row], self._plan.ranks[column]
        places = self._plan.places(np.maximum(*ranks), np.minimum(*ranks))
        terms = sparse.csr_array((value, (term, places)), shape=(loads.shape[1], self._plan.panels.starts[-1]))
        self._terms = terms.indptr.astype(np.intp), terms.indices.astype(np.intp), terms.data

    def states(self, coefficients: Floats, solve_border: BorderSolve | None = None) -> Floats:
        """(realizations, unknowns) with the border, which is zero unless it is solved. A row is NaN if it fails."""
        panels, store, factors = self._plan.panels, self._empty_store(), with_constant(coefficients)
        states = np.empty((len(factors), self._size))
        for start in range(0, len(factors), LANES):
            rows = np.arange(start, min(start + LANES, len(factors)))
            store.fill(0)
            kernel.assemble(store, *self._terms, factors[np.resize(rows, LANES)].T.copy())
            kernel.factor(store, panels, self._tiles)

            by_rank = np.zeros((self._size + 1, LANES))
            by_rank[-1] = -1  # So the load's row of the factor is the right-hand side.
            if solve_border:
                by_rank[-1 - self._border : -1, : len(rows)] = self._border_states(store, len(rows), solve_border).T
            kernel.substitute_back(store, panels, by_rank)
            states[rows] = by_rank.take(self._plan.ranks[:-1], axis=0).T[: len(rows)]
        states[~np.isfinite(states).all(axis=1)] = np.nan
        return states

    def _border_states(self, store: Floats, lanes: int, solve_border: BorderSolve) -> Floats:
        """(lanes, border), from the first lanes of a factored store."""
        (start, end), size = self._plan.panels.starts[-2:], self._border
        left = store[start:end].T.reshape(LANES, size + 1, size + 1)[:lanes]
        stable = np.flatnonzero(np.isfinite(left[:, -1, :-1]).all(axis=1))
        states = np.full((lanes, size), np.nan)
        if len(stable):
            lower = np.ascontiguousarray(left[:, :-1, :-1])[stable]
            matrices = lower + lower.swapaxes(1, 2)
            matrices.reshape(len(stable), -1)[:, :: size + 1] /= 2
            states[stable] = solve_border(matrices, left[stable, -1, :-1])
        return states

    def _empty_store(self) -> Floats:
        """With room for the rows that a tile reads beyond the last panel."""
        panels = self._plan.panels
        count = LANES * (panels.starts[-1] + TILE * panels.widths.max())
        room = np.empty(count + _CACHE_LINE)
        first = -room.ctypes.data % _CACHE_LINE // room.itemsize
        return room[first : first + count].reshape(-1, LANES)


@lru_cache(maxsize=4)
def _planned(columns: bytes, first_entries: bytes, eliminated: int) -> tuple[Plan, Tiles]:
    """For a lower triangle in compressed rows. The walls of one mesh have one pattern, and so share this."""
    indices, indptr = (np.frombuffer(part, dtype=np.intp).copy() for part in (columns, first_entries))
    lower = sparse.csr_array((np.ones(len(indices), dtype=bool), indices, indptr), shape=(len(indptr) - 1,) * 2)
    plan = Plan.of(sparse.csr_array(lower + lower.T), eliminated)
    return plan, plan.tiles()
