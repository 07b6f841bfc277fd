"""Where no wall will do: how much of one other change reaches the target."""

from collections.abc import Callable, Iterator, Sequence
from math import floor, log10

import numpy as np

from montecarlo.driver import Workers
from studies import search
from studies.collapse.assessment import Assessment, failure_if_dry
from studies.collapse.layers import slices_of
from studies.collapse.profiles import profile_of
from studies.collapse.results import Lever
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import LENGTH_SPACING, SEARCH_SPACING, Site
from studies.results import Failure, Progress
from studies.walls import search_seed

STRONGEST_STEEL = 1e9
"""A mean yield strength, in Pa, a little above that of grade X120."""

_CONFIRMATIONS = 6

Estimator = Callable[[float, int], Failure]
"""Q for an amount of a lever and a seed."""


def levers_of(study: CollapseStudy, best: Assessment, workers: Workers, progress: Progress) -> list[Lever]:
    levers: list[Lever] = []
    progress("Levers", 0, 4)
    for lever in _each(study, best, workers):
        levers.append(lever)
        progress("Levers", len(levers), 4)
    return levers


def _each(study: CollapseStudy, best: Assessment, workers: Workers) -> Iterator[Lever]:
    wall, strength, pressure = best.wall, study.steel.yield_strength, study.operation.pressure

    def with_strength(mean: float, seed: int) -> Failure:
        varied = study.vary({"steel.yield_strength": strength.scaled(mean / strength.mean, "Pa")})
        return Assessment.of(varied, best.responses, wall, seed, 0, workers).failure

    def with_pressure(negative_mean: float, seed: int) -> Failure:
        factor = abs(negative_mean) / pressure.mean if pressure.mean else 1.0
        varied = study.vary({"operation.pressure": pressure.scaled(factor, "Pa")})
        return Assessment.of(varied, best.responses, wall, seed, 0, workers).failure

    def with_improvement(depth: float, seed: int) -> Failure:
        varied = study.vary({"soaking.improved_depth": f"{depth:.12e} m"})
        site = Site(varied, LENGTH_SPACING if seed == study.reliability.seed else SEARCH_SPACING)
        responses = site.responses(wall, reduced=study.reliability.solver == "reduced")
        return Assessment.of(varied, responses, wall, seed, 0, workers).failure

    grades = _grid(strength.mean, STRONGEST_STEEL, 4, 5e6)
    yield _lever(study, best, ("steel grade", "steel.yield_strength", "Pa"), with_strength, grades, 5e6)
    pressures = _grid(-pressure.mean, 0.0, 4, 1e4)
    yield _lever(study, best, ("pressure", "operation.pressure", "Pa"), with_pressure, pressures, 1e4)
    parts = slices_of(study, profile_of(study).deepest)
    softening = (p for p in parts if p.random or p.modulus.mean != study.strata[p.stratum].modulus)
    depths = _grid(study.soaking.improved_depth, max((part.bottom for part in softening), default=0.0), 5, 0.1)
    yield _lever(study, best, ("ground improvement", "soaking.improved_depth", "m"), with_improvement, depths, 0.1)
    yield _prevention(study, best)


def _grid(start: float, stop: float, count: int, step: float) -> list[float]:
    stop = max(start, float(f"{stop:.12g}"))
    inner = (search.on_step(x, step) for x in np.linspace(start, stop, count)[1:-1])
    return sorted({start, stop, *(x for x in inner if x < stop)})


def _lever(
    study: CollapseStudy,
    best: Assessment,
    label: tuple[str, str, str],
    estimate: Estimator,
    grid: Sequence[float],
    step: float,
) -> Lever:
    """`grid` rises from the present value; a lever that works by falling is given negated."""
    target, seed = study.reliability.target, study.reliability.seed

    def searching(x: float) -> Failure:
        return best.failure if x == grid[0] else estimate(x, search_seed(seed))

    found = search.in_range(searching, grid, step, target, whole=False)
    needed, failure = None, found.curve[found.best]
    for k in range(0 if found.amount is None else _CONFIRMATIONS):
        amount = min(grid[-1], found.best + step * (2**k - 1))
        failure = estimate(amount, seed)
        if failure.verdict(target) == "meets":
            needed = abs(amount)
            break
    name, key, unit = label
    ends = {"current": abs(grid[0]), "limit": abs(grid[-1])}
    return Lever(name=name, key=key, unit=unit, **ends, reaches=needed is not None, needed=needed, failure=failure)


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
