"""Further processes that are brought in unasked, and how many a run may have."""

import os
import pickle
import threading
import time
from contextlib import closing

import numpy as np
import psutil
import pytest

from montecarlo.blocks import crew as crews
from montecarlo.blocks.allowance import processes_within
from montecarlo.blocks.crew import Crew, assistants_repaid, pace_of
from montecarlo.blocks.workers import Workers

GB = 2**30
V2, V1 = {"proc/self/cgroup": "0::/job/step"}, {"proc/self/cgroup": "4:cpu,cpuacct:/job\n3:memory:/job\n2:pids:/"}
GROUPS = "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("environment", "files", "allowed"),
    [
        ({}, {}, 16),
        ({"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "12"}, {}, 4),
        ({"SLURM_CPUS_PER_TASK": "64"}, {}, 16),
        ({"SLURM_JOB_ID": "7"}, {}, 1),
        ({"SLURM_JOB_ID": "7", "SLURM_CPUS_PER_TASK": "many"}, {}, 1),
        ({"SLURM_CPUS_ON_NODE": "12", "SLURM_TASKS_PER_NODE": "1"}, {}, 12),
        ({"SLURM_CPUS_ON_NODE": "12", "SLURM_TASKS_PER_NODE": "2(x9),3"}, {}, 4),
        ({"SLURM_CPUS_PER_TASK": "8", "SLURM_MEM_PER_NODE": "1024"}, {}, 1),
        ({"SLURM_CPUS_PER_TASK": "8", "SLURM_MEM_PER_NODE": "0"}, {}, 8),
        ({"SLURM_CPUS_PER_TASK": "8", "SLURM_MEM_PER_CPU": "512"}, {}, 4),
        ({}, {"proc/meminfo": "MemTotal: 99999999 kB\nMemAvailable:  2097152 kB"}, 3),
        ({}, V2 | {f"{GROUPS}/job/cpu.max": "250000 100000", f"{GROUPS}/job/step/cpu.max": "max 100000"}, 2),
        ({}, V2 | {f"{GROUPS}/cpu.max": "50000 100000"}, 1),
        ({}, V2 | {f"{GROUPS}/job/memory.max": 5 * GB, f"{GROUPS}/job/memory.stat": f"anon {GB}\nfile {3 * GB}"}, 5),
        ({}, V1 | {f"{GROUPS}/cpu,cpuacct/job/cpu.cfs_{k}_us": v for k, v in (("quota", 300), ("period", 100))}, 3),
        ({}, V1 | {f"{GROUPS}/cpu,cpuacct/job/cpu.cfs_{k}_us": v for k, v in (("quota", -1), ("period", 100))}, 16),
        ({}, V1 | {f"{GROUPS}/memory/job/memory.limit_in_bytes": GB}, 2),
    ],
)
def test_the_processes_of_half_a_gigabyte_that_16_cores_allow(tmp_path, environment, files, allowed):
    for name, text in ({"proc/meminfo": "MemAvailable: 99999999 kB"} | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert processes_within(16, GB // 2, environment, tmp_path) == allowed


def test_assistants_are_wanted_for_long_work_and_for_repeated_short_work():
    assert assistants_repaid(left=1.0, earlier=0, blocks=1000) == 0
    assert assistants_repaid(left=3.5, earlier=0, blocks=7) == 1
    assert assistants_repaid(left=1.0, earlier=6, blocks=7) == 2
    assert assistants_repaid(left=0.01, earlier=600, blocks=7) == 0
    assert assistants_repaid(left=600, earlier=0, blocks=3) == 2


def test_a_first_block_that_fills_caches_does_not_set_the_pace():
    assert pace_of(0.1, 0.0, 0) is pace_of(10.0, 0.001, 1) is None
    assert (pace_of(0.5, 0.0, 0), pace_of(10.0, 0.1, 100)) == (0.5, 0.001)


def test_short_work_stays_here_and_a_pickle_leaves_the_crew_behind():
    workers = Workers(crew=Crew(lambda: pytest.fail("this is too short to ask")))
    assert dict(workers.map(lambda index: index, range(50), str)) == {index: index for index in range(50)}
    assert pickle.loads(pickle.dumps(workers)) == Workers()


@pytest.fixture
def workers(monkeypatch):
    """With one assistant at most, which is taken to start at once, so that it is given blocks and waited for."""
    monkeypatch.setattr(crews, "START_UP", 0.001)
    with closing(Crew(lambda: 2)) as crew:
        yield Workers(crew=crew)


def makers(workers, elsewhere=lambda: None, count=12):
    """The processes that made a series of blocks, each of which must come once."""
    here = os.getpid()

    def work(index):
        time.sleep(0.05)
        if os.getpid() != here:
            elsewhere()
        return (np.array([index, os.getpid()]),)

    found = list(workers.map(work, range(count), str))
    assert sorted((index, block[0]) for index, (block,) in found) == [(index, index) for index in range(count)]
    return {int(block[1]) for _, (block,) in found}


@pytest.mark.slow
def test_an_assistant_shares_one_series_after_another_and_ends_with_its_crew(workers):
    first, second = makers(workers), makers(workers)
    (assistant,) = first - {os.getpid()}
    assert first == second == {os.getpid(), assistant}
    workers.crew.close()
    assert not psutil.pid_exists(assistant)
    assert makers(workers) == {os.getpid()}


@pytest.mark.slow
@pytest.mark.parametrize("fault", [lambda: os._exit(1), lambda: 1 / 0], ids=["killed", "error"])
def test_the_blocks_of_an_assistant_that_dies_are_computed_here(workers, fault):
    assert makers(workers, fault) == makers(workers) == {os.getpid()}


def test_work_that_cannot_be_pickled_stays_here(workers):
    assert makers(workers, threading.Lock().locked) == {os.getpid()}
