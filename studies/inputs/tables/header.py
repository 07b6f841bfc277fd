"""Finding the header among a table's rows: its one or several rows of names, and its row of units."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from studies.inputs.errors import InputError
from studies.inputs.tables.cells import Cell, CellGrid, Row, cell_at, filled_columns, label_of
from studies.inputs.tables.headings import known_unit, split_heading, unit_for, words
from studies.inputs.tables.numerals import is_date, is_number, is_word
from studies.inputs.tables.summary_labels import shape_of

_HEAD = 200
"""The header is among so many rows."""
_MOST_TIERS = 4
# The first cell of a row such as "Client | Northern Gas", which stands above a header and is no part of it.
_FACTS = re.compile(
    r"(project|site|client|job|contract|report|laboratory|lab|operator|title|source|method|units?|notes?|"
    r"об єкт|объект|проект|проєкт|замовник|заказчик|лабораторія|лаборатория|звіт|отчет)( name| no| number)?"
)


class Heading(NamedTuple):
    text: str
    name: str
    unit: str | None


@dataclass(frozen=True)
class Header:
    """It takes up `rows[first:end]` of a table, which is nothing if there is no header."""

    first: int
    end: int
    rows: list[list[Cell]]
    headings: list[Heading]


@dataclass(frozen=True)
class _Top:
    """The first rows of a table, by their index, and the questions to ask of them."""

    rows: list[Row]
    numeric: list[int]
    grid: CellGrid

    def cells(self, k: int) -> list[Cell]:
        return self.rows[k][1] if 0 <= k < len(self.rows) else []

    def text(self, k: int, column: int) -> str:
        return label_of(cell_at(self.cells(k), column))

    def count_numbers(self, k: int) -> int:
        return sum(is_number(cell_at(self.cells(k), i)) for i in self.numeric)

    def is_data(self, k: int) -> bool:
        return 2 * self.count_numbers(k) > len(self.numeric)

    def is_units(self, k: int) -> bool:
        units = [unit_for(self.text(k - 1, i), self.text(k, i)) for i in self.numeric if self.text(k, i)]
        return any(unit not in (None, "m/m") for unit in units) and 2 * sum(map(bool, units)) >= len(units)

    def count_names(self, k: int) -> int:
        """Of the numeric columns; none for a row that holds numbers or units."""
        if self.count_numbers(k) or self.is_units(k):
            return 0
        return sum(is_word(self.text(k, i)) for i in self.numeric)

    def has_unit(self, k: int) -> bool:
        return self.is_units(k + 1) or any(split_heading(str(cell))[1] for cell in self.cells(k))

    def is_test_without_result(self, k: int) -> bool:
        """Whether a row with words for numbers, such as "S1 | lost", is named like the data below it."""
        labels = [
            (self.text(k, i), self.text(k + 1, i)) for i in filled_columns(self.cells(k)) if i not in self.numeric
        ]
        return bool(labels) and self.is_data(k + 1) and all(shape_of(own) == shape_of(below) for own, below in labels)

    def merged(self, k: int) -> list[range]:
        return self.grid.merged.get(self.rows[k][0], [])

    def is_adjacent(self, k: int) -> bool:
        """Whether no empty row parts this one from the next."""
        return k >= 0 and k + 1 < len(self.rows) and (self.rows[k + 1][0] - self.rows[k][0] == 1 or self.wraps(k))

    def wraps(self, k: int) -> bool:
        """Whether a row of a text file takes several lines."""
        return not any(self.rows[k][0] < number < self.rows[k + 1][0] for number, _ in self.grid.rows[: 3 * _HEAD])


def find_header(rows: list[Row], numeric: set[int], grid: CellGrid, notes: list[str]) -> Header:
    """The header is the last row of names before the data, with the rows above and below it that continue it."""
    top = _Top(rows[:_HEAD], sorted(numeric), grid)
    main = _main_row(top)
    if main is None:
        first = end = 0
        width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    else:
        first, end = main, main + 1
        while end - first < _MOST_TIERS and _continues_below(top, end - 1):
            end += 1
        while end - first < _MOST_TIERS and _continues_above(top, first):
            first -= 1
        width = max(len(top.cells(k)) for k in range(first, end))
    tiers = [_spread(top, k, width) if k < end - 1 else top.cells(k) for k in range(first, end)]
    units = top.cells(end) if top.is_units(end) else []
    headings = [
        _heading([label_of(cell_at(tier, i)) for tier in tiers], label_of(cell_at(units, i))) for i in range(width)
    ]
    if len(tiers) > 1:
        names = ", ".join(f'"{heading.text}"' for heading in headings if heading.text)
        notes.append(f"Rows {rows[first][0]} to {rows[end - 1][0]} were joined into the headings {names}.")
    end += bool(units)
    return Header(first, end, [top.cells(k) for k in range(first, end)], headings)


def _main_row(top: _Top) -> int | None:
    """A row that names half of the numeric columns or more. One with units is trusted even below rows of numbers."""
    indices = range(len(top.rows))
    candidates = [k for k in indices if 2 * top.count_names(k) >= len(top.numeric)]
    candidates = candidates or [k for k in indices if top.count_names(k) and _continues_below(top, k)]
    with_units = [k for k in candidates if top.has_unit(k)]
    if not candidates or (not with_units and sum(map(top.is_data, range(candidates[0]))) > 3):
        return None
    first = (with_units or candidates)[0]
    data = next((k for k in indices[first:] if top.is_data(k)), len(indices))
    found = [k for k in candidates if first <= k < data]
    while len(found) > 1 and (top.is_test_without_result(found[-1]) or _is_subtitle(top, found[-1], found[-2])):
        found.pop()
    return found[-1]


def _is_subtitle(top: _Top, k: int, above: int) -> bool:
    """Whether a row is one name at the left, below a row of several."""
    own, upper = filled_columns(top.cells(k)), filled_columns(top.cells(above))
    return len(upper) > 1 and own == upper[:1] and len(filled_columns(top.cells(k + 1))) > 1


def _continues_below(top: _Top, k: int) -> bool:
    """Whether the next row names the parts of some headings, and is empty below the others."""
    upper, lower = filled_columns(top.cells(k)), filled_columns(top.cells(k + 1))
    if not (top.is_adjacent(k) and upper and lower) or top.is_units(k + 1) or upper[0] in lower:
        return False
    if top.count_names(k + 1):
        return not top.is_test_without_result(k + 1) and not set(lower) - set(top.numeric) & set(upper)
    # The parts may be numbers, as with "Void ratio at" over "50 | 100 | 200", if they fill the header's gaps.
    gaps = [i for i in lower if i not in upper and i in top.numeric and i > upper[0]]
    return bool(gaps) and all(i in gaps or i + 1 in gaps for i in lower) and bool(top.text(k + 2, upper[0]))


def _continues_above(top: _Top, k: int) -> bool:
    """Whether the row above is a part of the header, and not a title or a fact about the project."""
    cells = top.cells(k - 1)
    upper, lower = filled_columns(cells), filled_columns(top.cells(k))
    if not top.is_adjacent(k - 1) or top.rows[k - 1][0] in top.grid.prose or not top.count_names(k - 1):
        return False
    if any(is_number(cell) or is_date(cell) or str(cell).endswith(":") for cell in cells):
        return False
    if _FACTS.fullmatch(" ".join(words(str(cells[upper[0]])))) and upper[0] in lower:
        return False
    over_numbers = [i for i in upper if i in top.numeric and i in lower]
    gives_unit = any(
        split_heading(top.text(k - 1, i))[1] and not split_heading(top.text(k, i))[1] for i in over_numbers
    )
    if len(upper) == 1 and upper[0] <= lower[0]:
        return gives_unit and len(lower) > 1 and _are_all_measured(top, k)
    names = [top.text(k, i) for i in lower if i in top.numeric]
    fills_gap = any(i not in lower and top.text(k + 1, i) + top.text(k + 2, i) for i in upper)
    is_merged = any(set(span) <= set(top.numeric) for span in top.merged(k - 1))
    runs_on = any(re.match(r"[^\W\d]{3}", top.text(k, i)) and top.text(k, i)[0].islower() for i in over_numbers)
    is_full = upper == lower and len(upper) > 2
    return gives_unit or fills_gap or is_merged or runs_on or is_full or len(set(names)) < len(names)


def _are_all_measured(top: _Top, k: int) -> bool:
    """Whether every column holds numbers, and the first does not merely count the rows or the years."""
    columns = filled_columns(top.cells(k))
    firsts = [top.text(j, columns[0]) for j in range(k + 1, len(top.rows)) if top.is_data(j)]
    counts = all(text.isdecimal() for text in firsts) and firsts == sorted(firsts, key=lambda text: (len(text), text))
    return set(columns) <= set(top.numeric) and not counts


def _spread(top: _Top, k: int, width: int) -> list[Cell]:
    """An upper row, with each heading repeated over the columns that it covers.

    A merged cell says which those are. Otherwise they are the numeric ones after it that are named in the same manner.
    """
    cells = [cell_at(top.cells(k), i) for i in range(width)]
    for span in top.merged(k):
        for i in range(span.start + 1, min(span.stop, width)):
            cells[i] = cells[span.start]
    if top.merged(k):
        return cells
    for i in range(1, width):
        left, own = top.text(k + 1, i - 1), top.text(k + 1, i)
        if cells[i] == "" and left and own and {i - 1, i} <= set(top.numeric) and _manner(left) == _manner(own):
            cells[i] = cells[i - 1]
    return cells


def _manner(text: str) -> tuple[bool, str | None]:
    return text[0].isupper(), split_heading(text)[1]


def _heading(parts: list[str], below: str) -> Heading:
    """One heading from its parts, top down, and from its cell in the row of units."""
    parts = list(dict.fromkeys(filter(None, parts)))
    # A lower part such as "100 kPa" says which column this is, and not what its cells are measured in.
    split = [(part, None) if k and part[0].isdigit() else split_heading(part) for k, part in enumerate(parts)]
    name = " ".join(name for name, _ in split if name)
    units = list(dict.fromkeys(unit for _, unit in split if unit))
    text = " ".join(parts)
    if len(units) > 1:
        raise InputError(f'column "{text}" has two units, {units[0]} and {units[1]}; leave one in its heading')
    unit = units[0] if units else None
    if len(parts) > 1:
        text = f"{name} [{'-' if unit == 'm/m' else unit}]" if unit else name
    below = below.strip("()[] ")
    if unit and unit_for(name, below) not in (None, "m/m", unit):
        raise InputError(f'column "{text}" has another unit, {below}, in the row below')
    return Heading(text, name, unit or unit_for(name, below) or known_unit(below) or below or None)
