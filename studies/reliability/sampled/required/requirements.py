"""Code checks and the whole wall, for a kind that has a `PipeModel`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from montecarlo.blocks.workers import Workers
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.sampled.model import AnyModel
from studies.reliability.sampled.required.ground_stress import Solver, at_quantile, from_effects
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.verdicts import Judgement


def requirements_of(
    model_of: Callable[[Any], AnyModel], workers: Workers, solver: Solver = from_effects
) -> Requirements[Any]:
    def judge(study: Any, wall: float) -> Judgement:
        model = model_of(study).for_search()
        return WallReliability.of(model, wall, study.reliability.seed, workers, near=allowed_if_moved(model)).judgement

    return Requirements(partial(at_quantile, model_of, solver), judge)


def allowed_if_moved(model: AnyModel) -> float:
    """About the highest Q, given that the ground moves, that meets the target and any target for the rate."""
    study, target = model.study, model.study.reliability.target
    by_rate = study.target_rate / study.frequency if study.target_rate and study.frequency else 1.0
    return min(target / max(model.movement_probability, target), by_rate)


def held(requirements: Requirements[Any], reliability: WallReliability) -> Judgement:
    """The whole judgement of a wall."""
    return requirements.held(reliability.whole_model.study, reliability.wall, reliability.judgement)
