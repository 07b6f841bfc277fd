"""Test results in groups, by stratum, state and pressure."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from montecarlo.variables import Floats

FEWEST = 5
"""Values that a fit needs."""

PressureRange = tuple[float, float]
"""In Pa. Both ends are the same for a value that was measured at one pressure."""


@dataclass(frozen=True, eq=False)
class Positions:
    """Where the values of a group were measured."""

    name: str
    vertical: bool
    positions: Floats
    """In m; NaN where a value has none."""
    lines: Floats
    """A number for the borehole of each value; positions are compared only within one."""


@dataclass(frozen=True, eq=False)
class Group:
    label: str
    """The stratum; or, where the table has none, the name of the values."""
    state: str | None
    band: PressureRange | None
    values: Floats
    rows: Sequence[int] = field(default_factory=tuple)
    """The row of the file that each value comes from."""
    profile: Positions | None = None
    secant: bool = False
    """Whether the values are secant moduli of a collapse test, from no load."""

    @property
    def name(self) -> str:
        band = None
        if self.band:
            low, high = np.divide(self.band, 1e6)
            band = f"{low:g} to {high:g} MPa" if low < high else f"at {low:g} MPa"
        return ", ".join(filter(None, (self.label, self.state, "secant" if self.secant else None, band)))

    def unfit(self) -> str | None:
        """Why no distribution can be fitted, if none can."""
        if len(self.values) < FEWEST:
            return f"too few values: {len(self.values)}, where a fit needs at least {FEWEST}"
        if np.ptp(self.values) <= 1e-6 * abs(self.values[0]):
            return "all values are the same, so there is no scatter to fit"
        return None


def study_bands(groups: Sequence[Group]) -> list[PressureRange | None]:
    """The band in which a study should use each group of one stratum and state, in their order of rising pressure.

    One that was measured at a single pressure holds halfway to its neighbours, and as far on its other side. With no
    neighbour it holds within a quarter of that pressure.
    """
    middles = [sum(group.band) / 2 for group in groups if group.band]
    bands: list[PressureRange | None] = []
    for group in groups:
        if group.band is None or group.band[0] < group.band[1]:
            bands.append(group.band)
            continue
        pressure = group.band[0]
        below = min((pressure - other for other in middles if other < pressure), default=None)
        above = min((other - pressure for other in middles if other > pressure), default=None)
        alone = pressure / 2 or 1.0
        bands.append((max(0.0, pressure - (below or above or alone) / 2), pressure + (above or below or alone) / 2))
    return bands
