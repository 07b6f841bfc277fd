"""A whole kind of study from a schema and a model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from studies.kinds import Command, Kind
from studies.reliability.sampled import notes
from studies.reliability.sampled.design import design
from studies.reliability.sampled.model import PipeModel
from studies.reliability.sampled.model_checks import check_conventions, code_of
from studies.reliability.sampled.required.requirements import requirements_of
from studies.reliability.sampled.results import SampledDesignResult, SampledRunResult
from studies.reliability.sampled.run import run, run_shard
from studies.reliability.sampled.schema import SampledStudy
from studies.run_options import RunOptions

S = TypeVar("S", bound=SampledStudy)


def sampled_kind(schema: type[S], model_of: Callable[[S], PipeModel[S]]) -> Kind[S]:
    """It has `run` and `design`, with workers, resuming, shards and the common report."""

    def prepared(study: S, options: RunOptions) -> tuple[PipeModel[S], RunOptions]:
        model = model_of(study)
        check_conventions(model)
        return model, replace(options, workers=options.workers.within(code_of(model)))

    def run_study(study: S, options: RunOptions) -> SampledRunResult:
        model, scoped = prepared(study, options)
        return run(model, requirements_of(model_of, scoped.workers), scoped)

    def design_study(study: S, options: RunOptions) -> SampledDesignResult:
        model, scoped = prepared(study, options)
        requirements = requirements_of(model_of, scoped.workers)
        return design(model, requirements, partial(run_study, options=options), SampledDesignResult, scoped)

    def shard(study: S, first: int, step: int, options: RunOptions) -> None:
        model, scoped = prepared(study, options)
        run_shard(model, first, step, scoped)

    commands = {"run": Command(run_study, SampledRunResult), "design": Command(design_study, SampledDesignResult)}
    return Kind(schema, commands, shard=shard, input_warnings=notes.on_inputs)
