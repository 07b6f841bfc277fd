"""Other curves for steel that yields. The hardening alone can move a peak strain twofold."""

from collections.abc import Iterator
from typing import TypeVar

from studies.reliability.what_if.laws import Alternative
from studies.reliability.yielding.schema import YieldingStudy

S = TypeVar("S", bound=YieldingStudy)

_LESS_HARDENING = 4


def of_the_steel(study: S) -> Iterator[Alternative[S]]:
    """One with a quarter of the hardening."""
    steel = study.steel
    if steel.behaviour == "bilinear":
        key, value = "steel.hardening", max(steel.hardening / _LESS_HARDENING, 1e-4)
    elif steel.behaviour == "ramberg_osgood" and steel.tensile_strength:
        strength = steel.yield_strength.expected()
        key, value = "steel.tensile_strength", strength + (steel.tensile_strength - strength) / _LESS_HARDENING
    else:
        return
    yield Alternative(key, value, study.derived({key: value}))
