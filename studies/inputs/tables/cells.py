"""Cells and numbered rows, and how they come from the bytes of a text table."""

import csv
import io
import re
from dataclasses import dataclass, field

from studies.inputs.errors import InputError
from studies.inputs.numbers import plain
from studies.inputs.text_files import tidy, unicode_text

Cell = str | float
Row = tuple[int, list[Cell]]
"""A row's number as the user sees it, and its cells."""

MOST_CELLS = 10_000_000


class ShownNumber(str):
    """A workbook's number that is shown with a unit, such as "2.5%". Its point is always a decimal one."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class CellGrid:
    """The rows of a file, before it is known which are the header and which the data."""

    rows: list[Row]
    delimiter: str = ""
    sheet: str | None = None
    merged: dict[int, list[range]] = field(default_factory=dict)
    """For a row's number, the columns of each cell that is merged across several."""
    prose: frozenset[int] = frozenset()
    """The rows that are sentences, whose commas are not delimiters."""
    skipped: dict[int, str] = field(default_factory=dict)


def cell_at(cells: list[Cell], column: int) -> Cell:
    """Empty beyond the end of a short row."""
    return cells[column] if column < len(cells) else ""


def filled_columns(cells: list[Cell]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell != ""]


def label_of(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, float) else cell


def check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"the table has more than the limit of {MOST_CELLS:,} cells")


def decode(data: bytes, notes: list[str]) -> str:
    """Unicode if it is; else Windows-1251 if its other letters form words of their own, and Windows-1252 if not."""
    try:
        text = unicode_text(data)
    except UnicodeDecodeError:
        head = data[:200_000]
        latin = len(re.findall(rb"[A-Za-z][\xb2\xb3\xc0-\xff]|[\xc0-\xff][A-Za-z]", head))
        cyrillic = sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", head))) or 0.5 * bool(re.search(rb"[\xc0-\xff]", head))
        encoding = "cp1251" if cyrillic > latin else "cp1252"
        if len(re.findall(rb"[\xc2-\xdf][\x80-\xbf]", head)) > head.decode(errors="replace").count("\ufffd"):
            encoding = "utf-8"
        notes.append(f"The file is not sound Unicode, and was read as {encoding}; check that its names look right.")
        text = tidy(data.decode(encoding, errors="replace"))
    if "\0" in text:
        raise InputError("it holds a zero byte, so it is damaged, or is not a text table or a workbook")
    return text


def delimited(text: str, delimiter: str) -> list[Row]:
    """Every row of a CSV text, with the empty ones."""
    check_size(text.count(delimiter) + text.count("\n"))
    reader, rows, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"), [], 1
    try:
        for cells in reader:
            if reader.line_num > line and any(len(re.findall(r"\n[^\n]*\d", cell)) > 1 for cell in cells):
                raise InputError(f"row {line} opens a quotation mark that swallows the rows after it; close it")
            rows.append((line, list[Cell](map(plain, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line} cannot be read ({error}); look for a quotation mark that is not closed") from None
    return rows
