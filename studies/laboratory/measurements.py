"""A laboratory file as groups of values, by stratum, state and pressure band."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError
from studies.inputs.tables import Column, DataTable, read_table
from studies.inputs.tables.cells import decode
from studies.inputs.units import LENGTH, STRAIN, STRESS, Dimension
from studies.laboratory import ags
from studies.laboratory.oedometer import Curve, Reading, Step, steps_of
from studies.laboratory.roles import has_unit_of, role_of, state_in, with_role

FEWEST = 5
DEFAULT_POISSON = 0.35

PressureRange = tuple[float, float]


@dataclass(frozen=True)
class ReadingOptions:
    column: str | None = None
    unit: str | None = None
    """Of the values, or of a curve's pressures, where the table states none."""
    by: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    poisson: float | None = None
    void_ratio: str = "step"


@dataclass(frozen=True, eq=False)
class Group:
    label: str
    """The stratum; or, where the table has none, the name of the values."""
    state: str | None
    band: PressureRange | None
    values: Floats
    positions: Floats | None = None
    lines: Floats | None = None
    """A number for the borehole of each value; positions are compared only within one."""
    along: str = ""
    """The name of the positions."""

    @property
    def name(self) -> str:
        band = "{:g} to {:g} MPa".format(*np.divide(self.band, 1e6)) if self.band else None
        return ", ".join(filter(None, (self.label, self.state, band)))

    def unfit(self) -> str | None:
        """Why no distribution can be fitted, if none can."""
        if len(self.values) < FEWEST:
            return f"too few values: {len(self.values)}, where a fit needs at least {FEWEST}"
        return (
            "all values are the same, so there is no scatter to fit"
            if np.ptp(self.values) <= 1e-9 * abs(self.values[0])
            else None
        )


@dataclass(frozen=True, eq=False)
class Measurements:
    groups: list[Group]
    skipped: dict[int, str]
    notes: list[str]
    steps: list[Step] = field(default_factory=list)

    def warnings(self) -> Iterator[str]:
        yield from self.notes
        by_reason = defaultdict(list)
        for row, reason in sorted(self.skipped.items()):
            by_reason[reason].append(str(row))
        for reason, rows in by_reason.items():
            more = f" and {len(rows) - 20:,} more" * (len(rows) > 20)
            yield f"Skipped row{'s' * (len(rows) > 1)} {', '.join(rows[:20])}{more}: {reason}."


@lru_cache(maxsize=4)
def measure(file: Attachment, options: ReadingOptions, dimension: Dimension = STRESS) -> Measurements:
    notes: list[str] = []
    skipped: dict[int, str] = {}
    if not file.data.startswith((b"PK", b"\xd0\xcf\x11")) and ags.is_ags(text := decode(file.data, notes)):
        return _from_curves(ags.curves_of(text, skipped), options, skipped, notes)
    table = read_table(file.data, sheet=options.sheet, decimal=options.decimal)
    responses = with_role(table, "void_ratio") or with_role(table, "strain")
    if options.column:
        chosen = table.column(options.column)
        responses = [chosen] if role_of(chosen) in ("void_ratio", "strain") and dimension == STRESS else []
    elif with_role(table, "modulus"):
        responses = []
    if responses and with_role(table, "pressure"):
        return _from_curves(_curves(table, responses, options), options, table.skipped, table.notes)
    return _from_values(table, options, dimension)


def _labels(table: DataTable, columns: list[Column], *, needed: np.ndarray | None = None) -> list[str]:
    """Names that differ only in letter case are one. A name written once holds for the empty cells below it."""
    spellings: dict[str, str] = {}
    joined = []
    for column in columns:
        labels, last = column.labels(), ""
        for i, label in enumerate(labels):
            if not (label or last) and needed is not None and needed[i]:
                raise InputError(f'row {table.rows[i]} has no entry in column "{column.heading}"')
            labels[i] = last = spellings.setdefault(label.casefold(), label) if label else last
        if (
            "" in column.cells
            and (note := f'Empty cells in column "{column.heading}" take the entry above.') not in table.notes
        ):
            table.notes.append(note)
        joined.append(labels)
    return [" ".join(parts) for parts in zip(*joined, strict=True)] if columns else [""] * len(table.rows)


def _strata(table: DataTable, options: ReadingOptions, needed: np.ndarray) -> list[str]:
    return _labels(table, [table.column(options.by)] if options.by else with_role(table, "stratum")[:1], needed=needed)


def _states(table: DataTable, column: Column) -> list[str | None]:
    return [
        state_in(label) or label or state_in(column.name) for label in _labels(table, with_role(table, "state")[:1])
    ]


def _value_columns(table: DataTable, options: ReadingOptions, dimension: Dimension) -> list[Column]:
    if options.column:
        return [table.column(options.column)]
    numeric = [column for column in table.columns if column.numeric]
    free = [column for column in numeric if role_of(column) in (None, "modulus") and column.name != options.by]
    moduli = [column for column in free if role_of(column) == "modulus"]
    measured = [column for column in moduli or free if has_unit_of(column, dimension)]
    found = measured or moduli or free or (numeric if len(table.columns) == 1 else [])
    states = {state_in(column.name) for column in found}
    if len(found) == 1 or (found and len(states - {None}) == len(found)):
        return found
    names = ", ".join(f'"{column.heading}"' for column in found or numeric)
    raise InputError(f"it is not obvious which column holds the values; choose one with `column`: {names}")


def _bands(table: DataTable, values: list[Column]) -> list[PressureRange | None]:
    """From two columns of pressure, or from one of ranges such as 0.05-0.1; a lone pressure is its own band."""
    columns = [column for column in with_role(table, "pressure") if column not in values][:2]
    if len(columns) == 1:
        ranges = [
            re.split(r"(?<=\d) ?(?:-|—|\.\.\.?|…|÷|to|до) ?(?=[\d.])", label, flags=re.I)
            for label in _labels(table, columns)
        ]
        tail = [re.sub(r"^[\d.,\s]+", "", parts[-1]) for parts in ranges]
        columns = [
            replace(
                columns[0],
                cells=[
                    p[k] + t * (k == 0 and len(p) > 1 and p[0][-1].isdigit()) for p, t in zip(ranges, tail, strict=True)
                ],
            )
            for k in (0, -1)
        ]
    if not columns:
        return [None] * len(table.rows)
    low, high = np.sort([table.numbers(column, STRESS) for column in columns], axis=0).tolist()
    return [(a, b) if b >= a else None for a, b in zip(low, high, strict=True)]


def _from_values(table: DataTable, options: ReadingOptions, dimension: Dimension) -> Measurements:
    columns, groups = _value_columns(table, options, dimension), []
    along = [column for column in with_role(table, "position") if column.numeric and column not in columns]
    if len(along) > 1 or (along and not along[0].unit):
        table.notes.append("No correlation is given: that needs exactly one column of positions, with its unit.")
        along = []
    positions = table.numbers(along[0], LENGTH) if along else None
    lines = np.unique(_labels(table, with_role(table, "borehole")[:1]), return_inverse=True)[1].astype(float)
    bands = _bands(table, columns)
    for column in columns:
        values = table.numbers(column, dimension, options.unit)
        given = ~np.isnan(values)
        if dimension == STRESS and (values <= 0).any():
            i = int((values <= 0).argmax())
            where = f'row {table.rows[i]}, column "{column.heading}"'
            raise InputError(f"{where}: {column.labels()[i]} is zero or negative; a modulus must be positive")
        table.skipped.update({table.rows[i]: f'no value in column "{column.heading}"' for i in np.flatnonzero(~given)})
        members = defaultdict(list)
        for i, key in enumerate(zip(_strata(table, options, given), _states(table, column), bands, strict=True)):
            if given[i]:
                members[key].append(i)
        for (stratum, state, band), rows in members.items():
            place = {} if positions is None else {"positions": positions[rows], "lines": lines[rows]}
            groups.append(
                Group(stratum or column.name, state, band, values[rows], **place, along=along[0].name if along else "")
            )
    if not groups:
        raise InputError("it has no values")
    return Measurements(groups, table.skipped, table.notes)


def _curves(table: DataTable, responses: list[Column], options: ReadingOptions) -> list[Curve]:
    if len({state_in(column.name) for column in responses}) < len(responses):
        names = ", ".join(f'"{column.heading}"' for column in responses)
        raise InputError(f"it is not obvious which column holds the curve; choose one with `column`: {names}")
    pressures = table.numbers(with_role(table, "pressure")[0], STRESS, options.unit)
    specimens = _labels(
        table,
        [c for role in ("borehole", "specimen") for c in with_role(table, role) if len(set(c.cells)) < len(c.cells)],
    )
    curves: dict[tuple[str, str, str | None], Curve] = {}
    for column in responses:
        by_strain = role_of(column) == "strain"
        if by_strain and not column.unit and not any("%" in str(cell) for cell in column.cells):
            raise InputError(f'column "{column.heading}" has no unit; add [%] or [-] to its heading')
        heights = 1 - table.numbers(column, STRAIN) if by_strain else 1 + table.numbers(column)
        given = ~np.isnan(heights + pressures)
        keys = zip(specimens, _strata(table, options, given), _states(table, column), strict=True)
        for row, key, pressure, height, usable in zip(table.rows, keys, pressures, heights, given, strict=True):
            if not usable:
                table.skipped[row] = f'no pressure, or no value in column "{column.heading}"'
                continue
            if pressure < 0 or height <= (0 if by_strain else 1):
                raise InputError(f"row {row} has a negative pressure, or a void ratio or strain that cannot be")
            curve = curves.setdefault(key, Curve(*key, initial_height=1.0 if by_strain else None))
            curve.readings.append(Reading(row, float(pressure), float(height)))
    return list(curves.values())


def _from_curves(
    curves: list[Curve], options: ReadingOptions, skipped: dict[int, str], notes: list[str]
) -> Measurements:
    poisson = DEFAULT_POISSON if options.poisson is None else options.poisson
    if options.poisson is None:
        notes.append(f"Poisson's ratio is taken as {poisson} to turn 1/mv into Young's modulus; set it with `poisson`.")
    steps = [step for curve in curves for step in steps_of(curve, poisson, options.void_ratio, skipped)]
    members = defaultdict(list)
    for step in steps:
        if step.modulus:
            members[step.stratum or "modulus", step.state, step.pressure].append(step.modulus)
    if not members:
        raise InputError("no curve in it has a loading step in which the specimen compresses")
    if doubtful := sum("over 25%" in step.remark for step in steps):
        notes.append(f"In {doubtful} steps our mv is over 25% from the laboratory's; see the table of steps.")
    return Measurements([Group(*key, np.array(values)) for key, values in members.items()], skipped, notes, steps)
