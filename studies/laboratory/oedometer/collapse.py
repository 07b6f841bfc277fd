"""Collapse tests: one specimen flooded under load, or a natural and a soaked twin.

With ε the strain from the start of the test, at the pressure p:

    relative collapsibility   ε_sl = ε_soaked − ε_natural
    soaked secant modulus     E = β₀·p/ε_soaked

A collapse study takes the whole settlement of soaked ground from its saturated modulus. So it needs this secant, which
holds the collapse, and not the slope of the soaked curve, which leaves it out.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from studies.laboratory.account import Account
from studies.laboratory.groups import FEWEST, Group, PressureRange
from studies.laboratory.meanings.states import SOAKED
from studies.laboratory.oedometer.curves import Curve
from studies.laboratory.oedometer.steps import young_over_constrained
from studies.results import Record


class CollapsePoint(Record):
    """One specimen, soaked, at one pressure."""

    specimen: str
    stratum: str
    pressure: float
    collapsibility: float | None
    """None where there is no natural curve at this pressure."""
    secant_modulus: float | None


class MeanCollapsibility(Record):
    stratum: str
    pressure: float
    n: int
    mean: float
    std: float | None


@dataclass(frozen=True)
class CollapseTests:
    """Those of one stratum."""

    label: str
    natural: Sequence[Curve]
    soaked: Sequence[Curve]
    account: Account

    def _secant(self, curve: Curve, pressure: float) -> float | None:
        strain, rise = curve.strain(pressure), pressure - curve.origin.pressure
        if strain is None or strain <= 0 or rise <= 0:
            return None
        return young_over_constrained(self.account) * rise / strain

    def _natural_strains(self, soaked: Curve, pressure: float) -> list[float]:
        """Of the same specimen; or else of those from its place; or else of all in the stratum.

        Only curves that reach the pressure count.
        """

        def strains(curves: Iterable[Curve]) -> list[float]:
            return [strain for curve in curves if (strain := curve.strain(pressure)) is not None]

        name, place = soaked.specimen.name, soaked.specimen.place
        if own := strains(curve for curve in self.natural if curve.specimen.name == name):
            return own
        if beside := strains(curve for curve in self.natural if place and curve.specimen.place == place):
            return beside
        if others := strains(self.natural):
            self.account.did(
                "A soaked specimen with no natural twin is set against the mean of its stratum's natural ones."
            )
        return others

    def points(self) -> Iterator[CollapsePoint]:
        for curve in self.soaked:
            for pressure in (point.pressure for point in curve.points if point.pressure > 0):
                dry = self._natural_strains(curve, pressure)
                yield CollapsePoint(
                    specimen=curve.specimen.name,
                    stratum=self.label,
                    pressure=pressure,
                    collapsibility=(curve.strain(pressure) or 0.0) - float(np.mean(dry)) if dry else None,
                    secant_modulus=self._secant(curve, pressure),
                )

    def groups(self, chosen: Sequence[float] | None) -> list[Group]:
        """The secant moduli at each pressure tested; or within bands, if they are `chosen` or the pressures differ."""
        self.account.did(
            "These are collapse tests, so the soaked modulus is the secant from no load, collapse included."
        )
        if late := max(curve.origin.pressure for curve in self.soaked):
            self.account.warn(
                f"{self.label}: there is no reading at no load, so the secant starts at {late / 1e3:g} kPa."
            )
        tested = defaultdict(list)
        for curve in self.soaked:
            for point in curve.points:
                tested[point.pressure].append(curve)
        bands = [(pressure, pressure) for pressure in sorted(tested) if pressure > 0]
        if chosen:
            bands = list(itertools.pairwise(chosen))
        elif bands and max(len(tested[low]) for low, _ in bands) < min(FEWEST, len(self.soaked)):
            self.account.did(
                f"{self.label}: the specimens were soaked at different pressures, and each gives its softest secant."
            )
            bands = [(bands[0][0], bands[-1][0])]
        groups = []
        for band in bands:
            found = [
                (curve.points[-1].row, self._secant_within(curve, band, closed=not chosen)) for curve in self.soaked
            ]
            if kept := [(row, modulus) for row, modulus in found if modulus]:
                values = np.array([modulus for _, modulus in kept])
                groups.append(Group(self.label, SOAKED, band, values, [row for row, _ in kept], secant=True))
        return groups

    def _secant_within(self, curve: Curve, band: PressureRange, *, closed: bool) -> float | None:
        """The softest at the pressures tested in a band; or, if there are none, that at its middle or at its start."""
        low, high = band
        inside = [
            point.pressure
            for point in curve.points
            if low < point.pressure <= high or (closed and point.pressure == low)
        ]
        for pressures in (inside, *(() if closed else ([(low + high) / 2], [low]))):
            if moduli := [modulus for pressure in pressures if (modulus := self._secant(curve, pressure))]:
                return min(moduli)
        return None


def mean_collapsibility(points: Iterable[CollapsePoint]) -> list[MeanCollapsibility]:
    """Over the specimens of each stratum, at each pressure."""
    strains = defaultdict(list)
    for point in points:
        if point.collapsibility is not None:
            strains[point.stratum, point.pressure].append(point.collapsibility)
    return [
        MeanCollapsibility(
            stratum=stratum,
            pressure=pressure,
            n=len(values),
            mean=float(np.mean(values)),
            std=float(np.std(values, ddof=1)) if len(values) > 1 else None,
        )
        for (stratum, pressure), values in sorted(strains.items())
    ]
