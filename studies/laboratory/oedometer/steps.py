"""Moduli from the steps of a loading curve.

Between two pressures the coefficient of volume compressibility is mv = Δe/((1 + e)·Δp), in 1/Pa. The ring keeps the
soil from spreading, so 1/mv is the constrained modulus. A study needs Young's: E = β₀/mv, with β₀ = 1 − 2ν²/(1 − ν).
"""

import itertools

import numpy as np

from studies.laboratory.account import Account
from studies.laboratory.groups import PressureRange
from studies.laboratory.oedometer.curves import Curve, GaugeReading
from studies.results import Record

DEFAULT_POISSON = 0.35


class Step(Record):
    specimen: str
    stratum: str
    state: str | None
    pressure: tuple[float, float]
    mv: float
    """From the curve, in 1/Pa."""
    laboratory_mv: float | None
    modulus: float | None
    """Young's; None where the step gives none."""
    remark: str = ""


def young_over_constrained(account: Account) -> float:
    """β₀."""
    poisson = account.uses("poisson").poisson
    if poisson is None:
        poisson = DEFAULT_POISSON
        note = f"Poisson's ratio is taken as {poisson} to turn 1/mv into Young's modulus; set it with `poisson`."
        if note not in account.notes:
            account.notes.append(note)
    factor = 1 - 2 * poisson**2 / (1 - poisson)
    account.did(f"Young's modulus is {factor:.4f} times the constrained one, for a Poisson's ratio of {poisson:g}.")
    return factor


class SteppedCurve:
    """A curve's own steps, and its modulus between any two pressures that it spans."""

    def __init__(self, curve: Curve, account: Account) -> None:
        self.curve, self._factor = curve, young_over_constrained(account)
        self._from_initial = account.uses("void_ratio").void_ratio == "initial"
        self.pressures = [point.pressure for point in curve.points]
        self._heights = [curve.points[0].height]
        """As the mv that is used implies them, which may be the laboratory's."""
        self.steps = [self._step(before, after, account) for before, after in itertools.pairwise(curve.points)]

    def _step(self, before: GaugeReading, after: GaugeReading, account: Account) -> Step:
        shortening, rise = before.height - after.height, after.pressure - before.pressure
        scale = before.height / self.curve.origin.height if self._from_initial else 1
        mv = shortening / (before.height * rise) * scale
        used, remark, theirs = mv, "", after.laboratory_mv
        if theirs and theirs > 0 and before.rounding + after.rounding > 0.1 * shortening:
            used, remark = theirs * scale, "the void ratios are too coarsely rounded, so the laboratory's mv is used"
        elif theirs and abs(mv / scale / theirs - 1) > 0.25:
            remark = "over 25% from the laboratory's mv"
        if used <= 0:
            remark = account.skipped[after.row] = "the specimen does not compress"
        self._heights.append(self._heights[-1] * (1 - used / scale * rise))
        return Step(
            specimen=self.curve.specimen.name,
            stratum=self.curve.specimen.stratum,
            state=self.curve.state,
            pressure=(before.pressure, after.pressure),
            mv=mv,
            laboratory_mv=theirs,
            modulus=self._factor / used if used > 0 else None,
            remark=remark,
        )

    def spans(self, band: PressureRange) -> bool:
        slack = 1e-9 * band[1]
        return self.pressures[0] - slack <= band[0] and band[1] <= self.pressures[-1] + slack

    def modulus(self, band: PressureRange) -> float | None:
        """E = β₀·h·Δp/Δh over a band that it spans, with the height straight between readings.

        None where the specimen does not compress.
        """
        if own := [step for step in self.steps if step.pressure == band]:
            return own[0].modulus
        start, end = np.interp(band, self.pressures, self._heights).tolist()
        reference = self.curve.origin.height if self._from_initial else start
        return self._factor * reference * (band[1] - band[0]) / (start - end) if start - end > 1e-12 else None

    def row_at(self, pressure: float) -> int:
        """Of the first reading that reaches a pressure."""
        return next((point for point in self.curve.points if point.pressure >= pressure), self.curve.points[-1]).row
