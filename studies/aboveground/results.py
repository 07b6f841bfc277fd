"""The results of an aboveground study. Ages are in years, and all else is SI."""

from studies.results import Record, Result
from studies.sizing import Sized
from studies.verdicts import Judged


class Limit(Record):
    """A point on the edge of the admissible region, at mean strength and temperature."""

    age: float
    pressure: float
    moment: float | None
    wind_load: float | None
    wind_speed: float | None
    remark: str = ""
    """Why any of them does not exist."""


class Year(Record):
    """Each probability is (lowest, central, highest) over the wind's probability box."""

    age: int
    annual: tuple[float, float, float]
    """That this year's wind, or the loads without it, would yield the pipe at the year's end."""
    cumulative: tuple[float, float, float]


class ResilienceCurve(Record):
    age: float
    load_factor: float
    sampled: tuple[float, ...]
    normal: tuple[float, ...]
    """The closed form for a normal stress with the samples' mean and std."""
    laguerre: tuple[float, ...]
    laguerre_gap: float
    """The largest distance between the series and the samples' own distribution."""
    laguerre_negative: bool


class Design(Judged):
    """`failure` is over the life."""

    wall: float
    weight: float
    region: tuple[Limit, ...]
    years: tuple[Year, ...]
    target_lost: tuple[int | None, int | None]
    """The first year by whose end the target may be lost, and the first by which it surely is."""
    gev_probability: float | None
    resilience: tuple[ResilienceCurve, ...]


class WindLaw(Record):
    years: int | None
    gumbel: tuple[float, float] | None
    """Location and scale."""
    gev: tuple[float, float, float] | None
    speed_50_years: float
    speed_1000_years: float


class RunResult(Result):
    command: str = "run"
    target: float
    support_moments: tuple[float, ...]
    """Per unit of load, in m²."""
    wind: WindLaw
    resilience_stresses: tuple[float, ...]
    resilience_samples: int
    designs: tuple[Design, ...]


class SolveResult(RunResult):
    command: str = "solve"


class DesignResult(RunResult, Sized):
    command: str = "design"
