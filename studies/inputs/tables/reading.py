"""The account that opens every reading of a table, so that the user can check what was understood."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class ColumnRead:
    heading: str
    meaning: str
    """Or, for a column that was left out, the reason."""
    unit: str = ""


@dataclass(frozen=True)
class TableReading:
    file: str
    columns: tuple[ColumnRead, ...]
    columns_left_out: tuple[ColumnRead, ...]
    labels: tuple[tuple[str, str], ...]
    """Each label that gave a state, and that state."""
    rows_used: str
    """As the file numbers them, such as "2-9, 12"."""
    rows_left_out: tuple[tuple[str, str], ...]
    """Rows, and the reason."""
    steps: tuple[str, ...] = ()
    """What was done with the values, such as a conversion or pooling."""
    cautions: tuple[str, ...] = ()
    """What the user should check. Each is a warning of the result too."""


def as_ranges(rows: Iterable[int], most: int = 30) -> str:
    """Row numbers in short: "2-9, 12"."""
    spans: list[list[int]] = []
    for row in sorted(set(rows)):
        if spans and spans[-1][1] == row - 1:
            spans[-1][1] = row
        else:
            spans.append([row, row])
    shown = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in spans[:most])
    rest = sum(last - first + 1 for first, last in spans[most:])
    return f"{shown} and {rest:,} more" if rest else shown


def merged(readings: Iterable[TableReading]) -> list[TableReading]:
    """Readings that differ only in their steps and cautions, such as those for two strata of one file, as one."""
    by_table: dict[TableReading, TableReading] = {}
    for reading in readings:
        table = replace(reading, steps=(), cautions=())
        so_far = by_table.get(table, table)
        steps, cautions = dict.fromkeys(so_far.steps + reading.steps), dict.fromkeys(so_far.cautions + reading.cautions)
        by_table[table] = replace(table, steps=tuple(steps), cautions=tuple(cautions))
    return list(by_table.values())
