"""Q of a section in ordinary ground: by the papers' formula, and by Rice's crossing rate."""

from collections.abc import Iterator
from functools import partial
from math import hypot
from typing import TypedDict

import numpy as np

from fem.beams.foundation import critical_thrust
from montecarlo.integration.crossings import GaussianProcess
from montecarlo.variables import Floats
from studies.reliability.design.sizing import design_without_sampling
from studies.reliability.doubts import Doubt
from studies.reliability.failure import Failure
from studies.reliability.few_tests import judged_with_few_tests
from studies.reliability.operating import OperatingStress, Thrust, hot_yield, ring_of
from studies.reliability.requirements import notes as requirement_notes
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.results import as_warnings
from studies.reliability.verdicts import Judgement, von_mises_warning
from studies.winkler import left_out, rice
from studies.winkler.code_stress import ground_stress
from studies.winkler.processes import RandomFoundation, processes_of
from studies.winkler.results import AxialForce, Criterion, WinklerDesign, WinklerDesignResult, WinklerRunResult
from studies.winkler.schema import WinklerStudy


class WinklerWorking(TypedDict):
    """The fields of `WinklerDesign` that lead to its Q."""

    axial_force: AxialForce
    strength: Criterion
    settlement: Criterion


def failure_of_wall(study: WinklerStudy, ground: RandomFoundation, wall: float) -> tuple[Failure, WinklerWorking]:
    """Q of a wall in m, by yield or by settlement, and the figures that lead to it.

    The papers' safety characteristics (Pichugin and Vynnykov 2017) are

        β = (mean R − |mean σ_op|)/√(var R + var σ_op + var M/W²)   for strength,
        β = limit/(std of the settlement)                           for settlement,

    with the yield strength R, the operating stress σ_op, the bending moment M and the section modulus W.
    """
    ring, length = ring_of(study, wall), study.section.length
    processes = processes_of(study, ground, wall)
    bending_std = processes.bending.std / ring.section_modulus

    stress = OperatingStress.of(study, wall)
    _, pressure_std = study.operation.pressure.moments()
    _, cooling_std = study.operation.cooling.moments()
    operating_mean = stress.mean_axial
    operating_std = hypot(stress.axial_per_pressure * pressure_std, stress.axial_per_cooling * cooling_std)

    strength_mean, strength_std = study.steel.yield_strength.moments()
    strength_beta = (strength_mean - abs(operating_mean)) / hypot(strength_std, operating_std, bending_std)
    yielding = rice.chances_of_yield(study, wall, processes.bending, bending_std)

    limit = study.limits.settlement
    settlement_beta = limit / processes.settlement.std if limit else None
    settling = processes.settlement.exceedance(np.array(settlement_beta), length) if limit else None
    either = yielding if settling is None else rice.chances_of_either(yielding, settling)

    return rice.as_failure(either), WinklerWorking(
        axial_force=AxialForce(mean=operating_mean * ring.area, std=operating_std * ring.area),
        strength=_criterion(processes.bending, length, strength_beta, yielding),
        settlement=_criterion(processes.settlement, length, settlement_beta, settling),
    )


def _criterion(process: GaussianProcess, length: float, beta: float | None, chances: Floats | None) -> Criterion:
    """`beta` and `chances` are None where the process has no limit."""
    return Criterion(
        std=process.std,
        frequency=process.frequency,
        bandwidth=process.bandwidth,
        characteristic_maximum=process.characteristic_maximum(length),
        beta=beta,
        papers_probability=None if beta is None else process.probability_by_characteristic_maximum(beta, length),
        failure=None if chances is None else rice.as_failure(chances),
    )


def _judge(study: WinklerStudy, ground: RandomFoundation, wall: float, failure: Failure) -> Judgement:
    """Q with its doubts: yield of a hot line with no bending, buckling, and the bending that a lesser thrust adds."""
    ring = ring_of(study, wall)
    critical = critical_thrust(ring.modulus * ring.inertia, ground.stiffness)
    doubts = [
        hot_yield(study, wall),
        Thrust.of(study, wall).buckling(critical),
        Doubt("second_order", left_out.added_by_thrust(study, ground, wall, critical)),
    ]
    return Judgement.of(study, wall, failure, doubts)


def _judged_afresh(study: WinklerStudy, wall: float, ground: RandomFoundation) -> Judgement:
    failure, _ = failure_of_wall(study, ground, wall)
    return _judge(study, ground, wall, failure)


def _requirements(ground: RandomFoundation) -> Requirements[WinklerStudy]:
    def judge(study: WinklerStudy, wall: float) -> Judgement:
        return judged_with_few_tests(study, partial(_judged_afresh, wall=wall, ground=ground))

    return Requirements(ground_stress, judge)


def _design(study: WinklerStudy, ground: RandomFoundation, wall: float) -> WinklerDesign:
    failure, working = failure_of_wall(study, ground, wall)
    as_fitted = _judge(study, ground, wall, failure)
    judgement = judged_with_few_tests(study, partial(_judged_afresh, wall=wall, ground=ground), as_fitted)
    return WinklerDesign(wall=wall, **working, **_requirements(ground).held(study, wall, judgement).fields())


def run(study: WinklerStudy, result: type[WinklerRunResult] = WinklerRunResult) -> WinklerRunResult:
    """Nothing is sampled, so this serves `solve` too."""
    ground = RandomFoundation.of(study)
    designs = [_design(study, ground, wall) for wall in study.pipe.wall]
    warnings = list(dict.fromkeys(_warnings(study, ground, designs)))
    return result.of(
        study,
        target=study.reliability.target,
        designs=designs,
        warnings=warnings,
        assumptions=list(_assumptions(study)),
        stiffness=ground.stiffness,
        alpha=ground.alpha,
        theta=ground.theta,
    )


def design(study: WinklerStudy) -> WinklerDesignResult:
    return design_without_sampling(study, _requirements(RandomFoundation.of(study)), run, WinklerDesignResult)


def _warnings(study: WinklerStudy, ground: RandomFoundation, designs: list[WinklerDesign]) -> Iterator[str]:
    yield from as_warnings(designs)
    for found in designs:
        by_von_mises = left_out.by_von_mises(study, ground, found.wall)
        yield from von_mises_warning(found.wall, found.verdict, by_von_mises, study.reliability.target)
        if found.strength.characteristic_maximum == 0:
            yield "The section holds less than one peak of bending, so γ₀ is zero and the papers' Q is that at a point."
    yield from input_warnings(study)


def input_warnings(study: WinklerStudy) -> Iterator[str]:
    if profile := study.correlation.profile():
        yield from (f"The profile: {warning}" for warning in profile.warnings)
    yield from study.table_warnings()
    yield from requirement_notes.warnings(study)


def _assumptions(study: WinklerStudy) -> Iterator[str]:
    yield (
        "The pipe is an endless elastic beam on uniform springs. The unevenness of the ground acts as a stationary "
        f"Gaussian load whose standard deviation is {study.section.heterogeneity:g} times the mean load."
    )
    also = ", or that the settlement departs from its mean by the limit" if study.limits.settlement else ""
    yield (
        f"Failure means that, anywhere in {study.section.length:g} m, |operating stress| plus bending reaches "
        f"the yield strength{also}. Hoop stress alone and the operating thrust are checked beside Q. "
        "Local buckling, welds and pitting are not modelled."
    )
    yield (
        "Strength, pressure and cooling each have one value along the section, and are independent. "
        "The papers' formula lets them vary along it like the bending, and so gives another Q; the verdict uses Rice's."
    )
    yield (
        "Nothing is sampled. The interval of Q runs from an allowance for crossings that come in clumps up to Rice's "
        "strict bound; it leaves out doubt about the inputs and the model."
    )
