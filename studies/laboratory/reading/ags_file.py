"""The groups of an AGS4 file, as records with their units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from studies.inputs.errors import InputError
from studies.inputs.numbers import leading_number
from studies.inputs.tables.cells import delimited
from studies.inputs.tables.headings import known_unit
from studies.inputs.units import Dimension, unit_factor

_WANTED = ("CONG", "CONS", "GEOL")
_LINE_START = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,')


def is_ags(text: str) -> bool:
    return bool(re.search(r'^\s*"?(GROUP"?,|\*\*[A-Z?]{4})', text[:5000], flags=re.M))


@dataclass(frozen=True)
class AgsRecord:
    """One DATA line."""

    row: int
    cells: Mapping[str, str]
    units: Mapping[str, str]

    def text(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def number(self, heading: str, dimension: Dimension | None = None, usual_unit: str = "") -> float | None:
        """In SI, if it has a dimension; None for an empty cell. `usual_unit` serves where the group states none."""
        text = self.text(heading)
        if not text:
            return None
        try:
            value, rest = leading_number(text)
            if rest:
                raise ValueError("it is not a number")
        except ValueError as error:
            raise InputError(f'row {self.row}, {heading}: "{text}": {error}') from None
        if dimension is None:
            return value
        unit = self.units.get(heading) or usual_unit
        try:
            return value * unit_factor(known_unit(unit) or unit or "?", dimension)
        except ValueError:
            raise InputError(f'{heading} has the unit "{unit}", which is not one of {dimension.name}') from None


def read_groups(text: str) -> dict[str, list[AgsRecord]]:
    """Only the groups that are used are parsed, so that a slip in another does no harm."""
    if re.search(r'^\s*"?\*\*', text[:5000], flags=re.M):
        raise InputError("this is an AGS3 file, and only AGS4 is read; ask the laboratory for AGS4, or convert it")
    groups: dict[str, list[AgsRecord]] = {name: [] for name in _WANTED}
    name, headings, units = "", list[str](), dict[str, str]()
    for row, line in _whole_lines(text):
        if not (name in _WANTED or line.lstrip('" ').startswith("GROUP")):
            continue
        kind, *cells = map(str, delimited(line, ",")[0][1])
        if kind == "GROUP":
            name, headings, units = "".join(cells[:1]), [], {}
        elif kind == "HEADING":
            headings = cells
        elif len(cells) < len(headings) or any(cells[len(headings) :]) or kind not in ("UNIT", "TYPE", "DATA"):
            raise InputError(f"row {row} does not match the headings of group {name}; the file may be cut short")
        elif kind == "UNIT":
            units = _by_heading(row, headings, cells)
        elif kind == "DATA":
            groups[name].append(AgsRecord(row, _by_heading(row, headings, cells), units))
    return groups


def _whole_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number. One that ends inside quotation marks goes on, up to the next that starts a record."""
    row, pending = 0, ""
    for number, line in enumerate(text.split("\n"), 1):
        if pending.count('"') % 2 and not _LINE_START.match(line):
            pending += f" {line}"
            continue
        if pending.strip(" ,\t"):
            yield row, pending
        row, pending = number, line
    if pending.strip(" ,\t"):
        yield row, pending


def _by_heading(row: int, headings: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for heading, cell in zip(headings, cells, strict=False):
        if heading and cell and found.get(heading, cell) not in ("", cell):
            raise InputError(
                f'the heading {heading} stands twice in its group, and row {row} has both "{found[heading]}" and '
                f'"{cell}" under it; remove the wrong one'
            )
        found[heading] = cell or found.get(heading, "")
    return found
