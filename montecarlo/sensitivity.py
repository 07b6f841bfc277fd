"""Sobol indices, with their sampling error."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special, stats

from montecarlo.variables import Floats

_REPLICATES = 8


def sobol_indices(
    function: Callable[[Floats], Floats],
    groups: Sequence[Sequence[int]],
    dimension: int,
    rng: np.random.Generator,
    size: int = 256,
) -> tuple[Floats, Floats]:
    """First-order and total indices, (2, groups), and the half-widths of their 95% intervals.

    The function takes independent standard normal scores, and each group is some of its columns.
    The intervals come from independently scrambled Sobol designs.
    """
    found, chosen = [], np.array([np.isin(np.arange(dimension), group) for group in groups])
    for _ in range(_REPLICATES):
        points = stats.qmc.Sobol(2 * dimension, bits=52, rng=rng).random(size)
        a, b = np.hsplit(special.ndtri(np.clip(points, 2.0**-53, 1 - 2.0**-53)), 2)
        mixed = np.where(chosen[:, None], b, a)
        values = function(np.vstack([a, b, *mixed])).reshape(len(groups) + 2, 1, size)
        indices = stats.sobol_indices(func={"f_A": values[0], "f_B": values[1], "f_AB": values[2:]}, n=size)
        found.append(np.reshape([indices.first_order, indices.total_order], (2, len(groups))))
    error = np.std(found, axis=0, ddof=1) / np.sqrt(_REPLICATES)
    return np.mean(found, axis=0), special.stdtrit(_REPLICATES - 1, 0.975) * error
