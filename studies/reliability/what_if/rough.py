"""What-ifs of a nonlinear model, from rough direct estimates of a few hundred solves each."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf, log
from typing import Any, Generic, TypeVar

from fem.solvers.affine import SolverError
from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimates import ConvergenceError
from studies.inputs.errors import InputError
from studies.reliability.few_tests import MORE_TESTS, predictive_study, sample_sizes
from studies.reliability.results import DesignResult
from studies.reliability.sampled.model import AnyModel
from studies.reliability.sampled.results import MoreTests, SampledDesign, SampledRunResult, SizedWhatIf, WhatIf
from studies.reliability.sampled.schema import SampledStudy
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.what_if.laws import Alternative, other_laws
from studies.reliability.what_if.walls import quick_wall
from studies.run_options import RunOptions

S = TypeVar("S", bound=SampledStudy)
R = TypeVar("R", bound=SampledRunResult)

ACCURACY = 1.5
"""The factor within which a what-if is meant to lie of a full run, near the target."""

ASSUMPTION = (
    "The what-ifs change one assumption at a time. They are approximate: near the target, mostly within a factor of "
    f"{ACCURACY:g} of a full run. None of them enters the verdict."
)

_FOLLOWED_QUICKLY = ("hoop_stress", "operating_stress", "few_tests", "yielding")
"""The doubts that a quick search for the wall follows by itself."""


def rough_probability(model: AnyModel, wall: float, seed: int, workers: Workers = ALONE) -> float:
    """Q to about 15%."""
    return WallReliability.of(model.roughly(), wall, seed, workers).failure.probability


@contextmanager
def if_possible(what: str, warnings: list[str]) -> Iterator[None]:
    """A case that the user did not ask for must not cost them their result."""
    try:
        yield
    except (InputError, SolverError, ConvergenceError) as error:
        warnings.append(f"There is no estimate of {what}, because that case cannot be computed: {error}.")


def distance_from_target(design: SampledDesign, target: float) -> float:
    return abs(log(max((design.predictive or design.failure).probability, 1e-300) / target))


def least_wall(result: SampledRunResult) -> float:
    """The thinnest wall tried above all that have a reservation which a quick search does not follow."""
    tried = sorted(result.curve if isinstance(result, DesignResult) else result.designs, key=lambda d: d.wall)
    reserved = [
        one.wall
        for one in tried
        if any(chance > result.target for cause, chance in one.left_out.items() if cause not in _FOLLOWED_QUICKLY)
    ]
    return next((one.wall for one in tried if one.wall > reserved[-1]), inf) if reserved else 0.0


@dataclass(frozen=True)
class RoughWhatIfs(Generic[S]):
    study: S
    model_of: Callable[[S], AnyModel]
    alternatives: Iterable[Alternative[S]]
    """Those of the kind. Other laws for the inputs that govern are added for each wall."""
    options: RunOptions

    def added_to(self, result: R) -> R:
        """With the worth of more tests, where laws have sample sizes, and with the what-ifs if they are asked for."""
        update: dict[str, Any] = {}
        warnings: list[str] = []
        least = least_wall(result)
        if sample_sizes(self.study):
            nearest = min(result.designs, key=lambda design: distance_from_target(design, result.target))
            with if_possible("the worth of more tests", warnings):
                update["more_tests"] = tuple(self._more_tests(nearest.wall, least))
        if self.study.reliability.what_if:
            designs: list[SampledDesign] = []
            for design in result.designs:
                self.options.progress("What-ifs", len(designs), len(result.designs))
                what_ifs = self._what_ifs(design, least if isinstance(result, DesignResult) else None, warnings)
                designs.append(design.model_copy(update={"what_if": tuple(what_ifs)}))
            self.options.progress("What-ifs", len(designs), len(designs))
            update |= {"designs": tuple(designs), "assumptions": (*result.assumptions, ASSUMPTION)}
        return result.model_copy(update=update | {"warnings": (*result.warnings, *dict.fromkeys(warnings))})

    def _probability(self, study: S, wall: float) -> float:
        return rough_probability(self.model_of(study), wall, study.reliability.seed, self.options.workers)

    def _wall(self, study: S, start: float, least: float) -> float | None:
        """An elastic pipe's strain counts only up to first yield, as in the verdict."""
        if study.limits.reads_strain and not study.yields and "von_mises" not in study.limits.states:
            study = study.derived({"limits.states": (*study.limits.states, "von_mises")})
        return quick_wall(study, lambda wall: self._probability(study, wall), start, least)

    def _more_tests(self, start: float, least: float) -> Iterator[MoreTests]:
        for factor in (1, *MORE_TESTS, 0):
            laws = predictive_study(self.study, factor) if factor else self.study
            tests = {key: factor * count for key, count in sample_sizes(self.study).items()}
            yield MoreTests(tests=tests if factor else None, wall=self._wall(laws, start, least))

    def _what_ifs(self, design: SampledDesign, least: float | None, warnings: list[str]) -> Iterator[WhatIf]:
        """With a `least` wall, each has the wall that it needs."""
        for one in (*self.alternatives, *other_laws(self.study, design.design_point)):
            with if_possible(f"Q with another {one.key}", warnings):
                what_if = WhatIf(key=one.key, value=one.value, probability=self._probability(one.study, design.wall))
                if least is not None:
                    needed = self._wall(predictive_study(one.study), design.wall, least)
                    what_if = SizedWhatIf(**dict(what_if), wall=needed)
                yield what_if
