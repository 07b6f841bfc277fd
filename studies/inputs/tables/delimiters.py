"""How the lines of a text table are split into cells."""

import re
from collections import Counter
from itertools import takewhile

from studies.inputs.errors import InputError
from studies.inputs.tables.cells import Cell, CellGrid, Row, delimited
from studies.inputs.tables.comments import is_comment
from studies.inputs.tables.headings import unit_for
from studies.inputs.tables.numerals import is_number
from studies.inputs.tables.spaced import is_spaced, spaced_rows


def text_grid(text: str) -> CellGrid:
    """By the delimiter that Excel's "sep=" line declares, or else by that which most lines hold."""
    if declared := re.match(r'"?sep=(.)"?\n', text, flags=re.I):
        text, delimiter = "\n" + text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(text[:200_000].split("\n"))
    if delimiter == " ":
        return CellGrid(spaced_rows(text), delimiter)
    rows = delimited(text, delimiter)
    if delimiter != ",":
        return CellGrid(rows, delimiter)
    return CellGrid(_rejoined(rows), delimiter, prose=_sentences(text))


def _delimiter(lines: list[str]) -> str:
    """A comma may be a decimal comma, and a space may be part of a name or a number, so these come last."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines if re.search(r"\d", line) and line[:2] != "# "][:500]
    counts = Counter(mark for line in sample for mark in "\t;|" if mark in line)
    return next((mark for mark in "\t;|" if counts[mark] > len(sample) / 2), " " if is_spaced(lines[:500]) else ",")


def _sentences(text: str) -> frozenset[int]:
    """The rows near the top that have a space after a comma, where the next row has none."""
    loose = [", " in re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n")[:200]]
    return frozenset(number for number in range(1, len(loose)) if loose[number - 1] and not loose[number])


def _rejoined(rows: list[Row]) -> list[Row]:
    """One column of decimal commas looks like two columns, and so does a heading such as "E, MPa"."""
    if not all(_is_one_number(cells) for _, cells in rows if cells and is_number(cells[0])):
        return rows
    data = [cells for _, cells in rows if cells and is_number(cells[0])]
    above = [cells for cells in takewhile(lambda c: not is_number(c[0]), (c for _, c in rows if c)) if cells[0]]
    heads = [cells for cells in above if not is_comment(cells)] or above
    if not data or (heads and not _is_one_heading(heads[-1])):
        return rows
    if not heads and all(len(cells) == 2 for cells in data):
        raise InputError("with no header, each row could be two numbers or one with a decimal comma; add a header")
    return [(number, [("," if is_number(c[0]) else ", ").join(map(str, c))] if c else c) for number, c in rows]


def _is_one_number(cells: list[Cell]) -> bool:
    return len(cells) == 1 or (
        len(cells) == 2 and bool(re.fullmatch(r"[+-]?[\d .]+,\d+([eE].*)?", f"{cells[0]},{cells[1]}"))
    )


def _is_one_heading(cells: list[Cell]) -> bool:
    return len(cells) == 1 or (len(cells) == 2 and cells[1] != "-" and bool(unit_for(str(cells[0]), str(cells[1]))))
