"""Q of a route, its bounds, and the rank of its sections."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimates import reliability_index
from studies import kinds
from studies.pipeline import PERIOD
from studies.results import Failure, Progress, Record, Result, no_progress
from studies.route.schema import RouteStudy
from studies.verdicts import WEAK_STEEL, Doubt, Judged, Judgement


class SectionResult(Record):
    name: str
    kind: str
    wall: float | None
    start: float
    length: float
    count: int
    failure: Failure
    """Of one of its `count` parts."""
    probability: float
    """Of any of them, taken as independent."""
    share: float
    """Of the failures expected on the route."""
    rank: int
    reservations: tuple[str, ...] = ()


class RouteResult(Result, Judged):
    """`failure` is with independent sections. Its interval spans the bounds, and each section's own interval."""

    command: str = "run"
    target: float
    period: float | None
    bounds: tuple[float, float]
    """With the sections fully dependent, and with no two ever failing together."""
    sections: tuple[SectionResult, ...]


def _summed_doubts(judged: Sequence[Judged], counts: np.ndarray) -> tuple[Doubt, ...]:
    """One section's steel is not another's, so what its weak steel risks beyond its own Q adds to the route's."""
    causes = list(dict.fromkeys(cause for one in judged for cause in one.left_out))
    chances = {cause: np.array([one.left_out.get(cause, 0.0) for one in judged]) for cause in causes}
    counted, doubts = np.array([one.failure.interval[1] for one in judged]), []
    for cause, each in chances.items():
        apart = np.maximum(each - counted, 0) * (cause in WEAK_STEEL)
        counted = counted + apart
        doubts.append(Doubt(cause, min(1.0, float(counts @ each)), apart=float(counts @ apart)))
    return tuple(doubts)


def run(study: RouteStudy, *, workers: Workers = ALONE, progress: Progress = no_progress, **_: Any) -> RouteResult:
    done: dict[Any, Any] = {}
    parts = [section.resolved() for section in study.sections]
    for i, part in enumerate(parts):
        progress("Sections", i, len(parts))
        if part not in done:
            found: Any = kinds.kind(part.kind).commands["run"][0](part, workers=workers, progress=progress)
            own = found.designs[0] if hasattr(found, "designs") else found
            done[part] = own, getattr(own, "wall", None), found.warnings, found.assumptions
    judged, walls, warnings, assumptions = zip(*(done[part] for part in parts), strict=True)
    failures = [one.failure for one in judged]
    counts = np.array([section.count for section in study.sections])
    q, low, high, cov = np.array([(f.probability, *f.interval, f.cov or 0) for f in failures]).T
    with np.errstate(divide="ignore"):
        survival = counts * np.log1p(-q)
    total, expected = float(-np.expm1(survival.sum())) + 0.0, counts * q
    failure = Failure(
        probability=total,
        beta=reliability_index(total),
        interval=(low.max(), min(1.0, counts @ high)),
        cov=expected @ cov / expected.sum() if total else None,
        method="series of sections",
        calls=sum(found[0].failure.calls for found in done.values()),
    )
    lengths, ranks = [section.extent() for section in study.sections], np.argsort(np.argsort(-expected, kind="stable"))
    sections = [
        SectionResult(
            name=section.label,
            kind=section.study.kind,
            wall=walls[i],
            start=study.start + sum(lengths[:i]),
            length=lengths[i],
            count=section.count,
            failure=failures[i],
            probability=-np.expm1(survival[i]) + 0.0,
            share=expected[i] / (expected.sum() or 1),
            rank=ranks[i] + 1,
            reservations=judged[i].reservations,
        )
        for i, section in enumerate(study.sections)
    ]

    def by_section(texts: tuple[tuple[str, ...], ...]) -> list[str]:
        where: dict[str, dict[str, None]] = {}
        for section, own in zip(sections, texts, strict=True):
            for text in own:
                where.setdefault(text, {})[section.name] = None
        return [
            f"{'; '.join(list(names)[:3])}{' and others' * (len(names) > 3)}: {text}" for text, names in where.items()
        ]

    # What is too unlikely to matter to one section, or to its own target, may matter to the route.
    doubts = _summed_doubts(judged, counts)
    carried = tuple(by_section(tuple(one.reservations for one in judged)))
    judgement = Judgement(failure, study.reliability.target, doubts, "Over all sections", carried)
    period = study.period()
    general = [
        "The route fails if any section does. Sections that share a steel or a pressure are not independent, so the "
        "interval of Q runs from the likeliest single section up to the sum of all.",
        f"Every probability is over {PERIOD.text(period)}."
        if period
        else "No section gives a period; each counts once.",
    ]
    result = RouteResult.of(
        study,
        target=study.reliability.target,
        period=period,
        **judgement.fields(),
        bounds=(q.max(), min(1.0, expected.sum())),
        sections=sections,
        warnings=list(dict.fromkeys([*judgement.reservations, *by_section(warnings)])),
        assumptions=general + by_section(assumptions),
    )
    return result._with(study, details=())
