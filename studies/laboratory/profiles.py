"""The trend of values along a line, and their correlation about it."""

import numpy as np
from scipy import special

from montecarlo.fits.correlation import Correlogram, correlogram
from montecarlo.variables import Floats
from studies.laboratory.groups import Group
from studies.results import Record

_SIGNIFICANCE = 0.01
_LEAST_SHARE = 0.2
"""Of the variance, that a trend must explain to count."""


class Trend(Record):
    """A straight line through the values along the profile."""

    slope: float
    """In Pa per m."""
    first: float
    last: float
    """Its values at the two ends of the profile, in Pa."""
    share: float
    """Of the variance that it explains, R²."""

    def caution(self, along: str) -> str:
        return (
            f"the values have a trend along {along}, from {self.first / 1e6:.3g} to {self.last / 1e6:.3g} MPa. The "
            "correlation is that about the trend. One law for the whole overstates the soft end, so divide the stratum."
        )


def trend_of(positions: Floats, values: Floats) -> Trend | None:
    """The least-squares line, if its slope is significant.

    Neighbours that are alike can look like a trend. So Student's t of the slope counts only n·(1 − r)/(1 + r) of the n
    values, where r is the correlation of neighbouring residuals.
    """
    if len(values) < 8 or np.ptp(positions) == 0 or np.ptp(values) == 0:
        return None
    order = np.argsort(positions, kind="stable")
    x, y = positions[order] - positions.mean(), values[order] - values.mean()
    slope = float(x @ y / (x @ x))
    residuals = y - slope * x
    left = float(residuals @ residuals)
    share = 1 - left / float(y @ y)
    neighbours = max(0.0, float(residuals[1:] @ residuals[:-1]) / left) if share < 1 - 1e-12 else 0.0
    freedom = len(y) * (1 - neighbours) / (1 + neighbours) - 2
    if share < _LEAST_SHARE or freedom < 1:
        return None
    t = np.sqrt(freedom * share / max(1 - share, 1e-12))
    if 2 * special.stdtr(freedom, -t) > _SIGNIFICANCE:
        return None
    return Trend(slope=slope, first=values.mean() + slope * x[0], last=values.mean() + slope * x[-1], share=share)


def along_profile(group: Group) -> tuple[Trend | None, Correlogram | None]:
    """A group's trend, if it has one, and its correlogram about that, if it has enough positions."""
    if group.profile is None or group.unfit():
        return None, None
    placed = ~np.isnan(group.profile.positions)
    if not placed.any():
        return None, None
    positions, values = group.profile.positions[placed], group.values[placed]
    trend = trend_of(positions, values)
    if trend:
        values = values - trend.slope * (positions - positions.mean())
        if trend.share > 1 - 1e-9:
            return trend, None
    return trend, correlogram(positions, values, group.profile.lines[placed])
