"""Tables that fit the paper: a wide one is set smaller or in parts, and no row is taller than a page."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from pipesoil.display.note import paper
from pipesoil.display.parts import TextTable

SIZE, SMALL = 8.5, 7.5
_PADDING, _ROW_PADDING = 8.0, 4.0
_BOLD = 1.1
_LONGEST_WORD = 16.0
"""In ems. A longer one may be broken anywhere, so that its column can be as narrow as `_NARROWEST`."""
_NARROWEST = 8.0
_LONGEST_NUMBER = 24
"""In characters. A longer cell is text, which may wrap, even in a column of numbers."""
_MOST_IN_A_CELL = 300
_MOST_REPEATED = 0.45
"""Of the page's width: the leading columns that each part of a wide table repeats."""


@dataclass(frozen=True)
class SetTable:
    """A table, or some of its columns, as it goes on the page."""

    grid: TextTable
    small: bool = False

    def classes(self, cell: str, column: int, heading: bool = False) -> str:
        """Those of page.css that say how a cell is set."""
        return " ".join(_classes(cell, column >= self.grid.left, heading))

    def height(self) -> float:
        """With its title and its note. Spare width is shared out among the columns as a browser does it."""
        grid, size = self.grid, SMALL if self.small else SIZE
        least = _least_widths(grid, size)
        most = [
            max(low, _PADDING + max(paper.width(cell, size * _BOLD) for cell in column))
            for low, column in zip(least, zip(grid.header, *grid.rows, strict=False), strict=False)
        ]
        share = min(1.0, max(0.0, paper.PAGE_WIDTH - sum(least)) / (sum(most) - sum(least) or 1))
        rooms = [low + share * (high - low) - _PADDING + 0.01 for low, high in zip(least, most, strict=False)]

        def of_row(row: Sequence[str], heading: bool = False) -> float:
            """A cell that is kept whole has one line, however little room it is given."""
            wrapped = (i for i, cell in enumerate(row) if "whole" not in _classes(cell, i >= grid.left, heading))
            heights = (paper.height(row[i], size, rooms[i] / _BOLD) for i in wrapped)
            return _ROW_PADDING + max(heights, default=size * paper.LINE)

        rows = of_row(grid.header, heading=True) + sum(map(of_row, grid.rows))
        around = (paper.height(text, SIZE, paper.PAGE_WIDTH / _BOLD) + 3 for text in (grid.title, grid.note) if text)
        return rows + sum(around) + 14


def set_table(grid: TextTable) -> list[SetTable]:
    """One table if it fits across the page; otherwise several, which each repeat its leading columns."""
    if sum(_least_widths(grid, SIZE)) <= paper.PAGE_WIDTH:
        return [SetTable(_with_short_rows(grid))]
    groups = _column_groups(_least_widths(grid, SMALL), grid.left)
    if len(groups) > 1 and groups[1][: grid.left] != list(range(grid.left)):
        # The columns that name a row are too wide to repeat, so a number stands for them.
        rows = [(str(number), *row) for number, row in enumerate(grid.rows, 1)]
        grid = replace(grid, header=("Row", *grid.header), rows=rows, left=grid.left + 1)
        groups = _column_groups(_least_widths(grid, SMALL), 1)
    parts = []
    for number, columns in enumerate(groups, 1):
        part = TextTable(
            f"{grid.title} (part {number} of {len(groups)})".strip() if len(groups) > 1 else grid.title,
            [grid.header[i] for i in columns],
            [[row[i] for i in columns] for row in grid.rows],
            grid.note if number == len(groups) else "",
            sum(i < grid.left for i in columns),
        )
        parts.append(SetTable(_with_short_rows(part), small=True))
    return parts


def _classes(cell: str, among_numbers: bool, heading: bool) -> list[str]:
    classes = ["number"] * among_numbers + [cell] * (cell in ("meets", "fails", "undecided") and not heading)
    if among_numbers and not heading and len(cell) <= _LONGEST_NUMBER:
        return [*classes, "whole"]
    return classes + ["broken"] * (_longest_word(cell) > _LONGEST_WORD)


def _longest_word(cell: str) -> float:
    return max(paper.width(word, 1) for word in cell.replace("\n", " ").split(" "))


def _least_widths(grid: TextTable, size: float) -> list[float]:
    def least(cell: str, column: int, heading: bool) -> float:
        classes = _classes(cell, column >= grid.left, heading)
        if "broken" in classes:
            return _NARROWEST
        ems = paper.width(cell, 1) if "whole" in classes else _longest_word(cell)
        return ems * (_BOLD if heading or cell in classes else 1)

    return [
        _PADDING + size * max([least(name, i, True), *(least(cell, i, False) for cell in set(cells))])
        for i, (name, *cells) in enumerate(zip(grid.header, *grid.rows, strict=True))
    ]


def _column_groups(widths: Sequence[float], left: int) -> list[list[int]]:
    repeated = max(left, 1)
    while repeated > 1 and sum(widths[:repeated]) > _MOST_REPEATED * paper.PAGE_WIDTH:
        repeated -= 1
    groups = [list(range(repeated))]
    for column in range(repeated, len(widths)):
        if len(groups[-1]) > repeated and sum(widths[i] for i in (*groups[-1], column)) > paper.PAGE_WIDTH:
            groups.append(list(range(repeated)))
        groups[-1].append(column)
    return groups


def in_pieces(text: str, most: int) -> list[str]:
    """A long text as several, for rows of their own, because a page may break only between rows."""
    if len(text) <= most:
        return [text]
    return textwrap.wrap(text, most, expand_tabs=False, replace_whitespace=False, break_on_hyphens=False) or [""]


def _with_short_rows(grid: TextTable) -> TextTable:
    pieces = ([in_pieces(cell, _MOST_IN_A_CELL) for cell in row] for row in grid.rows)
    return replace(grid, rows=[line for row in pieces for line in zip_longest(*row, fillvalue="")])
