"""The tables of a study file that every sampled kind has."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Annotated, ClassVar

from montecarlo.blocks.sampling import Sampling
from studies.inputs import units
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.values import Choice, Count, Flag, Quantity, Several
from studies.laboratory.laws import Uncertain
from studies.reliability import wrinkling
from studies.reliability.ordering.deductions import Deductions
from studies.reliability.ordering.rates import PerLengthAndTime
from studies.reliability.schema import WALL, WALL_KEYS, GoalWithPeriod, PipeStudy, Seed, walls_at

STRESS_STATES = ("longitudinal_stress", "von_mises")
"""The limit states that are held against the yield strength."""

CAPACITY_STATES = ("tensile_strain", "compressive_strain", "settlement")
"""Those that each have a capacity of their own in [limits]."""

STATES = (*STRESS_STATES, *CAPACITY_STATES)
LONGITUDINAL_ONLY = ("longitudinal_stress",)

STRAIN_STATES = ("tensile_strain", "compressive_strain")

_STRAIN, _STRAIN_ROLES = Quantity(units.STRAIN, "0.5 %", 1e-4, 100), ("value", "strain")
_OF_A_FORMULA = ("compressive_factor", "lowest_pressure", "ovality")

Frequency = Annotated[float, PerLengthAndTime("0.02 per km-year", most=1000)]


class SamplingSettings(GoalWithPeriod):
    samples: Annotated[int, Count(10_000, 2, 50_000_000)] = 10_000
    seed: Seed = 1
    sampling: Annotated[Sampling, Choice("random", "latin_hypercube", "sobol", lhs="latin_hypercube")] = "random"
    solver: Annotated[str, Choice("reduced", "full")] = "reduced"
    what_if: Annotated[bool, Flag()] = True
    """Whether to give Q under other reasonable assumptions too."""
    target_rate: Annotated[float, PerLengthAndTime("1e-5 per km-year", most=1)] | None = None
    """The failures allowed per length of line and time, where the study says how often the ground moves."""


class Limits(StudyTable):
    """The limit states, in series. The stresses are held against yield, and the others against these capacities."""

    states: Annotated[tuple[str, ...], Several(Choice(*STATES), most=len(STATES))] = LONGITUDINAL_ONLY
    tensile_strain: Annotated[Law, wrinkling.TensileCapacity(_STRAIN, roles=_STRAIN_ROLES)] | None = None
    compressive_strain: Annotated[Law | str, wrinkling.CompressiveCapacity(_STRAIN, roles=_STRAIN_ROLES)] | None = None
    """It may be the name of a formula, which then takes the three keys below."""
    compressive_factor: Annotated[Law, Uncertain(Quantity(units.STRAIN, "100 %", 5, 300))] | None = None
    """The real capacity over the formula's."""
    lowest_pressure: Annotated[float, Quantity(units.STRESS, "2 MPa", 0, 500)] | None = None
    """That can coincide with the strain. By default it is zero, since a bent line may be blown down."""
    ovality: Annotated[float, Quantity(units.STRAIN, "1 %", 0, 5)] | None = None
    settlement: (
        Annotated[Law, Uncertain(Quantity(units.LENGTH, "300 mm", 0.01, 1e6), roles=("value", "settlement"))] | None
    ) = None

    @property
    def reads_strain(self) -> bool:
        return any(state.endswith("strain") for state in self.states)


VON_MISES_ONLY = Limits.model_construct(states=("von_mises",))


class SampledStudy(PipeStudy):
    """A study whose Q is found by sampling a `PipeModel`. A kind adds the tables of its ground."""

    reliability: SamplingSettings = SamplingSettings()
    limits: Limits = Limits()

    frequency_key: ClassVar[str | None] = None
    """The key that says how often the ground moves, per length of line and time."""

    @property
    def frequency(self) -> float | None:
        return attrgetter(self.frequency_key)(self) if self.frequency_key else None

    @property
    def target_rate(self) -> float | None:
        return self.reliability.target_rate

    @property
    def yields(self) -> bool:
        """Whether the model follows the steel beyond yield."""
        return False

    @property
    def loads_in_solve(self) -> int:
        """How many of pressure, cooling and yield strength, in that order, the model's effects depend on."""
        return 3 if self.yields else 0

    def compressive_capacity(self, wall: float) -> Law:
        """Of a study that limits that strain, for a wall in m."""
        limits = self.limits
        if not isinstance(limits.compressive_strain, str):
            assert limits.compressive_strain
            return limits.compressive_strain
        size = wrinkling.capacity(
            limits.compressive_strain,
            self.pipe.diameter,
            self.solved_wall(wall),
            pressure=self.lowest_pressure,
            strength=self.steel.yield_strength.expected(),
            modulus=self.steel.youngs_modulus,
            ovality=limits.ovality or 0.0,
        )
        return (limits.compressive_factor or Law("fixed", 1.0)).times(size)

    @property
    def lowest_pressure(self) -> float:
        """For a named compressive capacity, in Pa. It is never above the mean operating pressure."""
        return min(self.limits.lowest_pressure or 0.0, self.operation.pressure.expected())

    @classmethod
    def thinnest_solved(cls, draft: Draft) -> float:
        name = draft["limits.compressive_strain"]
        most = wrinkling.MOST_SLENDER.get(name) if isinstance(name, str) else None
        return max(super().thinnest_solved(draft), draft["pipe.diameter"] / most if most else 0)

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        yield from _capacities(draft)
        yield from _named_capacity(draft)
        if draft.raw("reliability.target_rate") and not (cls.frequency_key and draft.raw(cls.frequency_key)):
            needed = f'add {cls.frequency_key} = "0.02 per km-year"' if cls.frequency_key else "leave it out"
            yield Mistake("reliability.target_rate", f"needs to know how often the ground moves; {needed}")


def _capacities(draft: Draft) -> Iterator[Mistake]:
    states = draft["limits.states"]
    for state in CAPACITY_STATES if states else ():
        given = draft.raw(f"limits.{state}") is not None
        if state in states and not given:
            example = "300 mm" if state == "settlement" else "0.5 %"
            yield Mistake(f"limits.{state}", f'is missing, and limits.states names it; add {state} = "{example}"')
        elif given and state not in states:
            yield Mistake(f"limits.{state}", f'would not be checked; add "{state}" to limits.states, or remove it')


def _named_capacity(draft: Draft) -> Iterator[Mistake]:
    name, diameter = draft["limits.compressive_strain"], draft["pipe.diameter"]
    if not isinstance(name, str):
        is_unreadable = name is None and draft.raw("limits.compressive_strain") is not None
        for key in () if is_unreadable else sorted(draft.given("limits", *_OF_A_FORMULA) or ()):
            yield Mistake(f"limits.{key}", 'goes only with a formula, such as compressive_strain = "ALA operable"')
        return
    if draft.raw("limits.tensile_strain") is None and "tensile_strain" not in (draft["limits.states"] or ()):
        yield Mistake(
            "limits.tensile_strain",
            f"is missing. {name} limits wrinkling alone, and the tensile capacity belongs to your girth welds; add it, "
            'such as tensile_strain = "0.5 %", and name it in limits.states',
        )
    most = wrinkling.MOST_SLENDER.get(name)
    if not (most and diameter):
        return
    deductions = Deductions.of(draft)
    for key in WALL_KEYS:
        for wall in walls_at(draft, key):
            if 0 < (left := deductions.solved(wall)) < diameter / most / (1 + 1e-9):
                yield Mistake(
                    key,
                    f"{WALL.text(wall)} has a D/t of {diameter / left:.4g}{' as it is solved' * bool(deductions)}, "
                    f"and {name} holds only up to {most:g}; take a thicker wall, or give limits.compressive_strain as "
                    "a strain",
                )
