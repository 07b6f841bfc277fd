"""The list of a sweep's cases, and their results side by side. Each case is a whole study in a folder of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from studies.inputs.study import Study
from studies.inputs.study_tables import StudyTable
from studies.inputs.tables.reading import TableReading
from studies.inputs.toml_text import toml_text
from studies.inputs.values import Choice, Count, Text
from studies.reliability.results import Design, RunResult
from studies.reliability.schema import PipeStudy
from studies.results import Result

MOST_CASES = 1000


class Change(StudyTable):
    key: Annotated[str, Text("soaking.length")]
    value: Annotated[str, Text("30 m")]


class Case(StudyTable):
    site: Annotated[str, Text("poltava")]
    folder: Annotated[str, Text("cases/0123456789ab")]
    samples: Annotated[int, Count(10_000, 0, 10**12)]
    changes: tuple[Change, ...] = ()

    @property
    def label(self) -> str:
        return ", ".join([self.site, *(f"{change.key} = {change.value}" for change in self.changes)])


class SweepStudy(Study):
    """The study.toml of a sweep's run folder. It only lists the cases."""

    kind: Annotated[str, Choice("sweep")]
    cases: tuple[Case, ...]

    @classmethod
    def of(cls, labelled: Sequence[tuple[str, dict[str, Any], PipeStudy]]) -> "SweepStudy":
        """From the site's name, the changes shown and the changed study of each case."""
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
        return cls.from_text(toml_text({"kind": "sweep", "title": title, "cases": cases}))


class SweepRow(Design):
    """One wall of one case."""

    site: str
    changes: dict[str, str]
    folder: str
    target: float
    governing_length: float | None = None
    """Of a collapse study: the soaked length that the verdict is for."""


class SweepResult(Result):
    """The result of `sweep`."""

    command: str = "sweep"
    rows: tuple[SweepRow, ...]


@dataclass(frozen=True)
class CaseOutcome:
    """What a sweep keeps of a run. Its samples may be too many to keep."""

    rows: list[SweepRow]
    warnings: Sequence[str]
    assumptions: Sequence[str]
    readings: Sequence[TableReading]

    @classmethod
    def of(cls, case: Case, result: RunResult) -> Self:
        changes = {change.key: change.value for change in case.changes}
        where = {"site": case.site, "folder": case.folder, "changes": changes, "target": result.target}
        rows = [SweepRow.model_validate(where | dict(design)) for design in result.designs]
        return cls(rows, result.warnings, result.assumptions, result.readings)


def collect(study: SweepStudy, outcomes: Sequence[CaseOutcome]) -> SweepResult:
    return SweepResult.of(
        study,
        readings=list(dict.fromkeys(reading for outcome in outcomes for reading in outcome.readings)),
        rows=[row for outcome in outcomes for row in outcome.rows],
        warnings=_merged(study.cases, [outcome.warnings for outcome in outcomes]),
        assumptions=_merged(study.cases, [outcome.assumptions for outcome in outcomes]),
    )


def _merged(cases: Sequence[Case], texts_of_each: Sequence[Sequence[str]]) -> list[str]:
    """Each text once, with its cases unless it holds for all."""
    where: dict[str, list[str]] = {}
    for case, texts in zip(cases, texts_of_each, strict=True):
        for text in texts:
            where.setdefault(text, []).append(case.label)
    merged = []
    for text, labels in where.items():
        others = f" and {len(labels) - 1} more" if len(labels) > 1 else ""
        merged.append(text if len(labels) == len(cases) else f"{labels[0]}{others}: {text}")
    return merged
