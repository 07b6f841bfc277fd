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
        model, settings = model_of(study).for_search(), study.reliability
        allowed = [settings.target / (model.movement_probability or settings.target)]
        allowed += [study.target_rate / study.frequency] if study.target_rate else []
        return WallReliability.of(model, wall, settings.seed, workers, near=min(allowed)).judgement

    return Requirements(partial(at_quantile, model_of, solver), judge)


def held(requirements: Requirements[Any], reliability: WallReliability) -> Judgement:
    """The whole judgement of a wall."""
    return requirements.held(reliability.whole_model.study, reliability.wall, reliability.judgement)
