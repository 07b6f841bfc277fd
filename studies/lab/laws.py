"""A distribution for a study, from a group of test results."""

from typing import Any

import numpy as np

from montecarlo.fits.small_samples import aic
from montecarlo.variables import Floats
from studies.attachments import File
from studies.errors import InputError, Mistake, suggestion
from studies.lab.measurements import Group, Options, measure
from studies.tables import LARGEST_TABLE, SUFFIXES
from studies.units import Dimension
from studies.values import Choice, Number, Reader, Text, attempt

TABLE = File(SUFFIXES, LARGEST_TABLE)
OPTIONS: dict[str, Reader] = {
    "column": Text("E"),
    "unit": Text("MPa"),
    "by": Text("stratum"),
    "sheet": Text("Sheet1"),
    "decimal": Choice(".", ",", point=".", comma=","),
    "poisson": Number(0.35, 0, 0.5, "[)"),
    "void_ratio": Choice("step", "initial"),
}


def family_for(values: Floats) -> str:
    """Lognormal, unless gamma or Weibull is better by over 2 in AIC. Each keeps a modulus positive."""
    if values.min() <= 0:
        return "normal"
    scores = {name: aic(name, values) - 2 * (name == "lognormal") for name in ("lognormal", "gamma", "weibull")}
    return min(scores, key=lambda name: scores[name])


def read_group(
    entries: dict[str, Any], dimension: Dimension, band: tuple[float, float] | None
) -> tuple[Group, str, tuple[str, ...]]:
    """The one group of a table that a study means, the table's identity, and warnings from reading it."""
    mistakes: list[Mistake] = []
    file = attempt(TABLE, entries["table"], "table", mistakes)
    given = {key: attempt(reader, entries[key], key, mistakes) for key, reader in OPTIONS.items() if key in entries}
    if mistakes:
        raise InputError(mistakes)
    try:
        found = measure(file, Options(**given), dimension)
    except InputError as error:
        raise InputError([Mistake("table", f"{file.name}: {error}")]) from None
    groups = found.groups
    if "stratum" in entries:
        groups = [group for group in groups if group.label.casefold() == str(entries["stratum"]).casefold()]
        if not groups:
            labels = dict.fromkeys(group.label for group in found.groups)
            raise InputError([Mistake("stratum", f"is not in {file.name}; {suggestion(entries['stratum'], labels)}")])
    if "column" not in entries:
        groups = [group for group in groups if group.state != "natural"]
    if band:
        groups = [group for group in groups if group.band is None or np.allclose(group.band, band)]
    if len(groups) != 1:
        names = "; ".join(group.name for group in (groups or found.groups)[:12])
        message = (
            f"{len(groups) or 'no'} groups of {file.name} fit; choose one with stratum, pressure or column: {names}"
        )
        raise InputError([Mistake("table", message)])
    if cause := groups[0].unfit():
        raise InputError([Mistake("table", f"{file.name}: {cause}")])
    return groups[0], TABLE.text(file), tuple(f"{file.name}: {warning}" for warning in found.warnings())
