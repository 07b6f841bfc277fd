"""The engineer's hand estimate of self-weight collapse: Σ ε_sl(overburden)·h under the centre of the zone."""

import numpy as np

from studies.collapse.ground.layers import columns_of
from studies.collapse.results import HandEstimate
from studies.collapse.schema import CollapseStudy


def hand_estimate(study: CollapseStudy) -> HandEstimate | None:
    """ε_sl runs straight between its points, from zero at no pressure, and keeps its last slope beyond them."""
    if not any(stratum.collapsibility for stratum in study.strata):
        return None
    total, beyond, missing = 0.0, [], []
    for index, (stratum, column) in enumerate(zip(study.strata, columns_of(study), strict=True)):
        if not stratum.collapsibility:
            missing += [study.stratum_name(index)] * bool(stratum.saturated.modulus)
            continue
        table = dict([(0.0, 0.0), *sorted((point.pressure, point.strain) for point in stratum.collapsibility)])
        pressures, strains = np.array(list(table.items())).T
        z = np.linspace(min(max(column.top, study.soaking.improved_depth), column.bottom), column.bottom, 401)
        overburden = column.overburden + column.unit_weight * (z - column.top)
        past = np.maximum(overburden - pressures[-1], 0)
        slope = max(0.0, (strains[-1] - strains[-2]) / (pressures[-1] - pressures[-2]))
        total += float(np.trapezoid(np.interp(overburden, pressures, strains) + slope * past, z))
        beyond += [study.stratum_name(index)] * bool(past.any())
    return HandEstimate(settlement=total, extrapolated=tuple(beyond), left_out=tuple(missing))
