"""Q of a section in ordinary ground: by the papers' formula, and by Rice's crossing rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import hypot
from typing import Any, Self

import numpy as np
from scipy import special

from fem.beams.beam import Ring
from fem.beams.foundation import critical_thrust, response_moments, subgrade_stiffness
from montecarlo.integration.crossings import GaussianProcess
from montecarlo.integration.quadrature import TwoSidedExceedance
from montecarlo.variables import Floats
from studies.reliability.design.sizing import design_without_sampling
from studies.reliability.doubts import Doubt
from studies.reliability.failure import Failure
from studies.reliability.operating import OperatingStress, Thrust, hot_yield
from studies.reliability.results import as_warnings
from studies.reliability.verdicts import Judgement, von_mises_warning
from studies.winkler import left_out
from studies.winkler.results import AxialForce, Criterion, WinklerDesign, WinklerDesignResult, WinklerRunResult
from studies.winkler.schema import WinklerStudy

_LEVELS = np.linspace(0, 14, 701)
_FINE_LEVELS = np.linspace(0, 14, 28_001)
_QUADRATURE_ERROR = 5e-3


@dataclass(frozen=True)
class RandomFoundation:
    stiffness: float
    alpha: float
    theta: float

    @classmethod
    def of(cls, study: WinklerStudy) -> Self:
        soil = study.foundation
        stiffness = soil.stiffness or subgrade_stiffness(soil.modulus or 0, soil.poisson or 0, study.pipe.diameter)
        return cls(stiffness, *study.correlation.parameters())


def _as_failure(chances: Floats) -> Failure:
    low, middle, high = np.clip(chances, 0, 1).tolist()
    interval = min(low, middle) * (1 - _QUADRATURE_ERROR), min(1.0, max(high, middle) * (1 + _QUADRATURE_ERROR) + 1e-30)
    return Failure.unsampled(middle, interval, "conditional Rice")


def _rice(study: WinklerStudy, wall: float, process: GaussianProcess, stress_std: float) -> Floats:
    """E[P(max |M|/W ≥ R − |σ_op|)], as the chance that this margin is below the largest bending stress."""
    laws = study.operation.pressure, study.operation.cooling, study.steel.yield_strength
    stress = OperatingStress.of(study, wall)
    operating = abs(stress.axial(laws[0].mean, laws[1].mean))
    spread = hypot(stress.axial_per_pressure * laws[0].std, stress.axial_per_cooling * laws[1].std, laws[2].std)
    if spread == 0:
        return process.exceedance(np.array(max(laws[2].mean - operating, 0) / stress_std), study.section.length)
    levels = _LEVELS if spread > stress_std else _FINE_LEVELS
    masses = -np.diff(process.exceedance(levels, study.section.length))
    peaks = stress_std * (levels[1:] + levels[:-1]) / 2
    if all(law.distribution in ("normal", "fixed") and not law.truncated for law in laws):
        near, far = (masses @ special.ndtr((peaks - laws[2].mean + side * operating) / spread) for side in (1, -1))
        if (far <= 1e-5 * near).all():
            return np.asarray(near)
    return masses @ TwoSidedExceedance(stress.axial_variable(), laws[2].variable())(peaks, peaks)


def _processes(
    study: WinklerStudy, ground: RandomFoundation, wall: float, thrust: float = 0.0, *, per: float = 1.0
) -> tuple[GaussianProcess, GaussianProcess]:
    """The settlement along the pipe, and the bending moment over `per`. The papers' model has no `thrust`."""
    ring, variance = (
        Ring(study.pipe.diameter, wall, study.steel.youngs_modulus),
        (study.section.heterogeneity * study.section.load) ** 2,
    )
    bending = ring.modulus * ring.inertia
    of_settlement, of_curvature = response_moments(bending, ground.stiffness, ground.alpha, ground.theta, thrust)
    sag = GaussianProcess(*(variance * of_settlement).tolist())
    return sag, GaussianProcess(*(variance * (bending / per) ** 2 * of_curvature).tolist())


def evaluate(study: WinklerStudy, ground: RandomFoundation, wall: float) -> tuple[Failure, dict[str, Any]]:
    """Q, and the fields of `WinklerDesign` that lead to it."""
    ring, length = Ring(study.pipe.diameter, wall, study.steel.youngs_modulus), study.section.length
    sag, moment = _processes(study, ground, wall)

    def criterion(process: GaussianProcess, beta: float | None, chances: Floats | None) -> Criterion:
        return Criterion(
            std=process.std,
            frequency=process.frequency,
            bandwidth=process.bandwidth,
            characteristic_maximum=process.characteristic_maximum(length),
            beta=beta,
            papers_probability=None if beta is None else process.probability_by_characteristic_maximum(beta, length),
            failure=None if chances is None else _as_failure(chances),
        )

    stress = OperatingStress.of(study, wall)
    pressure, cooling, strength = (
        law.moments() for law in (study.operation.pressure, study.operation.cooling, study.steel.yield_strength)
    )
    mean, std = stress.mean_axial, hypot(stress.axial_per_pressure * pressure[1], stress.axial_per_cooling * cooling[1])
    stress_std = moment.std / ring.section_modulus
    yielding = _rice(study, wall, moment, stress_std)
    level = study.limits.settlement and study.limits.settlement / sag.std
    sinking = sag.exceedance(np.array(level), length) if level else None
    either = (
        yielding
        if sinking is None
        else np.array(
            [max(yielding[0], sinking[0]), yielding[1] + (1 - yielding[1]) * sinking[1], yielding[2] + sinking[2]]
        )
    )
    return _as_failure(either), {
        "axial_force": AxialForce(mean=mean * ring.area, std=std * ring.area),
        "strength": criterion(moment, (strength[0] - abs(mean)) / hypot(strength[1], std, stress_std), yielding),
        "settlement": criterion(sag, level, sinking),
    }


def _judge(study: WinklerStudy, ground: RandomFoundation, wall: float, failure: Failure) -> Judgement:
    ring, thrust = Ring(study.pipe.diameter, wall, study.steel.youngs_modulus), Thrust.of(study, wall)
    critical = critical_thrust(ring.modulus * ring.inertia, ground.stiffness)
    processes = partial(_processes, study, ground, wall, per=ring.section_modulus)
    added = Doubt("second_order", left_out.added_by_thrust(study, wall, processes, critical))
    doubts = [hot_yield(study, wall), thrust.buckling(critical), added]
    return Judgement.of(study, wall, failure, doubts)


def _design(study: WinklerStudy, ground: RandomFoundation, wall: float) -> WinklerDesign:
    failure, parts = evaluate(study, ground, wall)
    return WinklerDesign(wall=wall, **parts, **_judge(study, ground, wall, failure).fields())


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
        **vars(ground),
    )


def design(study: WinklerStudy) -> WinklerDesignResult:
    ground = RandomFoundation.of(study)

    def judge(varied: WinklerStudy, wall: float) -> Judgement:
        return _judge(varied, ground, wall, evaluate(varied, ground, wall)[0])

    return design_without_sampling(study, judge, run, WinklerDesignResult)


def _warnings(study: WinklerStudy, ground: RandomFoundation, designs: list[WinklerDesign]) -> Iterator[str]:
    yield from as_warnings(designs)
    for found in designs:
        bending = _processes(study, ground, found.wall, per=Ring(study.pipe.diameter, found.wall, 1).section_modulus)[1]
        yield from von_mises_warning(
            found.wall, found.verdict, left_out.by_von_mises(study, found.wall, bending), study.reliability.target
        )
        if found.strength.characteristic_maximum == 0:
            yield "The section holds less than one peak of bending, so γ₀ is zero and the papers' Q is that at a point."
    if profile := study.correlation.profile():
        yield from (f"The profile: {warning}" for warning in profile.warnings())
    yield from study.table_warnings()


def _assumptions(study: WinklerStudy) -> Iterator[str]:
    yield (
        "The pipe is an endless elastic beam on uniform springs. The unevenness of the ground acts as a stationary "
        f"Gaussian load whose standard deviation is {study.section.heterogeneity:g} times the mean load."
    )
    also = ", or that the settlement departs from its mean by the limit" * bool(study.limits.settlement)
    yield (
        f"Failure means that, anywhere in {study.section.length:g} m, |operating stress| plus bending reaches "
        f"the yield strength{also}. Hoop stress alone and the operating thrust are checked beside Q. "
        "Local buckling, welds and corrosion are not modelled."
    )
    yield (
        "Strength, pressure and cooling each have one value along the section, and are independent. "
        "The papers' formula lets them vary along it like the bending, and so gives another Q; the verdict uses Rice's."
    )
    yield (
        "Nothing is sampled. The interval of Q runs from an allowance for crossings that come in clumps up to Rice's "
        "strict bound; it leaves out doubt about the inputs and the model."
    )
