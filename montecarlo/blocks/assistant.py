"""A process that computes blocks beside the one that started it.

joblib's pools are fed by threads, which starve while their process is in compiled code. So orders and replies are a few
bytes on a pipe, which never blocks, and the work and the finished blocks pass through private temporary files.
"""

import pickle
import signal
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing import Pipe, connection
from pathlib import Path
from typing import Any

from joblib.externals.loky.backend import get_context

from montecarlo.blocks import lifeline
from montecarlo.blocks.tasks import FinishedBlock, task, unpacked

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Assistant:
    """Its methods raise EOFError or OSError once the process is gone."""

    def __init__(self, work: Path) -> None:
        """`work` is a file of pickled work, which shows it what to import."""
        self._pipe, far_end = Pipe()
        arguments = far_end, lifeline.workers_end()
        self._process = get_context("loky").Process(target=_serve, args=arguments, daemon=True, env=_ONE_THREAD)
        with far_end:
            self._process.start()
        self.started = False
        """Whether it has replied yet."""
        self.orders: deque[tuple[Path, Sequence[int]]] = deque()
        """Those that it has not answered: the work's file, and the indices of blocks."""
        self.order(work, ())

    @property
    def owed(self) -> list[int]:
        return [index for _, indices in self.orders for index in indices]

    def order(self, work: Path, indices: Sequence[int]) -> None:
        self.orders.append((work, indices))
        self._pipe.send((work, indices))

    def finished(self) -> Iterator[FinishedBlock]:
        """The blocks that are ready, without waiting for any."""
        while self._pipe.poll():
            self._pipe.recv_bytes()
            work, indices = self.orders[0]
            blocks = []
            if indices:
                blocks = pickle.loads(_reply_file(work, indices).read_bytes())
                _reply_file(work, indices).unlink()
            self.orders.popleft()
            self.started = True
            yield from blocks

    def end(self) -> None:
        self._process.terminate()
        self._process.join()
        self._pipe.close()

    @staticmethod
    def wait_for_any(assistants: Sequence["Assistant"]) -> None:
        """Until one has replied, or is gone."""
        connection.wait([one._pipe for one in assistants])  # noqa: SLF001 - its own class


def _reply_file(work: Path, indices: Sequence[int]) -> Path:
    return work.with_name(f"from-{indices[0]}")


def _serve(pipe: Any, parents_end: Any) -> None:
    """Any error ends it quietly. The parent then computes the block, and meets the error if it is the work's."""
    lifeline.end_with_parent(parents_end)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception), pipe:
        while True:
            work, indices = pipe.recv()
            if indices:
                blocks = [task(work, str(work), index) for index in indices]
                _reply_file(work, indices).write_bytes(pickle.dumps(blocks, pickle.HIGHEST_PROTOCOL))
            else:
                # The parent may have finished that work alone meanwhile.
                with suppress(FileNotFoundError):
                    unpacked(work, str(work))
            pipe.send_bytes(b"done")
