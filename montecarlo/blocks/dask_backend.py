"""joblib's Dask backend, with two of its corners mended."""

import warnings
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from joblib._dask import DaskDistributedBackend

FIRST_WORKER_TIMEOUT = 3600
"""Seconds to wait for a cluster's first worker, which may be in a queue."""


class Backend(DaskDistributedBackend):
    """It always sends tasks to the cluster, and raises BrokenExecutor for one that Dask has given up on."""

    def effective_n_jobs(self, n_jobs: int) -> int:
        """With one worker thread in sight, joblib would run the tasks in this process instead."""
        return max(2, int(super().effective_n_jobs(n_jobs)))

    def submit(self, func: Any, callback: Any = None) -> Future[Any]:
        """joblib waits for ever on a task that Dask has given up on, because its callback is never called."""
        future: Future[Any] = super().submit(func, callback)
        future.add_done_callback(lambda done: done.exception() and callback(done.exception()))
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        """`out` is a task's result, or the exception that `submit` passed on in its place."""
        if isinstance(out, BaseException):
            raise BrokenExecutor(str(out))
        return super().retrieve_result_callback(out)


def send_once(client: Any, data: bytes) -> Any:
    """A Dask future for the data, which each worker fetches once. Unlike scattered data, it outlives all workers."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(bytes, data, pure=False)
