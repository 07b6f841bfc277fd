"""Opening a workbook of any format, and choosing its sheet."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from studies.inputs.errors import InputError, suggestion
from studies.inputs.tables.cells import CellGrid
from studies.inputs.tables.workbooks.ods import ods_sheets
from studies.inputs.tables.workbooks.sheets import Sheet
from studies.inputs.tables.workbooks.xls import xls_sheets
from studies.inputs.tables.workbooks.xlsx import xlsx_sheets

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNPACKED = 400_000_000
_NUMERIC = re.compile(r"[+-]?[\d ]*[.,]?\d")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, LookupError, OverflowError, RuntimeError, ValueError)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def workbook_grid(data: bytes, sheet: str | None, notes: list[str]) -> CellGrid:
    """The sheet of that name, in any letter case; or else the only one that holds numbers."""
    try:
        sheets = _sheets(data, sheet)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the workbook cannot be opened; it may be damaged or protected ({error})") from None
    if not sheets:
        raise InputError("the workbook has no sheets of cells")
    wanted = [page for page in sheets if page.is_wanted(sheet)]
    if not wanted:
        raise InputError(f'it has no sheet "{sheet}"; {suggestion(sheet, (page.name for page in sheets))}')
    with_data = [page for page in wanted if _holds_numbers(page)]
    if len(with_data) > 1:
        names = ", ".join(page.name for page in with_data)
        raise InputError(f"several sheets hold numbers; choose one with `sheet`: {names}")
    chosen = (with_data or wanted)[0]
    if len(wanted) > 1:
        notes.append(f'The sheet "{chosen.name}" was read; the others hold no table of numbers.')
    return chosen.grid(notes)


def _sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """All the sheets. Those that are not wanted may be left empty."""
    if data.startswith(_COMPOUND):
        return xls_sheets(data, wanted)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _UNPACKED:
            raise InputError(f"the workbook unpacks to more than the limit of {_UNPACKED / 1e6:.0f} MB")
        return ods_sheets(archive) if "content.xml" in archive.namelist() else xlsx_sheets(archive, wanted)


def _holds_numbers(sheet: Sheet) -> bool:
    """Whether three rows or more have one."""
    rows = 0
    for cells in sheet.cells.values():
        rows += any(isinstance(cell, float) or _NUMERIC.match(cell) for cell in cells.values())
        if rows > 2:
            return True
    return False
