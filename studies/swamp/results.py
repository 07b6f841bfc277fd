"""The results of a swamp study. Times are in years and rates per year; all else is SI."""

from studies.reliability.results import Design, DesignResult, Judged, RunResult, SolveResult
from studies.results import Record
from studies.swamp.schema import SwampStudy

Interval = tuple[float, float]


class RegimeResult(Record):
    failure_rate: float
    rate_interval: Interval | None
    """99%, where the rate comes from records."""
    change_probability: float
    mean_stay: float


class RegimesResult(Record):
    normal: RegimeResult
    overloaded: RegimeResult
    mean_time_to_failure: float | None
    """From the normal regime; None if neither regime ever fails."""
    interval: Interval | None
    """With both rates at the same end of their intervals."""


class ForecastResult(Record):
    q12: float
    q13: float
    q23: float
    ages: tuple[float, ...]
    shares: tuple[tuple[float, float, float], ...]
    failed_interval: Interval
    """95%, of the share failed at the horizon, from resampling the counts."""


class SagPoint(Record):
    sag: float
    tension: float | None
    """Added by the sag. This and the stresses are None where the pipe buckles."""
    middle_stress: float | None
    end_stress: float | None
    probability: float


class RankedMeasure(Judged):
    name: str
    rank: int
    cost: float
    sag: float
    within_horizon: float
    """The chance of a first failure within the horizon."""
    present_value: float
    papers_total: float
    papers_ratio: float | None
    """M: the paper's total, less the base cost, over the measure's cost."""


class FirstFailure(Record):
    times: tuple[float, ...]
    density: tuple[float, ...]
    within_horizon: float
    mean: float | None


class SwampDesign(Design):
    """`failure` is at the sag given."""

    tolerable_sag: float | None
    """The largest up to which the target is met; None if it is missed with no sag."""
    yield_sag: float | None
    """At which the stress reaches the mean strength; None if it does not within a tenth of the length."""
    curve: tuple[SagPoint, ...]
    first_failure: FirstFailure | None
    measures: tuple[RankedMeasure, ...]


class SwampRunResult(RunResult):
    designs: tuple[SwampDesign, ...]
    regimes: RegimesResult | None
    forecast: ForecastResult | None

    @property
    def study(self) -> SwampStudy:
        return self.study_as(SwampStudy)


class SwampSolveResult(SwampRunResult, SolveResult):
    command: str = "solve"
    designs: tuple[SwampDesign, ...]


class SwampDesignResult(SwampRunResult, DesignResult):
    command: str = "design"
