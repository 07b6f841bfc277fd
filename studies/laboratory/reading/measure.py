"""Reading a laboratory's file of any sort: finished values, oedometer readings, or AGS4."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError
from studies.inputs.tables.cells import decode
from studies.inputs.tables.reading import TableReading
from studies.laboratory.account import Account
from studies.laboratory.groups import Group
from studies.laboratory.meanings.roles import GRAMMAR, MODULI, RESPONSES, meaning_of
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.oedometer.collapse import CollapsePoint, CollapseTests
from studies.laboratory.oedometer.common_bands import groups_of_steps
from studies.laboratory.oedometer.curves import Specimen, curves_of
from studies.laboratory.oedometer.steps import Step, SteppedCurve
from studies.laboratory.options import ReadingOptions, how_to_give, how_to_name
from studies.laboratory.reading.ags_file import is_ags
from studies.laboratory.reading.ags_specimens import specimens_of
from studies.laboratory.reading.certificates import one_for_each_heat, understand_certificates
from studies.laboratory.reading.columns import UnderstoodTable
from studies.laboratory.reading.main_columns import ANYTHING_WANTED, Wanted, main_columns
from studies.laboratory.reading.sense import check_moduli, check_outliers, check_splits, first_split
from studies.laboratory.reading.table_curves import specimens_in
from studies.laboratory.reading.values import groups_of_values


@dataclass(frozen=True, eq=False)
class Measurements:
    groups: list[Group]
    reading: TableReading
    skipped: dict[int, str]
    warnings: list[str]
    """On the file and on the rows left out. The reading has further cautions."""
    steps: list[Step] = field(default_factory=list)
    collapse: list[CollapsePoint] = field(default_factory=list)
    doubt_of_state: str = ""
    """Why the groups that have no state may be of natural ground."""


@dataclass(frozen=True, eq=False)
class _Found:
    groups: list[Group]
    steps: list[Step] = field(default_factory=list)
    collapse: list[CollapsePoint] = field(default_factory=list)


@lru_cache(maxsize=8)
def measure(file: Attachment, options: ReadingOptions, wanted: Wanted = ANYTHING_WANTED) -> Measurements:
    """Raises InputError, with the option that would settle it, for whatever cannot be understood."""
    account = Account(file.name, options)
    is_workbook = file.data.startswith((b"PK", b"\xd0\xcf\x11"))
    if not is_workbook and is_ags(text := decode(file.data, account.notes)):
        found, reading = _from_ags(text, account, wanted)
    else:
        found, reading = _from_table(UnderstoodTable(file.data, account, GRAMMAR, meaning_of), wanted)
    return Measurements(
        found.groups, reading, account.skipped, account.warnings(), found.steps, found.collapse, account.doubt_of_state
    )


def _from_ags(text: str, account: Account, wanted: Wanted) -> tuple[_Found, TableReading]:
    if "modulus" not in wanted.roles:
        raise InputError(f"an AGS4 file gives moduli, and not a {wanted.name}")
    if idle := [key for key in ("sheet", "decimal") if key in account.options.given()]:
        raise InputError(f"`{idle[0]}` would have no effect on an AGS4 file; leave it out")
    ags = specimens_of(text, account)
    found = _in_the_state_asked_for(_from_specimens(ags.specimens, account, wanted), account)
    check_moduli(found.groups, account, vouched=True)
    if split := first_split(found.groups, ags.soils):
        account.warn(
            f"These tests may not belong together: the principal soil {split[0]}. Use {how_to_give('pool', 'soil')}."
        )
    return found, account.closed(ags.rows, ags.headings_left_out)


def _from_table(table: UnderstoodTable, wanted: Wanted) -> tuple[_Found, TableReading]:
    account = table.account
    columns = main_columns(table, wanted)
    roles = {table.meaning(column).role for column in columns}
    as_curves = roles <= set(RESPONSES) and "modulus" in wanted.roles
    if as_curves:
        found = _from_specimens(specimens_in(table, columns), account, wanted)
    elif "strength" in (*roles, wanted.roles[0]):
        understand_certificates(table)
        found = _Found(one_for_each_heat(groups_of_values(table, columns, wanted.dimension), table))
    else:
        found = _Found(groups_of_values(table, columns, wanted.dimension))
    vouched = any(table.meaning(column).stated for column in columns) or bool(account.options.column)
    if as_curves or roles <= set(MODULI) or wanted.name == "modulus":
        check_moduli(found.groups, account, vouched=vouched)
    check_outliers(found.groups, account, refuse=not as_curves)
    check_splits(found.groups, table, of_curves=as_curves)
    return _in_the_state_asked_for(found, account), table.closed()


def _from_specimens(specimens: Sequence[Specimen], account: Account, wanted: Wanted) -> _Found:
    by_stratum: dict[str, dict[str | None, list[SteppedCurve]]] = defaultdict(lambda: defaultdict(list))
    for specimen in specimens:
        for curve in curves_of(specimen, account):
            by_stratum[specimen.stratum or "modulus"][curve.state].append(SteppedCurve(curve, account))
    edges, found = account.uses("bands").bands or wanted.band, _Found([])
    for label, by_state in by_stratum.items():
        is_collapse_test = NATURAL in by_state and SOAKED in by_state
        for state, curves in by_state.items():
            found.steps.extend(step for curve in curves for step in curve.steps)
            if not (is_collapse_test and state == SOAKED):
                found.groups.extend(groups_of_steps(label, curves, edges, account))
        if is_collapse_test:
            natural, soaked = ([one.curve for one in by_state[state]] for state in (NATURAL, SOAKED))
            tests = CollapseTests(label, natural, soaked, account)
            found.collapse.extend(tests.points())
            found.groups.extend(tests.groups(edges))
    _check_steps(found, account, edges)
    return found


def _check_steps(found: _Found, account: Account, edges: Sequence[float] | None) -> None:
    if not found.groups and edges and any(step.modulus for step in found.steps):
        low, high = min(step.pressure[0] for step in found.steps), max(step.pressure[1] for step in found.steps)
        raise InputError(
            f"no specimen spans the pressures asked for; the tests run from {low / 1e3:g} to {high / 1e3:g} kPa"
        )
    if not found.groups and not any(step.modulus for step in found.steps):
        raise InputError("no curve in it has a loading step in which the specimen compresses")
    if doubtful := sum("over 25%" in step.remark for step in found.steps):
        account.notes.append(f"In {doubtful} steps our mv is over 25% from the laboratory's; see the table of steps.")
    if sum(step.modulus is None for step in found.steps) > max(1, len(found.steps) / 5):
        account.warn(
            "Many loading steps show no compression. If the readings are increments, say so with "
            + how_to_name("roles", "HEADING", "settlement_increment")
            + "."
        )
    for before, step, after in zip(found.steps, found.steps[1:], found.steps[2:], strict=False):
        if step.state is None and before.specimen == after.specimen and step.mv > 4 * max(before.mv, after.mv) > 0:
            pressure = f"{step.pressure[1] / 1e3:g} kPa"
            account.warn(
                f"A step that ends at {pressure} is far softer than its neighbours. If the specimen was "
                f"flooded there, say so with {how_to_give('flooded_at', pressure)}."
            )


def _in_the_state_asked_for(found: _Found, account: Account) -> _Found:
    """With the option `state`: the groups in it, and those that do not say, which are taken to be."""
    state = account.options.state
    if state is None:
        return found
    if any(group.state != state for group in found.groups) or state == NATURAL:
        account.uses("state")
    says = [group for group in found.groups if group.state == state]
    silent = [replace(group, state=state) for group in found.groups if group.state is None]
    if says and silent:
        raise InputError(
            f"some tests are labelled {state} and others are not labelled; label all of them, or leave `state` out"
        )
    if not says and not silent:
        raise InputError(f"`state` is {state}, but every test in it is labelled otherwise")
    account.did(
        f"The tests are taken as {state}, as you stated."
        if silent
        else f"Only the {state} tests are taken, as you asked."
    )
    return replace(found, groups=says or silent)
