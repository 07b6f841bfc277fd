"""The results of a settlement study. The fields of these records are the keys of result.json.

Times are in years, and all else is SI.
"""

from studies.reliability.results import OfWall, SolveResult
from studies.reliability.sampled.results import SampledDesign, SampledDesignResult, SampledRunResult
from studies.results import Record
from studies.settlement.schema import SettlementStudy


class AlongPipe(Record):
    """The greatest and the least, anywhere along the pipe. Tension is positive."""

    max: float
    min: float


class SpringValues(Record):
    """Net capacities in N/m, and stiffnesses in N/m²."""

    axial: float
    uplift: float
    bearing: float
    axial_stiffness: float
    vertical_stiffness: float


class SolvedPipe(OfWall):
    """One wall with every input at its mean."""

    strain: AlongPipe
    """At the outer fibre, under the whole movement: that from the ground, plus α·cooling."""
    strain_reached: AlongPipe
    """The same at any time on the way, which is what a limit is held against."""
    total_stress: AlongPipe
    """σ_l at the outer fibre."""
    added_force: AlongPipe
    pipe_settlement: float
    """The largest; negative for heave."""
    slope: float
    """The steepest."""
    springs: SpringValues
    compressive_capacity: float | None = None
    """Its mean, where the study limits that strain."""


class SettlementSolveResult(SolveResult):
    designs: tuple[SolvedPipe, ...]

    @property
    def study(self) -> SettlementStudy:
        return self.study_as(SettlementStudy)


class FragilityPoint(Record):
    """Q if `movement.settlement` were fixed at one value."""

    settlement: float
    probability: float
    interval: tuple[float, float]


class SettlementDesign(SampledDesign):
    mean_values: SolvedPipe | None
    """None if that solve does not converge."""
    tolerable_settlement: float | None = None
    """The largest fixed `movement.settlement` up to which the verdict is "meets". It is 0 if that is never so, and None
    if no limit is reached."""
    fragility: tuple[FragilityPoint, ...] = ()
    """By growing size."""
    target_lost_after: float | None = None
    """Years from today, at `movement.rate`. It is None with no rate, or if the target is not lost."""


class SettlementRunResult(SampledRunResult):
    designs: tuple[SettlementDesign, ...]

    @property
    def study(self) -> SettlementStudy:
        return self.study_as(SettlementStudy)


class SettlementDesignResult(SettlementRunResult, SampledDesignResult):
    command: str = "design"
