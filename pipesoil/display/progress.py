"""The progress of a computation on standard error, with the time that it has left."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from rich.console import Console

from pipesoil.display.terminal import console_for, printable, say
from studies.run_options import BATCH, REALIZATIONS, WHOLE_RUNS, Progress

# All in seconds.
_LOOK_EVERY = 0.25
_LOG_EVERY = 10.0
_SOONEST = 2.0
"""A stage is timed for this long before its end is foretold."""
_LONG = 15.0
"""A stage with less than this left is not announced."""


@dataclass
class Stage:
    name: str
    total: int
    marks: list[tuple[float, int]]
    """Times, and how much was done by each. The first is its start."""
    announced: str = ""
    """What was last announced of its time: nothing, a "bound" or an "estimate"."""

    @property
    def done(self) -> int:
        return self.marks[-1][1]

    def advance(self, now: float, done: int, total: int) -> None:
        self.total = total
        if done != self.done:
            crowded = len(self.marks) > 2 and now - self.marks[-2][0] < _LOOK_EVERY
            self.marks[len(self.marks) - crowded :] = [(now, done)]

    def seconds_left(self, now: float) -> float | None:
        """At the pace of its later half, which leaves out warming up and blocks that were saved.

        Until a first step is done it is a lower bound: each of the others takes at least as long as that has so far.
        Realizations come in blocks, so their count gives no such bound.
        """
        (start, _), (latest, done) = self.marks[0], self.marks[-1]
        if now - start < _SOONEST:
            return None
        waited = now - latest
        if done == 0:
            return waited * (self.total - 1) if self.total > 1 and self.name != REALIZATIONS else None
        since, done_then = next(mark for mark in reversed(self.marks[:-1]) if mark[0] <= (start + now) / 2)
        steps = done - done_then
        # A step that is overdue slows the pace.
        pace = max((latest - since) / steps, (now - since) / (steps + 1))
        return pace * (self.total - done) - min(waited, pace) or None

    def time_left(self, now: float) -> str:
        seconds = self.seconds_left(now)
        if seconds is None or (not self.done and seconds < _LONG):
            return ""
        return f"{'about' if self.done else 'over'} {rounded_time(seconds)} left"


def rounded_time(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds)) if seconds < 10 else 5 * round(seconds / 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


@dataclass
class RunningStages:
    """The stages under way. One of `WHOLE_RUNS` holds others, and a `BATCH` lies inside any. The rest take turns."""

    latest: float
    """The time of the latest report, or of the start."""
    stages: list[Stage] = field(default_factory=list)

    def note(self, now: float, name: str, done: int, total: int) -> None:
        outer = [stage for stage in self.stages if _depth(stage.name) < _depth(name)]
        stage = next((one for one in self.stages if one.name == name and one.done <= done), None)
        # A stage that first reports with something done has been at it since the last report.
        stage = stage or Stage(name, total, [(self.latest if done else now, 0)])
        stage.advance(now, done, total)
        self.stages = outer + [stage] * (done < total)
        if name != BATCH:
            self.latest = now

    def newly_long(self, now: float) -> bool:
        """Whether a stage has just proved long. Each does so once by a bound and once by an estimate."""
        for stage in self._worth_telling(now):
            known = "estimate" if stage.done else "bound"
            if stage.announced != known and (stage.seconds_left(now) or 0) >= _LONG:
                stage.announced = known
                return True
        return False

    def _worth_telling(self, now: float) -> Iterator[Stage]:
        """From the outermost, down to the first that has an estimate, which covers those inside it."""
        for stage in self.stages:
            yield stage
            if stage.done and stage.seconds_left(now):
                return

    def line(self, now: float) -> str:
        return " ".join(filter(None, (_sentence(stage, now) for stage in self._worth_telling(now))))


def _depth(name: str) -> int:
    return 0 if name in WHOLE_RUNS else 2 if name == BATCH else 1


def _sentence(stage: Stage, now: float) -> str:
    count, left = f"{stage.name}: {stage.done:,} of {stage.total:,}", stage.time_left(now)
    if not left:
        return "" if stage.name == BATCH else f"{count}."
    covers = ("in all", "in this stage", "in this batch")[_depth(stage.name)]
    # Many steps even out, and a few may differ.
    proviso = f", if the rest are like {'these' if stage.done > 1 else 'the first'}" * (stage.total <= 1000)
    return f"{count}; {left} {covers}{proviso}."


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A line when a stage proves long. Beside it a terminal has a bar for each stage, and a log a line now and then."""
    running, lock, finished = RunningStages(time.monotonic()), threading.Lock(), threading.Event()
    console = console_for(stderr=True)

    def on_progress(stage: str, done: int, total: int) -> None:
        with lock:
            running.note(time.monotonic(), stage, done, total)

    def watch(show: Callable[[float], None]) -> None:
        while not finished.wait(_LOOK_EVERY):
            with lock:
                show(time.monotonic())

    with (_bars if sys.stderr.isatty() else _log_lines)(running, console) as show:
        watcher = threading.Thread(target=watch, args=(show,), name="progress", daemon=True)
        watcher.start()
        try:
            yield on_progress
        finally:
            finished.set()
            watcher.join()


@contextmanager
def _bars(running: RunningStages, console: Console) -> Iterator[Callable[[float], None]]:
    from rich import progress as bars  # noqa: PLC0415 - slow to import

    columns = bars.TextColumn("{task.description}"), bars.BarColumn(), bars.MofNCompleteColumn(), "{task.fields[left]}"
    with bars.Progress(*columns, console=console, auto_refresh=False, transient=True, redirect_stdout=False) as display:
        rows = [display.add_task("", visible=False, left="") for _ in range(3)]

        def show(now: float) -> None:
            if running.newly_long(now):
                say(running.line(now), stderr=True, to=console)
            shown = [stage for stage in running.stages if stage.name != BATCH or stage.time_left(now)]
            for row, stage in zip(rows, shown, strict=False):
                name, left = printable(stage.name), stage.time_left(now)
                display.update(row, description=name, completed=stage.done, total=stage.total, visible=True, left=left)
            for row in rows[len(shown) :]:
                display.update(row, visible=False)
            display.refresh()

        yield show


@contextmanager
def _log_lines(running: RunningStages, console: Console) -> Iterator[Callable[[float], None]]:
    last, said = time.monotonic(), ""

    def show(now: float) -> None:
        nonlocal last, said
        if (running.newly_long(now) or now - last >= _LOG_EVERY) and (line := running.line(now)) not in ("", said):
            last, said = now, line
            say(line, stderr=True, to=console)

    yield show
