"""The computations, for a study of any kind. None of them writes a file unless it is given `out`.

The overloads give the result of each kind its own class. Where the kind is not known, as for a path, the class is the
one that all kinds with walls share. A route has no walls, so load one with `load(path, RouteStudy)`.
"""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, Unpack, overload

from pipesoil.commands import AnySource, Folder, Source, as_study, compute, run_options, saved
from pipesoil.folders.stored import read_study, schemas
from pipesoil.keys.json_schema import json_schema
from pipesoil.keywords import (
    AbovegroundExample,
    CollapseExample,
    FitKeywords,
    RouteExample,
    RunKeywords,
    SettlementExample,
    SolveKeywords,
    SwampExample,
    WinklerExample,
)
from studies import kinds
from studies.aboveground.results import AbovegroundDesignResult, AbovegroundRunResult, AbovegroundSolveResult
from studies.aboveground.schema import AbovegroundStudy
from studies.collapse.results import CollapseDesignResult, CollapseRunResult, CollapseSolveResult
from studies.collapse.schema import CollapseStudy
from studies.comparison import Comparison
from studies.inputs.errors import InputError, shown, suggestion
from studies.inputs.examples import example_names
from studies.inputs.study import Study
from studies.kinds import kind_of
from studies.laboratory.fit import fit_table
from studies.laboratory.results import FitResult
from studies.laboratory.schema import FitStudy
from studies.reliability.results import DesignResult, RunResult, SolveResult
from studies.reliability.schema import PipeStudy
from studies.results import Result
from studies.route.results import RouteResult
from studies.route.schema import RouteStudy
from studies.run_options import RunOptions
from studies.settlement.results import SettlementDesignResult, SettlementRunResult, SettlementSolveResult
from studies.settlement.schema import SettlementStudy
from studies.swamp.results import SwampDesignResult, SwampRunResult, SwampSolveResult
from studies.swamp.schema import SwampStudy
from studies.winkler.results import WinklerDesignResult, WinklerRunResult, WinklerSolveResult
from studies.winkler.schema import WinklerStudy

S = TypeVar("S", bound=Study)


def examples() -> list[str]:
    """The names of the bundled studies."""
    return example_names()


@overload
def load(source: CollapseExample, expected: None = None) -> CollapseStudy: ...
@overload
def load(source: SettlementExample, expected: None = None) -> SettlementStudy: ...
@overload
def load(source: WinklerExample, expected: None = None) -> WinklerStudy: ...
@overload
def load(source: AbovegroundExample, expected: None = None) -> AbovegroundStudy: ...
@overload
def load(source: SwampExample, expected: None = None) -> SwampStudy: ...
@overload
def load(source: RouteExample, expected: None = None) -> RouteStudy: ...  # type: ignore[overload-overlap]
@overload
def load(source: str | os.PathLike[str] | Mapping[str, Any], expected: None = None) -> PipeStudy: ...
@overload
def load(source: str | os.PathLike[str] | Mapping[str, Any], expected: type[S]) -> S: ...
def load(source: str | os.PathLike[str] | Mapping[str, Any], expected: type[Study] | None = None) -> Study:
    """Read and check a study file, or the bundled example of that name. Raises InputError.

    A dict stands for a file in the current folder. Its values are written as there, and may be numpy numbers, arrays,
    tuples and paths. `study.to_dict()` gives such a dict.

    The study is immutable and in SI units; `study.vary(...)` makes a changed copy. Name the class that you expect,
    such as `CollapseStudy`, to have it checked and known to your editor.
    """
    study = read_study(source)
    if expected and not isinstance(study, expected):
        name = "the study" if isinstance(source, Mapping) else os.fspath(source)
        raise InputError(f"is of kind {study.kind}, so it is not a {expected.__name__}", name)
    return study


@overload
def solve(study: CollapseStudy | CollapseExample, **options: Unpack[SolveKeywords]) -> CollapseSolveResult: ...
@overload
def solve(study: SettlementStudy | SettlementExample, **options: Unpack[SolveKeywords]) -> SettlementSolveResult: ...
@overload
def solve(study: WinklerStudy | WinklerExample, **options: Unpack[SolveKeywords]) -> WinklerSolveResult: ...
@overload
def solve(study: AbovegroundStudy | AbovegroundExample, **options: Unpack[SolveKeywords]) -> AbovegroundSolveResult: ...
@overload
def solve(study: SwampStudy | SwampExample, **options: Unpack[SolveKeywords]) -> SwampSolveResult: ...
@overload
def solve(study: AnySource, **options: Unpack[SolveKeywords]) -> SolveResult: ...
def solve(study: AnySource, *, check_mesh: bool = False, out: Folder = None, overwrite: bool = False) -> Result:
    """One solve at mean values for each wall. `check_mesh` repeats it with every cell halved."""
    return compute("solve", as_study(study), RunOptions(check_mesh=check_mesh), out, overwrite)


@overload
def run(study: CollapseStudy | CollapseExample, **options: Unpack[RunKeywords]) -> CollapseRunResult: ...
@overload
def run(study: SettlementStudy | SettlementExample, **options: Unpack[RunKeywords]) -> SettlementRunResult: ...
@overload
def run(study: WinklerStudy | WinklerExample, **options: Unpack[RunKeywords]) -> WinklerRunResult: ...
@overload
def run(study: AbovegroundStudy | AbovegroundExample, **options: Unpack[RunKeywords]) -> AbovegroundRunResult: ...
@overload
def run(study: SwampStudy | SwampExample, **options: Unpack[RunKeywords]) -> SwampRunResult: ...
@overload
def run(study: RouteStudy | RouteExample, **options: Unpack[RunKeywords]) -> RouteResult: ...  # type: ignore[overload-overlap]
@overload
def run(study: AnySource, **options: Unpack[RunKeywords]) -> RunResult: ...
def run(
    study: AnySource,
    *,
    jobs: int | None = 1,
    scheduler: Any = None,
    progress: bool = False,
    check_mesh: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> Result:
    """The reliability of each wall against the study's target.

    The result does not depend on `jobs`; -1 takes every core, and None as many as gain and are allowed, like the
    command line. `scheduler` is a Dask address or client to use instead.
    With `out`, work is saved as it is done, and the same call resumes it. `progress` draws bars on standard error.
    Raises ArithmeticError if the computation does not converge.
    """
    study = as_study(study)
    with run_options(jobs, scheduler, progress, check_mesh) as options:
        return compute("run", study, options, out, overwrite)


@overload
def design(study: CollapseStudy | CollapseExample, **options: Unpack[RunKeywords]) -> CollapseDesignResult: ...
@overload
def design(study: SettlementStudy | SettlementExample, **options: Unpack[RunKeywords]) -> SettlementDesignResult: ...
@overload
def design(study: WinklerStudy | WinklerExample, **options: Unpack[RunKeywords]) -> WinklerDesignResult: ...
@overload
def design(study: AbovegroundStudy | AbovegroundExample, **options: Unpack[RunKeywords]) -> AbovegroundDesignResult: ...
@overload
def design(study: SwampStudy | SwampExample, **options: Unpack[RunKeywords]) -> SwampDesignResult: ...
@overload
def design(study: AnySource, **options: Unpack[RunKeywords]) -> DesignResult: ...
def design(
    study: AnySource,
    *,
    jobs: int | None = 1,
    scheduler: Any = None,
    progress: bool = False,
    check_mesh: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> Result:
    """The thinnest wall that meets the target. Where none does, `wall` is None and `levers` says what would.

    The keywords are those of `run`.
    """
    study = as_study(study)
    with run_options(jobs, scheduler, progress, check_mesh) as options:
        return compute("design", study, options, out, overwrite)


def fit(table: Source, *, out: Folder = None, overwrite: bool = False, **options: Unpack[FitKeywords]) -> FitResult:
    """Statistics, fitted laws and correlation from a table of moduli, oedometer curves or an AGS4 file.

    The options are `seed` and the keys that may stand beside `table` in a study, with values written as there.
    `readings` in the result says what was understood. What cannot be raises InputError, which names the option to give.
    """
    request = fit_request(table, options)
    return saved(partial(fit_table, request), request, "fit", out, overwrite)


def fit_request(table: Source, options: Mapping[str, object]) -> FitStudy:
    """The study.toml of an earlier fit serves in place of its table."""
    given = {key: value for key, value in options.items() if value is not None}
    if not isinstance(table, Study) and Path(table).suffix.lower() != ".toml":
        return FitStudy.of(Path(table), given)
    earlier = as_study(table)
    if not isinstance(earlier, FitStudy):
        raise InputError(f"a study of kind {earlier.kind} has no fit; name a table of tests")
    return earlier.vary(given)


def validate(*, jobs: int | None = 1, progress: bool = False) -> list[Comparison]:
    """The published cases recomputed: each printed value, ours, and the reason for the gap."""
    with run_options(jobs, progress=progress) as options:
        return [comparison for name in kinds.names() for comparison in kind_of(name).validate(options)]


def schema(kind: str | None = None) -> dict[str, Any]:
    """A JSON Schema (draft 7) of study files, for an editor: of every kind, or of the one that is named.

    It knows keys, types and choices. Units, ranges and what must fit together are left to `check`.
    """
    known = schemas()
    if kind is None:
        return json_schema(known, offered=kinds.names())
    if (name := str(kind).strip().lower()) not in kinds.names():
        raise InputError(f"kind: {shown(kind)} is not known; {suggestion(kind, kinds.names())}")
    return json_schema({name: known[name]}, offered=(name,))


def export_mesh(study: AnySource, path: str | os.PathLike[str]) -> None:
    """Write the study's mesh as Gmsh 2.2 (.msh), Abaqus (.inp) or VTU, in metres. Never overwrites."""
    loaded, file = as_study(study), Path(path)
    export = kind_of(loaded.kind).export_mesh if loaded.kind in kinds.names() else None
    if export is None:
        raise InputError(f"a study of kind {loaded.kind} has no mesh")
    if os.path.lexists(file) or not file.absolute().parent.is_dir():
        raise InputError("already exists, or its folder does not; choose another place", str(file))
    export(loaded, file)
