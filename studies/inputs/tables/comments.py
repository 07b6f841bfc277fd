"""Rows that are no part of a table: comments and ruled lines. And the header that is written as a comment."""

import re

from studies.inputs.tables.cells import Cell, Row, filled_columns
from studies.inputs.tables.headings import known_unit, split_heading
from studies.inputs.tables.numerals import is_number, is_word

_DASHES = re.compile(r"[(\[]?[-—]+[)\]]?|[-—=_:+ ]{3,}")
_HEAD = 200


def is_comment(cells: list[Cell]) -> bool:
    """A row that starts with "# ". With no space it must be text alone: "#12" and "#" head rows and columns too."""
    first = cells[0] if cells else ""
    if not (isinstance(first, str) and first.startswith("#")):
        return False
    return first.startswith(("# ", "##")) or (filled_columns(cells) == [0] and is_word(first))


def is_ruled(cells: list[Cell]) -> bool:
    """A line of dashes, or a row of units in which all are dashes. One dash alone is a missing value."""
    for cell in cells:
        if cell != "" and not (isinstance(cell, str) and _DASHES.fullmatch(cell)):
            return False
    return len(filled_columns(cells)) > 1 or any(len(str(cell)) > 2 for cell in cells)


def with_commented_header(rows: list[Row]) -> list[Row]:
    """The rows, with the # taken from a header that starts with one, and from the row of units below it.

    A comment is the header only if it has a heading for each column, and no other row has.
    """
    head = [cells for _, cells in rows[:_HEAD]]
    data = [k for k, cells in enumerate(head) if any(map(is_number, cells)) and not is_comment(cells)]
    if not data:
        return rows
    columns = set(filled_columns(head[data[len(data) // 2]]))
    start = next(k for k in data if len(filled_columns(head[k])) >= len(columns))
    full = [k for k in range(start) if _has_headings(_unmarked(head[k]), columns)]
    named = [k for k in full if not all(known_unit(str(cell)) for cell in _unmarked(head[k]) if cell != "")]
    if not named:
        return rows
    header = ([k for k in named if not is_comment(head[k])] or named)[-1]
    if is_comment(head[header]) and len(columns) == 1 and _is_sentence(str(_unmarked(head[header])[0])):
        return rows
    if is_comment(head[header]) and filled_columns(head[header])[-1] > max(columns):
        return rows
    rows = list(rows)
    for k in [header, *(k for k in full if k > header and k not in named)]:
        rows[k] = rows[k][0], _unmarked(head[k])
    return rows


def _has_headings(cells: list[Cell], columns: set[int]) -> bool:
    """Whether a row has text above each column. The first may be an index, which often has none."""
    return (
        bool(filled_columns(cells)) and columns - {0} <= set(filled_columns(cells)) and not any(map(is_number, cells))
    )


def _is_sentence(text: str) -> bool:
    return " " in text and not split_heading(text)[1]


def _unmarked(cells: list[Cell]) -> list[Cell]:
    if not cells or not isinstance(cells[0], str):
        return cells
    return [re.sub(r"^#+ ?(?=[^# ])", "", cells[0]), *cells[1:]]
