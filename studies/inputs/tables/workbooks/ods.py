"""OpenDocument's .ods, read as a stream of rows. Empty cells are counted, however often they repeat, and not made."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from studies.inputs.numbers import plain
from studies.inputs.tables.cells import Cell, check_size
from studies.inputs.tables.workbooks.formats import NumberFormat, date_cell, duration_cell, number_cell, scaled_format
from studies.inputs.tables.workbooks.sheets import Sheet

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_POWERS = {1.0: 0, 1e3: -3, 1e6: -6, 1e9: -9}


def ods_sheets(archive: ZipFile) -> list[Sheet]:
    """All the sheets, which share one file."""
    reader = _Reader()
    if "styles.xml" in archive.namelist():
        for element in ElementTree.parse(archive.open("styles.xml")).iter():
            reader.read_style(element)
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            reader.read_row(element)
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            reader.read_column(element)
        elif element.tag == f"{_TABLE}table":
            reader.end_sheet(element.get(f"{_TABLE}name", ""))
        elif not reader.number:
            reader.read_style(element)
    return reader.sheets


def _repeats(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", "1")))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _text_of(cell: Element) -> str:
    """Its paragraphs, without any comment that is attached to it."""
    paragraphs = cell.findall(f"{_TEXT}p")
    for paragraph in paragraphs:
        for part in paragraph.iter():
            if part.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
                part.text = " "
    return plain(" ".join("".join(paragraph.itertext()) for paragraph in paragraphs))


class _Reader:
    """Holds the styles, and the place reached in the sheet that is being read."""

    def __init__(self) -> None:
        self.formats: dict[str, NumberFormat] = {}
        self.styles: dict[str, tuple[str, str]] = {}
        """The name of each cell style's format, and that of its parent."""
        self.sheets: list[Sheet] = []
        self.sheet, self.number, self.count = Sheet(""), 0, 0
        self.column_styles: list[tuple[range, str]] = []

    def end_sheet(self, name: str) -> None:
        self.sheet.name = name
        self.sheets.append(self.sheet)
        self.sheet, self.number, self.column_styles = Sheet(""), 0, []

    def read_style(self, element: Element) -> None:
        name = element.get(f"{_STYLE}name", "")
        if element.tag == f"{_STYLE}style":
            self.styles[name] = (
                element.get(f"{_STYLE}data-style-name", ""),
                element.get(f"{_STYLE}parent-style-name", ""),
            )
        elif element.tag == f"{_NUMBER}number-style":
            factor = max((float(part.get(f"{_NUMBER}display-factor", "1")) for part in element), default=1.0)
            literal = "".join(part.text or "" for part in element.findall(f"{_NUMBER}text"))
            self.formats[name] = (
                scaled_format(_POWERS[factor], literal) if factor in _POWERS else NumberFormat("unclear")
            )
        elif element.tag == f"{_NUMBER}percentage-style":
            self.formats[name] = scaled_format(0, "", percent=True)
        elif element.tag == f"{_NUMBER}time-style":
            elapsed = (
                element.get(f"{_NUMBER}truncate-on-overflow") == "false" or element.find(f"{_NUMBER}hours") is None
            )
            self.formats[name] = NumberFormat("duration" if elapsed else "time")

    def read_column(self, element: Element) -> None:
        start = self.column_styles[-1][0].stop if self.column_styles else 0
        span = range(start, start + _repeats(element, "columns-repeated"))
        self.column_styles.append((span, element.get(f"{_TABLE}default-cell-style-name", "")))
        if _is_hidden(element):
            self.sheet.hidden_columns.append(span)

    def read_row(self, row: Element) -> None:
        first, copies = self.number + 1, _repeats(row, "rows-repeated")
        self.number += copies
        cells, column = dict[int, Cell](), 0
        for element in row:
            repeats = _repeats(element, "columns-repeated")
            cell = self.cell_of(element, column) if element.tag == f"{_TABLE}table-cell" else ""
            if cell is None:
                self.sheet.unclear.append((first, column))
            if cell != "":
                self.count += repeats * copies
                check_size(self.count)
                cells |= dict.fromkeys(range(column, column + repeats), 0.0 if cell is None else cell)
                self.sheet.merge(first, column, column + _repeats(element, "columns-spanned") - 1)
            column += repeats
        if cells:
            self.sheet.cells |= dict.fromkeys(range(first, first + copies), cells)
            if _is_hidden(row):
                self.sheet.hidden_rows.update(range(first, first + copies))

    def format_of(self, cell: Element, column: int) -> NumberFormat:
        style = cell.get(f"{_TABLE}style-name") or next((s for span, s in self.column_styles if column in span), "")
        for _ in range(10):  # A style takes its parent's format if it has none.
            name, style = self.styles.get(style, ("", ""))
            if name or not style:
                break
        return self.formats.get(name, NumberFormat())

    def cell_of(self, cell: Element, column: int) -> Cell | None:
        """None if its size is in doubt."""
        kind = cell.get(f"{_OFFICE}value-type")
        formula = cell.get(f"{_TABLE}formula")
        if cell.get(_CALC_TYPE) == "error" or (formula and re.match(r"#\w|Err:", _text_of(cell))):
            return _text_of(cell) or "#VALUE!"
        if kind in ("float", "currency", "percentage"):
            found = scaled_format(0, "", percent=True) if kind == "percentage" else self.format_of(cell, column)
            return number_cell(float(cell.attrib[f"{_OFFICE}value"]), found)
        if kind == "date":
            return date_cell(cell.attrib[f"{_OFFICE}date-value"])
        if kind == "time":
            return _time_cell(cell.attrib[f"{_OFFICE}time-value"], self.format_of(cell, column))
        if kind == "boolean":
            return str(cell.get(f"{_OFFICE}boolean-value") == "true")
        if formula and kind is None and not len(cell):
            return plain("=" + formula.partition("=")[2])
        return _text_of(cell) or plain(cell.get(f"{_OFFICE}string-value", ""))


def _time_cell(stored: str, found: NumberFormat) -> Cell:
    """A time of day, or a duration; both are stored as one, such as PT1H30M00S."""
    match = _DURATION.fullmatch(stored)
    if not match:
        return plain(stored)
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    total = (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * (-1 if match[1] else 1)
    if found.kind == "duration" or not 0 <= total < 86_400:
        return duration_cell(total)
    return f"{int(total // 3600):02}:{int(total // 60 % 60):02}:{int(total % 60):02}"
