"""The results of a collapse study. The fields of these records are the keys of result.json, and all are SI."""

from studies.collapse.schema import CollapseStudy
from studies.reliability.failure import Failure
from studies.reliability.results import OfWall, SolveResult
from studies.reliability.sampled.results import SampledDesign, SampledDesignResult, SampledRunResult, WhatIf
from studies.results import Record


class MeshSize(Record):
    """The size of the finite element model of the ground."""

    cells: int
    unknowns: int
    mirrored: bool
    """Whether symmetry let half of the section stand for the whole."""


class MeshCheck(Record):
    """The same solves with every cell halved in both directions; and, where the steel yields, every load step."""

    unknowns: int
    stress_change: float
    """The largest relative change of the extreme σ_dif, at mean values and at the most likely failure."""
    settlement_change: float
    """The same of the pipe's settlement at the centre."""
    probability_factor: float | None
    """About how many times larger Q is on the finer mesh, where that can be told."""
    converged: bool
    """Whether neither change is over 1%, nor that of the strain over 3% where the steel yields."""
    strain_change: float | None = None
    """The same of the highest and the lowest strain, each against its own size."""


class Extremes(Record):
    """Of a stress in Pa, or of a strain, along the pipe and over both fibres. Tension is positive."""

    max: float
    min: float

    @property
    def size(self) -> float:
        """The larger, whatever its sign."""
        return max(abs(self.max), abs(self.min))


class GroundSettlement(Record):
    """Of the surface, in m: under the ground's own weight and from soaking, together."""

    centre: float
    """At the centre of the soaked zone."""
    far: float
    """At the end of the model that is furthest from it."""
    added: float
    """The part of `centre` that soaking adds."""


class ContactState(Record):
    """How far a pipe that is not bonded has moved against the soil, and what holds it."""

    gap: float
    """The widest under the pipe, in m."""
    slip: float
    """The longest along it, in m."""
    axial: float
    """This and the next two are the least capacities along the pipe, in N/m."""
    uplift: float
    bearing: float


class Variant(Record):
    """The same solve with one modelling choice changed."""

    change: str
    peak_stress: float | None
    """At mean values, in Pa. None where the changed pipe buckles or its solve does not converge."""
    probability_factor: float | None = None
    """About how many times larger Q would be, judged at the most likely failure."""
    strain: Extremes | None = None
    """At mean values."""


class SolvedDesign(OfWall):
    """One wall at mean values."""

    pipe_settlement: float
    """What soaking adds at the centre of the zone, in m."""
    ground_settlement: GroundSettlement
    differential_stress: Extremes
    """σ_dif, which soaking adds: N/A ± M/W, unless the steel yields."""
    operating_stress: float
    """From pressure and cooling in the restrained pipe, in Pa, tension positive."""
    peak_stress: float
    """The largest |total longitudinal stress|, in Pa."""
    strain: Extremes | None = None
    """At the outer fibre: that which soaking adds, plus α·cooling."""
    total_stress: Extremes | None = None
    """σ_l there. Where the steel yields, all extremes are those reached at any time as the ground is soaked."""
    effective_width: float
    """B, the width of soil that acts on the pipe, in m: as given, or as matched to 3D."""
    contact: ContactState | None = None
    """None for a bonded pipe."""
    variants: tuple[Variant, ...] = ()
    mesh_check: MeshCheck | None = None
    governing_length: float | None = None
    governing_centre: float | None = None
    """The zone that was solved: its length, unless that is random, and its position where that was given or sought."""
    buckles: bool = False
    """Whether the mean operating thrust buckles the pipe. The stresses are then those without it."""


class HandEstimate(Record):
    """The collapse by the laboratory's relative collapsibility, to set beside `ground_settlement.added`."""

    settlement: float
    """Under the centre of the zone, in m."""
    extrapolated: tuple[str, ...]
    """Strata whose overburden goes beyond their last point."""
    left_out: tuple[str, ...]
    """Strata that soften but have no relative collapsibility."""


class CollapseSolveResult(SolveResult):
    """Each wall with every random input at its mean. It has no Q."""

    hand_estimate: HandEstimate | None = None
    mesh: MeshSize
    designs: tuple[SolvedDesign, ...]

    @property
    def study(self) -> CollapseStudy:
        return self.study_as(CollapseStudy)


class LengthPoint(Record):
    """About the Q that a wall has with one soaked length, in m."""

    length: float
    probability: float
    centre: float | None = None
    """Of `worst_predictive`, if its position was sought."""


class CollapseDesign(SampledDesign):
    """One wall. Its `failure` is for one soaked zone, and allows for the chance of soaking."""

    failure_if_soaked: Failure
    """The same as `failure` unless soaking.probability is below 1."""
    soil_strain: float | None
    """The median, over failures, of the largest vertical strain that soaking adds to a layer."""
    mean_values: SolvedDesign
    governing_length: float | None = None
    """The soaked length that the verdict is for; None if that is random."""
    governing_centre: float | None = None
    """The position of that zone, where it was given or sought."""
    length_scan: tuple[LengthPoint, ...] = ()
    """It comes with the what-ifs."""
    worst_centre: float | None = None
    """Where the zones of `length_scan` and `worst_length` lie, if their position was sought."""
    worst_predictive: LengthPoint | None = None
    """The soaked length with the highest predictive Q. A what-if of a wall that meets without seeking it."""

    @property
    def worst_length(self) -> WhatIf | None:
        return next((one for one in self.what_if if one.key == "soaking.length"), None)

    def failing_length(self, target: float) -> WhatIf | None:
        """The worst soaked length, if that would turn this wall's "meets" into "fails"."""
        worst = self.worst_length
        is_other = worst and worst.value != self.governing_length
        return worst if worst and self.verdict == "meets" and worst.probability > target and is_other else None

    def doubted_length(self, target: float) -> LengthPoint | None:
        """The same for the predictive Q, which would turn it into "undecided"."""
        worst = self.worst_predictive
        return worst if worst and worst.probability > target else None


class CollapseRunResult(SampledRunResult):
    """Each wall against the target, with its solve at mean values."""

    hand_estimate: HandEstimate | None = None
    mesh: MeshSize
    designs: tuple[CollapseDesign, ...]

    @property
    def study(self) -> CollapseStudy:
        return self.study_as(CollapseStudy)


class CollapseDesignResult(CollapseRunResult, SampledDesignResult):
    """The thinnest wall that meets the target, with a run of it; or else what other change would."""

    command: str = "design"
