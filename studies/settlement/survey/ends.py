"""The ground beyond the first and the last reading, where it is taken to level off.

At a distance t beyond an end with the slope s and the curvature κ, the slope is (s + (κ + s/ℓ)·t)·exp(−t/ℓ). So neither
breaks, and an end that has settled stays settled. A straight slope that levels off like this bends by s/(e·ℓ) at most.
"""

import numpy as np
from scipy.interpolate import BSpline

from montecarlo.variables import Floats
from studies.settlement.survey.roughness import FittedCurve

LEVEL_AFTER = 10
"""Lengths ℓ."""


def levelling_length(curve: FittedCurve) -> float:
    """The ℓ at which the steepest slope that was surveyed would level off as sharply as the sharpest bend.

    It is at least the usual spacing of the readings, and otherwise at most a tenth of the survey.
    """
    best, edges = curve.spline.curve(curve.spline.mean), curve.spline.basis.edges
    places = curve.spline.basis.knots[3:-3]
    slope, curvature = (float(np.abs(best(places, order)).max()) for order in (1, 2))
    matching = slope / (np.e * curvature) if curvature else 0.0
    return float(max(min(matching, np.ptp(edges) / 10), np.median(np.diff(edges))))


def levelled(curves: BSpline, x: Floats, length: float) -> Floats:
    """Several curves at any places, (curves, places). `length` is ℓ."""
    first, last = curves.t[3], curves.t[-4]
    values = np.asarray(curves(np.clip(x, first, last)))
    for end, outward in ((first, -1), (last, 1)):
        beyond = outward * (x - end) > 0
        t = outward * (x[beyond, None] - end) / length
        slope, curvature = outward * curves(end, 1) * length, curves(end, 2) * length**2
        values[beyond] += slope * -np.expm1(-t) + (curvature + slope) * (1 - (1 + t) * np.exp(-t))
    return values.T
