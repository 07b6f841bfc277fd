"""Standard normal samples in blocks whose numbers depend only on the seed, a stream and the block's index.

So a result does not depend on who computes which block, and a longer run begins with the shorter one.
"""

from enum import IntEnum
from typing import Literal

import numpy as np
from scipy import special
from scipy.stats import qmc

from montecarlo.variables import Floats

BLOCK = 1024
"""Realizations per block: a power of two, for the balance of Sobol points. Changing it changes every result."""

Sampling = Literal["random", "latin_hypercube", "sobol"]


class Stream(IntEnum):
    """Independent uses of one seed."""

    PLAIN = 0
    TAIL = 1
    SEARCH = 2
    BASIS = 3
    DESIGN = 4
    SENSITIVITY = 5
    RESOLVE = 6


def generator(seed: int, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def block_count(samples: int) -> int:
    return -(-samples // BLOCK)


def normal_block(sampling: Sampling, dimension: int, rng: np.random.Generator) -> Floats:
    """(BLOCK, dimension) scores. Each block is a whole Latin hypercube, or a freshly scrambled Sobol net."""
    if sampling == "random" or dimension == 0:
        return rng.standard_normal((BLOCK, dimension))
    if sampling == "latin_hypercube":
        points = qmc.LatinHypercube(dimension, rng=rng).random(BLOCK)
    else:
        points = qmc.Sobol(dimension, bits=52, rng=rng).random(BLOCK)
    return special.ndtri(np.clip(points, 2.0**-53, 1 - 2.0**-53))
