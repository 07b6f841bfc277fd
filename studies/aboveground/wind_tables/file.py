"""What a file of wind holds besides its table: a buoy's header, notes, and rows that passed for summaries."""

import re

from studies.aboveground.wind_tables.dates import year_in
from studies.aboveground.wind_tables.headings import statistic_in
from studies.inputs.errors import InputError
from studies.inputs.tables.cells import decode, label_of
from studies.inputs.tables.columns import DataTable
from studies.inputs.tables.delimiters import text_grid
from studies.inputs.tables.headings import known_unit
from studies.inputs.tables.reading import as_ranges
from studies.inputs.tables.summaries import BELOW_SUMMARY, SUMMARY
from studies.inputs.tables.workbooks import is_workbook, workbook_grid

A_MEAN = "a mean speed, not a maximum"
"""Why a row is left out."""

_SPEED_UNITS = ("m/s", "km/h", "mph", "knot")
_LONGEST_DATED_FOOTER = 2
"""So many summaries may name a year, as "Maximum, 2002, 47.1" does."""


def speed_unit(text: str) -> str | None:
    unit = known_unit(text)
    return unit if unit in _SPEED_UNITS else None


def with_plain_header(data: bytes) -> bytes:
    """A buoy's record that starts "#YY MM DD hh mm", as a table with semicolons; any other file as it is.

    There "mm" is the minute, and neither the month nor a unit. The rows keep their numbers.
    """
    if not re.match(rb"#?YY(YY)? +MM +DD +hh\b", data):
        return data
    names, *rows = [line.split() for line in data.splitlines()]
    names = [b"mn" if name == b"mm" else name.lstrip(b"#") for name in names]
    if rows and len(rows[0]) == len(names) and rows[0][0] == b"#yr":
        for i, unit in enumerate(rows[0]):
            if speed_unit(unit.decode("latin-1")):
                names[i] += b" [" + unit + b"]"
        rows[0] = [b"# units"]
    return b"\n".join(b";".join(cells) for cells in [names, *rows])


def rows_left_out(data: bytes, table: DataTable) -> dict[int, list[str]]:
    """The filled cells of each row that is no part of the table, by its number."""
    if not table.skipped:
        return {}
    grid = workbook_grid(data, table.sheet, []) if is_workbook(data) else text_grid(decode(data, []))
    rows = ((number, cells) for number, cells in grid.rows if number in table.skipped)
    return {number: [label_of(cell) for cell in cells if cell != ""] for number, cells in rows}


def notes_of(table: DataTable) -> list[str]:
    """The titles, the name of the sheet, the comments and the text below the table."""
    return [*table.titles, table.sheet or "", *table.asides.values()]


def refuse_lost_readings(table: DataTable, left_out: dict[int, list[str]]) -> None:
    """Dated rows with a label such as "max" or "m/s" look like summaries, but are readings. Only means may be lost."""
    lost = {}
    for row, cells in left_out.items():
        if table.skipped[row] in (SUMMARY, BELOW_SUMMARY) and any(map(year_in, cells)):
            if set(map(statistic_in, cells)) - {None} == {"mean"}:
                table.skipped[row] = A_MEAN
            else:
                lost[row] = cells
    if len(lost) <= _LONGEST_DATED_FOOTER and not any(_starts_with_date(cells) for cells in lost.values()):
        return
    if any(speed_unit(cell) for cells in lost.values() for cell in cells):
        raise InputError(
            f"rows {as_ranges(lost)} have a unit of their own; convert the speeds to one unit, or write it in each "
            'cell, as in "40 kt", and delete the column of units'
        )
    raise InputError(
        f"rows {as_ranges(lost)} are dated like readings, but stand among labels of statistics, such as mean and max; "
        "keep only the rows of maxima, and delete the labels"
    )


def _starts_with_date(cells: list[str]) -> bool:
    return bool(year_in(cells[0])) and statistic_in(cells[0]) is None
