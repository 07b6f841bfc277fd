"""The admissible region, the failure probability and the resilience of each wall."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import sqrt

import numpy as np

from montecarlo.blocks.workers import one_thread
from montecarlo.variables import Floats
from studies.aboveground import ageing, notes, resilience, stability
from studies.aboveground.code_stress import ground_stress
from studies.aboveground.line import LifelongInputs, SupportedLine
from studies.aboveground.results import (
    AbovegroundDesign,
    AbovegroundDesignResult,
    AbovegroundRunResult,
    LimitingLoad,
    WindLaw,
    Year,
)
from studies.aboveground.schema import AbovegroundStudy
from studies.aboveground.wind import Climate, climate_of
from studies.reliability.design.sizing import design_without_sampling
from studies.reliability.failure import Failure
from studies.reliability.few_tests import judged_with_few_tests
from studies.reliability.operating import ring_of
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.results import as_warnings
from studies.reliability.schema import WALL, YEAR
from studies.reliability.verdicts import Judgement

_PRESSURE_FACTORS = (0.7, 0.85, 1.0, 1.15)
"""The admissible region is given at these multiples of the mean pressure."""


@dataclass(frozen=True)
class LineInWind:
    """What the report draws."""

    line: SupportedLine
    climate: Climate


def limiting_load_at(line: SupportedLine, wall: float, age: float, pressure: float) -> LimitingLoad:
    """The edge of the admissible region, for a new wall in m, an age in years and a pressure in Pa."""
    strength = line.study.steel.yield_strength.expected()
    cooling = line.study.operation.cooling.expected()
    moments = line.limiting_moment(wall, age * YEAR, np.array([strength]), np.array([pressure]), np.array([cooling]))
    moment = moments.item()
    load = line.limiting_load(wall, age * YEAR, moments).item()

    if load > 0:
        remark = ""
    elif line.section(wall, age * YEAR) is None:
        remark = "the wall has corroded through"
    elif moment > 0:
        remark = "it fails with no wind"
    else:
        remark = "pressure and temperature alone yield it"
    return LimitingLoad(
        age=age,
        pressure=pressure,
        moment=moment if moment > 0 else None,
        wind_load=load if load > 0 else None,
        wind_speed=sqrt(load / line.per_speed) if load > 0 else None,
        remark=remark,
    )


def _judge(study: AbovegroundStudy, line: SupportedLine, climate: Climate, wall: float, failure: Failure) -> Judgement:
    doubts = stability.doubts_of(study, line, wall, climate.box.hazard, failure)
    return Judgement.of(study, wall, failure, doubts)


def _judged_afresh(study: AbovegroundStudy, wall: float, line: SupportedLine, climate: Climate) -> Judgement:
    return _judge(study, line, climate, wall, ageing.lifetime_failure(study, line, wall, climate.box.hazard))


def _requirements(climate: Climate) -> Requirements[AbovegroundStudy]:
    def judge(study: AbovegroundStudy, wall: float) -> Judgement:
        line = SupportedLine(study)
        return judged_with_few_tests(study, partial(_judged_afresh, wall=wall, line=line, climate=climate))

    return Requirements(ground_stress, judge)


def _first_year_above(cumulative: Floats, target: float) -> int | None:
    """The age by which a cumulative Q, (years,), has passed the target; None if it never does."""
    above = np.flatnonzero(cumulative > target)
    return int(above[0]) + 1 if len(above) else None


def _by_gev(study: AbovegroundStudy, line: SupportedLine, climate: Climate, wall: float) -> float | None:
    """Q over the life with the GEV law for the wind, if there is one."""
    if not climate.gev:
        return None
    return ageing.by_year(study, line, wall, climate.gev_hazard, yearly=False).cumulative[-1].item()


def _design(study: AbovegroundStudy, line: SupportedLine, climate: Climate, wall: float) -> AbovegroundDesign:
    target, years = study.reliability.target, study.ageing.years
    annual, cumulative = ageing.by_year(study, line, wall, climate.box.hazard)
    failure = ageing.over_life(study, cumulative)
    judge = partial(_judged_afresh, wall=wall, line=line, climate=climate)
    judgement = judged_with_few_tests(study, judge, _judge(study, line, climate, wall, failure))
    lowest, _, highest = cumulative.T
    # With no pressure the multiples are all the same, and one is enough.
    pressures = dict.fromkeys(factor * study.operation.pressure.expected() for factor in _PRESSURE_FACTORS)
    return AbovegroundDesign(
        wall=wall,
        weight=line.weight(wall),
        region=tuple(limiting_load_at(line, wall, age, pressure) for pressure in pressures for age in range(years + 1)),
        years=tuple(Year(age=i + 1, annual=tuple(annual[i]), cumulative=tuple(cumulative[i])) for i in range(years)),
        **_requirements(climate).held(study, wall, judgement).fields(),
        target_lost=(_first_year_above(highest, target), _first_year_above(lowest, target)),
        gev_probability=_by_gev(study, line, climate, wall),
        resilience=tuple(resilience.curves_of(study, line, climate, wall)),
    )


def _wind_law(climate: Climate) -> WindLaw:
    once_in_50, once_in_1000 = climate.speeds(np.array([1 / 50, 1 / 1000]))
    return WindLaw(
        years=None if climate.maxima is None else len(climate.maxima),
        gumbel=climate.gumbel,
        gev=climate.gev,
        speed_50_years=once_in_50,
        speed_1000_years=once_in_1000,
    )


def run(study: AbovegroundStudy, result: type[AbovegroundRunResult] = AbovegroundRunResult) -> AbovegroundRunResult:
    """It is quick and holds the admissible region at mean values, so it serves `solve` too."""
    with one_thread():
        line = SupportedLine(study)
        climate = climate_of(study.wind, study.reliability.seed)
        designs = [_design(study, line, climate, wall) for wall in study.pipe.wall]
    return result.of(
        study,
        details=LineInWind(line, climate),
        target=study.reliability.target,
        support_moments=line.support_moments.tolist(),
        wind=_wind_law(climate),
        resilience_stresses=resilience.stresses_of(study).tolist(),
        resilience_samples=resilience.SAMPLES,
        designs=designs,
        warnings=list(_warnings(study, line, climate, designs)),
        assumptions=list(_assumptions(study, climate)),
    )


def design(study: AbovegroundStudy) -> AbovegroundDesignResult:
    climate = climate_of(study.wind, study.reliability.seed)
    with one_thread():
        return design_without_sampling(study, _requirements(climate), run, AbovegroundDesignResult)


def _at_outer_fibre(study: AbovegroundStudy, line: SupportedLine, climate: Climate, wall: float) -> float:
    """The upper end of Q with the exact section modulus. The paper's gives the stress in the middle of the wall."""

    def exact_over_papers(age: float, _inputs: LifelongInputs, _slack: LifelongInputs) -> Floats:
        section = line.section(wall, age)
        if section is None:
            return np.array(1.0)
        return np.array(ring_of(line.undeducted, section.wall).section_modulus / section.section_modulus)

    _, highest = ageing.lifetime_failure(study, line, wall, climate.box.hazard, exact_over_papers).interval
    return highest


def _wall_warnings(
    study: AbovegroundStudy, line: SupportedLine, climate: Climate, found: AbovegroundDesign
) -> Iterator[str]:
    wall, target = WALL.text(found.wall), study.reliability.target
    mean_pressure = study.operation.pressure.expected()
    first_ages: dict[str, float] = {}
    for limit in found.region:
        if limit.remark and limit.pressure == mean_pressure:
            first_ages.setdefault(limit.remark, limit.age)
    for remark, age in first_ages.items():
        yield f"At {wall} and mean values, by an age of {age:g} years {remark}."
    if found.verdict != "meets":
        return
    if (found.gev_probability or 0) > target:
        yield f"At {wall} a GEV law for the wind gives Q = {found.gev_probability:.1e}, which misses the target."
    if (outer := _at_outer_fibre(study, line, climate, found.wall)) > target:
        yield f"At {wall} the outer fibre, with W = 2I/D, has a Q of up to {outer:.1e}, which misses the target."


def _warnings(
    study: AbovegroundStudy, line: SupportedLine, climate: Climate, designs: list[AbovegroundDesign]
) -> Iterator[str]:
    yield from as_warnings(designs)
    for found in designs:
        yield from _wall_warnings(study, line, climate, found)
    if any(curve.laguerre_negative for found in designs for curve in found.resilience):
        yield "The Laguerre density goes negative in places, so take the resilience from the sampled curves."
    yield from notes.on_inputs(study)


def _assumptions(study: AbovegroundStudy, climate: Climate) -> Iterator[str]:
    line = study.line
    yield f"The pipe is an elastic beam on rigid supports, with {line.ends} ends and {line.expansion} expansion."
    yield (
        "Failure is yield by von Mises. Hoop stress alone and the thrust in a restrained line are checked beside Q. "
        "Local buckling, vortex shedding, ice and welds are not modelled."
    )
    yield "The wall thins evenly at a constant rate, and the weight stays that of the new pipe."
    if study.pipe.corrosion_allowance:
        yield "That thinning eats the corrosion allowance. Only what it leaves of it by the end is deducted as well."
    yield "W = π·(D − t)²·t/4 gives the bending stress in the middle of the wall; at its surface it is about t/D more."
    gusts = f"a gust factor G of {study.wind.gust_factor:g}" if study.wind.gust_factor else "no gust factor (G = 1)"
    yield (
        "The wind blows across the whole line at once, with a load of ½·ρ·v²·G·k·c·D, for air of "
        f"{study.wind.air_density:g} kg/m³ and {gusts} on the pressure. Years are independent."
    )
    yield f"Q is over the life of {study.ageing.years} years. Strength, pressure and cooling keep one value throughout."
    if climate.maxima is None:
        yield "The interval of Q is that of the box given, whose bounds are continued as Gumbel laws beyond the table."
    else:
        yield "The interval of Q is the envelope of Gumbel fits to 1,000 resamples of the maxima, not a 95% interval."
