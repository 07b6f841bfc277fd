"""What a code check is given: the pipe, its load cases, and the elastic stress from the ground in each. All is SI."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import isfinite, nan
from typing import Self

from studies.reliability.codes.results import CodeCheck


@dataclass(frozen=True)
class CheckedPipe:
    diameter: float
    wall: float
    """That which is solved."""
    modulus: float
    poisson: float
    expansion: float
    least_yield: float
    least_tensile: float = nan
    restrained: bool = True


@dataclass(frozen=True)
class DesignLoads:
    name: str
    pressure: float
    cooling: float


@dataclass(frozen=True)
class GroundStress:
    """What the ground adds along the pipe: the greatest and the least anywhere. NaN where there is no solution."""

    fibre: tuple[float, float]
    """N/A ± M/W."""
    axial: tuple[float, float] = (0.0, 0.0)
    """N/A alone."""

    @classmethod
    def of_bending(cls, stress: float) -> Self:
        return cls((stress, -stress))

    @classmethod
    def unsolved(cls) -> Self:
        return cls((nan, nan), (nan, nan))

    @classmethod
    def envelope(cls, stresses: Iterable["GroundStress"]) -> Self:
        rows = [(*one.fibre, *one.axial) for one in stresses]
        if not all(isfinite(value) for row in rows for value in row):
            return cls.unsolved()
        highest, lowest, most_axial, least_axial = zip(*rows, strict=True)
        return cls((float(max(highest)), float(min(lowest))), (float(max(most_axial)), float(min(least_axial))))


@dataclass(frozen=True)
class LoadCase:
    loads: DesignLoads
    ground: GroundStress

    def fibres(self) -> Iterator[tuple[str, float]]:
        """Both must be checked: the one with the larger stress need not govern once the hoop stress is added."""
        for side, stress in zip(("stretched", "shortened"), self.ground.fibre, strict=True):
            yield f"{self.loads.name}, most {side} fibre", stress


def checked(
    name: str, clause: str, value: float, limit: float, case: str, working: Iterable[str], unit: str = "Pa"
) -> CodeCheck:
    if not isfinite(value):
        value_or_none, working = None, ["The elastic pipe has no stable shape under these loads."]
    else:
        value_or_none = value
    passes = value <= limit * (1 + 1e-12)
    return CodeCheck(
        name=name,
        clause=clause,
        value=value_or_none,
        limit=limit,
        passes=passes,
        unit=unit,
        case=case,
        working=tuple(working),
    )


def worst(checks: Iterable[CodeCheck]) -> CodeCheck:
    return max(checks, key=lambda check: check.utilisation)


def mpa(stress: float) -> str:
    return f"{round(stress / 1e6, 2) + 0.0:.2f}".rstrip("0").rstrip(".") + " MPa"


def term(stress: float) -> str:
    """A stress that is added."""
    return f"{'−' if stress < 0 else '+'} {mpa(abs(stress))}"


def mm(length: float) -> str:
    return f"{length * 1e3:.5g} mm"


def thermal(pipe: CheckedPipe, loads: DesignLoads) -> tuple[float, str]:
    """The stress of restraint, with its working. The codes' ΔT is a warming."""
    stress = pipe.modulus * pipe.expansion * loads.cooling + 0.0
    warming = f"{-loads.cooling + 0.0:.6g} K"
    numbers = f"{mpa(pipe.modulus)} × {pipe.expansion:.4g} 1/K × {f'({warming})' if loads.cooling > 0 else warming}"
    return stress, f"−E·α·ΔT = −{numbers} = {mpa(stress)}"
