"""Standard normal samples in blocks whose numbers depend only on the seed, a stream and the block's index.

So a result does not depend on who computes which block, and a longer run begins with the shorter one.
"""

from enum import IntEnum
from typing import Literal

import numpy as np
from scipy import special
from scipy.stats import qmc

from montecarlo.variables import Floats

BLOCK_SIZE = 1024
"""Realizations per block: a power of two, for the balance of Sobol points. Changing it changes every result."""

Sampling = Literal["random", "latin_hypercube", "sobol"]
"""Independent draws; a Latin hypercube (McKay, Beckman and Conover 1979); or scrambled Sobol points."""

_SOBOL_BITS = 52
"""As many as a float holds, so that scrambled points reach as far into the tails as random ones."""
_EDGE = 2.0**-53
"""Uniform numbers are kept this far from 0 and 1, whose scores are infinite."""


class Stream(IntEnum):
    """Independent uses of one seed. Drawing more for one use leaves the numbers of all others as they were."""

    PLAIN = 0
    """Realizations from the variables' own laws."""
    TAIL = 1
    """Samples that estimate a small probability."""
    SEARCH = 2
    """The search for design points, and pilot samples."""
    BASIS = 3
    """The points from which a reduced model is built."""
    DESIGN = 4
    """The seed of an independent run that confirms a design."""
    SENSITIVITY = 5
    """Samples for Sobol indices."""
    SOLVE_AGAIN = 6
    """The choice of samples that are solved again accurately."""
    QUICK = 7
    """Samples for estimates that only compare cases."""


def generator(seed: int, *key: int) -> np.random.Generator:
    """Random numbers that depend only on the seed and the key, which is a `Stream` and then perhaps a block's index."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def block_count(samples: int) -> int:
    """The fewest blocks that hold this many realizations."""
    return (samples + BLOCK_SIZE - 1) // BLOCK_SIZE


def normal_block(sampling: Sampling, dimension: int, rng: np.random.Generator) -> Floats:
    """One block of scores, (BLOCK_SIZE, dimension). It is a whole Latin hypercube, or a freshly scrambled Sobol net."""
    if sampling == "random" or dimension == 0:
        return rng.standard_normal((BLOCK_SIZE, dimension))
    if sampling == "latin_hypercube":
        return _as_scores(qmc.LatinHypercube(dimension, rng=rng).random(BLOCK_SIZE))
    return sobol_scores(BLOCK_SIZE, dimension, rng)


def sobol_scores(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Scores, (count, dimension), from a freshly scrambled Sobol net. `count` should be a power of two."""
    return _as_scores(qmc.Sobol(dimension, bits=_SOBOL_BITS, rng=rng).random(count))


def _as_scores(uniform: Floats) -> Floats:
    return special.ndtri(np.clip(uniform, _EDGE, 1 - _EDGE))
