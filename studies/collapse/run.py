"""The reliability of each wall of a collapse study."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fem.solvers.affine import SolverError
from montecarlo.blocks.sampling import BLOCK, block_count
from montecarlo.blocks.workers import ALONE, Workers, one_thread
from montecarlo.estimates import ConvergenceError, binomial_interval, reliability_index
from montecarlo.fits.large_samples import MIN_SAMPLES, Fit, fit_all
from montecarlo.variables import Floats
from studies.collapse import assumptions, notes
from studies.collapse.assessment import Assessment, estimator
from studies.collapse.data_range import data_ranges
from studies.collapse.hand_estimate import hand_estimate
from studies.collapse.limits import Limits
from studies.collapse.realizations import Realizations, Sampler
from studies.collapse.response import Responses
from studies.collapse.results import Counted, Design, FittedLaw, Moments, RunResult, SolverCheck
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import LENGTH_SPACING, Site
from studies.collapse.solution import Solution
from studies.collapse.solve import refuse_oversized_check, with_mesh_check, with_variants
from studies.results import Failure, Progress, no_progress
from studies.sizing import steel_mass
from studies.thrust import Thrust
from studies.verdicts import as_warnings, von_mises_warning

SOLVER_LIMIT = 5e-3
"""If a shortcut is further than this from a full solve in any check, the run is repeated more exactly."""

PERCENTILES = (5, 50, 95)
_MORE_CARE = 4
_RECHECKED = 12
_REMESHED = 4
_PROFILED = 256
_STRETCH = 250_000


@dataclass(frozen=True, eq=False)
class WallDetails:
    """What the report draws for one wall."""

    assessment: Assessment
    solution: Solution
    profile: Floats
    """Percentiles of the total stress in the first realizations, (percentiles, 2·stations)."""
    fits: dict[str, Fit | None]
    site: Site


@dataclass(frozen=True, eq=False)
class _Sampled:
    site: Site
    sampler: Sampler
    arrays: Realizations
    assessments: list[Assessment]
    checks: list[SolverCheck]

    @property
    def accurate(self) -> bool:
        return max(check.error for check in self.checks) <= SOLVER_LIMIT


def run(
    study: CollapseStudy, *, workers: Workers = ALONE, progress: Progress = no_progress, check_mesh: bool = False
) -> RunResult:
    settings, walls = study.reliability, study.pipe.wall
    if check_mesh:
        refuse_oversized_check(study)
    with one_thread():
        sampled = _sample_accurately(study, workers, progress)
        designs, details = [], []
        for index in range(len(walls)):
            progress("Fits", index, len(walls))
            design, detail = _describe(sampled, index, workers, check_mesh)
            designs.append(design)
            details.append(detail)
        progress("Fits", len(walls), len(walls))
        by_von_mises = [
            warning
            for design, detail in zip(designs, details, strict=True)
            for warning in von_mises_warning(
                design, detail.assessment.unlisted_yield(detail.solution.effects), settings.target
            )
        ]
    stresses = [detail.solution.stress for detail in details]
    result = RunResult.of(
        study,
        target=settings.target,
        seed=settings.seed,
        sample_count=settings.samples,
        mesh=details[0].solution.mesh,
        designs=designs,
        hand_estimate=hand_estimate(study),
        warnings=[
            *as_warnings(designs),
            *by_von_mises,
            *notes.on_reliability(study, designs),
            *notes.on_solves(study, [design.mean_values for design in designs], stresses),
            *notes.on_inputs(study),
        ],
        assumptions=[*assumptions.of_the_model(study), *assumptions.of_the_probability(study)],
    )
    return result._with(study, sampled.arrays, details)


def run_shard(study: CollapseStudy, first: int, step: int, *, workers: Workers, progress: Progress) -> None:
    """Every `step`-th block that `run` will need, from the `first`, into the workers' store."""
    settings, walls = study.reliability, study.pipe.wall
    with one_thread():
        site, models = Site(study), []
        for index, wall in enumerate(walls):
            progress("Direct estimates", index, len(walls))
            models.append(site.responses(wall, reduced=settings.solver == "reduced"))
            tail = estimator(study, models[-1], wall, settings.seed, settings.samples, workers)
            tail.blocks(range(first, tail.planned, step))
        sampler = Sampler([m.usual for m in models], [Limits(study, wall, site.dimension) for wall in walls], settings)
        own = range(first, block_count(settings.samples), step)
        for done, _ in enumerate(_plain_scope(study, models, workers).map(sampler, own, sampler.name), 1):
            progress("Blocks of realizations", done, len(own))


def _plain_scope(study: CollapseStudy, models: list[Responses], workers: Workers) -> Workers:
    return workers.within(study.fingerprint(), [model.identity for model in models])


def _sample_accurately(study: CollapseStudy, workers: Workers, progress: Progress) -> _Sampled:
    reduced = study.reliability.solver == "reduced" and study.reducible
    finer = LENGTH_SPACING / (2 if study.soaking.length.random else 1)
    attempts = [(LENGTH_SPACING, reduced, 1), (finer, reduced, _MORE_CARE if reduced else 1), (finer, False, 1)]
    for spacing, fast, care in dict.fromkeys(attempts):
        sampled = _sample(Site(study, spacing), workers, progress, reduced=fast, care=care)
        if sampled.accurate:
            return sampled
    raise ConvergenceError("the stress does not vary smoothly with the soaked length; raise model.refinement")


def _sample(site: Site, workers: Workers, progress: Progress, *, reduced: bool, care: int) -> _Sampled:
    settings, walls = site.study.reliability, site.study.pipe.wall
    assessments = []
    for index, wall in enumerate(walls):
        progress("Direct estimates", index, len(walls))
        responses = site.responses(wall, reduced=reduced, care=care)
        assessments.append(Assessment.of(site, responses, wall, settings.seed, settings.samples, workers))
    progress("Direct estimates", len(walls), len(walls))
    sampler = Sampler([a.responses.usual for a in assessments], [a.limits for a in assessments], settings)
    arrays = Realizations(
        site, sampler, _plain_scope(site.study, [a.responses for a in assessments], workers), progress
    )
    checks = [_recheck(site, sampler, *wall) for wall in zip(assessments, arrays["stress"].T, strict=True)]
    return _Sampled(site, sampler, arrays, assessments, checks)


def _recheck(site: Site, sampler: Sampler, assessment: Assessment, stress: Floats) -> SolverCheck:
    """Full solves of the realizations with the highest stress, and of those that weigh most in Q."""
    model, tail = assessment.responses, assessment.direct.tail
    name = "reduced" if model.basis else "full"
    if not (model.basis or site.lengths):
        return SolverCheck(name=name)

    groups = [(model.usual, np.array([sampler.scores(i // BLOCK)[i % BLOCK] for i in _largest(stress)]))]
    if tail:
        groups.append((model.tail, tail.scores(_largest(tail.terms * ~tail.effects.unsolved))))
    # Where only the full solve finds no solution, the shortcut is wholly wrong.
    solves = [(fast(u), model.full(u)) for fast, u in groups]
    errors = [e for ours, exact in solves for e in np.nan_to_num(ours.error(exact), nan=1.0)[~ours.unsolved]]
    if site.lengths:
        for fast, row in ((fast, row) for fast, u in groups for row in u[:_REMESHED]):
            with suppress(SolverError):
                errors.append(fast(row[None]).error(site.solve(assessment.wall, row).effects)[0])
    return SolverCheck(
        name=name,
        basis=model.basis,
        checks=model.checks + len(errors),
        error=max([model.error, *np.nan_to_num(errors)]),
    )


def _largest(values: Floats) -> np.ndarray:
    """Their indices, found a stretch at a time because there may be tens of millions."""
    best = np.empty(0, int)
    for start in range(0, len(values), _STRETCH):
        rows = np.r_[best, start : min(start + _STRETCH, len(values))]
        best = rows[np.argpartition(np.nan_to_num(values[rows]), -min(_RECHECKED, len(rows)))[-_RECHECKED:]]
    return best


def _describe(sampled: _Sampled, index: int, workers: Workers, check_mesh: bool) -> tuple[Design, WallDetails]:
    study, assessment = sampled.site.study, sampled.assessments[index]
    site, if_dry = assessment.site, assessment.if_dry if study.soaking.probability < 1 else None
    wall, count = assessment.wall, study.reliability.samples
    may_buckle = study.model.second_order and Thrust.of(study, wall).mean > 0
    stress, settlement = (_solved(sampled.arrays[name][:, index], may_buckle) for name in ("stress", "settlement"))
    solution, moments = site.solve(wall), _moments(stress)
    fittable = len(stress) >= MIN_SAMPLES and moments.std > 1e-7 * moments.mean
    fits = fit_all(stress, study.steel.yield_strength.variable()) if fittable else {}
    failures, point = int(sampled.arrays["failed"][:, index].sum()), assessment.direct.design_point
    mean_values = with_variants(site, solution.design, assessment.limits, point)
    design = Design(
        wall=wall,
        settlement=_moments(settlement),
        stress=moments,
        fits=tuple(_fitted(name, fit, study.soaking.probability, if_dry) for name, fit in fits.items()),
        **assessment.judgement.fields(),
        failure_if_soaked=assessment.if_soaked,
        limit_shares=assessment.limit_shares(),
        design_point=assessment.design_point(),
        steel_mass=steel_mass(study, wall),
        data_range=tuple(data_ranges(site, assessment, workers)),
        counted=Counted(failures=failures, samples=count, interval=binomial_interval(failures, count)),
        soil_strain=assessment.soil_strain(),
        solver=sampled.checks[index].model_copy(update={"unconverged": count - len(stress)}),
        mean_values=with_mesh_check(site, mean_values, assessment.limits, point) if check_mesh else mean_values,
    )
    first = sampled.sampler.scores(0)[: BLOCK if assessment.responses.basis else _PROFILED]
    total = assessment.responses.profile(first) + assessment.limits.operating_stress(first)[:, None]
    profile = np.percentile(_solved(total, may_buckle), PERCENTILES, axis=0)
    return design, WallDetails(assessment, solution, profile, fits, site)


def _solved(values: Floats, may_buckle: bool) -> Floats:
    """Under a thrust, realizations with no solution are an answer: they have buckled."""
    missing = np.isnan(values.reshape(len(values), -1)[:, 0])
    solved = values[~missing] if missing.any() else values
    if len(solved) < (2 if may_buckle else max(2, len(values) / 2)):
        raise ConvergenceError("most contact solves did not converge; the pipe may buckle or break out of the ground")
    return solved


def _moments(values: Floats) -> Moments:
    if values.min() == values.max():
        return Moments(mean=values[0] + 0.0, std=0.0)
    return Moments(mean=values.mean(), std=values.std(ddof=1))


def _fitted(name: str, fit: Fit | None, soaking: float, if_dry: Failure | None) -> FittedLaw:
    if fit is None:
        return FittedLaw(distribution=name)
    dry = (1 - soaking) * if_dry.probability if if_dry else 0.0
    q, low, high = (soaking * value + dry for value in (fit.probability, *fit.interval))
    figures = {key: getattr(fit, key) for key in FittedLaw.model_fields if key != "beta"}
    return FittedLaw.model_validate(figures | {"probability": q, "interval": (low, high), "beta": reliability_index(q)})
