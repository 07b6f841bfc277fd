"""Job arrays on Slurm."""

import os
import re
import shlex
import sys
from pathlib import Path

from pipesoil.commands import Source, as_study, checked_kind
from pipesoil.folders.workspace import write_atomically
from studies.inputs.errors import InputError
from studies.inputs.study import Study

MOST_SHARDS = 10_000

# sbatch does not read its directives as a shell would, so they take only text that needs no quoting.
_DIRECTIVES = {
    "time": (r"(\d+-)?\d+(:\d\d){0,2}", "1:00:00"),
    "mem": (r"\d+[KMGT]?", "2G"),
    "partition": (r"\w[\w.,-]*", "short"),
    "account": (r"\w[\w.-]*", "project1"),
}


def slurm(study: Source, out: str | os.PathLike[str], *, shards: int, jobs: int = 1, **directives: str | None) -> Path:
    """Write a folder with a Slurm job array for the study, and return its submit script.

    The directives are `time`, `mem`, `partition` and `account`.
    """
    loaded = as_study(study)
    checked_kind(loaded, "run")
    return _write(loaded, Path(out), shards, jobs, directives)


def _write(study: Study, folder: Path, shards: int, jobs: int, directives: dict[str, str | None]) -> Path:
    """A new folder with the study, a job array of its shards, a job that merges them, and a script to submit both."""
    if not 1 <= shards <= MOST_SHARDS or jobs < 1:
        raise InputError(f"give 1 to {MOST_SHARDS:,} shards, and at least one job for each")
    given = {key: value for key, value in directives.items() if value is not None}
    for key, value in given.items():
        if not re.fullmatch(_DIRECTIVES[key][0], value, flags=re.ASCII):
            raise InputError(f'"{value}" is not a {key} for Slurm; write it like {_DIRECTIVES[key][1]}')
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("is not empty, and is left as it is; choose a new folder with --out", str(folder))
    name = re.sub(r"[^A-Za-z0-9]+", "-", study.title).strip("-")[:40] or "pipesoil"
    enter, program = f"cd -- {shlex.quote(str(folder.absolute()))}", f"{shlex.quote(sys.executable)} -m pipesoil"

    def script(own: dict[str, object], *lines: str) -> bytes:
        options = (f"#SBATCH --{key}={value}" for key, value in own.items())
        return "\n".join(["#!/bin/bash", *options, "set -euo pipefail", enter, *lines, ""]).encode()

    common: dict[str, object] = {"job-name": name, "cpus-per-task": jobs, **given}
    task = '"$SLURM_ARRAY_TASK_ID"'
    scripts = {
        "shards.sbatch": script(
            common | {"array": f"1-{shards}", "output": "shard-%a.log"},
            f"exec {program} run study.toml --shard {task}/{shards} --jobs {jobs} --out shards/{task}",
        ),
        "merge.sbatch": script(
            common | {"output": "merge.log"}, f"exec {program} merge shards --jobs {jobs} --out merged"
        ),
        "submit.sh": script(
            {}, 'array="$(sbatch --parsable shards.sbatch)"', 'sbatch --dependency="afterany:${array%%;*}" merge.sbatch'
        ),
    }
    for path, data in (study.files() | scripts).items():
        write_atomically(folder / path, data)
    return folder / "submit.sh"
