"""A level site in OpenSeesPy, on pipesoil's mesh.

The bonded model has one stage: on level ground the natural settlement moves the pipe as a rigid body, so
loading the soaked ground with its whole weight gives the same pipe stress as the two stages do. With contact
the path matters, so that model takes the soaking load from pipesoil and applies it in steps.
"""

from math import pi

import numpy as np
import openseespy.opensees as ops

from fem.ground.soaking import Embedding, SoakedGround


def cell_moduli(ground: SoakedGround, varying: np.ndarray) -> np.ndarray:
    moduli = ground.cell_properties(ground.section.soaked)[0].copy()
    layers = [i for i, layer in enumerate(ground.layers) if layer.varies]
    if ground.zones is not None or len(varying) == len(ground.varying_cells):
        moduli[ground.varying_cells] = varying if ground.zones is None else varying[ground.zones]
        return moduli
    for layer, modulus in zip(layers, varying, strict=True):
        moduli[ground.section.soaked & (ground.section.layer == layer)] = modulus
    return moduli


def _ring(pipe: Embedding) -> tuple[float, float]:
    outer, bore = pipe.ring.diameter, pipe.ring.diameter - 2 * pipe.ring.wall
    return pi / 4 * (outer**2 - bore**2), pi / 64 * (outer**4 - bore**4)


def _soil(ground: SoakedGround, moduli: np.ndarray, width: float, gravity: float) -> None:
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
        weight = -gravity * float(density[cell])
        ops.element("quad9n", cell + 1, *nodes, width, "PlaneStrain", int(kind[cell]) + 1, 0.0, 0.0, 0.0, weight)


def _springs(ground: SoakedGround, pipe: Embedding, first_node: int) -> None:
    """Zero-length springs from a twin of each soil node, with the capacities and rigidity that pipesoil uses."""
    springs, count = ground.springs(pipe), len(ground.pipe_nodes)
    k, upper, lower = ((pipe.width * values).tolist() for values in (springs.stiffness, springs.upper, springs.lower))
    for i, node in enumerate(ground.pipe_nodes.tolist()):
        twin, tag, inner = first_node + count + i, 10 * (i + 1), 0 < i < count - 1
        ops.node(twin, *ground.axis[:, i].tolist())
        ops.fix(twin, int(not inner), 0, 1)
        ops.equalDOF(node + 1, twin, *([1, 2] if inner else [2]))
        ops.uniaxialMaterial("ElasticPPGap", tag, k[i], upper[i], 0.0, 0.0, "damage")
        ops.uniaxialMaterial("ElasticPPGap", tag + 1, k[i], -lower[i], 0.0, 0.0, "damage")
        ops.uniaxialMaterial("Parallel", tag + 2, tag, tag + 1)
        materials, directions = [tag + 2], [2]
        if inner and k[count + i - 1]:
            ops.uniaxialMaterial("ElasticPP", tag + 3, k[count + i - 1], upper[count + i - 1] / k[count + i - 1])
            materials, directions = [tag + 2, tag + 3], [2, 1]
        ops.element("zeroLength", 10**6 + i, twin, first_node + i, "-mat", *materials, "-dir", *directions)


def build(ground: SoakedGround, moduli: np.ndarray, pipe: Embedding, load: np.ndarray | None = None) -> None:
    """One realization, ready to solve. Contact needs `load`, the soaking load per metre of width, (2, nodes)."""
    _soil(ground, moduli, pipe.width, 9.81 if load is None else 0.0)
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    first_node, first_element, nodes = ground.soil.points.shape[1] + 1, len(moduli) + 1, ground.pipe_nodes.tolist()
    area, inertia = _ring(pipe)
    ops.geomTransf("Linear", 1)
    for i, node in enumerate(nodes):
        tag, end = first_node + i, i in (0, len(nodes) - 1)
        ops.node(tag, *ground.axis[:, i].tolist())
        if end:
            ops.fix(tag, 1, 0, 1)
        if not pipe.capacities:
            ops.equalDOF(node + 1, tag, *([2] if end else [1, 2]))
        if i:
            ops.element("elasticBeamColumn", first_element + i, tag - 1, tag, area, pipe.ring.modulus, inertia, 1)
    if pipe.capacities:
        _springs(ground, pipe, first_node)
    if load is not None:
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for node in np.flatnonzero(load.any(axis=0)).tolist():
            ops.load(node + 1, *(pipe.width * load[:, node]).tolist())
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("SparseSYM")
    ops.test("NormDispIncr", 1e-7, 100)
    ops.algorithm("Newton" if pipe.capacities else "Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def solve(ground: SoakedGround, pipe: Embedding, steps: int = 1) -> np.ndarray | None:
    """N/A ± M/W at both ends of every beam element; None if a step does not converge."""
    ops.integrator("LoadControl", 1 / steps)
    if ops.analyze(steps):
        return None
    area, inertia = _ring(pipe)
    first = len(ground.section.layer) + 1
    forces = np.array([ops.eleResponse(first + i, "localForce") for i in range(1, len(ground.pipe_nodes))])
    axial, bending = forces[:, 3] / area, np.array([-forces[:, 2], forces[:, 5]]) * pipe.ring.diameter / (2 * inertia)
    return np.array([axial - bending, axial + bending])
