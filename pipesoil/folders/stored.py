"""Which classes read the study.toml and the result.json of a run folder.

`fit` and `sweep` are commands and not kinds of study, but each writes what it was asked under `kind = "fit"` or
`kind = "sweep"`, so that its folder is guarded and read like any other.
"""

import os

from studies import kinds
from studies.inputs.study import Study
from studies.kinds import kind_of
from studies.laboratory.results import FitResult
from studies.laboratory.schema import FitStudy
from studies.reliability.sweep import SweepResult, SweepStudy
from studies.results import Result

_REQUESTS: dict[str, type[Study]] = {"fit": FitStudy, "sweep": SweepStudy}
_RESULTS: dict[str, type[Result]] = {"fit": FitResult, "sweep": SweepResult}


def read_study(source: str | os.PathLike[str]) -> Study:
    """A study of any kind, a bundled example, or the request of a fit or a sweep. Raises InputError."""
    return kinds.load(source, others=_REQUESTS)


def result_class(kind: str, command: str) -> type[Result] | None:
    """None for a kind that this release does not know."""
    if kind in _RESULTS:
        return _RESULTS[kind]
    return kind_of(kind).commands[command].result if kind in kinds.names() else None
