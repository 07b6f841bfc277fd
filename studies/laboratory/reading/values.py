"""A table of finished values, such as moduli, as groups."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.tables.headings import known_unit
from studies.inputs.units import COMPRESSIBILITY, LENGTH, STRESS, Dimension
from studies.laboratory.groups import Group, Positions
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.meanings.roles import has_unit_of
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.oedometer.steps import young_over_constrained
from studies.laboratory.options import how_to_give, how_to_name
from studies.laboratory.reading.columns import UnderstoodTable, headings_of
from studies.laboratory.reading.row_labels import IGNORED, RowLabels
from studies.laboratory.reading.sense import check_repeats
from studies.laboratory.reading.titles import state_in_titles
from studies.laboratory.reading.value_bands import bands_of_first_loading


def groups_of_values(table: UnderstoodTable, columns: Sequence[Column], dimension: Dimension) -> list[Group]:
    account, labels = table.account, RowLabels.of(table, curves=False)
    bands = bands_of_first_loading(table, columns, labels.specimens)
    states = labels.states_filled(bands)
    if states != labels.states:
        account.did("An empty cell in a column of states takes the entry above.")
    says_nothing = not any(states) and not any(table.meaning(column).state for column in columns)
    by_title = state_in_titles(table) if says_nothing and not account.options.state else None
    profile, groups = _profile(table), []
    rows_with_a_value = set()
    for column in columns:
        values, members = _in_si(table, column, dimension), defaultdict(list)
        for i, row in enumerate(table.rows):
            if np.isnan(values[i]) or row in account.skipped:
                continue
            if not labels.strata[i] and any(labels.strata):
                raise InputError(f"row {row} has no stratum")
            state = state_of_row(row, states[i], table.meaning(column)) or by_title
            if state == IGNORED:
                account.skipped[row] = "its label is to be ignored"
            else:
                members[labels.strata[i], state, bands[i]].append(i)
                rows_with_a_value.add(row)
        for (stratum, state, band), indices in members.items():
            own = profile and replace(profile, positions=profile.positions[indices], lines=profile.lines[indices])
            groups.append(
                Group(stratum or column.name, state, band, values[indices], [table.rows[i] for i in indices], own)
            )
    for row in table.rows:
        if row not in rows_with_a_value:
            account.skipped.setdefault(row, f"no value in column {headings_of(columns)}")
    if not groups:
        raise InputError("it has no values")
    if table.having("collapsibility") and not account.options.state and any(group.state is None for group in groups):
        raise InputError(
            f"beside {headings_of(table.having('collapsibility'))}, {headings_of(columns)} may well be of natural "
            f"ground; say which with {how_to_give('state', NATURAL)}, or soaked"
        )
    check_repeats(groups, dict(zip(table.rows, labels.specimens, strict=True)), account)
    return groups


def state_of_row(row: int, own: str | None, of_column: Meaning) -> str | None:
    if own in (NATURAL, SOAKED) and of_column.state not in (None, own):
        raise InputError(
            f"row {row} is labelled {own}, but has a value in a column of {of_column.state} tests; set the "
            "labels aside "
            f"with {how_to_name('roles', 'HEADING', 'ignore')}"
        )
    return own or of_column.state


def _in_si(table: UnderstoodTable, column: Column, dimension: Dimension) -> Floats:
    """Moduli of any sort become Young's."""
    role = table.meaning(column).role
    written_as = COMPRESSIBILITY if role == "mv" else dimension
    if units := _column_of_units(table, written_as):
        values = table.numbers_by_units(column, units, written_as)
    else:
        values = table.numbers(column, written_as, main=True)
    if dimension == STRESS and (values <= 0).any():
        i = int((values <= 0).argmax())
        raise InputError(
            f'row {table.rows[i]}, column "{column.heading}": {column.labels()[i]} is zero or negative; it must be '
            f"positive. If it stands for no value, say so with {how_to_give('missing', column.labels()[i])}"
        )
    if role not in ("mv", "constrained_modulus"):
        return values
    return young_over_constrained(table.account) * (1 / values if role == "mv" else values)


def _column_of_units(table: UnderstoodTable, dimension: Dimension) -> Column | None:
    """It is known by its cells, since the heading "Unit" may also stand above strata."""
    for column in table.not_understood():
        units = set(column.labels()) - {""}
        if not column.numeric and all(has_unit_of(replace(column, unit=known_unit(unit)), dimension) for unit in units):
            table.meanings[column] = Meaning("unit")
    return table.only("unit")


def _profile(table: UnderstoodTable) -> Positions | None:
    along = [column for column in table.having("depth", "position") if column.numeric]
    if len(along) > 1 or (along and not along[0].unit):
        table.account.notes.append(
            "No correlation is given: that needs exactly one column of positions, with its unit."
        )
    if len(along) != 1 or not along[0].unit:
        return None
    boreholes = list(zip(*map(table.names, table.having("borehole")), strict=True)) or [()] * len(table.rows)
    numbers = {name: float(number) for number, name in enumerate(dict.fromkeys(boreholes))}
    vertical = table.meaning(along[0]).role == "depth"
    return Positions(
        along[0].name, vertical, table.numbers(along[0], LENGTH), np.array([numbers[name] for name in boreholes])
    )
