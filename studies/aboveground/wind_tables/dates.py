"""The year and the month of each row of a table of wind."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from studies.aboveground.wind_tables.headings import MONTHS
from studies.inputs.errors import InputError
from studies.inputs.tables.headings import words
from studies.laboratory.reading.columns import UnderstoodTable, headings_of

_MONTH_NAMES = [re.compile(pattern) for pattern in MONTHS.split("|")]
"""January to December, in one language after another."""
_SHORT_DATE = re.compile(r"\d\d?([-./])\d\d?\1\d\d\b.*|\d\d?/\d\d")


class Date(NamedTuple):
    year: int
    within: str
    """Whatever tells one date of a year from another."""
    month: int | None


def dates_of(table: UnderstoodTable) -> list[Date] | None:
    """None if no column dates the rows. Raises InputError if one does so without a year."""
    years, dated = table.only("year"), table.having("month", "day", "date")
    within = [table.labels(column) for column in dated]
    with_year = [c for c in table.having("date", "month") if any(year_in(label) for label in c.labels())]
    source = years or (with_year[0] if len(with_year) == 1 else None)
    if source is None:
        if dated:
            raise InputError(
                f"its rows are parts of years, and the year cannot be told from {headings_of(dated)}; add a column "
                "of years, or write dates with four digits for it, such as 2001-01-31"
            )
        return None
    labels, dates = table.names(source), []
    with_month = [*table.having("month"), *with_year]
    months = _months_in(with_month[0].labels()) if with_month else [None] * len(labels)
    for i, (row, label) in enumerate(zip(table.rows, labels, strict=True)):
        year = year_in(label)
        if year is None and row not in table.account.skipped:
            raise InputError(f'row {row}, column "{source.heading}": "{label}" has no year of four digits')
        dates.append(Date(year or 0, " ".join(part[i] for part in within), months[i]))
    return dates


def year_in(label: str) -> int | None:
    """From such as 2001, 2001/02, 31.01.2001, Jan 2001, 2001-01-31 12:00 and 20010131."""
    found = re.search(r"(?<!\d)((?:1[789]|2[01])\d\d)(?:[01]\d(?:[0-3]\d(?:\d\d){0,3})?)?(?!\d)", label)
    return int(found[1]) if found else None


def month_named(label: str) -> int | None:
    for word in re.findall(r"[^\W\d_]+", label.casefold()):
        for place, name in enumerate(_MONTH_NAMES):
            if name.fullmatch(word):
                return place % 12 + 1
    return None


def is_short_date(label: str) -> bool:
    """Such as Jan, Jan-05, 01/05 and 31.01.05."""
    return bool(_SHORT_DATE.fullmatch(label) or (len(words(label)) <= 3 and month_named(label)))


def is_year_stamp(date: Date) -> bool:
    """Whether it is 1 January or 31 December, by which a whole year is often dated."""
    return sorted(_small_numbers(date.within)) in ([1, 1], [12, 31]) or (
        month_named(date.within) is not None and (date.month, *_small_numbers(date.within)) in ((1, 1), (12, 31))
    )


def _small_numbers(label: str) -> list[int]:
    """The day and the month, in the order written, without the year and the time of day."""
    if packed := re.match(r"\d{4}(\d\d)(\d\d)?", label):
        return [int(part) for part in packed.groups() if part]
    return [int(part) for part in re.findall(r"(?<!\d)\d\d?(?!\d)", re.sub(r"\d\d?:\d\d.*", "", label))][:2]


def _months_in(labels: Sequence[str]) -> list[int | None]:
    """Of two numbers, the month is the one that never passes 12; if neither does, the one that varies more."""
    named = {label: month_named(label) for label in set(labels)}
    if any(named.values()):
        return [named[label] for label in labels]
    numbers = [_small_numbers(label) for label in labels]
    fields = [[parts[place] if place < len(parts) else None for parts in numbers] for place in (0, 1)]
    possible = [field for field in fields if any(field) and all(1 <= n <= 12 for n in field if n is not None)]
    return max(possible, key=lambda field: len(set(field)), default=[None] * len(labels))
