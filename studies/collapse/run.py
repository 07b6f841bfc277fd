"""The `run` command: the common pipeline, with the solves at mean values and the notes of a collapse study."""

from dataclasses import dataclass

import numpy as np

from montecarlo.blocks.sampling import BLOCK_SIZE
from montecarlo.blocks.workers import one_thread
from montecarlo.variables import Floats
from studies.collapse import notes
from studies.collapse.ground.hand_estimate import hand_estimate
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.solved_section import SolvedSection
from studies.collapse.results import CollapseDesign, CollapseRunResult
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import checks_mesh, with_mesh_check, with_variants
from studies.collapse.what_if.explained import explained
from studies.collapse.worst_zone.code_stress import requirements
from studies.collapse.worst_zone.model import model_of
from studies.reliability.sampled.realizations import Realizations, solved_only
from studies.reliability.sampled.results import SampledDesign
from studies.reliability.sampled.run import SampledWalls, run_result, sample_walls
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.run_options import RunOptions

PERCENTILES = (5, 50, 95)
_PROFILED_IN_FULL = 256
"""With no reduced basis, the percentiles along the pipe are of only this many realizations."""


@dataclass(frozen=True, eq=False)
class CollapseWalls(SampledWalls):
    """With what the report draws of the ground, for each wall."""

    models: list[CollapseModel]
    """Each of its own zone."""
    sections: list[SolvedSection]
    """At mean values."""
    stress_bands: list[Floats]
    """Percentiles of the total stress in the first realizations, (percentiles, 2·stations)."""
    failures: list[SolvedSection | None]
    """Of a yielding pipe, the most likely one, where there is one."""


def run(study: CollapseStudy, options: RunOptions) -> CollapseRunResult:
    with one_thread():
        return explained(verdicts(study, options), options.progress)


def verdicts(study: CollapseStudy, options: RunOptions) -> CollapseRunResult:
    """All of `run` but the what-ifs."""
    check_mesh = checks_mesh(study, options)
    with one_thread():
        whole_model = model_of(study)
        sampled = sample_walls(whole_model, requirements(options.workers), options)
        models = [whole_model.governing(wall) for wall in study.pipe.wall]
        sections = [model.solve(wall) for model, wall in zip(models, study.pipe.wall, strict=True)]
        of_each_wall = zip(models, sampled.designs, sampled.reliabilities, sections, strict=True)
        designs = [_with_mean_values(*parts, check_mesh=check_mesh) for parts in of_each_wall]
        bands = [_stress_band(reliability, sampled.realizations) for reliability in sampled.reliabilities]
        failures = [_likeliest_failure(reliability) for reliability in sampled.reliabilities]
        warnings = [
            *notes.on_reliability(models[0].study, designs),
            *notes.on_solves(study, [design.mean_values for design in designs], sections),
            *notes.on_failures([one for one in failures if one]),
            *notes.on_zones(study, [model.study for model in models]),
        ]
        return run_result(
            CollapseRunResult,
            sampled,
            [section.effects for section in sections],
            warnings,
            details=CollapseWalls(
                **vars(sampled), models=models, sections=sections, stress_bands=bands, failures=failures
            ),
            designs=designs,
            mesh=sections[0].mesh,
            hand_estimate=hand_estimate(models[0].study),
        )


def _with_mean_values(
    model: CollapseModel,
    design: SampledDesign,
    reliability: WallReliability,
    section: SolvedSection,
    *,
    check_mesh: bool,
) -> CollapseDesign:
    """One wall's sampled figures, joined by its solve at mean values and by the checks on that."""
    limits, point = reliability.limits, reliability.direct.design_point
    model = model.along(reliability.responses.space)
    mean_values = with_variants(model, section.design, limits, point)
    if check_mesh:
        mean_values = with_mesh_check(model, mean_values, limits, point)
    return CollapseDesign(
        **dict(design),
        failure_if_soaked=reliability.if_moved,
        soil_strain=_soil_strain(reliability),
        mean_values=mean_values,
        governing_length=mean_values.governing_length,
        governing_centre=mean_values.governing_centre,
    )


def _likeliest_failure(reliability: WallReliability) -> SolvedSection | None:
    model, point = reliability.model, reliability.direct.design_point
    if not model.study.yields or point is None or model.buckles(reliability.wall):
        return None
    assert isinstance(model, CollapseModel)
    return model.solve(reliability.wall, point)


def _soil_strain(reliability: WallReliability) -> float | None:
    """The median over failures: each tail sample counts as much as its part in Q."""
    tail = reliability.direct.tail
    if tail is None:
        return None
    parts = tail.terms(reliability.limits.chance)
    return float(np.quantile(np.nan_to_num(tail.effects.soil_strain), 0.5, weights=parts, method="inverted_cdf"))


def _stress_band(reliability: WallReliability, realizations: Realizations) -> Floats:
    """Of σ_dif plus the operating stress in the first block of realizations, in Pa, (percentiles, 2·stations)."""
    responses = reliability.responses
    assert responses.stress_along_pipe
    count = BLOCK_SIZE if responses.basis else _PROFILED_IN_FULL
    scores = realizations.sampler.scores(0)[:count]
    total = responses.stress_along_pipe(scores) + reliability.limits.operating_stress(scores)[:, None]
    return np.percentile(solved_only(total, reliability.model, reliability.wall), PERCENTILES, axis=0)
