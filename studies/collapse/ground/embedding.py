"""How the soil holds a study's pipe: its width, its capacities, and the operating force."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fem.ground import soil_capacity
from fem.ground.soaking import Embedding, SoakedGround
from fem.ground.soil import GRAVITY
from fem.solvers.contact import Capacities
from meshes.section import Floats, Indices, Section
from meshes.topology import Topology
from studies.collapse.ground.layers import slices_of
from studies.collapse.ground.width import width_of
from studies.collapse.schema import CollapseStudy
from studies.reliability.operating import Thrust, ring_of


def embedding_of(study: CollapseStudy, ground: SoakedGround, wall: float, width: float | None = None) -> Embedding:
    """For a wall in m, and by default its own width.

    The mean operating force acts on bending only if the study asks for the second-order term.
    """
    tension = -Thrust.of(study, wall).mean if study.model.second_order else 0.0
    capacities = None if study.model.contact == "bonded" else _capacities(study, ground, wall)
    return Embedding(ring_of(study, wall), width or width_of(study, wall), tension, capacities)


def _given_axial(study: CollapseStudy) -> float | None:
    return 0.0 if study.model.contact == "frictionless" else study.contact.axial


def needs_strength(study: CollapseStudy) -> bool:
    """Whether the contact has a capacity that is not given, and so must come from the soil's cohesion and friction."""
    given = _given_axial(study), study.contact.uplift, study.contact.bearing
    return study.model.contact != "bonded" and None in given


def cells_beside_pipe(section: Section, topology: Topology) -> Indices:
    """(2, lengths of pipe): the cell above each, and the one below."""
    edges = topology.edges_along(section.pipe)
    return np.array([topology.above[edges], topology.below[edges]])


def _capacities(study: CollapseStudy, ground: SoakedGround, wall: float) -> Capacities:
    """Those that the study gives, and the others from the soil."""
    nodes = len(ground.pipe_nodes)
    derived = _from_strength(study, ground, wall) if needs_strength(study) else Capacities(*np.zeros((3, nodes)))

    def given_or(given: float | None, otherwise: Floats) -> Floats:
        return otherwise if given is None else np.full(nodes, given, dtype=float)

    return Capacities(
        axial=given_or(_given_axial(study), derived.axial),
        uplift=given_or(study.contact.uplift, derived.uplift),
        bearing=given_or(study.contact.bearing, derived.bearing),
    )


@dataclass(frozen=True, eq=False)
class _ShearStrength:
    """Of some cells; each field is (cells,)."""

    cohesion: Floats
    """c, in Pa."""
    friction_angle: Floats
    """φ, in radians."""

    @classmethod
    def of(cls, study: CollapseStudy, section: Section, cells: Indices) -> Self:
        """A soaked cell takes whichever saturated values its stratum has, unless it is improved."""
        parts = slices_of(study)
        cohesions, angles = [], []
        for cell in cells:
            part = parts[section.layer[cell]]
            natural = study.strata[part.stratum]
            present = natural.saturated if section.soaked[cell] and not part.improved else natural
            cohesions.append(natural.cohesion if present.cohesion is None else present.cohesion)
            angles.append(natural.friction_angle if present.friction_angle is None else present.friction_angle)
        return cls(np.array(cohesions, dtype=float), np.array(angles, dtype=float))


def _from_strength(study: CollapseStudy, ground: SoakedGround, wall: float) -> Capacities:
    """By appendix B of the American Lifelines Alliance guideline (2001), at the middle of each length of pipe.

    Uplift comes from the soil above the axis, bearing from that below, and the axial capacity is the mean of the two
    soils'. A hanging pipe carries its own weight too, so that is added to the uplift.
    """
    section, topology = ground.section, ground.soil.topology
    above, below = (_ShearStrength.of(study, section, cells) for cells in cells_beside_pipe(section, topology))
    middles = ground.axis[:, 1::2]
    _, _, densities = ground.cell_properties(section.soaked)
    depth = topology.weight_above(np.ones(len(densities)), middles)
    overburden = topology.weight_above(GRAVITY * densities, middles)

    diameter, coating = study.pipe.diameter, study.contact.coating_factor
    axial_above = soil_capacity.axial(diameter, overburden, above.cohesion, above.friction_angle, coating)
    axial_below = soil_capacity.axial(diameter, overburden, below.cohesion, below.friction_angle, coating)
    uplift = soil_capacity.uplift(diameter, depth, overburden, above.cohesion, above.friction_angle)
    bearing = soil_capacity.bearing(diameter, depth, overburden, below.cohesion, below.friction_angle)
    steel_weight = GRAVITY * study.steel.density * ring_of(study, wall).area
    return Capacities(
        axial=_at_nodes((axial_above + axial_below) / 2),
        uplift=_at_nodes(uplift + steel_weight),
        bearing=_at_nodes(bearing),
    )


def _at_nodes(at_middles: Floats) -> Floats:
    """From the middles of n lengths of pipe to its 2n + 1 nodes. A node between two lengths takes their mean."""
    nodes = np.arange(2 * len(at_middles) + 1)
    return np.interp(nodes, nodes[1::2], at_middles)
