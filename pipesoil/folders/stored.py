"""Which classes read the study.toml and the result.json of a run folder.

`fit` and `sweep` are commands and not kinds of study, but each writes what it was asked under `kind = "fit"` or
`kind = "sweep"`, so that its folder is guarded and read like any other.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from studies import kinds
from studies.inputs.errors import InputError
from studies.inputs.recorded import RecordedLaws
from studies.inputs.study import Study
from studies.kinds import kind_of
from studies.laboratory.results import FitResult
from studies.laboratory.schema import FitStudy
from studies.reliability.sweep import SweepResult, SweepStudy
from studies.results import Result

_REQUESTS: dict[str, type[Study]] = {"fit": FitStudy, "sweep": SweepStudy}
_RESULTS: dict[str, type[Result]] = {"fit": FitResult, "sweep": SweepResult}


def read_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """A study of any kind, a bundled example, or the request of a fit or a sweep. Raises InputError."""
    if isinstance(source, Mapping):
        return kinds.from_entries(source, others=_REQUESTS)
    return kinds.load(source, others=_REQUESTS)


def schemas() -> dict[str, type[Study]]:
    """Of all that a study.toml may be, by its `kind`."""
    return {name: kinds.schema_of(name) for name in kinds.names()} | _REQUESTS


def study_of_folder(folder: Path, inputs: Mapping[str, Any]) -> Study:
    """`inputs` are those of its result.json. Where a table is now refused, the laws recorded there stand in for it."""
    try:
        return read_study(folder / "study.toml")
    except InputError as refusal:
        with RecordedLaws(inputs).in_use():
            return read_study(folder / "study.toml").only_for_reading(refusal)


def result_class(kind: str, command: str) -> type[Result] | None:
    """None for a kind that this release does not know."""
    if kind in _RESULTS:
        return _RESULTS[kind]
    return kind_of(kind).commands[command].result if kind in kinds.names() else None
