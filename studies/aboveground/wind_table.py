"""Reading a table of wind: annual maxima, a dated record to take them from, or a probability box."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.variables import Floats
from studies.aboveground.wind_headings import WIND_GRAMMAR, wind_meaning
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.tables.reading import TableReading, as_ranges
from studies.inputs.units import SPEED
from studies.laboratory.account import Account
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.meanings.roles import has_unit_of
from studies.laboratory.options import ReadingOptions
from studies.laboratory.reading.columns import UnderstoodTable, headings_of

FASTEST_WIND = 115.0
"""In m/s: just above the highest gust that has been measured at the ground."""

_SLOWEST_MAXIMUM = 3.0
_WHOLE_YEAR = 0.75
"""A year counts as whole with this share of the readings of a full one."""

_LONGEST_RECORD = 200
"""In years. More rows than this, with no dates, are not annual maxima."""


@dataclass(frozen=True, eq=False)
class WindRecord:
    speeds: Floats
    """In m/s: the annual maxima, or those of the rows of a box."""
    bounds: tuple[Floats, Floats] | None
    """Of a box: the lower and the upper chance that each speed is exceeded in a year."""
    reading: TableReading
    warnings: tuple[str, ...]


def read_wind(file: Attachment, options: ReadingOptions, *, several_a_year: bool) -> WindRecord:
    """`several_a_year` is the user's word that rows of one year are parts of it, though nothing dates them."""
    account = Account(file.name, options)
    table = UnderstoodTable(file.data, account, WIND_GRAMMAR, wind_meaning)
    columns = _speed_columns(table)
    readings = np.array([table.numbers(column, SPEED, main=True) for column in columns])
    given = ~np.isnan(readings)
    speeds = np.where(given.any(axis=0), np.where(given, readings, -np.inf).max(axis=0), np.nan)
    account.skipped |= {row: "no speed" for row, speed in zip(table.rows, speeds, strict=True) if np.isnan(speed)}
    bounds = _bounds(table, speeds)
    if bounds is None:
        _refuse_impossible(table, speeds)
        speeds = _annual_maxima(table, speeds, given.sum(axis=0), several_a_year=several_a_year)
    return WindRecord(
        speeds, bounds, table.closed(), tuple(f"{file.name}: {warning}" for warning in account.warnings())
    )


def _speed_columns(table: UnderstoodTable) -> list[Column]:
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
    rivals = [c for c in table.not_understood() if c.numeric and has_unit_of(c, SPEED)]
    if len(speeds) == 1 and (table.meaning(speeds[0]).stated or not rivals):
        return speeds
    candidates = speeds + rivals or table.having("mean_speed") or [c for c in table.not_understood() if c.numeric]
    example = candidates[0].heading if candidates else "HEADING"
    raise InputError(
        "it is not obvious which column holds the highest speeds, among "
        f"{headings_of(candidates or table.meanings)}; a "
        f'mean speed is not a maximum. Choose one with column = "{example}"'
    )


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


def _annual_maxima(table: UnderstoodTable, speeds: Floats, readings: Floats, *, several_a_year: bool) -> Floats:
    """`readings` is how many speeds each row stands for."""
    dates, given = _dates(table), np.flatnonzero(~np.isnan(speeds)).tolist()
    _refuse_several_stations(table)
    if dates is None:
        if several_a_year or len(given) > _LONGEST_RECORD or table.having("month", "day"):
            raise InputError(
                f"its {len(given):,} rows are not annual maxima, and no column is understood as their year or date; "
                'name one, as in roles = { "HEADING" = "date" }'
            )
        _refuse_hidden_years(table)
        table.account.did("Each row is taken as the maximum of one year.")
        maxima = speeds[given]
    else:
        rows_of_year = defaultdict(list)
        for i in given:
            rows_of_year[dates[i][0]].append(i)
        _refuse_repeats(table, dates, rows_of_year, several_a_year=several_a_year)
        maxima = _of_each_year(table, speeds, readings, rows_of_year)
    if len(maxima) and maxima.min() < _SLOWEST_MAXIMUM:
        row = table.rows[int(np.flatnonzero(speeds == maxima.min())[0])]
        raise InputError(
            f"row {row}: {maxima.min():.3g} m/s is too slow for the highest wind of a year. Check the unit; "
            "or, if that "
            "stands for no value, empty the cell or give the number as it is written, as in missing = 0"
        )
    return maxima


Date = tuple[int, str]
"""The year, and whatever tells one date within it from another."""


def _dates(table: UnderstoodTable) -> list[Date] | None:
    years, dated = table.only("year"), table.having("date")
    within = [table.labels(column) for column in table.having("month", "day", "date")]
    with_year = [column for column in dated if any(_year_in(label) for label in column.labels())]
    source = years or (with_year[0] if len(with_year) == 1 else None)
    if source is None:
        if dated:
            raise InputError(
                f"the year cannot be told from {headings_of(dated)}; write dates with four digits for it, "
                "such as 2001-01-31"
            )
        return None
    labels, dates = table.names(source), []
    for i, (row, label) in enumerate(zip(table.rows, labels, strict=True)):
        year = _year_in(label)
        if year is None and row not in table.account.skipped:
            raise InputError(f'row {row}, column "{source.heading}": "{label}" has no year of four digits')
        dates.append((year or 0, " ".join(part[i] for part in within)))
    return dates


def _year_in(label: str) -> int | None:
    """From such as 2001, 2001/02, 31.01.2001, Jan 2001, 2001-01-31 12:00 and 20010131."""
    found = re.search(r"(?<!\d)((?:1[789]|2[01])\d\d)(?:[01]\d(?:[0-3]\d(?:\d\d){0,3})?)?(?!\d)", label)
    return int(found[1]) if found else None


def _refuse_several_stations(table: UnderstoodTable) -> None:
    for column in table.having("station"):
        if len(stations := set(table.names(column)) - {""}) > 1:
            raise InputError(
                f'column "{column.heading}" has {len(stations)} stations; keep the rows of one, or pool them with '
                f'roles = {{ "{column.heading}" = "ignore" }}'
            )


def _refuse_hidden_years(table: UnderstoodTable) -> None:
    """A column that is not understood, and in which years repeat, shows that the rows are not annual."""
    for column in table.not_understood():
        years = [_year_in(label) for label in column.labels() if label]
        if None not in years and len(set(years)) < len(years):
            raise InputError(
                f'column "{column.heading}" seems to hold dates, several in a year; say so with '
                f'roles = {{ "{column.heading}" = "date" }}, or give it the role "ignore"'
            )


def _refuse_repeats(
    table: UnderstoodTable, dates: Sequence[Date], rows_of_year: Mapping[int, list[int]], *, several_a_year: bool
) -> None:
    """Two rows of one date may be two stations, or a slip. Many in every year are only a finer record."""
    twice = [(year, rows) for year, rows in rows_of_year.items() if len({dates[i] for i in rows}) < len(rows)]
    if several_a_year and not twice:
        raise InputError("`repeated_years` would have no effect, because no date repeats; leave it out")
    finely_dated = any(len({dates[i] for i in rows}) >= 12 for rows in rows_of_year.values())
    if twice and not several_a_year and not finely_dated:
        year, rows = twice[0]
        raise InputError(
            f"the year {year} is repeated, in rows {as_ranges(table.rows[i] for i in rows)}. Correct that; "
            "or, if such rows "
            'are parts of one year, add repeated_years = "maximum"'
        )


def _of_each_year(
    table: UnderstoodTable, speeds: Floats, readings: Floats, rows_of_year: Mapping[int, list[int]]
) -> Floats:
    """A part of a year may have missed its storm, so it is kept only if it is above the median of the whole ones."""
    account = table.account
    maxima = {year: float(speeds[rows].max()) for year, rows in rows_of_year.items()}
    counts = {year: float(readings[rows].sum()) for year, rows in rows_of_year.items()}
    if not counts or max(counts.values()) == 1:
        return np.array(list(maxima.values()))
    full = float(np.quantile(list(counts.values()), 0.75))
    whole = [year for year in maxima if full < 6 or counts[year] >= _WHOLE_YEAR * full]
    median = float(np.median([maxima[year] for year in whole]))
    kept = [year for year in maxima if year in whole or maxima[year] > median]
    for year in maxima.keys() - set(kept):
        account.skipped |= {table.rows[i]: "only a part of a year" for i in rows_of_year[year]}
    account.did(f"The {sum(counts.values()):,.0f} speeds are reduced to the highest of each of {len(kept)} years.")
    if full < 12:
        account.warn(f"A year has only about {full:.0f} speeds. They must include its strongest wind.")
    return np.array([maxima[year] for year in kept])
