"""The list of a sweep's cases, and their results side by side. Each case is a whole study in a folder of its own."""

from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

from studies.errors import InputError
from studies.kinds import Kind
from studies.results import Result
from studies.schema import Study, Table
from studies.values import Choice, Count, Text
from studies.verdicts import Judged

MOST_CASES = 1000


class Change(Table):
    key: Annotated[str, Text("soaking.length")]
    value: Annotated[str, Text("30 m")]


class Case(Table):
    site: Annotated[str, Text("poltava")]
    folder: Annotated[str, Text("cases/0123456789ab")]
    samples: Annotated[int, Count(10_000, 0, 10**12)]
    changes: tuple[Change, ...] = ()

    @property
    def label(self) -> str:
        return ", ".join([self.site, *(f"{change.key} = {change.value}" for change in self.changes)])


class SweepStudy(Study):
    kind: Annotated[str, Choice("sweep")]
    cases: tuple[Case, ...]

    @classmethod
    def of(cls, labelled: Sequence[tuple[str, dict[str, Any], Any]]) -> "SweepStudy":
        import tomlkit

        cases = [
            {
                "site": site,
                "folder": f"cases/{study.fingerprint()[:12]}",
                "samples": getattr(study.reliability, "samples", 0),
                "changes": [{"key": key, "value": str(value)[:300]} for key, value in changes.items()],
            }
            for site, changes, study in labelled
        ]
        title = f"Sweep of {', '.join(dict.fromkeys(site for site, _, _ in labelled))}"[:300]
        return cls.from_text(tomlkit.dumps({"kind": "sweep", "title": title, "cases": cases}))


class Row(Judged):
    site: str
    changes: dict[str, str]
    folder: str
    wall: float
    target: float


class SweepResult(Result):
    command: str = "sweep"
    rows: tuple[Row, ...]


Outcome = tuple[list[Row], list[str], Sequence[str]]


def outcome(case: Case, result: Any) -> Outcome:
    """What a sweep keeps of a run: its rows, warnings and assumptions, and not its samples."""
    where = {"site": case.site, "folder": case.folder, "changes": {change.key: change.value for change in case.changes}}
    rows = [Row.model_validate({**where, "target": result.target, **dict(design)}) for design in result.designs]
    return rows, list(result.warnings), result.assumptions


def collect(study: SweepStudy, outcomes: Sequence[Outcome]) -> SweepResult:
    def merged(column: int) -> list[str]:
        """Each text once, with its cases unless it holds for all."""
        where: dict[str, list[str]] = {}
        for case, found in zip(study.cases, outcomes, strict=True):
            for text in found[column]:
                where.setdefault(str(text), []).append(case.label)
        return [
            text
            if len(cases) == len(outcomes)
            else f"{cases[0]}{f' and {len(cases) - 1} more' * (len(cases) > 1)}: {text}"
            for text, cases in where.items()
        ]

    rows = [row for found in outcomes for row in found[0]]
    return SweepResult.of(study, rows=rows, warnings=merged(1), assumptions=merged(2))._with(study, details=())


def _not_alone(study: Study, **_: Any) -> NoReturn:
    raise InputError("this file only lists a sweep's cases; repeat the `pipesoil sweep` command")


KIND = Kind(study=SweepStudy, commands={"sweep": (_not_alone, SweepResult)}, validate=lambda **_: [])
