"""The [report] table. It decides how a result is shown, and no number in it."""

from typing import Annotated

from studies.inputs.study_tables import StudyTable
from studies.inputs.values import Choice, Text


class ReportSettings(StudyTable):
    units: Annotated[str, Choice("si", "us")] = "si"
    project: Annotated[str, Text("Poltava loop")] = ""
    revision: Annotated[str, Text("B", longest=40)] = ""
