"""Computing one block, in this process or in another."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cloudpickle
from threadpoolctl import threadpool_limits

from montecarlo.blocks.store import Arrays

Work = Callable[[int], Arrays]
"""The arrays of one block. They must depend on its index alone."""


class FinishedBlock(NamedTuple):
    number: int
    """Its index."""
    arrays: Arrays
    seconds: float


def one_thread() -> threadpool_limits:
    """A context with BLAS on one thread: faster on small matrices, and its sums round the same everywhere."""
    return threadpool_limits(limits=1)


def timed(work: Work, index: int) -> FinishedBlock:
    start = time.perf_counter()
    arrays = work(index)
    return FinishedBlock(index, arrays, time.perf_counter() - start)


_unpacked: dict[str, Work] = {}
"""In a worker: the work of the latest call, by its token."""


def unpacked(packed: bytes | Path, token: str) -> Work:
    """In a worker. The pickled work, or its file, is read only when the token is new."""
    work = _unpacked.get(token)
    if work is None:
        work = cloudpickle.loads(packed if isinstance(packed, bytes) else packed.read_bytes())
        _unpacked.clear()
        _unpacked[token] = work
        # For good, because restoring the limit would race with the worker's other threads.
        one_thread()
    return work


def task(packed: bytes | Path, token: str, index: int) -> FinishedBlock:
    return timed(unpacked(packed, token), index)
