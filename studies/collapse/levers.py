"""The levers of a collapse study: steel grade, pressure, ground improvement and preventing soaking."""

from collections.abc import Iterator
from math import floor, log10

from montecarlo.driver import Workers
from studies.collapse.assessment import Assessment, failure_if_dry
from studies.collapse.layers import slices_of
from studies.collapse.profiles import profile_of
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import LENGTH_SPACING, SEARCH_SPACING, Site
from studies.levers import Lever, LeverSearch, grid
from studies.results import Failure, Progress


def levers_of(study: CollapseStudy, best: Assessment, workers: Workers, progress: Progress) -> list[Lever]:
    levers: list[Lever] = []
    progress("Levers", 0, 4)
    for lever in _each(study, best, workers):
        levers.append(lever)
        progress("Levers", len(levers), 4)
    return levers


def _each(study: CollapseStudy, best: Assessment, workers: Workers) -> Iterator[Lever]:
    wall, search = best.wall, LeverSearch(study, best.failure, study.reliability.seed)
    yield from search.of_the_line(
        lambda varied, seed: Assessment.of(varied, best.responses, wall, seed, 0, workers).failure
    )

    def with_improvement(depth: float, seed: int) -> Failure:
        varied = study.vary({"soaking.improved_depth": f"{depth:.12e} m"})
        site = Site(varied, LENGTH_SPACING if seed == study.reliability.seed else SEARCH_SPACING)
        responses = site.responses(wall, reduced=study.reliability.solver == "reduced")
        return Assessment.of(varied, responses, wall, seed, 0, workers).failure

    parts = slices_of(study, profile_of(study).deepest)
    softening = (p for p in parts if p.random or p.modulus.mean != study.strata[p.stratum].modulus)
    depths = grid(study.soaking.improved_depth, max((part.bottom for part in softening), default=0.0), 5, 0.1)
    yield search.pull(("ground improvement", "soaking.improved_depth", "m"), with_improvement, depths, 0.1)
    yield _prevention(study, best)


def _prevention(study: CollapseStudy, best: Assessment) -> Lever:
    """Q is linear in the chance of soaking, so this one needs no search."""
    target, soaked = study.reliability.target, Failure.of(best.direct.estimate)
    dry = best.if_dry or failure_if_dry(study, best.wall, study.reliability.seed)
    needed, failure = None, dry
    if dry.interval[1] < target < soaked.interval[1]:
        most = (target - dry.interval[1]) / (soaked.interval[1] - dry.interval[1]) * (1 - 1e-9)
        digit = 10.0 ** (floor(log10(most)) - 2)
        needed = float(f"{floor(most / digit) * digit:.3g}")
        failure = soaked.blended(needed, dry)
    return Lever(
        name="preventing soaking",
        key="soaking.probability",
        unit="",
        current=study.soaking.probability,
        limit=0.0,
        reaches=needed is not None,
        needed=needed,
        failure=failure,
    )
