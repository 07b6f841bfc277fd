"""The ground beyond the first and the last reading, where it is taken to level off.

Let s be the mean slope over the last length ℓ. At a distance t beyond the end the slope is s·(1 + t/ℓ)·exp(−t/ℓ), so
the ground moves on by 2·s·ℓ, bends by s/(e·ℓ) at most, and then stays where it is. The slope at the very end is far
less certain than s, and would carry noise a long way. What it differs by dies out within one piece of the spline.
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
    for end, outward, piece in ((first, -1, curves.t[4] - first), (last, 1, last - curves.t[-5])):
        beyond = outward * (x - end) > 0
        t = outward * (x[beyond, None] - end)
        slope = (curves(end) - curves(end - outward * length)) / length
        values[beyond] += slope * (2 * length - (2 * length + t) * np.exp(-t / length))
        values[beyond] += (outward * curves(end, 1) - slope) * t * np.exp(-t / min(piece, length))
    return values.T
