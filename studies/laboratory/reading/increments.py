"""Telling increments from running totals, where a heading may mean either. A mistake makes the soil too stiff."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.errors import InputError
from studies.inputs.tables.columns import Column
from studies.laboratory.account import Account
from studies.laboratory.meanings.states import SOAKED
from studies.laboratory.oedometer.curves import Specimen
from studies.laboratory.options import how_to_name
from studies.laboratory.reading.columns import UnderstoodTable


def running_totals(
    values: Floats, loads: Floats, states: Sequence[str | None], account: Account, *, increments: bool
) -> Floats:
    """One specimen's settlements or strains, each from the start of its curve."""
    state_changes = np.r_[False, [above != below for above, below in itertools.pairwise(states)]].astype(bool)
    back_to_zero = np.r_[False, (values[1:] == 0) & (values[:-1] > 0)]
    new_stage = np.r_[False, np.diff(loads) != 0] | state_changes | back_to_zero
    # A second curve of the same name starts again from no strain.
    restarts = np.flatnonzero(np.r_[False, np.diff(loads) < 0] & state_changes)
    totals = []
    for curve in np.split(np.arange(len(values)), restarts):
        stages = np.split(values[curve], np.flatnonzero(new_stage[curve][1:]) + 1)
        if _start_afresh(stages[int(loads[curve[0]] == 0) :], increments=increments):
            account.did("The readings start from zero under each load, and are added up for each specimen.")
            before = np.cumsum([0.0, *(stage[~np.isnan(stage)][-1:].sum() for stage in stages[:-1])])
            totals += [stage + total for stage, total in zip(stages, before, strict=True)]
        else:
            totals.append(np.nancumsum(values[curve]) if increments else values[curve])
    return np.where(np.isnan(values), np.nan, np.concatenate(totals))


def _start_afresh(stages: Sequence[Floats], *, increments: bool) -> bool:
    """Whether the gauge was set to zero for each stage: a load, or the flooding under one.

    Then each starts at zero. Or the readings are said to be increments, and yet only grow within each stage.
    """
    if len(stages) < 2 or any(len(stage) < 2 for stage in stages[1:]):
        return False
    only_grow = all((np.diff(stage) >= 0).all() for stage in stages)
    return all(stage[0] == 0 for stage in stages[1:]) or (increments and only_grow)


def refuse_doubtful_increments(table: UnderstoodTable, column: Column, pressures: Floats) -> None:
    """Laboratories also call the total load of a stage its "increment". True ones mostly repeat, as in 50, 50, 100."""
    first = pressures[pressures > 0][:4]
    if len(first) > 2 and (np.diff(first) > 0).all() and not table.meaning(column).stated:
        raise InputError(
            f'column "{column.heading}" rises as total pressures do. Say which it holds with '
            f'{how_to_name("roles", column.heading, "pressure")}, or "pressure_increment"'
        )


def refuse_doubtful_totals(table: UnderstoodTable, responses: Sequence[Column], specimens: Sequence[Specimen]) -> None:
    """A total settlement or strain does not fall back as the load rises, in most specimens. An increment may."""
    meaning = table.meaning(responses[0])
    if meaning.role not in ("settlement", "strain") or meaning.stated:
        return
    if sum(map(_rebounds_under_more_load, specimens)) > len(specimens) / 2:
        raise InputError(
            f'column "{responses[0].heading}" falls as the load rises, as increments may. Say which it holds with '
            f'{how_to_name("roles", responses[0].heading, f"{meaning.role}_increment")}, or "{meaning.role}"'
        )


def refuse_doubtful_collapse(table: UnderstoodTable, column: Column) -> None:
    """The "settlement on soaking" is mostly what the water added, and not the total after it."""
    meaning = table.meaning(column)
    is_total = meaning.role in ("settlement", "strain") and meaning.state == SOAKED and not meaning.stated
    if is_total and re.search(
        r"\b(on (soak|wet|flood|inund|satur)\w*(ing|ion)|при замач|при замочув)", column.name, re.I
    ):
        raise InputError(
            f'column "{column.heading}" may be only what the water added. If so, add the natural reading to it in the '
            f"table. Once it is the total, say so with {how_to_name('roles', column.heading, f'soaked {meaning.role}')}"
        )


def _rebounds_under_more_load(specimen: Specimen) -> bool:
    """While it is still compressed, and so not by swelling from the start."""
    return any(
        a.state == b.state and a.pressure < b.pressure and a.height + 1e-4 < b.height < 1
        for a, b in itertools.pairwise(specimen.points)
    )
