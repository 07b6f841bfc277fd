"""The study file of kind `collapse`."""

from collections.abc import Iterator
from math import tan
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from studies.collapse import checks
from studies.collapse.bands import MODULUS, Band, Bands
from studies.collapse.soaked_length import SoakedLength, WorstOf
from studies.inputs import units
from studies.inputs.attachments import Attachment, File
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.values import Choice, Flag, Number, OrAuto, Quantity, Several, Text, Unit
from studies.reliability.sampled.schema import Frequency
from studies.reliability.schema import Pipe, Poisson
from studies.reliability.yielding.schema import YieldingStudy

Density = Annotated[float, Quantity(units.DENSITY, "1800 kg/m^3", 100, 10_000)]
AxisDepth = Annotated[float, Quantity(units.LENGTH, "1.5 m", 0.005, 1000)]
Position = Annotated[float, Quantity(units.LENGTH, "120 m", -1e8, 1e8)]
Scale = Annotated[float, Quantity(units.LENGTH, "1 m", 0.001, 1e9)]
Cohesion = Annotated[float, Quantity(units.STRESS, "15 kPa", 0, 1e4)]
Friction = Annotated[float, Quantity(units.ANGLE, "22 deg", 0, 55)]
Capacity = Annotated[float, Quantity(units.LINE_LOAD, "60 kN/m", 0.001, 1e15)]
MESH_SUFFIXES = (".msh", ".inp", ".vtu")

_DRY_DEPTHS = 15
"""So many depths of dry ground, on both sides together, keep a model's ends from acting on the soaked zone."""


class BuriedPipe(Pipe):
    axis_depth: AxisDepth | None = None
    """Below the surface. A pipe line in a user's mesh overrides it, and so does a borehole's own."""


class Soaking(StudyTable):
    """[soaking]: the zone that water reaches, which is a strip across the pipe."""

    length: Annotated[Law | WorstOf, SoakedLength()]
    """Along the pipe, at the surface."""
    spread_angle: Annotated[float, Quantity(units.ANGLE, "40 deg", 0, 80)]
    """Of each wetting front, outwards from the vertical."""
    centre: Position | None = None
    """In the coordinates of the boreholes or of the mesh; by default, the middle of the model."""
    fixed_centre: Annotated[bool, Flag()] = False
    """Whether the worst zone is sought at that centre alone, even where the ground varies along the pipe."""
    probability: Annotated[float, Number(0.01, 0, 1)] = 1.0
    """That the zone is soaked at all."""
    frequency: Frequency | None = None
    """How often such a zone is soaked, per length of line and time. It gives the failure rate."""
    improved_depth: Annotated[float, Quantity(units.LENGTH, "3 m", 0, 50_000)] = 0.0
    """Down to here the ground keeps its natural stiffness and strength when soaked. It still gains weight."""

    @property
    def law(self) -> Law:
        """Of the length, in a study whose zone is known."""
        assert isinstance(self.length, Law), "the worst zone has to be found first"
        return self.length

    @property
    def worst(self) -> bool:
        return isinstance(self.length, WorstOf)

    @property
    def random(self) -> bool:
        return not self.worst and self.law.random


class ModelSettings(StudyTable):
    """[model]: the choices of the finite element model."""

    length: Annotated[float, Quantity(units.LENGTH, "300 m", 1, 100_000)] | None = None
    """Of the whole section along the pipe, soaked and dry."""
    effective_width: Annotated[float | Literal["auto"], OrAuto(Quantity(units.LENGTH, "10 m", 0.01, 1e6))] = "auto"
    """B, the width of soil that acts on the pipe; "auto" matches it to a 3D solve."""
    contact: Annotated[str, Choice("bonded", "frictional", "frictionless")] = "bonded"
    second_order: Annotated[bool, Flag()] = False
    """Whether the operating force acts on bending: its mean, or each realization's own where the steel yields."""
    variability: Annotated[str, Choice("uniform", "averaged", "field")] = "uniform"
    """Whether a stratum's saturated modulus is one draw, fluctuates with depth, or does so along the pipe too."""
    refinement: Annotated[float, Number(2, 0.25, 16)] = 1.0
    """2 halves every cell."""


class Contact(StudyTable):
    """Capacities per length of pipe. One that is left out comes from the strength of the soil."""

    axial: Annotated[float, Quantity(units.LINE_LOAD, "40 kN/m", 0, 1e15)] | None = None
    uplift: Capacity | None = None
    bearing: Capacity | None = None
    coating_factor: Annotated[float, Number(0.7, 0, 1)] = 1.0
    """The angle of friction between pipe and soil, over the soil's own."""


class Borehole(StudyTable):
    """One of [[boreholes]]: the ground at one position along the pipe."""

    name: Annotated[str, Text("BH1")] = ""
    position: Position
    ground_level: Annotated[float, Quantity(units.LENGTH, "102.5 m", -1e5, 1e5)] = 0.0
    thicknesses: Annotated[tuple[float, ...], Several(Quantity(units.LENGTH, "4.6 m", 0, 1000), most=50)]
    """One for each stratum, in the study's order; zero where it is absent."""
    axis_depth: AxisDepth | None = None


class OwnMesh(StudyTable):
    """[mesh]: a user's mesh of the section, with a group for each stratum."""

    file: Annotated[Attachment, File(MESH_SUFFIXES, limit=50_000_000)]
    unit: Annotated[float, Unit(units.LENGTH)]
    """That of its coordinates, in m."""
    pipe: Annotated[str, Text("pipe")] = "pipe"
    """The group of lines along the pipe's axis. If this key is left out, the mesh need not have one."""
    vertical: Annotated[str, Choice("up", "down")] | None = None
    """Which way its vertical coordinate points. If that is not said it is up, unless the mesh looks upside down."""


class Collapsibility(StudyTable):
    """The strain ε_sl that soaking adds to a sample under a pressure. Only the hand estimate uses it."""

    pressure: Annotated[float, Quantity(units.STRESS, "0.1 MPa", 1e-6, 1000)]
    strain: Annotated[float, Quantity(units.STRAIN, "3 %", 0, 60)]


class Saturated(StudyTable):
    """What changes when a stratum is soaked. A value left out keeps its natural one."""

    density: Density | None = None
    poisson: Poisson | None = None
    modulus: Annotated[tuple[Band, ...], Bands()] | None = None
    vertical_scale: Scale | None = None
    horizontal_scale: Scale | None = None
    """The modulus's scales of fluctuation θz and θx, in the correlation exp(−2|dz|/θz − 2|dx|/θx)."""
    cohesion: Cohesion | None = None
    friction_angle: Friction | None = None
    collapsibility: tuple[Collapsibility, ...] = ()
    """It may stand here or in the stratum itself."""


class Stratum(StudyTable):
    """One of [[strata]], with its natural values."""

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

    @property
    def collapse_points(self) -> tuple[Collapsibility, ...]:
        return self.collapsibility + self.saturated.collapsibility


class CollapseStudy(YieldingStudy):
    """A buried pipe across a locally soaked length of collapsible ground."""

    kind: Annotated[str, Choice("collapse")]
    pipe: BuriedPipe
    soaking: Soaking
    model: ModelSettings = ModelSettings()
    contact: Contact = Contact()
    mesh: OwnMesh | None = None
    strata: Annotated[tuple[Stratum, ...], Field(min_length=1, max_length=50)]
    boreholes: Annotated[tuple[Borehole, ...], Field(max_length=200)] = ()

    frequency_key: ClassVar[str] = "soaking.frequency"

    @property
    def level(self) -> bool:
        """Whether the ground is given as level strata, and not by boreholes or a mesh."""
        return not (self.boreholes or self.mesh)

    @property
    def reducible(self) -> bool:
        """Whether the reduced basis applies."""
        return self.model.contact == "bonded" and self.model.variability != "field" and not self.yields

    @property
    def greatest_depth(self) -> float:
        """Of level strata or boreholes, in m."""
        columns = [borehole.thicknesses for borehole in self.boreholes]
        return max(map(sum, columns or [tuple(stratum.thickness or 0.0 for stratum in self.strata)]))

    def extent(self) -> float:
        """The mean soaked length, or the longest of those among which the worst is sought."""
        if isinstance(self.soaking.length, Law):
            return self.soaking.length.expected()
        if self.soaking.length.worst_of:
            return self.soaking.length.worst_of[1]
        return self.longest_zone(None if self.boreholes and not self.soaking.fixed_centre else self.soaking.centre)

    def longest_zone(self, centre: float | None) -> float:
        """In m: the longest at a centre that leaves enough dry ground in level strata or boreholes."""
        assert self.model.length
        offset = 0.0 if centre is None else abs(centre - self.middle)
        room = self.model.length - 2 * offset - 2 * self.greatest_depth * tan(self.soaking.spread_angle)
        return max(room - _DRY_DEPTHS * self.greatest_depth, room / 2)

    @property
    def middle(self) -> float:
        """Of a model of level strata or boreholes, in the user's coordinates."""
        positions = [borehole.position for borehole in self.boreholes] or [0.0]
        return (min(positions) + max(positions)) / 2

    def stratum_name(self, index: int) -> str:
        return self.strata[index].name or f"Stratum {index + 1}"

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        yield from checks.conflicts(draft)


SCHEMA = CollapseStudy
