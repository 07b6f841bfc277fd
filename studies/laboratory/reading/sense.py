"""Whether the values that were read make sense."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.inputs.tables.reading import as_ranges
from studies.inputs.units import STRESS
from studies.laboratory.account import Account
from studies.laboratory.groups import FEWEST, Group
from studies.laboratory.meanings.roles import MODULI, RESPONSES, has_unit_of
from studies.laboratory.options import how_to_give, how_to_name
from studies.laboratory.reading.columns import UnderstoodTable, carried_down

_SOFTEST_SOIL, _STIFFEST_SOIL = 1e4, 1e9
"""In Pa. Peat reaches down to about 30 kPa, and dense gravel up to about 300 MPa."""

_CLEARLY_APART = 1.5
"""The ratio of geometric means from which two sets of values count as different ground."""

_SURE, _LIKELY = 0.001, 0.02
"""Significance levels: below the first a table is refused, and below the second it draws a warning."""


def check_moduli(groups: Sequence[Group], account: Account, *, vouched: bool) -> None:
    """Raises InputError for a modulus that no soil has, unless the user has `vouched` for the column."""
    for group in groups:
        typical = float(np.median(group.values))
        if not vouched and not _SOFTEST_SOIL <= typical <= _STIFFEST_SOIL:
            raise InputError(
                f"{group.name}: a modulus of about {typical / 1e6:.3g} MPa is not that of a soil; check the units and "
                f"the decimal mark. If it is right, name the column with {how_to_give('column', 'HEADING')}"
            )
        if typical > 1e8:
            account.warn(f"{group.name}: {typical / 1e6:.3g} MPa is very stiff for a soil; check the units.")


def check_outliers(groups: Sequence[Group], account: Account, *, refuse: bool) -> None:
    """A value a hundred times from the rest is a slip of the unit or of the decimal mark. One ten times may be,
    as may one that is three times the next highest.
    """
    for group in groups:
        if len(group.values) < 4 or group.values.min() <= 0:
            continue
        ratios = np.abs(np.log10(group.values / np.median(group.values)))
        worst = int(ratios.argmax())
        text = f"row {group.rows[worst]} is {10 ** ratios[worst]:,.0f} times from the median of {group.name}"
        if refuse and ratios[worst] > 2:
            raise InputError(f"{text}; correct it, or leave its cell empty")
        second, highest = np.sort(group.values)[-2:]
        stands_alone = group.values[worst] == highest > 3 * second and len(group.values) > FEWEST
        if ratios[worst] > 1 or stands_alone:
            account.warn(f"Check for a slip: {text}.")


def check_splits(groups: Sequence[Group], table: UnderstoodTable, *, of_curves: bool) -> None:
    """A column that was left out must not hide that a group is really two.

    One that is not understood stops the reading where that is sure. The others, and names, draw a warning.
    """
    names = table.having("borehole") if of_curves else table.having("borehole", "specimen")
    for column in dict.fromkeys([*table.unread(), *names]):
        meaning = table.meaning(column)
        follows_the_values = has_unit_of(column, STRESS) and meaning.role == "ignore"
        if meaning.role in (*MODULI, *RESPONSES, "collapsibility", "time") or follows_the_values:
            continue
        if meaning.role == "ignore" and meaning.stated and not table.account.options.by:
            continue
        classes = dict(zip(table.rows, _classes(table, column), strict=True))
        found = first_split(groups, classes)
        if found is None:
            continue
        text, significance = found
        text = f'column "{column.heading}" {text}'
        if significance < _SURE and not meaning.role:
            raise InputError(
                f"{text}, and is not understood. Say what it is with {how_to_name('roles', column.heading, 'state')}: "
                "state, stratum, pressure or ignore"
            )
        table.account.warn(
            f"These tests may not belong together: {text}. To part them, use {how_to_give('by', column.heading)}."
        )


def _classes(table: UnderstoodTable, column: Column) -> list[str]:
    """A column's labels. Many different numbers make two classes, if a wide gap parts them."""
    labels = column.labels()
    if not column.numeric or len(set(labels)) <= 4:
        return labels if len(set(labels)) <= 2 and "" in labels else carried_down(labels, "")
    try:
        numbers = table.table.numbers(column)
    except InputError:
        return labels
    ordered = np.unique(numbers[~np.isnan(numbers)])
    gaps = np.diff(ordered)
    if len(gaps) == 0 or gaps.max() < 0.35 * np.ptp(ordered):
        return labels
    edge = ordered[gaps.argmax()]
    return [f"up to {edge:g}" if number <= edge else f"over {edge:g}" for number in numbers]


def first_split(groups: Sequence[Group], class_of_row: Mapping[int, str]) -> tuple[str, float] | None:
    """The surest split of any group into classes with clearly different means, in words, and its significance.

    It is a one-way analysis of variance of the logarithms, over the classes that have two or more values.
    """
    best = None
    for group in groups:
        if group.values.min() <= 0:
            continue
        members: dict[str, list[float]] = {}
        for row, value in zip(group.rows, np.log(group.values).tolist(), strict=True):
            members.setdefault(class_of_row.get(row, ""), []).append(value)
        members = {name: logs for name, logs in members.items() if len(logs) > 1}
        means = {name: sum(logs) / len(logs) for name, logs in members.items()}
        if len(members) < 2 or max(means.values()) - min(means.values()) < np.log(_CLEARLY_APART):
            continue
        count = sum(map(len, members.values()))
        overall = sum(map(sum, members.values())) / count
        between = sum(len(logs) * (means[name] - overall) ** 2 for name, logs in members.items()) / (len(members) - 1)
        within = sum((x - means[name]) ** 2 for name, logs in members.items() for x in logs) / (count - len(members))
        significance = float(special.fdtrc(len(members) - 1, count - len(members), between / max(within, 1e-12)))
        if significance < (best[1] if best else _LIKELY):
            softest, stiffest = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
            ratio = np.exp(means[stiffest] - means[softest])
            best = f'splits {group.name}: "{stiffest}" is {ratio:.1f} times "{softest}"', significance
    return best


def check_repeats(groups: Sequence[Group], specimen_of_row: Mapping[int, str], account: Account) -> None:
    """A test that is listed twice makes the sample look larger and steadier than it is."""
    for group in groups:
        seen: set[tuple[str, float]] = set()
        repeats = []
        for row, value in zip(group.rows, group.values.tolist(), strict=True):
            if specimen_of_row[row] and (specimen_of_row[row], value) in seen:
                repeats.append(row)
            seen.add((specimen_of_row[row], value))
        if repeats:
            account.warn(f"Rows {as_ranges(repeats)} repeat an earlier specimen and its value, and are counted again.")
