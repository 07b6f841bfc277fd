"""The results of a collapse study. The fields of these records are the keys of result.json."""

from studies.collapse.schema import CollapseStudy
from studies.reliability.failure import Failure
from studies.reliability.results import OfWall, SolveResult
from studies.reliability.sampled.results import SampledDesign, SampledDesignResult, SampledRunResult
from studies.results import Record


class MeshSize(Record):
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


class ContactState(Record):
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


class SolvedDesign(OfWall):
    """One wall at mean values."""

    pipe_settlement: float
    ground_settlement: GroundSettlement
    differential_stress: Extremes
    operating_stress: float
    peak_stress: float
    """The largest |total longitudinal stress|."""
    effective_width: float
    contact: ContactState | None = None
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


class CollapseSolveResult(SolveResult):
    hand_estimate: HandEstimate | None = None
    mesh: MeshSize
    designs: tuple[SolvedDesign, ...]

    @property
    def study(self) -> CollapseStudy:
        return self.study_as(CollapseStudy)


class CollapseDesign(SampledDesign):
    failure_if_soaked: Failure
    """The same as `failure` unless soaking.probability is below 1."""
    soil_strain: float | None
    """The median, over failures, of the largest vertical strain that soaking adds to a layer."""
    mean_values: SolvedDesign


class CollapseRunResult(SampledRunResult):
    hand_estimate: HandEstimate | None = None
    mesh: MeshSize
    designs: tuple[CollapseDesign, ...]

    @property
    def study(self) -> CollapseStudy:
        return self.study_as(CollapseStudy)


class CollapseDesignResult(CollapseRunResult, SampledDesignResult):
    command: str = "design"
