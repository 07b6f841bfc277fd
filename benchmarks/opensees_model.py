"""The bonded model in OpenSeesPy, on pipesoil's mesh and nothing else of pipesoil's.

It has one stage: on level ground the natural settlement moves the pipe as a rigid body, so loading the
soaked ground with its whole weight gives the same pipe stress as the two stages do.
"""

from math import pi

import numpy as np
import openseespy.opensees as ops

from fem.soaking import SoakedGround


def build_soil(ground: SoakedGround, moduli: np.ndarray) -> None:
    """Nodes, supports and `quad9n` cells, with a modulus for each cell."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    x, y = ground.soil.points
    for tag, point in enumerate(zip(x.tolist(), y.tolist(), strict=True), 1):
        ops.node(tag, *point)
    base, side = y < y.min() + 1e-9, (x < x.min() + 1e-9) | (x > x.max() - 1e-9)
    for node in np.flatnonzero(base | side).tolist():
        ops.fix(node + 1, 1, int(base[node]))
    _, poisson, density = ground.cell_properties(ground.section.soaked)
    materials, kind = np.unique(np.column_stack([moduli, poisson]), axis=0, return_inverse=True)
    for tag, material in enumerate(materials.tolist(), 1):
        ops.nDMaterial("ElasticIsotropic", tag, *material)
    for cell, nodes in enumerate((ground.soil.cells.T + 1).tolist()):
        weight = -9.81 * float(density[cell])
        ops.element("quad9n", cell + 1, *nodes, ground.width, "PlaneStrain", int(kind[cell]) + 1, 0.0, 0.0, 0.0, weight)


def cell_moduli(ground: SoakedGround, varying: np.ndarray) -> np.ndarray:
    moduli = ground.cell_properties(ground.section.soaked)[0].copy()
    layers = [i for i, layer in enumerate(ground.layers) if layer.varies]
    for layer, modulus in zip(layers, varying, strict=True):
        moduli[ground.section.soaked & (ground.section.layer == layer)] = modulus
    return moduli


def section_of(diameter: float, wall: float) -> tuple[float, float]:
    bore = diameter - 2 * wall
    return pi / 4 * (diameter**2 - bore**2), pi / 64 * (diameter**4 - bore**4)


def build(ground: SoakedGround, moduli: np.ndarray, diameter: float, wall: float, steel: float) -> None:
    """One realization, ready to solve."""
    build_soil(ground, moduli)
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    first_node, first_element = ground.soil.points.shape[1] + 1, len(moduli) + 1
    area, inertia = section_of(diameter, wall)
    pipe = ground.pipe_nodes.tolist()
    ops.geomTransf("Linear", 1)
    for i, node in enumerate(pipe):
        ops.node(first_node + i, *ground.soil.points[:, node].tolist())
        if i in (0, len(pipe) - 1):
            ops.fix(first_node + i, 1, 0, 1)
            ops.equalDOF(node + 1, first_node + i, 2)
        else:
            ops.equalDOF(node + 1, first_node + i, 1, 2)
        if i:
            ops.element(
                "elasticBeamColumn", first_element + i, first_node + i - 1, first_node + i, area, steel, inertia, 1
            )
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("SparseSYM")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def solve(ground: SoakedGround, diameter: float, wall: float) -> np.ndarray:
    """N/A ± M/W at both ends of every beam element."""
    area, inertia = section_of(diameter, wall)
    first_element, pipe = len(ground.section.layer) + 1, ground.pipe_nodes
    if ops.analyze(1):
        raise RuntimeError("OpenSees did not solve")
    forces = np.array([ops.eleResponse(first_element + i, "localForce") for i in range(1, len(pipe))])
    axial, bending = forces[:, 3] / area, np.array([-forces[:, 2], forces[:, 5]]) * diameter / (2 * inertia)
    return np.array([axial - bending, axial + bending])
