"""Blocks computed in this process, with assistants beside it as soon as there is enough work to repay them."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from pickle import PicklingError
from typing import TYPE_CHECKING

import cloudpickle

from montecarlo.blocks.allowance import processes_allowed
from montecarlo.blocks.tasks import FinishedBlock, Work, timed

if TYPE_CHECKING:
    from montecarlo.blocks.assistant import Assistant

# All in seconds.
START_UP = 1.5
"""About what a new process takes to import the numerical libraries."""
_WORTH_SENDING = 0.25
"""Less work than this is not sent even to assistants that are running."""
_ORDER = 0.1
"""Quick blocks are ordered in runs of this length."""
_LOOK_EVERY = 0.02
_ENOUGH_TO_TIME = 0.05


def assistants_repaid(left: float, earlier: float, blocks: int) -> int:
    """One for each two start-ups' worth of work, and no more than have a block to take.

    `left` is the seconds of the `blocks` that are still to do. The `earlier` seconds of other series count too, since a
    run that has had many small series is likely to have as many more.
    """
    return min(blocks - 1, int((left + earlier) / (2 * START_UP))) if left >= _WORTH_SENDING else 0


def pace_of(first: float, later: float, count: int) -> float | None:
    """The seconds of a block, from those of the first and of `count` later ones together; None if it is too soon.

    The first also fills caches, so it counts only while it stands alone, and only if it was slow.
    """
    if later >= _ENOUGH_TO_TIME:
        return later / count
    return first if count == 0 and first >= _WORTH_SENDING else None


class Crew:
    """The assistants of one command. They stay from one series of blocks to the next, until `close`.

    This process goes on computing while they start. If one cannot start or dies, it takes no more of them on.
    """

    def __init__(self, allowed: Callable[[], int] = processes_allowed) -> None:
        self._allowed = allowed
        self._most: int | None = None
        """Of assistants. It is found when the first is wanted."""
        self._assistants: list[Assistant] = []
        self._earlier = 0.0
        self._paces: dict[type, float] = {}
        """The latest seconds of a block, for each class of work."""
        self.busy = False

    def close(self) -> None:
        """From now on it computes alone."""
        while self._assistants:
            self._assistants.pop().end()
        self._most = 0

    def compute(self, work: Work, indices: Sequence[int]) -> Iterator[FinishedBlock]:
        """In any order."""
        self.busy = True
        with ExitStack() as files:
            try:
                yield from self._compute(work, deque(indices), _WorkFile(work, files))
            finally:
                self.busy = False
                for assistant in self._at_work():
                    self._assistants.remove(assistant)
                    assistant.end()

    def _compute(self, work: Work, left: deque[int], file: "_WorkFile") -> Iterator[FinishedBlock]:
        total, done, first, later, next_look = len(left), 0, 0.0, 0.0, 0.0
        pace = self._paces.pop(type(work), None)
        while left or self._at_work():
            if not left:
                self._assistants[0].wait_for_any(self._at_work())
            if not left or time.perf_counter() >= next_look:
                yield from self._collect(left)
                if pace and done:
                    self._take_on(assistants_repaid(pace * len(left), self._earlier, len(left)), file)
                if pace and (file.is_written or pace * len(left) >= _WORTH_SENDING):
                    self._share_out(left, pace, file)
                next_look = time.perf_counter() + _LOOK_EVERY
            if left:
                block = timed(work, left.popleft())
                first, later = (first, later + block.seconds) if done else (block.seconds, 0.0)
                pace, done = pace_of(first, later, done), done + 1
                yield block
        if pace and pace * (total - 1) >= _WORTH_SENDING:
            self._paces[type(work)] = pace
            self._earlier += pace * (total - 1)

    def _at_work(self) -> list["Assistant"]:
        return [assistant for assistant in self._assistants if assistant.owed]

    def _take_on(self, wanted: int, file: "_WorkFile") -> None:
        if wanted > 0 and self._most is None:
            self._most = self._allowed() - 1
        while len(self._assistants) < min(wanted, self._most or 0) and (path := file.path()):
            from montecarlo.blocks.assistant import Assistant  # noqa: PLC0415 - slow to import

            try:
                self._assistants.append(Assistant(path))
            except OSError:
                self._most = len(self._assistants)

    def _share_out(self, left: deque[int], pace: float, file: "_WorkFile") -> None:
        """An order for each assistant, and one to follow while there is plenty. This process keeps a block."""
        hands = len(self._assistants) + 1
        size = max(1, min(int(_ORDER / pace), len(left) // (2 * hands)))
        for orders, kept in ((1, 1), (2, (hands - 1) * size)):
            for assistant in list(self._assistants):
                in_time = assistant.started or pace * len(left) >= 2 * START_UP
                has_room = sum(bool(indices) for _, indices in assistant.orders) < orders
                if in_time and has_room and len(left) >= kept + size and (path := file.path()):
                    try:
                        assistant.order(path, [left.popleft() for _ in range(size)])
                    except OSError:
                        left.extend(self._give_up_on(assistant))

    def _collect(self, left: deque[int]) -> Iterator[FinishedBlock]:
        for assistant in list(self._assistants):
            try:
                yield from assistant.finished()
            except (EOFError, OSError):
                left.extend(self._give_up_on(assistant))

    def _give_up_on(self, assistant: "Assistant") -> list[int]:
        """It may have lacked memory, so none takes its place. Returns the blocks that it still owed."""
        self._assistants.remove(assistant)
        self._most = len(self._assistants)
        assistant.end()
        return assistant.owed


class _WorkFile:
    """The pickled work of one series, written when an assistant first needs it."""

    def __init__(self, work: Work, files: ExitStack) -> None:
        self._work, self._files = work, files
        self._path: Path | None = None
        self._failed = False

    @property
    def is_written(self) -> bool:
        return self._path is not None

    def path(self) -> Path | None:
        """None if the work cannot be pickled or written. It is then done in this process, as if by one job."""
        if self._path is None and not self._failed:
            from montecarlo.blocks.lifeline import temporary_file  # noqa: PLC0415 - slow to import

            try:
                self._path = self._files.enter_context(temporary_file(cloudpickle.dumps(self._work)))
            except (OSError, TypeError, PicklingError):
                self._failed = True
        return self._path
