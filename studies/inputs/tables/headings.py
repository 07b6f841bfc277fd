"""A column's heading, split into its name and its unit."""

import re
import unicodedata
from functools import lru_cache

from studies.inputs.numbers import plain

# In a table the letter case of a unit means nothing: no laboratory reports millipascals or megametres.
_STRESSES = {
    "Pa": "па n/m2 н/м2",
    "kPa": "кпа kn/m2 кн/м2",
    "MPa": "мпа mn/m2 n/mm2 мн/м2 н/мм2",
    "GPa": "гпа",
    "bar": "бар",
    "psi": "lb/in2 lbf/in2",
    "ksi": "kip/in2",
    "psf": "lb/ft2 lbf/ft2",
    "ksf": "kip/ft2 kips/ft2",
    "tsf": "ton/ft2 tons/ft2 tonf/ft2 t/ft2 tf/ft2 ton/sqft tons/sqft",
    "kN/cm2": "кн/см2",
    "kgf/cm2": "kg/cm2 кгс/см2 кг/см2",
    "kgf/mm2": "kg/mm2 кгс/мм2 кг/мм2",
    "tf/m2": "t/m2 ton/m2 tonf/m2 tonne/m2 тс/м2 т/м2",
}
_INVERSES = {"kPa": "m2/kN", "MPa": "m2/MN", "kgf/cm2": "cm2/kgf", "tf/m2": "m2/tf", "kN/cm2": "cm2/kN"}
_TIMES = {
    "s": "sec secs second seconds с сек секунд секунды секунди",
    "min": "mins minute minutes мин минут минуты хв хвилин хвилини",
    "h": "hr hrs hour hours ч час часы часов годин година години",
    "d": "day days сут сутки суток дни дней дні днів доба доби діб",
}
_OTHERS = {
    "m": "м metres meters",
    "mm": "мм",
    "µm": "um мкм micron microns",
    "cm": "см",
    "km": "км",
    "in": 'inch inches " ′′ дюйм',
    "ft": "feet",
    "%": "percent pct",
    "m/m": "- 1 д.е. д.о. ч.о. mm/mm",
    "°C": "degc °с",
    "m/s": "м/с mps m/sec м/сек ms-1",
    "km/h": "kmh kph km/hr км/ч км/год",
    "mph": "",
    "knot": "knots kt kts уз узлы узлов вуз вузли вузлів",
    "kN/m3": "кн/м3",
    "kg/m3": "кг/м3",
    "t/m3": "т/м3 g/cm3 г/см3",
    "pcf": "lb/ft3 lbf/ft3",
}
_TIME_WORDS = {"t", "time", "elapsed", "duration", "время", "времени", "продолжительность", "длительность"}
_UKRAINIAN_TIME_WORDS = {"час", "часу", "тривалість"}

_BRACKETED = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]](.*)")
_LAST_WORD = re.compile(r"(.*?)(?:[,;:/_ ]|\bin )+([^,;: ]+)()")
_LAST_PART = re.compile(r"(.*)[/_]([^/_]+)()")
_CONDITION = re.compile(r"\b(?:at|under|при) (?:\w+ ?= ?)?[\d.,]+$", flags=re.I)
_MULTIPLIER = re.compile(r"(?:[x×·*] ?10(?:\^?-?\d+|[⁻⁰¹²³⁴-⁹]+)|\b10(?:\^-?\d+|[⁻⁰¹²³⁴-⁹]+))$")
_LONGEST_HEADING = 500


def _key(text: str) -> str:
    return re.sub(r"[\s^*()\[\]]", "", plain(unicodedata.normalize("NFKC", text))).casefold()


def _spellings() -> dict[str, str]:
    """Each way to write a unit. Every stress has its inverse: 1/MPa, MPa-1 and m2/MN."""
    units = {}
    for unit, others in (_STRESSES | _TIMES | _OTHERS).items():
        for spelling in (_key(unit), *others.split()):
            units[spelling] = unit
            if unit in _STRESSES:
                force, _, area = spelling.partition("/")
                inverses = [f"1/{spelling}", f"{area}/{force}" if area else f"{spelling}-1"]
                units |= dict.fromkeys(inverses, _INVERSES.get(unit, f"1/{unit}"))
    return units


_UNITS = _spellings()


@lru_cache(maxsize=4096)
def known_unit(text: str) -> str | None:
    """The unit that a text spells, in any letter case and with or without brackets."""
    if text.strip("()[] ") == "kn":  # kN is a force
        return "knot"
    key = _key(text)
    return _UNITS.get(key) or _UNITS.get(key.replace("_", "/")) or _UNITS.get(key.removesuffix("."))


def unit_for(name: str, text: str) -> str | None:
    """The unit that a text spells beside or below a name. In "p min" and "E, d" it is no unit of time."""
    unit, named = known_unit(text), set(words(name))
    if _key(text) in ("год", "год.") and named & _UKRAINIAN_TIME_WORDS:  # In Russian it is a year.
        return "h"
    if unit in _TIMES and not (text.startswith("[") or named & (_TIME_WORDS | _UKRAINIAN_TIME_WORDS)):
        return None
    return unit


def split_heading(text: str) -> tuple[str, str | None]:
    """Text in brackets that is no known unit is taken for one only in square brackets."""
    if len(text) > _LONGEST_HEADING:
        return text, None
    for pattern in (_BRACKETED, _LAST_WORD, _LAST_PART):
        match = pattern.fullmatch(text)
        if not match:
            continue
        name = re.sub(r"\s+in$", "", " ".join(f"{match[1]} {match[3]}".split()).strip(" ,;:_/"))
        unit = unit_for(name, match[2]) if match[2] != "1" else None
        if pattern is _BRACKETED and f"[{match[2]}]" in text:
            unit = unit or known_unit(match[2]) or match[2].strip()
        elif not unit or (pattern is not _BRACKETED and _is_part_of_name(text, name, match[2])):
            continue
        if multiplier := _MULTIPLIER.search(name):
            # "E ×10³ kPa" is not in kPa, and the factor is used both ways round. This unit is refused when it is used.
            return name[: multiplier.start()].strip(" ,") or name, f"{multiplier[0]} {unit}"
        return name, unit or None
    return text, None


def _is_part_of_name(text: str, name: str, ending: str) -> bool:
    """As the ending of "E at 100 kPa" and of "water in" is. A comma sets a unit apart."""
    if text.removesuffix(ending).rstrip().endswith(","):
        return False
    return ending.casefold() in ("in", '"') or bool(_CONDITION.search(name))


def words(name: str) -> list[str]:
    """The words and numbers of a name, in lower case."""
    return re.findall(r"[^\W_]+|[№#]", unicodedata.normalize("NFKC", name).casefold())
