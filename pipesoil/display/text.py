"""Numbers and users' text, made fit to show."""

import re
import unicodedata
from math import degrees

from pipesoil.display.exact import marked

NONE = "–"
FIT_NAMES = {"normal": "Normal", "lognormal": "Lognormal", "gumbel": "Gumbel", "gev": "GEV"}
_USUAL_UNITS = {
    "Pa": (1e-6, "MPa"),
    "m/m": (100, "%"),
    "N/m": (1e-3, "kN/m"),
    "rad": (degrees(1), "deg"),
    "m/s": (1e3 * 31_557_600, "mm/year"),
    "kg/m^3": (1, "kg/m³"),
}
"""By the SI unit: the factor, and the unit that is shown."""


def visible(text: str, *, keep: str = "") -> str:
    """Text whose control and direction characters are spelled out, so that they cannot act on a display."""
    if text.isprintable():
        return text

    def acts(c: str) -> bool:
        return (
            unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp")
            or "\u202a" <= c <= "\u202e"
            or "\u2066" <= c <= "\u2069"
        )

    return "".join(c.encode("unicode_escape").decode() if acts(c) and c not in keep else c for c in text)


def fixed(value: float | None, decimals: int = 1, scale: float = 1.0) -> str:
    if value is None:
        return NONE
    return marked(f"{round(value * scale, decimals) + 0.0:.{decimals}f}", value * scale, "f")


def number(value: float, spec: str) -> str:
    """As `format` has it. Like `fixed`, it keeps the exact value for a change of units."""
    return marked(format(value, spec), value, "f" if spec.endswith("f") else "g")


def mm(metres: float | None) -> str:
    return fixed(metres, 1, 1e3)


def mpa(pascals: float | None) -> str:
    return fixed(pascals, 1, 1e-6)


def wall(metres: float) -> str:
    return marked(f"{metres * 1e3:.6g}", metres * 1e3, "w")


def with_article(words: str) -> str:
    """For words that start with a number: "a 9 mm wall", but "an 8 mm wall" and "an 11 mm wall"."""
    return f"{'an' if re.match(r'8|1[18](?![0-9])', words) else 'a'} {words}"


def chance(value: float | None, digits: int = 3) -> str:
    if value is None:
        return NONE
    if value in (0, 1):
        return f"{value:.0f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}".removesuffix("e0")


def target(value: float) -> str:
    mantissa, exponent = f"{value:e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def interval(ends: tuple[float, float] | None) -> str:
    return NONE if ends is None else f"{chance(ends[0])} to {chance(ends[1])}"


def percent(share: float | None, decimals: int = 1) -> str:
    return NONE if share is None else f"{share:.{decimals}%}"


def quantity(value: float, unit: str) -> str:
    """An SI value in the unit that an engineer would use."""
    scale, shown = _USUAL_UNITS.get(unit, (1, unit))
    return f"{number(value * scale, '.4g')} {shown}" if unit else f"{value:.3g}"


def words(key: str) -> str:
    return key.replace("_", " ").replace("von mises", "von Mises stress")
