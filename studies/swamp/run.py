"""Everything that a swamp study asks."""

from collections.abc import Iterator

import numpy as np

from montecarlo.blocks.workers import one_thread
from studies.reliability.design.sizing import design_without_sampling
from studies.reliability.schema import WALL
from studies.swamp import costs, forecast, regimes
from studies.swamp.results import SwampDesign, SwampDesignResult, SwampRunResult
from studies.swamp.schema import SwampStudy
from studies.swamp.sinking import SinkingSection


def _design(study: SwampStudy, wall: float, warnings: list[str]) -> SwampDesign:
    section, target, deepest = SinkingSection(study, wall), study.reliability.target, study.sinking.length / 10
    judgement, name = section.judge(study.sinking.sag), WALL.text(wall)
    tolerable = section.first_sag(lambda point: point.probability > target)
    yielding = section.first_sag(
        lambda point: max(point.middle_stress or np.inf, point.end_stress or np.inf) >= section.mean_strength
    )
    warnings += judgement.reservations
    if section.at(0.0).tension is not None and (share := section.thrust.mean / section.length.critical_free) > 0.5:
        warnings.append(
            f"At {name} the operating thrust is {share:.1f} times the load that buckles the unsupported length in "
            "one bow. It may bow further than the sag given, or sideways, unless held."
        )
    straight_fails = section.judge(0.0).verdict == "fails" or section.at(0.0).probability > target
    if straight_fails:
        warnings.append(f"At {name} the target is missed with no sag at all, so no sag is tolerable.")
    reach = min(deepest, max(1.2 * (yielding or deepest), 1.1 * study.sinking.sag))
    return SwampDesign(
        wall=wall,
        **judgement.fields(),
        tolerable_sag=None if straight_fails else deepest if tolerable is None else tolerable,
        yield_sag=yielding,
        curve=tuple(section.at(float(sag)) for sag in np.linspace(0, reach, 25)),
        first_failure=costs.first_failure(study.costs, judgement.failure.probability) if study.costs else None,
        measures=tuple(costs.ranked(study, section)),
    )


def run(study: SwampStudy, result: type[SwampRunResult] = SwampRunResult) -> SwampRunResult:
    """It is quick and holds the stresses at each sag, so it serves `solve` too."""
    warnings, seed, predicted = study.table_warnings(), study.reliability.seed, None
    with one_thread():
        designs = [_design(study, wall, warnings) for wall in study.pipe.wall]
    try:
        predicted = study.forecast and forecast.describe(study.forecast, seed)
    except forecast.NoChainError as error:
        warnings.append(f"No chain gives these counts, so there is no forecast: {error}.")
    stays = study.regimes and regimes.describe(study.regimes, seed)
    if stays and stays.mean_time_to_failure is None:
        warnings.append("Neither regime ever fails, so there is no mean time to failure.")
    return result.of(
        study,
        target=study.reliability.target,
        designs=designs,
        regimes=stays,
        forecast=predicted,
        warnings=warnings,
        assumptions=list(_assumptions(study)),
    )


def design(study: SwampStudy) -> SwampDesignResult:
    with one_thread():
        return design_without_sampling(
            study, lambda varied, wall: SinkingSection(varied, wall).judge(study.sinking.sag), run, SwampDesignResult
        )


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
    yield "Q is for one section that reaches the sag given. Local buckling, welds and corrosion are not modelled."
    if study.sinking.specimen_volume:
        yield "Q is scaled by volume, as if each specimen's worth of steel had its own strength and the peak stress."
    if study.regimes:
        yield "Each regime has a constant failure rate, and successive stays are independent."
    if study.forecast:
        yield "The forecast's chances per step are constant, all sections were normal when new, and none is repaired."
    if study.measures:
        yield "A measure meets the target if Q at the sag that it allows does. Failures are costed at each year's end."
