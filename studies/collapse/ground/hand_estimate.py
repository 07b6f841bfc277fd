"""The engineer's hand estimate of self-weight collapse, under the centre of the zone:

    s = ∫ ε_sl(σ_z) dz,

in m, over the ground that is not improved. σ_z is the overburden of the fully soaked column at the depth z, and ε_sl is
the relative collapsibility that the laboratory measured at that pressure.
"""

from collections.abc import Sequence

import numpy as np

from montecarlo.variables import Floats
from studies.collapse.ground.layers import stratum_depths
from studies.collapse.results import HandEstimate
from studies.collapse.schema import CollapseStudy, Collapsibility

_DEPTHS_PER_STRATUM = 401


def hand_estimate(study: CollapseStudy) -> HandEstimate | None:
    """None if no stratum has a relative collapsibility."""
    if not any(stratum.collapse_points for stratum in study.strata):
        return None
    settlement = 0.0
    extrapolated, left_out = [], []
    for index, (stratum, depths) in enumerate(zip(study.strata, stratum_depths(study), strict=True)):
        if not stratum.collapse_points:
            if stratum.saturated.modulus:
                left_out.append(study.stratum_name(index))
            continue
        unimproved_top = min(max(depths.top, study.soaking.improved_depth), depths.bottom)
        z = np.linspace(unimproved_top, depths.bottom, _DEPTHS_PER_STRATUM)
        overburden = depths.overburden + depths.unit_weight * (z - depths.top)
        settlement += float(np.trapezoid(_strain_at(overburden, stratum.collapse_points), z))
        if overburden.max() > max(point.pressure for point in stratum.collapse_points):
            extrapolated.append(study.stratum_name(index))
    return HandEstimate(settlement=settlement, extrapolated=tuple(extrapolated), left_out=tuple(left_out))


def _strain_at(overburden: Floats, points: Sequence[Collapsibility]) -> Floats:
    """ε_sl runs straight between its points, from zero at no pressure, and keeps a rising last slope beyond them."""
    # Of two points at one pressure, the larger strain is kept.
    by_pressure = dict([(0.0, 0.0), *sorted((point.pressure, point.strain) for point in points)])
    pressures, strains = np.array(list(by_pressure.items())).T
    last_slope = max(0.0, (strains[-1] - strains[-2]) / (pressures[-1] - pressures[-2]))
    beyond_last = np.maximum(overburden - pressures[-1], 0)
    return np.asarray(np.interp(overburden, pressures, strains) + last_slope * beyond_last)
