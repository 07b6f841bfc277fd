"""The `run` command: the common pipeline, and then how much settlement each wall can take."""

from typing import TypeVar

from montecarlo.blocks.workers import one_thread
from studies.reliability.sampled.run import run_result, sample_walls, usual_effects
from studies.reliability.what_if.rough import RoughWhatIfs
from studies.run_options import RunOptions
from studies.settlement import notes
from studies.settlement.fragility import Fragility
from studies.settlement.model import SettlementModel
from studies.settlement.results import SettlementDesign, SettlementRunResult
from studies.settlement.schema import SettlementStudy
from studies.settlement.solve import at_means, requirements, with_free_ends
from studies.settlement.what_if import alternatives

R = TypeVar("R", bound=SettlementRunResult)

_OF_THE_CURVE = (
    "The fragility curve and the tolerable settlement scale the same shape to other fixed sizes. The curve's points "
    "are good to about 15%. The tolerable settlement has the verdict of a full estimate."
)


def run(study: SettlementStudy, options: RunOptions) -> SettlementRunResult:
    with one_thread():
        return explained(verdicts(study, options), options)


def verdicts(study: SettlementStudy, options: RunOptions) -> SettlementRunResult:
    """All of `run` but the fragility and the what-ifs."""
    model = SettlementModel(study)
    sampled = sample_walls(model, requirements(options.workers), options)
    solved = [at_means(model, wall) for wall in study.pipe.wall]
    warnings = [
        *notes.on_inputs(model),
        *notes.on_solves(study, solved, with_free_ends(study, solved)),
        *notes.on_failures(model, sampled.reliabilities),
    ]
    designs = [
        SettlementDesign(**dict(one), mean_values=means) for one, means in zip(sampled.designs, solved, strict=True)
    ]
    return run_result(SettlementRunResult, sampled, usual_effects(sampled), warnings, designs=designs)


def explained(result: R, options: RunOptions) -> R:
    model = SettlementModel(result.study)
    if model.ground.is_scalable:
        result = _with_fragility(result, model, options)
    return RoughWhatIfs(model.study, SettlementModel, list(alternatives(model.ground)), options).added_to(result)


def _with_fragility(result: R, model: SettlementModel, options: RunOptions) -> R:
    designs: list[SettlementDesign] = []
    warnings = list(result.warnings)
    for design in result.designs:
        options.progress("Fragility", len(designs), len(result.designs))
        fragility = Fragility(model, design.wall, options.workers)
        designs.append(design.model_copy(update=fragility.fields()))
        warnings += fragility.warnings(designs[-1].tolerable_settlement)
    options.progress("Fragility", len(designs), len(designs))
    assumptions = (*result.assumptions, _OF_THE_CURVE)
    return result.model_copy(
        update={"designs": tuple(designs), "warnings": tuple(warnings), "assumptions": assumptions}
    )
