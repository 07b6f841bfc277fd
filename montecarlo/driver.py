"""Blocks of work on joblib, with results in order whatever the number of jobs."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits

T = TypeVar("T")

_TASKS_PER_JOB = 24
_LONGEST_TASK = 32


def one_thread() -> threadpool_limits:
    """A context with BLAS on one thread: faster on small matrices, and its sums round the same everywhere."""
    return threadpool_limits(limits=1)


def _task(work: Callable[[int], T], indices: Sequence[int]) -> list[T]:
    with one_thread():
        return [work(index) for index in indices]


def map_blocks(work: Callable[[int], T], indices: Sequence[int], jobs: int = 1) -> Iterator[T]:
    """`work(index)` for each index, in order. A negative `jobs` counts back from all cores, as in joblib."""
    workers = min(effective_n_jobs(jobs), len(indices))
    if workers <= 1:
        with one_thread():
            yield from map(work, indices)
        return
    # The work travels with each task, so a task holds enough blocks to pay for that.
    step = min(_LONGEST_TASK, -(-len(indices) // (workers * _TASKS_PER_JOB)))
    tasks = (delayed(_task)(work, indices[i : i + step]) for i in range(0, len(indices), step))
    for results in Parallel(n_jobs=jobs, return_as="generator", batch_size=1, max_nbytes=None)(tasks):
        yield from results
