"""Q of a route, its bounds, and the rank of its sections."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.estimates import reliability_index
from montecarlo.variables import Floats
from studies.inputs.errors import InputError, Mistake
from studies.kinds import kind_of
from studies.reliability.codes.results import CodeCheck
from studies.reliability.doubts import OVERLAPPING, Doubt
from studies.reliability.failure import Failure
from studies.reliability.results import Judged, RunResult
from studies.reliability.schema import PERIOD, LineStudy
from studies.reliability.verdicts import Judgement
from studies.route.results import RouteResult, SectionResult
from studies.route.schema import RouteStudy
from studies.run_options import SECTIONS, RunOptions


def _summed_doubts(judged: Sequence[Judged], counts: np.ndarray) -> tuple[Doubt, ...]:
    """One section's steel is not another's, so what its weak steel risks beyond its own Q adds to the route's."""
    causes = list(dict.fromkeys(cause for one in judged for cause in one.left_out))
    chances = {cause: np.array([one.left_out.get(cause, 0.0) for one in judged]) for cause in causes}
    counted, doubts = np.array([one.failure.interval[1] for one in judged]), []
    for cause, each in chances.items():
        apart = np.maximum(each - counted, 0) * (cause in OVERLAPPING)
        counted = counted + apart
        doubts.append(Doubt(cause, min(1.0, float(counts @ each)), apart=float(counts @ apart)))
    return tuple(doubts)


@dataclass(frozen=True)
class _Outcome:
    """What a route keeps of the run of one section's study."""

    judged: Judged
    wall: float | None
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    code_checks: tuple[CodeCheck, ...] = ()

    @classmethod
    def of(cls, study: LineStudy, options: RunOptions) -> Self:
        result = kind_of(study.kind).commands["run"].compute(study, options)
        if isinstance(result, RouteResult):
            return cls(result, None, result.warnings, result.assumptions)
        assert isinstance(result, RunResult)
        (design,) = result.designs
        return cls(design, design.wall, result.warnings, result.assumptions, design.code_checks)


def check_sections(study: RouteStudy) -> None:
    """Raises InputError if the model of any section cannot be built."""
    mistakes = []
    for i, section in enumerate(study.sections):
        try:
            kind_of(section.study.kind).check(section.resolved())
        except InputError as error:
            mistakes.append(Mistake(f"sections[{i}]", str(error)))
    study.refuse(mistakes)


def _in_series(failures: Sequence[Failure], counts: np.ndarray, calls: int) -> Failure:
    """Q = 1 − Π(1 − Qᵢ)^nᵢ, for nᵢ independent parts of section i.

    With any dependence it lies between max Qᵢ and Σ nᵢ·Qᵢ, and the interval takes those at the ends of each Qᵢ's own.
    """
    q, low, high, cov = np.array([(f.probability, *f.interval, f.cov or 0) for f in failures]).T
    total, expected = _any_fails(q, counts), counts * q
    return Failure(
        probability=total,
        beta=reliability_index(total),
        interval=(low.max(), min(1.0, counts @ high)),
        cov=expected @ cov / expected.sum() if total else None,
        method="series of sections",
        calls=calls,
    )


def _any_fails(q: Floats, counts: np.ndarray) -> float:
    """1 − Π(1 − q)^n, in logarithms so that it keeps its digits for tiny q."""
    with np.errstate(divide="ignore"):
        return float(-np.expm1((counts * np.log1p(-q)).sum())) + 0.0


def _by_section(sections: Sequence[SectionResult], texts_of_each: Iterable[Sequence[str]]) -> list[str]:
    """Each text once, after the names of the first few sections that have it."""
    where: dict[str, dict[str, None]] = {}
    for section, texts in zip(sections, texts_of_each, strict=True):
        for text in texts:
            where.setdefault(text, {})[section.name] = None
    return [
        f"{'; '.join(list(names)[:3])}{' and others' if len(names) > 3 else ''}: {text}"
        for text, names in where.items()
    ]


def _assumptions(period: float | None) -> Iterator[str]:
    yield (
        "The route fails if any section does. Sections that share a steel or a pressure are not independent, so the "
        "interval of Q runs from the likeliest single section up to the sum of all."
    )
    yield (
        f"Every probability is over {PERIOD.text(period)}."
        if period
        else "No section gives a period; each counts once."
    )


def run(study: RouteStudy, options: RunOptions) -> RouteResult:
    parts = [section.resolved() for section in study.sections]
    computed: dict[LineStudy, _Outcome] = {}
    distinct = dict.fromkeys(parts)
    options.progress(SECTIONS, 0, len(distinct))
    for part in distinct:
        computed[part] = _Outcome.of(part, options)
        options.progress(SECTIONS, len(computed), len(distinct))
    outcomes = [computed[part] for part in parts]
    judged = [outcome.judged for outcome in outcomes]

    counts = np.array([section.count for section in study.sections])
    q = np.array([one.failure.probability for one in judged])
    expected_failures = counts * q
    ranks = 1 + np.argsort(np.argsort(-expected_failures, kind="stable"))
    lengths = [section.extent() for section in study.sections]
    sections = [
        SectionResult(
            name=section.label,
            kind=section.study.kind,
            wall=outcomes[i].wall,
            start=study.start + sum(lengths[:i]),
            length=lengths[i],
            count=section.count,
            failure=judged[i].failure,
            probability=_any_fails(q[[i]], counts[[i]]),
            share=expected_failures[i] / (expected_failures.sum() or 1),
            rank=ranks[i],
            reservations=judged[i].reservations,
            code_checks=outcomes[i].code_checks,
        )
        for i, section in enumerate(study.sections)
    ]

    calls = sum(outcome.judged.failure.calls for outcome in computed.values())
    failure = _in_series([one.failure for one in judged], counts, calls)
    # What is too unlikely to matter to one section, or to its own target, may matter to the route.
    doubts = _summed_doubts(judged, counts)
    carried = tuple(_by_section(sections, (one.reservations for one in judged)))
    judgement = Judgement(failure, study.reliability.target, doubts, "Over all sections", carried)
    fields = judgement.fields()
    if any(one.predictive for one in judged):
        fields["predictive"] = _in_series([one.predictive or one.failure for one in judged], counts, calls)
    warnings = _by_section(sections, (outcome.warnings for outcome in outcomes))
    assumptions = _by_section(sections, (outcome.assumptions for outcome in outcomes))
    return RouteResult.of(
        study,
        target=study.reliability.target,
        period=study.period(),
        **fields,
        bounds=(q.max(), min(1.0, expected_failures.sum())),
        sections=sections,
        warnings=list(dict.fromkeys([*judgement.reservations, *warnings])),
        assumptions=[*_assumptions(study.period()), *assumptions],
    )
