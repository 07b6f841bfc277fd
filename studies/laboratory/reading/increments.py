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


def added_over_loads(values: Floats, loads: Floats, account: Account) -> Floats:
    """One specimen's settlements or strains as running totals, if the gauge was set to zero at each new load."""
    changes = np.flatnonzero(np.diff(loads) != 0) + 1
    parts = np.split(values, changes)
    later = [part for part, first in zip(parts[1:], changes, strict=True) if loads[first - 1] > 0]
    if not later or not all(len(part) > 1 and part[0] == 0 for part in later):
        return values
    account.did("The readings start from zero under each load, and are added up for each specimen.")
    before = np.cumsum([0.0, *(part[~np.isnan(part)][-1:].sum() for part in parts[:-1])])
    return np.concatenate([part + total for part, total in zip(parts, before, strict=True)])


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
