"""Blocks of work on joblib: in this process, on local processes, or on a Dask cluster, and saved as they finish."""

import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle
from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits

from montecarlo.blocks.store import Arrays, Store

Work = Callable[[int], Arrays]
"""The arrays of one block. They must depend on its index alone."""

_ATTEMPTS = 3
_QUEUED = 2000


def one_thread() -> threadpool_limits:
    """A context with BLAS on one thread: faster on small matrices, and its sums round the same everywhere."""
    return threadpool_limits(limits=1)


_unpacked: dict[str, Work] = {}
"""In a worker: the work of the latest call, by its token."""


def _task(packed: bytes | Path, token: str, index: int) -> tuple[int, Arrays]:
    work = _unpacked.get(token)
    if work is None:
        work = cloudpickle.loads(packed if isinstance(packed, bytes) else packed.read_bytes())
        _unpacked.clear()
        _unpacked[token] = work
        # For good, because restoring the limit would race with the worker's other threads.
        one_thread()
    return index, work(index)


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
            # A dead local worker ends joblib's whole call. Dask retries by itself, a few times.
            except (BrokenExecutor, CancelledError) as error:
                deaths = 1 if len(missing) < left else deaths + 1
                if deaths >= _ATTEMPTS:
                    raise BrokenExecutor("the workers keep dying; they may lack memory") from error

    def _compute(self, work: Work, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
        """The work reaches each worker once: from the scheduler, or through a private temporary file."""
        token = uuid.uuid4().hex
        if self.client:
            yield from self._on_dask(work, token, indices)
        elif min(effective_n_jobs(self.jobs), len(indices)) > 1:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, token)
                path.write_bytes(cloudpickle.dumps(work))
                tasks = (delayed(_task)(path, token, index) for index in indices)
                yield from Parallel(self.jobs, return_as="generator_unordered")(tasks)
        else:
            with one_thread():
                yield from ((index, work(index)) for index in indices)

    def _on_dask(self, work: Work, token: str, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
        from montecarlo.blocks import dask_backend

        packed = dask_backend.shared(self.client, cloudpickle.dumps(work))
        backend = dask_backend.Backend(client=self.client, wait_for_workers_timeout=dask_backend.PATIENCE)
        tasks = (delayed(_task)(packed, token, index) for index in indices)
        # Much is queued at once, so that workers which join later have work too.
        yield from Parallel(-1, backend, return_as="generator_unordered", pre_dispatch=_QUEUED)(tasks)


ALONE = Workers()
