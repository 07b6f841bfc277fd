"""The results of an aboveground study. Ages are in years, and all else is SI."""

from studies.aboveground.schema import AbovegroundStudy
from studies.reliability.results import Design, DesignResult, RunResult, SolveResult
from studies.results import Record


class LimitingLoad(Record):
    """A point on the edge of the admissible region, at mean strength and temperature."""

    age: float
    pressure: float
    """In Pa."""
    moment: float | None
    """The bending moment at which the pipe yields, in N·m."""
    wind_load: float | None
    """That which brings the worst station to that moment, in N/m."""
    wind_speed: float | None
    """That which gives that load, in m/s."""
    remark: str = ""
    """Why any of them does not exist."""


class Year(Record):
    """One year of the life. Each probability is (lowest, central, highest) over the wind's probability box."""

    age: int
    """At the year's end."""
    annual: tuple[float, float, float]
    """That this year's wind, or the loads without it, would yield the pipe at the worse of the year's two ends."""
    cumulative: tuple[float, float, float]
    """That the pipe has yielded by then."""


class ResilienceCurve(Record):
    """P(σ_e < x)·P(R > x), for the largest von Mises stress σ_e, the strength R and each x of `resilience_stresses`."""

    age: float
    load_factor: float
    """On pressure, wind load and support movement."""
    sampled: tuple[float, ...]
    """With P(σ_e < x) counted in the samples."""
    normal: tuple[float, ...]
    """The closed form for a normal stress with the samples' mean and std."""
    laguerre: tuple[float, ...]
    """With a Laguerre series fitted to the samples."""
    laguerre_gap: float
    """The largest distance between the series and the samples' own distribution."""
    laguerre_negative: bool
    """Whether the series' density falls below zero, so that it should not be trusted."""


class AbovegroundDesign(Design):
    """One wall. Its `failure` is over the whole life."""

    weight: float
    """Of the new pipe with its contents and insulation, in N/m."""
    region: tuple[LimitingLoad, ...]
    """The admissible region: every age at one pressure, then at the next."""
    years: tuple[Year, ...]
    target_lost: tuple[int | None, int | None]
    """The first year by whose end the target may be lost, and the first by which it surely is."""
    gev_probability: float | None
    """Q over the life with a GEV law for the wind; None if none was fitted."""
    resilience: tuple[ResilienceCurve, ...]


class WindLaw(Record):
    """The law of the year's highest wind speed. Speeds are in m/s."""

    years: int | None
    """The length of the record. This and the two fits are None where a probability box was given."""
    gumbel: tuple[float, float] | None
    """Location and scale."""
    gev: tuple[float, float, float] | None
    """Location, scale and shape; a positive shape is a heavier tail than Gumbel's."""
    speed_50_years: float
    """The speed that the central law exceeds with a chance of 1 in 50 each year."""
    speed_1000_years: float


class AbovegroundRunResult(RunResult):
    """Each wall against the target over the life, with the beam and the wind that all walls share."""

    support_moments: tuple[float, ...]
    """The bending moment at each support per unit of load, in m², sagging positive."""
    wind: WindLaw
    resilience_stresses: tuple[float, ...]
    """The stresses x at which every resilience curve is given, in Pa."""
    resilience_samples: int
    designs: tuple[AbovegroundDesign, ...]

    @property
    def study(self) -> AbovegroundStudy:
        return self.study_as(AbovegroundStudy)


class AbovegroundSolveResult(AbovegroundRunResult, SolveResult):
    """The same figures as those of `run`, which hold the admissible region at mean values."""

    command: str = "solve"
    designs: tuple[AbovegroundDesign, ...]


class AbovegroundDesignResult(AbovegroundRunResult, DesignResult):
    """The thinnest wall whose highest Q over the probability box meets the target, with a run of it."""

    command: str = "design"
