"""Carrying out a command on a study of any kind: its workers, its progress and its run folder."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

from montecarlo.blocks.crew import Crew
from montecarlo.blocks.workers import Workers
from pipesoil.display.progress import progress_bars
from pipesoil.folders import files, workspace
from pipesoil.folders.stored import read_study
from pipesoil.scheduler import connected
from studies import kinds
from studies.inputs.errors import InputError
from studies.inputs.study import Study
from studies.kinds import Kind, kind_of
from studies.results import Result
from studies.run_options import BATCH, RunOptions, no_progress

Source = Study | str | os.PathLike[str]
"""A study, the path of its file, or the name of an example."""

AnySource = Source | Mapping[str, Any]
"""Or the entries of a study file."""

Folder = str | os.PathLike[str] | None

MOST_JOBS = 1024

R = TypeVar("R", bound=Result)


def as_study(source: AnySource) -> Study:
    return source if isinstance(source, Study) else read_study(source)


def checked_kind(study: Study, command: str) -> Kind[Study]:
    """The kind of a study, once it is known to have the command and a model that can be built."""
    if study.kind not in kinds.names():
        raise InputError(f"this file only records what `pipesoil {study.kind}` was asked; repeat that command")
    kind = kind_of(study.kind)
    if command not in kind.commands:
        raise InputError(f"a study of kind {study.kind} has no {command}; use {' or '.join(kind.commands)}")
    study.refuse_if_only_for_reading()
    kind.check(study)
    return kind


@contextmanager
def run_options(
    jobs: int | None = 1, scheduler: Any = None, progress: bool = False, check_mesh: bool = False
) -> Iterator[RunOptions]:
    """The keywords that the commands share, with the scheduler connected and the progress shown meanwhile.

    With None for `jobs`, further processes are brought in when they would gain, and end with the context.
    """
    if jobs is not None and not (isinstance(jobs, Integral) and (jobs == -1 or 1 <= jobs <= MOST_JOBS)):
        raise InputError(f"jobs: {jobs} is not allowed; give 1 to {MOST_JOBS}, or -1 for every core")
    with (
        connected(scheduler) as client,
        progress_bars() if progress else nullcontext(no_progress) as shown,
        closing(Crew()) if jobs is None else nullcontext() as crew,
    ):
        workers = Workers(int(jobs or 1), client, crew=crew, progress=partial(shown, BATCH) if progress else None)
        yield RunOptions(workers, shown, check_mesh)


def compute(
    command: str,
    study: Study,
    options: RunOptions,
    out: Folder,
    overwrite: bool,
    add_blocks: Callable[[Path], None] = lambda blocks: None,
) -> Result:
    """With `out`, `run` and `design` keep their blocks in the run folder; `add_blocks` may put some there first."""
    kind = checked_kind(study, command)
    if options.check_mesh and not kind.export_mesh:
        raise InputError(f"a study of kind {study.kind} has no mesh to check")

    def result() -> Result:
        if out is None or command == "solve":
            return kind.commands[command].compute(study, options)
        with workspace.checkpoints(Path(out), study, command) as store:
            add_blocks(store.folder)
            return kind.commands[command].compute(study, options.with_store(store))

    return saved(result, study, command, out, overwrite)


def saved(result_of: Callable[[], R], study: Study, command: str, out: Folder, overwrite: bool) -> R:
    """Compute a result, and write it if there is a folder. That is locked first, so that no work is done in vain."""
    if out is None:
        return result_of()
    with workspace.locked(Path(out), study, command, overwrite):
        result = result_of()
        files.write(result, Path(out))
    return result
