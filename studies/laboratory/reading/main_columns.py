"""Which columns of a table hold what is wanted. None is chosen because no other is left."""

from collections.abc import Sequence
from dataclasses import dataclass

from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.units import LENGTH, STRESS, Dimension
from studies.laboratory.groups import PressureRange
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.meanings.roles import MODULI, RESPONSES, has_numbers, has_unit_of, ideas_in
from studies.laboratory.meanings.states import NATURAL, SOAKED, UNCLEAR
from studies.laboratory.options import how_to_give, how_to_name
from studies.laboratory.reading.columns import UnderstoodTable, headings_of


@dataclass(frozen=True)
class Wanted:
    """What a table is read for."""

    name: str
    roles: tuple[str, ...]
    """Of the columns that may give it, the most direct first."""
    dimension: Dimension = STRESS
    band: PressureRange | None = None
    """The band that a study asks for. Curves are read over it."""


MODULUS_WANTED = Wanted("modulus", (*MODULI, "value"))

ANYTHING_WANTED = Wanted("values", (*MODULI, "strength", "value"))


def main_columns(table: UnderstoodTable, wanted: Wanted) -> list[Column]:
    """The column of values or of readings; or a natural and a soaked one."""
    account, for_moduli = table.account, "modulus" in wanted.roles
    responses = RESPONSES if for_moduli and table.having("pressure", "pressure_to", "pressure_increment") else ()
    if name := account.uses("column").column:
        column = table.table.column(name)
        meaning = table.meaning(column)
        if meaning.role not in (*wanted.roles, *responses):
            if for_moduli and meaning.role in RESPONSES:
                raise InputError(
                    f'column "{column.heading}" holds readings, which need a column of pressures; '
                    f"{_name_one('pressure')}"
                )
            state = ideas_in(column)[0]
            if state == UNCLEAR:
                raise InputError(
                    f'it is not clear whether "{column.heading}" is natural or soaked; say so with '
                    + how_to_name("roles", column.heading, "soaked modulus")
                )
            table.meanings[column] = Meaning("value", state, stated=True)
        return [column]
    if len(table.meanings) == 1:
        # A bare list of numbers has no heading to misunderstand.
        (only,) = table.meanings
        state, ideas = ideas_in(only)
        if table.meanings[only] is None and state != UNCLEAR and (not ideas or only.heading == "column 1"):
            table.meanings[only] = Meaning("value", state)

    order = [*responses, *wanted.roles] if responses and _shows_flooding(table) else [*wanted.roles, *responses]
    stated = [role for role in order if any(table.meaning(column).stated for column in table.having(role))]
    role = next((role for role in stated or order if _usable(table, role)), None)
    if role is None:
        raise InputError(_nothing_understood(table, wanted))
    columns = _usable(table, role)
    states = [table.meaning(column).state for column in columns]
    if len(columns) > 1 and sorted(map(str, states)) != [NATURAL, SOAKED]:
        raise InputError(
            f"it is not obvious which column holds the values: {headings_of(columns)}; choose one with "
            f"{how_to_give('column', columns[0].heading)}, or give each its state, as in "
            + how_to_name("roles", columns[0].heading, f"natural {role}")
        )
    _refuse_rivals(table, columns, stated=bool(stated))
    return columns


def _usable(table: UnderstoodTable, role: str) -> list[Column]:
    """A height that never changes is the ring's, and a void ratio that never changes beside a strain is the initial
    one.
    """
    columns = [column for column in table.having(role) if has_numbers(column) or table.meaning(column).stated]
    others = table.having(*(other for other in RESPONSES if other != role))
    if role in ("height", "void_ratio") and others and columns and not any(table.meaning(c).stated for c in columns):
        specimens = list(zip(*(c.labels() for c in table.having("specimen", "borehole", "depth")), strict=True))
        constant = len(set(zip(specimens or [()] * len(table.rows), columns[0].cells, strict=True))) <= max(
            len(set(specimens)), 1
        )
        if constant and len(set(specimens)) < len(table.rows):
            table.meanings[columns[0]] = Meaning("ring_height" if role == "height" else "initial_void_ratio")
            return []
    return columns


def _shows_flooding(table: UnderstoodTable) -> bool:
    """Whether the table has the curves of a collapse test, whose own moduli would leave the collapse out."""
    if not table.having(*RESPONSES):
        return False
    if {table.meaning(column).state for column in table.having(*RESPONSES)} >= {NATURAL, SOAKED}:
        return True
    names = table.having("specimen", "borehole", "depth")
    pressures = table.having("pressure", "pressure_to")
    if not names or len(pressures) != 1 or not pressures[0].numeric:
        return False
    loads = list(zip(*(column.labels() for column in [*names, *pressures]), strict=True))
    return len(set(loads)) < len(loads) and len(set(pressures[0].cells)) > 1


def _refuse_rivals(table: UnderstoodTable, chosen: Sequence[Column], *, stated: bool) -> None:
    """A column that may be the soaked counterpart of the one chosen must not be passed over."""
    states = {table.meaning(column).state for column in chosen}
    family = (
        {"modulus", "constrained", "mv"}
        if table.meaning(chosen[0]).role in MODULI
        else {"void", "strain", "settlement"}
    )
    for column in table.meanings:
        if column in chosen or not has_numbers(column) or table.meaning(column).role == "ignore":
            continue
        state, ideas = ideas_in(column)
        understood = bool(table.meaning(column).role)
        related = ideas & family or (not ideas and column.unit == chosen[0].unit)
        other_state = state is not None and state not in states and "initial" not in ideas
        if related and (other_state or not (understood or stated or states == {NATURAL, SOAKED})):
            role = table.meaning(chosen[0]).role
            raise InputError(
                f'column "{column.heading}" may matter beside {headings_of(chosen)}. Choose the one to read with '
                f"{how_to_give('column', chosen[0].heading)}, or say what it is, as in "
                + how_to_name("roles", column.heading, f"soaked {role}")
            )


def _name_one(role: str) -> str:
    return f"name it with {how_to_name('roles', 'HEADING', role)}"


def _nothing_understood(table: UnderstoodTable, wanted: Wanted) -> str:
    if "modulus" in wanted.roles and (readings := table.having(*RESPONSES)):
        return (
            f"{headings_of(readings)} would give curves, but no column is understood as their pressure; "
            f"{_name_one('pressure')}"
        )
    if "modulus" in wanted.roles and (collapse := table.having("collapsibility")):
        return (
            f"{headings_of(collapse)} gives no modulus by itself. Add a column of the natural strain or void ratio at "
            "each pressure, and the soaked modulus follows from the two"
        )
    unknown = [column for column in table.not_understood() if column.numeric] or [
        c for c in table.meanings if c.numeric
    ]
    # One that is known to hold something else, such as the tensile strength, is not suggested.
    is_likely = len(unknown) == 1 and "not_yield" not in ideas_in(unknown[0])[1]
    heading = unknown[0].heading if is_likely else "HEADING"
    roles = [*wanted.roles, *(RESPONSES[:4] if "modulus" in wanted.roles else ())]
    is_length = len(unknown) == 1 and has_unit_of(unknown[0], LENGTH) and "settlement" in roles
    likely = "settlement" if is_length else wanted.roles[0]
    return (
        f"it is not obvious which column holds the {wanted.name}: none is understood as such among "
        f"{headings_of(table.meanings)}. Say what one is with {how_to_name('roles', heading, likely)}; "
        f"the roles that would do are {', '.join(roles)}"
    )
