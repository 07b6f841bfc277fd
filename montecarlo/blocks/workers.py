"""Blocks of work on joblib: in this process, on local processes, or on a Dask cluster, and saved as they finish."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle
from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits

from montecarlo.blocks import lifeline
from montecarlo.blocks.store import Arrays, Store

Work = Callable[[int], Arrays]
"""The arrays of one block. They must depend on its index alone."""

_MOST_DEATHS = 3
"""The workers may die this many times with no block finished in between, before the run is given up."""
_QUEUED_ON_DASK = 2000
"""Tasks that are queued at once: many, so that workers which join later have work too."""


def one_thread() -> threadpool_limits:
    """A context with BLAS on one thread: faster on small matrices, and its sums round the same everywhere."""
    return threadpool_limits(limits=1)


_unpacked: dict[str, Work] = {}
"""In a worker: the work of the latest call, by its token."""


def _task(packed: bytes | Path, token: str, index: int) -> tuple[int, Arrays]:
    """In a worker: one block with its index. The pickled work, or its file, is read only when the token is new."""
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
    """Local processes, as joblib counts them: 1 works in this process, and −1 takes every core."""
    client: Any = None
    """A `dask.distributed.Client`, which takes the place of `jobs`."""
    store: Store | None = None
    """Where finished blocks are saved and looked for; None saves nothing."""

    def within(self, *facts: object) -> "Workers":
        """The same workers, whose saved blocks are kept apart from those of other `facts`. See `Store.within`."""
        return replace(self, store=self.store and self.store.within(*facts))

    def with_store(self, store: Store) -> "Workers":
        """The same workers, saving their blocks in `store`."""
        return replace(self, store=store)

    def alone(self) -> "Workers":
        """This process alone, with the same store: for work too small to be worth sending away."""
        return Workers(store=self.store)

    def load_or_compute(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        """The arrays saved under `name`; or else those of `compute`, which runs in this process and is then saved."""
        blocks = dict(self.alone().map(work=lambda _: compute(), indices=[0], name=lambda _: name))
        return blocks[0]

    def map(self, work: Work, indices: Sequence[int], name: Callable[[int], str]) -> Iterator[tuple[int, Arrays]]:
        """Each index with its block, in any order: first those in the store, then the others as they finish.

        `name` gives a block's name in the store from its index. If workers die, the unfinished blocks are started
        again, and BrokenExecutor is raised only if they keep dying.
        """
        missing = dict.fromkeys(indices)  # a set that keeps its order
        if self.store:
            for index in indices:
                if (arrays := self.store.get(name(index))) is not None:
                    del missing[index]
                    yield index, arrays
        deaths = 0
        while missing:
            missing_before = len(missing)
            try:
                for index, arrays in self._compute(work, list(missing)):
                    if self.store:
                        self.store.put(name(index), arrays)
                    del missing[index]
                    yield index, arrays
            # A dead local worker ends joblib's whole call. Dask retries by itself, a few times.
            except (BrokenExecutor, CancelledError) as error:
                made_progress = len(missing) < missing_before
                deaths = 1 if made_progress else deaths + 1
                if deaths >= _MOST_DEATHS:
                    raise BrokenExecutor("the workers keep dying; they may lack memory") from error

    def _compute(self, work: Work, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
        """Each index with its freshly computed block, in any order.

        The work may be large, so it reaches each worker once: from the scheduler, or through a private temporary file.
        """
        token = uuid.uuid4().hex
        if self.client:
            yield from self._on_dask(work, token, indices)
        elif min(effective_n_jobs(self.jobs), len(indices)) > 1:
            with lifeline.temporary_file(cloudpickle.dumps(work)) as path:
                tasks = (delayed(_task)(path, token, index) for index in indices)
                # Only local workers are tied to this process. Those of Dask belong to their cluster.
                tied = {"initializer": lifeline.end_with_parent, "initargs": (lifeline.workers_end(),)}
                yield from Parallel(self.jobs, return_as="generator_unordered", **tied)(tasks)
        else:
            with one_thread():
                yield from ((index, work(index)) for index in indices)

    def _on_dask(self, work: Work, token: str, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
        from montecarlo.blocks import dask_backend  # noqa: PLC0415 - slow to import

        packed = dask_backend.send_once(self.client, cloudpickle.dumps(work))
        backend = dask_backend.Backend(client=self.client, wait_for_workers_timeout=dask_backend.FIRST_WORKER_TIMEOUT)
        tasks = (delayed(_task)(packed, token, index) for index in indices)
        yield from Parallel(-1, backend, return_as="generator_unordered", pre_dispatch=_QUEUED_ON_DASK)(tasks)


ALONE = Workers()
"""Computes every block in this process, and saves none."""
