"""A table once it is read: its columns, and their numbers in SI."""

import re
from dataclasses import dataclass, field

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError, shown, suggestion
from studies.inputs.tables.cells import Cell, label_of
from studies.inputs.tables.headings import known_unit, words
from studies.inputs.tables.numerals import decimal_marks, is_error, is_missing, numeral, value_of
from studies.inputs.units import Dimension, unit_factor


@dataclass(frozen=True, eq=False)
class Column:
    """`heading` is the whole text above the cells, and `name` is that without the unit."""

    heading: str
    name: str
    unit: str | None
    cells: list[Cell]
    numeric: bool

    @property
    def words(self) -> list[str]:
        return words(self.name)

    def labels(self) -> list[str]:
        return [label_of(cell) for cell in self.cells]


@dataclass(frozen=True, eq=False)
class DataTable:
    """The data rows of a file by column, and an account of all its other rows."""

    columns: list[Column]
    rows: list[int]
    """The number of each data row in the file."""
    decimal: str | None = None
    skipped: dict[int, str] = field(default_factory=dict)
    """Each row that was left out, and why."""
    notes: list[str] = field(default_factory=list)
    semicolons: bool = False
    titles: list[str] = field(default_factory=list)
    """The text of each row and comment above the header."""
    sheet: str | None = None
    """The sheet that was read; None for a text file."""
    asides: dict[int, str] = field(default_factory=dict)
    """The text of each comment below the header, and of each row below the table, by its number."""

    def column(self, name: str) -> Column:
        """By its heading or its name, in any letter case; or by its number, from 1."""
        found = [c for c in self.columns if words(name) in (words(c.heading), c.words)]
        exact = [c for c in found if name in (c.heading, c.name)]
        if not found and name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        if len(exact or found) != 1:
            advice = "give its number, from 1" if found else suggestion(name, (c.heading for c in self.columns))
            raise InputError(f'it has {len(found) or "no"} columns called "{name}"; {advice}')
        return (exact or found)[0]

    def numbers(self, column: Column, dimension: Dimension | None = None, unit: str | None = None) -> Floats:
        """In SI, with NaN where a value is missing. `unit` serves for a column that states none.

        With no dimension they are as written, but a cell of 5% is 0.05 unless the heading is in percent too.
        """
        unit = unit and (known_unit(unit) or unit)
        stated_twice = dimension and unit and column.unit
        if dimension and stated_twice and _factor(unit, dimension, column) != _factor(column.unit, dimension, column):
            raise InputError(f'column "{column.heading}" is in {column.unit}, which is not the unit given, {unit}')
        marks = self._decimal_marks(column)
        values, factors = np.full(len(self.rows), np.nan), dict[str | None, float]()
        for i, (row, cell) in enumerate(zip(self.rows, column.cells, strict=True)):
            if is_missing(cell):
                continue
            try:
                value, own_unit = _value_and_unit(cell, marks)
            except ValueError as error:
                raise InputError(f'row {row}, column "{column.heading}": {shown(cell)} {error}') from None
            stated = own_unit or column.unit or unit
            if stated not in factors:
                as_written = 0.01 if own_unit == "%" != (column.unit or unit) else 1.0
                factors[stated] = _factor(stated, dimension, column) if dimension else as_written
            values[i] = float(f"{value * factors[stated]:.14g}")
        return values

    def _decimal_marks(self, column: Column) -> set[str]:
        """The one given; or else those that the column shows, or else those that the other columns show."""
        marks = {self.decimal} if self.decimal else decimal_marks(column.cells)
        marks = marks or decimal_marks(cell for other in self.columns if other.numeric for cell in other.cells)
        # With nothing to show the mark, 1.200 is a decimal; but not beside 980, or in a file with semicolons.
        if not marks and not self.semicolons and not any(re.fullmatch(r"\d{3,}", str(cell)) for cell in column.cells):
            return {".", ","}
        return marks


def _value_and_unit(cell: Cell, marks: set[str]) -> tuple[float, str | None]:
    if isinstance(cell, float):
        return cell, None
    number = numeral(cell)
    if number is None and is_error(cell):
        raise ValueError("is not a number, but an error or a formula with no result; correct it and save the file")
    if number is None:
        raise ValueError("is not a number; correct it, or leave the cell empty")
    return value_of(number, marks), number.unit


def _factor(unit: str | None, dimension: Dimension, column: Column) -> float:
    if unit is None:
        advice = f"put it in the heading, in brackets, or give it with `unit` ({dimension.usual})"
        raise InputError(f'column "{column.heading}" has no unit, and none is guessed; {advice}')
    try:
        return unit_factor(unit, dimension)
    except ValueError as error:
        raise InputError(f'column "{column.heading}": {error}') from None
