"""A column's heading, split into its name and its unit."""

import re
import unicodedata

# In a table the letter case of a unit means nothing: no laboratory reports millipascals or megametres.
_SPELLINGS = {
    "Pa": "па",
    "kPa": "кпа kn/m2 кн/м2",
    "MPa": "мпа mn/m2 n/mm2 мн/м2 н/мм2",
    "GPa": "гпа",
    "bar": "бар",
    "psi": "",
    "ksi": "",
    "psf": "",
    "ksf": "",
    "kN/cm2": "кн/см2",
    "kgf/cm2": "kg/cm2 кгс/см2 кг/см2",
    "tf/m2": "тс/м2",
    "m": "м metres meters",
    "mm": "мм",
    "cm": "см",
    "km": "км",
    "ft": "feet",
    "%": "percent pct",
    "m/m": "- 1 д.е. д.о. ч.о. mm/mm",
    "°C": "degc °с",
    "m/s": "м/с mps",
    "km/h": "kmh kph км/ч км/год",
    "mph": "",
    "knot": "knots kt",
    "m2/MN": "1/mpa",
    "m2/kN": "1/kpa",
}
_UNITS = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit.lower(), *others.split())}


def known_unit(text: str) -> str | None:
    """The unit that a text spells, in any letter case and with or without brackets."""
    key = re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text)).casefold()
    return _UNITS.get(key) or _UNITS.get(key.replace("_", "/"))


def split_heading(text: str) -> tuple[str, str | None]:
    """Text in brackets that is no known unit is taken for one only in square brackets."""
    for pattern in (r"(.*)[(\[]([^()\[\]]*)[)\]](.*)", r"(.*?)(?:[,;:/_ ]|\bin )+([^,;: ]+)()", r"(.*)[/_]([^/_]+)()"):
        match = re.fullmatch(pattern, text)
        unit = known_unit(match[2]) if match and match[2] != "1" else None
        if match and (unit or ("[" in pattern[5:] and f"[{match[2]}]" in text)):
            name = re.sub(r"\s+in$", "", " ".join(f"{match[1]} {match[3]}".split()).strip(" ,;:_/"))
            return name, unit or match[2].strip()
    return text, None


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|[№#]", unicodedata.normalize("NFKC", name).casefold())
