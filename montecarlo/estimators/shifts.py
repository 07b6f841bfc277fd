"""Importance samples that serve many integrands at once: unit normals, shifted by various amounts and directions.

Nothing is fitted, so they cost no calls, and the estimates of like integrands differ smoothly.
"""

import numpy as np

from montecarlo.estimators.mixture import log_sum_exp
from montecarlo.variables import Floats


def shifted_samples(plain: Floats, shifts: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Scores, (n, dimension), and their weights φ/q, (n,), from `plain` standard normal rows of the same shape.

    Each of the `shifts`, (components, dimension), moves a part of the rows that is in proportion to its share. A weight
    allows for every shift that could have given its row: q/φ = Σ shareₖ·exp(μₖ·u − |μₖ|²/2).
    """
    count = len(plain)
    component = np.searchsorted(np.cumsum(shares / shares.sum())[:-1], (np.arange(count) + 0.5) / count)
    used, counts = np.unique(component, return_counts=True)
    scores = plain + shifts[component]
    offsets = np.log(counts / count) - np.square(shifts[used]).sum(axis=1) / 2
    return scores, np.exp(-log_sum_exp(shifts[used] @ scores.T + offsets[:, None]))
