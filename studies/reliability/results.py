"""What the results of `solve`, `run` and `design` hold for every kind of study."""

from collections.abc import Sequence

from pydantic import Field

from studies.reliability.failure import Failure, Verdict
from studies.reliability.schema import PipeStudy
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
    """Its thickness in m."""


class SolveResult(Result):
    """The result of `solve`: each wall at mean values."""

    command: str = "solve"
    designs: tuple[OfWall, ...]

    @property
    def study(self) -> PipeStudy:
        return self.study_as(PipeStudy)


class Design(OfWall, Judged):
    """One wall, with its failure probability and its verdict."""


class RunResult(Result):
    """The result of `run`: each wall against the target, in the order of the study."""

    command: str = "run"
    target: float
    designs: tuple[Design, ...]

    @property
    def study(self) -> PipeStudy:
        return self.study_as(PipeStudy)


class CurvePoint(Design):
    """A wall that `design` tried."""

    steel_mass: float
    """kg/m, which is also tonnes per km."""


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
