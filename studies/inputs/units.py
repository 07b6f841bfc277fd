"""Quantities written as text, turned into SI floats.

pint is given one unit name at a time and never the number: it reads "4,56 MPa" as 456 MPa.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from math import pi
from typing import Any

from studies.inputs.numbers import leading_fraction, leading_number, plain


@dataclass(frozen=True)
class Dimension:
    name: str
    si: str
    usual: str
    """Units to suggest."""


LENGTH = Dimension("length", "m", "m, mm, cm, in or ft")
STRESS = Dimension("stress", "Pa", "MPa, kPa, GPa, bar, kN/cm2, psi or ksi")
DENSITY = Dimension("density", "kg/m^3", "kg/m^3, t/m^3, g/cm^3 or lb/ft^3; or a unit weight in kN/m^3")
COMPRESSIBILITY = Dimension("compressibility", "1/Pa", "m2/MN, 1/MPa, m2/kN, cm2/kgf or ft2/ton")
TEMPERATURE_CHANGE = Dimension("temperature difference", "K", "K, °C or °F")
EXPANSION = Dimension("thermal expansion", "1/K", "1/K, 1/°C or 1/°F")
STRAIN = Dimension("strain", "m/m", "% or mm/m")
LINE_LOAD = Dimension("force per length", "N/m", "kN/m, N/mm or lbf/ft")
WAVENUMBER = Dimension("inverse length", "1/m", "1/m or 1/km")
TIME = Dimension("time", "s", "years, months or days")
SPEED = Dimension("speed", "m/s", "m/s, km/h or mph; for corrosion, mm/year")
RATE = Dimension("rate", "1/s", "1/year")
VOLUME = Dimension("volume", "m^3", "cm^3 or m^3")
SUBGRADE = Dimension("subgrade modulus", "N/m^3", "N/cm^3 or MN/m^3")
ANGLE = Dimension("angle", "rad", "deg or rad")

GRAVITY = 9.81
"""In m/s². The mechanics weighs a density with the same value, so a unit weight comes back as it was typed."""
_STANDARD_GRAVITY = 9.80665
"""The value that defines kgf, tf and lbf."""

_YEAR = 31_557_600.0
COMMON_FACTORS = {
    LENGTH: {"mm": 1e-3, "cm": 1e-2, "km": 1e3},
    STRESS: {"kPa": 1e3, "kN/m^2": 1e3, "MPa": 1e6, "GPa": 1e9},
    STRAIN: {"%": 1e-2},
    LINE_LOAD: {"kN/m": 1e3},
    TIME: {"years": _YEAR, "months": _YEAR / 12},
    SPEED: {"mm/year": 1e-3 / _YEAR},
    RATE: {"1/year": 1 / _YEAR},
    ANGLE: {"deg": pi / 180},
}
"""Exactly what pint gives. It takes half a second to start, and a study in these units and in SI does without it."""

_ALIASES = {
    **dict.fromkeys(["°C", "ºC", "degC", "C", "°С", "°K", "К", "celsius"], "K"),
    **dict.fromkeys(["°F", "ºF", "degF", "F", "fahrenheit"], "delta_degF"),
    **dict.fromkeys(["°", "º", "град"], "deg"),
    **{"мм": "mm", "см": "cm", "м": "m", "км": "km", "г": "g", "кг": "kg", "т": "t", "кгс": "kgf", "тс": "tf"},
    **{"Па": "Pa", "кПа": "kPa", "МПа": "MPa", "ГПа": "GPa", "бар": "bar", "Н": "N", "кН": "kN", "МН": "MN"},
    **{"kmh": "km/hour", "kph": "km/hour", "h": "hour", "yr": "year", "мкм": "um"},
    **dict.fromkeys(["kn", "kts", "уз", "узлов", "вуз", "вузлів"], "knot"),
    **dict.fromkeys(["с", "сек"], "s"),
    **dict.fromkeys(["мин", "хв"], "minute"),
    # Not "год", which is an hour in Ukrainian and a year in Russian.
    **dict.fromkeys(["ч", "час", "часа", "часов", "година", "години", "годин"], "hour"),
    **dict.fromkeys(["сут", "суток", "день", "дня", "дней", "дні", "днів", "доба", "доби", "діб"], "day"),
    **dict.fromkeys(["года", "лет", "рік", "роки", "років"], "year"),
    **dict.fromkeys(["tsf", "TSF"], "short_ton_force/ft**2"),
    **{"barg": "bar", "psig": "psi", "psf": "lbf/ft**2", "ksf": "kip/ft**2", "pcf": "lb/ft**3", '"': "in"},
    **{"KPa": "kPa", "kpa": "kPa", "Kpa": "kPa", "Mpa": "MPa", "Gpa": "GPa", "KN": "kN", "Kg": "kg"},
}
# Units whose parts are ambiguous alone. A ton on a square foot is the short one, and on a square metre the metric one.
_WHOLE_UNITS = {
    r"(?:tons?|tonf|tf?) ?/ ?ft\^?2": "tsf",
    r"ft\^?2 ?/ ?(?:tons?|tonf|tf?)": "1/tsf",
    r"(?:tons?|tonf) ?/ ?m\^?2": "tf/m2",
    r"m\^?2 ?/ ?(?:tons?|tonf)": "m2/tf",
    r"км ?/ ?год": "km/h",
    r"′′|''|[”“]|in\.": "in",
}
_WEIGHT_OF_A_MASS = re.compile(r"(?:k?gf|tf|lbf|kips?|к?гс|тс)\b")
# These are real units, and a slip of the shift key that is wrong by a factor of a billion.
_SLIPS = {"mPa": "MPa", "mpa": "MPa", "MPA": "MPa", "Mm": "mm", "MM": "mm", "M": "m", "mN": "MN"}
_FACTOR = re.compile(r'\s*([*/·⋅]?)\s*([°º]?[^\W\d]+|[°º"%])(?:\s*(?:\^|\*\*)\s*)?([+-]?\d(?!\d))?')


@cache
def _registry() -> Any:
    import pint  # noqa: PLC0415 - slow to import

    return pint.UnitRegistry()


def _named_unit(name: str) -> Any:
    if name in _SLIPS:
        raise ValueError(f"{name} looks like a slip for {_SLIPS[name]}; units are case-sensitive")
    try:
        # ton is 907 kg to pint and 1,000 kg to most of the world.
        unit = None if name in ("ton", "tons") else _registry().parse_units(_ALIASES.get(name, name))
        if unit is not None and _registry().Quantity(0.0, unit).to_root_units().magnitude == 0:
            return unit
    except (AttributeError, TypeError, ValueError):
        pass
    raise ValueError(f"{name} is not a known unit")


def _root(unit: str) -> Any:
    text = plain(unicodedata.normalize("NFKC", unit.replace("º", "°")))
    text = next((meant for spelling, meant in _WHOLE_UNITS.items() if re.fullmatch(spelling, text)), text)
    text = re.sub(r"(?:°|\bdeg) ?([CFKС])\b", r"°\1", re.sub(r"^1\s*/", "/", text))
    total, position = _registry().Quantity(1.0), 0
    while position < len(text):
        factor = _FACTOR.match(text, position)
        if not factor or position > 40:
            raise ValueError(f"{unit[:40]} is not a known unit")
        operator, name, power = factor.groups()
        total = total * _named_unit(name) ** (int(power or 1) * (-1 if operator == "/" else 1))
        position = factor.end()
    return total.to_root_units()


def _through_gravity(given: Any, unit: str, dimension: Dimension) -> Any:
    """A weight where a mass is wanted, as in kN/m3 for a density; or the reverse, as in t/m2 for a stress."""
    acceleration = _root("m/s2")
    if dimension == DENSITY:
        # 1 lbf/ft3 is the weight of 1 lb/ft3, and 1 tf/m3 that of 1 t/m3.
        return given / (acceleration * (_STANDARD_GRAVITY if _WEIGHT_OF_A_MASS.match(unit) else GRAVITY))
    if dimension == STRESS:
        return given * (acceleration * _STANDARD_GRAVITY)
    if dimension == COMPRESSIBILITY:
        return given / (acceleration * _STANDARD_GRAVITY)
    return given


@cache
def unit_factor(unit: str, dimension: Dimension) -> float:
    """The SI value of one `unit`."""
    if unit == dimension.si:
        return 1.0
    return COMMON_FACTORS.get(dimension, {}).get(unit) or factor_from_pint(unit, dimension)


def factor_from_pint(unit: str, dimension: Dimension) -> float:
    """The same for a unit in any spelling. Raises ValueError, with the units to use."""
    try:
        given, wanted = _root(unit), _root(dimension.si)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{error}; use {dimension.usual}") from None
    if given.units != wanted.units:
        given = _through_gravity(given, unit, dimension)
    if given.units != wanted.units:
        raise ValueError(f"{unit} is not a unit of {dimension.name}; use {dimension.usual}")
    return float(given.magnitude / wanted.magnitude)


def parse_quantity(text: str, dimension: Dimension) -> float:
    """The SI value of a number and its unit. Inches and feet may have a fraction."""
    fraction = leading_fraction(text)
    number, unit = fraction or leading_number(text)
    if not unit:
        raise ValueError(f"it has no unit; add {dimension.usual}")
    factor = unit_factor(unit, dimension)
    if fraction and (dimension != LENGTH or round(factor, 9) not in (0.0254, 0.3048)):
        raise ValueError("a fraction is read only in inches or feet; write it as a decimal")
    # Rounding makes "17 mm" and "0.017 m" the same float, and so the same study.
    return float(f"{number * factor:.14g}") + 0.0
