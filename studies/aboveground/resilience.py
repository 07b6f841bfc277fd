"""Reliability beyond the design load, after Bushinskaya and Timashev.

    Res(x) = P(σ_e < x)·P(R > x)

for stresses x from the design resistance upwards. R is the strength, and σ_e the largest von Mises stress in the line
in one year. Its law comes from samples of pressure, cooling, wind and the supports' movements. Stresses are in Pa.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fem.beams.von_mises import von_mises
from montecarlo.blocks.sampling import Stream, generator
from montecarlo.fits.laguerre import LaguerreSeries
from montecarlo.variables import Floats, Variable, cdf, from_normal
from studies.aboveground.line import CorrodedRing, SupportedLine
from studies.aboveground.results import ResilienceCurve
from studies.aboveground.schema import AbovegroundStudy
from studies.aboveground.wind import Climate
from studies.reliability.schema import YEAR

SAMPLES = 2000
_PLACES = np.linspace(0, 1, 9)
"""The stations of a span, as shares of its length."""
_SPANS_AT_ONCE = 16
_RAREST_WIND = 1e-12

_TOP_QUANTILE = 0.997
_CURVE_POINTS = 41
_LEAST_VARIATION = 1e-4
"""A stress with a smaller coefficient of variation is as good as fixed, and no law is fitted to it."""
_NOTABLY_NEGATIVE = -1e-3
"""A density, as a share of its peak."""


def strength_of(study: AbovegroundStudy) -> Variable:
    """The law of R: that of [resilience], or else the steel's yield strength."""
    own = study.resilience.strength if study.resilience else None
    return (own or study.steel.yield_strength).variable()


def stresses_of(study: AbovegroundStudy) -> Floats:
    """The values of x, up to the 0.997 quantile of the strength; none if that is below the design resistance."""
    top = float(strength_of(study).ppf(_TOP_QUANTILE))
    if study.resilience and study.resilience.design_resistance < top:
        return np.linspace(study.resilience.design_resistance, top, _CURVE_POINTS)
    return np.empty(0)


def curve(stress: Floats, x: Floats, strength: Variable, age: float, factor: float) -> ResilienceCurve:
    """Res(x) from samples of σ_e, (samples,). `age` and `factor` only label it.

    P(σ_e < x) is found in three ways: by counting, from a normal law, and from a Laguerre series.
    """
    ordered = np.sort(stress)
    by_counting = np.searchsorted(ordered, x) / len(stress)
    mean, std = stress.mean(), stress.std()
    if std > _LEAST_VARIATION * mean:
        by_normal = special.ndtr((x - mean) / std)
        series = LaguerreSeries.of(stress)
        by_series = series.cdf(x)
        plotting_positions = (np.arange(len(stress)) + 0.5) / len(stress)
        gap = np.abs(series.cdf(ordered) - plotting_positions).max()
        density = series.density(np.linspace(max(mean - 6 * std, 1.0), ordered[-1] + 3 * std, 400))
        negative = bool(density.min() < _NOTABLY_NEGATIVE * density.max())
    else:
        by_normal = by_series = by_counting
        gap, negative = 0.0, False

    stronger = cdf(strength, x, upper=True)
    return ResilienceCurve(
        age=age,
        load_factor=factor,
        sampled=(by_counting * stronger).tolist(),
        normal=(by_normal * stronger).tolist(),
        laguerre=(by_series * stronger).tolist(),
        laguerre_gap=gap,
        laguerre_negative=negative,
    )


@dataclass(frozen=True, eq=False)
class _SampledLoads:
    """Each field has the samples along its last axis. Every curve takes the same ones, so curves can be compared."""

    pressure: Floats
    cooling: Floats
    wind_load: Floats
    """A year's largest, in N/m, by the central curve of the probability box."""
    support_curvatures: Floats
    """From the settlements given and each support's own normal movement, in 1/m, (supports, samples)."""

    @classmethod
    def draw(cls, study: AbovegroundStudy, line: SupportedLine, climate: Climate, support_scatter: float) -> Self:
        rng = generator(study.reliability.seed, Stream.PLAIN)
        pressure = from_normal(study.operation.pressure.variable(), rng.standard_normal(SAMPLES))
        cooling = from_normal(study.operation.cooling.variable(), rng.standard_normal(SAMPLES))
        speeds = climate.speeds(rng.uniform(_RAREST_WIND, 1 - _RAREST_WIND, SAMPLES))
        movements = support_scatter * rng.standard_normal((len(line.beam.supports), SAMPLES))
        curvatures = line.beam.under_settlement(movements)
        curvatures += line.support_curvatures[:, None]
        return cls(pressure, cooling, line.per_speed * speeds**2, curvatures)


def _largest_stress(
    line: SupportedLine, weight: float, section: CorrodedRing, loads: _SampledLoads, factor: float
) -> Floats:
    """σ_e at the worst station, (samples,), with pressure, wind load and support movement times `factor`."""
    places = _PLACES[:, None]
    moments_per_load = line.beam.along(line.support_moments, _PLACES, 1.0)[:, :, None]  # (spans, places, 1)
    largest_squared = np.zeros(SAMPLES)
    for first in range(0, len(moments_per_load), _SPANS_AT_ONCE):
        per_load = moments_per_load[first : first + _SPANS_AT_ONCE]
        at_supports = loads.support_curvatures[first : first + _SPANS_AT_ONCE + 1, None]
        curvature = at_supports[:-1] * (1 - places) + at_supports[1:] * places  # (spans, places, samples)
        vertical = weight * per_load + factor * section.rigidity * curvature
        horizontal = factor * loads.wind_load * per_load
        largest_squared = np.maximum(largest_squared, (vertical**2 + horizontal**2).max(axis=(0, 1)))
    hoop, axial = line.membrane(section.wall, factor * loads.pressure, loads.cooling)
    return von_mises(hoop, axial, np.sqrt(largest_squared) / section.section_modulus)


def curves_of(study: AbovegroundStudy, line: SupportedLine, climate: Climate, wall: float) -> Iterator[ResilienceCurve]:
    """New, at half life and at full life; and new with pressure, wind load and support movement scaled up."""
    x = stresses_of(study)
    if study.resilience is None or not len(x):
        return
    loads = _SampledLoads.draw(study, line, climate, study.resilience.support_scatter)
    years = study.ageing.years
    as_it_ages = [(age, 1.0) for age in (0, years / 2, years)]
    overloaded = [(0, factor) for factor in study.resilience.load_factors if factor != 1]
    for age, factor in as_it_ages + overloaded:
        if section := line.section(wall, age * YEAR):
            stress = _largest_stress(line, line.weight(wall), section, loads, factor)
            yield curve(stress, x, strength_of(study), age, factor)
