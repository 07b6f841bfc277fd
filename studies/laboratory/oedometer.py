"""Moduli from the first loading branch of oedometer curves.

Between two pressures, mv = Δe/((1 + e)·Δp) and E = β₀/mv, with β₀ = 1 − 2ν²/(1 − ν). The constrained modulus
1/mv is not the Young's modulus that a study needs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from studies.results import Record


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


@dataclass(frozen=True)
class Reading:
    row: int
    pressure: float
    height: float
    """In proportion to the specimen's: 1 + e, or 1 − strain."""
    rounding: float = 0.0
    """Half of the last printed digit of `height`, where that is known."""
    laboratory_mv: float | None = None
    """Of the step that ends here."""


@dataclass(frozen=True)
class Curve:
    specimen: str
    stratum: str
    state: str | None
    readings: list[Reading] = field(default_factory=list)
    initial_height: float | None = None


def steps_of(curve: Curve, poisson: float, void_ratio: str, skipped: dict[int, str]) -> Iterator[Step]:
    """`void_ratio` says which e stands in 1 + e: that at the start of the "step", or the "initial" one."""
    before, *readings = curve.readings
    initial, beta = curve.initial_height or before.height, 1 - 2 * poisson**2 / (1 - poisson)
    for i, after in enumerate(readings):
        if after.pressure < before.pressure:
            skipped.update({reading.row: "unloading, or reloading after it" for reading in readings[i:]})
            return
        if after.pressure == before.pressure:
            skipped[after.row] = "no rise in pressure"
            before = after
            continue
        shortening, scale = before.height - after.height, 1 if void_ratio == "step" else before.height / initial
        mv = shortening / (before.height * (after.pressure - before.pressure)) * scale
        used, remark, theirs = mv, "", after.laboratory_mv
        if theirs and theirs > 0 and before.rounding + after.rounding > 0.1 * shortening:
            used, remark = theirs * scale, "the void ratios are too coarsely rounded, so the laboratory's mv is used"
        elif theirs and abs(mv / scale / theirs - 1) > 0.25:
            remark = "over 25% from the laboratory's mv"
        if used <= 0:
            remark = skipped[after.row] = "the specimen does not compress"
        yield Step(
            specimen=curve.specimen,
            stratum=curve.stratum,
            state=curve.state,
            pressure=(before.pressure, after.pressure),
            mv=mv,
            laboratory_mv=theirs,
            modulus=beta / used if used > 0 else None,
            remark=remark,
        )
        before = after
