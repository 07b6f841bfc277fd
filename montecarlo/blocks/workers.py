"""Blocks of work in this process, on local processes, or on a Dask cluster, and saved as they finish."""

import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle

from montecarlo.blocks.crew import Crew
from montecarlo.blocks.store import Arrays, SeriesWriter, Store
from montecarlo.blocks.tasks import FinishedBlock, Work, task, timed
from montecarlo.blocks.tasks import one_thread as one_thread

_MOST_DEATHS = 3
"""The workers may die this many times with no block finished in between, before the run is given up."""
_QUEUED_ON_DASK = 2000
"""Tasks that are queued at once: many, so that workers which join later have work too."""


@dataclass(frozen=True)
class Workers:
    """Where blocks are computed and kept. None of it changes a result."""

    jobs: int = 1
    """Local processes, as joblib counts them: 1 works in this process, and −1 takes every core."""
    client: Any = None
    """A `dask.distributed.Client`, which takes the place of `jobs`."""
    store: Store | None = None
    """Where finished blocks are saved and looked for; None saves nothing."""
    crew: Crew | None = None
    """With one job: it brings in further processes when they would gain."""
    progress: Callable[[int, int], None] | None = None
    """Told how many of the blocks that a `map` has to compute are done, and their number."""

    def __reduce__(self) -> tuple[Any, ...]:
        """The crew and the progress belong to this process."""
        return Workers, (self.jobs, self.client, self.store)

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
            wanted = {name(index): index for index in missing}
            for found, arrays in self.store.saved(wanted):
                index = wanted.pop(found)
                del missing[index]
                yield index, arrays
        blocks = self._compute_all(work, missing)
        if not self.store:
            yield from ((block.number, block.arrays) for block in blocks)
            return
        with closing(SeriesWriter(self.store)) as writer, closing(blocks):
            for index, arrays, seconds in blocks:
                writer.offer(name(index), arrays, seconds)
                yield index, arrays

    def _compute_all(self, work: Work, missing: dict[int, None]) -> Generator[FinishedBlock, None, None]:
        total, deaths = len(missing), 0
        if self.progress and missing:
            self.progress(0, total)
        while missing:
            missing_before = len(missing)
            try:
                for block in self._compute(work, list(missing)):
                    del missing[block.number]
                    if self.progress:
                        self.progress(total - len(missing), total)
                    yield block
            # A dead local worker ends joblib's whole call. Dask retries by itself, a few times.
            except (BrokenExecutor, CancelledError) as error:
                made_progress = len(missing) < missing_before
                deaths = 1 if made_progress else deaths + 1
                if deaths >= _MOST_DEATHS:
                    raise BrokenExecutor("the workers keep dying; they may lack memory") from error

    def _compute(self, work: Work, indices: list[int]) -> Iterator[FinishedBlock]:
        """In any order.

        The work may be large, so it reaches each worker once: from the scheduler, or through a private temporary file.
        """
        if self.client:
            yield from self._on_dask(work, indices)
        elif len(indices) > 1 and self._processes() > 1:
            yield from self._on_processes(work, indices)
        else:
            with one_thread():
                if self.crew and not self.crew.busy:
                    yield from self.crew.compute(work, indices)
                else:
                    yield from (timed(work, index) for index in indices)

    def _processes(self) -> int:
        if self.jobs > 0:
            return self.jobs
        from joblib import effective_n_jobs  # noqa: PLC0415 - slow to import

        return int(effective_n_jobs(self.jobs))

    def _on_processes(self, work: Work, indices: list[int]) -> Iterator[FinishedBlock]:
        from joblib import Parallel, delayed  # noqa: PLC0415 - slow to import

        from montecarlo.blocks import lifeline  # noqa: PLC0415 - slow to import

        token = uuid.uuid4().hex
        with lifeline.temporary_file(cloudpickle.dumps(work)) as path:
            tasks = (delayed(task)(path, token, index) for index in indices)
            # Only local workers are tied to this process. Those of Dask belong to their cluster.
            tied = {"initializer": lifeline.end_with_parent, "initargs": (lifeline.workers_end(),)}
            yield from Parallel(self.jobs, return_as="generator_unordered", **tied)(tasks)

    def _on_dask(self, work: Work, indices: list[int]) -> Iterator[FinishedBlock]:
        from joblib import Parallel, delayed  # noqa: PLC0415 - slow to import

        from montecarlo.blocks import dask_backend  # noqa: PLC0415 - slow to import

        token = uuid.uuid4().hex
        packed = dask_backend.send_once(self.client, cloudpickle.dumps(work))
        backend = dask_backend.Backend(client=self.client, wait_for_workers_timeout=dask_backend.FIRST_WORKER_TIMEOUT)
        tasks = (delayed(task)(packed, token, index) for index in indices)
        yield from Parallel(-1, backend, return_as="generator_unordered", pre_dispatch=_QUEUED_ON_DASK)(tasks)


ALONE = Workers()
"""Computes every block in this process, and saves none."""
