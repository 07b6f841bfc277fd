"""A whole kind of study from a schema and a model."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from studies.kinds import Command, Kind
from studies.reliability.sampled.design import design
from studies.reliability.sampled.model import PipeModel
from studies.reliability.sampled.results import SampledDesignResult, SampledRunResult
from studies.reliability.sampled.run import run, run_shard
from studies.reliability.sampled.schema import SampledStudy
from studies.run_options import RunOptions

S = TypeVar("S", bound=SampledStudy)


def sampled_kind(schema: type[S], model_of: Callable[[S], PipeModel[S]]) -> Kind[S]:
    """It has `run` and `design`, with workers, resuming, shards and the common report."""

    def run_study(study: S, options: RunOptions) -> SampledRunResult:
        return run(model_of(study), options)

    def design_study(study: S, options: RunOptions) -> SampledDesignResult:
        return design(model_of(study), partial(run_study, options=options), SampledDesignResult, options)

    return Kind(
        schema,
        {"run": Command(run_study, SampledRunResult), "design": Command(design_study, SampledDesignResult)},
        shard=lambda study, first, step, options: run_shard(model_of(study), first, step, options),
    )
