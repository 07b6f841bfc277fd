"""Excel's older .xls, read by xlrd, which gives each cell's number format."""

import io
from typing import Any

from studies.inputs.errors import InputError
from studies.inputs.numbers import plain
from studies.inputs.tables.cells import Cell
from studies.inputs.tables.workbooks.formats import BUILT_IN, excel_cell, excel_formats
from studies.inputs.tables.workbooks.sheets import Sheet

# xlrd's types of cell.
_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = 1, 2, 3, 4, 5
_NOT_AVAILABLE = 0x2A
_ERRORS = {0x07: "#DIV/0!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", _NOT_AVAILABLE: "#N/A"}


def xls_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """All the sheets. Those that are not wanted are left empty."""
    import xlrd  # noqa: PLC0415 - slow to import

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:  # A damaged file makes xlrd raise errors of every kind.
        raise InputError(f"the workbook cannot be opened; it may be damaged or protected ({error})") from None
    sheets = [Sheet(page.name) for page in book.sheets()]
    for sheet, page in zip(sheets, book.sheets(), strict=True):
        if sheet.is_wanted(wanted):
            _fill(sheet, page, book)
    return sheets


def _fill(sheet: Sheet, page: Any, book: Any) -> None:
    for row in range(page.nrows):
        for column in range(page.row_len(row)):
            cell = _cell_of(page.cell(row, column), book)
            if cell is None:
                sheet.unclear.append((row + 1, column))
            if cell != "":
                sheet.cells.setdefault(row + 1, {})[column] = 0.0 if cell is None else cell
    for row, _, first, end in page.merged_cells:
        sheet.merge(row + 1, first, end - 1)
    sheet.hidden_rows = {row + 1 for row, info in page.rowinfo_map.items() if info.hidden}
    sheet.hidden_columns = [range(column, column + 1) for column, info in page.colinfo_map.items() if info.hidden]


def _cell_of(cell: Any, book: Any) -> Cell | None:
    """None if its size is in doubt."""
    if cell.ctype in (_NUMBER, _DATE):
        key = book.xf_list[cell.xf_index].format_key
        own = book.format_map[key].format_str if key in book.format_map else None
        return excel_cell(float(cell.value), excel_formats(own or BUILT_IN.get(key, "General")), book.datemode == 1)
    if cell.ctype == _BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == _ERROR:
        return _ERRORS.get(cell.value, "#VALUE!")
    return plain(cell.value) if cell.ctype == _TEXT else ""
