"""The stratum, the specimen and the state of each row of a laboratory's table."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.tables.headings import words
from studies.inputs.units import LENGTH
from studies.laboratory.groups import PressureRange
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.meanings.roles import RESPONSES
from studies.laboratory.meanings.states import (
    NATURAL,
    SOAKED,
    UNCLEAR,
    ending_in_a_state,
    flooding_pressure_in,
    split_state,
    state_of_label,
)
from studies.laboratory.options import how_to_give, how_to_name
from studies.laboratory.reading.columns import UnderstoodTable, carried_down, headings_of, numbers_carried_down

IGNORED = "ignore"
"""In place of a state, for a row that the user wants left out."""


@dataclass(frozen=True, eq=False)
class RowLabels:
    """Each list has an entry for each row of the table."""

    strata: list[str]
    specimens: list[str]
    places: list[str]
    """The borehole and the depth, which twin specimens share."""
    states: list[str | None]
    """As each row itself has it; None for a row that does not say."""
    states_carry_down: bool
    """Whether they come from a column in which an empty cell may repeat the one above."""
    flooded_at: list[float | None]
    """The pressure that a label such as "Flooded at 200 kPa" names."""

    @classmethod
    def of(cls, table: UnderstoodTable, *, curves: bool) -> Self:
        in_names: list[list[str | None]] = []

        def names(columns: Sequence[Column], between: str = " ") -> list[str]:
            each = [_without_states(table, column, in_names) for column in columns]
            return [between.join(filter(None, parts)) for parts in zip(*each, strict=True)] or [""] * len(table.rows)

        stratum_columns, state_columns = _stratum_columns(table), _state_columns(table)
        strata = _by_depth(table, names(stratum_columns, " / "))
        specimen_columns = table.having("specimen")
        if curves and not _has_a_test_in_each_row(table):
            # One that differs in every row only numbers the rows.
            specimen_columns = [
                c for c in specimen_columns if len(set(c.cells)) < len(c.cells) or table.meaning(c).stated
            ]
        samples = names(specimen_columns)
        places = names(table.having("borehole", "position", "depth")) if curves else [""] * len(table.rows)
        each = [_states_in(table, column) for column in state_columns] + in_names
        return cls(
            strata=strata,
            specimens=[" ".join(filter(None, parts)) for parts in zip(places, samples, strict=True)],
            places=places,
            states=[_agreed(row, found) for row, *found in zip(table.rows, *each, strict=True)],
            states_carry_down=any(table.meaning(column).role == "state" for column in state_columns),
            flooded_at=_flooding_pressures(table, state_columns),
        )

    def states_filled(self, bands: Sequence[PressureRange | None]) -> list[str | None]:
        """An empty cell takes the state above it in a specimen's next band, or where states are written once.

        In a column that repeats its labels, an empty cell is no ditto: it may well mean "not soaked".
        """
        given = [(stratum, state) for stratum, state in zip(self.strata, self.states, strict=True) if state]
        written_once = all(above != below for above, below in itertools.pairwise(given))
        filled = list(self.states)
        tests = list(zip(self.specimens, bands, strict=True))
        first_row = {test: i for i, test in reversed(list(enumerate(tests)))}
        for i in range(1, len(filled)) if self.states_carry_down else ():
            is_next_band = self.specimens[i] == self.specimens[i - 1] != "" and first_row[tests[i]] == i
            if filled[i] is None and (written_once or is_next_band):
                filled[i] = filled[i - 1]
        return filled


def _has_a_test_in_each_row(table: UnderstoodTable) -> bool:
    """Whether each named specimen has one load, with a reading before and one after it was soaked."""
    paired = {table.meaning(column).state for column in table.having(*RESPONSES)} >= {NATURAL, SOAKED}
    one_load = any(len(set(column.cells)) == 1 for column in table.having("pressure"))
    return paired and (one_load or not any(column.numeric for column in table.having("specimen")))


def _flooding_pressures(table: UnderstoodTable, columns: Sequence[Column]) -> list[float | None]:
    named = {label: flooding_pressure_in(label) for column in columns for label in set(column.labels())}
    rows = zip(table.rows, *(column.labels() for column in columns), strict=True)
    return [next(filter(None, map(named.get, labels)), None) for _, *labels in rows]


def _stratum_columns(table: UnderstoodTable) -> list[Column]:
    """Several may name the strata, such as a number and a soil, as long as they part the rows alike."""
    options = table.account.options
    if options.pool == "all" and table.having("stratum") and not options.by:
        table.account.uses("pool")
        table.account.did("All strata are pooled.")
        for column in table.having("stratum"):
            table.meanings[column] = Meaning("ignore", stated=True)
        return []
    if options.by:
        chosen = table.table.column(table.account.uses("by").by or "")
        for column in table.having("stratum"):
            table.meanings[column] = Meaning("ignore", stated=True)
        table.meanings[chosen] = Meaning("stratum", stated=True)
    columns = table.having("stratum")
    each = [table.names(column) for column in columns]
    if any(len(set(names)) < len(set(zip(*each, strict=True))) for names in each):
        raise InputError(
            f"the strata could be named by {headings_of(columns)}, which group the rows differently; choose one with "
            + how_to_give("by", columns[0].heading)
        )
    return columns


def _by_depth(table: UnderstoodTable, strata: list[str]) -> list[str]:
    column = table.only("depth") if table.account.options.depths else None
    if column is None:
        return strata
    edges = table.account.uses("depths").depths or ()
    filled = numbers_carried_down(table.numbers(column, LENGTH))
    table.account.did("The tests are pooled by the ranges of depth that you gave.")
    ranges = [depth_range(depth, edges) for depth in filled.tolist()]
    table.account.skipped |= {row: "outside `depths`" for row, name in zip(table.rows, ranges, strict=True) if not name}
    return [", ".join(filter(None, parts)) for parts in zip(strata, ranges, strict=True)]


def depth_range(depth: float, edges: Sequence[float]) -> str:
    """The name of the range that holds a depth; "" if none does."""
    inside = (
        f"{top:g} to {base:g} m"
        for top, base in itertools.pairwise(edges)
        if top <= depth < base or depth == base == edges[-1]
    )
    return next(inside, "")


def _state_columns(table: UnderstoodTable) -> list[Column]:
    """Those headed so; and any other column of text in which a label speaks of a state."""
    stated = {label.casefold() for label, _ in table.account.options.labels or ()}
    for column in table.not_understood():
        if any(label.casefold() in stated or state_of_label(label) for label in set(column.labels())):
            table.meanings[column] = Meaning("state")
    remarks = [
        c for c in table.having("remarks") if any(x.casefold() in stated or state_of_label(x) for x in set(c.labels()))
    ]
    return table.having("state") + remarks


def _states_in(table: UnderstoodTable, column: Column) -> list[str | None]:
    account, labels = table.account, table.labels(column)
    in_remarks = table.meaning(column).role == "remarks"
    states: dict[str, str | None] = {"": None}
    for label in dict.fromkeys(filter(None, labels)):
        state = account.stated_state(label) or state_of_label(label, column.name)
        if state == UNCLEAR or (state is None and not in_remarks):
            raise InputError(
                f'row {table.rows[labels.index(label)]}, column "{column.heading}": it is not clear whether "{label}" '
                f"means natural or soaked; say which with {how_to_name('labels', label, SOAKED)}, or set the column "
                f"aside with {how_to_name('roles', column.heading, 'ignore')}"
            )
        states[label] = state and account.understood(label, state)
    return [states[label] for label in labels]


def _without_states(table: UnderstoodTable, column: Column, found: list[list[str | None]]) -> list[str]:
    """The names in a column, less an ending such as "(soaked)". Any states that they hold are added to `found`."""
    account, names = table.account, table.names(column)
    parts: dict[str, tuple[str, str | None]] = {}
    labels_of_states = {label.casefold() for other in table.having("state") for label in other.labels()}
    for name in dict.fromkeys(names):
        if name.casefold() not in labels_of_states and (stated := account.stated_state(name)):
            parts[name] = name, stated
        elif column.numeric or split_state(words(name))[0] is None:
            parts[name] = name, None
        elif ending := ending_in_a_state(name):
            parts[name] = ending[0], account.understood(name, ending[1])
        elif (whole := state_of_label(name)) in (NATURAL, SOAKED):
            parts[name] = "", account.understood(name, whole)
        elif (
            table.having("state")
            or account.options.state
            or any(meaning and meaning.state for meaning in table.meanings.values())
        ):
            parts[name] = name, None
        else:
            raise InputError(
                f'column "{column.heading}": it is not clear whether "{name}" says how it was tested; state that with '
                f"{how_to_name('labels', name, SOAKED)}, or for the whole table with {how_to_give('state', SOAKED)}"
            )
    if any(state for _, state in parts.values()):
        found.append([parts[name][1] for name in names])
    return [parts[name][0] for name in names]


def _agreed(row: int, found: Sequence[str | None]) -> str | None:
    states = set(filter(None, found))
    if {NATURAL, SOAKED} <= states and IGNORED not in states:
        raise InputError(
            f"row {row} is called both natural and soaked; set a column aside with "
            + how_to_name("roles", "HEADING", "ignore")
        )
    return IGNORED if IGNORED in states else next(iter(states), None)


def states_along(own: Sequence[str | None], above: str | None) -> list[str | None]:
    """A state holds until the next is given. Readings before a first "soaked" are natural."""
    given = list(filter(None, own))
    first = above if not given else NATURAL if given[0] == SOAKED else given[0]
    return carried_down(own, first)
