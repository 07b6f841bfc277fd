"""The `sweep` command: runs of several studies over a grid of inputs."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pipesoil.commands import Folder, Source, as_study, checked_kind, compute, run_options, saved
from pipesoil.display import terminal
from pipesoil.folders.damage import DamagedFile
from pipesoil.folders.files import load_result
from pipesoil.folders.layout import RESULT
from pipesoil.folders.samples import SavedArrays
from pipesoil.folders.workspace import settle
from studies.inputs.errors import InputError
from studies.inputs.study import SHORT_KEYS, Study
from studies.reliability.results import RunResult
from studies.reliability.schema import PipeStudy
from studies.reliability.sweep import MOST_CASES, Case, CaseOutcome, SweepResult, SweepStudy, collect
from studies.results import versions
from studies.run_options import CASES, RunOptions


def cases_of(sites: Source | Sequence[Source], grid: Mapping[str, Sequence[Any]]) -> tuple[SweepStudy, list[PipeStudy]]:
    """The sweep as a study of its own, and each of its cases, all checked before any is computed.

    It is shown in US units if all of its cases are.
    """
    sources = [sites] if isinstance(sites, Study | str | os.PathLike) else list(sites)
    axes = {
        SHORT_KEYS.get(key, key): [values] if isinstance(values, str) else list(values) for key, values in grid.items()
    }
    walls = {"pipe.wall": axes.pop("pipe.wall")} if "pipe.wall" in axes else {}
    count = len(sources) * math.prod(map(len, axes.values()))
    if not 1 <= count <= MOST_CASES:
        raise InputError(f"the sweep has {count:,} cases; it needs 1 to {MOST_CASES:,}")
    labelled = []
    for source in sources:
        base = as_study(source)
        site = base.title if isinstance(source, Study) else Path(source).stem
        if not isinstance(base, PipeStudy):
            raise InputError(f"a study of kind {base.kind} cannot be swept", site)
        for values in itertools.product(*axes.values()):
            changes = dict(zip(axes, values, strict=True))
            shown = {key: value for key, value in changes.items() if len(axes[key]) > 1}
            try:
                case = base.vary(changes | walls)
                checked_kind(case, "run")
                labelled.append((site, shown, case))
            except InputError as error:
                raise InputError(
                    error.mistakes, ", ".join([site, *(f"{k} = {v}" for k, v in changes.items())])
                ) from None
    plan, studies = SweepStudy.of(labelled), [study for _, _, study in labelled]
    if all(study.report.units == "us" for study in studies):
        plan = plan.vary({"report.units": "US"})
    return plan, studies


def sweep(
    sites: Source | Sequence[Source],
    grid: Mapping[str, Sequence[Any]],
    *,
    jobs: int | None = 1,
    scheduler: Any = None,
    progress: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> SweepResult:
    """Run each site at every combination of values, such as {"wall": [...], "soaking.length": [...]}.

    With `out`, each case has a run folder of its own inside it, and a repeated sweep takes up where it stopped.
    A case with an edited or damaged file raises InputError, or is computed again if `overwrite` is set.
    """
    plan, studies = cases_of(sites, grid)

    def run_case(case: Case, study: Study, options: RunOptions) -> CaseOutcome:
        result = compute("run", study, options, None if out is None else Path(out, case.folder), overwrite)
        assert isinstance(result, RunResult)
        return CaseOutcome.of(case, result)

    def run_cases(options: RunOptions) -> SweepResult:
        cases = list(zip(plan.cases, studies, strict=True))
        # Every saved case is checked before any other is computed.
        finished = [_finished(out, case, study, overwrite) for case, study in cases]
        outcomes, done, total = [], 0, finished.count(None)
        options.progress(CASES, done, total)
        for outcome, (case, study) in zip(finished, cases, strict=True):
            outcomes.append(outcome or run_case(case, study, options))
            options.progress(CASES, done := done + (outcome is None), total)
        return collect(plan, outcomes).with_cases(studies)

    with run_options(jobs, scheduler, progress) as options:
        return saved(partial(run_cases, options), plan, "sweep", out, overwrite)


def _finished(out: Folder, case: Case, study: Study, overwrite: bool) -> CaseOutcome | None:
    """What is in a case's folder already, if it is whole, of this study and of these versions."""
    if out is None:
        return None
    place = Path(out, case.folder)
    settle(place)
    if not (place / RESULT).exists():
        return None
    try:
        result = load_result(place, RunResult)
        if result.study != study or result.versions != versions():
            return None
        if isinstance(result.samples, SavedArrays):
            result.samples.check()
    except InputError as error:
        if not overwrite:
            raise
        if isinstance(error, DamagedFile):
            terminal.warn(f"{error.source} was edited or damaged, so its case is computed again.")
        return None
    return CaseOutcome.of(case, result)
