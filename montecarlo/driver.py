"""Blocks of work on joblib: in this process, on local processes, or on a Dask cluster, and saved as they finish."""

import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import cloudpickle
from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from threadpoolctl import threadpool_limits

from montecarlo.store import Arrays, Store

Work = Callable[[int], Arrays]
"""The arrays of one block. They must depend on its index alone."""

_ATTEMPTS = 3
_PATIENCE = 3600
"""Seconds to wait for a cluster's first worker, which may be in a queue."""


def one_thread() -> threadpool_limits:
    """A context with BLAS on one thread: faster on small matrices, and its sums round the same everywhere."""
    return threadpool_limits(limits=1)


@lru_cache(maxsize=1)
def _settle(token: str) -> None:
    """Workers stay on one thread for good, because restoring the limit would race with their other tasks."""
    one_thread()


@lru_cache(maxsize=1)
def _fetch(path: str) -> Work:
    work: Work = cloudpickle.loads(Path(path).read_bytes())
    return work


def _task(work: Work | str, token: str, index: int) -> tuple[int, Arrays]:
    function = _fetch(work) if isinstance(work, str) else work
    _settle(token)
    return index, function(index)


@dataclass(frozen=True)
class Workers:
    """Where blocks are computed and kept. None of it changes a result."""

    jobs: int = 1
    client: Any = None
    """A `dask.distributed.Client`, which takes the place of `jobs`."""
    store: Store | None = None

    def within(self, *facts: object) -> "Workers":
        return replace(self, store=self.store and self.store.within(*facts))

    def keeping(self, store: Store) -> "Workers":
        return replace(self, store=store)

    def alone(self) -> "Workers":
        """For work too small to be worth sending away."""
        return Workers(store=self.store)

    def once(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        return dict(self.alone().map(lambda _: compute(), [0], lambda _: name))[0]

    def map(self, work: Work, indices: Sequence[int], name: Callable[[int], str]) -> Iterator[tuple[int, Arrays]]:
        """Each index with its block, in any order: first those in the store, then the others as they finish."""
        missing = dict.fromkeys(indices)
        for index in indices if self.store else ():
            if self.store and (arrays := self.store.get(name(index))) is not None:
                del missing[index]
                yield index, arrays
        deaths = 0
        while missing:
            left = len(missing)
            try:
                for index, arrays in self._compute(work, list(missing)):
                    if self.store:
                        self.store.put(name(index), arrays)
                    del missing[index]
                    yield index, arrays
            # A dead worker ends joblib's whole call, or takes the last copy of the work with it.
            except (BrokenExecutor, CancelledError) as error:
                deaths = 1 if len(missing) < left else deaths + 1
                if deaths >= _ATTEMPTS:
                    raise BrokenExecutor("the workers keep dying; they may lack memory") from error

    def _compute(self, work: Work, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
        """The work reaches each worker once: scattered by Dask, or through a private temporary file."""
        token = uuid.uuid4().hex
        if self.client:
            yield from self._on_dask(work, token, indices)
        elif min(effective_n_jobs(self.jobs), len(indices)) > 1:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, token)
                path.write_bytes(cloudpickle.dumps(work))
                tasks = (delayed(_task)(str(path), token, index) for index in indices)
                yield from Parallel(self.jobs, return_as="generator_unordered")(tasks)
        else:
            with one_thread():
                yield from ((index, work(index)) for index in indices)

    def _on_dask(self, work: Work, token: str, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
        from distributed import KilledWorker

        self.client.wait_for_workers(1, timeout=_PATIENCE)
        # With one worker thread in sight, joblib would otherwise run the tasks in this process.
        width = max(2, sum(self.client.nthreads().values()))
        try:
            with parallel_config(backend="dask", client=self.client, scatter=[work]):
                tasks = (delayed(_task)(work, token, index) for index in indices)
                yield from Parallel(width, return_as="generator_unordered", pre_dispatch="4*n_jobs")(tasks)
        except KilledWorker as error:
            raise BrokenExecutor from error


ALONE = Workers()
