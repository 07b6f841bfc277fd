"""Grades of line pipe, and the properties that follow from their specified minima."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from studies.inputs.values import Text


@dataclass(frozen=True)
class Grade:
    api: str
    iso: str
    """Its name in ISO 3183, which is L and the specified minimum yield strength in MPa."""
    tensile: float
    """The specified minimum, in MPa."""

    @property
    def minima(self) -> dict[str, str]:
        """As keys of [steel]."""
        return {"specified_yield": f"{self.iso[1:]} MPa", "specified_tensile": f"{self.tensile:g} MPa"}


GRADES = (
    Grade("B", "L245", 415),
    Grade("X42", "L290", 415),
    Grade("X46", "L320", 435),
    Grade("X52", "L360", 460),
    Grade("X56", "L390", 490),
    Grade("X60", "L415", 520),
    Grade("X65", "L450", 535),
    Grade("X70", "L485", 570),
    Grade("X80", "L555", 625),
)
_BY_NAME = {name: grade for grade in GRADES for name in (grade.api, grade.iso)}

CONSTANTS = {"youngs_modulus": "207 GPa", "poisson": 0.3, "expansion": "11.7e-6 1/K"}

MEAN_YIELD, STD_YIELD = 1.09, 0.044
"""Of a normal law, over the specified minimum. It is the weaker of two that are cited from CSA Z662 Annex O."""
YIELD_OVER_TENSILE = 0.93
"""The most that line pipe may have. Less hardening gathers more strain, so it is the cautious end."""

_NO_PART_OF_A_NAME = re.compile(r"API\s*(?:SPEC\s*)?5L|API|(?:EN\s*)?ISO\s*3183|PSL[\s-]*[12]|GRADE|GR\b\.?")
_NAME = re.compile(r"(B|X\d\d|L\d{3})(?:[RNQM][SOEB]?)?")
"""The letters after it give the condition of delivery and the service, which change no minimum."""
_FROM_CYRILLIC = str.maketrans("ХВМ", "XBM")


def _spelled_plainly(name: str) -> list[str]:
    """The names in such as "API 5L X60M PSL2" or "L415/X60"."""
    bare = _NO_PART_OF_A_NAME.sub("", name.upper().translate(_FROM_CYRILLIC))
    return [re.sub(r"[\W_]", "", part) for part in re.split(r"[/(]|\bOR\b", bare) if re.search(r"\w", part)]


def grade_named(name: Any) -> Grade | None:
    """None unless it names one known grade."""
    parts = map(_NAME.fullmatch, _spelled_plainly(name) if isinstance(name, str) else ())
    grades = {_BY_NAME.get(part[1]) if part else None for part in parts}
    return grades.pop() if len(grades) == 1 else None


def nearest_names(name: str) -> list[str]:
    """By strength where it looks like a grade, or else by spelling."""
    plain = "".join(_spelled_plainly(name)[:1])
    if found := re.match(r"([XL])(\d{1,4})", plain):
        alike = [known for known in _BY_NAME if known[0] == found[1]]
        return sorted(sorted(alike, key=lambda known: abs(int(known[1:]) - int(found[2])))[:2])
    return get_close_matches(plain, _BY_NAME, n=2, cutoff=0.5)


@dataclass(frozen=True)
class GradeName(Text):
    """One that is not known only labels the two minima that are typed."""

    words = tuple(_BY_NAME)


def yield_law(specified: float) -> dict[str, str]:
    """As a study file would give it, for a specified minimum in Pa."""
    mean, std = (f"{share * specified / 1e6:.10g} MPa" for share in (MEAN_YIELD, STD_YIELD))
    return {"distribution": "normal", "mean": mean, "std": std}
