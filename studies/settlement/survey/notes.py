"""What a survey cannot tell: the ground between sparse readings and beyond the ends, and what looks amiss in it."""

from dataclasses import dataclass

import numpy as np

from studies.settlement.survey.roughness import LEAST_ERROR, MOST_ERROR, FittedCurve

WIDEST_GAP = 0.75
"""Over the pipe's bending length. Across a shorter gap the profile follows a step as closely as the pipe can tell."""

_STEEP_END, _SETTLED_END = 0.1, 0.2
"""Of the steepest slope, and of the largest movement."""
_BEYOND_NOISE, _LONE = 3.0, 6.0
"""Standard deviations."""


@dataclass(frozen=True)
class SparseGap:
    """Two neighbouring readings too far apart to rule out a step. All is in m."""

    start: float
    end: float
    step: float
    """The whole range of the best estimate between them, and twice the error of their difference."""


def sparse_gaps(curve: FittedCurve, bending_length: float) -> list[SparseGap]:
    """That with the largest step comes first."""
    within = np.linspace(curve.x[:-1], curve.x[1:], 9)
    steps = np.ptp(curve.spline.curve(curve.spline.mean)(within), axis=0)
    steps += 2 * np.hypot(curve.error[1:], curve.error[:-1])
    sparse = np.flatnonzero(np.diff(curve.x) > WIDEST_GAP * bending_length)
    gaps = [SparseGap(float(curve.x[i]), float(curve.x[i + 1]), float(steps[i])) for i in sparse]
    return sorted(gaps, key=lambda gap: -gap.step)


def step_warning(gaps: list[SparseGap], bending_length: float) -> list[str]:
    if not gaps:
        return []
    worst, others = gaps[0], f" It is the worst of {len(gaps)} such gaps." if len(gaps) > 1 else ""
    return [
        f"The readings are too sparse to rule out a step. Those at {worst.start:.10g} and {worst.end:.10g} m are "
        f"{worst.end - worst.start:.3g} m apart, and a step of {worst.step * 1e3:.0f} mm could hide between them, or "
        f"a narrow trough of any depth.{others} The profile is smooth there, so the strain may be higher than is "
        f"found. For this pipe, read at least every {WIDEST_GAP * bending_length:.2g} m, or study that step as well."
    ]


def sloping_ends(curve: FittedCurve) -> dict[float, float]:
    """The slope at each end where the ground still slopes by more than noise could make it, by the end's chainage."""
    spline, ends = curve.spline, curve.x[[0, -1]]
    best = spline.curve(spline.mean)
    steepest = np.abs(best(spline.basis.knots[3:-3], 1)).max()
    spread = np.sqrt(spline.basis.end_slopes.variances(spline.covariance()))
    sloping = np.abs(best(ends, 1)) > np.maximum(_STEEP_END * steepest, _BEYOND_NOISE * spread)
    return {float(end): float(best(end, 1)) for end in ends[sloping]}


def end_warnings(curve: FittedCurve, name: str) -> list[str]:
    """`name` is that of the movement."""
    sloping, best = sloping_ends(curve), curve.spline.curve(curve.spline.mean)(curve.x)
    warnings = [
        f"The survey ends at {end:.10g} m while the {name} still changes by {abs(slope) * 1e3:.2g} mm per m. The "
        "ground is taken to level off beyond it, but may bend more sharply there. Extend the survey to level ground."
        for end, slope in sloping.items()
    ]
    for i in (0, -1):
        least = max(_SETTLED_END * np.abs(best).max(), _BEYOND_NOISE * curve.error[i])
        if abs(best[i]) > least and curve.x[i] not in sloping:
            warnings.append(
                f"The survey ends at {curve.x[i]:.10g} m with a {name} of {best[i] * 1e3:.0f} mm. The ground beyond "
                "is taken to have moved as much, so the edge of that zone is not assessed."
            )
    return warnings


def error_warnings(curve: FittedCurve, name: str, key: str) -> list[str]:
    """`key` is that which gives the error."""
    if not curve.is_error_estimated:
        return []
    return [
        f"No error was given for the readings of {name}, so it was estimated from their scatter as "
        f"{curve.error[0] * 1e3:.2g} mm; it is kept between {LEAST_ERROR * 1e3:g} and {MOST_ERROR * 1e3:g} mm. "
        f"Real unevenness of that size passes for noise. Give the surveyor's figure as `movement.{key}`."
    ]


def lone_reading_warnings(curve: FittedCurve, name: str) -> list[str]:
    """For a reading that stands out from both neighbours, by far more than they differ from those next to them."""
    changes = np.diff(curve.y)
    before, into, out, after = changes[:-3], changes[1:-2], changes[2:-1], changes[3:]
    height = np.minimum(np.abs(into), np.abs(out)) * (into * out < 0)
    lone = height > np.maximum(_LONE * curve.error[2:-2], 3 * np.maximum(np.abs(before), np.abs(after)))
    if not lone.any():
        return []
    i = int(np.argmax(height * lone))
    return [
        f"The {name} at {curve.x[i + 2]:.10g} m stands out from both its neighbours by {height[i] * 1e3:.0f} mm. It "
        "was taken as real. If it is a slip, correct it; if not, read more closely there, since the peak may be higher."
    ]
