"""The specimens of a table of oedometer readings."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.units import LENGTH, STRAIN, STRESS, Dimension
from studies.laboratory.account import Account
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.oedometer.curves import GaugeReading, Specimen
from studies.laboratory.options import how_to_give
from studies.laboratory.reading.columns import UnderstoodTable, headings_of, numbers_carried_down
from studies.laboratory.reading.increments import (
    refuse_doubtful_collapse,
    refuse_doubtful_increments,
    refuse_doubtful_totals,
    running_totals,
)
from studies.laboratory.reading.row_labels import IGNORED, RowLabels, states_along
from studies.laboratory.reading.titles import flooding_pressure_in_titles, state_in_titles
from studies.laboratory.reading.values import state_of_row


def specimens_in(table: UnderstoodTable, responses: Sequence[Column]) -> list[Specimen]:
    """`responses` is one column of readings, or a natural and a soaked one."""
    account, labels = table.account, RowLabels.of(table, curves=True)
    pressure_column = table.only("pressure") or table.only("pressure_to") or table.only("pressure_increment")
    assert pressure_column
    pressures = table.numbers(pressure_column, STRESS, main=True)
    if table.only("time"):
        # Where readings are timed, a load is often written once, at the first of them.
        pressures = numbers_carried_down(pressures)
    by_increments = table.meaning(pressure_column).role == "pressure_increment"
    if by_increments:
        account.did("The increments of pressure are added up for each specimen.")
    times = _times(table)
    says_nothing = not any(labels.states) and not any(table.meaning(column).state for column in responses)
    flooded_by_title = flooding_pressure_in_titles(table) if says_nothing else None
    by_title = state_in_titles(table) if says_nothing and not (account.options.state or flooded_by_title) else None

    readings = [_Readings.of(table, column) for column in responses]
    specimens, used, state_above = [], set(), None
    for (name, stratum), indices in _rows_of_each(table, labels, pressures, restartable=not by_increments).items():
        states = states_along([labels.states[i] for i in indices], state_above if labels.states_carry_down else None)
        state_above = states[-1]
        flooded_at = next(filter(None, (labels.flooded_at[i] for i in indices)), flooded_by_title)
        if by_increments:
            refuse_doubtful_increments(table, pressure_column, pressures[indices])
        loads = np.nancumsum(pressures[indices]) if by_increments else pressures[indices]
        points, unloaded = [], None
        for one in readings:
            heights, unloaded = one.heights(indices, loads, states, account)
            for i, load, height, state in zip(indices, loads.tolist(), heights.tolist(), states, strict=True):
                row = table.rows[i]
                if state == IGNORED:
                    account.skipped[row] = "its label is to be ignored"
                elif not np.isnan(load + height):
                    if load < 0 or height <= one.least_height:
                        raise InputError(f"row {row} has a negative pressure, or a void ratio or strain that cannot be")
                    points.append(
                        GaugeReading(row, load, height, state_of_row(row, state, one.meaning) or by_title, times[i])
                    )
                    used.add(row)
        if points:
            specimens.append(Specimen(name, stratum, labels.places[indices[0]], points, unloaded, flooded_at))
    for row in set(table.rows) - used:
        account.skipped.setdefault(row, f"no pressure, or no value in column {headings_of(responses)}")
    refuse_doubtful_totals(table, responses, specimens)
    _check_against_other_responses(table, responses, specimens)
    return _with_stated_collapse(table, specimens)


def _with_stated_collapse(table: UnderstoodTable, specimens: list[Specimen]) -> list[Specimen]:
    """A table may give the natural curve and the relative collapsibility. The soaked strain is then their sum."""
    column = table.only("collapsibility")
    readings = [point for specimen in specimens for point in specimen.points]
    if column is None or any(point.state == SOAKED for point in readings) or table.account.options.flooded_at:
        return specimens
    if any(a.pressure == b.pressure > 0 for specimen in specimens for a, b in itertools.pairwise(specimen.points)):
        return specimens  # The flooding is among the readings.
    collapse = dict(zip(table.rows, table.numbers(column, STRAIN).tolist(), strict=True))
    if not np.nanmax([0, *collapse.values()]) < 0.6:
        raise InputError(f'column "{column.heading}" has a collapse of over 60%; check its unit')
    table.account.did(
        "The curves are taken as natural, and the soaked strain is theirs plus the relative collapsibility."
    )
    extended = []
    for specimen in specimens:
        first = specimen.points[0]
        start = first.height if first.pressure == 0 else specimen.unloaded_height or first.height
        natural = [replace(point, state=NATURAL) for point in specimen.points]
        soaked = [
            replace(point, state=SOAKED, height=point.height - collapse[point.row] * start)
            for point in specimen.points
            if point.pressure > 0 and not np.isnan(collapse[point.row])
        ]
        extended.append(replace(specimen, points=natural + soaked))
    return extended


def _times(table: UnderstoodTable) -> Sequence[float | None]:
    """Only their order counts, so they need no unit. Clock times and dates are taken in the order of the rows."""
    column = table.only("time")
    if column is None:
        return [None] * len(table.rows)
    labels = table.labels(column)
    if not column.numeric or any(re.search(r"[^\d.,\s]", label) for label in labels if "e" not in label):
        return [float(i) for i in range(len(labels))]
    return [None if np.isnan(time) else time for time in table.table.numbers(column).tolist()]


def _rows_of_each(
    table: UnderstoodTable, labels: RowLabels, pressures: Floats, *, restartable: bool
) -> dict[tuple[str, str], list[int]]:
    """The places in the table of the rows of each specimen, by its name and stratum."""
    rows: dict[tuple[str, str], list[int]] = defaultdict(list)
    for i, row in enumerate(table.rows):
        if row not in table.account.skipped:
            rows[labels.specimens[i], labels.strata[i]].append(i)
    if not restartable or table.account.options.restarts != "specimens":
        return rows
    parted: dict[tuple[str, str], list[int]] = defaultdict(list)
    for (name, stratum), indices in rows.items():
        first = pressures[indices[0]]
        restarts = (pressures[i] <= first < pressures[above] for above, i in itertools.pairwise(indices))
        for i, count in zip(indices, itertools.accumulate(restarts, initial=1), strict=True):
            parted[f"{name} #{count}".strip(), stratum].append(i)
    if len(parted) > len(rows):
        table.account.uses("restarts")
        table.account.did("Each return to the first load starts another specimen, as you stated.")
    return parted


@dataclass(frozen=True, eq=False)
class _Readings:
    """One column that follows the specimens' height, in SI."""

    meaning: Meaning
    values: Floats
    starts: Floats
    """The initial void ratio or the ring's height, for each row; NaN where the table has none."""

    @classmethod
    def of(cls, table: UnderstoodTable, column: Column) -> Self:
        meaning, account = table.meaning(column), table.account
        starts = np.full(len(table.rows), np.nan)
        refuse_doubtful_collapse(table, column)

        def start_from(role: str, dimension: Dimension | None) -> Floats:
            fitting = [c for c in table.having(role) if table.meaning(c).state in (None, meaning.state)]
            return table.numbers(fitting[0], dimension) if len(fitting) == 1 else starts

        if meaning.role == "void_ratio":
            if column.unit == "%":
                raise InputError(f'column "{column.heading}" is in %, which a void ratio is not; it may be a porosity')
            return cls(meaning, table.numbers(column), start_from("initial_void_ratio", None))
        values = table.numbers(column, STRAIN if meaning.role.startswith("strain") else LENGTH)
        if meaning.role != "height" and not (values > 0).any() and (values < 0).any():
            account.did(f'Column "{column.heading}" counts compression as negative.')
            values = -values
        if meaning.role.endswith("increment"):
            account.did(f'The increments in column "{column.heading}" are added up for each specimen.')
        if meaning.role == "height":
            starts = start_from("ring_height", LENGTH)
            if np.isnan(starts).all() and account.options.ring_height:
                starts = np.full(len(starts), account.uses("ring_height").ring_height)
        if meaning.role.startswith("settlement"):
            starts = start_from("ring_height", LENGTH)
            if np.isnan(starts).all():
                starts = np.full(len(starts), _ring_height(table, column))
        return cls(meaning, values, starts)

    @property
    def least_height(self) -> float:
        return 1.0 if self.meaning.role == "void_ratio" else 0.0

    def heights(
        self, indices: Sequence[int], loads: Floats, states: Sequence[str | None], account: Account
    ) -> tuple[Floats, float | None]:
        """Of one specimen's rows, in proportion; and its height with no load, where that is known."""
        values, known = self.values[indices], self.starts[indices][~np.isnan(self.starts[indices])]
        if self.meaning.role == "void_ratio":
            return 1 + values, (1 + float(known[0]) if len(known) else None)
        if self.meaning.role == "height":
            return values, (float(known[0]) if len(known) else None)
        values = running_totals(values, loads, states, account, increments=self.meaning.role.endswith("increment"))
        if self.meaning.role.startswith("settlement"):
            ring = known[0] if len(known) else self.starts[~np.isnan(self.starts)][0]
            zero = values[0] if loads[0] == 0 and not np.isnan(values[0]) else 0.0
            values = (values - zero) / ring
        return 1 - values, 1.0


def _ring_height(table: UnderstoodTable, settlements: Column) -> float:
    height = table.account.uses("ring_height").ring_height
    if height is None:
        raise InputError(
            f'column "{settlements.heading}" holds settlements, which need the height of the ring to give strains; '
            f"give it as in {how_to_give('ring_height', '25 mm')}"
        )
    table.account.did(f"Strain is the settlement over a ring of {height * 1e3:g} mm.")
    return height


def _check_against_other_responses(
    table: UnderstoodTable, responses: Sequence[Column], specimens: Sequence[Specimen]
) -> None:
    """A void ratio and a strain in one table must tell the same story. Of the two, the void ratio is read."""
    strains = [c for c in table.having("strain") if c not in responses and c.unit and not table.meaning(c).state]
    if len(responses) != 1 or len(strains) != 1 or table.meaning(responses[0]).role != "void_ratio":
        return
    if table.account.options.column or table.meaning(responses[0]).stated:
        return
    theirs = dict(zip(table.rows, table.table.numbers(strains[0], STRAIN).tolist(), strict=True))
    for specimen in specimens:
        first, last = specimen.points[0], min(specimen.points, key=lambda point: point.height)
        ours, other = 1 - last.height / first.height, abs(theirs[last.row] - theirs[first.row])
        if first.state == last.state and abs(ours - other) > 0.25 * max(ours, other) + 0.003:
            raise InputError(
                f"by row {last.row} the void ratio gives a strain of {ours:.1%}, and column {headings_of(strains)} one "
                f"of {other:.1%}; choose the right one with {how_to_give('column', strains[0].heading)}"
            )
