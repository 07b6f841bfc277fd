"""Finding the header, the units and the data among a file's rows, and reading columns as numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError, shown, suggestion
from studies.inputs.tables.cells import Cell, Row, rows_of
from studies.inputs.tables.headings import known_unit, split_heading, words
from studies.inputs.units import Dimension, unit_factor

_NUMBER = re.compile(r"'?([+-]?(?:\d{1,3}(?:[ '’]\d{3})+|\d*)(?:[.,]\d*)*)([eE][+-]?\d+)? ?(.*)")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_MISSING = {"", "-", "--", "—", ".", "?", "na", "n/a", "n.a.", "n.d.", "#n/a", "nan", "null", "none", "н/д", "нет"}
_SUMMARY = re.compile(
    r"(mean|average|avg|median|total|sum|std|st\.? ?dev|standard deviation|min|max|minimum|maximum|count|cov|"
    r"середнє|среднее|итого|всего|разом|сум+а)\W*(values?|значен\w+)?\W*",
    flags=re.I,
)
_HEAD = 200


def _parts(cell: Cell) -> tuple[str, str, str | None] | None:
    """A number's digits, its exponent and any unit after it; None for a cell that is not a number."""
    if isinstance(cell, float):
        return "0", "", None
    match = _NUMBER.fullmatch(cell)
    if not match or not match[1].strip("+-.,") or (match[3] and (match[3] in "-1" or not known_unit(match[3]))):
        return None
    return re.sub(r"[ '’]", "", match[1]), match[2] or "", known_unit(match[3]) if match[3] else None


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def _decimal_marks(cells: Sequence[Cell]) -> set[str]:
    """The marks that some cell shows to be decimal ones."""
    marks = set()
    for digits in {parts[0] for cell in cells if (parts := _parts(cell))}:
        last = re.search(r"[.,](?=\d*$)", digits)
        if last and not _GROUPED[last[0]].fullmatch(digits):
            marks.add(last[0])
        elif last and digits.count(last[0]) > 1:
            marks.add("." if last[0] == "," else ",")
    return marks


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    name: str
    unit: str | None
    cells: list[Cell]
    numeric: bool

    @property
    def words(self) -> list[str]:
        return words(self.name)

    def labels(self) -> list[str]:
        return [f"{cell:g}" if isinstance(cell, float) else cell for cell in self.cells]


@dataclass(frozen=True, eq=False)
class DataTable:
    columns: list[Column]
    rows: list[int]
    """The number of each data row in the file."""
    decimal: str | None = None
    skipped: dict[int, str] = field(default_factory=dict)
    """Each row that was left out, and why."""
    notes: list[str] = field(default_factory=list)
    semicolons: bool = False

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
        """In SI, with NaN where a value is missing. `unit` serves for a column that states none."""
        unit = unit and (known_unit(unit) or unit)
        if (
            dimension
            and unit
            and column.unit
            and _factor(unit, dimension, column) != _factor(column.unit, dimension, column)
        ):
            raise InputError(f'column "{column.heading}" is in {column.unit}, which is not the unit given, {unit}')
        marks = {self.decimal} if self.decimal else _decimal_marks(column.cells)
        marks = marks or _decimal_marks([cell for other in self.columns if other.numeric for cell in other.cells])
        # With nothing to show the mark, 1.200 is a decimal; but not beside 980, or in a file with semicolons.
        if not marks and not self.semicolons and not any(re.fullmatch(r"\d{3,}", str(cell)) for cell in column.cells):
            marks = {".", ","}
        values, factors = np.full(len(self.rows), np.nan), dict[str | None, float]()
        for i, (row, cell) in enumerate(zip(self.rows, column.cells, strict=True)):
            if _is_missing(cell):
                continue
            try:
                parts = _parts(cell)
                if parts is None:
                    raise ValueError("is not a number; correct it, or leave the cell empty")
                value = cell if isinstance(cell, float) else float(_plain_digits(parts[0], parts[1], marks) + parts[1])
                if not np.isfinite(value):
                    raise ValueError("is too large")
            except ValueError as error:
                cause = "is not a number" if "convert" in str(error) else error
                raise InputError(f'row {row}, column "{column.heading}": {shown(cell)} {cause}') from None
            stated = parts[2] or column.unit or unit
            if stated not in factors:
                factors[stated] = _factor(stated, dimension, column) if dimension else 1.0
            values[i] = float(f"{value * factors[stated]:.14g}")
        return values


def _factor(unit: str | None, dimension: Dimension, column: Column) -> float:
    if unit is None:
        advice = f"put it in the heading, in brackets, or give it with `unit` ({dimension.usual})"
        raise InputError(f'column "{column.heading}" has no unit, and none is guessed; {advice}')
    try:
        return unit_factor(unit, dimension)
    except ValueError as error:
        raise InputError(f'column "{column.heading}": {error}') from None


def _plain_digits(digits: str, exponent: str, marks: set[str]) -> str:
    last = re.search(r"[.,](?=\d*$)", digits)
    if not last:
        return digits
    mark, other = last[0], "." if last[0] == "," else ","
    if not exponent and _GROUPED[mark].fullmatch(digits):
        if marks == {other} or digits.count(mark) > 1:
            return digits.replace(mark, "")
        if not marks or (mark == "," and marks != {","}):
            raise ValueError('can be read two ways; say which mark is the decimal one with `decimal`: "." or ","')
    if other in digits and not _GROUPED[other].fullmatch(digits[: last.start()]):
        raise ValueError("is not a number")
    return digits.replace(other, "").replace(mark, ".")


def read_table(data: bytes, *, sheet: str | None = None, decimal: str | None = None) -> DataTable:
    notes: list[str] = []
    every, delimiter = rows_of(data, sheet, notes)
    every = _rejoined(every) if delimiter == "," else every
    rows = [(number, cells) for number, cells in every if any(cell != "" for cell in cells)]
    filled = {number for number, _ in rows}
    skipped = {number: "empty" for number, _ in every if number not in filled and rows and number < rows[-1][0]}
    skipped |= {number: "a comment" for number, cells in rows if str(cells[0]).startswith("# ")}
    rows = [row for row in rows if row[0] not in skipped]
    counts = Counter(i for _, cells in rows[:2000] for i, cell in enumerate(cells) if _parts(cell))
    numeric = {i for i, count in counts.items() if count >= max(counts.values()) / 3}
    if not numeric:
        raise InputError("it holds no column of numbers; cells are separated by commas, semicolons or tabs")

    start, header, units = _header(rows, numeric)
    width = max(len(header) if header else Counter(len(cells) for _, cells in rows).most_common(1)[0][0], 1)
    skipped |= {number: "above the header" for number, _ in rows[: max(0, start - 1 - bool(units))]}
    body = _body(rows[start:], header, numeric, width, skipped)
    columns = []
    for i in range(width):
        heading, cells = (str(header[i]) if header else ""), [cells[i] for _, cells in body]
        name, unit = split_heading(heading)
        own_row = str(units[i]).strip("()[] ") if i < len(units) else ""
        if unit and known_unit(own_row) not in (None, "m/m", unit):
            raise InputError(f'column "{heading}" has another unit, {own_row}, in the row below')
        unit = unit or known_unit(own_row) or own_row or None
        if heading or any(cell != "" for cell in cells):
            columns.append(Column(heading or f"column {i + 1}", name or f"column {i + 1}", unit, cells, i in numeric))
    return DataTable(
        columns, [number for number, _ in body], decimal, dict(sorted(skipped.items())), notes, delimiter == ";"
    )


def _rejoined(rows: list[Row]) -> list[Row]:
    """One column of decimal commas looks like two columns, and so does a heading such as "E, MPa"."""
    data = [cells for _, cells in rows if cells and _parts(cells[0])]
    above = takewhile(lambda cells: not _parts(cells[0]), (cells for _, cells in rows if cells))
    heads = [cells for cells in above if cells[0]]
    split = all(
        len(c) == 1 or (len(c) == 2 and re.fullmatch(r"[+-]?[\d .]+,\d+([eE].*)?", f"{c[0]},{c[1]}")) for c in data
    )
    single = not heads or any(
        len(c) == 1 or (len(c) == 2 and c[1] != "-" and known_unit(str(c[1]))) for c in heads[-1:]
    )
    if not (data and split and single):
        return rows
    if not heads and all(len(cells) == 2 for cells in data):
        raise InputError("with no header, each row could be two numbers or one with a decimal comma; add a header")
    return [(number, [("," if _parts(c[0]) else ", ").join(map(str, c))] if c else c) for number, c in rows]


def _header(rows: list[Row], numeric: set[int]) -> tuple[int, list[Cell], list[Cell]]:
    """Where the data start, the header, and the row of units. The last two are empty if there are none."""

    def cells_in_numeric(cells: list[Cell]) -> list[Cell]:
        return [cells[i] if i < len(cells) else "" for i in numeric]

    def is_data(cells: list[Cell]) -> bool:
        return 2 * sum(bool(_parts(cell)) for cell in cells_in_numeric(cells)) > len(numeric)

    def is_units(cells: list[Cell]) -> bool:
        given = [known_unit(str(cell)) for cell in cells_in_numeric(cells) if cell != ""]
        return any(unit not in (None, "m/m") for unit in given) and 2 * sum(map(bool, given)) >= len(given)

    def is_header(cells: list[Cell]) -> bool:
        named = [cell for cell in cells_in_numeric(cells) if not _parts(cell) and not _is_missing(cell)]
        return 2 * len(named) >= len(numeric) and not is_units(cells) and not any(map(_parts, cells_in_numeric(cells)))

    head = [cells for _, cells in rows[:_HEAD]] + [[]]
    candidates = [i for i, cells in enumerate(head) if is_header(cells)]
    with_units = [i for i in candidates if is_units(head[i + 1]) or any(split_heading(str(c))[1] for c in head[i])]
    first = (with_units or candidates or [_HEAD])[0]
    if (not with_units and sum(map(is_data, head[:first])) > 3) or not candidates:
        return int(is_units(head[0])), [], head[0] if is_units(head[0]) else []
    data = next((i for i in range(first, len(head)) if is_data(head[i])), len(head))
    last = max(i for i in candidates if i < data)
    units = head[last + 1] if is_units(head[last + 1]) else []
    return last + 1 + bool(units), head[last], units


def _body(rows: list[Row], header: list[Cell], numeric: set[int], width: int, skipped: dict[int, str]) -> list[Row]:
    last = max(
        (k for k, (_, cells) in enumerate(rows) if any(_parts(cells[i]) for i in numeric if i < len(cells))), default=-1
    )
    body = []
    for k, (number, cells) in enumerate(rows):
        if k > last:
            skipped[number] = "text below the table"
        elif cells == header:
            skipped[number] = "the header again"
        elif any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in cells[:2]):
            skipped[number] = "a summary, not a test"
        elif (
            k == 0
            and width > 2
            and [str(cell).removesuffix(".0") for cell in cells] == [str(i + 1) for i in range(width)]
        ):
            skipped[number] = "the numbers of the columns"
        elif any(cell != "" for cell in cells[width:]):
            cause = "if it has decimal commas, separate the cells with semicolons"
            raise InputError(f"row {number} has more cells than the header's {width}; {cause}")
        else:
            body.append((number, [*cells, *[""] * width][:width]))
    return body
