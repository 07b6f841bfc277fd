"""From the rows of a table of wind to the highest speed of each whole year."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.variables import Floats
from studies.aboveground.wind_tables.dates import Date, dates_of, is_short_date, is_year_stamp, month_named, year_in
from studies.aboveground.wind_tables.headings import period_in, statistic_in
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.tables.reading import as_ranges
from studies.laboratory.reading.columns import UnderstoodTable

_WHOLE_YEAR = 0.75
"""A year counts as whole with this share of the readings, and of the months, of a full one."""

_LONGEST_RECORD = 200
"""In years. More rows than this, with no dates, are not annual maxima."""

_RETURN_PERIOD = re.compile(
    r"return|recurrence|\b[am]ri\b|\b(years|yrs)\b|exceedance|probability|повторяемост|повторюван|обеспеченност", re.I
)
_WHOLE_YEARS = 'covers = "whole_years"'


@dataclass(frozen=True)
class Assurances:
    """The user's word on what the table does not show."""

    several_a_year: bool
    """Rows of one year are parts of it, though nothing dates them."""
    whole_years: bool
    """Undated rows are annual maxima; or the months recorded hold the strongest wind of each year."""


def annual_maxima(
    table: UnderstoodTable, columns: Sequence[Column], speeds: Floats, readings: Floats, assured: Assurances
) -> tuple[Floats, list[int]]:
    """The maxima, and the years left out as partial. `readings` is how many speeds each row stands for."""
    dates, given = dates_of(table), np.flatnonzero(~np.isnan(speeds)).tolist()
    months = {month for column in columns if (month := month_named(column.name))} if len(columns) > 1 else set()
    doubt = _missing_months(months) if months else None
    if dates is None:
        _refuse_other_rows(table, len(given), several_a_year=assured.several_a_year)
        if len(columns) > 1:
            _settle(table, doubt, assured)
        else:
            _settle_undated(table, columns[0], assured)
        table.account.did("Each row is taken as the maximum of one year.")
        return speeds[given], []
    rows_of_year = defaultdict(list)
    for i in given:
        rows_of_year[dates[i].year].append(i)
    _refuse_repeats(table, dates, rows_of_year, several_a_year=assured.several_a_year)
    _settle(table, doubt or _one_season([dates[i] for i in given]), assured)
    maxima, partial = _of_each_year(table, speeds, readings, dates, rows_of_year)
    _warn_of_a_ceiling(table, maxima)
    return maxima, partial


def refuse_idle_assurance(assured: Assurances) -> None:
    if assured.whole_years:
        raise InputError("`covers` would have no effect on this table; leave it out")


def _settle(table: UnderstoodTable, doubt: str | None, assured: Assurances) -> None:
    """A doubt that the speeds are of whole years is an error, unless the user has answered it."""
    if doubt is None:
        refuse_idle_assurance(assured)
    elif assured.whole_years:
        table.account.did("The speeds are taken to hold the strongest wind of each year, as you stated.")
    else:
        raise InputError(f"{doubt}, add {_WHOLE_YEARS}")


def _settle_undated(table: UnderstoodTable, column: Column, assured: Assurances) -> None:
    """Rows with no dates are annual maxima, unless the heading or a title calls them monthly or daily."""
    titles = [title for title in table.table.titles if statistic_in(title) or period_in(title) == "shorter"]
    periods = {period_in(column.name)} - {None} or set(map(period_in, titles)) - {None}
    if periods == {"year"}:
        refuse_idle_assurance(assured)
        return
    cause = "its speeds are called monthly or daily, and have no dates" if periods else "nothing dates its rows"
    doubt = (
        f'{cause}. Add a column of years, or name one, as in roles = {{ "HEADING" = "year" }}; or, if each row is '
        "the maximum of one year"
    )
    if periods or assured.whole_years:
        _settle(table, doubt, assured)
    else:
        table.account.warn(f"The speeds are taken as annual maxima, though {doubt}, add {_WHOLE_YEARS}.")


def _warn_of_a_ceiling(table: UnderstoodTable, maxima: Floats) -> None:
    """Real years seldom share the record. A code for no value, or the end of an instrument's range, does."""
    if len(maxima) and (count := int((maxima == maxima.max()).sum())) > 2:
        table.account.warn(
            f"{count} years share the highest speed. If that is a code for no value, say so with `missing`."
        )


def _one_season(dates: Sequence[Date]) -> str | None:
    """The doubt about a record that never has some months. Annual maxima may crowd into a season, but not a month."""
    months = {date.month for date in dates if date.month}
    if not months or all(map(is_year_stamp, dates)):
        return None
    one_a_year = len({date.year for date in dates}) == len(dates)
    return None if one_a_year and len(months) > 1 else _missing_months(months)


def _missing_months(months: set[int]) -> str | None:
    if len(months) == 12:
        return None
    return (
        f"it has speeds for only {len(months)} of the 12 months ({as_ranges(months)}), so they are not annual maxima. "
        "Give the other months; or, if these hold the strongest wind of every year"
    )


def _refuse_other_rows(table: UnderstoodTable, count: int, *, several_a_year: bool) -> None:
    """What shows that undated rows are not years: return periods, dates that were not understood, or their number."""
    for column in table.not_understood():
        labels = [label for label in column.labels() if label]
        years = [year_in(label) for label in labels]
        set_aside = 'or give it the role "ignore"'
        if None not in years:
            if len(set(years)) < len(years):
                raise InputError(
                    f'column "{column.heading}" seems to hold dates, several in a year; say so with '
                    f'roles = {{ "{column.heading}" = "date" }}, {set_aside}'
                )
        elif column.numeric and _RETURN_PERIOD.search(column.heading):
            raise InputError(
                f'column "{column.heading}" seems to hold return periods or chances, so the speeds are not annual '
                'maxima. Give the maxima, or a box with the "lower" and "upper" chance of exceeding each speed; '
                + set_aside
            )
        elif all(map(is_short_date, labels)) or (len(labels) > 12 and set(labels) == set(map(str, range(1, 13)))):
            raise InputError(
                f'column "{column.heading}" seems to hold months or days, with no year of four digits. Write dates '
                f'such as 2001-01-31 under the heading "Date", {set_aside}'
            )
    if several_a_year or count > _LONGEST_RECORD:
        raise InputError(
            f"its {count:,} rows are not annual maxima, and no column is understood as their year or date; "
            'name one, as in roles = { "HEADING" = "date" }'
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
    table: UnderstoodTable,
    speeds: Floats,
    readings: Floats,
    dates: Sequence[Date],
    rows_of_year: Mapping[int, list[int]],
) -> tuple[Floats, list[int]]:
    """A part of a year may have missed its storm, so it is kept only if it is above the median of the whole ones."""
    account = table.account
    maxima = {year: float(speeds[rows].max()) for year, rows in rows_of_year.items()}
    counts = {year: float(readings[rows].sum()) for year, rows in rows_of_year.items()}
    if not counts or max(counts.values()) == 1:
        return np.array(list(maxima.values())), []
    full = float(np.quantile(list(counts.values()), 0.75))
    whole = [year for year in maxima if full < 6 or counts[year] >= _WHOLE_YEAR * full]
    months = {year: len({dates[i].month for i in rows}) for year, rows in rows_of_year.items()}
    if max(months.values()) == 12:
        with_all_seasons = [year for year in maxima if months[year] >= _WHOLE_YEAR * 12]
        whole = [year for year in whole if year in with_all_seasons] or with_all_seasons
    median = float(np.median([maxima[year] for year in whole]))
    kept = [year for year in maxima if year in whole or maxima[year] > median]
    partial = sorted(maxima.keys() - set(kept))
    for year in partial:
        account.skipped |= {table.rows[i]: "only a part of a year" for i in rows_of_year[year]}
    account.did(f"The {sum(counts.values()):,.0f} speeds are reduced to the highest of each of {len(kept)} years.")
    if full < 12:
        account.warn(f"A year has only about {full:.0f} speeds. They must include its strongest wind.")
    return np.array([maxima[year] for year in kept]), partial
