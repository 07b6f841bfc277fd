"""Reading a survey: the ground's settlement, and any movement along the pipe, at each chainage."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError, Mistake
from studies.inputs.tables import Column, DataTable, read_table
from studies.inputs.tables.reading import TableReading, as_ranges
from studies.settlement.survey.account import column_cautions, columns_read, rows_left_out
from studies.settlement.survey.chainage import chainages_in, check_order, lengths_in
from studies.settlement.survey.choice import SurveyColumns, cut, refuse, refuse_several_series, rows_of_series
from studies.settlement.survey.headings import with_unit_apart
from studies.settlement.survey.schema import ERROR, SurveyKeys, survey_keys_of
from studies.settlement.survey.sign import positive_way

FEWEST_READINGS, MOST_READINGS = 5, 5000
_LARGEST_MOVEMENT = 10.0
_SHORTEST_SURVEY, _LONGEST_SURVEY = 1.0, 20_000.0
"""All three are in m."""


@dataclass(frozen=True, eq=False)
class SurveyReadings:
    """Each array is in m, with one value for each row that is used. NaN stands for a reading that was not taken."""

    chainage: Floats
    """Rising."""
    settlement: Floats
    """Positive downwards."""
    along: Floats | None
    """Positive towards higher chainages."""
    error: Floats | None
    """The standard deviation of each settlement, if the user gave any."""
    along_error: Floats | None
    axis: float | None
    """The chainage about which the readings are to be mirrored, if they are."""
    reading: TableReading


def read_survey(keys: SurveyKeys) -> SurveyReadings:
    """Raises InputError, with mistakes at the keys of [movement]. Do not change the result, since it is cached."""
    return _read(survey_keys_of(keys))


@lru_cache(maxsize=16)
def _read(keys: SurveyKeys) -> SurveyReadings:
    if keys.table is None:
        refuse("table", 'is missing; name the file of readings, such as table = "survey.csv"')
    try:
        return _readings_in(read_table(keys.table.data, sheet=keys.sheet, decimal=keys.decimal), keys, keys.table.name)
    except InputError as error:
        mistakes = (Mistake(m.key or "movement.table", f"{keys.table.name}: {m.message}") for m in error.mistakes)
        raise InputError(mistakes) from None


def _readings_in(table: DataTable, keys: SurveyKeys, file: str) -> SurveyReadings:
    table = replace(table, columns=[with_unit_apart(column) for column in table.columns])
    columns = SurveyColumns.of(table, keys)
    chosen, series_column = rows_of_series(table, columns, keys)
    rows, cautions = np.array(table.rows), list(table.notes)

    chainage = chainages_in(table, cut(columns.chainage, chosen))
    if series_column is None:
        refuse_several_series(columns, chainage)
    vertical = _movements(table, cut(columns.settlement, chosen))
    along = _movements(table, cut(columns.along, chosen)) if columns.along else np.full(len(rows), np.nan)
    is_read = ~(np.isnan(vertical) & np.isnan(along))
    if (unplaced := is_read & np.isnan(chainage)).any():
        raise InputError(f"a reading has no chainage in row {as_ranges(rows[unplaced])}; give it, or delete the row")
    used = np.flatnonzero(is_read)
    check_order(chainage[used], rows[used].tolist())
    used = used[np.argsort(chainage[used])]
    _check_length(chainage[~np.isnan(vertical)])

    way = positive_way(table, columns.settlement, vertical[~np.isnan(vertical)], keys.positive, cautions)
    error, along_error = _errors(table, columns, keys, vertical, along)
    axis = _axis(chainage[used], keys)
    cautions += column_cautions(columns, series_column, keys.series)
    reading = TableReading(
        file,
        *columns_read(columns, series_column, way),
        labels=(),
        rows_used=as_ranges(rows[used].tolist()),
        rows_left_out=rows_left_out(table, chosen, used.tolist()),
        steps=() if axis is None else (f"The readings were mirrored about the chainage {axis:.10g} m.",),
        cautions=tuple(cautions),
    )
    return SurveyReadings(
        chainage[used],
        (vertical if way == "down" else 0.0 - vertical)[used],
        along[used] if columns.along else None,
        None if error is None else error[used],
        None if along_error is None else along_error[used],
        axis,
        reading,
    )


def _movements(table: DataTable, column: Column) -> Floats:
    values = lengths_in(table, column, "mm")
    count = int(np.sum(~np.isnan(values)))
    if count < FEWEST_READINGS:
        raise InputError(f'column "{column.heading}" has {count} readings, and a profile needs {FEWEST_READINGS}')
    if count > MOST_READINGS:
        raise InputError(f"it has {count:,} readings, and the limit is {MOST_READINGS:,}; study it in stretches")
    is_code = np.isin(table.numbers(column), (-999, -999.9, -999.99, -9999, 9999))
    if (wild := is_code | (np.abs(values) > _LARGEST_MOVEMENT)).any():
        i = int(wild.argmax())
        raise InputError(
            f'row {table.rows[i]}, column "{column.heading}": {values[i]:.6g} m is not taken for a movement. Check '
            "the unit, and that it is not a level; if it stands for no reading, empty the cell"
        )
    return values


def _check_length(chainage: Floats) -> None:
    if not _SHORTEST_SURVEY <= (length := np.ptp(chainage)) <= _LONGEST_SURVEY:
        raise InputError(
            f"the readings cover {length:.6g} m, and allowed are {_SHORTEST_SURVEY:g} to {_LONGEST_SURVEY:,.0f} m; "
            "check the unit of the chainage"
        )


def _errors(
    table: DataTable, columns: SurveyColumns, keys: SurveyKeys, vertical: Floats, along: Floats
) -> tuple[Floats | None, Floats | None]:
    """Of the settlements and of the horizontal readings. The key `error` serves for both; a column for its own."""

    def either(key: str, column: Column | None, readings: Floats) -> Floats | None:
        given = getattr(keys, key)
        if column is None:
            return None if given is None else np.full(len(readings), given)
        if given is not None:
            refuse(key, f'column "{column.heading}" gives it too; leave out the key, or list the column in `ignore`')
        errors = lengths_in(table, cut(column, np.flatnonzero(~np.isnan(readings)).tolist()), "mm")
        allowed = (errors >= ERROR.low * ERROR.factor) & (errors <= ERROR.high * ERROR.factor)
        if (wrong := ~allowed & ~np.isnan(readings)).any():
            raise InputError(
                f'rows {as_ranges(np.array(table.rows)[wrong])}, column "{column.heading}": each reading needs an '
                f"error of {ERROR.low:g} to {ERROR.high:g} {ERROR.unit}"
            )
        return errors

    error = either("error", columns.error, vertical)
    if columns.along is None:
        if keys.horizontal_error is not None:
            refuse("horizontal_error", "no column holds horizontal movement; name it with `horizontal_column`")
        return error, None
    along_error = either("horizontal_error", columns.along_error, along)
    return error, error if along_error is None and keys.error is not None else along_error


def _axis(chainage: Floats, keys: SurveyKeys) -> float | None:
    if not keys.mirror:
        if keys.axis is not None:
            refuse("axis", "it has no effect without mirror = true; add that, or leave it out")
        return None
    axis, spacing = keys.axis or 0.0, float(np.median(np.diff(chainage)))
    covered = f"the readings run from {chainage[0]:.10g} to {chainage[-1]:.10g} m"
    if min(axis - chainage[0], chainage[-1] - axis) > spacing / 2:
        refuse("mirror", f"{covered}, on both sides of the axis at {axis:.10g} m; leave it out, or correct `axis`")
    if np.abs(chainage - axis).min() > 2 * spacing:
        refuse("axis", f"{covered}, far from the axis at {axis:.10g} m; give the chainage of the trough's middle")
    return axis
