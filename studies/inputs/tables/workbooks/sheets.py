"""A sheet as its filled cells alone, so that a stray cell far from the table costs nothing."""

from collections import Counter
from dataclasses import dataclass, field

from studies.inputs.errors import InputError
from studies.inputs.tables.cells import Cell, CellGrid, Row, check_size

_FAR_ROWS, _FAR_COLUMNS = 100, 26
"""So many empty ones part a stray cell from the table."""
_MOST_STRAYS = 3


@dataclass(eq=False)
class Sheet:
    """Rows count from 1, as the user sees them, and columns from 0."""

    name: str
    cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    merged: dict[int, list[range]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    unclear: list[tuple[int, int]] = field(default_factory=list)
    """The cells whose format leaves their size in doubt."""

    def is_wanted(self, name: str | None) -> bool:
        return name is None or name.casefold() == self.name.casefold()

    def merge(self, row: int, first: int, last: int) -> None:
        if last > first:
            self.merged.setdefault(row, []).append(range(first, last + 1))

    def grid(self, notes: list[str]) -> CellGrid:
        """Rows of one width, without the stray cells."""
        if self.unclear:
            cause = "has a format that shows it scaled, so its size is in doubt; give it the format General"
            raise InputError(f"cell {cell_name(*self.unclear[0])} {cause}")
        far_rows = _strays(dict.fromkeys(self.cells, 1), _FAR_ROWS)
        numbers = sorted(self.cells.keys() - far_rows)
        counts = Counter(column for number in numbers for column in self.cells[number])
        far_columns = _strays(counts, _FAR_COLUMNS)
        columns = sorted(counts.keys() - far_columns)
        if far_columns:
            names = [cell_name(row, i) for i in sorted(far_columns) for row in numbers if i in self.cells[row]]
            notes.append(f"Left out, as far from the table: cell {_listed(names)}.")
        if hidden := [str(number) for number in numbers if number in self.hidden_rows]:
            notes.append(f"Hidden rows are read like the others: {_listed(hidden)}. Delete any that should not count.")
        if hidden := [column_name(i) for i in columns if any(i in span for span in self.hidden_columns)]:
            notes.append(f"Hidden columns are read like the others: {_listed(hidden)}.")
        skipped = dict.fromkeys(far_rows, "far from the table")
        return CellGrid(self._rows(numbers, columns, far_columns), sheet=self.name, merged=self.merged, skipped=skipped)

    def _rows(self, numbers: list[int], columns: list[int], far_columns: set[int]) -> list[Row]:
        width = columns[-1] + 1 if columns else 0
        check_size(len(numbers) * width)
        rows, previous = list[Row](), 0
        for number in numbers:
            if number > previous + 1:
                rows += [(empty, []) for empty in range(max(previous + 1, number - _FAR_ROWS), number)]
            cells: list[Cell] = [""] * width
            for column, cell in self.cells[number].items():
                if column not in far_columns:
                    cells[column] = cell
            rows.append((number, cells))
            previous = number
        return rows


def _strays(counts: dict[int, int], gap: int) -> set[int]:
    """The rows or columns that lie beyond a gap from the largest group, in groups of very few cells."""
    groups: list[list[int]] = []
    for index in sorted(counts):
        if not groups or index - groups[-1][-1] > gap:
            groups.append([])
        groups[-1].append(index)
    sizes = [sum(counts[index] for index in group) for group in groups]
    limit = min(_MOST_STRAYS, max(sizes, default=0) - 1)
    return {index for group, size in zip(groups, sizes, strict=True) if size <= limit for index in group}


def _listed(names: list[str]) -> str:
    return ", ".join(names[:20]) + f" and {len(names) - 20:,} more" * (len(names) > 20)


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_name(row: int, column: int) -> str:
    return f"{column_name(column)}{row}"
