"""The result of a route."""

from studies.reliability.codes.results import CodeCheck
from studies.reliability.failure import Failure
from studies.reliability.results import Judged
from studies.results import Record, Result
from studies.route.schema import RouteStudy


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
    code_checks: tuple[CodeCheck, ...] = ()


class RouteResult(Result, Judged):
    """`failure` is with independent sections. Its interval spans the bounds, and each section's own interval."""

    command: str = "run"
    target: float
    period: float | None
    bounds: tuple[float, float]
    """With the sections fully dependent, and with no two ever failing together."""
    sections: tuple[SectionResult, ...]

    @property
    def study(self) -> RouteStudy:
        return self.study_as(RouteStudy)
