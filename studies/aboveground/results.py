"""The results of an aboveground study. Ages are in years, and all else is SI."""

from studies.aboveground.schema import AbovegroundStudy
from studies.reliability.results import Design, DesignResult, RunResult, SolveResult
from studies.results import Record


class LimitingLoad(Record):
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


class AbovegroundDesign(Design):
    """`failure` is over the life."""

    weight: float
    region: tuple[LimitingLoad, ...]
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


class AbovegroundRunResult(RunResult):
    support_moments: tuple[float, ...]
    """Per unit of load, in m²."""
    wind: WindLaw
    resilience_stresses: tuple[float, ...]
    resilience_samples: int
    designs: tuple[AbovegroundDesign, ...]

    @property
    def study(self) -> AbovegroundStudy:
        return self.study_as(AbovegroundStudy)


class AbovegroundSolveResult(AbovegroundRunResult, SolveResult):
    command: str = "solve"
    designs: tuple[AbovegroundDesign, ...]


class AbovegroundDesignResult(AbovegroundRunResult, DesignResult):
    command: str = "design"
