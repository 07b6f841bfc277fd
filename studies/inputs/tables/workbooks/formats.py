"""What a number format makes of a stored number: a percentage, a quantity, a date, a time or a duration."""

import math
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from studies.inputs.tables.cells import Cell, ShownNumber
from studies.inputs.tables.headings import known_unit

BUILT_IN = {
    **dict.fromkeys([9, 10, 67, 68], "0%"),
    **dict.fromkeys([14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([18, 19, 20, 21, 32, 33, 34, 35], "h:mm:ss"),
    **dict.fromkeys([45, 46, 47], "[h]:mm:ss"),
}
"""Excel's formats that a file gives by number alone, each by a code of the same meaning. The rest are plain."""

_PIECE = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]?|general|.', flags=re.I | re.S)
_SECONDS_IN_DAY = 86_400
_ERROR = "#NUM!"


class NumberFormat(NamedTuple):
    """`kind` is "number", "date", "time", "duration" or "unclear". A number is shown times 10^`power`."""

    kind: str = "number"
    power: int = 0
    unit: str = ""


def scaled_format(power: int, literal: str, percent: bool = False) -> NumberFormat:
    """From a format's power of a thousand and its fixed text. In 4.5k the number is scaled, and its size is not."""
    literal = literal.strip(" ()-+")
    if percent:
        return NumberFormat("unclear") if power else NumberFormat(power=2, unit="%")
    if known_unit(literal) not in (None, "m/m"):
        return NumberFormat(power=power, unit=literal)
    return NumberFormat("unclear") if power and literal else NumberFormat(power=power)


@lru_cache(maxsize=1024)
def excel_formats(code: str) -> tuple[NumberFormat, ...]:
    """Those of a positive number, a negative one and zero."""
    sections: list[list[str]] = [[]]
    for piece in _PIECE.findall(code):
        if piece == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    formats = [_section_format(pieces) for pieces in sections[:3] if "@" not in pieces] or [NumberFormat()]
    has_condition = any(re.match(r"\[[<>=]", piece) for pieces in sections for piece in pieces)
    if has_condition and len({found.power for found in formats if found}) > 1:
        return (NumberFormat("unclear"),) * 3
    first = next(filter(None, formats), NumberFormat())
    return tuple(found or first for found in [*formats, None, None][:3])


def _section_format(pieces: list[str]) -> NumberFormat | None:
    """None for a section that shows no digits, such as a dash for zero."""
    literal = "".join(piece.strip('"') if piece[0] == '"' else piece[1:] for piece in pieces if piece[0] in '"\\')
    code = "".join("0" if piece.lower() == "general" else piece for piece in pieces if piece[0] not in '"\\_*[').lower()
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", piece, flags=re.I) for piece in pieces):
        return NumberFormat("duration")
    if re.search(r"[yd]", code) or ("m" in code and not re.search(r"[hs0#]", code)):
        return NumberFormat("date")
    if re.search(r"[hs]", code):
        return NumberFormat("time" if "h" in code else "duration")
    if not re.search(r"[0#?]", code):
        return None
    if code.count("%") > 1:
        return NumberFormat("unclear")
    thousands = sum(map(len, re.findall(r"(?<=[0#?.]),+(?![,0#?])", code)))
    return scaled_format(-3 * thousands, literal, percent="%" in code)


def excel_cell(value: float, formats: tuple[NumberFormat, ...], from_1904: bool) -> Cell | None:
    """A stored number as it is shown, but with all its digits. None if its size is in doubt."""
    found = formats[0 if value > 0 else 1 if value < 0 else 2]
    if found.kind in ("number", "unclear") or not math.isfinite(value):
        return number_cell(value, found)
    if found.kind == "duration":
        return duration_cell(value * _SECONDS_IN_DAY)
    if not 0 <= value < 2_900_000:
        return _ERROR
    # Excel counts a 29 February 1900, which never was.
    origin = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 if value >= 60 else 31)
    moment = origin + timedelta(seconds=round(value * _SECONDS_IN_DAY))
    return moment.time().isoformat() if found.kind == "time" and value < 1 else date_cell(moment.isoformat())


def number_cell(value: float, found: NumberFormat) -> Cell | None:
    """None if its size is in doubt."""
    if found.kind == "unclear":
        return None
    if not math.isfinite(value * 100):
        return _ERROR
    if not (found.power or found.unit):
        return value
    digits = f"{value * 10.0**found.power:.15g}"
    return ShownNumber(digits + " " * (found.unit != "%") + found.unit) if found.unit else float(digits)


def duration_cell(seconds: float) -> Cell:
    return ShownNumber(f"{round(seconds, 3):.15g} s")


def date_cell(iso: str) -> str:
    """As 2001-01-31, or 2001-01-31 12:00:00 if it is not midnight."""
    return iso[:19].replace("T", " ").removesuffix(" 00:00:00")
