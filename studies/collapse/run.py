"""The reliability of each wall of a collapse study."""

from dataclasses import dataclass

import numpy as np

from fem.soaking import SoakedGround
from montecarlo.driver import one_thread
from montecarlo.estimates import binomial_interval, reliability_index
from montecarlo.fitting import MIN_SAMPLES, Fit, fit_all
from montecarlo.sampling import BLOCK
from montecarlo.variables import Floats
from studies.collapse import notes
from studies.collapse.direct import Direct, estimate_failure
from studies.collapse.ground import assemble
from studies.collapse.inputs import Moduli
from studies.collapse.limits import SCORES, Service
from studies.collapse.realizations import Realizations, Sampler, realize
from studies.collapse.response import Response, Responses, relative_error
from studies.collapse.results import Counted, Design, FittedLaw, Moments, RunResult, SolverCheck
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import Solution, check_mesh_at, finer_ground, mesh_of, solve_once
from studies.results import Failure, Progress, no_progress

SOLVER_LIMIT = 5e-3
"""If the reduced solver is further than this from a full solve in any check, the run is repeated in full."""

_RECHECKED = 12


@dataclass(frozen=True, eq=False)
class WallDetails:
    """What the report draws for one wall."""

    solution: Solution
    profile: Floats
    fits: dict[str, Fit | None]
    direct: Direct


@dataclass(frozen=True, eq=False)
class _Sampled:
    realizations: Realizations
    directs: list[Direct]
    checks: list[SolverCheck]


def run(
    study: CollapseStudy, *, jobs: int = 1, progress: Progress = no_progress, check_mesh: bool = False
) -> RunResult:
    settings, walls = study.reliability, study.pipe.wall
    with one_thread():
        finer = finer_ground(study) if check_mesh else None
        ground, moduli = assemble(study), Moduli.of(study)
        sampled = _sample(study, ground, moduli, jobs, progress, reduced=settings.solver == "reduced")
        if max(check.error for check in sampled.checks) > SOLVER_LIMIT:
            sampled = _sample(study, ground, moduli, jobs, progress, reduced=False)
        designs, details = [], []
        for index in range(len(walls)):
            progress("Fits", index, len(walls))
            design, detail = _assess(study, ground, finer, moduli, sampled, index)
            designs.append(design)
            details.append(detail)
        progress("Fits", len(walls), len(walls))
    stresses = [detail.solution.stress for detail in details]
    result = RunResult.of(
        study,
        target=settings.target,
        seed=settings.seed,
        sample_count=settings.samples,
        mesh=mesh_of(ground),
        designs=designs,
        warnings=[
            *notes.on_reliability(study, designs),
            *notes.on_solves(study, [design.mean_values for design in designs], stresses),
            *notes.on_inputs(study),
        ],
        assumptions=[*notes.model_assumptions(study), *notes.probability_assumptions(study)],
    )
    return result._with(study, {"wall": np.array(walls), **sampled.realizations.arrays}, details)


def _sample(
    study: CollapseStudy, ground: SoakedGround, moduli: Moduli, jobs: int, progress: Progress, *, reduced: bool
) -> _Sampled:
    settings, walls = study.reliability, study.pipe.wall
    services = [Service.of(study, wall) for wall in walls]
    models, directs = [], []
    for index, (wall, service) in enumerate(zip(walls, services, strict=True)):
        progress("Direct estimates", index, len(walls))
        models.append(Responses.of(Response.exact(study, ground, moduli, wall), settings.seed, reduced=reduced))
        directs.append(estimate_failure(models[-1], service, settings, jobs))
    progress("Direct estimates", len(walls), len(walls))
    usual = [model.usual for model in models]
    sampler = Sampler(usual, services, settings.sampling, settings.seed, settings.samples)
    realizations = realize(sampler, jobs, progress)
    stresses = realizations.arrays["stress"].T
    checks = [_recheck(*wall, sampler) for wall in zip(models, directs, stresses, strict=True)]
    return _Sampled(realizations, directs, checks)


def _recheck(model: Responses, direct: Direct, stress: Floats, sampler: Sampler) -> SolverCheck:
    """Full solves of the realizations with the highest stress, and of those that weigh most in Q."""
    if not model.basis:
        return SolverCheck(name="full")

    def largest(values: Floats) -> np.ndarray:
        return np.argpartition(values, -min(_RECHECKED, len(values)))[-_RECHECKED:]

    groups = [(model.usual, np.array([sampler.scores(i // BLOCK)[i % BLOCK, :-SCORES] for i in largest(stress)]))]
    if direct.tail:
        groups.append((model.tail, direct.tail.scores[largest(direct.tail.terms)]))
    errors = np.concatenate([relative_error(fast(u).stress, model.full(u).stress, 1e6) for fast, u in groups])
    error = max(model.error, float(errors.max()))
    return SolverCheck(name="reduced", basis=model.basis, checks=model.checks + len(errors), error=error)


def _assess(
    study: CollapseStudy,
    ground: SoakedGround,
    finer: SoakedGround | None,
    moduli: Moduli,
    sampled: _Sampled,
    index: int,
) -> tuple[Design, WallDetails]:
    wall, direct, arrays = study.pipe.wall[index], sampled.directs[index], sampled.realizations.arrays
    stress = np.ascontiguousarray(arrays["stress"][:, index])
    solution = solve_once(study, ground, wall, moduli.means)
    mean_values = solution.design
    if finer:
        points = [moduli.means, *([] if direct.design_point is None else moduli.at(direct.design_point[None]))]
        mean_values = mean_values.model_copy(update={"mesh_check": check_mesh_at(study, (ground, finer), wall, points)})
    moments = _moments(stress)
    fittable = len(stress) >= MIN_SAMPLES and moments.std > 1e-7 * moments.mean
    fits = fit_all(stress, study.steel.yield_strength.variable()) if fittable else {}
    failures, failure = int((stress >= arrays["strength"]).sum()), Failure.of(direct.estimate)
    design = Design(
        wall=wall,
        settlement=_moments(arrays["settlement"][:, index]),
        stress=moments,
        fits=tuple(_fitted(name, fit) for name, fit in fits.items()),
        failure=failure,
        verdict=failure.verdict(study.reliability.target),
        counted=Counted(failures=failures, samples=len(stress), interval=binomial_interval(failures, len(stress))),
        soil_strain=_weighted_median(direct.tail.soil_strain, direct.tail.terms) if direct.tail else None,
        solver=sampled.checks[index],
        mean_values=mean_values,
    )
    profiles = sampled.realizations.profiles
    assert profiles is not None
    return design, WallDetails(solution, profiles[index], fits, direct)


def _moments(values: Floats) -> Moments:
    if values.min() == values.max():
        return Moments(mean=values[0] + 0.0, std=0.0)
    return Moments(mean=values.mean(), std=values.std(ddof=1))


def _weighted_median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _fitted(name: str, fit: Fit | None) -> FittedLaw:
    if fit is None:
        return FittedLaw(distribution=name)
    figures = {key: getattr(fit, key) for key in FittedLaw.model_fields if key != "beta"}
    return FittedLaw(**figures, beta=reliability_index(fit.probability))
