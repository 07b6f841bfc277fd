"""The pressure band of each row in a table of finished values. Only the first loading counts: soil is far stiffer
when it is unloaded or loaded again.
"""

import re
from collections.abc import Sequence

import numpy as np

from studies.inputs.tables.columns import Column
from studies.inputs.units import STRESS
from studies.laboratory.groups import PressureRange
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.oedometer.curves import NOT_FIRST_LOADING
from studies.laboratory.reading.columns import UnderstoodTable

_UNLOADING_LABEL = re.compile(
    r"(un|re)-?load(ing|ed)?|rebound|recompression|разгрузка|розвантаження|повторн\w+ (нагру\w+|наванта\w+)", re.I
)


def bands_of_first_loading(
    table: UnderstoodTable, values: Sequence[Column], specimens: Sequence[str]
) -> list[PressureRange | None]:
    """From two columns of pressure, or from one of ranges such as 0.05-0.1. A lone pressure is its own band.

    Rows of unloading and reloading are left out in the account.
    """
    _leave_out_by_label(table)
    start, end = table.only("pressure_from"), table.only("pressure_to")
    if start and end:
        ends = [table.numbers(start, STRESS), table.numbers(end, STRESS)]
    elif (column := start or end or table.only("pressure")) and column not in values:
        texts = [_ends_of(label) for label in table.names(column)]
        ends = [table.numbers_in(column, [pair[side] for pair in texts], STRESS) for side in (0, 1)]
    else:
        return [None] * len(table.rows)
    # A table whose bands all fall only writes them the other way round.
    if (ends[1] < ends[0]).any() and (ends[1] > ends[0]).any():
        _leave_out_by_pressure(table, specimens, ends[0].tolist(), ends[1].tolist())
    low, high = np.sort(ends, axis=0).tolist()
    return [(a, b) if b >= a else None for a, b in zip(low, high, strict=True)]


def _leave_out_by_label(table: UnderstoodTable) -> None:
    for column in table.unread() + table.having("remarks", "loading"):
        meaning = table.meaning(column)
        if column.numeric or (meaning.stated and meaning.role != "loading"):
            continue
        rows = [row for row, x in zip(table.rows, column.labels(), strict=True) if _UNLOADING_LABEL.fullmatch(x)]
        if rows:
            table.meanings[column] = Meaning("loading", stated=meaning.stated)
            table.labels(column)
            table.account.skipped |= dict.fromkeys(rows, NOT_FIRST_LOADING)


def _leave_out_by_pressure(
    table: UnderstoodTable, specimens: Sequence[str], starts: Sequence[float], ends: Sequence[float]
) -> None:
    """A band that falls; and one that starts below the pressure from which the same specimen was unloaded."""
    if not any(specimens):
        table.account.warn("No column names the specimens, so any reloading cannot be told from a first loading.")
    unloaded_from: dict[str, float] = {}
    for row, specimen, start, end in zip(table.rows, specimens, starts, ends, strict=True):
        if end < start and specimen:
            unloaded_from[specimen] = max(start, unloaded_from.get(specimen, 0.0))
        if end < start or start < unloaded_from.get(specimen, 0.0):
            table.account.skipped[row] = NOT_FIRST_LOADING


def _ends_of(label: str) -> tuple[str, str]:
    """A range such as 50-100 kPa as its two ends, each with the unit."""
    parts = re.split(r"(?<=\d) ?(?:-|—|\.\.\.?|…|÷|to|до) ?(?=[\d.])", label, flags=re.I)
    unit = re.sub(r"^[\d.,\s]+", "", parts[-1]) if len(parts) > 1 else ""
    return parts[0] + unit, parts[-1]
