"""Named compressive capacities of a pipe's wall, as strains.

D and t are the outer diameter and the wall, p the lowest pressure that can coincide with the strain, σ_y the yield
strength and E Young's modulus. Here the hoop stress is σ_h = p·D/(2t), as the sources have it.
"""

import re
from dataclasses import dataclass
from typing import Any

from studies.inputs.errors import shown, suggestion
from studies.laboratory.laws import Uncertain

ALA_OPERABLE, ALA_INTEGRITY, EN_1998 = NAMES = ("ALA operable", "ALA pressure integrity", "EN 1998-4")

FORMULAS = {
    ALA_OPERABLE: "0.5·t/D′ − 0.0025 + 3000·(σ_h/E)², with σ_h at most 0.4·σ_y, which marks the onset of wrinkling",
    ALA_INTEGRITY: "1.76·t/D, at which the pipe has wrinkled and is still tight",
    EN_1998: "min(1%, 0.2·t/r) for the outer radius r",
}

STOCKY, SLENDER = 20.0, 120.0
"""The D/t outside which any formula is in doubt."""
MOST_SLENDER = {ALA_OPERABLE: SLENDER}
"""The largest D/t of each formula that has one. This one falls to zero at 200."""

_MOST_HOOP = 0.4
"""Of σ_y. The guideline itself has no such cap, so it errs on the safe side."""


def capacity(
    name: str, diameter: float, wall: float, *, pressure: float, strength: float, modulus: float, ovality: float = 0.0
) -> float:
    """All in SI. `ovality` is (D − D_min)/D, which gives D′ = D/(1 − 3·ovality)."""
    if name == ALA_INTEGRITY:
        return 1.76 * wall / diameter
    if name == EN_1998:
        return min(0.01, 0.2 * wall / (diameter / 2))
    hoop = min(pressure * diameter / (2 * wall), _MOST_HOOP * strength)
    return 0.5 * wall * (1 - 3 * ovality) / diameter - 0.0025 + 3000 * (hoop / modulus) ** 2


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


_BY_LETTERS = {_letters(name): name for name in NAMES} | {"alaintegrity": ALA_INTEGRITY, "eurocode8": EN_1998}


def _is_a_name(value: Any) -> bool:
    return isinstance(value, str) and value.strip()[:1].isalpha()


@dataclass(frozen=True)
class CompressiveCapacity(Uncertain):
    """A strain, its distribution, or the name of a formula."""

    def read(self, value: Any, band: Any = None) -> Any:
        if not _is_a_name(value):
            return super().read(value)
        if _letters(value) not in _BY_LETTERS:
            raise ValueError(f"{shown(value)} is neither a strain nor a known formula; {suggestion(value, NAMES)}")
        return _BY_LETTERS[_letters(value)]

    def text(self, value: Any) -> str:
        return value if isinstance(value, str) else super().text(value)


@dataclass(frozen=True)
class TensileCapacity(Uncertain):
    """A strain or its distribution, and never a name."""

    def read(self, value: Any, band: Any = None) -> Any:
        if _is_a_name(value):
            raise ValueError(
                f"{shown(value)} is not a strain. The tensile capacity is set by the girth welds, so no formula is "
                'offered; give that of your welds, such as "0.5 %", or its distribution'
            )
        return super().read(value)
