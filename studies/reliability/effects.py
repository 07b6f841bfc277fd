"""What a movement of the ground does to the pipe: all that the limit states need to know of a model."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from montecarlo.variables import Floats


@dataclass(frozen=True, eq=False)
class Effects:
    """Each field is (realizations,). A realization that has no solution is NaN in all of them.

    The stresses, in Pa with tension positive, are the extremes along the pipe of σ_dif: the longitudinal stress that
    the movement adds to the operating stress. The fibres are kept apart because each varies smoothly with the inputs,
    and the larger of the two does not.
    """

    top_highest: Floats
    bottom_highest: Floats
    top_lowest: Floats
    bottom_lowest: Floats
    settlement: Floats
    """Of the pipe at the centre of the movement, in m, positive downwards."""
    deepest: Floats
    """The largest settlement anywhere along the pipe."""
    soil_strain: Floats
    """The largest strain that the movement adds to the soil; zero where the model has no soil."""

    @classmethod
    def along_pipe(cls, top: Floats, bottom: Floats, settlement: Floats, soil_strain: Floats | None = None) -> Self:
        """From σ_dif of each fibre and from the settlement, each (realizations, stations) with the centre first."""
        return cls(
            top_highest=top.max(axis=1),
            bottom_highest=bottom.max(axis=1),
            top_lowest=top.min(axis=1),
            bottom_lowest=bottom.min(axis=1),
            settlement=settlement[:, 0].copy(),
            deepest=settlement.max(axis=1),
            soil_strain=np.zeros(len(top)) if soil_strain is None else soil_strain,
        )

    @classmethod
    def of_peaks(cls, tension: Floats, compression: Floats, settlement: Floats, soil_strain: Floats) -> Self:
        """From the largest of each, all positive, for a response that knows neither the fibre nor the place."""
        return cls(tension, tension, -compression, -compression, settlement, settlement, soil_strain)

    @classmethod
    def none(cls, count: int) -> Self:
        return cls(*np.zeros((len(fields(cls)), count)))

    @staticmethod
    def from_table(table: Floats) -> "Effects":
        return Effects(*table) if len(table) == len(fields(Effects)) else YieldingEffects(*table)

    @property
    def table(self) -> Floats:
        """(fields, realizations), for arithmetic on all fields at once."""
        return np.array([getattr(self, field.name) for field in fields(self)])

    @property
    def highest(self) -> Floats:
        return np.maximum(self.top_highest, self.bottom_highest)

    @property
    def lowest(self) -> Floats:
        return np.minimum(self.top_lowest, self.bottom_lowest)

    @property
    def real_extremes(self) -> Floats:
        """The highest and the lowest σ_dif that the steel really carries, (2, realizations)."""
        return np.array([self.highest, self.lowest])

    @property
    def unsolved(self) -> np.ndarray:
        """Which realizations have no solution. They count as failures."""
        return np.isnan(self.settlement + self.deepest + self.highest + self.lowest)

    def error(self, exact: "Effects") -> Floats:
        """In the extreme stresses of each realization, as a share of the largest exact |σ_dif|, or of 1 MPa."""
        mine, theirs = (np.column_stack([effects.highest, effects.lowest]) for effects in (self, exact))
        return relative_error(mine, theirs, floor=1e6)


@dataclass(frozen=True, eq=False)
class YieldingEffects(Effects):
    """Of steel that may yield. The four stresses of `Effects` are then E times the strain that the movement adds.

    So every limit state reads them as it does those of elastic steel. Under pressure the real compressive stress
    levels off below the yield strength, and a limit on it would pass a pipe at any strain.
    """

    real_highest: Floats
    real_lowest: Floats

    @property
    def real_extremes(self) -> Floats:
        return np.array([self.real_highest, self.real_lowest])

    def worse_with(self, other: Self) -> Self:
        """The extremes of two movements of the same pipes. The settlement at the centre stays this one's."""
        signs = np.array([[-1.0 if field.name.endswith("lowest") else 1.0] for field in fields(self)])
        worse = type(self)(*(signs * np.maximum(signs * self.table, signs * other.table)))
        return replace(worse, settlement=np.where(other.unsolved, np.nan, self.settlement))


def relative_error(approximate: Floats, exact: Floats, floor: float) -> Floats:
    """max|approximate − exact| / max(max|exact|, floor), over each row."""
    difference = approximate - exact
    size = np.maximum(np.maximum(exact.max(axis=1), -exact.min(axis=1)), floor)
    return np.abs(difference, out=difference).max(axis=1) / size
