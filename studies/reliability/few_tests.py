"""The predictive Q: that of a study whose tested laws carry the doubt about their means and spreads."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from studies.inputs.laws import Law, PredictiveLaw, laws_in, with_each_law
from studies.reliability.schema import PipeStudy
from studies.reliability.verdicts import Judgement

S = TypeVar("S", bound=PipeStudy)

MORE_TESTS = (2, 4, 10)
"""The multiples of the tests in hand whose worth is shown."""


def sample_sizes(study: PipeStudy) -> dict[str, int]:
    """The keys whose distributions have a sample size. Those of one list count as one, with the least."""
    sizes = {}
    for key, _, value in study.keyed_values():
        if known := [law.sample_size for law in laws_in(value) if law.sample_size and law.random]:
            sizes[key] = min(known)
    return sizes


def predictive_study(study: S, factor: int = 1) -> S:
    """With `factor` times as many tests as were made, of the same mean and spread."""

    def doubted(law: Law) -> Law:
        return PredictiveLaw.of(law, factor * law.sample_size) if law.sample_size and law.random else law

    tested = sample_sizes(study)
    return study.derived(
        {key: with_each_law(value, doubted) for key, _, value in study.keyed_values() if key in tested}
    )


def judged_with_few_tests(study: S, judge: Callable[[S], Judgement], as_fitted: Judgement | None = None) -> Judgement:
    """For kinds that are not sampled. `as_fitted` is what `judge` gives for the study itself, if that is known."""
    as_fitted = as_fitted or judge(study)
    return replace(as_fitted, predictive=judge(predictive_study(study))) if sample_sizes(study) else as_fitted
