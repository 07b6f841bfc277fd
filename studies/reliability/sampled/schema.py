"""The tables of a study file that every sampled kind has."""

from collections.abc import Iterator
from typing import Annotated

from montecarlo.blocks.sampling import Sampling
from studies.inputs import units
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.values import Choice, Count, Flag, Quantity, Several
from studies.laboratory.laws import Uncertain
from studies.reliability.schema import GoalWithPeriod, PipeStudy, Seed

STRESS_STATES = ("longitudinal_stress", "von_mises")
"""The limit states that are held against the yield strength."""

CAPACITY_STATES = ("tensile_strain", "compressive_strain", "settlement")
"""Those that each have a capacity of their own in [limits]."""

STATES = (*STRESS_STATES, *CAPACITY_STATES)
LONGITUDINAL_ONLY = ("longitudinal_stress",)

Strain = Annotated[Law, Uncertain(Quantity(units.STRAIN, "0.5 %", 1e-4, 100), roles=("value", "strain"))]


class SamplingSettings(GoalWithPeriod):
    samples: Annotated[int, Count(10_000, 2, 50_000_000)] = 10_000
    seed: Seed = 1
    sampling: Annotated[Sampling, Choice("random", "latin_hypercube", "sobol", lhs="latin_hypercube")] = "random"
    solver: Annotated[str, Choice("reduced", "full")] = "reduced"
    what_if: Annotated[bool, Flag()] = True
    """Whether to give Q under other reasonable assumptions too."""


class Limits(StudyTable):
    """The limit states, in series. The stresses are held against yield, and the others against these capacities."""

    states: Annotated[tuple[str, ...], Several(Choice(*STATES), most=len(STATES))] = LONGITUDINAL_ONLY
    tensile_strain: Strain | None = None
    compressive_strain: Strain | None = None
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

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        yield from _capacities(draft)


def _capacities(draft: Draft) -> Iterator[Mistake]:
    states = draft["limits.states"]
    for state in CAPACITY_STATES if states else ():
        given = draft.raw(f"limits.{state}") is not None
        if state in states and not given:
            example = "300 mm" if state == "settlement" else "0.5 %"
            yield Mistake(f"limits.{state}", f'is missing, and limits.states names it; add {state} = "{example}"')
        elif given and state not in states:
            yield Mistake(f"limits.{state}", f'would not be checked; add "{state}" to limits.states, or remove it')
