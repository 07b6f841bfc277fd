"""A distribution for a study, from a group of test results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from montecarlo.fits.small_samples import aic
from montecarlo.variables import Floats
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError, Mistake, suggestion
from studies.inputs.laws import Distribution, Law
from studies.inputs.recorded import recorded_laws
from studies.inputs.tables.reading import TableReading
from studies.inputs.values import attempt
from studies.laboratory.groups import Group, PressureRange, study_bands
from studies.laboratory.meanings.roles import GRAMMAR
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.options import OPTIONS, TABLE, ReadingOptions
from studies.laboratory.profiles import along_profile
from studies.laboratory.reading.main_columns import Wanted
from studies.laboratory.reading.measure import measure


def family_for(values: Floats) -> str:
    """Lognormal, unless gamma or Weibull is better by over 2 in AIC. Each keeps a modulus positive."""
    if values.min() <= 0:
        return "normal"
    criteria = {name: aic(name, values) - 2 * (name == "lognormal") for name in ("lognormal", "gamma", "weibull")}
    return min(criteria, key=lambda name: criteria[name])


@dataclass(frozen=True)
class Uncertain(Distribution):
    """A fixed quantity, a distribution, or the name of a table of tests to take the distribution from."""

    roles: tuple[str, ...] = ("value",)
    """Of the columns that may give it."""

    def read(self, value: Any, band: PressureRange | None = None) -> Law:
        """`band` chooses among the groups of a table."""
        if not isinstance(value, dict) or "table" not in value:
            return super().read(value)
        if law := _recorded(value, band):
            return law
        tests = self._tests(value, band)
        return self._law(value, tests, tests.only_group(band))

    def read_bands(self, value: dict[str, Any]) -> list[tuple[PressureRange | None, Law]]:
        """From a table, a law for each band of pressure in which it has enough tests."""
        if law := _recorded(value, None):
            return [(None, law)]
        tests = self._tests(value, None)
        groups = sorted((group for group in tests.groups if not group.unfit()), key=lambda group: group.band or (0, 0))
        if (
            len(tests.groups) == 1
            or not groups
            or len({group.label for group in tests.groups}) > 1
            or not all(g.band for g in tests.groups)
        ):
            return [(None, self._law(value, tests, tests.only_group(None)))]
        if too_few := [group.name for group in tests.groups if group not in groups]:
            tests = tests.with_caution(f"There are too few tests for a law in: {'; '.join(too_few[:8])}.")
        return [(band, self._law(value, tests, group)) for band, group in zip(study_bands(groups), groups, strict=True)]

    def _tests(self, entries: dict[str, Any], band: PressureRange | None) -> "_Tests":
        allowed = ("table", "stratum", *OPTIONS, "distribution", "min", "max", *self.other_keys)
        if unknown := [key for key in entries if key not in allowed]:
            raise InputError(Mistake(key, f"does not go with a table; {suggestion(key, allowed)}") for key in unknown)
        mistakes: list[Mistake] = []
        file = attempt(TABLE, entries["table"], "table", mistakes)
        given = {key: attempt(reader, entries[key], key, mistakes) for key, reader in OPTIONS.items() if key in entries}
        if mistakes:
            raise InputError(mistakes)
        name = GRAMMAR.roles[self.roles[0]].description if self.roles[0] != "value" else "values"
        wanted = Wanted("modulus" if "modulus" in self.roles else name, self.roles, self.quantity.dimension, band)
        stratum = str(entries["stratum"]) if "stratum" in entries else None
        return _Tests.of(file, ReadingOptions(**given), wanted, stratum)

    def _law(self, entries: dict[str, Any], tests: "_Tests", group: Group) -> Law:
        values, unit = np.sort(group.values), self.quantity.dimension.si
        from_tests = {
            "distribution": family_for(values),
            "mean": f"{values.mean():.14e} {unit}",
            "std": f"{values.std(ddof=1):.14e} {unit}",
            "sample_size": len(values),
        }
        stated = {key: entries[key] for key in ("distribution", "min", "max") if key in entries}
        if (trend := along_profile(group)[0]) and group.profile:
            tests = tests.with_caution(f"{group.name}: {trend.caution(group.profile.name)}")
        reading = replace(
            tests.reading, steps=(*tests.reading.steps, f"The study takes {group.name}: {len(values)} tests.")
        )
        notes = tuple(f"{tests.file.name}: {warning}" for warning in tests.warnings)
        return replace(
            super().read(from_tests | stated),
            table=TABLE.text(tests.file),
            notes=notes,
            reading=reading,
            group=group.label,
        )


@dataclass(frozen=True)
class _Tests:
    """The groups of a table that a study may mean: those of its stratum, in the state that it needs."""

    file: Attachment
    groups: list[Group]
    reading: TableReading
    warnings: list[str]

    @classmethod
    def of(cls, file: Attachment, options: ReadingOptions, wanted: Wanted, stratum: str | None) -> Self:
        try:
            found = measure(file, options, wanted)
            groups = _of_stratum(found.groups, stratum)
            if not groups and file.name.lower().endswith(".ags") and not (options.pool or options.by or options.depths):
                # A stratum may be named by its description as well as by its soil.
                described = measure(file, replace(options, pool="description"), wanted)
                if groups := _of_stratum(described.groups, stratum):
                    found = described
        except InputError as error:
            raise InputError([Mistake("table", f"{file.name}: {error}")]) from None
        if not groups:
            labels = dict.fromkeys(group.label for group in found.groups)
            raise InputError([Mistake("stratum", f"is not in {file.name}; {suggestion(stratum, labels)}")])
        tests = cls(file, groups, found.reading, found.warnings)
        return tests.soaked(options, found.doubt_of_state) if wanted.name == "modulus" else tests

    def soaked(self, options: ReadingOptions, doubt_of_state: str) -> Self:
        """For a saturated modulus. Natural ground serves only if the user says so."""
        if soaked := [group for group in self.groups if group.state == SOAKED]:
            return replace(self, groups=soaked)
        if silent := [group for group in self.groups if group.state is None]:
            if doubt_of_state:
                raise InputError([Mistake("table", f"{self.file.name}: {doubt_of_state}")])
            caution = (
                "The table does not say that its tests were soaked, and they are taken to be. If so, add state = "
                '"soaked".'
            )
            return replace(self, groups=silent).with_caution(caution)
        if options.state == NATURAL:
            return self.with_caution(
                "Tests of natural ground stand for soaked ground, as you stated. Soaked loess is far softer."
            )
        message = (
            f"{self.file.name} has only tests of natural ground here, which is stiffer than soaked ground. Give soaked "
            'tests; or, if this ground does not soften, add state = "natural"'
        )
        raise InputError([Mistake("table", message)])

    def with_caution(self, caution: str) -> Self:
        return replace(self, reading=replace(self.reading, cautions=(*self.reading.cautions, caution)))

    def only_group(self, band: PressureRange | None) -> Group:
        groups = self.groups
        if band:
            same = [group for group in groups if group.band is None or np.allclose(group.band, band)]
            at_one_pressure = (group for group in groups if group.band and group.band[0] == group.band[1])
            groups = same or [group for group in at_one_pressure if group.band and band[0] < group.band[0] <= band[1]]
        if len(groups) != 1:
            names = "; ".join(group.name for group in (groups or self.groups)[:12])
            message = (
                f"{len(groups) or 'no'} groups of {self.file.name} fit; choose one with stratum, pressure or "
                f"column: {names}"
            )
            raise InputError([Mistake("table", message)])
        if cause := groups[0].unfit():
            raise InputError([Mistake("table", f"{self.file.name}: {groups[0].name}: {cause}")])
        return groups[0]


def _recorded(entries: dict[str, Any], band: PressureRange | None) -> Law | None:
    recorded = recorded_laws()
    return recorded.law_for(TABLE.text(TABLE.read(entries["table"])), band, entries) if recorded else None


def _of_stratum(groups: Sequence[Group], stratum: str | None) -> list[Group]:
    """By the whole label; or by one part of it, where a number and a name make it up."""
    if stratum is None:
        return list(groups)
    whole = [group for group in groups if group.label.casefold() == stratum.casefold()]
    return whole or [group for group in groups if stratum.casefold() in group.label.casefold().split(" / ")]
