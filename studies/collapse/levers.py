"""The levers of a collapse study: steel grade, pressure, ground improvement and preventing soaking."""

from collections.abc import Iterator
from math import floor, log10

from montecarlo.blocks.workers import Workers
from studies.collapse.assessment import Assessment
from studies.collapse.layers import slices_of
from studies.collapse.profiles import profile_of
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import LENGTH_SPACING, SEARCH_SPACING, Site
from studies.levers import Lever, LeverSearch, grid
from studies.results import Progress
from studies.verdicts import Judgement


def levers_of(study: CollapseStudy, best: Assessment, workers: Workers, progress: Progress) -> list[Lever]:
    levers: list[Lever] = []
    progress("Levers", 0, 4)
    for lever in _each(study, best, workers):
        levers.append(lever)
        progress("Levers", len(levers), 4)
    return levers


def _each(study: CollapseStudy, best: Assessment, workers: Workers) -> Iterator[Lever]:
    wall, search = best.wall, LeverSearch(study, best.judgement, study.reliability.seed)
    reduced = study.reliability.solver == "reduced"

    def with_line(varied: CollapseStudy, seed: int) -> Judgement:
        """Steel and pressure do not enter the solve, unless the operating force does."""
        site = best.site.with_laws(varied)
        same = not study.model.second_order or varied.operation == study.operation
        responses = best.responses if same else site.responses(wall, reduced=reduced)
        return Assessment.of(site, responses, wall, seed, 0, workers).judgement

    yield from search.of_the_line(with_line)

    def with_improvement(depth: float, seed: int) -> Judgement:
        varied = study.vary({"soaking.improved_depth": f"{depth:.12e} m"})
        site = Site(varied, LENGTH_SPACING if seed == study.reliability.seed else SEARCH_SPACING)
        return Assessment.of(site, site.responses(wall, reduced=reduced), wall, seed, 0, workers).judgement

    parts = [p for column in profile_of(study).thicknesses for p in slices_of(study, column) if p.bottom > p.top]
    softening = (p for p in parts if p.random or p.modulus.mean != study.strata[p.stratum].modulus)
    depths = grid(study.soaking.improved_depth, max((part.bottom for part in softening), default=0.0), 5, 0.1)
    yield search.pull(("ground improvement", "soaking.improved_depth", "m"), with_improvement, depths, 0.1)
    yield _prevention(study, best)


def _prevention(study: CollapseStudy, best: Assessment) -> Lever:
    """Q is linear in the chance of soaking, so this one needs no search."""
    target, soaked, dry = study.reliability.target, best.soaked.at_worst.interval[1], best.dry.at_worst.interval[1]
    needed, judgement = None, best.dry
    if dry < target < soaked:
        most = (target - dry) / (soaked - dry) * (1 - 1e-9)
        digit = 10.0 ** (floor(log10(most)) - 2)
        needed = float(f"{floor(most / digit) * digit:.3g}")
        judgement = best.soaked.blended(needed, best.dry)
    return Lever.of(
        ("preventing soaking", "soaking.probability", ""), study.soaking.probability, 0.0, needed, judgement
    )
