"""Reliability beyond the design load: Res(x) = P(σ_e < x)·P(R > x), from the design resistance upwards."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from fem.beams.von_mises import von_mises
from montecarlo.blocks.sampling import Stream, generator
from montecarlo.fits.laguerre import LaguerreSeries
from montecarlo.variables import Floats, Variable, cdf, from_normal
from studies.aboveground.line import SupportedLine
from studies.aboveground.results import ResilienceCurve
from studies.aboveground.schema import AbovegroundStudy
from studies.aboveground.wind import Climate
from studies.reliability.schema import YEAR

SAMPLES = 2000
_PLACES = np.linspace(0, 1, 9)
_SPANS_AT_ONCE = 16


def strength_of(study: AbovegroundStudy) -> Variable:
    return ((study.resilience and study.resilience.strength) or study.steel.yield_strength).variable()


def stresses_of(study: AbovegroundStudy) -> Floats:
    """Up to the 0.997 quantile of the strength; none if that is below the design resistance."""
    top = float(strength_of(study).ppf(0.997))
    return (
        np.linspace(study.resilience.design_resistance, top, 41)
        if study.resilience and study.resilience.design_resistance < top
        else np.empty(0)
    )


def curve(stress: Floats, x: Floats, strength: Variable, age: float, factor: float) -> ResilienceCurve:
    ordered, surviving = np.sort(stress), cdf(strength, x, upper=True)
    sampled = np.searchsorted(ordered, x) / len(stress)
    normal, series, gap, negative = sampled, sampled, 0.0, False
    if stress.std() > 1e-4 * stress.mean():
        expansion = LaguerreSeries.of(stress)
        normal, series = special.ndtr((x - stress.mean()) / stress.std()), expansion.cdf(x)
        gap = np.abs(expansion.cdf(ordered) - (np.arange(len(stress)) + 0.5) / len(stress)).max()
        density = expansion.density(
            np.linspace(max(stress.mean() - 6 * stress.std(), 1.0), ordered[-1] + 3 * stress.std(), 400)
        )
        negative = bool(density.min() < -1e-3 * density.max())
    curves = {"sampled": sampled, "normal": normal, "laguerre": series}
    return ResilienceCurve.model_validate(
        {name: (values * surviving).tolist() for name, values in curves.items()}
        | {"age": age, "load_factor": factor, "laguerre_gap": gap, "laguerre_negative": negative}
    )


def curves_of(study: AbovegroundStudy, line: SupportedLine, climate: Climate, wall: float) -> Iterator[ResilienceCurve]:
    """New, at half life and at full life; and new with pressure, wind load and support movement scaled up."""
    x = stresses_of(study)
    if study.resilience is None or not len(x):
        return
    rng = generator(study.reliability.seed, Stream.PLAIN)
    pressure, cooling = (
        from_normal(law.variable(), rng.standard_normal(SAMPLES))
        for law in (study.operation.pressure, study.operation.cooling)
    )
    wind = line.per_speed * climate.speeds(rng.uniform(1e-12, 1 - 1e-12, SAMPLES)) ** 2
    moved = line.beam.under_settlement(
        study.resilience.support_scatter * rng.standard_normal((len(line.settled), SAMPLES))
    )
    moved += line.settled[:, None]
    per_load, years = line.beam.along(line.support_moments, _PLACES, 1.0)[:, :, None], study.ageing.years
    cases = [(age, 1.0) for age in (0, years / 2, years)] + [(0, f) for f in study.resilience.load_factors if f != 1]
    for age, factor in cases:
        if (section := line.section(wall, age * YEAR)) is None:
            continue
        largest, t = np.zeros(SAMPLES), _PLACES[:, None]
        for start in range(0, len(per_load), _SPANS_AT_ONCE):
            m, ends = per_load[start : start + _SPANS_AT_ONCE], moved[start : start + _SPANS_AT_ONCE + 1, None]
            vertical = line.weight(wall) * m + factor * section[2] * (ends[:-1] * (1 - t) + ends[1:] * t)
            largest = np.maximum(largest, (vertical**2 + (factor * wind * m) ** 2).max(axis=(0, 1)))
        hoop, axial = line.membrane(section[0], factor * pressure, cooling)
        stress = von_mises(hoop, axial, np.sqrt(largest) / section[1])
        yield curve(stress, x, strength_of(study), age, factor)
