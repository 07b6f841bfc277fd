"""The results of a swamp study. Times are in years and rates per year; all else is SI."""

from studies.reliability.results import Design, DesignResult, Judged, RunResult, SolveResult
from studies.results import Record
from studies.swamp.schema import SwampStudy

Interval = tuple[float, float]


class RegimeResult(Record):
    """One regime, normal or overloaded."""

    failure_rate: float
    """λ, per year spent in it."""
    rate_interval: Interval | None
    """99%, where the rate comes from records."""
    change_probability: float
    """q = E[exp(−λ·stay)]: that a stay ends in a change of regime, and not in a failure."""
    mean_stay: float
    """θ = (1 − q)/λ, in years, until the change or the failure."""


class RegimesResult(Record):
    """A section that passes between the two regimes until it fails."""

    normal: RegimeResult
    overloaded: RegimeResult
    mean_time_to_failure: float | None
    """In years, from the normal regime; None if neither regime ever fails."""
    interval: Interval | None
    """With both rates at the same end of their intervals."""


class ForecastResult(Record):
    """The chain that was fitted to the counts, and the states that it foretells."""

    q12: float
    """The chance per step of going from normal to overloaded."""
    q13: float
    """From normal straight to failed."""
    q23: float
    """From overloaded to failed."""
    ages: tuple[float, ...]
    shares: tuple[tuple[float, float, float], ...]
    """Of the sections that are normal, overloaded and failed, at each of `ages`."""
    failed_interval: Interval
    """95%, of the share failed at the horizon, from resampling the counts."""


class SagPoint(Record):
    """The sinking length at one sag."""

    sag: float
    """At mid-span, in m."""
    tension: float | None
    """Added by the sag, in N. This and the stresses are None where the pipe buckles."""
    middle_stress: float | None
    """The von Mises stress at mid-span, in Pa."""
    end_stress: float | None
    """The largest from the quarter point outwards."""
    probability: float
    """That the middle or either end yields at this sag; 1 where the pipe buckles."""


class RankedMeasure(Judged):
    """A measure, judged at the sag that it allows. Costs are in the study's own currency."""

    name: str
    rank: int
    """1 is the best. Those that meet the target come first, and then the cheaper by present value."""
    cost: float
    sag: float
    """In m."""
    within_horizon: float
    """The chance of a first failure within the horizon."""
    present_value: float
    """The base cost, the measure's cost, and the discounted cost of the failures expected within the horizon."""
    papers_total: float
    """The same with the measure's cost compounded to the horizon, as the paper has it."""
    papers_ratio: float | None
    """M: the paper's total, less the base cost, over the measure's cost."""


class FirstFailure(Record):
    """The law of the time until a dangerous settlement first fails the pipe."""

    times: tuple[float, ...]
    density: tuple[float, ...]
    """Per year, at each of `times`."""
    within_horizon: float
    """The chance that it comes within the horizon."""
    mean: float | None
    """In years; None if it never comes."""


class SwampDesign(Design):
    """One wall. Its `failure` is at the sag given, and sags are in m."""

    tolerable_sag: float | None
    """The largest up to which the target is met; None if it is missed with no sag."""
    yield_sag: float | None
    """At which the stress reaches the mean strength; None if it does not within a tenth of the length."""
    curve: tuple[SagPoint, ...]
    """From no sag to a little past `yield_sag`."""
    first_failure: FirstFailure | None
    """None without a [costs] table."""
    measures: tuple[RankedMeasure, ...]
    """In the order of their rank."""


class SwampRunResult(RunResult):
    """Each wall against the target, with the regimes and the forecast, which do not depend on the wall."""

    designs: tuple[SwampDesign, ...]
    regimes: RegimesResult | None
    forecast: ForecastResult | None
    """None if none was asked for, or if no chain gives the counts."""

    @property
    def study(self) -> SwampStudy:
        return self.study_as(SwampStudy)


class SwampSolveResult(SwampRunResult, SolveResult):
    """The same figures as those of `run`, which hold the stresses at each sag."""

    command: str = "solve"
    designs: tuple[SwampDesign, ...]


class SwampDesignResult(SwampRunResult, DesignResult):
    """The thinnest wall that meets the target at the sag given, with a run of it."""

    command: str = "design"
