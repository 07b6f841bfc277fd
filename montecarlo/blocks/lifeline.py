"""Local workers and their temporary files end with the process that started them, however that ends.

The parent holds the writing end of a pipe, and never writes. When it dies, every operating system closes that end, and
a thread in each worker sees it. With the workers gone, loky's resource tracker deletes what is left, and ends too.
"""

import multiprocessing
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from joblib.externals.loky.backend import resource_tracker

_pipes: dict[int, tuple[Any, Any]] = {}
"""The reading and the writing end, by the id of the process that made them: a fork needs a pipe of its own."""


def workers_end() -> Any:
    """What this process gives to `end_with_parent`. It is always the same, so that joblib can keep its workers."""
    if os.getpid() not in _pipes:
        _pipes.setdefault(os.getpid(), multiprocessing.Pipe(duplex=False))
    return _pipes[os.getpid()][0]


def end_with_parent(reading_end: Any) -> None:
    """In a new worker: end it, at work or idle, as soon as its parent is gone."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            reading_end.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


def _let_go() -> None:
    """In a fork, whose copy of the writing end would keep the parent's workers alive."""
    for _, writing_end in _pipes.values():
        writing_end.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)


@contextmanager
def temporary_file(data: bytes) -> Iterator[Path]:
    """A private file with this data, which is deleted afterwards even if this process is killed."""
    with tempfile.TemporaryDirectory(prefix="montecarlo-", ignore_cleanup_errors=True) as folder:
        resource_tracker.register(folder, "folder")
        try:
            path = Path(folder, "work")
            try:
                path.write_bytes(data)
            except OSError as error:
                # A full disk names no file by itself.
                raise OSError(error.errno, error.strerror, str(path)) from error
            yield path
        finally:
            resource_tracker.unregister(folder, "folder")
