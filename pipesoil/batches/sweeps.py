"""The `sweep` command: runs of several studies over a grid of inputs."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pipesoil.commands import Folder, Source, as_study, checked_kind, compute, run_options, saved
from pipesoil.folders.files import load_result
from studies.inputs.errors import InputError
from studies.inputs.study import SHORT_KEYS, Study
from studies.reliability.results import RunResult
from studies.reliability.schema import PipeStudy
from studies.reliability.sweep import MOST_CASES, CaseOutcome, SweepResult, SweepStudy, collect
from studies.results import versions
from studies.run_options import RunOptions


def cases_of(sites: Source | Sequence[Source], grid: Mapping[str, Sequence[Any]]) -> tuple[SweepStudy, list[PipeStudy]]:
    """The sweep as a study of its own, and each of its cases, all checked before any is computed."""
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
    return SweepStudy.of(labelled), [study for _, _, study in labelled]


def sweep(
    sites: Source | Sequence[Source],
    grid: Mapping[str, Sequence[Any]],
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> SweepResult:
    """Run each site at every combination of values, such as {"wall": [...], "soaking.length": [...]}.

    With `out`, each case has a run folder of its own inside it, and a repeated sweep takes up where it stopped.
    """
    plan, studies = cases_of(sites, grid)

    def run_cases(options: RunOptions) -> SweepResult:
        outcomes = []
        for done, (case, study) in enumerate(zip(plan.cases, studies, strict=True)):
            options.progress("Cases", done, len(studies))
            place = None if out is None else Path(out, case.folder)
            result = _finished(place, study) or compute("run", study, options, place, overwrite)
            assert isinstance(result, RunResult)
            outcomes.append(CaseOutcome.of(case, result))
        return collect(plan, outcomes)

    with run_options(jobs, scheduler, progress) as options:
        return saved(partial(run_cases, options), plan, "sweep", out, overwrite)


def _finished(place: Path | None, study: Study) -> RunResult | None:
    """The result that is in a case's folder already, if it is of this study and of these versions."""
    try:
        result = load_result(place, RunResult) if place else None
    except InputError:
        return None
    return result if result and result.study == study and result.versions == versions() else None
