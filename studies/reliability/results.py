"""What the results of `solve`, `run` and `design` hold for every kind of study."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from pydantic import Field

from studies.inputs.study import Study
from studies.reliability.codes.results import CodeCheck, doubts_from
from studies.reliability.failure import Failure, Verdict
from studies.reliability.requirements import notes
from studies.reliability.requirements.results import FailureRate
from studies.reliability.schema import WALL, PipeStudy
from studies.results import Record, Result


class Judged(Record):
    """The fields of anything that has a verdict."""

    failure: Failure
    verdict: Verdict
    reservations: tuple[str, ...] = ()
    """Each a known reason why a Q below the target does not prove the wall."""
    left_out: dict[str, float] = Field(default_factory=dict)
    """The chance of each way of failing that Q leaves out, however small."""
    predictive: Failure | None = None
    """Q with the doubt from few tests; None where no law has a sample size."""


def as_warnings(judged: Sequence[Judged]) -> list[str]:
    """Every reservation is a warning too, for programs that read those alone."""
    return [reservation for one in judged for reservation in one.reservations]


class OfWall(Record):
    wall: float
    """Its nominal thickness in m."""
    solved_wall: float | None = None
    """What carries load of it, once the mill tolerance and corrosion are deducted. Every entry of `designs` has it,
    unless it was written before there were deductions."""
    code_checks: tuple[CodeCheck, ...] = ()
    """Empty unless the study names a code."""


def failed_checks(walls: Sequence[OfWall]) -> list[str]:
    """As warnings, for a result that has no verdict to hold back."""
    return [doubt.sentence(f"At {WALL.text(one.wall)}") for one in walls for doubt in doubts_from(one.code_checks)]


class PipeResult(Result):
    """Of a study that has walls."""

    @classmethod
    def of(
        cls, study: Study, samples: Mapping[str, np.ndarray] | None = None, details: object = None, **fields: Any
    ) -> Self:
        """With the notes on the pipe as it is bought."""
        assert isinstance(study, PipeStudy)
        for key, added in (("warnings", notes.warnings(study)), ("assumptions", notes.assumptions(study))):
            fields[key] = [*fields[key], *(note for note in added if note not in fields[key])]
        return super().of(study, samples, details, **fields)

    @property
    def study(self) -> PipeStudy:
        return self.study_as(PipeStudy)


class SolveResult(PipeResult):
    """The result of `solve`: each wall at mean values."""

    command: str = "solve"
    designs: tuple[OfWall, ...]


class Design(OfWall, Judged):
    """One wall, with its failure probability and its verdict."""

    steel_mass: float | None = None
    """Of the nominal wall, in kg/m, which is also tonnes per km. Earlier results of some kinds lack it."""
    rate: FailureRate | None = None
    """None unless the study says how often the ground moves."""


class RunResult(PipeResult):
    """The result of `run`: each wall against the target, in the order of the study."""

    command: str = "run"
    target: float
    designs: tuple[Design, ...]


class CurvePoint(Design):
    """A wall that `design` tried."""

    steel_mass: float


class Lever(Record):
    """One change, made alone, at the best wall."""

    name: str
    key: str
    """The key of the study file that it changes; for a distribution, the values are its mean."""
    unit: str
    current: float
    limit: float
    """The furthest that was tried."""
    reaches: bool
    needed: float | None
    failure: Failure
    """At the value needed, from fresh samples; or else the lowest Q that the lever gave."""
    reservations: tuple[str, ...] = ()
    """That go with `failure`."""
    also: dict[str, float] = Field(default_factory=dict)
    """The keys that change with it to give `needed`, such as the design pressure, with their new values."""


class DesignResult(RunResult):
    """The result of `design`. Its one entry in `designs` is a separate run of `best_wall`."""

    command: str = "design"
    wall: float | None
    """The thinnest that meets the target; None if none does."""
    wall_interval: tuple[float, float] | None
    """Where the true limit lies, given the uncertainty of Q."""
    best_wall: float
    """`wall`; or else the one that comes closest."""
    failure: Failure
    steel_mass: float
    """Of `best_wall`, in kg/m."""
    curve: tuple[CurvePoint, ...]
    levers: tuple[Lever, ...]
    """Empty unless no wall meets the target."""
    governs: tuple[str, ...] = ()
    """What rules out the next thinner wall: "probability", "code", "rate" or another "reservation". Empty if no wall is
    chosen, or if the thinnest considered is."""
    schedules: tuple[str, ...] = ()
    """Those of B36.10 that have `wall` in this size, where that is the catalogue."""
