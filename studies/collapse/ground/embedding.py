"""How the soil holds a study's pipe: its width, its capacities, and the operating force."""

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


def embedding_of(study: CollapseStudy, ground: SoakedGround, wall: float) -> Embedding:
    force = -Thrust.of(study, wall).mean if study.model.second_order else 0.0
    capacities = None if study.model.contact == "bonded" else _capacities(study, ground, wall)
    return Embedding(ring_of(study, wall), width_of(study, wall), force, capacities)


def needs_strength(study: CollapseStudy) -> bool:
    given = study.contact
    wanted = [given.uplift, given.bearing] + [given.axial] * (study.model.contact == "frictional")
    return study.model.contact != "bonded" and None in wanted


def cells_beside_pipe(section: Section, topology: Topology) -> Indices:
    """(2, lengths of pipe): the cell above each, and the one below."""
    edges = topology.edges_along(section.pipe)
    return np.array([topology.above[edges], topology.below[edges]])


def _capacities(study: CollapseStudy, ground: SoakedGround, wall: float) -> Capacities:
    values = (
        np.array(_from_strength(study, ground, wall)) if needs_strength(study) else np.zeros((3, ground.axis.shape[1]))
    )
    axial = 0.0 if study.model.contact == "frictionless" else study.contact.axial
    for row, given in zip(values, (axial, study.contact.uplift, study.contact.bearing), strict=True):
        row[:] = row if given is None else given
    return Capacities(*values)


def _from_strength(study: CollapseStudy, ground: SoakedGround, wall: float) -> list[Floats]:
    """Uplift comes from the soil above the axis and bearing from that below. A hanging pipe carries its weight too."""
    section, topology, diameter = ground.section, ground.soil.topology, study.pipe.diameter
    parts = slices_of(study)

    def strength(cell: int) -> tuple[float | None, float | None]:
        part = parts[section.layer[cell]]
        stratum = study.strata[part.stratum]
        wet = stratum.saturated if section.soaked[cell] and not part.improved else stratum
        cohesion = stratum.cohesion if wet.cohesion is None else wet.cohesion
        return cohesion, stratum.friction_angle if wet.friction_angle is None else wet.friction_angle

    above, below = (np.array([strength(cell) for cell in row], float).T for row in cells_beside_pipe(section, topology))
    middles = ground.axis[:, 1::2]
    depth = topology.weight_above(np.ones(len(section.layer)), middles)
    overburden = topology.weight_above(GRAVITY * ground.cell_properties(section.soaked)[2], middles)
    weight, coating = GRAVITY * study.steel.density * ring_of(study, wall).area, study.contact.coating_factor
    axial = sum(soil_capacity.axial(diameter, overburden, c, phi, coating) for c, phi in (above, below)) / 2
    uplift = soil_capacity.uplift(diameter, depth, overburden, above[0], above[1]) + weight
    bearing = soil_capacity.bearing(diameter, depth, overburden, below[0], below[1])

    def at_nodes(values: Floats) -> Floats:
        return np.interp(np.arange(2 * len(values) + 1), 1 + 2 * np.arange(len(values)), values)

    return [at_nodes(np.asarray(values)) for values in (axial, uplift, bearing)]
