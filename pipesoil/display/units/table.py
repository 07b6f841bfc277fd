"""The US unit that takes the place of each SI one."""

import re
from dataclasses import dataclass

from scipy.constants import foot, inch, lbf, mile, mph, pound, psi, short_ton

_KIP, _KSI = 1000 * lbf, 1000 * psi
_LOWEST_STRESS = 35e6
"""In Pa. With nothing else to go by, what is smaller is taken for a pressure or a soil's modulus, and shown in psi."""
_HIGHEST_PRESSURE = 700e6
_WORDS = re.compile(
    r"(?P<psi>pressure|modul|cohesion|stiffness|overburden|soaked)|stress|strength|steel|yield|peak|σ", re.IGNORECASE
)


@dataclass(frozen=True)
class Conversion:
    unit: str
    factor: float
    """The US number over the SI one."""


_PASCALS = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}
_PER_KM_YEAR = ("1/km/year", "1/km-year", "1/(km·year)", "1/(km year)", "1/(km*year)", "/km/year")
_CONVERSIONS = {
    "mm": Conversion("in", 1e-3 / inch),
    "cm": Conversion("in", 1e-2 / inch),
    "m": Conversion("ft", 1 / foot),
    "km": Conversion("mi", 1e3 / mile),
    "mm²": Conversion("in²", (1e-3 / inch) ** 2),
    "m²": Conversion("ft²", foot**-2),
    "cm³": Conversion("in³", (1e-2 / inch) ** 3),
    "m³": Conversion("ft³", foot**-3),
    "mm per m": Conversion("in per ft", 1e-3 / inch * foot),
    "m per m": Conversion("ft per ft", 1.0),
    "1/m": Conversion("1/ft", foot),
    "per metre": Conversion("per foot", foot),
    "1/km": Conversion("1/mi", mile / 1e3),
    "per km": Conversion("per mile", mile / 1e3),
    "per kilometre": Conversion("per mile", mile / 1e3),
    "per km-year": Conversion("per mile-year", mile / 1e3),
    **dict.fromkeys(_PER_KM_YEAR, Conversion("per mile-year", mile / 1e3)),
    "m/s": Conversion("mph", 1 / mph),
    "mm/year": Conversion("in/year", 1e-3 / inch),
    "K": Conversion("°F", 1.8),
    "1/K": Conversion("1/°F", 1 / 1.8),
    "N": Conversion("lbf", 1 / lbf),
    "kN": Conversion("kip", 1e3 / _KIP),
    "MN": Conversion("kip", 1e6 / _KIP),
    "N/m": Conversion("lbf/ft", foot / lbf),
    "kN/m": Conversion("kip/ft", 1e3 * foot / _KIP),
    "kN·m": Conversion("kip·ft", 1e3 / _KIP / foot),
    "kN/m²": Conversion("psi", 1e3 / psi),
    "N/cm³": Conversion("lbf/in³", 1e6 * inch**3 / lbf),
    "1/MPa": Conversion("1/ksi", _KSI / 1e6),
    "kg/m³": Conversion("pcf", foot**3 / pound),
    "kg/m": Conversion("lb/ft", foot / pound),
    "t/km": Conversion("lb/ft", foot / pound),
    "tonnes per km": Conversion("short tons per mile", mile / short_ton),
    "tonnes of steel per km": Conversion("short tons of steel per mile", mile / short_ton),
    "t": Conversion("short tons", 1e3 / short_ton),
    "tonnes": Conversion("short tons", 1e3 / short_ton),
}
_CONVERSIONS |= {unit.replace("²", "^2").replace("³", "^3"): conversion for unit, conversion in _CONVERSIONS.items()}

STEEL_MASSES = ("kg/m", "t/km", "tonnes per km", "tonnes of steel per km")
"""All have the same number as a result's `steel_mass`."""

UNIT = "|".join(map(re.escape, sorted([*_CONVERSIONS, *_PASCALS], key=len, reverse=True)))
"""A pattern for any SI unit that is converted."""


def conversion_of(unit: str, size: float, about: str = "") -> Conversion:
    """`size` is the largest number in `unit`, and `about` the words that lead up to it. They choose psi or ksi."""
    if unit not in _PASCALS:
        return _CONVERSIONS[unit]
    pascals, words = size * _PASCALS[unit], list(_WORDS.finditer(about))
    in_psi = bool(words[-1]["psi"]) and pascals < _HIGHEST_PRESSURE if words else pascals < _LOWEST_STRESS
    return Conversion("psi", _PASCALS[unit] / psi) if in_psi else Conversion("ksi", _PASCALS[unit] / _KSI)
