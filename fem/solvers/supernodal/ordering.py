"""The order in which unknowns are eliminated, and the supernodes that it gives."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from meshes.section import Indices

_HANDING_ON = 6
"""How many products take as long as subtracting one sum of them from a later panel."""


def supernodes(pattern: sparse.csr_array) -> list[Indices]:
    """The unknowns of each, in the order of elimination, for the pattern of a symmetric matrix."""
    # How ties fall changes the work by up to a fifth, so the unknowns are offered from each end.
    forwards = np.arange(pattern.shape[0])
    orders = (_by_minimum_degree(pattern, offered) for offered in (forwards, forwards[::-1]))
    unknowns, factor = min(orders, key=lambda order: np.square(np.diff(order[1].indptr), dtype=float).sum())
    size, below = len(unknowns), np.diff(factor.indptr) - 1
    # A column's parent is the first that it changes. Those that change none are given one beyond the last.
    parents = np.where(below > 0, np.append(factor.indices, size)[factor.indptr[:-1] + 1], size)

    members = [[column] for column in range(size)]
    rows_below = below.tolist()
    for column, parent in enumerate(parents.tolist()):
        if parent < size and _cheaper_joined(
            len(members[column]), rows_below[column], len(members[parent]), rows_below[parent]
        ):
            members[parent], members[column] = members[column] + members[parent], []

    # Each branch of the tree is finished before the next is begun, while its panels are still in the cache.
    tree = sparse.csr_array((np.ones(size), (parents, np.arange(size))), shape=(size + 1,) * 2)
    from_root = csgraph.depth_first_order(tree, size, return_predecessors=False)
    return [unknowns[members[column]] for column in from_root[:0:-1] if members[column]]


def _by_minimum_degree(pattern: sparse.csr_array, offered: Indices) -> tuple[Indices, sparse.csc_array]:
    """The unknowns in SuperLU's order, and the factor L of a matrix with this pattern in which nothing cancels."""
    links = sparse.csc_array(pattern[offered][:, offered] != 0, dtype=float)
    dominant = sparse.diags_array(links.sum(axis=0) + 0.01) - links
    found = splu(dominant.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    factor = sparse.csc_array(found.L)
    factor.sort_indices()
    return offered[np.argsort(found.perm_c)], factor


def _cheaper_joined(columns: int, below: int, parents_columns: int, below_parent: int) -> bool:
    """Joined to its parent, a supernode gains rows of zeros, but has no sums of its own to hand on."""
    longer = parents_columns + below_parent
    return columns * (longer - below) * (longer + below + columns) <= _HANDING_ON * below**2
