"""From the nominal wall, which is ordered, to the wall that is solved. Walls are in m."""

from dataclasses import dataclass
from typing import Any, Self

from studies.inputs import units
from studies.inputs.errors import shown
from studies.inputs.study_tables import Draft
from studies.inputs.values import Quantity, Reader

ALLOWANCE = Quantity(units.LENGTH, "1.5 mm", 0, 100)
_SHARE = Quantity(units.STRAIN, "10 %", 0, 50)


@dataclass(frozen=True)
class Undersize:
    """How much thinner than nominal a mill may deliver a wall. One of the two is zero."""

    share: float = 0.0
    length: float = 0.0


class MillTolerance(Reader):
    """A percentage of the nominal wall, or a length."""

    sample = '"10 %"'

    def text(self, value: Undersize) -> str:
        return ALLOWANCE.text(value.length) if value.length else _SHARE.text(value.share)

    def read(self, value: Any) -> Undersize:
        if not isinstance(value, str):
            raise ValueError(f'{shown(value)} has no unit; write a percentage such as "10 %", or a length: "1.5 mm"')
        # Specifications write an under-tolerance with its minus sign.
        size = value.strip().lstrip("-−–")
        return Undersize(share=_SHARE.read(size)) if "%" in size else Undersize(length=ALLOWANCE.read(size))


@dataclass(frozen=True)
class Deductions:
    """t_solved = t_nominal·(1 − share) − length − allowance. The tolerance is of the nominal wall, and comes first."""

    tolerance: Undersize
    allowance: float

    @classmethod
    def of(cls, draft: Draft) -> Self:
        return cls(draft["pipe.mill_tolerance"] or Undersize(), draft["pipe.corrosion_allowance"] or 0.0)

    def __bool__(self) -> bool:
        return bool(self.allowance or self.tolerance.share or self.tolerance.length)

    def as_delivered(self, wall: float) -> float:
        """The thinnest that the mill may deliver."""
        return wall * (1 - self.tolerance.share) - self.tolerance.length

    def solved(self, wall: float) -> float:
        return _tidy(self.as_delivered(wall) - self.allowance) if self else wall

    def nominal(self, solved: float) -> float:
        whole = (solved + self.allowance + self.tolerance.length) / (1 - self.tolerance.share)
        return float(f"{whole:.11g}") if self else solved


def _tidy(wall: float) -> float:
    """So that 12 mm less 2 mm is the same float as 10 mm."""
    return float(f"{wall:.14g}")
