"""The study file of kind `collapse`."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from montecarlo.sampling import Sampling
from studies import units
from studies.collapse.bands import MODULUS, Band, Bands
from studies.errors import Mistake
from studies.laws import Law, Uncertain
from studies.pipeline import Operation, Pipe, Poisson, Steel, Target
from studies.schema import Draft, Study, Table
from studies.values import Choice, Count, Number, Quantity, Several, Text
from studies.walls import WallChoice

Density = Annotated[float, Quantity(units.DENSITY, "1800 kg/m^3", 100, 10_000)]
SOAKED_LENGTH = Quantity(units.LENGTH, "50 m", 0.1, 100_000)
Strain = Annotated[Law, Uncertain(Quantity(units.STRAIN, "0.5 %", 1e-4, 100))]
STATES = ("longitudinal_stress", "von_mises", "tensile_strain", "compressive_strain", "settlement")


class BuriedPipe(Pipe):
    axis_depth: Annotated[float, Quantity(units.LENGTH, "1.5 m", 0.005, 1000)]


class Soaking(Table):
    length: Annotated[Law, Uncertain(SOAKED_LENGTH)]
    spread_angle: Annotated[float, Quantity(units.ANGLE, "40 deg", 0, 80)]
    probability: Annotated[float, Number(0.01, 0, 1)] = 1.0
    improved_depth: Annotated[float, Quantity(units.LENGTH, "3 m", 0, 50_000)] = 0.0
    """Down to here the ground keeps its natural stiffness when soaked. It still gains weight."""


class Model(Table):
    length: Annotated[float, Quantity(units.LENGTH, "300 m", 1, 100_000)]
    effective_width: Annotated[float, Quantity(units.LENGTH, "10 m", 0.01, 1e6)]
    contact: Annotated[str, Choice("bonded")] = "bonded"
    variability: Annotated[str, Choice("uniform", "averaged")] = "uniform"
    refinement: Annotated[float, Number(2, 0.25, 16)] = 1.0


class Reliability(Table):
    target: Target = 1e-6
    samples: Annotated[int, Count(10_000, 2, 50_000_000)] = 10_000
    seed: Annotated[int, Count(1, 0, 2**63 - 1)] = 1
    sampling: Annotated[Sampling, Choice("random", "latin_hypercube", "sobol", lhs="latin_hypercube")] = "random"
    solver: Annotated[str, Choice("reduced", "full")] = "reduced"


class Limits(Table):
    """The limit states, in series. The stresses are held against yield, and the others against these capacities."""

    states: Annotated[tuple[str, ...], Several(Choice(*STATES), most=len(STATES))] = STATES[:1]
    tensile_strain: Strain | None = None
    compressive_strain: Strain | None = None
    settlement: Annotated[Law, Uncertain(Quantity(units.LENGTH, "300 mm", 0.01, 1e6))] | None = None


class Saturated(Table):
    """What changes when a stratum is soaked. A value left out keeps its natural one."""

    density: Density | None = None
    poisson: Poisson | None = None
    modulus: Annotated[tuple[Band, ...], Bands()] | None = None
    vertical_scale: Annotated[float, Quantity(units.LENGTH, "1 m", 0.001, 1e9)] | None = None


class Stratum(Table):
    name: Annotated[str, Text("Loess loam")] = ""
    thickness: Annotated[float, Quantity(units.LENGTH, "4.6 m", 0.01, 1000)]
    density: Density
    modulus: Annotated[float, MODULUS]
    poisson: Poisson
    saturated: Saturated = Saturated()


class CollapseStudy(Study):
    kind: Annotated[str, Choice("collapse")]
    pipe: BuriedPipe
    steel: Steel
    operation: Operation
    soaking: Soaking
    model: Model
    reliability: Reliability = Reliability()
    limits: Limits = Limits()
    design: WallChoice = WallChoice()
    strata: Annotated[tuple[Stratum, ...], Field(min_length=1, max_length=50)]

    def stratum_name(self, index: int) -> str:
        return self.strata[index].name or f"Stratum {index + 1}"

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterable[Mistake]:
        from studies.collapse.checks import conflicts

        return conflicts(draft)

    def excesses(self) -> Iterable[Mistake]:
        from studies.collapse.checks import excesses

        return excesses(self)
