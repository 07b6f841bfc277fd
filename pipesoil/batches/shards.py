"""One run in shards: computing a share of its blocks, and joining the shares."""

import os
import re
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pipesoil.commands import Source, as_study, checked_kind, compute, run_options
from pipesoil.folders import workspace
from pipesoil.folders.disk import writing
from pipesoil.folders.stored import read_study
from pipesoil.folders.workspace import BlockState
from studies.inputs.errors import InputError
from studies.inputs.study import Study
from studies.reliability.sampled.results import SampledRunResult
from studies.results import versions
from studies.run_options import RunOptions

MOST_SHARDS = 10_000


def share_of_run(study: Study) -> Callable[[Study, int, int, RunOptions], None]:
    """What computes a shard of this study. Raises InputError if it cannot be run, or not in shards."""
    compute_share = checked_kind(study, "run").shard
    if compute_share is None:
        raise InputError(f"a study of kind {study.kind} cannot be cut into shards; use `pipesoil run` on it whole")
    return compute_share


def run_shard(
    study: Source,
    shard: str,
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = False,
    overwrite: bool = False,
) -> None:
    """Compute share I of N, written "I/N", of a run's blocks into a folder. `merge` joins the folders."""
    loaded, part, place = as_study(study), parse_shard(shard), Path(out)
    compute_share = share_of_run(loaded)
    number, total = part
    with (
        run_options(jobs, scheduler, progress) as options,
        workspace.locked(place, loaded, "run", overwrite, part),
        workspace.checkpoints(place, loaded, "run", part) as store,
    ):
        compute_share(loaded, number - 1, total, options.with_store(store))


def merge(
    folders: Sequence[str | os.PathLike[str]] | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    jobs: int | None = 1,
    progress: bool = False,
    overwrite: bool = False,
) -> SampledRunResult:
    """The result of a run from all of its shards: the same as that of one process. A damaged block is recomputed."""
    given = [folders] if isinstance(folders, str | os.PathLike) else folders
    study, found = whole_set([Path(path) for path in given])
    if any(Path(out).resolve() == path.resolve() for path in found):
        raise InputError("is one of the shards; merge into another folder", str(out))
    with run_options(jobs, progress=progress) as options:
        result = compute("run", study, options, out, overwrite, partial(_gather, found))
    assert isinstance(result, SampledRunResult)
    return result


def parse_shard(text: str) -> list[int]:
    match = re.fullmatch(r"\s*(\d{1,6})\s*/\s*(\d{1,6})\s*", str(text))
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= MOST_SHARDS:
        raise InputError(f'shard: "{text}" is not allowed; write I/N, such as 2/8, with 1 <= I <= N <= {MOST_SHARDS}')
    return [int(match[1]), int(match[2])]


def _is_shard(folder: Path) -> bool:
    return bool((state := BlockState.read(folder)) and state.shard)


def _computed(inputs: dict[str, Any]) -> dict[str, Any]:
    """Those that enter a number. The note is made with the first shard's [report]."""
    return {key: value for key, value in inputs.items() if key != "report"}


def whole_set(given: Sequence[Path]) -> tuple[Study, list[Path]]:
    """The study and the folders of its shards. A folder of shard folders stands for all of them."""
    folders = []
    for folder in given:
        inside = [folder] if _is_shard(folder) else sorted(filter(_is_shard, folder.glob("*")))
        if not inside:
            raise InputError("is not the folder of a shard, and holds none", str(folder))
        folders += inside
    states = {i: state for i, folder in enumerate(folders) if (state := BlockState.read(folder))}
    if not states:
        raise InputError("name the folders of the shards to merge")
    first, seen = states[0], dict[int, Path]()
    for i, state in states.items():
        (number, total), (_, expected) = state.shard or (0, 0), first.shard or (0, 0)
        if _computed(state.inputs) != _computed(first.inputs) or total != expected:
            raise InputError(
                f"is a shard of another study, seed, sample count or split than {folders[0]}", str(folders[i])
            )
        if state.versions != versions():
            raise InputError(f"was computed with other versions of the packages: {state.versions}", str(folders[i]))
        if number in seen:
            raise InputError(f"shard {number}/{total} is given twice: also as {seen[number]}", str(folders[i]))
        seen[number] = folders[i]
    done = {state.shard[0] for state in states.values() if state.finished and state.shard}
    if missing := [f"{n}/{total}" + " (unfinished)" * (n in seen) for n in range(1, total + 1) if n not in done]:
        more = f" and {len(missing) - 50} more" * (len(missing) > 50)
        raise InputError(f"missing shards: {', '.join(missing[:50])}{more}; run them, then merge again")
    study = read_study(folders[0] / "study.toml")
    if _computed(study.model_dump(mode="json")) != _computed(first.inputs):
        raise InputError("its study.toml was changed after the shard was computed", str(folders[0]))
    return study, folders


def _gather(folders: Sequence[Path], into: Path) -> None:
    """Copies are checked when they are read, so one that is cut short is simply computed again."""
    for folder in folders:
        for block in (folder / "blocks").glob("*.block"):
            with writing(into / block.name):
                shutil.copyfile(block, into / block.name)
