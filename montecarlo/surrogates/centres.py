"""Where to put a few unit normals among many scores. Their weights φ/q have no heavy tail, as a narrow fit's have."""

import numpy as np

from montecarlo.estimators.mixture import effective_size, log_sum_exp
from montecarlo.variables import TINY, Floats

_STEPS = 10
_FEWEST_EFFECTIVE, _FLATTENING_POWER = 50, 0.8
"""Weights that are worth fewer points than the first are raised to the second until they are not."""
_NOISE = 1.5
"""In standard errors. A centre's score that is nearer to zero is put down to chance."""


def fitted_centres(u: Floats, weights: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The centres, (count, dimension), and the part of the weights that each holds, by expectation-maximisation.

    A mean of m effective points errs by 1/√m in every score, which in d of them would raise the variance of the
    weights by exp(d/m). So each score is shrunk by the non-negative garrote (Breiman 1995).
    """
    total, kept = weights.sum(), weights > 0
    u, weights = u[kept], weights[kept] / weights.max()
    while effective_size(weights) < min(_FEWEST_EFFECTIVE, len(u) / 4):
        weights = weights**_FLATTENING_POWER
    weights = weights / weights.sum()
    centres, shares = (u[rng.choice(len(u), count, p=weights)] + 3 * weights @ u) / 4, np.ones(count)
    for _ in range(_STEPS):
        logs = centres @ u.T + (np.log(shares) - np.square(centres).sum(axis=1) / 2)[:, None]
        owned = np.exp(logs - log_sum_exp(logs)) * weights
        shares = np.maximum(owned.sum(axis=1), TINY)
        means, sizes = owned @ u / shares[:, None], np.array([effective_size(own) for own in owned])
        centres = means * (1 - _NOISE**2 / np.maximum(sizes[:, None] * means**2, _NOISE**2))
    return centres, total * shares
