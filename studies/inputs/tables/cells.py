"""From the bytes of a text table or a workbook to numbered rows of cells."""

import csv
import io
import re
import zipfile
from collections import Counter

from studies.inputs.errors import InputError, suggestion
from studies.inputs.numbers import plain
from studies.inputs.text_files import tidy, unicode_text

Cell = str | float
Row = tuple[int, list[Cell]]
"""A row's number as the user sees it, and its cells."""

MOST_CELLS = 10_000_000
_UNPACKED = 400_000_000
_NUMERIC = re.compile(r"[+-]?[\d ]*[.,]?\d")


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


def rows_of(data: bytes, sheet: str | None, notes: list[str]) -> tuple[list[Row], str]:
    """The rows, and the delimiter if there is one."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, sheet, notes), ""
    text = decode(data, notes)
    declared = re.match(r'"?sep=(.)"?\n', text, flags=re.I)
    text, delimiter = ("\n" + text[declared.end() :], declared[1]) if declared else (text, _delimiter(text))
    return delimited(text, delimiter), delimiter


def delimited(text: str, delimiter: str) -> list[Row]:
    if text.count(delimiter) + text.count("\n") > MOST_CELLS:
        raise InputError(f"the table has more than the limit of {MOST_CELLS:,} cells")
    reader, rows, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"), [], 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 1 and len(re.findall(r"\n[^\n]*\d", cell)) > 1 for cell in cells):
                raise InputError(f"row {line} opens a quotation mark that swallows the rows after it; close it")
            rows.append((line, list[Cell](map(plain, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line} cannot be read ({error}); look for a quotation mark that is not closed") from None
    return rows


def _delimiter(text: str) -> str:
    """That which most lines hold. A comma comes last, because it may be a decimal comma."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n") if re.search(r"\d", line)][:500]
    counts = Counter(mark for line in lines for mark in "\t;|" if mark in line)
    return next((mark for mark in "\t;|" if counts[mark] > len(lines) / 2), ",")


def _workbook(data: bytes, sheet: str | None, notes: list[str]) -> list[Row]:
    from python_calamine import CalamineError, CalamineWorkbook  # noqa: PLC0415 - slow to import

    try:
        if (
            data.startswith(b"PK")
            and sum(f.file_size for f in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _UNPACKED
        ):
            raise InputError(f"the workbook unpacks to more than the limit of {_UNPACKED / 1e6:.0f} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if sheet is None or name.casefold() == sheet.casefold()]
        if not names:
            raise InputError(f'it has no sheet "{sheet}"; {suggestion(sheet, book.sheet_names)}')
        sheets = {}
        for name in names:
            page = book.get_sheet_by_name(name)
            if (page.total_height + 1) * (page.total_width + 1) > MOST_CELLS:
                raise InputError(f"the table has more than the limit of {MOST_CELLS:,} cells")
            grid = page.to_python(skip_empty_area=False)
            sheets[name] = [(i, list(map(_cell, cells))) for i, cells in enumerate(grid, 1)]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"the workbook cannot be opened; it may be damaged or protected ({error})") from None
    with_data = [name for name, rows in sheets.items() if sum(any(map(_looks_numeric, cells)) for _, cells in rows) > 2]
    if len(with_data) > 1:
        raise InputError(f"several sheets hold numbers; choose one with `sheet`: {', '.join(with_data)}")
    chosen = (with_data or names)[0]
    if len(names) > 1:
        notes.append(f'The sheet "{chosen}" was read; the others hold no table of numbers.')
    return sheets[chosen]


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else plain(str(value))


def _looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_NUMERIC.match(cell))
