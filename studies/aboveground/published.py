"""The worked case of Opeyemi, Timashev, Bushinskaya, Patelli and Beer (2017), recomputed."""

from math import sqrt

import numpy as np

from studies.aboveground.line import SupportedLine
from studies.aboveground.run import limiting_load_at
from studies.aboveground.schema import AbovegroundStudy
from studies.aboveground.wind import climate_of
from studies.comparison import Comparison, ComparisonRow

_REASONS = {
    "kilonewtons": (
        "The limiting load is about 15.5 kN/m. Read as 15.5 N/m, on the bare pipe, it gives the printed speed; "
        "the second row does that."
    ),
    "pressure": (
        "The paper's 0.43·v² is a design code's figure, to which that code adds a load factor and gusts. Alone it is "
        "70% of the real pressure, so a study uses ½·ρ·v², and a gust factor where one is given."
    ),
    "exceedance": (
        "The paper's table gives the chance that 19 m/s is exceeded, and it calls that the reliability. At that speed "
        "the reliability is the complement; at the true limiting speed it is 1 to any precision."
    ),
}


def _limiting_speed(study: AbovegroundStudy) -> float | None:
    """In m/s, in the paper's worked case."""
    return limiting_load_at(SupportedLine(study), wall=0.009, age=10, pressure=5.4e6).wind_speed


def validate() -> list[Comparison]:
    study = AbovegroundStudy.from_example("arctic")
    # The paper's pressure is 0.43·v², which is that of air of this density.
    papers = study.vary({"wind.air_density": "0.86 kg/m^3"})
    real = _limiting_speed(study)
    insulated = _limiting_speed(papers)
    bare = _limiting_speed(papers.vary({"line.outer_diameter": None}))

    # The reliability in a year is exp(−hazard), so the box's lowest hazard gives its upper bound.
    upper, _, lower = np.exp(-climate_of(study.wind, 1).box.hazard(np.array([19.0, real or 0])))
    upper_at_printed, _ = upper
    lower_at_printed, lower_at_real = lower
    rows = (
        ("Limiting speed, by its 0.43·v²", "m/s", 18.7, insulated, "kilonewtons"),
        ("The same, with the slip", "m/s", 18.7, (bare or 0) / sqrt(1000), "kilonewtons"),
        ("Limiting speed, by ½·ρ·v²", "m/s", 18.7, real, "pressure"),
        ("Reliability at 19 m/s, lower", "", 0.64, lower_at_printed, "exceedance"),
        ("Reliability at 19 m/s, upper", "", 0.95, upper_at_printed, "exceedance"),
        ("Reliability, lower", "", 0.64, lower_at_real, "exceedance"),
    )
    case = "10 years, 5.4 MPa"
    return [
        Comparison(
            source="Opeyemi, Timashev, Bushinskaya, Patelli and Beer (2017): an arctic line in the space of loads",
            summary="Wind does not govern the paper's line at all: corrosion under pressure and temperature does.",
            rows=tuple(
                ComparisonRow(case=case, quantity=quantity, unit=unit, printed=printed, ours=ours, reason=reason)
                for quantity, unit, printed, ours, reason in rows
            ),
            reasons=_REASONS,
        )
    ]
