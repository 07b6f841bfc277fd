"""One number of an SI text, and the digits that it is given in a US unit."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from math import ceil, floor, log10
from typing import Self

from pipesoil.display.exact import MARK, unmarked
from pipesoil.display.units.table import Conversion
from studies.reliability.ordering.sizes import nominal_sizes

_MARK = MARK.pattern.replace("(", "(?:")
NUMBER = rf"(?:[1-9]\d{{0,2}}(?:,\d{{3}})+(?!\d)|\d+)(?:\.\d+)?(?:e[+-]?\d+)?(?:{_MARK})?"
"""A pattern with no sign, since no conversion has an offset."""

_MM_PER_INCH = 25.4
_MOST_DECIMALS = {"ft": 2, "mi": 4}
"""Of a position, which may need many more than five digits."""


@dataclass(frozen=True)
class WrittenNumber:
    digits: str
    value: float
    """Exact where `style` is known, and otherwise as it is written."""
    style: str = ""

    @classmethod
    def of(cls, text: str) -> Self:
        digits, mark = unmarked(text), MARK.search(text)
        return cls(digits, float(mark[2]), mark[1]) if mark else cls(digits, float(digits.replace(",", "")))

    @property
    def step(self) -> float:
        """Of its last digit."""
        return float(f"1e{Decimal(self.digits.replace(',', '')).as_tuple().exponent}")

    @property
    def significant(self) -> int:
        return len(re.sub(r"e.*|\D", "", self.digits).lstrip("0"))

    def exactly(self, value: float, style: str) -> Self:
        return replace(self, value=value, style=style)

    def converted(self, to: Conversion, *, in_formula: bool = False) -> str:
        """A formula gets five digits throughout, so that its arithmetic can be repeated."""
        value = self.value * to.factor
        if not 0 < value < 1e300:
            return self.digits if value else "0"
        if self.style == "w" and to.unit == "in":
            return _trimmed(_rounded_up(value, 5), 5) if in_formula else wall_in_inches(self.value)
        step, first = self.step * to.factor, floor(log10(value))
        if self.style != "f" and self.significant >= 5 and abs((rounder := float(f"{value:.4g}")) - value) <= step / 2:
            value = rounder  # 413.69 MPa is all that five digits can say of 60 ksi.
        as_fine = max(0, ceil(-log10(step) - 1e-9)) if step else 0
        if self.style == "f" and not in_formula:
            return _grouped(f"{value:,.{as_fine}f}", "," in self.digits)
        if ("e" in self.digits and value < 1e-2) or not 1e-4 <= value < 1e9:
            mantissa, exponent = f"{value:.{4 if in_formula else min(max(self.significant, 3), 5) - 1}e}".split("e")
            return f"{float(mantissa):g}e{int(exponent)}"
        if in_formula:
            return _trimmed(value, 4 - first)
        if to.unit == "in":
            return _trimmed(value, max(3, 2 - first, min(4 - first, 4) if self.step < 0.005 else 0))
        # No coarser than it was written, and with no more digits than that supports unless its value is known.
        least = 4 if self.style else 3
        most = max(4 - first, _MOST_DECIMALS.get(to.unit, 0))
        return _trimmed(value, max(least - 1 - first, min(as_fine, most)))


def wall_in_inches(millimetres: float) -> str:
    """To a thousandth, rounded up. A wall of ASME B36.10 is its own size in inches: 9.53 mm is how 0.375 is listed."""
    inches = millimetres / _MM_PER_INCH
    is_listed_size = abs(round(inches, 3) * _MM_PER_INCH - millimetres) < 0.00501
    return f"{inches if is_listed_size and round(millimetres, 6) in _listed_walls() else _rounded_up(inches, 3):.3f}"


@cache
def _listed_walls() -> frozenset[float]:
    """In mm."""
    return frozenset(round(1e3 * wall, 6) for size in nominal_sizes() for wall in size.walls)


def _rounded_up(value: float, decimals: int) -> float:
    """The allowance is for a wall that was given in inches, and has been through metres since."""
    return ceil(value * 10**decimals - 1e-6) / 10.0**decimals


def _trimmed(value: float, decimals: int) -> str:
    digits = _grouped(f"{value:,.{max(decimals, 0)}f}")
    return digits.rstrip("0").removesuffix(".") if "." in digits else digits


def _grouped(digits: str, always: bool = False) -> str:
    """Four figures go without their comma."""
    return digits if always or not re.match(r"\d,\d{3}(?!,)", digits) else digits.replace(",", "")
