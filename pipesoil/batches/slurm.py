"""Job arrays on Slurm."""

import os
import re
import shlex
import shutil
import sys
from contextlib import suppress
from numbers import Integral
from pathlib import Path

from montecarlo.blocks.sampling import BLOCK_SIZE, block_count
from pipesoil.batches import MAX_ARRAY_SIZE
from pipesoil.batches.shards import MOST_SHARDS, share_of_run
from pipesoil.commands import MOST_JOBS, Source, as_study
from pipesoil.display import terminal
from pipesoil.folders.disk import write_atomically
from studies.inputs.errors import InputError, suggestion
from studies.inputs.study import Study
from studies.reliability.sampled.schema import SampledStudy

# sbatch does not read its directives as a shell would, so they take only text that needs no quoting.
_DIRECTIVES = {
    "time": (r"(\d+-)?\d+(:\d\d){0,2}", "1:00:00"),
    "mem": (r"\d+[KMGT]?", "2G"),
    "partition": (r"\w[\w.,-]*", "short"),
    "account": (r"\w[\w.-]*", "project1"),
}


def slurm(
    study: Source, out: str | os.PathLike[str], *, shards: int, jobs: int = 1, **directives: str | int | None
) -> Path:
    """Write a folder with Slurm job arrays for the study, and return its submit script.

    The directives are `time`, `mem`, `partition` and `account`. Beside them, `max_array_size` takes the site's own
    MaxArraySize: shards that do not fit in one array are spread over several.
    """
    loaded, folder = as_study(study), Path(out)
    share_of_run(loaded)
    given = {key: str(value) for key, value in directives.items() if value is not None}
    array_size = _array_size(given.pop("max_array_size", str(MAX_ARRAY_SIZE)))
    _check_request(shards, jobs, given)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("is not empty, and is left as it is; choose a new folder with --out", str(folder))
    name = re.sub(r"[^A-Za-z0-9]+", "-", loaded.title).strip("-")[:40] or "pipesoil"
    common = {"job-name": name, "cpus-per-task": str(jobs), **given}
    _write_all(folder, loaded.files() | _scripts(folder, shards, jobs, array_size - 1, common))
    _warn_of_idle_shards(loaded, shards)
    return folder / "submit.sh"


def _array_size(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or int(text) < 2:
        raise InputError(f"max_array_size: {text} is not allowed; give Slurm's MaxArraySize, which must be 2 or more")
    return int(text)


def _check_request(shards: int, jobs: int, directives: dict[str, str]) -> None:
    for count, most in ((shards, MOST_SHARDS), (jobs, MOST_JOBS)):
        if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= count <= most:
            raise InputError(f"give 1 to {MOST_SHARDS:,} shards, and 1 to {MOST_JOBS:,} jobs for each")
    for key, value in directives.items():
        if key not in _DIRECTIVES:
            raise InputError(f"{key} is not known; {suggestion(key, [*_DIRECTIVES, 'max_array_size'])}")
        pattern, sample = _DIRECTIVES[key]
        if not re.fullmatch(pattern, value, flags=re.ASCII):
            raise InputError(f'"{value}" is not a {key} for Slurm; write it like {sample}')


def _scripts(folder: Path, shards: int, jobs: int, longest_array: int, common: dict[str, str]) -> dict[str, bytes]:
    """By their names: the arrays of shards, a job that merges them, and a script that submits them all."""
    enter, program = f"cd -- {shlex.quote(str(folder.absolute()))}", f"{shlex.quote(sys.executable)} -m pipesoil"

    def script(directives: dict[str, str], *lines: str) -> bytes:
        options = (f"#SBATCH --{key}={value}" for key, value in directives.items())
        return os.fsencode("\n".join(["#!/bin/bash", *options, "set -euo pipefail", enter, *lines, ""]))

    # Every array counts from 1, and adds the number of the shards before it.
    arrays = {}
    for number, before in enumerate(range(0, shards, longest_array), 1):
        tasks = min(longest_array, shards - before)
        log = f"shard-{before}+%a.log" if before else "shard-%a.log"
        arrays[f"shards-{number}.sbatch" if before else "shards.sbatch"] = script(
            common | {"array": f"1-{tasks}", "output": log},
            f"shard=$((SLURM_ARRAY_TASK_ID + {before}))",
            f'exec {program} run study.toml --shard "$shard/{shards}" --jobs {jobs} --out "shards/$shard"',
        )
    merge = script(common | {"output": "merge.log"}, f"exec {program} merge shards --jobs {jobs} --out merged")
    submit = script(
        {},
        "after=afterany",
        f"for script in {' '.join(arrays)}; do",
        '    array="$(sbatch --parsable "$script")"',
        '    after="$after:${array%%;*}"',
        "done",
        'sbatch --dependency="$after" merge.sbatch',
    )
    return arrays | {"merge.sbatch": merge, "submit.sh": submit}


def _write_all(folder: Path, files: dict[str, bytes]) -> None:
    """Into an empty folder. A failure empties it again, so that the command can be repeated."""
    try:
        for name, data in files.items():
            write_atomically(folder / name, data)
    except BaseException:
        for name in files:
            with suppress(OSError):
                (folder / name).unlink()
        shutil.rmtree(folder / "inputs", ignore_errors=True)
        raise


def _warn_of_idle_shards(study: Study, shards: int) -> None:
    if isinstance(study, SampledStudy) and shards > (blocks := block_count(study.reliability.samples)):
        terminal.warn(
            f"There are more shards ({shards:,}) than blocks of work ({blocks:,}, of up to {BLOCK_SIZE:,} realizations "
            f"each), so {shards - blocks:,} will have little or nothing to do. Use --shards {blocks}, or more samples."
        )
