"""How many processes a run may have: by its cores, its memory, its control groups and any Slurm allocation."""

import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import inf
from pathlib import Path

_MB = 2**20
LEAST_PROCESS_MEMORY = 300 * _MB
"""A further process is taken to need this, or as much as this one has needed."""
_MEMORY_SHARE = 0.5
"""Of the free memory, further processes may take this. The rest is for this one to grow, and for others."""
_MEMORY_IF_UNKNOWN = 4096 * _MB


def processes_allowed() -> int:
    """This process included."""
    from joblib import cpu_count  # noqa: PLC0415 - slow to import

    return processes_within(cpu_count(), _peak_memory(), os.environ, Path("/"))


def processes_within(cores: int, own_memory: int, environment: Mapping[str, str], root: Path) -> int:
    """`cores` are those that it may run on, and `own_memory` is in bytes. /proc and /sys are under `root`."""
    allocated = _slurm_cores(environment)
    most = min(cores, allocated, *map(_group_cores, _groups(root, "cpu")))
    free = min(
        _machine_memory(root),
        _slurm_memory(environment, allocated) - own_memory,
        *map(_group_memory, _groups(root, "memory")),
    )
    further = _MEMORY_SHARE * free / max(own_memory, LEAST_PROCESS_MEMORY)
    return max(1, int(min(most, 1 + further)))


def _count(environment: Mapping[str, str], name: str) -> int:
    """Zero if the variable is not set to a whole number."""
    text = environment.get(name, "").strip()
    return int(text) if text.isdecimal() else 0


def _slurm_tasks(environment: Mapping[str, str]) -> int:
    """The most that share a node. Slurm lists them as in "2(x3),1"."""
    listed = environment.get("SLURM_STEP_TASKS_PER_NODE") or environment.get("SLURM_TASKS_PER_NODE", "")
    counts = [int(count) for count in re.findall(r"(?:^|,)(\d+)", listed)]
    return max(counts, default=0) or _count(environment, "SLURM_NTASKS") or 1


def _slurm_cores(environment: Mapping[str, str]) -> float:
    """Those of one task. Not every site holds a job to them."""
    if per_task := _count(environment, "SLURM_CPUS_PER_TASK"):
        return per_task
    if not environment.keys() & {"SLURM_JOB_ID", "SLURM_JOBID", "SLURM_CPUS_ON_NODE"}:
        return inf
    return max(1, _count(environment, "SLURM_CPUS_ON_NODE") // _slurm_tasks(environment))


def _slurm_memory(environment: Mapping[str, str], cores: float) -> float:
    """That of one task. Slurm gives megabytes, and zero for all of a node."""
    if per_node := _count(environment, "SLURM_MEM_PER_NODE"):
        return per_node * _MB / _slurm_tasks(environment)
    per_core = _count(environment, "SLURM_MEM_PER_CPU")
    return per_core * _MB * cores if per_core else inf


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, in either version of cgroups."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / one for one in (own, *own.parents))


def _group_cores(group: Path) -> float:
    """Its quota over its period. No limit is written "max" or −1."""
    words = _text(group / "cpu.max").split() or [_text(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
    return int(words[0]) / int(words[1]) if len(words) == 2 and all(map(str.isdecimal, words)) else inf


def _group_memory(group: Path) -> float:
    """Its limit, less what its processes hold. Cached files do not count, since they give way."""
    limits = (_text(group / name) for name in ("memory.max", "memory.high", "memory.limit_in_bytes"))
    held = re.search(r"^(?:anon|total_rss) (\d+)", _text(group / "memory.stat"), re.MULTILINE)
    return min((int(limit) for limit in limits if limit.isdecimal()), default=inf) - (int(held[1]) if held else 0)


def _machine_memory(root: Path) -> float:
    """What Linux says is available; elsewhere, half of all."""
    if available := re.search(r"^MemAvailable:\s*(\d+) kB", _text(root / "proc/meminfo"), re.MULTILINE):
        return int(available[1]) * 1024
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    return _MEMORY_IF_UNKNOWN


def _peak_memory() -> int:
    """Of this process, in bytes; zero where it is not known."""
    if sys.platform == "win32":
        return 0
    import resource  # noqa: PLC0415 - not on Windows

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="ascii", errors="replace").strip()
    except OSError:
        return ""
