"""The oedometer specimens of an AGS4 file: their increments from CONS, and what CONG says of them."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from studies.inputs.errors import InputError
from studies.inputs.tables.headings import known_unit, words
from studies.inputs.tables.reading import ColumnRead
from studies.inputs.units import COMPRESSIBILITY, STRESS, unit_factor
from studies.laboratory.account import Account
from studies.laboratory.meanings.states import NATURAL, SOAKED, UNCLEAR, state_of_label
from studies.laboratory.oedometer.curves import GaugeReading, Specimen
from studies.laboratory.options import how_to_give, how_to_name
from studies.laboratory.reading.ags_file import AgsRecord, read_groups
from studies.laboratory.reading.ags_pools import Origin, pools_of
from studies.laboratory.reading.row_labels import IGNORED, states_along

_SAMPLE = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
_SPECIMEN = (*_SAMPLE, "SPEC_REF", "SPEC_DPTH")
_ON_THE_STATE = ("CONG_COND", "CONG_TYPE", "CONG_REM", "SPEC_PREP", "SPEC_REF")
_NOT_THE_TEST = {"density", "weight", "weights", "mass", "degree", "oven", "calculated", "assumed"}
_HEADINGS = {
    "CONS_INCN": "number of the increment",
    "CONS_INCF": "pressure at its end",
    "CONS_IVR": "void ratio at its start",
    "CONS_INCE": "void ratio at its end",
    "CONS_INMV": "the laboratory's mv",
    "CONS_REM": "remarks, for the state",
}


@dataclass(frozen=True)
class AgsSpecimens:
    specimens: list[Specimen]
    rows: list[int]
    """Of CONS."""
    soils: dict[int, str]
    """The principal soil of each of those rows."""
    headings_left_out: list[ColumnRead]


def specimens_of(text: str, account: Account) -> AgsSpecimens:
    groups = read_groups(text)
    if not groups["CONS"]:
        raise InputError("the AGS4 file has no oedometer increments: group CONS is missing or empty")
    general = {_key(record, _SPECIMEN): record for record in groups["CONG"]}
    increments = defaultdict(list)
    for record in groups["CONS"]:
        increments[_key(record, _SPECIMEN)].append(record)
    keys = sorted(increments)
    origins = [Origin.of(increments[key][0], general.get(key), groups["GEOL"]) for key in keys]

    specimens = []
    soils: dict[int, str] = {}
    for key, origin, pool in zip(keys, origins, pools_of(origins, account), strict=True):
        records = increments[key]
        soils |= {record.row: origin.soil for record in records}
        if pool is None:
            account.skipped |= {record.row: "outside `depths`" for record in records}
        elif specimen := _specimen(records, origin.general, pool, account):
            specimens.append(specimen)
    return AgsSpecimens(
        _with_distinct_names(specimens), [r.row for r in groups["CONS"]], soils, _note_headings(groups["CONS"], account)
    )


def _key(record: AgsRecord, headings: Sequence[str]) -> tuple[str, ...]:
    return tuple(map(record.text, headings))


def _note_headings(records: Sequence[AgsRecord], account: Account) -> list[ColumnRead]:
    """Enters those that were read in the account, and returns the others."""
    filled = {
        heading: record.units.get(heading, "") for record in records for heading, cell in record.cells.items() if cell
    }
    left_out = []
    for heading, unit in filled.items():
        meaning = _HEADINGS.get(heading, "names the specimen" if heading in _SPECIMEN else None)
        if meaning:
            account.columns[heading] = ColumnRead(heading, meaning, unit)
        else:
            left_out.append(ColumnRead(heading, "not needed", unit))
    return left_out


def _with_distinct_names(specimens: list[Specimen]) -> list[Specimen]:
    """Twins from one depth are told apart by a number."""
    totals, seen = Counter(specimen.name for specimen in specimens), Counter[str]()
    named = []
    for specimen in specimens:
        seen[specimen.name] += 1
        named.append(
            replace(specimen, name=f"{specimen.name} #{seen[specimen.name]}") if totals[specimen.name] > 1 else specimen
        )
    return named


def _specimen(records: list[AgsRecord], general: AgsRecord | None, pool: str, account: Account) -> Specimen | None:
    numbers = [record.number("CONS_INCN") or 0.0 for record in records]
    if len(set(numbers)) < len(records):
        raise InputError(f"row {records[0].row}: this specimen's increments lack numbers (CONS_INCN), or repeat one")
    numbered = dict(sorted(zip(numbers, records, strict=True), key=lambda pair: pair[0]))
    first = next(iter(numbered.values()))
    name = f"{first.text('LOCA_ID')} at {first.text('SPEC_DPTH') or first.text('SAMP_TOP')} m"

    texts = [general.text(heading) for heading in _ON_THE_STATE] if general else [first.text("SPEC_REF")]
    state, flooded_at = _state_in(texts, (general or first).row, account)
    remarks = [_state_in([record.text("CONS_REM")], record.row, account)[0] for record in numbered.values()]
    if IGNORED in (state, *remarks):
        account.skipped |= {record.row: "its label is to be ignored" for record in records}
        return None
    states = states_along(remarks, None if flooded_at else state)

    points = []
    start = _void_ratio(first, "CONS_IVR") or (_void_ratio(general, "CONG_IVR") if general else None)
    if start and min(numbered) <= 1:
        points.append(GaugeReading(first.row, 0.0, 1 + start.value, states[0], rounding=start.rounding))
    for (number, record), own_state in zip(numbered.items(), states, strict=True):
        points += _points_of(record, numbered.get(number + 1), own_state, account)
    if not points:
        return None
    # Without labels, a repeated load shows the flooding even in a specimen that is called natural or soaked as a whole.
    repeated = any(a.pressure == b.pressure > 0 for a, b in itertools.pairwise(points))
    if repeated and not any(remarks):
        points = [replace(point, state=None) for point in points]
    collapse = abs(general.number("CONG_SATH") or 0.0) if general else 0.0
    if collapse >= 1 and not (repeated or flooded_at or any(states) or account.options.flooded_at):
        raise InputError(
            f"{name} changed in height by {collapse:g}% when it was flooded (CONG_SATH), but its increments "
            "do not show "
            f"when; give the pressure with {how_to_give('flooded_at', '200 kPa')}"
        )
    return Specimen(name, pool, "/".join(_key(first, _SAMPLE[:2])), points, flooded_at=flooded_at)


@dataclass(frozen=True, order=True)
class _VoidRatio:
    rounding: float
    value: float


def _void_ratio(record: AgsRecord, heading: str) -> _VoidRatio | None:
    value = record.number(heading)
    if value is None:
        return None
    if value <= 0:
        raise InputError(f"row {record.row}, {heading}: a void ratio of {value:g} cannot be")
    return _VoidRatio(0.5 * 10.0 ** -len(record.text(heading).partition(".")[2]), value)


def _points_of(
    record: AgsRecord, following: AgsRecord | None, state: str | None, account: Account
) -> list[GaugeReading]:
    """The end of an increment. The next starts there, and is usually printed with one more digit.

    If the next starts much lower, the specimen has collapsed in between, and that is a second point under this load.
    """
    pressure, end = record.number("CONS_INCF", STRESS), _void_ratio(record, "CONS_INCE")
    next_start = _void_ratio(following, "CONS_IVR") if following else None
    ends = [ratio for ratio in (end, next_start) if ratio]
    if pressure is None or not ends:
        account.skipped[record.row] = "no pressure or no void ratio"
        return []
    has_unit = known_unit(record.units.get("CONS_INMV", ""))
    mv = record.number("CONS_INMV", COMPRESSIBILITY) if has_unit else None
    if (
        end
        and next_start
        and following
        and end.value - next_start.value > end.rounding + next_start.rounding + 0.005 * (1 + end.value)
    ):
        after = SOAKED if state == NATURAL and state_of_label(following.text("CONS_REM")) == SOAKED else state
        return [
            GaugeReading(record.row, pressure, 1 + end.value, state, rounding=end.rounding, laboratory_mv=mv),
            GaugeReading(following.row, pressure, 1 + next_start.value, after, rounding=next_start.rounding),
        ]
    best = min(ends)
    return [GaugeReading(record.row, pressure, 1 + best.value, state, rounding=best.rounding, laboratory_mv=mv)]


def _state_in(texts: Iterable[str], row: int, account: Account) -> tuple[str | None, float | None]:
    """The state that free text gives, phrase by phrase; and the pressure, if it is such as "flooded at 200 kPa"."""
    states, pressure = set(), None
    for text in filter(None, texts):
        for phrase in [text] if account.stated_state(text) else map(str.strip, re.split(r"[.,](?!\d)|;", text)):
            state = account.stated_state(phrase) or state_of_label(phrase)
            if state == UNCLEAR and not _NOT_THE_TEST & set(words(phrase)):
                raise InputError(
                    f'row {row}: it is not clear whether "{phrase}" means natural or soaked; say which with '
                    + how_to_name("labels", phrase, SOAKED)
                )
            if state and state != UNCLEAR:
                states.add(account.understood(phrase, state))
                load = re.search(r"(\d+(?:\.\d+)?) ?(kPa|MPa)", phrase, flags=re.I)
                if load and state == SOAKED:
                    pressure = float(load[1]) * unit_factor(known_unit(load[2]) or "", STRESS)
    return (IGNORED if IGNORED in states else states.pop() if len(states) == 1 else None), pressure
