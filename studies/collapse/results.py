"""The results of a collapse study. The fields of these records are the keys of result.json."""

from studies.results import Failure, Record, Result
from studies.sizing import Sized
from studies.verdicts import Judged


class Mesh(Record):
    cells: int
    unknowns: int
    mirrored: bool
    """Whether symmetry let half of the section stand for the whole."""


class MeshCheck(Record):
    """The same solves with every cell halved in both directions."""

    unknowns: int
    stress_change: float
    """The largest relative change of the extreme σ_dif, at mean values and at the most likely failure."""
    settlement_change: float
    probability_factor: float | None
    """About how many times larger Q is on the finer mesh, where that can be told."""
    converged: bool


class Extremes(Record):
    max: float
    min: float


class GroundSettlement(Record):
    """At the surface, both stages together."""

    centre: float
    far: float
    added: float
    """The part of `centre` that soaking adds."""


class Contact(Record):
    gap: float
    """The widest under the pipe."""
    slip: float
    """The longest along it."""
    axial: float
    """This and the next two are the least capacities along the pipe, in N/m."""
    uplift: float
    bearing: float


class Variant(Record):
    """The same solve with one modelling choice changed."""

    change: str
    peak_stress: float | None
    """At mean values. None where the changed pipe buckles or its solve does not converge."""
    probability_factor: float | None = None
    """About how many times larger Q would be, judged at the most likely failure."""


class SolvedDesign(Record):
    wall: float
    pipe_settlement: float
    ground_settlement: GroundSettlement
    differential_stress: Extremes
    operating_stress: float
    peak_stress: float
    """The largest |total longitudinal stress|."""
    effective_width: float
    contact: Contact | None = None
    variants: tuple[Variant, ...] = ()
    mesh_check: MeshCheck | None = None
    buckles: bool = False
    """Whether the mean operating thrust buckles the pipe. The stresses are then those without it."""


class HandEstimate(Record):
    """To set beside `ground_settlement.added`."""

    settlement: float
    extrapolated: tuple[str, ...]
    """Strata whose overburden goes beyond their last point."""
    left_out: tuple[str, ...]
    """Strata that soften but have no relative collapsibility."""


class SolveResult(Result):
    command: str = "solve"
    hand_estimate: HandEstimate | None = None
    mesh: Mesh
    designs: tuple[SolvedDesign, ...]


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


class Counted(Record):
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


class Driver(Record):
    """A random input at the most likely failure."""

    name: str
    unit: str
    """SI."""
    median: float
    value: float
    importance: float
    """Its share of β²."""


class DesignPoint(Record):
    """The most likely failure, given that soaking occurs."""

    limit_state: str
    beta: float
    drivers: tuple[Driver, ...]
    peak_stress: float
    utilisation: float
    """Demand over capacity in a separate full solve of this point. It should be 1."""


class DataRange(Record):
    """The 95% range of Q that tests allow. An end is None where they allow a law that cannot be computed."""

    tests: dict[str, int]
    """The sample size behind each key."""
    low: float | None
    high: float | None
    projected: bool
    """True for more tests than were made, supposing that they gave the same mean and spread."""


class Design(Judged):
    wall: float
    settlement: Moments
    """Of the pipe at the centre, added by soaking."""
    stress: Moments
    """The largest |total longitudinal stress|."""
    fits: tuple[FittedLaw, ...]
    failure_if_soaked: Failure
    """The same as `failure` unless soaking.probability is below 1."""
    limit_shares: dict[str, float]
    """The share of failures in which each limit state is reached. They may overlap."""
    design_point: DesignPoint | None
    steel_mass: float
    """kg/m, which is also tonnes per km."""
    data_range: tuple[DataRange, ...] = ()
    counted: Counted
    soil_strain: float | None
    """The median, over failures, of the largest vertical strain that soaking adds to a layer."""
    solver: SolverCheck
    mean_values: SolvedDesign


class RunResult(Result):
    command: str = "run"
    target: float
    seed: int
    sample_count: int
    hand_estimate: HandEstimate | None = None
    mesh: Mesh
    designs: tuple[Design, ...]


class SobolIndex(Record):
    """Shares of the variance of the safety margin, given that soaking occurs, with 95% intervals."""

    name: str
    first_order: float
    first_order_interval: tuple[float, float]
    total: float
    total_interval: tuple[float, float]


class DesignResult(RunResult, Sized):
    command: str = "design"
    sobol: tuple[SobolIndex, ...]
