"""A distribution for a study, from a group of test results."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from montecarlo.fits.small_samples import aic
from montecarlo.variables import Floats
from studies.inputs.attachments import File
from studies.inputs.errors import InputError, Mistake, suggestion
from studies.inputs.laws import Distribution, Law
from studies.inputs.tables import LARGEST_TABLE, SUFFIXES
from studies.inputs.units import Dimension
from studies.inputs.values import Choice, Number, Reader, Text, attempt
from studies.laboratory.measurements import Group, PressureRange, ReadingOptions, measure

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


@dataclass(frozen=True)
class Uncertain(Distribution):
    """A fixed quantity, a distribution, or the name of a table of tests to take the distribution from."""

    def read(self, value: Any, band: PressureRange | None = None) -> Law:
        """`band` chooses among the groups of a table."""
        if not isinstance(value, dict) or "table" not in value:
            return super().read(value)
        allowed = ("table", "stratum", *OPTIONS, "distribution", "min", "max", *self.other_keys)
        if unknown := [key for key in value if key not in allowed]:
            raise InputError(Mistake(key, f"does not go with a table; {suggestion(key, allowed)}") for key in unknown)
        group, identity, notes = _read_group(value, self.quantity.dimension, band)
        values, unit = np.sort(group.values), self.quantity.dimension.si
        from_tests = {
            "distribution": family_for(values),
            "mean": f"{values.mean():.14e} {unit}",
            "std": f"{values.std(ddof=1):.14e} {unit}",
            "sample_size": len(values),
        }
        stated = {key: value[key] for key in ("distribution", "min", "max") if key in value}
        return replace(super().read(from_tests | stated), table=identity, notes=notes)


def family_for(values: Floats) -> str:
    """Lognormal, unless gamma or Weibull is better by over 2 in AIC. Each keeps a modulus positive."""
    if values.min() <= 0:
        return "normal"
    scores = {name: aic(name, values) - 2 * (name == "lognormal") for name in ("lognormal", "gamma", "weibull")}
    return min(scores, key=lambda name: scores[name])


def _read_group(
    entries: dict[str, Any], dimension: Dimension, band: tuple[float, float] | None
) -> tuple[Group, str, tuple[str, ...]]:
    """The one group of a table that a study means, the table's identity, and warnings from reading it."""
    mistakes: list[Mistake] = []
    file = attempt(TABLE, entries["table"], "table", mistakes)
    given = {key: attempt(reader, entries[key], key, mistakes) for key, reader in OPTIONS.items() if key in entries}
    if mistakes:
        raise InputError(mistakes)
    try:
        found = measure(file, ReadingOptions(**given), dimension)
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
