"""What one cell is: a number, a date, a mark for a missing value, or text. And which mark is the decimal one."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from studies.inputs.numbers import leading_fraction
from studies.inputs.tables.cells import Cell, ShownNumber
from studies.inputs.tables.headings import known_unit

_SIMPLE = re.compile(r"-?\d+(?:[.,]\d+)?")
_NUMBER = re.compile(r"'?([+-]?(?:\d{1,3}(?:[ '’]\d{3})+|\d*)(?:[.,]\d*)*)([eE][+-]?\d+)? ?(.*)")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_LAST_MARK = re.compile(r"[.,](?=\d*$)")
_DATE = re.compile(r"(?:\d{4}([-./])\d\d?\1\d\d?|\d\d?([-./])\d\d?\2(?:\d\d){1,2})(?:[ T]\d\d?:\d\d\S*)?")
_SPOILT = re.compile(r"[<>~≤≥≈]=? ?-?[\d.,]+.*")
_ERROR = re.compile(r"#[A-ZА-ЯІ/0_]+[!?]|Err:\d+|=.*\w.*")
_PATTERN = str.maketrans("23456789", "11111111")
_MISSING = {"", "-", "--", "—", ".", "?", "na", "n/a", "n.a.", "n.d.", "#n/a", "nan", "null", "none", "н/д", "нет"}
_MISSING |= {"nt", "n/t", "nd", "not tested", "н/о", "н/в"}


class Numeral(NamedTuple):
    """A number as it is written. What its points and commas mean may depend on other cells."""

    digits: str
    exponent: str = ""
    unit: str | None = None


def numeral(cell: Cell) -> Numeral | None:
    """None for a cell that is not a number."""
    if isinstance(cell, float):
        return Numeral(repr(cell), "e0") if "e" not in repr(cell) else Numeral(*re.split("(?=e)", repr(cell)))
    found = _written(cell)
    # With an exponent, a point cannot be taken for a mark of thousands.
    return found._replace(exponent=found.exponent or "e0") if found and isinstance(cell, ShownNumber) else found


@lru_cache(maxsize=4096)
def _written(text: str) -> Numeral | None:
    if _SIMPLE.fullmatch(text):
        return Numeral(text)
    match = _NUMBER.fullmatch(text)
    if not match or is_date(text):
        return None
    digits, exponent, rest = match.groups("")
    unit = known_unit(rest) if rest not in ("", "-", "1", "-1") else None
    if not digits.strip("+-.,") or (rest and not unit):
        return _inches(text)
    if unit in ("s", "d") and len(rest) == 1 and not text.endswith(f" {rest}"):  # A name, such as 12d.
        return None
    return Numeral(re.sub(r"[ '’]", "", digits), exponent, unit)


def _inches(text: str) -> Numeral | None:
    """A fraction such as 3/4 in. Without its unit it could be a date, or two values."""
    if not text.casefold().endswith(('"', "″", "in", "in.", "inch", "inches")):
        return None
    try:
        fraction = leading_fraction(text)
    except ValueError:
        return None
    return Numeral(repr(fraction[0]), "e0", "in") if fraction and known_unit(fraction[1]) == "in" else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or _written(cell) is not None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DATE.fullmatch(cell))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def is_bound(cell: Cell) -> bool:
    """A result such as <0.5, which is neither a number nor a heading or a remark."""
    return isinstance(cell, str) and bool(_SPOILT.fullmatch(cell))


def is_error(cell: Cell) -> bool:
    """A spreadsheet's error, or a formula with no result."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_word(cell: Cell) -> bool:
    """Whether a cell is text that could be a heading."""
    return not (is_number(cell) or is_missing(cell) or is_date(cell) or is_bound(cell) or is_error(cell))


def typed_numerals(cells: Iterable[Cell]) -> list[Numeral]:
    """The different numbers that are written as text, and so depend on the decimal mark."""
    return [found for text in {cell for cell in cells if type(cell) is str} if (found := _written(text))]


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell shows to be decimal ones."""
    marks = set()
    # What a number shows depends on its pattern alone, and few patterns occur.
    for digits, _, _ in typed_numerals(cell.translate(_PATTERN) for cell in cells if type(cell) is str):
        last = _LAST_MARK.search(digits)
        if last and not _GROUPED[last[0]].fullmatch(digits):
            marks.add(last[0])
        elif last and digits.count(last[0]) > 1:
            marks.add("." if last[0] == "," else ",")
    return marks


def value_of(number: Numeral, marks: set[str]) -> float:
    """In its own unit, given the marks known to be decimal. A ValueError ends a sentence about the cell."""
    digits = _with_decimal_point(number, marks)
    try:
        value = float(digits + number.exponent)
    except ValueError:
        raise ValueError("is not a number") from None
    if not math.isfinite(value):
        raise ValueError("is too large")
    return value


def _with_decimal_point(number: Numeral, marks: set[str]) -> str:
    digits = number.digits
    last = _LAST_MARK.search(digits)
    if not last:
        return digits
    mark, other = last[0], "." if last[0] == "," else ","
    if not number.exponent and _GROUPED[mark].fullmatch(digits):
        if marks == {other} or digits.count(mark) > 1:
            return digits.replace(mark, "")
        if not marks or (mark == "," and marks != {","}):
            raise ValueError('can be read two ways; say which mark is the decimal one with `decimal`: "." or ","')
    if other in digits and not _GROUPED[other].fullmatch(digits[: last.start()]):
        raise ValueError("is not a number")
    return digits.replace(other, "").replace(mark, ".")
