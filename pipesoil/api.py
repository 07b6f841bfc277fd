"""The computations, for a study of any kind. None of them writes a file unless it is given `out`."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from numbers import Integral
from pathlib import Path
from typing import Any

from montecarlo.blocks.workers import Workers
from pipesoil import cluster, folder, terminal, workspace
from studies import kinds
from studies.comparison import Comparison
from studies.errors import InputError
from studies.results import Progress, no_progress
from studies.schema import Study

Source = Study | str | os.PathLike[str]
Folder = str | os.PathLike[str] | None

MOST_JOBS = 1024


def examples() -> list[str]:
    """The names of the bundled studies."""
    return kinds.example_names()


def load(source: str | os.PathLike[str]) -> Any:
    """Read and check a study file, or the bundled example of that name.

    The study is immutable and in SI units; `study.vary(...)` makes a changed copy. Raises InputError.
    """
    return kinds.load(source)


def solve(study: Source, *, check_mesh: bool = False, out: Folder = None, overwrite: bool = False) -> Any:
    """One solve at mean values for each wall. `check_mesh` repeats it with every cell halved."""
    return compute("solve", study, out, overwrite, check_mesh=check_mesh)


def run(
    study: Source,
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = False,
    check_mesh: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> Any:
    """The reliability of each wall against the study's target.

    The result does not depend on `jobs`; -1 takes every core. `scheduler` is a Dask address or client to use instead.
    With `out`, work is saved as it is done, and the same call resumes it. `progress` draws bars on standard error.
    Raises ArithmeticError if the computation does not converge.
    """
    study = as_study(study)
    with session(jobs, scheduler, progress) as (workers, tell):
        return compute("run", study, out, overwrite, workers, progress=tell, check_mesh=check_mesh)


def design(
    study: Source,
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = False,
    check_mesh: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> Any:
    """The thinnest wall that meets the target. Where none does, `wall` is None and `levers` says what would."""
    study = as_study(study)
    with session(jobs, scheduler, progress) as (workers, tell):
        return compute("design", study, out, overwrite, workers, progress=tell, check_mesh=check_mesh)


def fit(table: Source, *, out: Folder = None, overwrite: bool = False, **options: Any) -> Any:
    """Statistics, fitted laws and correlation from a table of moduli, oedometer curves or an AGS4 file.

    The options are `column`, `unit`, `by`, `sheet`, `decimal`, `poisson`, `void_ratio` and `seed`.
    """
    return compute("fit", fit_study(table, options), out, overwrite)


def fit_study(table: Source, options: dict[str, Any]) -> Study:
    """The study.toml of an earlier fit serves in place of its table."""
    from studies.fit.schema import FitStudy

    if not isinstance(table, Study) and Path(table).suffix.lower() != ".toml":
        return FitStudy.of(Path(table), options)
    study = table if isinstance(table, Study) else kinds.load(table)
    return study.vary({key: value for key, value in options.items() if value is not None})


def validate(*, jobs: int = 1, progress: bool = False) -> list[Comparison]:
    """The published cases recomputed: each printed value, ours, and the reason for the gap."""
    with session(jobs, None, progress) as (workers, tell):
        return [c for name in kinds.KINDS for c in kinds.kind(name).validate(workers=workers, progress=tell)]


def export_mesh(study: Source, path: str | os.PathLike[str]) -> None:
    """Write the study's mesh as Gmsh 2.2 (.msh), Abaqus (.inp) or VTU, in metres. Never overwrites."""
    loaded, file = as_study(study), Path(path)
    export = kinds.kind(loaded.kind).export_mesh
    if export is None:
        raise InputError(f"a study of kind {loaded.kind} has no mesh")
    if os.path.lexists(file) or not file.absolute().parent.is_dir():
        raise InputError("already exists, or its folder does not; choose another place", str(file))
    export(loaded, file)


def as_study(source: Source) -> Study:
    return source if isinstance(source, Study) else kinds.load(source)


def compute(
    command: str,
    source: Source,
    out: Folder,
    overwrite: bool,
    workers: Workers | None = None,
    prepare: Callable[[Path], None] = lambda blocks: None,
    **options: Any,
) -> Any:
    """A command with `workers` keeps its blocks in the run folder; `prepare` may put some there first."""
    study = as_study(source)
    commands = kinds.kind(study.kind).commands
    if command not in commands:
        raise InputError(f"a study of kind {study.kind} has no {command}; use {' or '.join(commands)}")
    if options.get("check_mesh") and not kinds.kind(study.kind).export_mesh:
        raise InputError(f"a study of kind {study.kind} has no mesh to check")
    with ExitStack() as stack:
        if out is not None:
            stack.enter_context(workspace.claimed(Path(out), study, command, overwrite))
        if out is not None and workers:
            store = stack.enter_context(workspace.checkpoints(Path(out), study, command))
            prepare(store.folder)
            workers = workers.keeping(store)
        result = commands[command][0](study, **options, **({"workers": workers} if workers else {}))
        if out is not None:
            folder.write(result, Path(out))
    return result


@contextmanager
def session(jobs: int, scheduler: Any, progress: bool) -> Iterator[tuple[Workers, Progress]]:
    if not isinstance(jobs, Integral) or not (jobs == -1 or 1 <= jobs <= MOST_JOBS):
        raise InputError(f"jobs: {jobs} is not allowed; give 1 to {MOST_JOBS}, or -1 for every core")
    with (
        cluster.connected(scheduler) as client,
        terminal.progress_bars() if progress else nullcontext(no_progress) as tell,
    ):
        yield Workers(int(jobs), client), tell
