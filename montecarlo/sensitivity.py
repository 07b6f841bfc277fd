"""Sobol indices, with their sampling error."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats

from montecarlo.blocks.sampling import sobol_scores
from montecarlo.estimates import student_quantile
from montecarlo.variables import Floats

_REPLICATES = 8
"""Independently scrambled Sobol nets, whose scatter gives the error."""


def sobol_indices(
    function: Callable[[Floats], Floats],
    groups: Sequence[Sequence[int]],
    dimension: int,
    rng: np.random.Generator,
    size: int = 256,
) -> tuple[Floats, Floats]:
    """The shares of the variance of Y = function(u) that are due to each group of scores (Sobol 2001).

        first order = Var(E[Y | the group])/Var(Y),   total = 1 − Var(E[Y | all other scores])/Var(Y).

    The first is what the group does alone, and the second includes its interactions.

    The function takes independent scores, (n, dimension), and returns (n,). Each group lists some of the columns.
    `size`, a power of two, is the points in each of eight nets, so the cost is 8·size·(groups + 2) calls.

    Returns the indices, (2, groups), first order and then total; and the half-widths of their 95% intervals, likewise.
    """
    in_group = np.array([np.isin(np.arange(dimension), group) for group in groups])
    replicates = [_indices_from_one_net(function, in_group, size, rng) for _ in range(_REPLICATES)]
    standard_errors = np.std(replicates, axis=0, ddof=1) / np.sqrt(_REPLICATES)
    return np.mean(replicates, axis=0), student_quantile(_REPLICATES - 1) * standard_errors


def _indices_from_one_net(
    function: Callable[[Floats], Floats], in_group: np.ndarray, size: int, rng: np.random.Generator
) -> Floats:
    """First-order and total indices, (2, groups), for the masks `in_group`, (groups, dimension).

    The function is evaluated on two independent samples A and B, and for each group on A with that group's columns
    taken from B (Saltelli and others 2010).
    """
    group_count, dimension = in_group.shape
    a, b = np.hsplit(sobol_scores(size, 2 * dimension, rng), 2)
    a_with_group_from_b = np.where(in_group[:, None], b, a)
    values = function(np.vstack([a, b, *a_with_group_from_b])).reshape(group_count + 2, 1, size)
    indices = stats.sobol_indices(func={"f_A": values[0], "f_B": values[1], "f_AB": values[2:]}, n=size)
    return np.reshape([indices.first_order, indices.total_order], (2, group_count))
