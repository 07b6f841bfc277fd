"""The `design` command, with the two levers of a settlement study: less movement, and a lighter hold on the pipe."""

from functools import partial
from math import floor, log10
from typing import Any

from montecarlo.blocks.workers import one_thread
from studies.inputs.laws import Law
from studies.reliability.design.levers import LeverLabel, LeverSearch
from studies.reliability.results import Lever
from studies.reliability.sampled import design as sampled
from studies.reliability.sampled.required.requirements import held
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.verdicts import Judgement
from studies.run_options import RunOptions
from studies.settlement.model import SettlementModel
from studies.settlement.results import SettlementDesignResult
from studies.settlement.run import explained, verdicts
from studies.settlement.schema import SettlementStudy
from studies.settlement.solve import requirements

_LEAST_COVER = 0.6
"""In m, over the crown."""
_LIGHTEST_HOLD = 0.2
"""Of the uplift capacity that is given."""
_ASSUMPTION = "Less settlement keeps its shape, its coefficient of variation and any rate."


def design(study: SettlementStudy, options: RunOptions) -> SettlementDesignResult:
    model = SettlementModel(study)
    levers = [sampled.GroundLever(partial(_lighter_hold, study))]
    if model.ground.is_scalable and model.ground.size:
        levers.insert(0, sampled.GroundLever(partial(_less_settlement, model), _ASSUMPTION))
    with one_thread():
        confirm = partial(verdicts, options=options)
        result = sampled.design(model, requirements(options.workers), confirm, SettlementDesignResult, options, levers)
        return explained(result, options)


def _less_settlement(model: SettlementModel, best: WallReliability) -> Lever:
    law = model.study.movement.settlement or Law("fixed", model.ground.size)
    label = LeverLabel("less settlement", "movement.settlement", "m")
    lever = _lowered(model.study, best, label, law, 0.0)
    return lever.model_copy(update={"current": law.mean, "needed": lever.needed and model.ground.sign * lever.needed})


def _lighter_hold(study: SettlementStudy, best: WallReliability) -> Lever:
    """The cover on a pipe that stays above settling ground is its load."""
    if uplift := study.contact.uplift:
        label = LeverLabel("lighter backfill", "contact.uplift", "N/m")
        return _lowered(study, best, label, uplift, _LIGHTEST_HOLD * uplift.mean)
    assert study.pipe.axis_depth
    shallowest = min(study.pipe.axis_depth, study.pipe.diameter / 2 + _LEAST_COVER)
    label = LeverLabel("less cover", "pipe.axis_depth", "m")
    return _lowered(study, best, label, Law("fixed", study.pipe.axis_depth), shallowest)


def _lowered(study: SettlementStudy, best: WallReliability, label: LeverLabel, law: Law, least: float) -> Lever:
    """The size of a mean that meets the target, to two digits."""
    required = requirements(best.workers)

    def judge(varied: SettlementStudy, seed: int) -> Judgement:
        return sampled.with_lever(required, best, SettlementModel(varied), seed)

    def changes(factor: float) -> dict[str, Any]:
        return {label.key: law.scaled(factor, label.unit)}

    step = 10.0 ** (floor(log10(abs(law.mean) / 3)) - 1)
    return LeverSearch(study, held(required, best), best.seed).scale(
        label, changes, judge, -abs(law.mean), -least, step
    )
