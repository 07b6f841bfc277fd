"""What `pipesoil fit` is asked. As a study, it gives a fit the same run folder and protection as any other result."""

from pathlib import Path
from typing import Annotated, Any

from studies.attachments import Attachment
from studies.lab.laws import OPTIONS, TABLE
from studies.lab.measurements import Options
from studies.schema import Study
from studies.values import Choice, Count


class FitStudy(Study):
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
        import tomlkit

        given = {key: value for key, value in options.items() if value is not None}
        return cls.from_text(tomlkit.dumps({"kind": "fit", "title": table.name, "table": table.as_posix(), **given}))

    @property
    def options(self) -> Options:
        return Options(**{key: getattr(self, key) for key in OPTIONS})
