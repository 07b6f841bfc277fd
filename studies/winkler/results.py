"""The results of a winkler study."""

from studies.results import Failure, Record, Result
from studies.sizing import Sized
from studies.verdicts import Judged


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


class Design(Judged):
    """`failure` is that of either criterion."""

    wall: float
    axial_force: AxialForce
    strength: Criterion
    settlement: Criterion


class RunResult(Result):
    command: str = "run"
    target: float
    stiffness: float
    alpha: float
    theta: float
    designs: tuple[Design, ...]


class SolveResult(RunResult):
    command: str = "solve"


class DesignResult(RunResult, Sized):
    command: str = "design"
