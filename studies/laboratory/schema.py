"""What `pipesoil fit` is asked."""

from pathlib import Path
from typing import Annotated, Any

from studies.inputs.attachments import Attachment
from studies.inputs.study import Study
from studies.inputs.toml_text import edited, toml_text
from studies.inputs.values import Choice, Count
from studies.laboratory.options import OPTIONS, TABLE, Pairs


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
    roles: Annotated[Pairs, OPTIONS["roles"]] | None = None
    labels: Annotated[Pairs, OPTIONS["labels"]] | None = None
    state: Annotated[str, OPTIONS["state"]] | None = None
    missing: Annotated[tuple[float, ...], OPTIONS["missing"]] | None = None
    ring_height: Annotated[float, OPTIONS["ring_height"]] | None = None
    flooded_at: Annotated[float | str, OPTIONS["flooded_at"]] | None = None
    restarts: Annotated[str, OPTIONS["restarts"]] | None = None
    bands: Annotated[tuple[float, ...], OPTIONS["bands"]] | None = None
    pool: Annotated[str, OPTIONS["pool"]] | None = None
    depths: Annotated[tuple[float, ...], OPTIONS["depths"]] | None = None
    seed: Annotated[int, Count(1, 0, 2**63 - 1)] = 1

    @classmethod
    def of(cls, table: Path, options: dict[str, Any]) -> "FitStudy":
        return cls.from_text(
            edited(toml_text({"kind": "fit", "title": table.name, "table": table.as_posix()}), options)
        )
