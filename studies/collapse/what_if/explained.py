"""A result of `run` or `design`, joined by what other assumptions and more tests would make of it."""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import Any, TypeVar

from studies.collapse.ground.mesh_checks import too_coarse
from studies.collapse.results import CollapseDesign, CollapseDesignResult, CollapseRunResult, LengthPoint
from studies.collapse.schema import CollapseStudy
from studies.collapse.soaked_length import WorstOf
from studies.collapse.what_if.alternatives import of_the_ground
from studies.collapse.what_if.estimates import QuickStudies
from studies.collapse.what_if.yielding_estimates import RoughStudies
from studies.collapse.worst_zone.zones import Zone
from studies.reliability.few_tests import MORE_TESTS, predictive_study, sample_sizes
from studies.reliability.sampled.results import MoreTests, SizedWhatIf, WhatIf
from studies.reliability.sampled.run import SampledWalls
from studies.reliability.schema import WALL
from studies.reliability.what_if.laws import Alternative, other_laws
from studies.reliability.what_if.rough import ACCURACY, ASSUMPTION, distance_from_target, if_possible, least_wall
from studies.reliability.what_if.walls import quick_wall
from studies.reliability.yielding.what_if import of_the_steel
from studies.run_options import Progress

R = TypeVar("R", bound=CollapseRunResult)

_NEAR_TARGET = 100


def explained(result: R, progress: Progress) -> R:
    study, reliabilities = result.study, result.details_as(SampledWalls).reliabilities
    quick = [(RoughStudies if study.yields else QuickStudies)(reliability, study) for reliability in reliabilities]
    least = least_wall(result)
    update: dict[str, Any] = {}
    warnings: list[str] = []
    if sample_sizes(study):
        nearest = min(range(len(quick)), key=lambda i: distance_from_target(result.designs[i], result.target))
        with if_possible("the worth of more tests", warnings):
            update["more_tests"] = tuple(_more_tests(quick[nearest], least))
    if study.reliability.what_if:
        designs: list[CollapseDesign] = []
        for design, studies in zip(result.designs, quick, strict=True):
            progress("What-ifs", len(designs), len(quick))
            sizing = least if isinstance(result, CollapseDesignResult) else None
            designs.append(_with_what_ifs(design, studies, sizing, warnings))
            warnings += _warnings(designs[-1], studies)
        progress("What-ifs", len(quick), len(quick))
        update |= {"designs": tuple(designs), "assumptions": (*result.assumptions, ASSUMPTION)}
    return result.model_copy(update=update | {"warnings": (*result.warnings, *dict.fromkeys(warnings))})


def _more_tests(studies: QuickStudies, least: float) -> Iterator[MoreTests]:
    study, start = studies.study, studies.computed.wall
    for factor in (1, *MORE_TESTS, 0):
        laws = predictive_study(study, factor) if factor else study
        wall = quick_wall(laws, partial(studies.deciding, study, more_tests=factor), start, least)
        tests = {key: factor * count for key, count in sample_sizes(study).items()}
        yield MoreTests(tests=tests if factor else None, wall=wall)


def _with_what_ifs(
    design: CollapseDesign, studies: QuickStudies, least: float | None, warnings: list[str]
) -> CollapseDesign:
    """With a `least` wall, each has the wall that it needs. Any that cannot be had adds to the `warnings`."""
    study, wall = studies.study, design.wall
    update: dict[str, Any] = {}
    width = design.mean_values.effective_width
    alternatives = [*of_the_ground(study, width), *of_the_steel(study), *other_laws(study, design.design_point)]
    with if_possible("Q at other soaked lengths", warnings):
        search, worst = studies.worst(studies.at_any_length, wall)
        own = design.governing_length
        length = own if own and _was_sought(study, worst.length) else worst.length
        alternatives.insert(0, Alternative("soaking.length", length, studies.at_any_length))
        if search.zones.movable:
            update["worst_centre"] = worst.centre
        scan = studies.length_scan(search, worst).items()
        update["length_scan"] = tuple(LengthPoint(length=x, probability=q) for x, q in scan)
        if design.predictive and design.verdict == "meets":
            update["worst_predictive"] = _worst_predictive(studies, wall)

    what_ifs: list[WhatIf] = []
    for one in alternatives:
        with if_possible(f"Q with another {one.key}", warnings):
            what_if = WhatIf(key=one.key, value=one.value, probability=studies.probability(one.study, wall))
            if least is not None:
                needed = quick_wall(predictive_study(one.study), partial(studies.deciding, one.study), wall, least)
                what_if = SizedWhatIf(**dict(what_if), wall=needed)
            what_ifs.append(what_if)
    return design.model_copy(update=update | {"what_if": tuple(what_ifs)})


def _worst_predictive(studies: QuickStudies, wall: float) -> LengthPoint | None:
    """None if the study has sought it in full."""
    study = predictive_study(studies.at_any_length)
    search, zone = studies.worst(study, wall)
    if _was_sought(studies.study, zone.length):
        return None
    probability = studies.probability(study, wall, predictive=True)
    return LengthPoint(
        length=zone.length, probability=probability, centre=zone.centre if search.zones.movable else None
    )


def centred(centre: float | None) -> str:
    """Words to follow a zone's length."""
    return "" if centre is None else f" centred at {centre:.10g} m"


def _was_sought(study: CollapseStudy, length: float) -> bool:
    """Whether a length lies in the range of a study that seeks the worst, which then knows better."""
    sought = study.soaking.length
    shortest, longest = (sought.worst_of or (0.0, inf)) if isinstance(sought, WorstOf) else (inf, 0.0)
    return shortest <= length <= longest


def _warnings(design: CollapseDesign, studies: QuickStudies) -> Iterator[str]:
    study, wall, target = studies.study, WALL.text(design.wall), studies.study.reliability.target
    if worse := design.failing_length(target):
        yield (
            f"At {wall} the target is met for the soaked length given, but a zone {worse.value:g} m long"
            f"{centred(design.worst_centre)} gives a Q of about {worse.probability:.1e}. "
            'Unless such a leak is ruled out, set soaking.length = "worst".'
        )
    elif doubted := design.doubted_length(target):
        yield (
            f"At {wall} the target is met for the soaked length given, but a zone {doubted.length:g} m long"
            f"{centred(doubted.centre)} gives a predictive Q of about {doubted.probability:.1e}. "
            'Unless it is ruled out, set soaking.length = "worst".'
        )
    worst = design.worst_length
    if study.mesh and worst and too_coarse(Zone(float(worst.value), study.soaking.centre).applied_to(study)):
        yield "Your mesh is too coarse at the fronts of other soaked lengths, so their Q may be far higher than shown."
    near = 1 / _NEAR_TARGET < design.failure.probability / target < _NEAR_TARGET
    if near and design.what_if and not 1 / ACCURACY < studies.ratio < ACCURACY:
        yield (
            f"At {wall} the quick estimate behind the what-ifs gives {1 / studies.ratio:.2g} times the full Q of the "
            "study itself, so they are rougher than usual. Run any that matters in full."
        )
