"""What `pipesoil fit` is asked."""

from pathlib import Path
from typing import Annotated, Any

from studies.inputs.attachments import Attachment
from studies.inputs.study import Study
from studies.inputs.toml_text import toml_text
from studies.inputs.values import Choice, Count
from studies.laboratory.laws import OPTIONS, TABLE
from studies.laboratory.measurements import ReadingOptions


class FitStudy(Study):
    """The study.toml of a fit's run folder: the table and the options. It describes no pipe and no ground."""

    kind: Annotated[str, Choice("fit")]
    table: Annotated[Attachment, TABLE]
    column: Annotated[str, OPTIONS["column"]] | None = None
    unit: Annotated[str, OPTIONS["unit"]] | None = None
    by: Annotated[str, OPTIONS["by"]] | None = None
    sheet: Annotated[str, OPTIONS["sheet"]] | None = None
    decimal: Annotated[str, OPTIONS["decimal"]] | None = None
    poisson: Annotated[float, OPTIONS["poisson"]] | None = None
    void_ratio: Annotated[str, OPTIONS["void_ratio"]] = "step"
    seed: Annotated[int, Count(1, 0, 2**63 - 1)] = 1

    @classmethod
    def of(cls, table: Path, options: dict[str, Any]) -> "FitStudy":
        return cls.from_text(toml_text({"kind": "fit", "title": table.name, "table": table.as_posix(), **options}))

    @property
    def options(self) -> ReadingOptions:
        return ReadingOptions(**{key: getattr(self, key) for key in OPTIONS})
