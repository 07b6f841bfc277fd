"""Nominal sizes and their scheduled walls, after ASME B36.10 as the library `fluids` lists them."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import isclose
from typing import Any

from studies.inputs.errors import shown
from studies.inputs.values import Quantity, Several

CATALOGUE = "B36.10"

_SCHEDULES = ("STD", "XS", "XXS", "5", "10", "20", "30", "40", "60", "80", "100", "120", "140", "160")
_UNSCHEDULED = (52, 56, 60)
"""Sizes of line pipe beyond the library's. From NPS 14 on, the outer diameter in inches is the size itself."""
_SMALL_DN = {0.125: 6, 0.25: 8, 0.375: 10, 0.5: 15, 0.75: 20, 1: 25, 1.25: 32, 1.5: 40, 2: 50, 2.5: 65, 3: 80, 3.5: 90}
"""By NPS. From NPS 4 on, DN is 25 times the NPS."""
_SAME_DIAMETER = 1.5e-3
"""Tables round 24 in to 610 mm. A 1020 mm pipe is not the 1016 mm of NPS 40."""

_SIZE = re.compile(r"(NPS|DN)[\s-]*(.*)|(.*?)\s*(NPS|DN)", re.IGNORECASE | re.DOTALL)
_NUMBER = re.compile(r"(?:(\d{1,3})[\s-]+)?(\d{1,2})/([1-9]\d?)|\d{1,5}(?:[.,]\d{1,3})?")
_FRACTIONS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8"})


@dataclass(frozen=True)
class NominalSize:
    nps: float
    diameter: float
    """Outside, in m."""
    walls: dict[float, tuple[str, ...]]
    """Each scheduled wall in m, rising, with the schedules that have it."""

    @property
    def dn(self) -> int:
        return _SMALL_DN.get(self.nps) or round(25 * self.nps)

    def number(self, system: str) -> float:
        return self.nps if system == "NPS" else self.dn

    def name(self, system: str = "NPS") -> str:
        return f"{system} {self.number(system):g}"


def _in_metres(millimetres: float) -> float:
    """The same float as a study file gives for it."""
    return float(f"{millimetres * 1e-3:.14g}")


@cache
def nominal_sizes() -> list[NominalSize]:
    from fluids.piping import schedule_lookup  # noqa: PLC0415 - slow to import

    diameters: dict[float, float] = {nps: round(25.4 * nps) for nps in _UNSCHEDULED}
    walls: dict[float, dict[float, tuple[str, ...]]] = {nps: {} for nps in _UNSCHEDULED}
    for schedule in _SCHEDULES:
        for nps, _, diameter, wall in zip(*schedule_lookup[schedule], strict=True):
            diameters[nps], of_size = diameter, walls.setdefault(nps, {})
            of_size[_in_metres(wall)] = (*of_size.get(_in_metres(wall), ()), schedule)
    return [NominalSize(nps, _in_metres(diameters[nps]), dict(sorted(walls[nps].items()))) for nps in sorted(walls)]


def size_of(diameter: float) -> NominalSize | None:
    return next((size for size in nominal_sizes() if isclose(size.diameter, diameter, rel_tol=_SAME_DIAMETER)), None)


def _named(sizes: list[NominalSize], system: str = "NPS") -> str:
    in_order = sorted(sizes, key=lambda size: size.nps)
    return " and ".join(f"{size.name(system)} ({size.diameter * 1e3:g} mm)" for size in in_order)


def nearest_scheduled(diameter: float) -> str:
    """The two nearest sizes that have scheduled walls, in words."""
    scheduled = (size for size in nominal_sizes() if size.walls)
    return _named(sorted(scheduled, key=lambda size: abs(size.diameter - diameter))[:2])


def _number(text: str) -> float | None:
    """As in "24", '24"', "1.5", "1 1/2" and "1-1/2"."""
    found = _NUMBER.fullmatch(re.sub(r'\s*(?:["″”]|in|inch)$', "", text.translate(_FRACTIONS).strip()))
    if not found:
        return None
    whole, above, below = found.groups()
    return float(int(whole or 0) + Fraction(int(above), int(below))) if below else float(found[0].replace(",", "."))


def is_nominal(written: Any) -> bool:
    return isinstance(written, str) and len(written) < 100 and bool(_SIZE.fullmatch(written.strip()))


@dataclass(frozen=True)
class Diameter(Quantity):
    """A length, or a nominal size such as "NPS 24" or "DN 600"."""

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(size.name(system) for system in ("NPS", "DN") for size in nominal_sizes())

    def read(self, value: Any) -> float:
        found = _SIZE.fullmatch(value.strip()) if is_nominal(value) else None
        if not found:
            return super().read(value)
        system, number = (found[1] or found[4]).upper(), _number(found[2] or found[3] or "")
        if number is None:
            raise ValueError(f'{shown(value)} is not a nominal size; write it like "NPS 24" or "DN 600"')
        nearest = sorted(nominal_sizes(), key=lambda size: abs(size.number(system) - number))
        if nearest[0].number(system) != number:
            raise ValueError(
                f"{shown(value)} is not a known size. The nearest are {_named(nearest[:2], system)}; or give the "
                f"outer diameter, such as {self.sample}"
            )
        return nearest[0].diameter


def names_catalogue(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"(asme|ansi)*b3610m?", re.sub(r"[\W_]", "", value.lower())))


@dataclass(frozen=True)
class Catalogue(Several):
    """A list of walls, or the name of the standard one. The study puts its walls in the name's place, if it has any."""

    words = (CATALOGUE,)

    def read(self, value: Any) -> tuple[float, ...]:
        if names_catalogue(value):
            return ()
        if isinstance(value, str) and value.strip()[:1].isalpha():
            raise ValueError(f'{shown(value)} is not known; write "{CATALOGUE}", or list walls such as {self.sample}')
        return super().read(value)
