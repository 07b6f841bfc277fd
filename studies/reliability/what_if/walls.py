"""About the wall that `design` would choose, from quick estimates of Q at a few walls."""

from collections.abc import Callable
from functools import cache
from math import ceil, floor, log

import numpy as np

from studies.reliability.design.search import on_step
from studies.reliability.design.walls import STEP, wall_range
from studies.reliability.operating import hoop_yield, hot_yield
from studies.reliability.schema import PipeStudy

_RATIO = 1.2
"""Of one wall tried to the next. All searches from one start try the same walls, and so share work."""
_LONGEST_STRIDE = 3
_USUAL_FALL = 1.8
"""Of ln Q from one wall to the next."""


def quick_wall(
    study: PipeStudy, probability: Callable[[float], float], start: float, least: float = 0.0
) -> float | None:
    """The first wall that meets the target, going up or down from `start`; None if none in range does.

    Yield under the operating loads alone is allowed for. `least` is the thinnest that any other reservation allows.
    """
    catalogue = sorted(study.design.catalogue or ())
    low, high = (catalogue[0], catalogue[-1]) if catalogue else wall_range(study.design, study.pipe)
    if least > high:
        return None
    low = max(low, least)
    first, last = floor(log(low / start, _RATIO)), ceil(log(high / start, _RATIO))

    def wall_at(index: int) -> float:
        return float(np.clip(start * _RATIO**index, low, high))

    @cache
    def excess(index: int) -> float:
        wall = wall_at(index)
        chances = probability(wall), hoop_yield(study, wall).chance, hot_yield(study, wall).chance
        return log(max(*chances, 1e-300) / study.reliability.target)

    failing, meeting = first - 1, last + 1
    index = int(np.clip(0, first, last))
    while meeting - failing > 1:
        stride = int(np.clip(ceil(abs(excess(index)) / _USUAL_FALL), 1, _LONGEST_STRIDE))
        if excess(index) > 0:
            failing, index = index, min(index + stride, meeting - 1)
        else:
            meeting, index = index, max(index - stride, failing + 1)
    if meeting > last:
        return None
    wall = low
    if failing >= first:
        share = excess(failing) / (excess(failing) - excess(meeting))
        wall = wall_at(failing) * (wall_at(meeting) / wall_at(failing)) ** share
    return next(one for one in catalogue if one >= wall - 1e-9) if catalogue else min(on_step(wall, STEP), high)
