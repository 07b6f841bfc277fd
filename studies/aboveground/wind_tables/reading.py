"""Reading a table of wind: annual maxima, a dated record to take them from, or a probability box."""

from dataclasses import dataclass

import numpy as np

from montecarlo.variables import Floats
from studies.aboveground.wind_tables.file import notes_of, refuse_lost_readings, rows_left_out, with_plain_header
from studies.aboveground.wind_tables.headings import WIND_GRAMMAR, wind_meaning
from studies.aboveground.wind_tables.speeds import (
    check_notes,
    refuse_groups,
    speed_columns,
    speeds_in,
    warn_of_higher_column,
    without_means,
)
from studies.aboveground.wind_tables.years import Assurances, annual_maxima, refuse_idle_assurance
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.tables.reading import TableReading
from studies.laboratory.account import Account
from studies.laboratory.options import ReadingOptions
from studies.laboratory.reading.columns import UnderstoodTable

FASTEST_WIND = 115.0
"""In m/s: just above the highest gust that has been measured at the ground."""

_SLOWEST_MAXIMUM = 3.0


@dataclass(frozen=True, eq=False)
class WindRecord:
    speeds: Floats
    """In m/s: the annual maxima, or those of the rows of a box."""
    bounds: tuple[Floats, Floats] | None
    """Of a box: the lower and the upper chance that each speed is exceeded in a year."""
    reading: TableReading
    warnings: tuple[str, ...]
    partial_years: tuple[int, ...]
    """Those that were left out because they may have missed their storm."""


def read_wind(
    file: Attachment, options: ReadingOptions, *, several_a_year: bool, whole_years: bool = False
) -> WindRecord:
    """`several_a_year` and `whole_years` are the user's word, as in `Assurances`."""
    account, data = Account(file.name, options), with_plain_header(file.data)
    assured = Assurances(several_a_year, whole_years)
    table = UnderstoodTable(data, account, WIND_GRAMMAR, wind_meaning)
    left_out = rows_left_out(data, table.table)
    refuse_lost_readings(table.table, left_out)
    columns = speed_columns(table)
    if not table.having("lower", "upper"):
        check_notes(table, columns, notes_of(table.table))
    readings = np.array([speeds_in(table, column) for column in columns])
    given = ~np.isnan(readings)
    speeds = np.where(given.any(axis=0), np.where(given, readings, -np.inf).max(axis=0), np.nan)
    account.skipped |= {row: "no speed" for row, speed in zip(table.rows, speeds, strict=True) if np.isnan(speed)}
    bounds = _bounds(table, speeds)
    partial_years: list[int] = []
    if bounds is None:
        speeds = without_means(table, speeds)
        _refuse_impossible(table, speeds)
        warn_of_higher_column(table, speeds)
        refuse_groups(table, speeds)
        maxima, partial_years = annual_maxima(table, columns, speeds, given.sum(axis=0), assured)
        _refuse_too_slow(table, speeds, maxima)
        speeds = maxima
    else:
        refuse_idle_assurance(assured)
    warnings = tuple(f"{file.name}: {warning}" for warning in account.warnings())
    return WindRecord(speeds, bounds, table.closed(), warnings, tuple(partial_years))


def _bounds(table: UnderstoodTable, speeds: Floats) -> tuple[Floats, Floats] | None:
    lower, upper = table.only("lower"), table.only("upper")
    if not lower and not upper:
        return None
    if not lower or not upper:
        raise InputError('a probability box needs both bounds, in columns headed "lower" and "upper"')
    low, high = (table.numbers(column) / (100 if _in_percent(column) else 1) for column in (lower, upper))
    if (incomplete := np.isnan(speeds + low + high)).any():
        raise InputError(f"row {table.rows[incomplete.argmax()]} of the box is incomplete")
    return low, high


def _in_percent(column: Column) -> bool:
    return column.unit == "%" or all(str(cell).endswith("%") for cell in column.cells)


def _refuse_impossible(table: UnderstoodTable, speeds: Floats) -> None:
    if (impossible := (speeds < 0) | (speeds > FASTEST_WIND)).any():
        i = int(impossible.argmax())
        raise InputError(
            f"row {table.rows[i]}: no wind blows at {speeds[i]:.4g} m/s. Check the unit; or, if that stands for no "
            "value, empty the cell or give the number as it is written, as in missing = 999"
        )


def _refuse_too_slow(table: UnderstoodTable, speeds: Floats, maxima: Floats) -> None:
    if len(maxima) and maxima.min() < _SLOWEST_MAXIMUM:
        row = table.rows[int(np.flatnonzero(speeds == maxima.min())[0])]
        raise InputError(
            f"row {row}: {maxima.min():.3g} m/s is too slow for the highest wind of a year. Check the unit; "
            "or, if that "
            "stands for no value, empty the cell or give the number as it is written, as in missing = 0"
        )
