import os
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress

import numpy as np
import psutil
import pytest

from montecarlo.blocks.store import ALWAYS_SAVED, QUICK_BLOCK, SeriesWriter, Store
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


BLOCKS = {
    "a": (np.arange(10.0), np.eye(2, dtype=bool)),
    "b": (np.arange(6).reshape(2, 3).T, np.array(1.5), np.empty((0, 2))),
}


def written(store, seconds=1.0, blocks=BLOCKS):
    with closing(SeriesWriter(store)) as writer:
        for name, arrays in blocks.items():
            writer.offer(name, arrays, seconds)
    return list(store.folder.iterdir())


def plain(blocks):
    return {name: [(array.dtype, array.shape, array.tolist()) for array in arrays] for name, arrays in blocks}


def test_any_damage_reads_as_missing_and_spares_the_blocks_before_it(tmp_path):
    store, whole = Store(tmp_path), plain(BLOCKS.items())
    (path,) = written(store)
    assert plain(store.saved(BLOCKS)) == whole
    data = path.read_bytes()
    second = data.index(b'["b"') - 16
    for place in range(len(data)):
        flipped = data[:place] + bytes([data[place] ^ 3]) + data[place + 1 :]
        for damaged in (data[:place], flipped):
            path.write_bytes(damaged)
            allowed = [{"a": whole["a"]}] if place >= second else [{}, {"b": whole["b"]}]
            assert plain(store.saved(BLOCKS)) in allowed


def test_a_file_that_was_renamed_into_another_scope_is_not_believed(tmp_path):
    one, other = Store(tmp_path).within(1), Store(tmp_path).within(2)
    (path,) = written(one)
    path.rename(tmp_path / path.name.replace(one.scope, other.scope))
    assert list(other.saved(BLOCKS)) == []


def test_a_block_that_was_saved_twice_comes_once(tmp_path):
    store = Store(tmp_path)
    written(store)
    assert len(written(store)) == 2
    assert [index for index, _ in Workers(store=store).map(None, [0, 1], "ab".__getitem__)] == [0, 1]


@pytest.mark.parametrize(
    ("thrifty", "seconds", "saved"), [(True, 0, ALWAYS_SAVED), (True, QUICK_BLOCK, 99), (False, 0, 99)]
)
def test_only_a_thrifty_store_leaves_out_blocks_and_only_quick_ones(tmp_path, thrifty, seconds, saved):
    store, blocks = Store(tmp_path, thrifty=thrifty).within("a"), dict.fromkeys(map(str, range(99)), BLOCKS["a"])
    assert len(written(store, seconds, blocks)) == 1
    assert len(list(store.saved(blocks))) == saved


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
