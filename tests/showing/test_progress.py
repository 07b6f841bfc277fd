"""The time that a run says it has left, against the true time of simulated stages."""

import io
import sys
import threading

import pytest

from pipesoil.display import progress
from pipesoil.display.progress import RunningStages, progress_bars, rounded_time
from studies.run_options import BATCH, CASES


def announced(reports, until):
    """The lines by their times, from reports of (time, stage, done, total)."""
    running, lines, reports = RunningStages(0.0), {}, list(reports)
    for now in (tick / 4 for tick in range(4 * until)):
        while reports and reports[0][0] <= now:
            running.note(*reports.pop(0))
        if running.newly_long(now):
            lines[now] = running.line(now)
    return lines


def even(stage, total, each, start=0.0):
    return [(start + done * each, stage, done, total) for done in range(total + 1)]


def test_a_long_stage_is_announced_once_and_early():
    lines = announced(even("Realizations", 2000, 1 / 32), 70)
    assert lines == {2.0: "Realizations: 64 of 2,000; about 60 s left in this stage."}


def test_a_first_block_of_realizations_is_not_taken_for_one_of_them():
    assert announced([(0, "Realizations", 0, 1000), (25, "Realizations", 1000, 1000)], 30) == {}


def test_short_stages_say_nothing():
    assert announced(even("Direct estimates", 3, 2.0) + even("Realizations", 100, 0.1, start=6), 20) == {}


def test_saved_blocks_do_not_make_the_rest_look_quick():
    reports = [(done / 1e4 + max(0, done - 1000) / 10, "Realizations", done, 4000) for done in range(4001)]
    (line,) = announced(reports, 10).values()
    assert "about 5 min left" in line


def test_a_sweep_gives_a_bound_during_its_first_case_and_then_an_estimate():
    reports = [(0, CASES, 0, 31), (0, "Direct estimates", 0, 1), (10, CASES, 1, 31), *even("Fits", 99, 1, start=10)]
    assert announced(reports, 19) == {
        2.0: "Cases: 0 of 31; over 60 s left in all, if the rest are like the first. Direct estimates: 0 of 1.",
        10.0: "Cases: 1 of 31; about 5 min left in all, if the rest are like the first.",
    }


def test_a_stage_of_one_step_is_told_by_its_blocks():
    (line,) = announced([(0, "Direct estimates", 0, 1), *even(BATCH, 42, 1, start=5)], 50).values()
    assert line.startswith("Direct estimates: 0 of 1. Blocks of samples: 2 of 42; about 40 s left in this batch")


def test_a_search_is_timed_from_before_its_first_report_and_ends_when_another_stage_begins():
    reports = [(5, "Walls tried", 1, 8), (10, "Walls tried", 2, 8), (11, "Fits", 0, 1)]
    assert announced(reports, 99) == {
        5.0: "Walls tried: 1 of 8; about 35 s left in this stage, if the rest are like the first."
    }


def test_times_are_rounded():
    assert list(map(rounded_time, (0.2, 43, 200, 9000))) == ["1 s", "45 s", "3 min", "2.5 h"]


@pytest.mark.parametrize("is_terminal", [False, True])
def test_the_line_reaches_a_log_and_a_terminal_while_the_step_is_under_way(monkeypatch, is_terminal):
    told = threading.Event()

    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

        def write(self, text):
            if "left in all" in text:
                told.set()
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr(progress, "_SOONEST", 0.0)
    with progress_bars() as report:
        report(CASES, 0, 1000)
        assert told.wait(30)
