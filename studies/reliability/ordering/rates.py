"""Events per length of line and per time, as in "0.02 per km-year". They are held in 1/(m·s)."""

import re
from dataclasses import dataclass

from studies.inputs import units
from studies.inputs.errors import shown
from studies.inputs.numbers import leading_number
from studies.inputs.values import Reader

PER_KM_YEAR = 1 / (1e3 * 31_557_600)
"""In 1/(m·s)."""

_BETWEEN_UNITS = re.compile(r"\^?[-⁻][1¹]|\bper\b|\band\b|^1\s*/|[-/·⋅*.()\s]")


@dataclass(frozen=True)
class PerLengthAndTime(Reader):
    example: str
    most: float
    """Per km-year."""

    @property
    def sample(self) -> str:
        return f'"{self.example}"'

    def text(self, value: float) -> str:
        return f"{value / PER_KM_YEAR:.6g} per km-year"

    def read(self, value: object) -> float:
        try:
            number, unit = leading_number(value if isinstance(value, str) else "")
            rate = number / _length_times_time(unit)
        except ValueError:
            raise ValueError(f"{shown(value)} is not per length and time; write it like {self.sample}") from None
        if not 0 < rate / PER_KM_YEAR <= self.most:
            raise ValueError(
                f"{shown(value)} is out of range; it must be above 0, and at most {self.most:g} per km-year"
            )
        return float(f"{rate:.14g}")


def _length_times_time(unit: str) -> float:
    """In m·s, of the two units that are divided by."""
    if not re.match(r"per\b|1?\s*/|\w+\^?[-⁻][1¹]", unit):
        raise ValueError(unit)
    first, second = _BETWEEN_UNITS.sub(" ", unit).split()
    try:
        return units.unit_factor(first, units.LENGTH) * units.unit_factor(second, units.TIME)
    except ValueError:
        return units.unit_factor(second, units.LENGTH) * units.unit_factor(first, units.TIME)
