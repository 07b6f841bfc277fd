"""The results of a winkler study."""

from studies.reliability.failure import Failure
from studies.reliability.results import Design, DesignResult, RunResult, SolveResult
from studies.results import Record
from studies.winkler.schema import WinklerStudy


class Criterion(Record):
    std: float
    """Of the bending moment, or of the settlement."""
    frequency: float
    """ω_e, per metre."""
    bandwidth: float
    characteristic_maximum: float
    beta: float | None
    """The papers' safety characteristic; None for settlement with no limit."""
    papers_probability: float | None
    failure: Failure | None
    """From Rice's crossing rate."""


class AxialForce(Record):
    mean: float
    std: float


class WinklerDesign(Design):
    """`failure` is that of either criterion."""

    axial_force: AxialForce
    strength: Criterion
    settlement: Criterion


class WinklerRunResult(RunResult):
    stiffness: float
    alpha: float
    theta: float
    designs: tuple[WinklerDesign, ...]

    @property
    def study(self) -> WinklerStudy:
        return self.study_as(WinklerStudy)


class WinklerSolveResult(WinklerRunResult, SolveResult):
    command: str = "solve"
    designs: tuple[WinklerDesign, ...]


class WinklerDesignResult(WinklerRunResult, DesignResult):
    command: str = "design"
