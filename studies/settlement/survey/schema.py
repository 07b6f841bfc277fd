"""The keys of [movement] that say where a survey is and how to read it."""

from datetime import date
from typing import Annotated, Any

from studies.inputs.attachments import Attachment, File
from studies.inputs.study_tables import StudyTable
from studies.inputs.tables import LARGEST_TABLE, SUFFIXES
from studies.inputs.units import LENGTH
from studies.inputs.values import Choice, Flag, Quantity, Several, Text

ERROR = Quantity(LENGTH, "3 mm", 0.01, 500)


class _Label(Text):
    """Text, or a number or a date that stands for its text."""

    def read(self, value: Any) -> str:
        is_plain = isinstance(value, int | float | date) and not isinstance(value, bool)
        return super().read(str(value) if is_plain else value)


class SurveyKeys(StudyTable):
    """A column is named by its heading, or by its number from 1."""

    table: Annotated[Attachment | None, File(tuple(end for end in SUFFIXES if end != ".ags"), LARGEST_TABLE)] = None
    error: Annotated[float | None, ERROR] = None
    """The standard deviation of one reading."""
    horizontal_error: Annotated[float | None, ERROR] = None
    """The same for the horizontal readings, where it differs."""
    positive: Annotated[str | None, Choice("down", "up", downwards="down", upwards="up")] = None
    """The way that the ground has moved where the table's value is positive."""
    mirror: Annotated[bool | None, Flag()] = None
    """Whether the readings cover one side of a symmetric trough."""
    axis: Annotated[float | None, Quantity(LENGTH, "0 m", -1e7, 1e7)] = None
    """The chainage of that trough's middle; zero if it is left out."""
    chainage_column: Annotated[str | None, _Label("chainage")] = None
    settlement_column: Annotated[str | None, _Label("settlement")] = None
    horizontal_column: Annotated[str | None, _Label("horizontal")] = None
    error_column: Annotated[str | None, _Label("error")] = None
    series: Annotated[str | None, _Label("2024-05")] = None
    """One of several surveys in the table: a label of its rows, or a part of the headings of its columns."""
    series_column: Annotated[str | None, _Label("date")] = None
    ignore: Annotated[tuple[str, ...] | None, Several(_Label("remarks"), 100)] = None
    """Columns to leave out."""
    sheet: Annotated[str | None, _Label("Sheet1")] = None
    decimal: Annotated[str | None, Choice(".", ",", point=".", comma=",")] = None


def survey_keys_of(table: SurveyKeys) -> SurveyKeys:
    """The survey's keys alone, from a table that may have others. Equal ones share what is cached."""
    return SurveyKeys.model_construct(**{name: getattr(table, name) for name in SurveyKeys.model_fields})
