"""A table whose columns have been given their meanings, by the user or from their headings."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError, suggestion
from studies.inputs.tables import read_table
from studies.inputs.tables.cells import Cell
from studies.inputs.tables.columns import Column
from studies.inputs.tables.headings import known_unit
from studies.inputs.tables.reading import ColumnRead, TableReading
from studies.inputs.units import Dimension, unit_factor
from studies.laboratory.account import Account
from studies.laboratory.meanings.grammar import Grammar, Meaning
from studies.laboratory.meanings.roles import TAKE_A_STATE, ideas_in
from studies.laboratory.meanings.states import UNCLEAR
from studies.laboratory.options import how_to_give, how_to_name
from studies.laboratory.reading.sections import with_sections

T = TypeVar("T")

_CODE = re.compile(r"-?(9{2,}(\.9+)?|9+\.9{2,}|8{3,}(\.8+)?|7{3,}(\.7+)?)")
"""Numbers that data services write for a missing value."""


class UnderstoodTable:
    """It keeps the account of which columns are read, as what, and in which unit."""

    def __init__(
        self, data: bytes, account: Account, grammar: Grammar, understand: Callable[[Column], Meaning | None]
    ) -> None:
        options = account.options
        self.table = with_sections(read_table(data, sheet=options.sheet, decimal=options.decimal))
        self.rows, self.account, self._grammar = self.table.rows, account, grammar
        account.skipped, account.notes = self.table.skipped, self.table.notes
        stated = dict(self._stated(heading, text) for heading, text in account.uses("roles").roles or ())
        self.meanings: dict[Column, Meaning | None] = {
            column: stated.get(column) or understand(column)
            for column in self.table.columns
            if column in stated or any(cell != "" for cell in column.cells)
        }
        self._read: set[Column] = set()

    def _stated(self, heading: str, text: str) -> tuple[Column, Meaning]:
        """From such as "soaked strain [%]": a role, with a state before it and a unit after it if they are needed."""
        column = self.table.column(heading)
        parts = re.fullmatch(r"\s*(?:(natural|soaked)[ _]+)?([^\[]*?)\s*(?:\[(.+)\])?\s*", text, flags=re.I)
        role = "_".join(parts[2].lower().replace("-", " ").split()) if parts else text
        if parts is None or role not in self._grammar.roles:
            raise InputError(f'`roles`: "{text}" is not a role; {suggestion(role, self._grammar.roles)}')
        if unit := parts[3] and (known_unit(parts[3]) or parts[3]):
            if column.unit not in (None, unit):
                raise InputError(f'column "{column.heading}" is in {column.unit}, which is not the unit given, {unit}')
            place = self.table.columns.index(column)
            column = self.table.columns[place] = replace(column, unit=unit)
        in_heading = ideas_in(column)[0] if role in TAKE_A_STATE else None
        state = parts[1].lower() if parts[1] else in_heading if in_heading != UNCLEAR else None
        return column, Meaning(role, state, stated=True)

    def having(self, *roles: str) -> list[Column]:
        return [column for column, meaning in self.meanings.items() if meaning and meaning.role in roles]

    def not_understood(self) -> list[Column]:
        return [column for column, meaning in self.meanings.items() if meaning is None]

    def meaning(self, column: Column) -> Meaning:
        return self.meanings.get(column) or Meaning("")

    def only(self, *roles: str) -> Column | None:
        """The one column with any of these roles. Raises InputError if there are several."""
        found = self.having(*roles)
        found = [column for column in found if self.meaning(column).stated] or found
        if len(found) > 1:
            what = self._grammar.roles[roles[0]].description
            raise InputError(
                f"the {what} could be in {headings_of(found)}; set one aside with "
                + how_to_name("roles", found[-1].heading, "ignore")
            )
        return found[0] if found else None

    def _note_read(self, column: Column, unit: str | None = None) -> None:
        meaning = self.meaning(column)
        text = ", ".join(filter(None, (self._grammar.roles[meaning.role].description, meaning.state)))
        self._read.add(column)
        entry = ColumnRead(column.heading, f"{text}, as you stated" if meaning.stated else text, unit or "")
        self.account.columns[str(self.table.columns.index(column))] = entry

    def numbers(self, column: Column, dimension: Dimension | None = None, *, main: bool = False) -> Floats:
        """In SI, with NaN where a value is missing. The option `unit` is that of the `main` column."""
        unit = self.account.uses("unit").unit if main else None
        values = self._in_si(column, column.cells, dimension, unit, main=main)
        in_cells = "as in each cell" if dimension else None
        self._note_read(column, {"m/m": "-"}.get(column.unit or "", column.unit) or unit or in_cells)
        return self._without_codes(column, values)

    def numbers_by_units(self, column: Column, units: Column, dimension: Dimension) -> Floats:
        """In SI, where another column gives the unit of each row."""
        names = [known_unit(name) or name for name in self.names(units)]
        factors = np.array([unit_factor(name, dimension) if name else np.nan for name in names])
        if column.unit or self.account.options.unit:
            values, as_written = self.numbers(column, dimension, main=True), self.table.numbers(column)
            for i in np.flatnonzero(np.abs(as_written * factors - values) > 1e-6 * np.abs(values)).tolist():
                raise InputError(
                    f'row {self.rows[i]}: column "{units.heading}" gives {names[i]}, which is not the unit of '
                    f'"{column.heading}"; correct one, or use {how_to_name("roles", units.heading, "ignore")}'
                )
            return values
        self._note_read(column, f'as in column "{units.heading}"')
        return self._without_codes(column, self.table.numbers(column) * factors)

    def numbers_in(self, column: Column, texts: Sequence[str], dimension: Dimension) -> Floats:
        """Parts of a column's cells, one for each row, in SI."""
        return self._in_si(column, list(texts), dimension, None, main=False)

    def _in_si(
        self, column: Column, cells: list[Cell], dimension: Dimension | None, unit: str | None, *, main: bool
    ) -> Floats:
        """Where there is no unit, the error shows the option that gives it for this column."""
        try:
            return self.table.numbers(replace(column, cells=cells), dimension, unit)
        except InputError as error:
            if "has no unit" not in str(error) or dimension is None:
                raise
            role = f"{self.meaning(column).state or ''} {self.meaning(column).role} [UNIT]".strip()
            option = how_to_give("unit", "UNIT") if main else how_to_name("roles", column.heading, role)
            raise InputError(
                f'column "{column.heading}" has no unit, and none is guessed; put it in the heading, in brackets, '
                f"or give it with {option}: {dimension.usual}"
            ) from None

    def _without_codes(self, column: Column, values: Floats) -> Floats:
        """Stated codes become NaN. Any other that stands far from the rest of its column is refused."""
        if stated := self.account.options.missing:
            is_code = np.isin(self.table.numbers(column), stated)
            if is_code.any():
                self.account.uses("missing")
                self.account.did(f'In column "{column.heading}", {is_code.sum()} cells hold a code for no value.')
            values = np.where(is_code, np.nan, values)
        texts = [label.replace(",", ".") for label in column.labels()]
        suspects = np.array([bool(_CODE.fullmatch(text.removesuffix(".0"))) for text in texts]) & ~np.isnan(values)
        others = np.abs(values[~suspects & ~np.isnan(values)])
        for i in np.flatnonzero(suspects).tolist() if len(others) else ():
            if abs(values[i]) > 2 * others.max() or values[i] < 0 <= values[~suspects & ~np.isnan(values)].min():
                raise InputError(
                    f'row {self.rows[i]}, column "{column.heading}": {texts[i]} looks like a code for a missing value; '
                    f"empty the cell, or say so with {how_to_give('missing', texts[i])}"
                )
        return values

    def labels(self, column: Column) -> list[str]:
        """As they are written, with "" for an empty cell."""
        self._note_read(column, column.unit if column.unit != "m/m" else None)
        return column.labels()

    def names(self, column: Column) -> list[str]:
        """Names that differ only in letter case are one. A name written once holds for the empty cells below it."""
        spellings: dict[str, str] = {}
        names = carried_down((spellings.setdefault(label.casefold(), label) for label in self.labels(column)), "")
        note = f'Empty cells in column "{column.heading}" take the entry above.'
        if "" in column.cells and note not in self.account.notes:
            self.account.notes.append(note)
        return names

    def unread(self) -> list[Column]:
        return [column for column in self.meanings if column not in self._read]

    def closed(self) -> TableReading:
        """Raises InputError for any option that had no effect."""
        left_out = []
        for column in self.unread():
            meaning = self.meaning(column)
            if meaning.stated and meaning.role != "ignore":
                raise InputError(
                    f'`roles` has no effect: a column of {meaning.role}, "{column.heading}", is not needed here'
                )
            reason = (
                "not understood" if not meaning.role else f"{self._grammar.roles[meaning.role].description}, not needed"
            )
            reason = ("as you stated" if meaning.stated else "of no use here") if meaning.role == "ignore" else reason
            left_out.append(ColumnRead(column.heading, reason, column.unit or ""))
        self.account.columns = dict(sorted(self.account.columns.items(), key=lambda entry: int(entry[0])))
        return self.account.closed(self.rows, left_out)


def carried_down(entries: Iterable[T], first: T) -> list[T]:
    """Each empty entry takes the one above it, and those at the top take `first`."""
    filled = [first]
    for entry in entries:
        filled.append(entry or filled[-1])
    return filled[1:]


def numbers_carried_down(values: Floats) -> Floats:
    """The same for numbers, with NaN for an empty entry."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def headings_of(columns: Iterable[Column]) -> str:
    return ", ".join(f'"{column.heading}"' for column in columns)
