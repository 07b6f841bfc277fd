"""The `design` command for any `PipeModel`: the thinnest wall that meets the target; or, if none does, what would."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.blocks.workers import one_thread
from montecarlo.sensitivity import sobol_indices
from montecarlo.variables import Fixed, Floats
from studies.reliability.design.levers import LeverSearch
from studies.reliability.design.sizing import choose_wall, design_result
from studies.reliability.design.walls import search_seed
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.results import Lever
from studies.reliability.sampled.model import AnyModel, PipeModel, Response, Responses
from studies.reliability.sampled.required.requirements import allowed_if_moved, held
from studies.reliability.sampled.results import SampledDesignResult, SampledRunResult, SobolIndex
from studies.reliability.sampled.run import SampledWalls
from studies.reliability.sampled.schema import SampledStudy
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.verdicts import Judgement
from studies.run_options import Progress, RunOptions

S = TypeVar("S", bound=SampledStudy)
D = TypeVar("D", bound=SampledDesignResult)

_USUAL_WALLS_TRIED = 8


@dataclass(frozen=True)
class GroundLever:
    """A lever that only one kind of study has."""

    pull: Callable[[WallReliability], Lever]
    """From the reliability of the best wall."""
    assumption: str = ""


def design(
    model: PipeModel[S],
    requirements: Requirements[S],
    run: Callable[[S], SampledRunResult],
    result: type[D],
    options: RunOptions,
    ground_levers: Sequence[GroundLever] = (),
) -> D:
    """`run` confirms a wall, and gives all fields of `result` but those of the search."""
    study, searching, tried = model.study, model.for_search(), itertools.count(1)
    seed = search_seed(study.reliability.seed)

    usual_count = len(study.design.catalogue or ()) or _USUAL_WALLS_TRIED

    def judge(wall: float) -> Judgement:
        judgement = held(
            requirements, WallReliability.of(searching, wall, seed, options.workers, near=allowed_if_moved(model))
        )
        done = next(tried)
        options.progress("Walls tried", done, max(done, usual_count))
        return judgement

    options.progress("Walls tried", 0, usual_count)
    with one_thread():
        chosen = choose_wall(study, judge, run)
        confirmed = chosen.confirmation.details_as(SampledWalls)
        best = confirmed.reliabilities[0]
        levers = _levers(best, requirements, ground_levers, options.progress) if chosen.found.amount is None else []
        sobol = _sobol_indices(best, confirmed.realizations.sampler.responses[0].surface)
    assumptions = [lever.assumption for lever in ground_levers if levers and lever.assumption]
    return design_result(result, study, chosen, levers, assumptions, sobol=sobol)


def with_lever(
    requirements: Requirements[Any],
    best: WallReliability,
    model: AnyModel,
    seed: int,
    responses: Responses | None = None,
) -> Judgement:
    """Of the best wall in a changed model. Only its own seed, which confirms a search, needs the full accuracy."""
    near = None if seed == best.seed else allowed_if_moved(model)
    model = model.for_search() if near else model
    return held(requirements, WallReliability.of(model, best.wall, seed, best.workers, responses=responses, near=near))


def _levers(
    best: WallReliability, requirements: Requirements[Any], ground_levers: Sequence[GroundLever], progress: Progress
) -> list[Lever]:
    model = best.whole_model

    def judge(varied: SampledStudy, seed: int) -> Judgement:
        """Steel and pressure do not enter the solve, unless the model reads them or they move the worst case."""
        changed = model.with_laws(varied, best.wall)
        same_case = not varied.loads_in_solve and changed.governing(best.wall) is changed
        same_solve = same_case and (not model.follows_thrust or varied.operation == model.study.operation)
        return with_lever(requirements, best, changed, seed, best.responses if same_solve else None)

    of_the_line = LeverSearch(model.study, held(requirements, best), best.seed).of_the_line(judge)
    levers: list[Lever] = []
    total = 2 + len(ground_levers)
    progress("Levers", 0, total)
    for lever in itertools.chain(of_the_line, (lever.pull(best) for lever in ground_levers)):
        levers.append(lever)
        progress("Levers", len(levers), total)
    return levers


def _sobol_indices(reliability: WallReliability, surface: Response | None) -> list[SobolIndex]:
    """Each random input's share of the variance of the least safety margin, largest first."""
    model, limits, responses = reliability.model, reliability.limits, reliability.responses
    response = responses.rough.response if responses.rough else surface or responses.for_realizations
    inputs = [source for source in [*model.inputs(), *limits.inputs.values()] if not isinstance(source.variable, Fixed)]
    if not inputs:
        return []

    def least_margin(scores: Floats) -> Floats:
        effects, _ = limits.solved_once(response, scores, scores[:, : responses.dimension])
        return limits.margins(effects, scores).min(axis=1)

    rng, groups = generator(reliability.seed, Stream.SENSITIVITY), [source.columns for source in inputs]
    value, error = sobol_indices(least_margin, groups, limits.dimension, rng, 64 if model.slow else 256)
    (first_order, total), low, high = np.clip([value, value - error, value + error], 0, 1)
    indices = [
        SobolIndex(
            name=source.name,
            first_order=first_order[i],
            first_order_interval=(low[0, i], high[0, i]),
            total=total[i],
            total_interval=(low[1, i], high[1, i]),
        )
        for i, source in enumerate(inputs)
    ]
    return sorted(indices, key=lambda index: -index.total)
