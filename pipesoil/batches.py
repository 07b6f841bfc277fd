"""Runs in several parts: shards of one study, and sweeps over many."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pipesoil import cluster, folder, shards, workspace
from pipesoil.api import Folder, Source, as_study, compute, session
from studies import kinds
from studies.errors import InputError
from studies.results import versions
from studies.schema import SHORT_KEYS, Study
from studies.sweep import kind as sweeping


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
    loaded, part, place = as_study(study), shards.parse_shard(shard), Path(out)
    function = kinds.kind(loaded.kind).shard
    if function is None:
        raise InputError(f"a study of kind {loaded.kind} cannot be cut into shards")
    with (
        session(jobs, scheduler, progress) as (workers, tell),
        workspace.claimed(place, loaded, "run", overwrite, part),
        workspace.checkpoints(place, loaded, "run", part) as store,
    ):
        function(loaded, part[0] - 1, part[1], workers=workers.keeping(store), progress=tell)


def merge(
    folders: Sequence[str | os.PathLike[str]] | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    progress: bool = False,
    overwrite: bool = False,
) -> Any:
    """The result of a run from all of its shards: the same as that of one process. A damaged block is recomputed."""
    given = [folders] if isinstance(folders, str | os.PathLike) else folders
    study, found = shards.whole_set([Path(path) for path in given])
    if any(Path(out).resolve() == path.resolve() for path in found):
        raise InputError("is one of the shards; merge into another folder", str(out))
    with session(jobs, None, progress) as (workers, tell):
        return compute("run", study, out, overwrite, workers, lambda into: shards.gather(found, into), progress=tell)


def slurm(study: Source, out: str | os.PathLike[str], *, shards: int, jobs: int = 1, **directives: str | None) -> Path:
    """Write a folder with a Slurm job array for the study, and return its submit script.

    The directives are `time`, `mem`, `partition` and `account`.
    """
    return cluster.write_slurm(as_study(study), Path(out), shards, jobs, directives)


def cases_of(
    sites: Source | Sequence[Source], grid: Mapping[str, Sequence[Any]]
) -> tuple[sweeping.SweepStudy, list[Study]]:
    """The sweep as a study of its own, and each of its cases, all checked before any is computed."""
    sources = [sites] if isinstance(sites, Study | str | os.PathLike) else list(sites)
    axes = {
        SHORT_KEYS.get(key, key): [values] if isinstance(values, str) else list(values) for key, values in grid.items()
    }
    walls = {"pipe.wall": axes.pop("pipe.wall")} if "pipe.wall" in axes else {}
    count = len(sources) * math.prod(map(len, axes.values()))
    if not 1 <= count <= sweeping.MOST_CASES:
        raise InputError(f"the sweep has {count:,} cases; it needs 1 to {sweeping.MOST_CASES:,}")
    labelled = []
    for source in sources:
        base = as_study(source)
        site = base.title if isinstance(source, Study) else Path(source).stem
        if not hasattr(base, "pipe"):
            raise InputError(f"a study of kind {base.kind} cannot be swept", site)
        for values in itertools.product(*axes.values()):
            changes = dict(zip(axes, values, strict=True))
            shown = {key: value for key, value in changes.items() if len(axes[key]) > 1}
            try:
                labelled.append((site, shown, base.vary(changes | walls)))
            except InputError as error:
                raise InputError(
                    error.mistakes, ", ".join([site, *(f"{k} = {v}" for k, v in changes.items())])
                ) from None
    return sweeping.SweepStudy.of(labelled), [study for _, _, study in labelled]


def sweep(
    sites: Source | Sequence[Source],
    grid: Mapping[str, Sequence[Any]],
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> Any:
    """Run each site at every combination of values, such as {"wall": [...], "soaking.length": [...]}.

    With `out`, each case has a run folder of its own inside it, and a repeated sweep takes up where it stopped.
    """
    plan, studies = cases_of(sites, grid)
    with session(jobs, scheduler, progress) as (workers, tell), ExitStack() as stack:
        if out is not None:
            stack.enter_context(workspace.claimed(Path(out), plan, "sweep", overwrite))
        rows = []
        for done, (case, study) in enumerate(zip(plan.cases, studies, strict=True)):
            tell("Cases", done, len(studies))
            place = None if out is None else Path(out, case.folder)
            result = _finished(place, study) or compute("run", study, place, overwrite, workers, progress=tell)
            rows.append(sweeping.outcome(case, result))
        whole = sweeping.collect(plan, rows)
        if out is not None:
            folder.write(whole, Path(out))
    return whole


def _finished(place: Path | None, study: Study) -> Any:
    try:
        result = folder.load_result(place) if place else None
    except InputError:
        return None
    return result if result and result.study == study and result.versions == versions() else None
