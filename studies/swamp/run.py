"""The commands of a swamp study: each wall's sinking length, with the regimes and the forecast where given."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from montecarlo.blocks.workers import one_thread
from studies.reliability.design.sizing import design_without_sampling
from studies.reliability.few_tests import judged_with_few_tests
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.schema import WALL
from studies.reliability.verdicts import Judgement
from studies.swamp import costs, forecast, regimes
from studies.swamp.code_stress import ground_stress
from studies.swamp.results import SagPoint, SwampDesign, SwampDesignResult, SwampRunResult
from studies.swamp.schema import SwampStudy
from studies.swamp.sinking import SinkingSection

_CURVE_POINTS = 25
_NOTABLE_THRUST = 0.5
"""A thrust draws a warning above this share of the load that buckles the length in one bow."""


def _misses_with_no_sag(section: SinkingSection) -> bool:
    return section.judge(0.0).verdict == "fails" or section.at(0.0).probability > section.study.reliability.target


def _tolerable_sag(section: SinkingSection) -> float | None:
    """In m: the largest up to which the target is met, within beam theory; None if it is missed with no sag."""
    if _misses_with_no_sag(section):
        return None
    study = section.study
    sag = section.first_sag(lambda point: point.probability > study.reliability.target)
    return study.sinking.deepest_sag if sag is None else sag


def _worst_stress(point: SagPoint) -> float:
    """In Pa. It is infinite where the pipe buckles."""
    return max(point.middle_stress or np.inf, point.end_stress or np.inf)


def _judge(study: SwampStudy, wall: float) -> Judgement:
    return SinkingSection(study, wall).judge(study.sinking.sag)


def _judge_wholly(study: SwampStudy, wall: float) -> Judgement:
    return judged_with_few_tests(study, partial(_judge, wall=wall))


_REQUIREMENTS = Requirements(ground_stress, _judge_wholly)


def _design(study: SwampStudy, section: SinkingSection) -> SwampDesign:
    sinking = study.sinking
    judgement = judged_with_few_tests(study, partial(_judge, wall=section.wall), section.judge(sinking.sag))
    yield_sag = section.first_sag(lambda point: _worst_stress(point) >= section.mean_strength)
    # The curve runs a little past both the yield and the sag given.
    last_sag = min(sinking.deepest_sag, max(1.2 * (yield_sag or sinking.deepest_sag), 1.1 * sinking.sag))
    return SwampDesign(
        wall=section.wall,
        **_REQUIREMENTS.held(study, section.wall, judgement).fields(),
        tolerable_sag=_tolerable_sag(section),
        yield_sag=yield_sag,
        curve=tuple(section.at(sag) for sag in np.linspace(0, last_sag, _CURVE_POINTS).tolist()),
        first_failure=costs.first_failure(study.costs, judgement.failure.probability) if study.costs else None,
        measures=tuple(costs.ranked(study, section)),
    )


def _wall_warnings(section: SinkingSection, found: SwampDesign) -> Iterator[str]:
    yield from found.reservations
    wall = WALL.text(found.wall)
    stands_if_held = section.at(0.0).tension is not None
    if stands_if_held and (share := section.thrust.mean / section.length.critical_one_bow) > _NOTABLE_THRUST:
        yield (
            f"At {wall} the operating thrust is {share:.1f} times the load that buckles the unsupported length in "
            "one bow. It may bow further than the sag given, or sideways, unless held."
        )
    if found.tolerable_sag is None:
        yield f"At {wall} the target is missed with no sag at all, so no sag is tolerable."


def run(study: SwampStudy, result: type[SwampRunResult] = SwampRunResult) -> SwampRunResult:
    """It is quick and holds the stresses at each sag, so it serves `solve` too."""
    seed = study.reliability.seed
    warnings = study.table_warnings()
    designs = []
    with one_thread():
        for wall in study.pipe.wall:
            section = SinkingSection(study, wall)
            found = _design(study, section)
            designs.append(found)
            warnings += _wall_warnings(section, found)

    try:
        of_forecast = forecast.describe(study.forecast, seed) if study.forecast else None
    except forecast.NoChainError as error:
        of_forecast = None
        warnings.append(f"No chain gives these counts, so there is no forecast: {error}.")

    of_regimes = regimes.describe(study.regimes, seed) if study.regimes else None
    if of_regimes and of_regimes.mean_time_to_failure is None:
        warnings.append("Neither regime ever fails, so there is no mean time to failure.")

    return result.of(
        study,
        target=study.reliability.target,
        designs=designs,
        regimes=of_regimes,
        forecast=of_forecast,
        warnings=warnings,
        assumptions=list(_assumptions(study)),
    )


def design(study: SwampStudy) -> SwampDesignResult:
    with one_thread():
        return design_without_sampling(study, _REQUIREMENTS, run, SwampDesignResult)


def _assumptions(study: SwampStudy) -> Iterator[str]:
    yield (
        "The sinking length has no support from the soil, and carries a uniform load of whatever size gives the sag. "
        "Its neighbours rest on elastic springs, across and along the pipe."
    )
    yield "The sag stretches the pipe. The force in the wall, less the pressure's thrust, acts on its bending."
    if study.sinking.held:
        yield "The middle of the length is held at its sag and cannot move sideways, so it cannot buckle in one bow."
    yield (
        "Failure means that the von Mises stress reaches the specimen's strength times the two factors, at mid-span or "
        "at either end. Q takes their strengths as independent, and its interval runs down to their being the same."
    )
    yield "Q is for one section that reaches the sag given. Local buckling, welds and pitting are not modelled."
    if study.sinking.specimen_volume:
        yield "Q is scaled by volume, as if each specimen's worth of steel had its own strength and the peak stress."
    if study.regimes:
        yield "Each regime has a constant failure rate, and successive stays are independent."
    if study.forecast:
        yield "The forecast's chances per step are constant, all sections were normal when new, and none is repaired."
    if study.measures:
        yield "A measure meets the target if Q at the sag that it allows does. Failures are costed at each year's end."
