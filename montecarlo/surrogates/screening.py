"""Importance sampling that spends its dear evaluations on the most promising of many cheap candidates."""

from collections.abc import Callable

import numpy as np

from montecarlo.variables import TINY, Floats

Draw = Callable[[int, np.random.Generator], tuple[Floats, Floats]]
"""From a count to independent rows of scores, (count, dimension), and their weights φ/q, (count,)."""
Promise = Callable[[Floats, Floats], Floats]
"""From such scores and weights to a guess at the root mean square of each one's term, in any scale."""

CANDIDATES = 64
BLIND_SHARE = 0.125
"""Of the samples, that are picked with no regard to their promise."""
_SCORES_AT_ONCE = 1_000_000


def screened(draw: Draw, promise: Promise, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """As `draw`. Each sample is one of M candidates of its own, picked with a chance p, and has the weight w/(M·p).

    The mean of its term over that pick is the mean of the M candidates' terms. So the samples are independent and
    unbiased whatever p is, and a guess that is wholly wrong can raise a weight by no more than 1/`BLIND_SHARE`.
    """
    picked: list[Floats] = []
    weights: list[Floats] = []
    at_once = 16
    while left := count - sum(map(len, weights)):
        size = min(left, at_once)
        scores, plain = draw(size * CANDIDATES, rng)
        guesses = np.maximum(promise(scores, plain), TINY).reshape(size, CANDIDATES)
        chances = (1 - BLIND_SHARE) * guesses / guesses.sum(axis=1, keepdims=True) + BLIND_SHARE / CANDIDATES
        picks = (np.cumsum(chances, axis=1)[:, :-1] < rng.random((size, 1))).sum(axis=1)
        rows = CANDIDATES * np.arange(size) + picks
        picked.append(scores[rows])
        weights.append(plain[rows] / (CANDIDATES * chances.ravel()[rows]))
        at_once = max(1, _SCORES_AT_ONCE // (CANDIDATES * scores.shape[1]))
    return np.vstack(picked), np.concatenate(weights)
