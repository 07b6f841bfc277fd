import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pipesoil


@pytest.mark.parametrize("name", ["sand-2017", "arctic", "swamp", "three-sites"])
def test_a_study_that_cannot_be_sharded_is_refused(cli, name):
    status, _, err = cli("slurm", name, "--shards", 2, "--out", "batch")
    assert (status, "cannot be cut into shards" in err, os.listdir()) == (2, True, [])


@pytest.mark.parametrize(
    "options", [{"max_array_size": 1}, {"max_array_size": "9; ls"}, {"qos": "long"}, {"jobs": 5000}, {"shards": 2.5}]
)
def test_bad_options(small, tmp_path, options):
    with pytest.raises(pipesoil.InputError):
        pipesoil.slurm(small, tmp_path / "batch", **{"shards": 2} | options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("shards", "tasks"), [(1000, [1000]), (1001, [1, 1000]), (10_000, [1000] * 10)])
def test_no_index_is_above_slurms_default_limit(small, tmp_path, shards, tasks):
    pipesoil.slurm(small, tmp_path, shards=shards)
    scripts = "".join(path.read_text() for path in tmp_path.glob("*.sbatch"))
    assert sorted(map(int, re.findall(r"--array=1-(\d+)", scripts))) == tasks
    assert len(set(re.findall("--output=.*", scripts))) == len(tasks) + 1


@pytest.mark.parametrize(("shards", "warned"), [(2, False), (3, True)])
def test_more_shards_than_blocks(cli, shards, warned):
    status, _, err = cli("slurm", "poltava", "--samples", 2048, "--shards", shards, "--out", "batch")
    assert (status, "more shards" in err) == (0, warned)


SBATCH = """#!/bin/bash
echo "sbatch $*" >> calls
tasks=$(sed -n 's/^#SBATCH --array=1-//p' "${@: -1}")
for task in $(seq "${tasks:-1}"); do SLURM_ARRAY_TASK_ID=$task bash "${@: -1}" >> calls; done
echo "$(grep -c sbatch calls);cluster"
"""


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="needs bash")
def test_several_arrays_run_each_shard_once_and_the_merge_waits_for_all(cli, monkeypatch):
    Path("sbatch").write_text(SBATCH)
    Path("sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    monkeypatch.setattr(sys, "executable", "echo")
    folder = Path("it's $(touch a)\n`touch b`")
    assert cli("slurm", "poltava", "--shards", 7, "--max-array-size", 4, "--out", folder)[0] == 0
    subprocess.run(["bash", folder / "submit.sh"], check=True, capture_output=True)
    calls = (folder / "calls").read_text()
    assert re.findall(r"--shard (\d)/7 .* shards/(\d)", calls) == [(n, n) for n in "1234567"]
    assert "sbatch --dependency=afterany:1:2:3 merge.sbatch" in calls
    assert not list(Path().rglob("[ab]"))
