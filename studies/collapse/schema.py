"""The study file of kind `collapse`."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field

from meshes.files import SUFFIXES
from montecarlo.blocks.sampling import Sampling
from studies import units
from studies.attachments import Attachment, File
from studies.collapse.bands import MODULUS, Band, Bands
from studies.errors import Mistake
from studies.laws import Law, Uncertain
from studies.pipeline import Goal, Operation, Pipe, Poisson, Steel
from studies.schema import Draft, Study, Table
from studies.values import Choice, Count, Flag, Number, OrAuto, Quantity, Several, Text, Unit
from studies.walls import WallChoice

Density = Annotated[float, Quantity(units.DENSITY, "1800 kg/m^3", 100, 10_000)]
AxisDepth = Annotated[float, Quantity(units.LENGTH, "1.5 m", 0.005, 1000)]
Position = Annotated[float, Quantity(units.LENGTH, "120 m", -1e8, 1e8)]
Scale = Annotated[float, Quantity(units.LENGTH, "1 m", 0.001, 1e9)]
Cohesion = Annotated[float, Quantity(units.STRESS, "15 kPa", 0, 1e4)]
Friction = Annotated[float, Quantity(units.ANGLE, "22 deg", 0, 55)]
Capacity = Annotated[float, Quantity(units.LINE_LOAD, "60 kN/m", 0.001, 1e15)]
SOAKED_LENGTH = Quantity(units.LENGTH, "50 m", 0.1, 100_000)
Strain = Annotated[Law, Uncertain(Quantity(units.STRAIN, "0.5 %", 1e-4, 100))]
STATES = ("longitudinal_stress", "von_mises", "tensile_strain", "compressive_strain", "settlement")


class BuriedPipe(Pipe):
    axis_depth: AxisDepth | None = None


class Soaking(Table):
    length: Annotated[Law, Uncertain(SOAKED_LENGTH)]
    spread_angle: Annotated[float, Quantity(units.ANGLE, "40 deg", 0, 80)]
    centre: Position | None = None
    probability: Annotated[float, Number(0.01, 0, 1)] = 1.0
    improved_depth: Annotated[float, Quantity(units.LENGTH, "3 m", 0, 50_000)] = 0.0
    """Down to here the ground keeps its natural stiffness and strength when soaked. It still gains weight."""


class Model(Table):
    length: Annotated[float, Quantity(units.LENGTH, "300 m", 1, 100_000)] | None = None
    effective_width: Annotated[Any, OrAuto(Quantity(units.LENGTH, "10 m", 0.01, 1e6))] = "auto"
    contact: Annotated[str, Choice("bonded", "frictional", "frictionless")] = "bonded"
    second_order: Annotated[bool, Flag()] = False
    variability: Annotated[str, Choice("uniform", "averaged", "field")] = "uniform"
    refinement: Annotated[float, Number(2, 0.25, 16)] = 1.0


class Contact(Table):
    """Capacities per length of pipe. One that is left out comes from the strength of the soil."""

    axial: Annotated[float, Quantity(units.LINE_LOAD, "40 kN/m", 0, 1e15)] | None = None
    uplift: Capacity | None = None
    bearing: Capacity | None = None
    coating_factor: Annotated[float, Number(0.7, 0, 1)] = 1.0


class Borehole(Table):
    name: Annotated[str, Text("BH1")] = ""
    position: Position
    ground_level: Annotated[float, Quantity(units.LENGTH, "102.5 m", -1e5, 1e5)] = 0.0
    thicknesses: Annotated[tuple[float, ...], Several(Quantity(units.LENGTH, "4.6 m", 0, 1000), most=50)]
    axis_depth: AxisDepth | None = None


class OwnMesh(Table):
    file: Annotated[Attachment, File(SUFFIXES, limit=50_000_000)]
    unit: Annotated[float, Unit(units.LENGTH)]
    pipe: Annotated[str, Text("pipe")] = "pipe"
    vertical: Annotated[str, Choice("up", "down")] | None = None
    """Which way its vertical coordinate points. If that is not said it is up, unless the mesh looks upside down."""


class Reliability(Goal):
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
    vertical_scale: Scale | None = None
    horizontal_scale: Scale | None = None
    cohesion: Cohesion | None = None
    friction_angle: Friction | None = None


class Collapsibility(Table):
    pressure: Annotated[float, Quantity(units.STRESS, "0.1 MPa", 1e-6, 1000)]
    strain: Annotated[float, Quantity(units.STRAIN, "3 %", 0, 60)]


class Stratum(Table):
    name: Annotated[str, Text("Loess loam")] = ""
    group: Annotated[str, Text("loess")] | None = None
    """Its group in the user's mesh, if that is not its name."""
    thickness: Annotated[float, Quantity(units.LENGTH, "4.6 m", 0.01, 1000)] | None = None
    density: Density
    modulus: Annotated[float, MODULUS]
    poisson: Poisson
    cohesion: Cohesion | None = None
    friction_angle: Friction | None = None
    collapsibility: tuple[Collapsibility, ...] = ()
    saturated: Saturated = Saturated()


class CollapseStudy(Study):
    kind: Annotated[str, Choice("collapse")]
    pipe: BuriedPipe
    steel: Steel
    operation: Operation
    soaking: Soaking
    model: Model = Model()
    contact: Contact = Contact()
    mesh: OwnMesh | None = None
    reliability: Reliability = Reliability()
    limits: Limits = Limits()
    design: WallChoice = WallChoice()
    strata: Annotated[tuple[Stratum, ...], Field(min_length=1, max_length=50)]
    boreholes: Annotated[tuple[Borehole, ...], Field(max_length=200)] = ()

    @property
    def level(self) -> bool:
        return not (self.boreholes or self.mesh)

    @property
    def field(self) -> bool:
        """Whether there is a random field: one is asked for, and some modulus that is not improved is random."""
        from studies.collapse.layers import slices_of

        return self.model.variability == "field" and any(part.random for part in slices_of(self))

    @property
    def reducible(self) -> bool:
        """Whether the reduced basis applies."""
        return self.model.contact == "bonded" and self.model.variability != "field"

    def extent(self) -> float:
        return self.soaking.length.expected()

    def stratum_name(self, index: int) -> str:
        return self.strata[index].name or f"Stratum {index + 1}"

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterable[Mistake]:
        from studies.collapse.checks import conflicts

        return conflicts(draft)

    def excesses(self) -> Iterable[Mistake]:
        from studies.collapse.checks import excesses

        return excesses(self)
