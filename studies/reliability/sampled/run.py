"""The `run` command for any `PipeModel`: Q of each wall, the plain realizations, and the fits to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from montecarlo.blocks.sampling import block_count
from montecarlo.blocks.workers import Workers, one_thread
from montecarlo.estimates import binomial_interval, reliability_index
from montecarlo.fits.large_samples import MIN_SAMPLES, Fit, fit_all
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.sampled import notes
from studies.reliability.sampled.data_range import data_ranges
from studies.reliability.sampled.model import AnyModel, Responses
from studies.reliability.sampled.realizations import Realizations, RealizationSampler, solved_only
from studies.reliability.sampled.required.requirements import held
from studies.reliability.sampled.results import (
    CountedFailures,
    FittedLaw,
    Moments,
    SampledDesign,
    SampledRunResult,
    SolverCheck,
)
from studies.reliability.sampled.schema import SamplingSettings
from studies.reliability.sampled.solver_check import check_shortcuts
from studies.reliability.sampled.strain.apart import failure_by
from studies.reliability.sampled.wall_reliability import WallReliability, estimator_for
from studies.reliability.verdicts import Judgement
from studies.run_options import RunOptions

SOLVER_LIMIT = 5e-3
"""If a shortcut is further than this from a full solve in any check, the run is repeated more exactly."""

_MOST_TAIL_ASKED_FOR = 10_000

R = TypeVar("R", bound=SampledRunResult)


@dataclass(frozen=True, eq=False)
class SampledWalls:
    """All that was computed for a run, which its report draws on. Each list has an entry for each wall."""

    model: AnyModel
    """The one that passed its check."""
    realizations: Realizations
    reliabilities: list[WallReliability]
    designs: list[SampledDesign]
    fits: list[dict[str, Fit | None]]


def run(model: AnyModel, requirements: Requirements[Any], options: RunOptions) -> SampledRunResult:
    with one_thread():
        sampled = sample_walls(model, requirements, options)
        return run_result(SampledRunResult, sampled, usual_effects(sampled))


def usual_effects(sampled: SampledWalls) -> list[Effects]:
    """On each wall, with every input at its median."""
    return [one.model.effects_at(one.wall, np.zeros(one.limits.dimension)) for one in sampled.reliabilities]


def run_result(
    result: type[R], sampled: SampledWalls, usual: Sequence[Effects], warnings: Iterable[str] = (), **fields: Any
) -> R:
    """`usual` has the effects of usual ground on each wall. A kind adds `warnings` and `fields` of its own."""
    model, settings = sampled.model, sampled.model.study.reliability
    common = {
        "details": sampled,
        "target": settings.target,
        "seed": settings.seed,
        "sample_count": settings.samples,
        "designs": sampled.designs,
        "warnings": [*notes.warnings(model.study, sampled.reliabilities, sampled.designs, usual), *warnings],
        "assumptions": [*model.assumptions(), *notes.assumptions(model.study)],
    }
    return result.of(model.study, sampled.realizations, **common | fields)


def sample_walls(model: AnyModel, requirements: Requirements[Any], options: RunOptions) -> SampledWalls:
    """Raises ConvergenceError if no accuracy that the model has passes the check."""
    while True:
        reliabilities = _direct_estimates(model, options)
        responses = [reliability.responses for reliability in reliabilities]
        sampler = RealizationSampler.of(model.study, responses)
        realizations = Realizations(model, sampler, _filed_under(model, responses, options.workers), options.progress)
        of_each_wall = zip(reliabilities, sampler.responses, realizations["stress"].T, strict=True)
        checks = [check_shortcuts(one, sampler, used.surface, stress) for one, used, stress in of_each_wall]
        if max(check.error for check in checks) <= SOLVER_LIMIT:
            break
        model = model.more_exact()

    sampled = SampledWalls(model, realizations, reliabilities, [], [])
    for index, (reliability, check) in enumerate(zip(reliabilities, checks, strict=True)):
        options.progress("Fits", index, len(checks))
        design, fits = _describe(reliability, held(requirements, reliability), realizations, index, check)
        sampled.designs.append(design)
        sampled.fits.append(fits)
    options.progress("Fits", len(checks), len(checks))
    return sampled


def run_shard(model: AnyModel, first: int, step: int, options: RunOptions) -> None:
    """Every `step`-th block that `run` will need, from the `first`, into the workers' store."""
    study, settings = model.study, model.study.reliability
    responses = []
    with one_thread():
        for index, wall in enumerate(study.pipe.wall):
            options.progress("Direct estimates", index, len(study.pipe.wall))
            case = model.governing(wall)
            responses.append(case.responses(wall))
            samples = _tail_samples(settings)
            estimator = estimator_for(case.study, responses[-1], wall, settings.seed, samples, options.workers)
            estimator.blocks(range(first, estimator.planned_blocks, step))
        sampler = RealizationSampler.of(study, responses)
        own = range(first, block_count(settings.samples), step)
        for done, _ in enumerate(_filed_under(model, responses, options.workers).map(sampler, own, sampler.name), 1):
            options.progress("Blocks of realizations", done, len(own))


def _filed_under(model: AnyModel, responses: Sequence[Responses], workers: Workers) -> Workers:
    """Workers that file the blocks of plain realizations under all that they depend on."""
    return workers.within(model.study.fingerprint(), [one.identity for one in responses])


def _tail_samples(settings: SamplingSettings) -> int:
    """A longer run narrows the interval of Q too, but only until its sampling error is well below any other."""
    return min(settings.samples // 10, _MOST_TAIL_ASKED_FOR)


def _direct_estimates(model: AnyModel, options: RunOptions) -> list[WallReliability]:
    settings, walls = model.study.reliability, model.study.pipe.wall
    reliabilities, samples = [], _tail_samples(settings)
    for index, wall in enumerate(walls):
        options.progress("Direct estimates", index, len(walls))
        reliabilities.append(WallReliability.of(model, wall, settings.seed, options.workers, samples=samples))
    options.progress("Direct estimates", len(walls), len(walls))
    return reliabilities


def _describe(
    reliability: WallReliability, judgement: Judgement, realizations: Realizations, column: int, check: SolverCheck
) -> tuple[SampledDesign, dict[str, Fit | None]]:
    """One wall's entry in the result, and the laws fitted to its peak stress."""
    model, wall, study = reliability.model, reliability.wall, reliability.model.study
    stress = solved_only(realizations["stress"][:, column], model, wall)
    settlement = solved_only(realizations["settlement"][:, column], model, wall)
    moments = _moments(stress)
    # The stress in steel that yields follows its strength, and a fit would hold the two independent.
    fittable = len(stress) >= MIN_SAMPLES and moments.std > 1e-7 * moments.mean and not study.yields
    fits = fit_all(stress, study.steel.yield_strength.variable()) if fittable else {}
    failures, count = int(realizations["failed"][:, column].sum()), study.reliability.samples
    limits_compression = "compressive_strain" in study.limits.states
    design = SampledDesign(
        wall=wall,
        **judgement.fields(),
        settlement=_moments(settlement),
        stress=moments,
        fits=tuple(_fitted(name, fit, reliability) for name, fit in fits.items()),
        limit_shares=reliability.limit_shares(),
        design_point=reliability.likeliest_failure(),
        data_range=tuple(data_ranges(reliability)),
        counted=CountedFailures(failures=failures, samples=count, interval=binomial_interval(failures, count)),
        solver=check.model_copy(update={"unconverged": count - len(stress)}),
        wrinkling=failure_by("compressive_strain", reliability),
        rupture=failure_by("tensile_strain", reliability),
        compressive_capacity=study.compressive_capacity(wall).expected() if limits_compression else None,
    )
    return design, fits


def _moments(values: Floats) -> Moments:
    if values.min() == values.max():
        return Moments(mean=values[0] + 0.0, std=0.0)
    return Moments(mean=values.mean(), std=values.std(ddof=1))


def _fitted(name: str, fit: Fit | None, reliability: WallReliability) -> FittedLaw:
    """A fit's Q is given that the ground moves, so it is blended with that of still ground as the direct one is."""
    if fit is None:
        return FittedLaw(distribution=name)
    share = reliability.model.movement_probability
    if_still = (1 - share) * reliability.if_still.probability if share < 1 else 0.0
    q, low, high = (share * value + if_still for value in (fit.probability, *fit.interval))
    figures = {key: getattr(fit, key) for key in FittedLaw.model_fields if key != "beta"}
    return FittedLaw.model_validate(figures | {"probability": q, "interval": (low, high), "beta": reliability_index(q)})
