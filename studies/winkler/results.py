"""The results of a winkler study."""

from studies.reliability.failure import Failure
from studies.reliability.results import Design, DesignResult, RunResult, SolveResult
from studies.results import Record
from studies.winkler.schema import WinklerStudy


class Criterion(Record):
    """One way for the section to fail: by yield under bending, or by settlement beyond its limit."""

    std: float
    """Of the bending moment in N·m, or of the settlement in m."""
    frequency: float
    """The effective frequency ω_e = √(m₂/m₀), in rad/m. mₖ are the moments of the spectrum."""
    bandwidth: float
    """b = √(m₀·m₄)/m₂, which is 1 for a single wave and more for a mixture."""
    characteristic_maximum: float
    """γ₀: the level, in standard deviations, that is exceeded about once in the section."""
    beta: float | None
    """The papers' safety characteristic; None for settlement with no limit."""
    papers_probability: float | None
    """exp((γ₀² − β²)/2). It is for comparison only, and does not enter the verdict."""
    failure: Failure | None
    """From Rice's crossing rate."""


class AxialForce(Record):
    """In the wall of the restrained pipe, from pressure and cooling; in N, tension positive."""

    mean: float
    std: float


class WinklerDesign(Design):
    """One wall. Its `failure` is that of either criterion, anywhere in the section."""

    axial_force: AxialForce
    strength: Criterion
    settlement: Criterion


class WinklerRunResult(RunResult):
    """Each wall against the target, with the foundation that was given or derived."""

    stiffness: float
    """c, the force per length of pipe and per settlement, in N/m²."""
    alpha: float
    """α of the load's correlation exp(−α·d)·cos(θ·d), in 1/m."""
    theta: float
    """θ, in rad/m; zero for the exponential model."""
    designs: tuple[WinklerDesign, ...]

    @property
    def study(self) -> WinklerStudy:
        return self.study_as(WinklerStudy)


class WinklerSolveResult(WinklerRunResult, SolveResult):
    """The same figures as those of `run`, because nothing is sampled."""

    command: str = "solve"
    designs: tuple[WinklerDesign, ...]


class WinklerDesignResult(WinklerRunResult, DesignResult):
    """The thinnest wall that meets the target, with a run of it."""

    command: str = "design"
