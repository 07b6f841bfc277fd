"""What the benchmark scripts share: timing whole commands, and holding figures against their goals."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_missed: list[str] = []


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """Peak resident memory of the main process."""


def pin_to_one_core() -> None:
    """Keep this process, and those that it starts, on one core."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def command(*arguments: object) -> Cost:
    """Run pipesoil in a new process, from start-up to its last file."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "pipesoil", *map(str, arguments)],
        env=os.environ | ONE_THREAD,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"pipesoil {' '.join(map(str, arguments))} failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)


def computation(name: str, study: Any) -> float:
    """The seconds of one function of pipesoil, with no start-up and no files. A new process has nothing cached."""
    timed = f"""
import sys, time, pipesoil, studies.collapse.kind
study, start = pipesoil.load(sys.argv[1]), time.perf_counter()
pipesoil.{name}(study)
print(time.perf_counter() - start)
"""
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch, "study.toml")).write_text(study.to_toml(), "utf-8")
        return float(subprocess.check_output([sys.executable, "-c", timed, file], env=os.environ | ONE_THREAD))


def goal(name: str, value: float, *, least: float = float("-inf"), most: float = float("inf")) -> None:
    met = least <= value <= most
    wanted = " and ".join(f"{word} {x:g}" for word, x in (("at least", least), ("at most", most)) if abs(x) < 1e300)
    print(f"{name}: {value:.4g} ({wanted}: {'met' if met else 'MISSED'})", flush=True)
    if not met:
        _missed.append(name)


def finish() -> None:
    sys.exit(f"Missed: {'; '.join(_missed)}" if _missed else 0)
