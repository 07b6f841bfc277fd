"""Excel's .xlsx, read as a stream of cells.

The quick libraries give no number formats, and build the whole rectangle out to the last stray cell.
"""

import posixpath
import re
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from studies.inputs.errors import InputError
from studies.inputs.numbers import plain
from studies.inputs.tables.cells import Cell, check_size
from studies.inputs.tables.workbooks.formats import BUILT_IN, NumberFormat, date_cell, excel_cell, excel_formats
from studies.inputs.tables.workbooks.sheets import Sheet

_TRUE = ("1", "true")
_PLAIN = excel_formats("General")


def xlsx_sheets(archive: ZipFile, wanted: str | None) -> list[Sheet]:
    """All the sheets of cells. Those that are not wanted are left empty."""
    path = next((part for kind, part in _related(archive, "").values() if kind == "officeDocument"), "xl/workbook.xml")
    if path.endswith(".bin"):
        raise InputError("it is a binary workbook (.xlsb); save it as .xlsx")
    book, related = ElementTree.parse(_opened(archive, path)).getroot(), _related(archive, path)
    parts = dict(related.values())
    reader = _Reader(
        namespace=book.tag.removesuffix("workbook"),
        from_1904=any(entry.get("date1904") in _TRUE for entry in book.iterfind("{*}workbookPr")),
    )
    if "sharedStrings" in parts:
        reader.read_strings(_opened(archive, parts["sharedStrings"]))
    if "styles" in parts:
        reader.read_styles(_opened(archive, parts["styles"]))
    sheets = []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        kind, part = related[{name.rpartition("}")[2]: value for name, value in entry.items()}["id"]]
        if kind == "worksheet":
            sheets.append(Sheet(entry.get("name", "")))
            if sheets[-1].is_wanted(wanted):
                reader.fill(sheets[-1], _opened(archive, part))
    return sheets


def _opened(archive: ZipFile, path: str) -> IO[bytes]:
    """Some programs write the names of the parts in another case, or with backslashes."""
    names = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
    return archive.open(names[path.casefold()])


def _related(archive: ZipFile, path: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that a part refers to, by its id."""
    folder, name = posixpath.split(path)
    related = {}
    for link in ElementTree.parse(_opened(archive, posixpath.join(folder, "_rels", f"{name}.rels"))).getroot():
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        related[link.attrib["Id"]] = link.attrib["Type"].rpartition("/")[2], target
    return related


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch(r"[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:10]} is not a column")
    return sum((ord(letter) - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters.upper()))) - 1


class _Reader:
    """Holds what the sheets of one workbook share: its texts, its formats and its calendar."""

    def __init__(self, namespace: str, from_1904: bool) -> None:
        self.namespace, self.from_1904 = namespace, from_1904
        self.value_tag = f"{namespace}v"
        self.strings: list[str] = []
        self.formats: dict[str, tuple[NumberFormat, ...]] = {}
        """By the index of a style, for those that are not plain numbers."""

    def read_strings(self, file: IO[bytes]) -> None:
        for _, element in ElementTree.iterparse(file):
            if element.tag == f"{self.namespace}si":
                self.strings.append(self.text_of(element))
                element.clear()

    def read_styles(self, file: IO[bytes]) -> None:
        styles = ElementTree.parse(file).getroot()
        own = {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes = BUILT_IN | own
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            formats = excel_formats(codes.get(int(style.get("numFmtId", "0")), "General"))
            if formats != _PLAIN:
                self.formats[str(index)] = formats

    def text_of(self, element: ElementTree.Element) -> str:
        """The runs of a rich text joined, without its phonetic guides."""
        tag, guide = f"{self.namespace}t", f"{self.namespace}rPh"
        text = "".join([run.text or "" for part in element if part.tag != guide for run in part.iter(tag)])
        return plain(re.sub(r"_x00([01][0-9A-F])_", " ", text) if "_x" in text else text)

    def fill(self, sheet: Sheet, file: IO[bytes]) -> None:
        row_tag, merge_tag, column_tag = (self.namespace + name for name in ("row", "mergeCell", "col"))
        number = count = 0
        for _, element in ElementTree.iterparse(file):
            tag = element.tag
            if tag == row_tag:
                number = int(element.get("r") or number + 1)
                count += self.fill_row(sheet, number, element)
                check_size(count)
                element.clear()
            elif tag == merge_tag:
                corners = re.findall(r"([A-Z]+)\$?(\d+)", element.get("ref", ""))
                sheet.merge(int(corners[0][1]), _column_index(corners[0][0]), _column_index(corners[-1][0]))
            elif tag == column_tag and element.get("hidden") in _TRUE:
                sheet.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))

    def fill_row(self, sheet: Sheet, number: int, row: ElementTree.Element) -> int:
        """Returns the number of filled cells."""
        cells, column = {}, -1
        for element in row:
            place = element.get("r")
            column = _column_index(place.rstrip("0123456789")) if place else column + 1
            cell = self.cell_of(element) if len(element) else ""
            if cell is None:
                sheet.unclear.append((number, column))
            if cell != "":
                cells[column] = 0.0 if cell is None else cell
        if cells:
            sheet.cells[number] = cells
            if row.get("hidden") in _TRUE:
                sheet.hidden_rows.add(number)
        return len(cells)

    def cell_of(self, element: ElementTree.Element) -> Cell | None:
        """None if its size is in doubt."""
        kind, stored = element.get("t", "n"), element.findtext(self.value_tag)
        if kind == "n" and stored:
            value, formats = float(stored), self.formats.get(element.get("s", "0"))
            return value if not formats and abs(value) < 1e300 else excel_cell(value, formats or _PLAIN, self.from_1904)
        if kind == "inlineStr" and not stored:
            return self.text_of(element[-1])
        if not stored:
            formula = element.findtext(f"{self.namespace}f")
            return "" if formula is None or kind == "str" else plain(f"={formula or 'formula'}")
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "b":
            return str(stored in _TRUE)
        return date_cell(stored) if kind == "d" else plain(stored)
