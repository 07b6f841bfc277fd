"""Choosing the columns of a survey, and the rows of one series where a table holds several."""

from dataclasses import dataclass, replace
from typing import NoReturn, Self

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError, Mistake
from studies.inputs.tables import Column, DataTable
from studies.inputs.tables.headings import words
from studies.settlement.survey.headings import SurveyRole, role_of
from studies.settlement.survey.schema import SurveyKeys

_MOST_LISTED = 12
_NOT_SETTLEMENT = {
    SurveyRole.LEVEL: "levels, which are not movements; subtract them from those of the first survey",
    SurveyRole.RATE: "rates; give the movement so far",
    SurveyRole.SLANT: "movement along a line of sight; if none is horizontal, divide it by the cosine of the incidence",
}


def refuse(key: str, message: str) -> NoReturn:
    raise InputError([Mistake(f"movement.{key}", message)])


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(f'"{name}"' for name in names[:_MOST_LISTED]) + more


@dataclass(frozen=True, eq=False)
class SurveyColumns:
    chainage: Column
    settlement: Column
    along: Column | None
    error: Column | None
    along_error: Column | None
    ignored: list[Column]
    others: list[Column]
    """Those that are neither used nor ignored."""

    @classmethod
    def of(cls, table: DataTable, keys: SurveyKeys) -> Self:
        """A column that a key names is taken for nothing else. Where two could serve, neither is guessed."""
        ignored = [_named(table, "ignore", name) for name in keys.ignore or ()]
        names = ("chainage_column", "settlement_column", "horizontal_column", "error_column", "series_column")
        named = {key: _named(table, key, getattr(keys, key)) for key in names if getattr(keys, key)}
        for key, column in named.items():
            if [*named.values(), *ignored].count(column) > 1:
                refuse(key, f'column "{column.heading}" is named by another key too; each column has one use')
        free = [column for column in table.columns if column not in (*named.values(), *ignored)]

        def find(key: str, *roles: SurveyRole) -> Column | None:
            return named.get(key) or _only(free, roles, key, keys.series)

        chainage = find("chainage_column", SurveyRole.CHAINAGE, SurveyRole.POSITION)
        settlement = find("settlement_column", SurveyRole.VERTICAL, SurveyRole.MOVEMENT)
        headings = listed([column.heading for column in table.columns])
        if chainage is None:
            refuse("chainage_column", f'no column is headed like "chainage (m)"; name the one that is it: {headings}')
        if settlement is None:
            settlement = _only(free, (SurveyRole.UNKNOWN, SurveyRole.LABEL), "series", keys.series, by_series=True)
        if settlement is None:
            _refuse_other_quantities(free)
            refuse("settlement_column", f'no column is headed like "settlement (mm)"; name one of {headings}')
        _refuse_other_quantities([settlement])
        along = find("horizontal_column", SurveyRole.ALONG)
        error = find("error_column", SurveyRole.ERROR)
        along_error = _only(free, (SurveyRole.HORIZONTAL_ERROR,), "ignore", keys.series) if along else None
        used = (chainage, settlement, along, error, along_error)
        others = [column for column in table.columns if column not in (*used, *ignored)]
        return cls(chainage, settlement, along, error, along_error, ignored, others)


def _refuse_other_quantities(columns: list[Column]) -> None:
    for column in columns:
        if advice := _NOT_SETTLEMENT.get(role_of(column.name)):
            refuse("table", f'column "{column.heading}" holds {advice}, and head that "settlement (mm)"')


def _named(table: DataTable, key: str, name: str) -> Column:
    try:
        return table.column(name)
    except InputError as error:
        refuse(key, str(error))


def is_headed(column: Column, series: str | None) -> bool:
    return series is not None and f" {' '.join(words(series))} " in f" {' '.join(words(column.heading))} "


def _only(
    columns: list[Column], roles: tuple[SurveyRole, ...], key: str, series: str | None, *, by_series: bool = False
) -> Column | None:
    """The one column of the first of these roles that any has. With `by_series` its heading must name the series."""
    for role in roles:
        found = [column for column in columns if role_of(column.name) is role and any(c != "" for c in column.cells)]
        of_series = [column for column in found if is_headed(column, series)]
        found = of_series if by_series else of_series or found
        if len(found) > 1 and role is SurveyRole.POSITION:
            found = [column for column in found if column.unit] or found
        if len(found) > 1:
            advice = "list all but one in `ignore`" if key == "ignore" else f"choose one with `{key}`"
            refuse(key, f"columns {listed([column.heading for column in found])} could each serve; {advice}")
        if found:
            return found[0]
    return None


def rows_of_series(table: DataTable, columns: SurveyColumns, keys: SurveyKeys) -> tuple[list[int], Column | None]:
    """The indices of the rows to use, and the column whose labels chose them."""
    everything = list(range(len(table.rows)))
    if keys.series is None:
        if keys.series_column:
            refuse("series", "is missing; give the label that `series_column` has in the rows to use")
        return everything, None
    candidates = [table.column(keys.series_column)] if keys.series_column else columns.others
    found = {column: rows for column in candidates if (rows := _labelled(column, keys.series))}
    if len(found) > 1:
        found = {column: rows for column, rows in found.items() if len(rows) > 1} or found
    if not keys.series_column and is_headed(columns.settlement, keys.series):
        return everything, None
    if len(found) > 1:
        headings = listed([column.heading for column in found])
        refuse("series_column", f'"{keys.series}" stands in columns {headings}; name the one that holds the series')
    if not found:
        labels = [label for column in candidates if len(own := _labels(column)) < len(table.rows) / 2 for label in own]
        known = f"; the labels are {listed(labels)}" if labels else ""
        refuse("series", f'no row and no column of settlement is labelled "{keys.series}"{known}')
    ((column, rows),) = found.items()
    return rows, column


def _labels(column: Column) -> list[str]:
    return [label for label in dict.fromkeys(column.labels()) if label]


def _filled_down(column: Column) -> list[str]:
    """A label that is written once stands for the rows below it."""
    labels = column.labels()
    for i in range(1, len(labels)):
        labels[i] = labels[i] or labels[i - 1]
    return labels


def _labelled(column: Column, series: str) -> list[int]:
    def meaning(label: str) -> float | list[str]:
        try:
            return float(label.replace(",", ".").rstrip("% "))
        except ValueError:
            return words(label)

    return [i for i, label in enumerate(_filled_down(column)) if meaning(label) == meaning(series)]


def refuse_several_series(columns: SurveyColumns, chainage: Floats) -> None:
    """If chainages that are out of order are in order under each label of some column."""

    def is_ordered(values: Floats) -> bool:
        steps = np.diff(values[~np.isnan(values)])
        return bool(np.all(steps > 0) or np.all(steps < 0))

    for column in [] if is_ordered(chainage) else columns.others:
        labels, names = np.array(_filled_down(column)), _labels(column)
        if 1 < len(names) <= len(labels) / 3 and all(is_ordered(chainage[labels == name]) for name in names):
            refuse(
                "series",
                f'the table holds several surveys, by its column "{column.heading}": {listed(names)}; '
                f'choose one, as in series = "{names[-1]}"',
            )


def cut(column: Column, rows: list[int]) -> Column:
    """With its other rows emptied."""
    kept = set(rows)
    return replace(column, cells=[cell if i in kept else "" for i, cell in enumerate(column.cells)])
