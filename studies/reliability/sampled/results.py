"""The results that every sampled kind has. The fields of these records are the keys of result.json."""

from studies.reliability.failure import Failure
from studies.reliability.results import Design, DesignResult, RunResult
from studies.reliability.sampled.schema import SampledStudy
from studies.results import Record


class Moments(Record):
    mean: float
    std: float


class FittedLaw(Record):
    """A fit that did not converge has None for every figure."""

    distribution: str
    probability: float | None = None
    beta: float | None = None
    interval: tuple[float, float] | None = None
    """95%, from the sampling error of the parameters alone."""
    parameters: dict[str, float] | None = None
    chi_square: float | None = None
    degrees_of_freedom: int | None = None
    p_value: float | None = None
    ks_distance: float | None = None
    aic: float | None = None


class CountedFailures(Record):
    """Failures among the plain realizations: a check that shares nothing with the direct estimator."""

    failures: int
    samples: int
    interval: tuple[float, float]


class SolverCheck(Record):
    name: str
    """The solver that gave the numbers."""
    basis: tuple[int, ...] = ()
    checks: int = 0
    """Full solves compared: fresh points into the tail, and this run's most extreme realizations."""
    unconverged: int = 0
    """Plain realizations whose solve failed even when retried. They count as failures."""
    error: float = 0.0
    """The worst stress error among them, as a share of the largest |σ_dif|."""


class InputAtFailure(Record):
    """A random input at the most likely failure."""

    name: str
    unit: str
    """SI."""
    median: float
    value: float
    importance: float
    """Its share of β²."""
    key: str = ""
    """That of its law in the study file."""


class LikeliestFailure(Record):
    """The most likely failure, given that the ground moves."""

    limit_state: str
    beta: float
    drivers: tuple[InputAtFailure, ...]
    peak_stress: float
    utilisation: float
    """Demand over capacity in a separate full solve of this point. It should be 1."""
    not_credible: tuple[str, ...] = ()
    """Each value in it that its law allows and the real world does not, in words."""


class DataRange(Record):
    """The 95% range of Q that tests allow. An end is None where they allow a law that cannot be computed."""

    tests: dict[str, int]
    """The sample size behind each key."""
    low: float | None
    high: float | None
    projected: bool
    """True for more tests than were made, supposing that they gave the same mean and spread."""


class WhatIf(Record):
    """One other reasonable assumption, made alone."""

    key: str
    """Of the study file. One that ends in `distribution` names another law of the same mean and spread."""
    value: float | str
    """In SI units, or a word."""
    probability: float
    """Q with it, as `failure` has it: for the laws as fitted."""
    approximate: bool = True


class SizedWhatIf(WhatIf):
    wall: float | None
    """About the thinnest that `design` would choose with it; None if no wall in range would do."""


class MoreTests(Record):
    """About what more tests would buy, if they gave the same mean and spread."""

    tests: dict[str, int] | None
    """The sample size behind each key; None for so many that no doubt is left."""
    wall: float | None
    """The thinnest that would meet the target; None if no wall in range would."""


class SobolIndex(Record):
    """Shares of the variance of the safety margin, given that the ground moves, with 95% intervals."""

    name: str
    first_order: float
    first_order_interval: tuple[float, float]
    total: float
    total_interval: tuple[float, float]


class SampledDesign(Design):
    """One wall. Its `failure` is the direct estimate."""

    settlement: Moments
    """Of the pipe at the centre, added by the movement."""
    stress: Moments
    """The largest |total longitudinal stress|."""
    fits: tuple[FittedLaw, ...]
    limit_shares: dict[str, float]
    """The share of failures in which each limit state is reached. They may overlap."""
    design_point: LikeliestFailure | None
    steel_mass: float
    data_range: tuple[DataRange, ...] = ()
    counted: CountedFailures
    solver: SolverCheck
    what_if: tuple[SizedWhatIf | WhatIf, ...] = ()
    """In a result of `design`, each has its wall."""
    wrinkling: Failure | None = None
    """That the compressive strain reaches its capacity, whatever else does. None where it is not limited."""
    rupture: Failure | None = None
    """The same of the tensile strain."""
    compressive_capacity: float | None = None
    """Its mean for this wall, as a strain."""


class SampledRunResult(RunResult):
    seed: int
    sample_count: int
    designs: tuple[SampledDesign, ...]
    more_tests: tuple[MoreTests, ...] = ()
    """First with the tests in hand. Empty where no law has a sample size."""

    @property
    def study(self) -> SampledStudy:
        return self.study_as(SampledStudy)


class SampledDesignResult(SampledRunResult, DesignResult):
    command: str = "design"
    sobol: tuple[SobolIndex, ...]
