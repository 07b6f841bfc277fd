"""Which column and which rows of a table hold the highest speeds, and in what unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from montecarlo.variables import Floats
from studies.aboveground.wind_tables.dates import is_short_date, year_in
from studies.aboveground.wind_tables.file import A_MEAN, speed_unit
from studies.aboveground.wind_tables.headings import WIND_SPEED, statistic_in
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.meanings.roles import has_unit_of
from studies.laboratory.reading.columns import UnderstoodTable, carried_down, headings_of

_SCALE = re.compile(
    r"(?<![\w.,])0?[.,]0*1(?!\d)|/ ?10+\b|tenth|десят[ыи]|(?<![a-z])[x×*] ?10+\b|[(\[][^()\[\]\d]*\d+ ?$", re.I
)
"""A factor in what is left of a heading without its unit: "Gust (0.1", "Gust x10", "Gust in tenths of"."""
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d.*")
_MOST_NUMBERED_GROUPS = 4
"""A column with more different numbers than this is taken for a measurement."""


def speed_columns(table: UnderstoodTable) -> list[Column]:
    """One; or, in a table with a row for each year, one for each month."""
    if name := table.account.uses("column").column:
        column = table.table.column(name)
        table.meanings[column] = Meaning("speed", stated=True)
        return [column]
    if [column.heading for column in table.meanings] == ["column 1"]:
        table.meanings[table.table.columns[0]] = Meaning("speed")
    if len(months := table.having("monthly_speed")) > 1:
        table.account.did("Each row's highest monthly speed is taken.")
        return months + table.having("speed")
    speeds = table.having("speed")
    speeds = [column for column in speeds if table.meaning(column).stated] or speeds
    rivals = [c for c in table.not_understood() if c.numeric and has_unit_of(c, WIND_SPEED)]
    if len(speeds) == 1 and (table.meaning(speeds[0]).stated or not rivals):
        return speeds
    candidates = speeds + rivals or table.having("mean_speed") or [c for c in table.not_understood() if c.numeric]
    raise InputError(
        f"it is not obvious which column holds the highest speeds, among {headings_of(candidates or table.meanings)}; "
        'a mean speed is not a maximum. Name the column of gusts or maxima with column = "HEADING"'
    )


def speeds_in(table: UnderstoodTable, column: Column) -> Floats:
    """In m/s, by the unit of the heading, of the cells, of a column of units or of the option."""
    if _SCALE.search(column.name):
        raise InputError(
            f'column "{column.heading}" has a factor in its unit; convert the speeds to {WIND_SPEED.usual}, and put '
            "that unit alone in the heading"
        )
    if unit := _unit_beside(table, column):
        with_unit = replace(column, unit=unit)
        table.table.columns[table.table.columns.index(column)] = with_unit
        table.meanings[with_unit] = table.meanings.pop(column)
        column = with_unit
    return table.numbers(column, WIND_SPEED, main=True)


def _unit_beside(table: UnderstoodTable, column: Column) -> str | None:
    """The one unit in a column of units, which is known by its heading or by its cells."""
    for other in table.not_understood():
        if not other.numeric and any(map(speed_unit, set(other.labels()))):
            table.meanings[other] = Meaning("unit")
    if (source := table.only("unit")) is None:
        return None
    units = {speed_unit(label) or label for label in table.labels(source) if label} | {column.unit or ""}
    if len(units := units - {""}) > 1:
        raise InputError(
            f'columns "{column.heading}" and "{source.heading}" give more than one unit: {", ".join(sorted(units))}. '
            'Convert the speeds to one, or write it in each cell, as in "40 kt", and delete the column of units'
        )
    return units.pop() if units else None


def check_notes(table: UnderstoodTable, columns: Sequence[Column], notes: Sequence[str]) -> None:
    """Speeds that a title or a note calls means are refused, unless the user has named their column."""
    note = next((note for note in notes if statistic_in(note) == "mean"), None)
    is_of_another_column = table.having("mean_speed") and statistic_in(columns[0].name) == "highest"
    if note is None or is_of_another_column:
        return
    if any(table.meaning(column).stated for column in columns):
        table.account.warn(f'The speeds are taken as maxima, as you stated, though the file says "{note}".')
        return
    role = "monthly_speed" if len(columns) > 1 else "speed"
    raise InputError(
        f'it says "{note}", and a mean speed is not a maximum. Give the highest speeds; or, if these are maxima, '
        f'say so with roles = {{ "{columns[0].heading}" = "{role}" }}'
    )


def without_means(table: UnderstoodTable, speeds: Floats) -> Floats:
    """NaN in the rows that a label calls means, if all the others are called maxima. Otherwise they are refused."""
    for column in table.not_understood():
        labels = carried_down(column.labels(), "")
        statistics = {} if column.numeric else {label: statistic_in(label) for label in set(labels)}
        if "mean" not in statistics.values():
            continue
        means = np.array([statistics[label] == "mean" for label in labels])
        if set(statistics.values()) != {"mean", "highest"}:
            raise InputError(
                f'column "{column.heading}" says "{labels[means.argmax()]}", and a mean speed is not a maximum. Keep '
                f'only rows of maxima; or, if it is not about speeds, add roles = {{ "{column.heading}" = "ignore" }}'
            )
        table.account.skipped |= {table.rows[i]: A_MEAN for i in np.flatnonzero(means)}
        table.account.did(f'Only the rows that column "{column.heading}" calls maxima are used.')
        speeds = np.where(means, np.nan, speeds)
    return speeds


def warn_of_higher_column(table: UnderstoodTable, speeds: Floats) -> None:
    """The column that the user chose may be the lower of two."""
    for column in table.unread():
        if table.meaning(column).role not in ("speed", ""):
            continue
        try:
            others = table.table.numbers(column, WIND_SPEED)
        except InputError:  # It does not hold speeds.
            continue
        if (others > speeds).sum() > (others <= speeds).sum():
            table.account.warn(f'Column "{column.heading}" has higher speeds than those used; check the choice.')


def refuse_groups(table: UnderstoodTable, speeds: Floats) -> None:
    """Rows of several stations are not pooled unasked, nor are groups under a heading that is not understood."""
    for column in table.having("station"):
        if len(stations := set(table.names(column)) - {""}) > 1:
            raise InputError(
                f'column "{column.heading}" has {len(stations)} stations; keep the rows of one, or pool them with '
                f'roles = {{ "{column.heading}" = "ignore" }}'
            )
    for column in table.not_understood():
        labels = [label.casefold() for label in column.labels()]
        if has_unit_of(column, WIND_SPEED) or _are_dates_or_times(labels):
            continue
        labels = carried_down(labels, "") if labels[0] else labels
        sizes = Counter(label for label, speed in zip(labels, speeds, strict=True) if not np.isnan(speed))
        groups = [f'"{label}"' for label, size in sizes.items() if size > 1]
        if len(groups) > 1 and not (column.numeric and len(sizes) > _MOST_NUMBERED_GROUPS):
            raise InputError(
                f'column "{column.heading}" is not understood, and splits the rows into {len(sizes)} groups, such as '
                f"{groups[0]} and {groups[1]}. If they are stations, heights or kinds of speed, keep the rows of one; "
                f'or pool them with roles = {{ "{column.heading}" = "ignore" }}'
            )


def _are_dates_or_times(labels: Sequence[str]) -> bool:
    """A station's number may look like a year, but a record has more years than stations."""
    distinct = set(labels) - {""}
    is_time = (is_short_date(label) or year_in(label) or _TIME_OF_DAY.fullmatch(label) for label in distinct)
    return len(distinct) > _MOST_NUMBERED_GROUPS and all(is_time)
