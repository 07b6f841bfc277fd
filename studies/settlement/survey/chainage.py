"""The places of a survey's readings: lengths, or stations such as 1+250. They must be in order, and each new."""

import re

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError, shown
from studies.inputs.tables import Column, DataTable
from studies.inputs.tables.numerals import is_missing, numeral
from studies.inputs.tables.reading import as_ranges
from studies.inputs.units import LENGTH, unit_factor

_STATION = re.compile(r"(?:(ch|sta|kp|km|k|pk|пк|км)\.? ?)?(-?)(\d+) ?\+ ?(\d+)(?:[.,](\d+))?(?: ?[mм])?", flags=re.I)


def lengths_in(table: DataTable, column: Column, usual: str) -> Floats:
    """In m, with NaN for an empty cell. `usual` is the unit to suggest."""
    if column.unit is None and any((number := numeral(cell)) and not number.unit for cell in column.cells):
        raise InputError(
            f'column "{column.heading}" has no unit, and none is guessed; put it in the heading, as in '
            f'"{column.heading} ({usual})"'
        )
    return table.numbers(column, LENGTH)


def chainages_in(table: DataTable, column: Column) -> Floats:
    """In m, with NaN for an empty cell."""
    stations = [_STATION.fullmatch(label) for label in column.labels()]
    if not any(stations):
        return lengths_in(table, column, "m")
    chainages = np.full(len(stations), np.nan)
    digits = len(next(filter(None, stations))[4])
    for i, (station, cell) in enumerate(zip(stations, column.cells, strict=True)):
        if station and len(station[4]) == digits in (2, 3):
            chainages[i] = _length_of(station, column)
        elif not is_missing(cell):
            raise InputError(
                f'row {table.rows[i]}, column "{column.heading}": {shown(cell)} does not fit; write every station '
                "in one form, 1+250 or 12+50, or every chainage as a plain number"
            )
    return chainages


def _length_of(station: re.Match[str], column: Column) -> float:
    """1+250 is kilometres and metres. 12+50 is hundreds and units, of feet in some countries and metres in others."""
    prefix, minus, whole, rest, decimals = station.groups("")
    is_picket = prefix.casefold() == "пк" or any(word.startswith(("пк", "пикет", "пікет")) for word in column.words)
    unit = column.unit or ("m" if len(rest) == 3 or is_picket else None)
    if unit not in (("m", "km") if len(rest) == 3 else ("m", "ft")):
        wanted = "(m)" if len(rest) == 3 else "(ft) or (m)"
        raise InputError(f'column "{column.heading}": the unit of "{station[0]}" is unclear; head it with {wanted}')
    return float(f"{minus}{whole}{rest}.{decimals}0") * (unit_factor("ft", LENGTH) if unit == "ft" else 1.0)


def check_order(chainage: Floats, rows: list[int]) -> None:
    """They may rise throughout or fall throughout. Nothing is sorted, since a row out of order is often a slip."""
    values, counts = np.unique(chainage, return_counts=True)
    if (counts > 1).any():
        first = values[counts > 1][0]
        own = [row for row, value in zip(rows, chainage, strict=True) if value == first]
        more = f", and {(counts > 1).sum() - 1} more are repeated" if (counts > 1).sum() > 1 else ""
        raise InputError(
            f"rows {as_ranges(own)} repeat the chainage {first:.10g} m{more}; correct it, or keep one reading for "
            "each place, such as their mean"
        )
    steps = np.diff(chainage)
    against = np.flatnonzero(steps * (np.sign(np.median(steps)) or 1) < 0)
    if len(against):
        i = against[0]
        more = f", and the order breaks again at rows {as_ranges(rows[k + 1] for k in against[1:])}"
        raise InputError(
            f"the chainages are not in order: row {rows[i + 1]} has {chainage[i + 1]:.10g} m after "
            f"{chainage[i]:.10g} m in row {rows[i]}{more if len(against) > 1 else ''}; correct them, or sort the rows"
        )
