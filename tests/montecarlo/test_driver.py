import os
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor
from contextlib import suppress

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from montecarlo.blocks.store import Store
from montecarlo.blocks.workers import Workers

NAME = "block-{}".format


def slow_process_id():
    def work(index):
        time.sleep(0.02)
        return (np.array([index, os.getpid()]),)

    return work


def test_jobs_really_run_in_other_processes():
    found = dict(Workers(jobs=2).map(slow_process_id(), range(30), NAME))
    assert {index: block[0] for index, (block,) in found.items()} == {i: i for i in range(30)}
    assert os.getpid() not in {block[1] for (block,) in found.values()}


def test_a_killed_worker_is_replaced(tmp_path):
    def work(index):
        if index == 7 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return (np.array([index]),)

    assert sorted(index for index, _ in Workers(jobs=2).map(work, range(20), NAME)) == list(range(20))
    assert (tmp_path / "died").exists()


def test_workers_that_always_die_are_given_up_on():
    with pytest.raises(BrokenExecutor, match="keep dying"):
        list(Workers(jobs=2).map(lambda index: os._exit(1), range(4), NAME))


def test_saved_blocks_are_reused_within_their_scope_only(tmp_path):
    workers, calls = Workers(store=Store(tmp_path)), []

    def work(index):
        calls.append(index)
        return np.arange(index), np.eye(2)

    for scope, count in (("a", 2), ("a", 4), ("b", 1)):
        assert len(list(workers.within(scope).map(work, range(count), NAME))) == count
    assert calls == [0, 1, 2, 3, 0]


@given(place=st.integers(0, 211), cut=st.booleans())
def test_any_damage_reads_as_missing(tmp_path_factory, place, cut):
    store = Store(tmp_path_factory.mktemp("store"))
    store.put("a", (np.arange(10.0),))
    assert (store.get("a")[0] == np.arange(10)).all()
    (path,) = store.folder.iterdir()
    data = bytearray(path.read_bytes())
    (store.folder / path.name.replace("-a.", "-b.")).write_bytes(data)
    data[place] ^= 1
    path.write_bytes(data[:place] if cut else data)
    assert store.get("a") is store.get("b") is None


PARENT = """
import time
from montecarlo.blocks.workers import Workers

def work(index):
    print("working", flush=True)
    time.sleep(600)

list(Workers(jobs=3).map(work, range(2), str))
"""


def test_busy_and_idle_workers_and_their_files_end_with_their_parent(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path), "JOBLIB_TEMP_FOLDER": str(tmp_path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    parent = subprocess.Popen([sys.executable, "-c", PARENT], env=environment, **pipes)
    assert b"working" in parent.stdout.readline()
    children = psutil.Process(parent.pid).children(recursive=True)
    assert (len(children) > 3, bool(list(tmp_path.iterdir()))) == (True, True)
    parent.kill()
    try:
        # They all share the parent's output, which ends only when the last of them does.
        parent.communicate(timeout=60)
    except subprocess.TimeoutExpired:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        raise
    assert list(tmp_path.iterdir()) == []
