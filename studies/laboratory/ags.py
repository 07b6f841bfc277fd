"""Oedometer curves from the CONG and CONS groups of an AGS4 file."""

import re
import textwrap
from collections import defaultdict
from dataclasses import dataclass, field

from studies.inputs.errors import InputError
from studies.inputs.numbers import leading_number
from studies.inputs.tables.cells import delimited
from studies.inputs.tables.headings import known_unit
from studies.inputs.units import STRESS, unit_factor
from studies.laboratory.oedometer import Curve, Reading

_SPECIMEN = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")
_MV_UNITS = {"m2/MN": 1e-6, "m2/kN": 1e-3}


def is_ags(text: str) -> bool:
    return bool(re.search(r'^\s*"?(GROUP"?,|\*\*[A-Z?]{4})', text[:5000], flags=re.M))


@dataclass(frozen=True)
class _Group:
    units: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)


def _groups(text: str) -> dict[str, _Group]:
    """Only the groups that are used are parsed, so that a slip in another does no harm."""
    groups: dict[str, _Group] = defaultdict(_Group)
    name, headings = "", list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(" ,\t") or not (name in ("CONG", "CONS", "GEOL") or line.lstrip('" ').startswith("GROUP")):
            continue
        kind, *cells = map(str, delimited(line, ",")[0][1])
        if kind == "GROUP":
            name, headings = "".join(cells[:1]), []
        elif kind == "HEADING":
            headings = cells
        elif len(cells) < len(headings) or any(cells[len(headings) :]) or kind not in ("UNIT", "TYPE", "DATA"):
            raise InputError(f"row {number} does not match the headings of group {name}; the file may be cut short")
        elif kind == "UNIT":
            groups[name].units.update(zip(headings, cells, strict=False))
        elif kind == "DATA":
            groups[name].rows.append((number, dict(zip(headings, cells, strict=False))))
    return groups


def _number(row: int, record: dict[str, str], key: str) -> float | None:
    text = record.get(key, "")
    try:
        value, rest = leading_number(text) if text else (None, "")
        if rest:
            raise ValueError("it is not a number")
    except ValueError as error:
        raise InputError(f'row {row}, {key}: "{text}": {error}') from None
    return value


def _void_ratio(row: int, record: dict[str, str], key: str) -> list[tuple[float, float]]:
    """Its rounding and its value, if it is given."""
    value = _number(row, record, key)
    return [] if value is None else [(0.5 * 10.0 ** -len(record[key].partition(".")[2]), value)]


def _stratum(geology: _Group, row: int, record: dict[str, str]) -> str:
    depth = _number(row, record, "SPEC_DPTH") or _number(row, record, "SAMP_TOP") or 0.0
    for line, layer in geology.rows:
        if layer.get("LOCA_ID") != record.get("LOCA_ID"):
            continue
        if (_number(line, layer, "GEOL_TOP") or 0) <= depth < (_number(line, layer, "GEOL_BASE") or 0):
            named = (layer.get(key) for key in ("GEOL_GEOL", "GEOL_FORM", "GEOL_STAT", "GEOL_DESC"))
            return textwrap.shorten(next(filter(None, named), ""), 60, placeholder=" …")
    return ""


def curves_of(text: str, skipped: dict[int, str]) -> list[Curve]:
    if re.search(r'^\s*"?\*\*', text[:5000], flags=re.M):
        raise InputError("this is an AGS3 file, and only AGS4 is read; ask the laboratory for AGS4, or convert it")
    groups = _groups(text)
    increments, specimens = groups["CONS"], defaultdict(list)
    if not increments.rows:
        raise InputError("the AGS4 file has no oedometer increments: group CONS is missing or empty")
    stated = increments.units.get("CONS_INCF", "")
    try:
        pascals = unit_factor(known_unit(stated) or stated, STRESS)
    except ValueError:
        raise InputError(f'group CONS gives CONS_INCF the unit "{stated}", which is not one of stress') from None
    per_pascal = _MV_UNITS.get(known_unit(increments.units.get("CONS_INMV", "")) or "")
    general = {tuple(r.get(key, "") for key in _SPECIMEN): (row, r) for row, r in groups["CONG"].rows}
    for row, record in increments.rows:
        specimens[tuple(record.get(key, "") for key in _SPECIMEN)].append(
            (_number(row, record, "CONS_INCN") or 0.0, row, record)
        )

    curves = []
    for key, rows in sorted(specimens.items()):
        if len({number for number, _, _ in rows}) < len(rows):
            raise InputError(f"row {rows[0][1]}: this specimen's increments lack numbers (CONS_INCN), or repeat one")
        rows.sort(key=lambda entry: entry[0])
        number, row, first = rows[0]
        start = _void_ratio(row, first, "CONS_IVR") or _void_ratio(*general.get(key, (0, {})), "CONG_IVR")
        readings = [Reading(row, 0.0, 1 + start[0][1], start[0][0])] if start and number <= 1 else []
        for (number, row, record), following in zip(rows, [*rows[1:], None], strict=True):
            ends = _void_ratio(row, record, "CONS_INCE")
            # The next increment starts where this one ends, and is usually printed with one more digit.
            if following and following[0] == number + 1:
                ends += _void_ratio(following[1], following[2], "CONS_IVR")
            pressure, mv = _number(row, record, "CONS_INCF"), _number(row, record, "CONS_INMV")
            if pressure is None or not ends:
                skipped[row] = "no pressure or no void ratio"
                continue
            rounding, e = min(ends)
            readings.append(
                Reading(row, pressure * pascals, 1 + e, rounding, mv * per_pascal if mv and per_pascal else None)
            )
        name = f"{first.get('LOCA_ID', '')} at {first.get('SPEC_DPTH') or first.get('SAMP_TOP', '')} m"
        if readings:
            curves.append(Curve(name, _stratum(groups["GEOL"], rows[0][1], first), None, readings))
    return curves
