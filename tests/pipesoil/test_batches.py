import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import pipesoil
from montecarlo.blocks.crew import Crew
from montecarlo.blocks.store import SeriesWriter, Store
from montecarlo.blocks.workers import Workers
from studies.reliability.sampled.realizations import RealizationSampler

CHECKS_WIDTH = True
EXPLAINS = True
pytestmark = pytest.mark.usefixtures("undrawn")

SLOW_PATHS = {
    "reduced": {"reliability.samples": 5000, "model.variability": "averaged"},
    "full": {"reliability.solver": "full", "reliability.samples": 2100, "model.refinement": 0.3},
    "contact": {
        "model.contact": "frictionless",
        "contact": {"uplift": "60 kN/m", "bearing": "600 kN/m"},
        "model.refinement": 0.25,
        "reliability.samples": 1100,
    },
    "field": {"model.variability": "field", "strata[1].saturated.horizontal_scale": "80 m", "model.refinement": 0.25},
}


def same(first, second):
    return first.to_json() == second.to_json() and all(
        (first.samples[k] == second.samples[k]).all() for k in first.samples
    )


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": True}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


@pytest.fixture
def computed(monkeypatch):
    """The indices of the plain blocks that are computed in this process."""
    indices, compute = [], RealizationSampler.__call__
    monkeypatch.setattr(
        RealizationSampler, "__call__", lambda self, index: indices.append(index) or compute(self, index)
    )
    return indices


@pytest.mark.parametrize("path", SLOW_PATHS)
@pytest.mark.slow
def test_serial_parallel_sharded_and_dask_runs_are_identical(small, tmp_path, cluster, path):
    study = small.vary(SLOW_PATHS[path])
    serial = pipesoil.run(study)
    for number in (1, 2):
        pipesoil.run_shard(study, f"{number}/2", tmp_path / "shards" / str(number), jobs=number)
    assert same(serial, pipesoil.merge(tmp_path / "shards", tmp_path / "merged"))
    assert same(serial, pipesoil.run(study, scheduler=cluster.scheduler_address))


@pytest.mark.slow
def test_a_process_that_is_brought_in_unasked_changes_nothing(seamed, computed, monkeypatch):
    monkeypatch.setattr("pipesoil.commands.Crew", lambda: Crew(lambda: 2))
    for seconds in ("START_UP", "_WORTH_SENDING"):
        monkeypatch.setattr(f"montecarlo.blocks.crew.{seconds}", 1e-9)
    study = seamed.vary({"reliability.what_if": False}, samples=100 * 1024)
    shared = pipesoil.run(study, jobs=None)
    assert 0 < len(computed) < 100
    assert same(shared, pipesoil.run(study))


@pytest.mark.slow
def test_the_work_is_sent_to_the_cluster_once_and_not_with_each_block(cluster):
    sent = []

    def unpacked():
        return lambda index: (np.array([index]),)

    class Work:
        def __reduce__(self):
            sent.append(1)
            return unpacked, ()

    with Client(cluster) as client:
        assert len(dict(Workers(client=client).map(Work(), range(60), str))) == 60
    assert sent == [1]


@pytest.mark.slow
def test_a_cluster_of_one_worker_that_dies_once_and_then_always(tmp_path):
    def work(index):
        if index == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return (np.array([os.getpid()]),)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"allowed_failures": 0}}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=True, **options) as lone, Client(lone) as client:
        found = dict(Workers(client=client).map(work, range(8), str))
        assert len(found) == 8
        assert os.getpid() not in {block[0] for (block,) in found.values()}
        with pytest.raises(BrokenExecutor, match="keep dying"):
            list(Workers(client=client).map(lambda index: os._exit(1), [0], str))


def plain_blocks_saved(folder):
    names = {f"plain-{index}-{size}" for index in range(196) for size in (1024, 200_000 % 1024)}
    scopes = {path.name.partition("-")[0] for path in folder.glob("out/blocks/*plain*.block")}
    return sum(1 for scope in scopes for _ in Store(folder / "out/blocks", scope).saved(names))


def start(folder, study, *options):
    (folder / "s.toml").write_text(study.to_toml(), encoding="utf-8")
    command = [sys.executable, "-m", "pipesoil", "run", "s.toml", "--out", "out", *options]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while plain_blocks_saved(folder) < 3:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    return process


@pytest.mark.skipif(os.name != "posix", reason="uses signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
@pytest.mark.slow
def test_a_stopped_run_resumes_and_a_second_process_is_kept_out(seamed, tmp_path, computed, name):
    study = seamed.vary(samples=200_000)
    process = start(tmp_path, study)
    process.send_signal(signal.SIGSTOP)
    try:
        with pytest.raises(pipesoil.InputError, match="another process"):
            pipesoil.run(study, out=tmp_path / "out")
    finally:
        process.send_signal(getattr(signal, name))
        process.send_signal(signal.SIGCONT)
    assert b"Traceback" not in process.communicate()[1]
    saved = plain_blocks_saved(tmp_path)
    with pytest.raises(pipesoil.InputError, match="different study"):
        pipesoil.run(study.vary(seed=2), out=tmp_path / "out")
    resumed = pipesoil.run(study, out=tmp_path / "out")
    assert len(computed) == 196 - saved > 0
    assert same(resumed, pipesoil.run(study))


@pytest.mark.skipif(os.name != "posix", reason="uses signals")
@pytest.mark.slow
def test_a_dask_worker_killed_in_mid_run(seamed, tmp_path, cluster):
    study = seamed.vary(samples=200_000)
    with Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
    process = start(tmp_path, study, "--scheduler", cluster.scheduler_address)
    os.kill(victim, signal.SIGKILL)
    assert plain_blocks_saved(tmp_path) < 196
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert same(pipesoil.run(study), pipesoil.load_result(tmp_path / "out"))


def test_a_full_disk_a_damaged_block_and_more_samples(cli, small, computed, monkeypatch):
    Path("s.toml").write_text(small.vary(samples=5000).to_toml(), encoding="utf-8")
    put = SeriesWriter.put

    def filling(self, name, arrays):
        if name.startswith("plain-3"):
            raise OSError(errno.ENOSPC, "No space left on device")
        put(self, name, arrays)

    with monkeypatch.context() as patch:
        patch.setattr(SeriesWriter, "put", filling)
        status, _, err = cli("run", "s.toml")
    assert (status, "No space left" in err, "resumes" in err) == (1, True, True)
    (series,) = Path("results/s/blocks").glob("*plain-*")
    data = bytearray(series.read_bytes())
    data[len(data) // 2] ^= 1
    series.write_bytes(data)
    computed.clear()
    assert cli("run", "s.toml")[0] == cli("run", "s.toml", "--samples", 7000)[0] == 0
    assert computed == [1, 3, 4, 4, 5, 6]
    assert same(pipesoil.run(small.vary(samples=7000)), pipesoil.load_result("results/s"))


def test_merge_refuses_foreign_and_duplicate_shards_and_names_the_missing(cli, small, computed):
    Path("s.toml").write_text(small.vary(samples=5000).to_toml(), encoding="utf-8")
    for number in (1, 3, 2):
        assert cli("run", "s.toml", "--shard", f"{number}/3", "--out", number)[0] == 0
    assert cli("run", "s.toml", "--shard", "2/3", "--seed", 7, "--out", "other")[0] == 0
    shutil.copytree("1", "copy")
    for folders, words in (
        (["1"], "missing shards: 2/3, 3/3"),
        (["1", "other", "3"], "other: is a shard of another study"),
        (["1", "2", "3", "copy"], "shard 1/3 is given twice"),
        (["1", "nowhere"], "not the folder of a shard"),
    ):
        status, _, err = cli("merge", *folders)
        assert (status, words in err, Path("results").exists()) == (2, True, False)
    assert cli("run", "s.toml", "--shard", "4/3")[0] == cli("run", "s.toml", "--shard", "2/3", "--out", "1")[0] == 2
    computed.clear()
    status, out, _ = cli("merge", "3", "1", "2", "--json")
    assert (status, computed) == (0, [])
    assert json.loads(out) == pipesoil.run("s.toml").to_dict()


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.slow
def test_the_slurm_scripts_run_and_users_text_stays_text(cli, small):
    Path("s.toml").write_text(small.vary(title="$(touch a)\n#SBATCH --x `touch b`").to_toml(), encoding="utf-8")
    folder = Path("it's $(touch c) here")
    assert cli("slurm", "s.toml", "--shards", 2, "--out", folder, "--partition", "a\ntouch d")[0] == 2
    assert cli("slurm", "s.toml", "--shards", 2, "--out", folder, "--time", "0:10:00")[0] == 0
    for script, task in (("shards", "1"), ("shards", "2"), ("merge", "")):
        environment = os.environ | {"SLURM_ARRAY_TASK_ID": task}
        subprocess.run(["bash", folder / f"{script}.sbatch"], env=environment, check=True, capture_output=True)
    assert pipesoil.load_result(folder / "merged") == pipesoil.run("s.toml")
    assert not list(Path().rglob("[abcd]"))
    assert "#SBATCH --x" not in (folder / "shards.sbatch").read_text()


@pytest.mark.slow
def test_a_sweep_is_its_runs_side_by_side_and_resumes(cli, small, computed):
    Path("s.toml").write_text(small.to_toml(), encoding="utf-8")
    lengths = "--vary", "soaking.length=10 m", "--vary", "soaking.length=40 m"
    command = "sweep", "s.toml", *lengths, "--wall", "12 mm", "--wall", "25 mm", "--samples", 100, "--out", "out"
    assert cli(*command, "--vary", "soaking.length=900 m")[0] == 2
    assert (computed, Path("out").exists()) == ([], False)
    assert cli(*command)[0] == 0
    rows = pipesoil.load_result("out").rows
    alone = pipesoil.run(small.vary({"soaking.length": "40 m"}, wall="25 mm", samples=100)).designs[0]
    assert (len(rows), rows[3].changes, rows[3].failure) == (4, {"soaking.length": "40 m"}, alone.failure)
    shutil.rmtree(Path("out", rows[0].folder))
    computed.clear()
    assert cli(*command)[0] == 0
    assert (computed, pipesoil.load_result("out").rows) == ([0], rows)
    assert [path.name for path in Path("out/figures").iterdir()] == ["sweep.png"]
